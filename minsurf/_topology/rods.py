"""The wires at unit size, as rods between nodes. A closed wire is a rod from a node to itself."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._errors import InputError
from .._frame import MOST_RODS
from .._kernels.centring import add_moments, farthest
from .._kernels.curve import Curve
from .._lazy import lazy
from .._wire import Wire
from .._wire.crossings import distance_to_segment

TIE = 1e-9  # lengths that differ by less are equal, so that rounding does not choose between them


@dataclass(frozen=True)
class Rods:
    """User's coordinates = origin + scale * own coordinates, in which the rods just fit the unit ball."""

    curves: list[Curve]
    marks: list[Floats]  # each rod's rising parameters at its start, its corners and its end
    nodes: Indices  # (r, 2) at those ends
    origin: Floats
    scale: float

    @classmethod
    def of(cls, wires: Sequence[Wire], nodes: Indices | None = None) -> Rods:
        """Closed wires; or with `nodes` (r, 2), wires that start and end at those.

        A closed wire is made to start at a point that its shape decides.
        """
        if len(wires) > MOST_RODS:
            raise InputError(
                f"the search for a topology takes at most {MOST_RODS:,} wires, not {len(wires):,}"
            )
        origin, scale, starts = unit_ball(wires)
        if nodes is None:
            nodes = np.repeat(np.arange(len(wires), dtype=np.int32), 2).reshape(-1, 2)
        else:
            nodes = np.ascontiguousarray(nodes, np.int32)
            starts = [wire.interval[0] for wire in wires]
        marks = [_marks(wire, start) for wire, start in zip(wires, starts, strict=True)]
        return cls([wire._curve(origin, scale) for wire in wires], marks, nodes, origin, scale)

    def points_out(self, points: Floats) -> Floats:
        return self.origin + self.scale * points


@dataclass(frozen=True)
class Polylines:
    """The rods, cut into segments. These are numbered rod after rod, and in order along each."""

    rods: Rods
    rod: Indices  # (k,)
    parameters: Floats  # (k, 2)

    @classmethod
    def through(cls, rods: Rods, stops: Sequence[Floats]) -> Polylines:
        rod = np.repeat(np.arange(len(stops), dtype=np.int32), [len(t) - 1 for t in stops])
        return cls(rods, rod, np.concatenate([np.column_stack([t[:-1], t[1:]]) for t in stops]))

    @lazy
    def first(self) -> Indices:
        """(r + 1,) where each rod's segments start."""
        return np.searchsorted(self.rod, np.arange(len(self.rods.curves) + 1)).astype(np.int32)

    @lazy
    def ends(self) -> Floats:
        """(k, 2, 3)"""
        return self._points(self.parameters).reshape(-1, 2, 3)

    @lazy
    def middles(self) -> Floats:
        """(k, 3) on the rods, half way between the ends' parameters."""
        return self._points(self.parameters.mean(1))

    @lazy
    def lengths(self) -> Floats:
        return np.linalg.norm(self.ends[:, 1] - self.ends[:, 0], axis=1)

    @property
    def sags(self) -> Floats:
        """About how far each segment is from its rod, if no corner lies between its ends."""
        return distance_to_segment(self.middles, self.ends[:, 0], self.ends[:, 1])

    def divided(self, parts: np.ndarray) -> Polylines:
        """With each segment cut into that many equal steps of the parameter."""
        source = np.repeat(np.arange(len(parts)), parts)
        step = np.arange(len(source)) - (np.cumsum(parts) - parts)[source]
        fractions = np.column_stack([step, step + 1]) / parts[source, None]
        parameters = (1 - fractions) * self.parameters[source, :1] + fractions * self.parameters[source, 1:]
        return replace(self, rod=self.rod[source], parameters=parameters)

    def split(self, chosen: Flags, fractions: Floats) -> Polylines:
        """With the `chosen` segments cut in two, at those fractions of the parameter."""
        source = np.repeat(np.arange(len(chosen)), 1 + chosen)
        cuts = (self.parameters[:, 0] + fractions * np.diff(self.parameters)[:, 0])[chosen]
        second = np.cumsum(1 + chosen)[chosen] - 1
        parameters = self.parameters[source]
        parameters[second - 1, 1] = cuts
        parameters[second, 0] = cuts
        return replace(self, rod=self.rod[source], parameters=parameters)

    def _points(self, parameters: Floats) -> Floats:
        spans = zip(self.rods.curves, self.first[:-1], self.first[1:], strict=True)
        return np.concatenate([curve.points(parameters[low:high].ravel()) for curve, low, high in spans])


def first_greatest(values: Floats) -> int:
    return int((values >= values.max() - TIE).argmax())


@cache
def _gauss(count: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(count)


def _rule(wire: Wire) -> tuple[Floats, Floats]:
    """For each of its pieces."""
    return _gauss(3 * wire._local.degree - 2)


def unit_ball(wires: Sequence[Wire]) -> tuple[Floats, float, list[float]]:
    """The wires' centroid, how far they reach from it, and the parameter at which each is farthest."""
    totals = np.zeros(4)
    for wire in wires:
        add_moments(wire._local, wire._origin - wires[0]._origin, *_rule(wire), totals)
    centre = wires[0]._origin + totals[:3] / totals[3]
    found = [_farthest(wire, centre) for wire in wires]
    return centre, max(distance for _, distance in found), [t for t, _ in found]


def _farthest(wire: Wire, centre: Floats) -> tuple[float, float]:
    """The parameter of the wire's farthest point from `centre`, and its distance."""
    curve, t, local = wire._local, wire._breaks, centre - wire._origin
    if curve.degree > 1:
        t = np.union1d(t, t[:-1, None] + np.diff(t)[:, None] / 2 * (_rule(wire)[0] + 1))
        guess = farthest(curve, t, local, TIE * wire._size)[0]
        t = np.array([_summit(wire._curve(centre, wire._size), guess, np.diff(t).max())])
    return farthest(curve, t, local, TIE * wire._size)


def _summit(curve: Curve, guess: float, reach: float) -> float:
    """Where, within `reach` of the guess, the distance from the origin stops rising."""
    for _ in range(9):  # each narrows the range 64-fold
        t = guess + reach * np.linspace(-1, 1, 65)
        rising = (curve.points(t) * curve.points(t, 1)).sum(1) > 0
        tops = np.flatnonzero(rising[:-1] & ~rising[1:])
        if not len(tops):
            break
        reach /= 64
        guess = t[tops[np.abs(tops - 31.5).argmin()]] + reach
    return guess


def _marks(wire: Wire, start: float) -> Floats:
    period = wire.interval[1] - wire.interval[0]
    ahead = np.sort((wire.corners - start) % period)
    ahead = ahead[(ahead > TIE * period) & (ahead < (1 - TIE) * period)]
    return start + np.concatenate([[0], ahead, [period]])
