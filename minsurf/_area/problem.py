"""The wires and the support, in coordinates of unit size and of no more dimensions than they use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._arrays import Floats
from .._kernels.curve import Curve
from .._kernels.outline import Outline, equidistribute, trace
from .._support import Support
from .._wire import Wire

TURN = 0.5  # radians that the wire may turn along one edge of the first mesh
EDGES = 14  # at least this many edges go round a wire
FLAT = 1e-11  # thickness, relative to the size, whose effect on the area is below rounding
GAP_EDGES = 20_000  # a thin gap is meshed with well-shaped triangles until it takes about this many


@dataclass(frozen=True)
class Frame:
    """User's coordinates = origin + scale * (own coordinates @ axes)."""

    origin: Floats
    scale: float
    axes: Floats | None = None  # rows; None if they are the user's own

    def first_axes(self, count: int) -> Frame:
        return Frame(
            self.origin, self.scale, (np.eye(len(self.origin)) if self.axes is None else self.axes)[:count]
        )

    def directions_out(self, vectors: Floats) -> Floats:
        return vectors if self.axes is None else vectors @ self.axes

    def points_out(self, points: Floats) -> Floats:
        return self.origin + self.scale * self.directions_out(points)

    def points_in(self, points: Floats) -> Floats:
        local = (points - self.origin) / self.scale
        return local if self.axes is None else local @ self.axes.T

    def coefficients(self, wire: Wire) -> Floats:
        coefficients = wire._coefficients / self.scale
        coefficients[:, 0] += (wire._origin - self.origin) / self.scale
        return coefficients if self.axes is None else coefficients @ self.axes.T


def unit_frame(wires: Sequence[Wire]) -> Frame:
    if len(wires) == 1:
        return Frame(wires[0]._origin, wires[0]._size)
    origins = np.array([wire._origin for wire in wires])
    origin = origins.min(0) / 2 + origins.max(0) / 2
    reach = np.linalg.norm(origins - origin, axis=1) + [wire._size for wire in wires]
    return Frame(origin, float(reach.max()))


def principal_frame(wires: Sequence[Wire]) -> tuple[Frame, Floats]:
    """The frame of the wires' principal axes, and how far they reach along each, with rounding set to 0."""
    frame = unit_frame(wires)
    middles = np.concatenate([w._coefficients[:, 0] + (w._origin - frame.origin) for w in wires])
    centre = middles.mean(0)
    terms = [middles - centre, *(w._coefficients[:, 1:].reshape(-1, w.dim) for w in wires)]
    spanning = np.concatenate(terms) / frame.scale
    axes = np.linalg.svd(spanning, full_matrices=False)[2]
    reach = np.abs(spanning @ axes.T).max(0)
    rounding = 4 * np.finfo(float).eps * np.abs(frame.origin).max() / frame.scale
    reach[2:][reach[2:] <= FLAT + rounding] = 0
    centre -= (centre @ axes[reach > 0].T) @ axes[reach > 0]
    return Frame(frame.origin + centre, frame.scale, axes), reach


class Extruded(Support):
    """A curve in the plane, as the wall above it in space."""

    def __init__(self, base: Support) -> None:
        self.base = base

    def _distance(self, points: Floats) -> Floats:
        return self.base._distance(points[:, :2])

    def _normals(self, points: Floats) -> Floats:
        return np.pad(self.base._normals(points[:, :2]), ((0, 0), (0, 1)))

    def _curvature(self, points: Floats) -> Floats:
        return np.pad(self.base._curvature(points[:, :2]), ((0, 0), (0, 1), (0, 1)))

    def _project(self, points: Floats) -> Floats:
        return np.column_stack([self.base._project(points[:, :2]), points[:, 2]])

    def _in_frame(self, origin: Floats, scale: float) -> Support:
        return Extruded(self.base._in_frame(origin[:2], scale))


def spatial_problem(wires: Sequence[Wire], support: Support | None = None, side: int = 1) -> Problem:
    """The problem in the user's own axes, with a third one if they have only two."""
    frame = unit_frame(wires)
    local = None if support is None else support._in_frame(frame.origin, frame.scale)
    if wires[0].dim == 2:
        frame, local = Frame(frame.origin, frame.scale, np.eye(3, 2)), local and Extruded(local)
    return Problem(wires, frame, local, support, side)


@dataclass
class Problem:
    wires: Sequence[Wire]
    frame: Frame
    support: Support | None = None  # in the frame
    given_support: Support | None = None
    side: int = 1  # the sign of the support's distance on the film
    fineness: float = 1.0  # of the first mesh
    longest: float = np.inf  # a bound on the edges along the wires
    curves: list[Curve] = field(init=False)
    stops: list[Floats] = field(init=False)  # each wire's parameters that must be vertices
    lengths: list[float] = field(init=False)

    def __post_init__(self) -> None:
        self.curves = [Curve(wire._breaks, self.frame.coefficients(wire), wire.closed) for wire in self.wires]
        sampled = [self._sample(wire, curve) for wire, curve in zip(self.wires, self.curves, strict=True)]
        self.has_corners = any(len(w.corners) or len(w._joints) or not w.closed for w in self.wires)
        self.lengths = [length for _, length in sampled]
        # Points are taken as exact, but a function's values are no better than their rounding.
        self.noise = sum(
            wire._rounding / self.frame.scale * length
            for wire, length in zip(self.wires, self.lengths, strict=True)
            if wire._source is None
        )
        self.largest = min(1.25 * max(self.lengths) / (EDGES * self.fineness), self.longest)
        self.set_stops([stops for stops, _ in sampled])

    def set_stops(self, stops: list[Floats]) -> None:
        self.stops = stops
        offsets = np.cumsum([0, *map(len, stops)], dtype=np.int32)
        self.stop_count = int(offsets[-1])
        self.outline = Outline(self.curves, np.concatenate(stops), offsets)
        self.smallest = sum(self.lengths) / (GAP_EDGES + 4 * self.stop_count)

    def _sample(self, wire: Wire, curve: Curve) -> tuple[Floats, float]:
        """Every corner, and points between them that are closer where the wire bends. Also the length."""
        start, end = wire.interval
        marks = np.union1d(wire.corners, wire._joints) if len(wire._joints) else wire.corners
        if not wire.closed:
            marks = np.concatenate([[start], marks[(marks > start) & (marks < end)], [end]])
        elif len(marks):
            marks = np.append(marks, marks[0] + (end - start))
        else:
            marks = np.array([start, end])
        t, lengths, turns, places = trace(curve, marks)
        length = float(lengths.sum())
        size = min(length / (EDGES * self.fineness), self.longest)
        stops = equidistribute(t, np.hypot(lengths / size, turns * (self.fineness / TURN)), places)
        if not wire.closed:
            return np.append(stops, end), length
        if stops[-1] >= end:
            stops = np.sort(np.where(stops >= end, np.maximum(stops - (end - start), start), stops))
        return stops, length
