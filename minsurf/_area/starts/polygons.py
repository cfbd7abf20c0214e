"""Coarse polygons on the wires and supports, and the costs with which they are spanned."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.paths import path_length, spaced
from ..._kernels.sheet import SLIDING
from ..._kernels.spanning import chord_penalties, farthest_points
from ..model.mesh import Loops
from ..model.problem import INNER_EDGE, Problem

COARSE = 400  # the search costs n^3 / 6 triangles, which at this size is about 20 ms
FINER = 4  # times as many points may go into a polygon that would leave much of its wire out
LEAST_POINTS = 6  # on each of many wires
LEFT_OUT = 0.03  # of the wire's radius; a coarse polygon that strays further gets more points
LOST_LENGTH = 1e-3  # of a wire: a polygon that is shorter by more has cut off teeth, or noise
AVOIDED = 10.0  # the cost of a chord that is to be used only where nothing else will do
FORBIDDEN = 1e6  # and of one that would make the mesh invalid
TIE_BREAK = 1e-3  # weight of squared chord lengths; a planar polygon's triangulations all have one area
PATH_POINTS = 33  # on a guess at a contact line, which is more than the first mesh takes
STRAIGHT_SPAN = 0.1  # weight of a span's length beside its bulge, so that long straight ones are split too


def coarse_stops(problem: Problem, wire: int, count: int, most: int = 0) -> Floats:
    """`count` of a wire's stops, or up to `most` if they would leave much of it out.

    Each next one is that farthest from the polygon so far.
    """
    stops = problem.stops[wire]
    if len(stops) <= count:
        return stops
    points = problem.curves[wire].points(np.append(stops, stops[0]))
    last = len(stops) - (not problem.wires[wire].closed)
    chosen = farthest_points(points[: last + 1], count, most, LEFT_OUT, STRAIGHT_SPAN)
    return stops[np.unique(chosen % len(stops))]


def thinned_stops(problem: Problem, wire: int) -> Floats:
    """Of a dense closed wire's stops, every second, fourth, ... while they keep nearly all its length."""
    stops = problem.stops[wire]
    while len(stops) >= 2 * COARSE:
        fewer = stops[::2].copy()
        length = path_length(problem.curves[wire].points(np.append(fewer, fewer[0])))
        if length < (1 - LOST_LENGTH) * problem.lengths[wire]:
            break
        stops = fewer
    return stops


class Path(NamedTuple):
    """A guess at one contact line, with both its ends."""

    support: int
    points: Floats


class Leg(NamedTuple):
    """An open wire, and the contact lines from its end to the start of the next."""

    wire: int
    paths: Sequence[Path]


def tour_polygon(problem: Problem, legs: Sequence[Leg], count: int) -> Loops:
    """The closed polygon along the legs, with about `count` points on each wire."""
    points, labels, parameters = [], [], []
    for wire, paths in legs:
        t = coarse_stops(problem, wire, count, FINER * count)
        on_wire, on_supports = problem.curves[wire].points(t), contact_polygon(problem, paths)
        points += [on_wire, on_supports.points[1:]]
        labels += [np.full(len(t) - 1, wire, np.int32), on_supports.label]
        parameters += [t, on_supports.parameter[1:]]
    return Loops.one(np.concatenate(points), np.concatenate(labels), np.concatenate(parameters))


def contact_polygon(problem: Problem, paths: Sequence[Path]) -> Loops:
    """The polygon along paths that follow each other, without the end of the last."""
    points, labels = [], []
    for support, path in paths:
        path = np.ascontiguousarray(path)
        edges = max(int(path_length(path) * INNER_EDGE / problem.largest), 3)
        points.append(spaced(problem.supports[support]._surface, path, edges + 1)[:-1])
        labels += [SLIDING - support] * edges
    return Loops.one(np.concatenate(points), np.array(labels, np.int32), np.zeros(len(labels)))


def penalties(loops: Loops, walk: Indices, leaves_wires: bool) -> Floats:
    """For a closed walk. No chord is to lie on a support, or with `leaves_wires` to stay on one wire."""
    return chord_penalties(loops.label, loops.following, walk, leaves_wires, AVOIDED, FORBIDDEN)
