"""What the solvers ask of a support."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from .._arrays import Floats
from .._checks import check_dimension, real_array
from .._errors import InputError
from .._kernels.surfaces import CalledSurface, Surface
from .._lazy import lazy

LEAST_ANGLE = 10.0  # degrees from lying flat, below which a film and its support are too hard to tell apart


class Support(ABC):
    """The zero set of a level function. Every method takes (n, d) points."""

    _angle = 90.0  # degrees, through the fluid
    _dim: int | None = None  # None if any dimension will do
    _outline: Floats | None = None  # a plate's corners, in order
    _sides: tuple[Floats, Floats] | None = None  # (A, b): A x <= b on the plate; side i follows corner i

    @abstractmethod
    def _distance(self, points: Floats) -> Floats:
        """The signed distance, exact at least to first order. It ignores a plate's outline."""

    @abstractmethod
    def _normals(self, points: Floats) -> Floats:
        """The level function's unit gradient."""

    @abstractmethod
    def _curvature(self, points: Floats) -> Floats:
        """The level function's Hessian over the length of its gradient, (n, d, d)."""

    @abstractmethod
    def _project(self, points: Floats) -> Floats:
        """The points moved onto the support."""

    @abstractmethod
    def _in_frame(self, origin: Floats, scale: float) -> Support:
        """The same support in the coordinates (x - origin) / scale."""

    @property
    def _surface(self) -> Surface:
        """The support as kernels take it."""
        return CalledSurface(self)


class CompiledSupport(Support):
    """One whose geometry is in a kernel."""

    @abstractmethod
    def _compiled(self) -> Surface: ...

    @lazy
    def _surface(self) -> Surface:
        return self._compiled()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_surface"}

    def _copy(self) -> Self:
        """Without the kernel, so that it may be changed."""
        other = object.__new__(type(self))
        vars(other).update(vars(self))
        vars(other).pop("_surface", None)
        return other

    def _distance(self, points: Floats) -> Floats:
        return self._surface.distance(np.ascontiguousarray(points, float))

    def _normals(self, points: Floats) -> Floats:
        return self._surface.normals(np.ascontiguousarray(points, float))

    def _curvature(self, points: Floats) -> Floats:
        return self._surface.curvature(np.ascontiguousarray(points, float))

    def _project(self, points: Floats) -> Floats:
        return self._surface.project(np.ascontiguousarray(points, float))


def checked_angle(value: Any) -> float:
    if type(value) in (int, float) and LEAST_ANGLE <= value <= 180 - LEAST_ANGLE:
        return float(value)
    angle = real_array(value, "the contact angle")
    if angle.ndim or not LEAST_ANGLE <= angle <= 180 - LEAST_ANGLE:
        raise InputError(
            f"the contact angle must be from {LEAST_ANGLE:g} to {180 - LEAST_ANGLE:g} degrees, "
            f"not {angle.tolist()}"
        )
    return float(angle)


def check_right_angle(support: Support) -> None:
    if support._angle != 90:
        raise InputError(
            f"a contact angle of {support._angle:g} degrees needs a fluid to be measured through; "
            "a bare film meets its support at 90"
        )


def angle_text(support: Support) -> str:
    return "" if support._angle == 90 else f", angle={support._angle:g}"


def checked_point(values: Any, name: str) -> Floats:
    point = real_array(values, name)
    if point.ndim != 1:
        raise InputError(f"{name} must be one row of coordinates, not an array of shape {point.shape}")
    check_dimension(len(point), name)
    return point


def checked_direction(values: Any, name: str, dim: int) -> Floats:
    direction = checked_point(values, name)
    if len(direction) != dim:
        raise InputError(f"{name} has {len(direction)} coordinates, but its point has {dim}")
    if not (largest := max(map(abs, direction.tolist()))):
        raise InputError(f"{name} must not be zero")
    direction /= largest
    return direction / math.hypot(*direction.tolist())
