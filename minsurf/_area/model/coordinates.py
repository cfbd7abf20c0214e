"""The solver's own coordinates: of unit size, and of no more dimensions than the wires use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._arrays import Floats
from ..._checks import EPS
from ..._kernels.pose import Pose
from ..._kernels.stops import solidity
from ..._lazy import lazy
from ..._wire import Wire

SPATIAL = 1e-3  # the determinant of the points' moments over the trace cubed; a ball has 1 / 27
FLAT = 1e-11  # thickness, relative to the size, whose effect on the area is below rounding


@dataclass(frozen=True)
class Coordinates:
    """User's coordinates = origin + scale * (own coordinates @ axes)."""

    origin: Floats
    scale: float
    axes: Floats | None = None  # rows; None if they are the user's own

    @lazy
    def pose(self) -> Pose:
        return Pose(self.origin, self.scale, self.axes)

    def first_axes(self, count: int) -> Coordinates:
        axes = np.eye(len(self.origin)) if self.axes is None else self.axes
        return Coordinates(self.origin, self.scale, axes[:count])

    def directions_out(self, vectors: Floats) -> Floats:
        return vectors if self.axes is None else vectors @ self.axes

    def points_out(self, points: Floats) -> Floats:
        return self.origin + self.scale * self.directions_out(points)

    def points_in(self, points: Floats) -> Floats:
        local = (points - self.origin) / self.scale
        return local if self.axes is None else local @ self.axes.T

    def coefficients(self, wire: Wire) -> Floats:
        return self.pose.series_in(wire._coefficients, wire._origin)


def unit_coordinates(wires: Sequence[Wire]) -> Coordinates:
    """The user's axes, with the wires in the unit ball."""
    if len(wires) == 1:
        return Coordinates(wires[0]._origin, wires[0]._size)
    origins = [wire._origin.tolist() for wire in wires]
    origin = [min(along) / 2 + max(along) / 2 for along in zip(*origins, strict=True)]
    reach = max(math.dist(own, origin) + wire._size for own, wire in zip(origins, wires, strict=True))
    return Coordinates(np.array(origin), reach)


def principal_coordinates(wires: Sequence[Wire]) -> tuple[Coordinates, Floats]:
    """The wires' principal axes, and how far they reach along each, with rounding set to 0."""
    unit = unit_coordinates(wires)
    middles = np.concatenate([w._coefficients[:, 0] + (w._origin - unit.origin) for w in wires])
    centre = middles.mean(0)
    terms = [middles - centre, *(w._coefficients[:, 1:].reshape(-1, w.dim) for w in wires)]
    spanning = np.concatenate(terms) / unit.scale
    axes = np.linalg.svd(spanning, full_matrices=False)[2]
    reach = np.abs(spanning @ axes.T).max(0)
    rounding = 4 * EPS * np.abs(unit.origin).max() / unit.scale
    reach[2:][reach[2:] <= FLAT + rounding] = 0
    centre -= (centre @ axes[reach > 0].T) @ axes[reach > 0]
    return Coordinates(unit.origin + centre, unit.scale, axes), reach


def is_clearly_spatial(wires: Sequence[Wire]) -> bool:
    """A quick test, which spares most wires in three dimensions their principal axes."""
    if wires[0].dim != 3:
        return False
    return solidity([w._local for w in wires], [w._origin for w in wires], wires[0]._size) > SPATIAL


def is_planar(wires: Sequence[Wire]) -> bool:
    return not principal_coordinates(wires)[1][2:].any()
