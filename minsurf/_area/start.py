"""First guesses at a film, which need only the wires."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._errors import InputError
from .._kernels.planar import triangulate
from .._kernels.spanning import least_triangulation
from .._support import Plane, closing_paths
from .._wire import Wire
from .._wire.series import norms
from .mesh import FlatMesh, loops_at
from .monitor import Monitor
from .planar import region
from .problem import Problem, unit_frame
from .relax import harmonic, relax

COARSE = 400  # the search costs n^3 / 6 triangles, which at this size is about 20 ms
HARMONIC_FINENESS = 3.0  # the disk must be fine enough to show where the map nearly branches
LEFT_OUT = 0.03  # of the wire's radius; a coarse polygon that strays further gets more points
CLOSE_ENOUGH = 1.01  # a film within this factor of a lower bound needs no rival
LOW_WALL = 0.7  # a wire this much cheaper to wall down to the support than to span starts as that wall
WALL_PRICE = 1.02  # a straight contact line is kept unless walls are clearly smaller
PATH_POINTS = 33  # more than the first mesh takes
AVOIDED = 10.0  # the cost of a chord that is to be used only where nothing else will do
TIE_BREAK = 1e-3  # weight of squared chord lengths; a planar polygon's triangulations all have one area


def first_disk(problem: Problem, monitor: Monitor) -> FlatMesh:
    """The relaxed disk on one closed wire. One too long for the global search may do better by its shadow."""
    shadow = shadow_start(problem, monitor.most_vertices) if problem.stop_count > COARSE else None
    if shadow is None:
        return relax(problem, least_disk(problem), monitor)
    mesh = relax(problem, shadow[0], monitor)
    if mesh.area < CLOSE_ENOUGH * shadow[1] or mesh.area < least_disk(problem, count=COARSE // 4).area:
        return mesh
    return min(mesh, relax(problem, least_disk(problem), monitor), key=lambda candidate: candidate.area)


def open_disks(problem: Problem) -> Iterator[FlatMesh]:
    """Disks on an open wire and on paths along the support that close it, the likeliest first."""
    support, wire = problem.support, problem.wires[0]
    assert support is not None and problem.given_support is not None

    def closed_by(path: Floats, wall: bool = False) -> FlatMesh:
        """No chord lies on the support, and in a `wall` none joins two points of the wire."""
        lengths = np.append(0, np.cumsum(norms(np.diff(path, axis=0))))
        at = np.linspace(0, lengths[-1], max(int(lengths[-1] / (0.8 * problem.largest)), 3) + 1)[1:-1]
        path = support._project(np.column_stack([np.interp(at, lengths, x) for x in path.T]))
        loops = loops_at(problem, [coarse_stops(problem, 0, COARSE, 4 * COARSE)], path)
        alike = (loops.wire[:, None] == loops.wire) & ((loops.wire < 0) | wall)
        return loops.filled(least_triangulation(loops.points, TIE_BREAK, AVOIDED * alike)[0])

    if isinstance(support, Plane):
        yield closed_by(
            _feet(support, problem.curves[0].points(coarse_stops(problem, 0, COARSE)[::-1].copy()))
        )
        return
    points = problem.curves[0].points(problem.stops[0][::-1])
    heights, steps = np.abs(support._distance(points)), norms(np.diff(points, axis=0))
    wall_area = steps @ (heights[1:] + heights[:-1]) / 2
    for attempt, path in enumerate(closing_paths(wire, problem.given_support, PATH_POINTS)):
        mesh = closed_by(problem.frame.points_in(path), wall=attempt > 0)
        if attempt == 0 and wall_area < LOW_WALL * mesh.area:
            shadow = support._project(points)
            if (norms(np.diff(shadow, axis=0)) < 3 * steps).all():  # it does not jump between parts
                yield closed_by(shadow, wall=True)
        yield mesh


def _feet(plane: Plane, points: Floats) -> Floats:
    """The contact line of least area among those that drop walls to a plane from chords of the polygon."""
    feet, heights = plane._project(points), np.abs(plane._distance(points))
    walls = norms(feet[:, None] - feet) * (heights[:, None] + heights) / 2
    costs = least_triangulation(points, 0)[1] + WALL_PRICE * walls + 1e-9
    least, previous = costs[0].copy(), np.zeros(len(points), int)
    for j in range(2, len(points)):
        totals = least[1:j] + costs[j, 1:j]
        if totals[best := totals.argmin()] < least[j]:
            least[j], previous[j] = totals[best], best + 1
    chosen = [len(points) - 1]
    while chosen[-1]:
        chosen.append(previous[chosen[-1]])
    return feet[chosen[::-1]]


def coarse_stops(problem: Problem, wire: int, count: int, most: int = 0) -> Floats:
    """`count` of a wire's stops, or up to `most` if they would leave much of it out.

    Each next one is that farthest from the polygon so far.
    """
    stops = problem.stops[wire]
    if len(stops) <= count:
        return stops
    points = problem.curves[wire].points(np.append(stops, stops[0]))
    chosen = [0, len(stops) - (not problem.wires[wire].closed)]
    spans: list[tuple[float, int, int, int]] = []

    def offer(low: int, high: int) -> None:
        if high - low > 1:
            arms, chord = points[low + 1 : high] - points[low], points[high] - points[low]
            along = np.clip(arms @ chord / (chord @ chord + 1e-300), 0, 1)
            offsets = np.linalg.norm(arms - along[:, None] * chord, axis=1)
            # The second term splits long straight spans too.
            scores = offsets + 0.1 * np.minimum(along, 1 - along) * np.linalg.norm(chord)
            heapq.heappush(spans, (-scores.max(), low, low + 1 + int(scores.argmax()), high))

    offer(*chosen)
    while spans and len(chosen) < (max(count, most) if -spans[0][0] > LEFT_OUT else count):
        _, low, middle, high = heapq.heappop(spans)
        chosen.append(middle)
        offer(low, middle)
        offer(middle, high)
    return stops[np.unique(np.array(chosen) % len(stops))]


def least_disk(problem: Problem, count: int = COARSE) -> FlatMesh:
    """The least-area triangulation of a polygon on the one closed wire."""
    loops = loops_at(problem, [coarse_stops(problem, 0, count, 4 * count)])
    return loops.filled(least_triangulation(loops.points, TIE_BREAK)[0])


def shadow_start(problem: Problem, most: int) -> tuple[FlatMesh, float] | None:
    """The region between the wires as seen across the longest one, lifted; None if they overlap there.

    Also the region's own area, which no film can be below.
    """
    loops = loops_at(problem, problem.stops)
    longest = loops.points[loops.wire == np.argmax(problem.lengths)]
    axes = np.linalg.svd(longest - longest.mean(0), full_matrices=False)[2][:2]
    elements, clash = triangulate(loops.points @ axes.T, loops.following)
    if clash is not None or len(elements) != len(loops.points) + 2 * len(problem.wires) - 4:
        return None
    plane = Problem(problem.wires, replace(problem.frame, axes=problem.frame.directions_out(axes)))
    plane.set_stops(problem.stops)
    try:
        shadow = region(plane, most, sweeps=1)
    except InputError:  # between their stops, the wires do overlap
        return None
    return _lifted(problem, shadow), shadow.area


def harmonic_disk(problem: Problem, monitor: Monitor) -> FlatMesh:
    """Relaxed, the harmonic map from the unit disk that takes the wire's own parameter as the angle."""
    start, end = problem.wires[0].interval
    rate = 2 * np.pi / (end - start)
    circle = Wire.from_function(
        lambda t: (np.cos(rate * (t - start)), np.sin(rate * (t - start))), (start, end)
    )
    plane = Problem([circle], unit_frame([circle]), fineness=HARMONIC_FINENESS)
    plane.set_stops(problem.stops)
    return relax(problem, _lifted(problem, region(plane, monitor.most_vertices)), monitor, smooth=True)


def _lifted(problem: Problem, plane: FlatMesh) -> FlatMesh:
    """A planar mesh with its boundary put on the problem's wires, and harmonic inside."""
    on, points = plane.wire >= 0, np.zeros((len(plane.points), problem.outline.dim))
    points[on] = problem.outline.points(plane.wire[on], plane.parameter[on])
    return plane.moved(harmonic(plane, points), np.full(len(points), np.inf))


def has_one_disk(problem: Problem) -> bool:
    """Whether the wire turns through less than 4 pi, which in space leaves it one minimal disk (Nitsche)."""
    points = problem.curves[0].points(problem.stops[0])
    steps = np.roll(points, -1, axis=0) - points
    steps /= np.linalg.norm(steps, axis=1, keepdims=True) + 1e-300
    return bool(np.arccos(np.clip((steps * np.roll(steps, 1, axis=0)).sum(1), -1, 1)).sum() < 3.8 * np.pi)
