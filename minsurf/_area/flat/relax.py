"""Brings a flat-triangle film to rest while keeping its mesh good."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._kernels.flat import sharp_creases, thin_share
from ..curved.newton import make_stationary, minimise
from ..curved.space import Space
from ..model.contacts import SUNK, Contacts, depth
from ..model.mesh import LARGE, THIN_SHARE, FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .harmonic import harmonic_steps, on_supports, sliding_steps
from .necks import sever
from .remesh import remeshed

SETTLED = 5e-3  # relative gain in a round at which curved elements take over
FAR = 4 * SETTLED  # after a step that gains this much, another on the same mesh usually saves a round
SHARP = 0.45  # cosine of a bend that marks a branch point or a twist that is not resolved
# Bends are resolved down to these shares of the usual size, one a round. A branch point is pinned by a
# coarse mesh and crawls on a fine one, so the shares go down and up again for as long as there is one.
FINEST = [0.3 * 0.84**k for k in range(22)] + [0.007] * 8
NEAR_FINEST = 12  # where in those a mesh begins whose bends are real already
ROUNDS = 3 * len(FINEST)
NEAR_ROUNDS = len(FINEST) - NEAR_FINEST
RUNAWAY = 2  # growth of a mesh that was near a film which shows that it is degenerating
POLISHES = 3  # further rounds, if a settled mesh has more than THIN_SHARE of thin triangles
NEGLIGIBLE = 1e-3  # share of the area, in sharp triangles' squared sides, that does not hold up a LARGE mesh


def relax(problem: Problem, mesh: FlatMesh, monitor: Monitor, near: bool = False, least: int = 1) -> FlatMesh:
    """Remesh and lower the area in turn, at `least` so often, until the film is smooth and little changes.

    `near` says that the mesh is near a film already, so that its bends are real from the start.
    """
    most = NEAR_ROUNDS if near else ROUNDS
    polishes = POLISHES
    rough = False
    for count, finest in enumerate(_bend_schedule(near, most), 1):
        mesh = _with_every_stop(problem, mesh, monitor, finest, first=count == 1)
        if count == 1:
            area, size = mesh.area, len(mesh.points)
        mesh = _lowered(problem, mesh, rough)
        before, area = area, mesh.area
        monitor.flat(problem, mesh, area)

        has_sunk = count > NEAR_ROUNDS and depth(problem, mesh.points)[0] > SUNK
        has_run_away = near and len(mesh.points) > max(RUNAWAY * size, LARGE)
        if has_sunk or has_run_away or (count > 1 and monitor.is_spent):
            log.debug(
                "relaxation given up: %s", "sunk" if has_sunk else "run away" if has_run_away else "effort"
            )
            break
        rough = count < least or _is_rough(problem, mesh, count) or (count < most // 2 and _is_branched(mesh))
        if abs(before - area) < SETTLED * area and (not rough or len(mesh.points) >= monitor.most_vertices):
            if polishes == 0 or thin_share(mesh.points, mesh.elements) < THIN_SHARE:
                break
            polishes -= 1
    log.debug("relaxed in %d rounds: %d vertices, area %.5g", count, len(mesh.points), area)
    return mesh


def settle(problem: Problem, mesh: FlatMesh, monitor: Monitor) -> FlatMesh:
    """Like `relax`, towards the nearest stationary surface. Order 1 would shift a weak saddle too far."""
    for finest in _bend_schedule(True, NEAR_ROUNDS):
        skipped = 1
        while skipped:
            mesh, skipped, _ = remeshed(problem, mesh, monitor.most_vertices, finest)
        mesh = on_supports(problem, mesh)
        space = Space(problem, mesh, 2)
        equilibrium = make_stationary(space, space.lifted(), SETTLED**2, 2)
        mesh = mesh.moved(equilibrium.iterate.nodes[: len(mesh.points)])
        monitor.flat(problem, mesh, equilibrium.iterate.area)
        if equilibrium.settled or len(mesh.points) > LARGE:
            break
    return mesh


def _bend_schedule(near: bool, rounds: int) -> Iterator[float]:
    for count in range(rounds):
        yield FINEST[(count + NEAR_FINEST * near) % len(FINEST)] if count or near else 1.0


def _with_every_stop(
    problem: Problem, mesh: FlatMesh, monitor: Monitor, finest: float, first: bool
) -> FlatMesh:
    """Remeshed, with a pinched neck cut. A coarse start follows its wires as their stops come in."""
    while True:
        mesh, skipped, neck = remeshed(problem, mesh, monitor.most_vertices, finest, 3 if first else 2)
        if neck is not None:
            mesh = sever(mesh, neck)
        if not skipped:
            return mesh
        mesh = _lowered(problem, mesh, False)


def _is_rough(problem: Problem, mesh: FlatMesh, rounds: int) -> bool:
    least, squares = sharp_creases(mesh.points, mesh.elements, mesh.neighbours, SHARP)
    if len(mesh.points) < LARGE:
        return least < SHARP or _is_kinked(problem, mesh)
    return squares > NEGLIGIBLE * mesh.area or (rounds <= POLISHES + 1 and least < 0)


def _is_kinked(problem: Problem, mesh: FlatMesh) -> bool:
    """Whether a contact line turns sharply. A plate's outline may rightly make it do so."""
    if not problem.supports:
        return False
    return Contacts(problem.supports, mesh.rim, mesh.rim.ends).turns_sharply(mesh.points, SHARP)


def _is_branched(mesh: FlatMesh) -> bool:
    """In three dimensions a film with a branch point never has the least area, however smooth it looks."""
    if mesh.points.shape[1] != 3 or len(mesh.points) > LARGE:
        return False
    return bool(np.count_nonzero(mesh.angle_sums()[1]))


def _lowered(problem: Problem, mesh: FlatMesh, rough: bool) -> FlatMesh:
    """One step down in area, and more if the mesh is `rough` or the film is still far off.

    The harmonic step is slow on a neck, so there Newton's step follows instead.
    """
    is_disk = len(problem.wires) == 1 and mesh.euler_characteristic == 1
    mesh = on_supports(problem, mesh)
    for lower in sliding_steps(problem, mesh) if problem.supports else harmonic_steps(mesh):
        is_far = is_disk and lower.area < (1 - FAR) * mesh.area
        mesh = lower
        if not (rough or is_far):
            break
    if is_disk:
        return mesh
    return mesh.moved(minimise(Space(problem, mesh, 1), mesh.points, 0, 1).iterate.nodes)
