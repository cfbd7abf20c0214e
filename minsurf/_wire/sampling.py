"""Calls a user's function, however it was written, and checks what comes back."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Floats
from .._checks import MAX_DIM, check_dimension
from .._errors import InputError
from .._kernels.finite import is_finite

# A function of one number can take an array and be wrong, say by normalising the whole of it. One
# value is therefore computed both ways; they may differ by this much, which allows for float32.
AGREEMENT = 1e-5


def _real(values: Any) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind == "c":
        raise InputError(
            "the wire's function gives complex values: return real and imaginary parts as coordinates"
        )
    return array.astype(float, copy=False)


class Sampler:
    """Maps an array of parameters to finite points. The first call must have over MAX_DIM of them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.vectorised: bool | None = None
        self.in_rows: bool | None = None

    def __call__(self, t: Floats) -> Floats:
        points = np.ascontiguousarray(self.unchecked(t.ravel()))
        if not is_finite(points):
            bad = t.ravel()[~np.isfinite(points).all(axis=1)][0]
            raise InputError(f"the wire's function gives NaN or infinity at t = {bad:.9g}")
        return points.reshape(*t.shape, -1)

    def unchecked(self, t: Floats) -> Floats:
        with np.errstate(all="ignore"):
            if self.vectorised is not False:
                try:
                    points = self._all_at_once(t)
                except Exception:  # any failure may only mean that the function takes one number
                    if self.vectorised:
                        return self._one_by_one(t)
                else:
                    self.vectorised = self.vectorised or self._agrees(t, points)
                    if self.vectorised:
                        return points
            self.vectorised = False
            return self._one_by_one(t)

    def _all_at_once(self, t: Floats) -> Floats:
        values = self.function(t.copy())
        if self.in_rows is None:
            self.in_rows = len(values) > MAX_DIM
        if self.in_rows:
            points = _real(values).reshape(len(t), len(values[0]))
        else:
            points = np.empty((len(t), len(values)))
            for axis, column in enumerate(values):
                points[:, axis] = _real(column)
        check_dimension(points.shape[1], "the wire's function")
        return points

    def _agrees(self, t: Floats, points: Floats) -> bool:
        probe = len(t) * 3 // 7
        try:
            alone = _real(self.function(t[probe])).reshape(points.shape[1])
        except Exception:  # it takes arrays only
            return True
        change = math.dist(alone.tolist(), points[probe].tolist())
        return change == 0 or not change > AGREEMENT * np.abs(points).max()

    def _one_by_one(self, t: Floats) -> Floats:
        rows = []
        for value in t.tolist():
            try:
                rows.append(np.array(self.function(value)).ravel())
            except Exception as error:
                self._blame(t, value, error)
        try:
            points = _real(rows)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError("the wire's function must return the same count of numbers each time") from None
        check_dimension(points.shape[1], "the wire's function")
        return points

    def _blame(self, t: Floats, value: float, error: Exception) -> None:
        """Report a failure on one number, unless the function takes arrays and has a plainer fault."""
        try:
            self._all_at_once(t)
        except InputError:
            raise
        except Exception as other:
            both = "" if str(other) == str(error) else f"; on an array: {other}"
            raise InputError(
                f"the wire's function failed at t = {value:.9g}: {type(error).__name__}: {error}{both}"
            ) from error
        raise InputError(f"the wire's function failed at t = {value:.9g}: {error}") from error
