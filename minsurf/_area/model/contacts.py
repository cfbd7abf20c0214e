"""The nodes that slide on supports, and the way back onto those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.guides import Guides
from ..._kernels.nodes import complement
from ..._kernels.plates import hold_at_edge
from ..._kernels.sheet import SLIDING
from ..._support import Support, onto_all
from .mesh import FlatMesh
from .problem import Problem

ALONG_EDGE = 1e-6  # a corner whose direction leaves a plate at less than this sine follows the plate's edge
GRAZING = 1e-4  # a film no deeper than this behind a support only touches it


class ContactLine(NamedTuple):
    support: Support
    edges: slice  # of the rim
    nodes: Indices  # in order, without the ends of an open line


def contact_lines(problem: Problem, mesh: FlatMesh) -> list[ContactLine]:
    return [
        ContactLine(problem.supports[SLIDING - label], edges, mesh.rim.ends[edges, 0][0 if closed else 1 :])
        for label, edges, closed in (mesh.rim.arcs if problem.supports else ())
        if label < 0
    ]


class Contacts(Guides):
    """The kernel guides the nodes of contact lines, and these hooks those where two supports meet."""

    def __init__(self, problem: Problem, mesh: FlatMesh | None = None) -> None:
        """For the vertices of a `mesh`, or else for the space that is to take them."""
        super().__init__(problem.setting, None if mesh is None else mesh.links)
        self.supports = problem.supports

    def place(self, nodes: Floats) -> None:
        for before, after, node in self.corners:
            nodes[node] = onto_all((self.supports[before], self.supports[after]), nodes[node])

    def steer(
        self, nodes: Floats, gradient: Floats, starts: Indices, directions: Floats, band: Floats
    ) -> None:
        for before, after, node in self.corners:
            rows = slice(starts[node], starts[node + 1])
            if rows.stop > rows.start:
                pair = self.supports[before], self.supports[after]
                _along_corner(pair, nodes[node], gradient[node], directions[rows], band[rows])


def on_supports(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """With the contact lines on their supports, and a vertex in each plate corner that they round."""
    return mesh.moved(Contacts(problem, mesh).rested(mesh.points)) if problem.supports else mesh


def _along_corner(
    supports: Sequence[Support], point: Floats, gradient: Floats, directions: Floats, band: Floats
) -> None:
    """Point a node along the line where its supports meet: set its rows of `directions` and `band`."""
    normals = np.concatenate([support._normals(point[None]) for support in supports])
    along = directions[:] = complement(normals[:1], normals[1:])[0]
    reactions = np.linalg.lstsq(normals.T, gradient, rcond=None)[0]
    curvature = sum(r * s._curvature(point[None])[0] for r, s in zip(reactions, supports, strict=True))
    for i, stiffness in enumerate(-along @ curvature @ along.T):
        band[i, : len(along) - i] = stiffness[i:]
    for support in supports:
        hold_at_edge(support._surface, point, gradient, ALONG_EDGE, directions[0], band[0])


def depth(problem: Problem, points: Floats) -> tuple[float, Floats]:
    """How far the points reach behind any support, and the deepest of them."""
    if not problem.supports:
        return 0.0, points[0]
    most, deepest = problem.setting.deepest(np.ascontiguousarray(points))
    return most, points[deepest]
