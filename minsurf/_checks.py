"""Checks on the numbers that users pass in, and the limits on their size."""

from typing import Any

import numpy as np

from ._arrays import Floats, Indices
from ._errors import InputError
from ._kernels.chebyshev import width
from ._kernels.finite import is_finite

MAX_DIM = 64
MAX_POINTS = 1_000_000
MAX_MESH_NODES = 4_000_000
# Beyond these sizes, the products of four coordinates that areas need leave the range of a float.
SMALLEST, LARGEST = 1e-70, 1e70
EPS = float(np.finfo(float).eps)


def place(point: Any) -> str:
    """A position as messages give it."""
    return "(" + ", ".join(f"{x + 0.0:.9g}" for x in point) + ")"


def counted(count: int, noun: str) -> str:
    """A number of things as messages give it."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def real_array(values: Any, name: str) -> Floats:
    """A new float64 array of finite numbers."""
    try:
        given = np.asarray(values)
        array = None if given.dtype.kind == "c" else np.array(given, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, in rows of equal length ({error})") from None
    if array is None:
        raise InputError(f"{name} must be real, not complex: give real and imaginary parts as coordinates")
    if isinstance(values, np.ndarray) and np.ma.is_masked(values):
        array[np.ma.getmaskarray(values)] = np.nan
    if not is_finite(array):
        where = f" at index {np.argwhere(~np.isfinite(array))[0, 0]}" if array.ndim else ""
        raise InputError(f"{name} must be finite, but there is a NaN or an infinity{where}")
    return array


def positive_number(value: Any, name: str) -> float:
    if type(value) in (int, float) and 0 < value < LARGEST:
        return float(value)
    number = real_array(value, name)
    if number.ndim or number <= 0:
        raise InputError(f"{name} must be one positive number, not {number.tolist()}")
    return float(number)


def check_dimension(dim: int, name: str) -> None:
    if not 2 <= dim <= MAX_DIM:
        raise InputError(f"{name} must have between 2 and {MAX_DIM} coordinates, not {dim}")


def check_size(size: float) -> None:
    if size == 0:
        raise InputError("the wire is a single point, so it bounds no area")
    if not SMALLEST <= size <= LARGEST:
        raise InputError(f"the wire's size, {size:.3g}, must be between {SMALLEST:g} and {LARGEST:g}")


def check_not_straight(points: Floats, rounding: float) -> None:
    """Refuse a closed wire whose points all lie on one line."""
    check_width(width(points), rounding)


def check_width(across: float, rounding: float) -> None:
    if across <= 8 * rounding:
        raise InputError("the wire's points all lie on one line, so it bounds no area")


def triangle_mesh(points: Any, faces: Any, name: str) -> tuple[Floats, Indices]:
    """New arrays of finite nodes, and of triangles that each have three different ones."""
    points = real_array(points, f"the nodes of {name}")
    corners = real_array(faces, f"the triangles of {name}")
    if points.ndim != 2 or corners.ndim != 2 or corners.shape[1] != 3 or not len(corners):
        raise InputError(
            f"{name} must be nodes of shape (n, d) and triangles of shape (m, 3),"
            f" not {points.shape} and {corners.shape}"
        )
    if len(points) > MAX_MESH_NODES:
        raise InputError(f"{name} may have at most {MAX_MESH_NODES:,} nodes, not {len(points):,}")
    wrong = ((corners != corners.round()) | (corners < 0) | (corners >= len(points))).any(axis=1)
    wrong |= (corners == np.roll(corners, 1, axis=1)).any(axis=1)
    if wrong.any():
        raise InputError(
            f"triangle {wrong.argmax()} of {name} is {place(corners[wrong.argmax()])},"
            f" not three different indices from 0 to {len(points) - 1}"
        )
    return points, corners.astype(np.int32)
