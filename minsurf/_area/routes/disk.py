"""The least disk on one closed wire."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..._arrays import Floats
from ..adapt import Solution, converge
from ..flat.relax import relax
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from ..starts.disks import first_disk, harmonic_disk, has_one_disk
from ..starts.polygons import COARSE
from ..starts.rivals import Chords, are_one_disk
from .attempts import is_better

RIVALS = 12  # starts after the first; a polygon of ten corners seldom offers more than four
RIVAL_EFFORT = 60_000  # vertices times rounds of relaxation, about half a second, after which none is begun
MISJUDGED = 0.01  # flat triangles misjudge the difference between two disks by up to half of this
FINALISTS = 4
SCREENING = 1e-4  # the tolerance at which disks are compared. It is fixed, so that `tol` cannot pick the disk


class _Candidate(NamedTuple):
    mesh: FlatMesh
    distances: Floats


def least_disk(problem: Problem, monitor: Monitor) -> Solution:
    """Relax each start, and solve those that may be the least."""
    is_too_long = problem.outline.dim == 3 and problem.stop_count > COARSE  # for rivals to be affordable
    if is_too_long or has_one_disk(problem.wires[0]):
        return converge(problem, first_disk(problem, monitor), monitor)
    chords = Chords(problem)
    finalists = _finalists(list(_candidates(problem, monitor, chords)))
    if len(finalists) == 1:
        return converge(problem, finalists[0], monitor)

    tol = monitor.options.tol
    best = converge(problem, finalists[0], monitor, min(tol, SCREENING))
    for number, mesh in enumerate(finalists[1:], 1):
        rival = converge(problem, mesh, monitor, SCREENING)
        if rival.film.error > tol and _may_win(rival, best, chords):
            rival = converge(problem, rival.film.mesh, monitor)
        if (rival.film.error <= tol or rival.status != "converged") and is_better(rival, best):
            log.debug("finalist %d is the least so far", number)
            best = rival
    return best


def _may_win(rival: Solution, best: Solution, chords: Chords) -> bool:
    """Whether a screened film may be the better one, once it meets the tolerance."""
    if rival.film.differs_from(best.film) or best.status != "converged":
        return rival.film.area < best.film.area or not rival.film.differs_from(best.film)
    is_other = not are_one_disk(chords.seen(rival.film.mesh), chords.seen(best.film.mesh))
    return rival.film.area * (1 - is_other * rival.film.error) < best.film.area


def _candidates(problem: Problem, monitor: Monitor, chords: Chords) -> Iterator[_Candidate]:
    """Relaxed disks, which need not all differ."""
    in_space = problem.outline.dim == 3
    if not in_space:  # sheets pass each other freely, so passages say little, but the parameter may say much
        mesh = harmonic_disk(problem, monitor)
        yield _Candidate(mesh, chords.seen(mesh))
    mesh = first_disk(problem, monitor)
    yield _Candidate(mesh, chords.seen(mesh))
    effort = monitor.effort
    for count in range(RIVALS if in_space else 0):
        if effort > RIVAL_EFFORT or (start := chords.rival()) is None:
            return
        monitor.starting(f"rival {count}")
        mesh = relax(problem, start, monitor)
        effort += monitor.effort
        yield _Candidate(mesh, chords.seen(mesh))


def _finalists(candidates: list[_Candidate]) -> list[FlatMesh]:
    """The first mesh of each disk whose area is near the least."""
    bound = (1 + MISJUDGED) * min(candidate.mesh.area for candidate in candidates)
    distinct: list[_Candidate] = []
    for candidate in candidates:
        is_new = not any(are_one_disk(candidate.distances, other.distances) for other in distinct)
        if is_new and candidate.mesh.area <= bound:
            distinct.append(candidate)
    if len(distinct) > FINALISTS:
        distinct.sort(key=lambda candidate: candidate.mesh.area)
    return [candidate.mesh for candidate in distinct[:FINALISTS]]
