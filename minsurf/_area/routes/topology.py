"""The least embedded film of any topology, or the least two-sided one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._errors import InputError
from ..._film import Film, Progress
from ..._invariants import euler_characteristic, self_crossing
from ..._kernels.triangulation import find_neighbours
from ..adapt import Solution
from ..flat.necks import Parted
from ..model.connectivity import components
from ..model.coordinates import is_planar
from ..model.options import Options
from ..model.problem import Boundary, Problem, spatial_problem
from ..monitor import Monitor, log
from ..result.crossing import near
from ..result.film import side_by_side
from ..result.messages import describe
from ..starts.bridges import MAX_BRIDGED, within_reach
from ..starts.candidates import candidate_mesh
from ..starts.state import remember_groups, stored_groups
from ..starts.user_mesh import UserMesh
from .attempts import attempt, film_from
from .cold import cold_film
from .warm import from_film, from_mesh

if TYPE_CHECKING:
    from ..._topology import Candidate

SEARCHED = ("orientable", "any")
RIVAL_TOL = 1e-4  # every rival is taken this far, and further only while it may be the least
FLAT_ERROR = 0.05  # no relaxed film is further off than this, even one that has no estimate


def check_topology(
    topology: Any, start: Film | UserMesh | None, boundary: Boundary, options: Options
) -> None:
    if topology is None:
        return
    if not isinstance(topology, str) or topology not in ("disk", *SEARCHED):
        raise InputError(f'topology must be "disk", "orientable", "any" or "junctions", not {topology!r}')
    if topology == "disk":
        if start is not None and not _has_genus_0(start):
            raise InputError(
                'topology="disk" needs a start of genus 0; leave it out to keep that of the start'
            )
    elif boundary.supports:
        raise InputError(f'topology="{topology}" takes no support')
    elif not options.stable:
        raise InputError(f'topology="{topology}" finds the least film, so it does not go with stable=False')
    elif (dim := boundary.wires[0].dim) > 3 and not is_planar(boundary.wires):
        raise InputError(f'topology="{topology}" is for wires in three dimensions, not {dim}')


def least_film(boundary: Boundary, start: Film | UserMesh | None, topology: str, options: Options) -> Film:
    """The least of the search's finalists, the disk and the film from `start`."""
    options = counting(options)
    if is_planar(boundary.wires):
        film = _whole(cold_film(boundary, options), options)
    elif len(groups := within_reach(boundary.wires)) > 1:
        parts = [(group, _part(boundary, group, topology, options)) for group in groups]
        film = side_by_side(boundary, parts, remember_groups(groups))
    else:
        film = _least_rival(boundary, start, topology, options)
    return _marked(film, topology)


def followed_film(boundary: Boundary, start: Film, options: Options) -> Film:
    """The film from an earlier one. If a search found that, a new search takes over when it gives way."""
    topology = str(start._state.get("topology"))
    if topology not in SEARCHED or boundary.supports or boundary.wires[0].dim != 3 or not options.stable:
        return from_film(boundary, start, options)
    if stored_groups(start) is not None:  # it has kept no mesh to follow
        return least_film(boundary, None, topology, options)
    film = from_film(boundary, start, options)
    if film.status in ("stopped", "max_nodes") or (film.status == "converged" and film.embedded):
        return _marked(film, topology)
    log.debug("the earlier film does not last: %s", film.message)
    film = least_film(boundary, None, topology, options)
    return replace(film, message=f"the earlier film gave way, so this one was found afresh; {film.message}")


def _part(boundary: Boundary, group: list[int], topology: str, options: Options) -> Film:
    try:
        return least_film(boundary.on_wires(group), None, topology, options)
    except InputError as error:
        raise InputError(f"among the wires {group}, numbered afresh from 0, {error}") from None


def _least_rival(boundary: Boundary, start: Film | UserMesh | None, topology: str, options: Options) -> Film:
    options.check_size(spatial_problem(boundary))
    rough = replace(options, tol=max(options.tol, RIVAL_TOL), edge_length=None)
    films: list[Film] = []
    for film in _rivals(boundary, start, topology, rough):
        log.debug("rival: %s, with %s", film, "no crossing" if film.embedded else "a crossing")
        if film.status == "stopped":
            return _stopped(min([*films, film], key=_rank), options)
        if film.orientable or topology == "any":
            films.append(_whole(film, rough))
    best = min(films, key=_rank) if rough == options else _refined(boundary, films, options)
    return best if best.status == "stopped" else _vetted(best, films, options)


def _vetted(best: Film, rivals: list[Film], options: Options) -> Film:
    """The best film is no answer if it crosses itself, or if one that does is smaller.

    Cut and joined the other way, that one would be embedded and smaller still.
    """
    if (point := None if best.embedded else self_crossing(best.vertices, best.faces)) is not None:
        status = "pierced"
        fault = f"no embedded film was found: this one passes through itself, as near {near(point, best)}"
    elif (bound := min(map(_upper_bound, rivals))) < best.area * (1 - best.error - options.tol):
        status = "stalled"
        fault = f"there is a smaller film, of area at most {bound:.6g}, which could not be resolved"
    else:
        return best
    return replace(best, converged=False, status=status, message=f"{fault}; {best.message}")


def _rivals(
    boundary: Boundary, start: Film | UserMesh | None, topology: str, options: Options
) -> Iterator[Film]:
    """The films from the search's finalists and from the start, and the disk if it stands a chance."""
    from ..._topology import Search, has_convex_shadow

    problem = spatial_problem(boundary)
    needs_disk = True
    if len(boundary.wires) > 1 or not has_convex_shadow(boundary.wires[0]):
        search = Search(boundary.wires)
        for _ in search.run(topology):
            best = search.best(topology)
            if options.callback and options.callback(Progress(0, best.area, np.inf, len(best.own_points))):
                yield film_from(partial(_polish, best), problem, replace(options, callback=lambda _: True))
        for candidate in search.finalists(topology):
            with suppress(Parted):
                film = film_from(partial(_polish, candidate), problem, options)
                yield film
                beats_disk = film.embedded and not film.orientable and search.favours_one_side()
                if beats_disk or len(boundary.wires) > MAX_BRIDGED:
                    needs_disk = False
    if isinstance(start, Film):
        yield from_film(boundary, start, options)
    elif start is not None:
        yield from_mesh(boundary, start, options)
    if needs_disk:
        yield cold_film(boundary, options)


def _polish(candidate: Candidate, problem: Problem, monitor: Monitor) -> Solution:
    return attempt(repr(candidate), problem, candidate_mesh(problem, candidate), monitor)


def _refined(boundary: Boundary, films: list[Film], options: Options) -> Film:
    """The best film at the user's options, from those rough ones that their errors leave in the running."""
    first, *others = sorted(films, key=_rank)
    best = _whole(from_film(boundary, first, options), options)
    for film in others:
        may_win = film.area * (1 - film.error) < best.area * (1 - options.tol)
        if best.status != "stopped" and film.embedded and (may_win or not best.embedded):
            rival = _whole(from_film(boundary, film, options), options)
            best = _stopped(best, options) if rival.status == "stopped" else min(best, rival, key=_rank)
    return best


def _rank(film: Film) -> tuple[bool, float]:
    """Embedded films come first. One that has missed its goal must be clearly the smaller to come before."""
    return not film.embedded, film.area if film.converged else _upper_bound(film) + RIVAL_TOL * film.area


def _upper_bound(film: Film) -> float:
    return film.area * (1 + min(film.error, FLAT_ERROR))


def _marked(film: Film, topology: str) -> Film:
    return replace(film, _state={**film._state, "topology": np.array(topology)})


def _whole(film: Film, options: Options) -> Film:
    """No topology was prescribed, so a film in several parts has not failed to keep it."""
    if film.status != "separated":
        return film
    return replace(film, status="converged", message=describe("converged", film.error, options))


def _stopped(film: Film, options: Options) -> Film:
    return replace(film, converged=False, status="stopped", message=describe("stopped", film.error, options))


def counting(options: Options) -> Options:
    """The options with a callback whose iterations run on from one rival to the next."""
    if (callback := options.callback) is None:
        return options
    iterations = count(1)
    return replace(options, callback=lambda progress: callback(replace(progress, iteration=next(iterations))))


def _has_genus_0(start: Film | UserMesh) -> bool:
    loops = start.boundaries if isinstance(start, Film) else start.loops
    parts = components(find_neighbours(start.faces, len(start.vertices))).max() + 1
    return euler_characteristic(start.faces) == 2 * parts - len(loops)
