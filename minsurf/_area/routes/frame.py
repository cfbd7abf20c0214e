"""The film with junctions on a frame: the least that a search finds, or the one that a start leads to."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Floats, Indices
from ..._film import Film
from ..._frame import Frame
from ..._kernels.recalling import largest_change
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..frames.adapt import converge
from ..frames.angles import with_true_angles
from ..frames.forms import change_of_form, distinct
from ..frames.matching import matched
from ..frames.problem import FrameProblem, in_space
from ..frames.relax import relax
from ..frames.result import foam_film
from ..frames.starts import candidate_foam, fitted
from ..frames.state import has_same_rods, recall
from ..model.foam import FoamMesh
from ..model.options import Options
from ..monitor import Monitor, log
from .attempts import is_better, searched
from .topology import counting
from .warm import LOOSENING, TRAVEL

if TYPE_CHECKING:
    from ..._topology import Search

FLAT_DOUBT = 0.002  # relaxed flat triangles misjudge the ratio of two such films' areas by less than this
SCREENING = 1e-3  # the tolerance at which a rival is first solved, for a fraction of the cost

Start = Film | tuple[Floats, Indices]


def frame_film(frame: Frame, start: Start | None, is_searched: bool, options: Options) -> Film:
    """The film from the `start`. A search takes over if that gives way, and vies with it if `is_searched`."""
    options = counting(options)
    if start is None:
        return _found(frame, options)
    film = _followed(frame, start, options)
    if film.status in ("stopped", "max_nodes") or not options.stable or (film.converged and not is_searched):
        return film
    log.debug("from the start: %s", film.message)
    found = _found(frame, options)
    if film.converged:
        is_less = found.converged and found.area * (1 + found.error) < film.area * (1 - film.error)
        return found if is_less or found.status == "stopped" else film
    if found.status in ("stalled", "pierced") and film.area < found.area:
        return film
    return replace(found, message=f"the start gave way, so this film was found afresh; {found.message}")


def _found(frame: Frame, options: Options) -> Film:
    from ..._topology import Search

    search = Search(in_space(frame), frame._nodes)
    problem = FrameProblem(frame, search.skeleton)
    return foam_film(problem, searched(partial(_least, search), problem, options), options)


def _least(search: Search, problem: FrameProblem, monitor: Monitor) -> Solution:
    """Relax the search's finalists, and solve those that may be the least."""
    for _ in search.run("junctions"):
        if monitor.options.callback is not None:
            mesh = candidate_foam(problem, search.best("junctions"))
            monitor.flat(problem, mesh, mesh.area)
    meshes = []
    for candidate in search.finalists("junctions"):
        monitor.starting(repr(candidate))
        meshes.append(relax(problem, candidate_foam(problem, candidate), monitor))
    first, *others = distinct(meshes)
    best = _solved(problem, first, monitor)
    for mesh in others:
        if best.status == "converged" and mesh.area > (1 + FLAT_DOUBT) * first.area:
            break
        rival = _solved(problem, mesh, monitor, max(monitor.options.tol, SCREENING))
        if best.status == "converged" and not _may_win(rival.film, best.film):
            continue
        if monitor.options.tol < SCREENING:
            rival = _solved(problem, mesh, monitor)
        best = rival if is_better(rival, best) else best
    return with_true_angles(problem, best, monitor)


def _may_win(rival: Estimate, best: Estimate) -> bool:
    return rival.area * (1 - min(rival.error, FLAT_DOUBT)) < best.area * (1 - best.error)


def _solved(problem: FrameProblem, mesh: FoamMesh, monitor: Monitor, tol: float | None = None) -> Solution:
    monitor.starting("a relaxed film with junctions")
    tol = tol or monitor.options.tol
    return converge(problem, relax(problem, mesh, monitor, tol), monitor, tol)


def _followed(frame: Frame, start: Start, options: Options) -> Film:
    problem = FrameProblem(frame)
    if isinstance(start, Film) and has_same_rods(problem, start):
        draft, loops = recall(problem, start)
        draft = draft._replace(sizes=np.minimum(LOOSENING * draft.sizes, problem.largest))
    else:
        draft, loops = matched(
            problem, *((start.vertices, start.faces) if isinstance(start, Film) else start)
        )
    mesh = fitted(problem, draft, loops)
    travel = largest_change(mesh.points - draft.points)
    is_near = isinstance(start, Film) and travel < TRAVEL
    # The junctions have about as far to go as the rods, and much smaller elements would hold them back.
    mesh = mesh.moved(mesh.points, np.maximum(mesh.sizes, travel))

    def search(_: object, monitor: Monitor) -> Solution:
        monitor.starting("the given mesh")
        near = mesh if is_near or not options.stable else relax(problem, mesh, monitor)
        return with_true_angles(problem, _solved(problem, near, monitor), monitor)

    solution = searched(search, problem, options)
    film = foam_film(problem, solution, options)
    end = solution.film.mesh
    assert isinstance(end, FoamMesh)
    return replace(film, message=change_of_form(mesh, end) + film.message)
