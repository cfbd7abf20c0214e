"""Spheres and cylinders: the points at one distance from a centre or from an axis."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._checks import place, positive_number
from .._kernels.surfaces import RoundSurface
from .base import CompiledSupport, Support, angle_text, checked_angle, checked_direction, checked_point


class _Round(CompiledSupport):
    def __init__(self, center: Floats, axis: Floats, radius: float) -> None:
        self._center = center
        self._axis = axis
        self._radius = radius
        self._dim = len(center)

    def _compiled(self) -> RoundSurface:
        return RoundSurface(self._center, self._axis, self._radius)

    def _in_frame(self, origin: Floats, scale: float) -> Support:
        moved, arm = self._copy(), self._center - origin
        moved._center = (arm - (arm @ self._axis) * self._axis) / scale
        moved._radius = self._radius / scale
        return moved


class Sphere(_Round):
    """A sphere. Of a closed wire that dips in, the part outside is kept."""

    def __init__(self, center: ArrayLike, radius: float, *, angle: float = 90) -> None:
        self._angle = checked_angle(angle)
        point = checked_point(center, "the sphere's center")
        super().__init__(point, np.zeros_like(point), positive_number(radius, "the sphere's radius"))

    def __repr__(self) -> str:
        return f"Sphere({place(self._center)}, {self._radius:.9g}{angle_text(self)})"


class Cylinder(_Round):
    """An endless cylinder round the line through `point` along `axis`.

    Of a closed wire that dips in, the part outside is kept.
    """

    def __init__(self, point: ArrayLike, axis: ArrayLike, radius: float, *, angle: float = 90) -> None:
        self._angle = checked_angle(angle)
        center = checked_point(point, "the cylinder's point")
        direction = checked_direction(axis, "the cylinder's axis", len(center))
        super().__init__(center, direction, positive_number(radius, "the cylinder's radius"))

    def __repr__(self) -> str:
        return f"Cylinder({place(self._center)}, {place(self._axis)}, {self._radius:.9g}{angle_text(self)})"
