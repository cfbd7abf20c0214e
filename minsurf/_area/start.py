"""The first disk on one closed polygon."""

from __future__ import annotations

import heapq

import numpy as np

from .._arrays import Floats
from .._kernels.planar import triangulate
from .._kernels.spanning import least_triangulation
from .mesh import FlatMesh, loops_at
from .problem import Problem

COARSE = 400  # the search costs n^3 / 6 triangles, which at this size is about 20 ms
TIE_BREAK = 1e-3  # weight of squared chord lengths; a planar polygon's triangulations all have one area


def coarse_stops(problem: Problem, wire: int, count: int) -> Floats:
    """At most `count` of a wire's stops: each next one is that farthest from the polygon so far."""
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
    while spans and len(chosen) < count:
        _, low, middle, high = heapq.heappop(spans)
        chosen.append(middle)
        offer(low, middle)
        offer(middle, high)
    return stops[np.unique(np.array(chosen) % len(stops))]


def least_disk(problem: Problem, path: Floats | None = None) -> FlatMesh:
    """The least-area triangulation of the one wire's polygon, closed by `path` if it is open."""
    loops = loops_at(problem, [coarse_stops(problem, 0, COARSE)], path)
    return loops.filled(least_triangulation(loops.points, TIE_BREAK)[0])


def shadow_start(problem: Problem) -> FlatMesh | None:
    """The region between the wires as seen across the longest one, lifted; None if they overlap there."""
    loops = loops_at(problem, problem.stops)
    longest = loops.points[loops.wire == np.argmax(problem.lengths)]
    axes = np.linalg.svd(longest - longest.mean(0), full_matrices=False)[2]
    elements, clash = triangulate(loops.points @ axes[:2].T, loops.following)
    connected = clash is None and len(elements) == len(loops.points) + 2 * len(problem.wires) - 4
    return loops.filled(elements) if connected else None
