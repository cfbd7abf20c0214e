"""Wires at unit size, cut into arcs that are nearly straight."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._kernels.curve import Curve
from .._wire import Wire
from .._wire.series import norms

BULGE = 0.01  # of its chord, by which an arc may leave it. So it turns by about 5 degrees
SHORTEST = 1e-7  # chord that is still halved; where a wire's speed vanishes, halving would never end
PROJECTIONS = 4  # steps of Newton's method, which square an error of BULGE down to rounding
APART = 10.0  # added to `along` between wires, which is more than any distance that is compared with it


@dataclass(frozen=True)
class Arcs:
    """Numbered wire after wire, and in order along each. User's coordinates = origin + scale * own."""

    curves: list[Curve]
    origin: Floats
    scale: float  # the longest side of the box round the wires
    wire: Indices  # (n,)
    parameters: Floats  # (n, 2)
    tips: Floats  # (n, 2, d)
    bulges: Floats  # (n,) about the farthest that each is from its chord; 0 if it is straight
    marked: Flags  # (n, 2) whether a tip is an end, a corner, a joint or a polygon's vertex
    along: Floats  # (n, 2) the length of all chords up to each tip

    @classmethod
    def of(cls, wires: Sequence[Wire]) -> Arcs:
        stops, bulges = zip(*map(_stops, wires), strict=True)
        origin = wires[0]._origin
        paths = [w._local.points(t) + (w._origin - origin) for w, t in zip(wires, stops, strict=True)]
        scale = float(np.ptp(np.concatenate(paths), axis=0).max())
        tips = _pairs(paths) / scale
        wire = np.repeat(np.arange(len(wires), dtype=np.int32), [len(t) - 1 for t in stops])
        lengths = norms(tips[:, 1] - tips[:, 0])
        reached = np.cumsum(lengths) + APART * wire
        return cls(
            [w._curve(origin, scale) for w in wires],
            origin,
            scale,
            wire,
            _pairs(stops),
            tips,
            np.concatenate(bulges) / scale,
            _pairs([_are_marks(w, t) for w, t in zip(wires, stops, strict=True)]),
            np.column_stack([reached - lengths, reached]),
        )

    @property
    def closed(self) -> Flags:
        """For each wire."""
        return np.array([curve.closed for curve in self.curves])

    @property
    def outermost(self) -> Indices:
        """(w, 2) each wire's first and last arc."""
        limits = np.searchsorted(self.wire, np.arange(len(self.curves) + 1)).astype(np.int32)
        return np.column_stack([limits[:-1], limits[1:] - 1])

    @property
    def spans(self) -> Floats:
        """(w, 2) `along` at each wire's start and end."""
        return self.along[self.outermost, [0, 1]]

    def points_out(self, points: Floats) -> Floats:
        return self.origin + self.scale * points

    def parameters_at(self, arc: Indices, fractions: Floats) -> Floats:
        return _between(self.parameters[arc], fractions)

    def along_at(self, arc: Indices, fractions: Floats) -> Floats:
        return _between(self.along[arc], fractions)

    def is_end(self, arc: Indices, fractions: Floats) -> Flags:
        """Whether these places are ends of open wires."""
        wire = self.wire[arc]
        first, last = self.outermost[wire].T
        return ~self.closed[wire] & (((arc == first) & (fractions == 0)) | ((arc == last) & (fractions == 1)))

    def points(self, arc: Indices, fractions: Floats) -> Floats:
        tails, heads = self.tips[arc, 0], self.tips[arc, 1]
        points = tails + fractions[:, None] * (heads - tails)
        for curve, rows in self._curved(arc):
            points[rows] = curve.points(self.parameters_at(arc[rows], fractions[rows]))
        return points

    def tangents(self, arc: Indices, fractions: Floats) -> Floats:
        """The derivatives of `points` by the fractions."""
        tangents = self.tips[arc, 1] - self.tips[arc, 0]
        for curve, rows in self._curved(arc):
            inside = np.clip(fractions[rows], SHORTEST, 1 - SHORTEST)  # a tip may be a corner
            widths = np.diff(self.parameters[arc[rows]])
            tangents[rows] = widths * curve.points(self.parameters_at(arc[rows], inside), 1)
        return tangents

    def project(self, points: Floats, arc: Indices) -> tuple[Floats, Floats]:
        """The fraction of each arc that is nearest to its point, and the offset from there to the point."""
        tails, heads = self.tips[arc, 0], self.tips[arc, 1]
        fractions = np.clip(share(points - tails, heads - tails), 0, 1)
        for _ in range(PROJECTIONS if self.bulges[arc].any() else 0):
            steps = share(points - self.points(arc, fractions), self.tangents(arc, fractions))
            fractions = np.clip(fractions + steps, 0, 1)
        return fractions, points - self.points(arc, fractions)

    def _curved(self, arc: Indices) -> list[tuple[Curve, np.ndarray]]:
        """Each wire that has curved arcs among these, with their rows."""
        rows = np.flatnonzero(self.bulges[arc])
        if not len(rows):
            return []
        rows = rows[np.argsort(arc[rows])]
        groups = np.split(rows, np.flatnonzero(np.diff(self.wire[arc[rows]])) + 1)
        return [(self.curves[self.wire[arc[group[0]]]], group) for group in groups]


def dots(a: Floats, b: Floats) -> Floats:
    return np.einsum("ij,ij->i", a, b)


def share(vectors: Floats, directions: Floats) -> Floats:
    """The multiple of each direction that is nearest to its vector."""
    return dots(vectors, directions) / (dots(directions, directions) + 1e-300)


def _between(limits: Floats, fractions: Floats) -> Floats:
    """Exact at the fractions 0 and 1."""
    return (1 - fractions) * limits[:, 0] + fractions * limits[:, 1]


def _pairs(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Each value with the next of the same wire."""
    tails = np.concatenate([values[:-1] for values in rows])
    heads = np.concatenate([values[1:] for values in rows])
    return np.stack([tails, heads], axis=1)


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
