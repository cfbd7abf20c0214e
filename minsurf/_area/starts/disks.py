"""First guesses at a disk on one closed wire."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from ..._errors import InputError
from ..._kernels.planar import triangulate
from ..._kernels.shadows import shadow_axes
from ..._kernels.spanning import least_triangulation
from ..._wire import Wire
from ..flat.harmonic import harmonic
from ..flat.relax import relax
from ..model.coordinates import unit_coordinates
from ..model.mesh import FlatMesh, loops_at
from ..model.problem import Boundary, Problem
from ..monitor import Monitor
from .planar import region
from .polygons import COARSE, FINER, TIE_BREAK, coarse_stops, thinned_stops

HARMONIC_FINENESS = 3.0  # the disk must be fine enough to show where the map nearly branches
CLOSE_ENOUGH = 1.01  # a film within this factor of a lower bound needs no rival


def first_disk(problem: Problem, monitor: Monitor) -> FlatMesh:
    """The relaxed disk on one closed wire. One too long for the global search may do better by its shadow."""
    shadow = shadow_start(problem, monitor.most_vertices) if problem.stop_count > COARSE else None
    lifted = None
    if shadow is not None:
        monitor.starting("the lifted shadow")
        lifted = relax(problem, shadow[0], monitor)
        if lifted.area < CLOSE_ENOUGH * shadow[1] or lifted.area < least_disk(problem, COARSE // FINER).area:
            return lifted
    monitor.starting("the least triangulation")
    least = relax(problem, least_disk(problem), monitor)
    return least if lifted is None or least.area < lifted.area else lifted


def least_disk(problem: Problem, count: int = COARSE) -> FlatMesh:
    """The least-area triangulation of a polygon on the one closed wire."""
    loops = loops_at(problem, [coarse_stops(problem, 0, count, FINER * count)])
    return loops.filled(least_triangulation(loops.points, TIE_BREAK)[0])


def shadow_start(problem: Problem, most: int) -> tuple[FlatMesh, float] | None:
    """The region between the wires as seen across the longest one, lifted; None if they overlap there.

    Also the region's own area, which no film can be much below. Of a dense wire it takes only some stops if
    it can: meshing them all at once takes many times as long as adding them while the film relaxes.
    """
    stops = [thinned_stops(problem, w) for w in range(len(problem.wires))]
    if sum(map(len, stops)) < problem.stop_count and (shadow := _shadow(problem, stops, most)) is not None:
        return shadow
    return _shadow(problem, problem.stops, most)


def _shadow(problem: Problem, stops: list[Floats], most: int) -> tuple[FlatMesh, float] | None:
    loops = loops_at(problem, stops)
    axes = shadow_axes(loops.points, loops.label, problem.lengths.index(max(problem.lengths)))
    if axes is None:
        return None
    elements, clash = triangulate(loops.points @ axes.T, loops.following)
    if clash is not None or len(elements) != len(loops.points) + 2 * len(problem.wires) - 4:
        return None
    coordinates = replace(problem.coordinates, axes=problem.coordinates.directions_out(axes))
    plane = Problem(Boundary(problem.wires), coordinates)
    plane.set_stops(stops)
    try:
        shadow = region(plane, most, sweeps=1)
    except InputError:  # between their stops, the wires do overlap
        return None
    return _lifted(problem, shadow), shadow.area


def harmonic_disk(problem: Problem, monitor: Monitor) -> FlatMesh:
    """Relaxed, the harmonic map from the unit disk that takes the wire's own parameter as the angle."""
    monitor.starting("the harmonic map")
    start, end = problem.wires[0].interval
    rate = 2 * np.pi / (end - start)
    circle = Wire.from_function(
        lambda t: (np.cos(rate * (t - start)), np.sin(rate * (t - start))), (start, end)
    )
    plane = Problem(Boundary([circle]), unit_coordinates([circle]), fineness=HARMONIC_FINENESS)
    plane.set_stops(problem.stops)
    return relax(problem, _lifted(problem, region(plane, monitor.most_vertices)), monitor, near=True)


def _lifted(problem: Problem, plane: FlatMesh) -> FlatMesh:
    """A planar mesh with its boundary put on the problem's wires, and harmonic inside."""
    on, points = plane.label >= 0, np.zeros((len(plane.points), problem.outline.dim))
    points[on] = problem.outline.points(plane.label[on], plane.parameter[on])
    return plane.moved(harmonic(plane, points), np.full(len(points), np.inf))


def has_one_disk(wire: Wire) -> bool:
    """Whether it turns through less than 4 pi. In space it then bounds one minimal disk, an embedded one."""
    return wire._turns_little
