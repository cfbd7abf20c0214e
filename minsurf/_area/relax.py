"""Brings a flat-triangle film to rest while keeping its mesh good."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.flat import cotangent_system, creases, thin_share, total_area
from .._kernels.frontal import Cholesky, StoredMatrices
from . import contact
from .mesh import INNER, LARGE, THIN_SHARE, FlatMesh, remeshed
from .monitor import Monitor
from .necks import sever
from .newton import minimise
from .problem import Problem
from .surface import Space

SETTLED = 5e-3  # relative gain in a round at which curved elements take over
SHARP = 0.45  # cosine of a bend that marks a branch point or a twist that is not resolved
# Bends are resolved down to these shares of the usual size, one a round. A branch point is pinned by a
# coarse mesh and crawls on a fine one, so the shares go down and up again for as long as there is one.
FINEST = np.concatenate([0.3 * 0.84 ** np.arange(22), np.full(8, 0.007)])
RUNAWAY = 2  # growth of a mesh that was near a film which shows that it is degenerating
POLISHES = 3  # further rounds, if a settled mesh has more than THIN_SHARE of thin triangles
NEGLIGIBLE = 1e-3  # share of the area, in sharp triangles' squared sides, that does not hold up a LARGE mesh
EFFORT = 1_500_000  # vertices times rounds after which relaxations are cut short
ROUNDS = 90


def harmonic(mesh: FlatMesh, values: Floats) -> Floats:
    """`values` (n, k), with those at inner vertices replaced so that they are harmonic on the film."""
    matrices, loads = cotangent_system(mesh.points, mesh.elements, values)
    solver = Cholesky(mesh.tree, mesh.elements, (mesh.wire == INNER).view(np.uint8), 1)
    return values + solver.solve(loads) if solver.factorise(StoredMatrices(matrices)) else values


def relax(
    problem: Problem, mesh: FlatMesh, monitor: Monitor, smooth: bool = False, least: int = 1
) -> FlatMesh:
    """Remesh and lower the area in turn, until the film is smooth and little changes.

    `smooth` says that the mesh is near a film already, so that its bends are real from the start.
    There are at `least` that many rounds.
    """
    area, rounds, first, rough, polishes = np.inf, 0, 0, False, POLISHES
    most = ROUNDS // 5 if smooth else ROUNDS
    while rounds < (2 if monitor.effort > EFFORT else most):
        finest = FINEST[(rounds + 12 * smooth) % len(FINEST)] if rounds or smooth else 1.0
        mesh, skipped, neck = remeshed(problem, mesh, monitor.most_vertices, finest, 2 if rounds else 3)
        if neck is not None:
            mesh = sever(mesh, neck)
        before = area if rounds else mesh.area
        mesh = _lowered(problem, mesh, rough)
        if skipped:
            continue
        area, rounds, first = mesh.area, rounds + 1, first or len(mesh.points)
        monitor.flat(problem, mesh, area)
        if rounds > ROUNDS // 5 and contact.depth(problem, mesh.points)[0] > contact.SUNK:
            break
        if smooth and len(mesh.points) > max(RUNAWAY * first, LARGE):
            break
        rough = (
            rounds < least
            or _is_rough(problem, mesh, area, rounds)
            or (rounds < most // 2 and _is_branched(mesh))
        )
        if abs(before - area) < SETTLED * area and (not rough or len(mesh.points) >= monitor.most_vertices):
            if polishes == 0 or thin_share(mesh.points, mesh.elements) < THIN_SHARE:
                break
            polishes -= 1
    return mesh


def _is_rough(problem: Problem, mesh: FlatMesh, area: float, rounds: int) -> bool:
    longest, cosines = creases(mesh.points, mesh.elements, mesh.neighbours)
    sharp = longest[cosines < SHARP]
    if len(mesh.points) < LARGE:
        return len(sharp) > 0 or contact.kinked(problem, mesh, SHARP)
    return float(sharp @ sharp) > NEGLIGIBLE * area or (rounds <= POLISHES + 1 and cosines.min() < 0)


def _is_branched(mesh: FlatMesh) -> bool:
    """In three dimensions a film with a branch point never has the least area, however smooth it looks."""
    if mesh.points.shape[1] > 3 or len(mesh.points) > LARGE:
        return False
    return bool((mesh.angle_sums() > np.where(mesh.wire == INNER, 2.7 * np.pi, 2.1 * np.pi)).any())


def _lowered(problem: Problem, mesh: FlatMesh, rough: bool) -> FlatMesh:
    """One step down in area.

    Pinkall and Polthier's, which makes the positions harmonic on the film as it is, never fails and
    undoes folds. It also carries branch points to the wire, where they vanish: a move along the normals
    cannot. It is slow on a neck, so there Newton's step follows.
    """
    if problem.support is not None:
        mesh = contact.settled(mesh, problem.support)
        for _ in range(3 if rough else 1):
            mesh = contact.slid(problem, problem.support, mesh)
        return mesh
    mesh = mesh.moved(harmonic(mesh, mesh.points))
    if rough:
        mesh = _hastened(mesh)
    if mesh.euler_characteristic == 1:
        return mesh
    return mesh.moved(minimise(Space(problem, mesh, 1), mesh.points, 0, 1).iterate.nodes)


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
