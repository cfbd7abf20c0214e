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
FINEST = 0.1  # bends are first resolved down to this share of the largest edge
DEEPENING = 0.85  # of that share in each round that a sharp bend stays; too fine, and it travels slowly
EFFORT = 3_000_000  # vertices times rounds that one relaxation may spend
ROUNDS = 150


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
    finest, depth, rounds, effort, rough = np.inf, FINEST * problem.largest, 0, 0, False
    if smooth:
        finest = depth = max(min(depth, 0.5 * creases(mesh.points, mesh.elements, mesh.neighbours)[0].min()), 1e-9)
    while rounds < ROUNDS and effort < EFFORT:
        mesh, _, skipped, neck = remeshed(problem, mesh, monitor.most_vertices, finest, 2 if rounds else 3)
        if neck is not None:
            mesh = sever(mesh, neck)
        if problem.support is not None:
            mesh = contact.settled(mesh, problem.support)
        before = mesh.area
        mesh = mesh.moved(harmonic(mesh, mesh.points))
        if rough:
            mesh = _hastened(mesh)
        if problem.support is not None or mesh.euler_characteristic != 1:
            mesh = mesh.moved(minimise(Space(problem, mesh, 1), mesh.points, 0, 1, lambda: None).iterate.nodes)
        if skipped:
            continue
        area, rounds, effort = mesh.area, rounds + 1, effort + len(mesh.points)
        monitor.flat(problem, mesh, area)
        longest, cosines = creases(mesh.points, mesh.elements, mesh.neighbours)
        rough, finest = cosines.min() < SHARP, depth
        if before - area < SETTLED * area:
            if not rough or len(mesh.points) >= monitor.most_vertices:
                break
            finest = depth = max(min(DEEPENING * depth, 0.5 * longest[cosines < SHARP].max()), 1e-9)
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
