"""The film round a body of fluid."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..._errors import InputError
from ..._film import Film
from ..._fluid import Fluid
from ..._support import Support, stand
from ..._wire import Wire
from ..adapt import Solution, converge
from ..curved.estimate import Estimate, flat_estimate
from ..flat.escapes import Escaped
from ..flat.inflate import inflate
from ..flat.relax import settle
from ..flat.remesh import bisected
from ..model.contacts import on_supports
from ..model.coordinates import Coordinates
from ..model.filling import Filling
from ..model.mesh import FlatMesh
from ..model.options import LEAST_TOL, Options
from ..model.problem import EDGES, Boundary, Problem
from ..monitor import Monitor
from ..starts.bodies import body_coordinates, facing_out, fluid_sides, lid_moments
from ..starts.bridges import MAX_BRIDGED, bridged, closed_polygons
from ..starts.drops import drop_mesh, level_mesh
from ..starts.fitting import carried, snapped
from ..starts.matching import matched
from ..starts.state import recall, stored_mesh
from ..starts.user_mesh import UserMesh, checked_mesh
from .attempts import film_from
from .connected import SECOND_LOOK
from .disk import least_disk
from .supported import tubes
from .warm import LOOSENING, fits, is_on_its_supports

FINER = 6  # a first bridge is never more than this much finer than the body needs
RULED = 2.0  # weight of squared chord lengths in a first bridge, which is to be as full as its ends
LID_SHARE = 0.02  # of the tolerance, for the disks on the wires: their volume is less exact than their area


def fluid_boundary(wires: list[Wire], supports: list[Support], fluid: Fluid) -> Boundary:
    """Raises InputError unless these can hold the fluid."""
    if not isinstance(fluid, Fluid):
        several = "; several bodies are not modelled" if isinstance(fluid, list | tuple) else ""
        raise InputError(f"fluid must be one Fluid, not {type(fluid).__name__}{several}")
    if not wires and not supports:
        raise InputError("a fluid needs a wire or a support to hold it")
    dims = {wire.dim for wire in wires} | {support._dim or 3 for support in supports}
    if dims != {3}:
        raise InputError(
            f"a fluid is in three dimensions, but a wire or a support has {max(dims - {3})} coordinates"
        )
    if len(wires) > MAX_BRIDGED:
        raise InputError(f"a fluid may have at most {MAX_BRIDGED} wires, not {len(wires):,}")
    if fluid._volume is not None and fluid._volume <= 0 and (supports or len(wires) > 1):
        raise InputError(
            f"the fluid's volume must be positive, not {fluid._volume:g}, except on one wire alone"
        )
    if not wires:
        return Boundary([], supports, fluid_sides(supports, fluid))
    standing, sides = stand(wires, supports) if supports and all(w.closed for w in wires) else (wires, [])
    for w, wire in enumerate(standing):
        if not wire.closed:
            raise InputError(
                f"a fluid is held by closed wires that are clear of the supports, and wire {w} is not one"
            )
    return Boundary(standing, supports, sides)


def fluid_film(boundary: Boundary, fluid: Fluid, start: Film | UserMesh | None, options: Options) -> Film:
    if isinstance(start, Film) and start.volume is not None and start.error == np.inf:
        start = None  # a body that was on its way to breaking has no branch to follow
    problem = _posed(boundary, fluid, start, options)
    return film_from(partial(_search, start), problem, options)


def _search(start: Film | UserMesh | None, problem: Problem, monitor: Monitor) -> Solution:
    """A body that breaks or bursts gets a second look, with a finer mesh and curved elements.

    Only a film that holds overturns the first verdict.
    """
    assert problem.filling is not None
    is_vessel = start is None and not problem.wires and len(problem.supports) > 1
    if is_vessel and (level := level_mesh(problem, problem.filling)) is not None:
        with suppress(Escaped):
            if (solution := _from_mesh("a level sheet", problem, level, monitor, 1)).holds:
                return solution
    verdict = None
    for order in 1, 2:
        posed = problem if order == 1 else replace(problem, fineness=SECOND_LOOK)
        mesh = _first_mesh(posed, problem.filling) if start is None else _given_mesh(posed, start)
        try:
            solution = _from_mesh(f"a body, at order {order}", posed, mesh, monitor, order)
        except Escaped as escape:
            flat = flat_estimate(escape.problem, escape.mesh)
            verdict = solution = Solution(flat, escape.status, holds=False, reason=escape.why)
        if solution is not verdict or solution.status in ("sliding", "spreading"):
            break
    return verdict if verdict and solution.status == "stalled" and not solution.holds else solution


def _posed(boundary: Boundary, fluid: Fluid, start: Film | UserMesh | None, options: Options) -> Problem:
    near = None
    if start is not None and fluid._near is None:  # a body that is free to slide stays where it was
        is_stored = isinstance(start, Film) and start.volume is not None
        near = start._state["origin"] if isinstance(start, Film) and is_stored else start.vertices.mean(0)
    coordinates, radius = body_coordinates(boundary, fluid, near)
    lids = tuple(_lid(wire, coordinates, options) for wire in boundary.wires)
    moments = np.array([lid_moments(lid) for lid in lids]).reshape(-1, 4)
    return Problem(boundary, coordinates, filling=Filling(fluid, coordinates, radius, lids, moments))


def _lid(wire: Wire, coordinates: Coordinates, options: Options) -> Estimate:
    own = Options(max(LID_SHARE * options.tol, 100 * LEAST_TOL), max_nodes=options.max_nodes)
    return least_disk(Problem(Boundary([wire]), coordinates), Monitor(own)).film


def _from_mesh(name: str, problem: Problem, mesh: FlatMesh, monitor: Monitor, order: int) -> Solution:
    assert problem.filling is not None
    monitor.starting(name)
    mesh = facing_out(problem, on_supports(problem, mesh))
    if not monitor.options.stable:
        return converge(problem, settle(problem, mesh, monitor), monitor)
    return converge(problem, inflate(problem, problem.filling, mesh, monitor, order), monitor)


def _first_mesh(problem: Problem, filling: Filling) -> FlatMesh:
    if not problem.wires:
        return drop_mesh(problem, filling)
    if problem.supports:
        for rank in range(len(problem.supports) + 1):
            for _, _, mesh in tubes(problem, rank, RULED):
                return _full_bodied(problem, mesh)
        raise InputError("no path on the supports lies under the wires, so no bridge can start")
    if len(problem.wires) > 1:
        return _full_bodied(problem, bridged(closed_polygons(problem), tube=True, taut=RULED))
    lid = filling.lids[0].mesh
    return snapped(problem, lid.moved(lid.points, np.full(len(lid.points), np.inf)))


def _full_bodied(problem: Problem, tube: FlatMesh) -> FlatMesh:
    """Cut as finely as its thinnest end: a long tube on coarser triangles would lose its width."""
    size = min(problem.lengths) / (EDGES * problem.fineness)
    return bisected(tube, max(size, problem.largest / FINER))


def _given_mesh(problem: Problem, start: Film | UserMesh) -> FlatMesh:
    if isinstance(start, Film):
        stored = stored_mesh(start)
        if stored is not None and fits(stored, start._wires, problem.given):
            mesh = recall(problem, start, stored)
            if is_on_its_supports(problem, mesh):
                return carried(problem, snapped(problem, replace(mesh, sizes=LOOSENING * mesh.sizes)))
        start = checked_mesh((start.vertices, start.faces))
    mesh = matched(problem, start._replace(vertices=problem.coordinates.points_in(start.vertices)))[1]
    return carried(problem, snapped(problem, mesh))
