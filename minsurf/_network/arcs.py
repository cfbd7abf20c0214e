"""Wires at unit size, cut into arcs that are nearly straight."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._kernels.arcs import ArcTable
from .._kernels.curve import Curve
from .._lazy import lazy
from .._wire import Wire
from .._wire.series import norms

BULGE = 0.01  # of its chord, by which an arc may leave it. So it turns by about 5 degrees
SHORTEST = 1e-7  # chord that is still halved; where a wire's speed vanishes, halving would never end
APART = 10.0  # added to `along` between wires, which is more than any distance that is compared with it


class Arcs(ArcTable):
    """Numbered wire after wire, and in order along each. User's coordinates = origin + scale * own."""

    origin: Floats
    scale: float  # the longest side of the box round the wires
    closed: Flags  # (w,)
    wire: Indices  # (n,)
    tips: Floats  # (n, 2, d)
    marked: Flags  # (n, 2) whether a tip is an end, a corner, a joint or a polygon's vertex
    along: Floats  # (n, 2) the length of all chords up to each tip

    def __init__(self, wires: Sequence[Wire]) -> None:
        """An arc's bulge is about the farthest that it is from its chord; 0 if it is straight."""
        stops, bulges = zip(*map(_stops, wires), strict=True)
        self.wires = wires
        self.origin = origin = wires[0]._origin
        self.closed = np.array([wire.closed for wire in wires])
        points = np.concatenate(
            [w._local.points(t) + (w._origin - origin) for w, t in zip(wires, stops, strict=True)]
        )
        self.scale = scale = float((points.max(axis=0) - points.min(axis=0)).max())
        self.wire = np.arange(len(wires), dtype=np.int32).repeat([len(t) - 1 for t in stops])
        ends = (np.arange(len(self.wire)) + self.wire)[:, None] + (0, 1)  # among the stops of all wires
        self.tips = points.take(ends, axis=0) / scale
        self.marked = np.concatenate([_are_marks(w, t) for w, t in zip(wires, stops, strict=True)])[ends]
        lengths = norms(self.tips[:, 1] - self.tips[:, 0])
        reached = lengths.cumsum() + APART * self.wire
        self.along = np.column_stack([reached - lengths, reached])
        curved = [w._curve(origin, scale) if w._local.degree > 1 else None for w in wires]
        parameters = np.concatenate(stops)[ends]
        super().__init__(
            curved, self.closed, self.wire, parameters, self.tips, np.concatenate(bulges) / scale, self.along
        )

    @lazy
    def curves(self) -> list[Curve]:
        return [wire._curve(self.origin, self.scale) for wire in self.wires]

    @property
    def spans(self) -> Floats:
        """(w, 2) `along` at each wire's start and end."""
        return self.along[self.outermost, [0, 1]]

    def points_out(self, points: Floats) -> Floats:
        return self.origin + self.scale * points


def _stops(wire: Wire) -> tuple[Floats, Floats]:
    """The parameters between a wire's arcs, and the arcs' bulges."""
    t, curve = wire._breaks, wire._local
    if curve.degree == 1:
        return t, np.zeros(curve.pieces)
    is_curved = np.count_nonzero(wire._coefficients[:, 2:], axis=(1, 2)) > 0
    fractions = np.arange(1, curve.degree // 2) / (curve.degree // 2)  # enough to see each wave of a series
    t = np.union1d(t, (t[:-1, None] + np.diff(t)[:, None] * fractions)[is_curved])
    while True:
        tips = curve.points(t)
        chords = np.diff(tips, axis=0)
        misses = [curve.points(t[:-1] + u * np.diff(t)) - tips[:-1] - u * chords for u in (0.25, 0.5, 0.75)]
        bulges = norms(np.array(misses)).max(axis=0)
        is_coarse = bulges > np.maximum(BULGE * norms(chords), SHORTEST * wire._size)
        finer = np.union1d(t, (t[:-1] + np.diff(t) / 2)[is_coarse])
        if len(finer) == len(t):
            return t, bulges * is_curved[np.searchsorted(wire._breaks, t[:-1], side="right") - 1]
        t = finer


def _are_marks(wire: Wire, t: Floats) -> Flags:
    if wire._local.degree == 1:
        return np.ones(len(t), bool)
    marked = np.isin(t, np.append(wire.corners, wire._joints))
    marked[[0, -1]] = marked[0] or not wire.closed
    return marked
