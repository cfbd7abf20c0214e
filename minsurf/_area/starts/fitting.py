"""Puts the labelled boundary of a mesh from elsewhere in place, and lets its inside follow."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..._arrays import Floats
from ..._kernels.recalling import moves_onto_wires
from ..flat.harmonic import harmonic
from ..model.contacts import Contacts, contact_lines
from ..model.mesh import FlatMesh
from ..model.problem import Problem


def snapped(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """Give each stop to the boundary vertex that is nearest to it, so that few need to be inserted."""
    parameter = mesh.parameter.copy()
    for w, stops in enumerate(problem.stops):
        on = np.flatnonzero(mesh.wire == w)
        on = on[np.argsort(parameter[on], kind="stable")]
        nearest_stop = np.searchsorted((stops[1:] + stops[:-1]) / 2, parameter[on])
        nearest_vertex = np.searchsorted((parameter[on[1:]] + parameter[on[:-1]]) / 2, stops)
        mutual = nearest_stop[nearest_vertex] == np.arange(len(stops))
        parameter[on[nearest_vertex[mutual]]] = stops[mutual]
    return replace(mesh, parameter=parameter)


def boundary_moves(problem: Problem, mesh: FlatMesh) -> Floats:
    """For each vertex, the move that puts it at its parameter on its wire, or on its supports."""
    moves = moves_onto_wires(problem.setting, mesh.links, mesh.points)
    if not contact_lines(problem, mesh):
        return moves
    held = mesh.wire >= 0
    for low, high in pairwise(mesh.rim.starts):
        loop = mesh.rim.ends[low:high, 0]
        on_wires = np.flatnonzero(held[loop])
        if len(on_wires):  # contact lines move with the ends of the wires between which they run
            for along in moves.T:
                along[loop] = np.interp(
                    np.arange(len(loop)), on_wires, along[loop[on_wires]], period=len(loop)
                )
    return Contacts(problem, mesh).project(mesh.points + moves) - mesh.points


def carried(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """The mesh with its boundary moved into place, and that move spread smoothly over it."""
    return mesh.moved(mesh.points + harmonic(mesh, boundary_moves(problem, mesh)))
