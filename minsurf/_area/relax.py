"""Brings a flat-triangle film to rest while keeping its mesh good."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.flat import cotangent_system, creases, total_area
from .._kernels.frontal import Cholesky, StoredMatrices
from . import contact
from .mesh import INNER, FlatMesh, remeshed
from .monitor import Monitor
from .necks import sever
from .newton import minimise
from .problem import Problem
from .surface import Space

SETTLED = 3e-3  # relative gain in a round at which curved elements take over
SHARP = 0.45  # cosine of a bend that marks a branch point or a twist that is not resolved
# Bends are resolved down to these shares of the usual size, one a round. A branch point is pinned by a
# coarse mesh and crawls on a fine one, so the shares go down and up again for as long as there is one.
FINEST = np.concatenate([0.3 * 0.84 ** np.arange(22), np.full(8, 0.007)])
EFFORT = 3_000_000  # vertices times rounds that one relaxation may spend
ROUNDS = 90


def harmonic(mesh: FlatMesh, values: Floats) -> Floats:
    """`values` (n, k), with those at inner vertices replaced so that they are harmonic on the film."""
    matrices, loads = cotangent_system(mesh.points, mesh.elements, values)
    solver = Cholesky(mesh.tree, mesh.elements, (mesh.wire == INNER).view(np.uint8), 1)
    return values + solver.solve(loads) if solver.factorise(StoredMatrices(matrices)) else values


def relax(problem: Problem, mesh: FlatMesh, monitor: Monitor, smooth: bool = False) -> FlatMesh:
    """Remesh and lower the area in turn, until the film is smooth and little changes.

    Pinkall and Polthier's step, which makes the positions harmonic on the film as it is, never fails
    and undoes folds. It also carries branch points to the wire, where they vanish: a move along the
    normals cannot. It cannot move a contact line, and is slow on a neck, so there Newton's step follows.
    """
    area, rounds, effort, rough = np.inf, 0, 0, False
    while rounds < (ROUNDS // 5 if smooth else ROUNDS) and effort < EFFORT:
        finest = FINEST[(rounds + 12 * smooth) % len(FINEST)] if rounds or smooth else 1.0
        mesh, _, skipped, neck = remeshed(problem, mesh, monitor.most_vertices, finest, 2 if rounds else 3)
        if neck is not None:
            mesh = sever(mesh, neck)
        if problem.support is not None:
            mesh = contact.settled(mesh, problem.support)
        before = area if rounds else mesh.area
        mesh = mesh.moved(harmonic(mesh, mesh.points))
        if rough:
            mesh = _hastened(mesh)
        if problem.support is not None or mesh.euler_characteristic != 1:
            mesh = mesh.moved(minimise(Space(problem, mesh, 1), mesh.points, 0, 1, lambda: None).iterate.nodes)
        if skipped:
            continue
        area, rounds, effort = mesh.area, rounds + 1, effort + len(mesh.points)
        monitor.flat(problem, mesh, area)
        rough = creases(mesh.points, mesh.elements, mesh.neighbours)[1].min() < SHARP
        if abs(before - area) < SETTLED * area and (not rough or len(mesh.points) >= monitor.most_vertices):
            break
    return mesh


def _hastened(mesh: FlatMesh) -> FlatMesh:
    """Another harmonic step, stretched for as long as the area falls."""
    points = harmonic(mesh, mesh.points)
    move, area = points - mesh.points, total_area(points, mesh.elements)
    for stretch in (2, 4, 8):
        trial = mesh.points + stretch * move
        if (lower := total_area(trial, mesh.elements)) >= area:
            break
        points, area = trial, lower
    return mesh.moved(points)
