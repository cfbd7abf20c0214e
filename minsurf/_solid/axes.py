"""Polylines that follow a wire to within a given distance."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._wire import Wire
from .._wire.crossings import distance_to_segment
from .._writers import in_space

SAG = 0.005  # of the radius: a tube's axis strays from the wire about as far as its section from the circle
PROBES = np.linspace(0, 1, 9)  # along a chord: the wire is compared with it there


class Axis(NamedTuple):
    """The middle of a rod."""

    path: Floats  # a closed one ends with its first point
    closed: bool


def axis_of(wire: Wire, origin: Floats, unit: float, radius: float) -> Axis:
    """The axis of a rod along (wire - origin) / unit."""
    points = in_space(wire(_parameters(wire, SAG * radius * unit)))
    return Axis(simplified((points - origin) / unit, SAG * radius), wire.closed)


def _parameters(wire: Wire, sag: float) -> Floats:
    """Parameters from end to end, whose chords stay within `sag` of the wire."""
    t = np.union1d(wire._breaks, wire.corners)
    while True:
        probes = wire(t[:-1, None] + np.diff(t)[:, None] * PROBES)
        is_long = distance_to_segment(probes, probes[:, :1], probes[:, -1:]).max(axis=1) > sag
        finer = np.union1d(t, ((t[:-1] + t[1:]) / 2)[is_long])
        if len(finer) == len(t):
            return t
        t = finer


def simplified(path: Floats, sag: float) -> Floats:
    """The path without the points that it can lose within `sag`, by Douglas and Peucker's method."""
    kept = [0, len(path) - 1]
    waiting = [(0, len(path) - 1)]
    while waiting:
        first, last = waiting.pop()
        gaps = distance_to_segment(path[first:last], path[first], path[last])
        if gaps.max() > sag:
            farthest = first + int(gaps.argmax())
            kept.append(farthest)
            waiting += [(first, farthest), (farthest, last)]
    return path[sorted(kept)]
