"""Brings a flat-triangle film to rest while keeping its mesh good."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.flat import cotangent_system, creases
from .._kernels.frontal import Cholesky, StoredMatrices
from . import contact
from .mesh import INNER, FlatMesh, remeshed
from .monitor import Monitor
from .necks import sever
from .newton import minimise
from .problem import Problem
from .surface import Space

SETTLED = 3e-3  # relative gain in a round at which curved elements take over
ROUNDS = 60
BENT = 0.6  # cosine of a bend between triangles that curved elements cannot be trusted to round off
SHARPENINGS = 4  # rounds that may refine such bends; a singular point would ask for ever


def harmonic(mesh: FlatMesh, values: Floats) -> Floats:
    """`values` (n, k), with those at inner vertices replaced so that they are harmonic on the film."""
    matrices, loads = cotangent_system(mesh.points, mesh.elements, values)
    solver = Cholesky(mesh.tree, mesh.elements, (mesh.wire == INNER).view(np.uint8), 1)
    return values + solver.solve(loads) if solver.factorise(StoredMatrices(matrices)) else values


def relax(problem: Problem, mesh: FlatMesh, monitor: Monitor, rounds: int = ROUNDS) -> FlatMesh:
    """Remesh and lower the area in turn, until little changes.

    Pinkall and Polthier's step, which makes the positions harmonic on the film as it is, never fails
    and undoes folds. It cannot move a contact line, and is slow on a neck, so there Newton's follows.
    """
    sharpenings = SHARPENINGS
    while rounds > 0:
        mesh, _, skipped, neck = remeshed(problem, mesh, monitor.most_vertices)
        if neck is not None:
            mesh = sever(mesh, neck)
        if problem.support is not None:
            mesh = contact.settled(mesh, problem.support)
        before = mesh.area
        mesh = mesh.moved(harmonic(mesh, mesh.points))
        if problem.support is not None or mesh.euler_characteristic != 1:
            mesh = mesh.moved(minimise(Space(problem, mesh, 1), mesh.points, 0, 1, lambda: None).iterate.nodes)
        if skipped:
            continue
        area, rounds = mesh.area, rounds - 1
        monitor.flat(problem, mesh, area)
        if before - area < SETTLED * area:
            sharper = _sharpened(mesh) if sharpenings and rounds else None
            if sharper is None:
                break
            mesh, sharpenings = sharper, sharpenings - 1
    return mesh


def _sharpened(mesh: FlatMesh) -> FlatMesh | None:
    """The mesh with smaller sizes asked for at sharp bends; None if it has none."""
    longest, cosines = creases(mesh.points, mesh.elements, mesh.neighbours)
    bent = np.flatnonzero(cosines < BENT)
    if not len(bent):
        return None
    caps = mesh.caps.copy()
    np.minimum.at(caps, mesh.elements[bent].ravel(), np.repeat(0.55 * longest[bent], 3))
    return mesh.moved(mesh.points, caps)
