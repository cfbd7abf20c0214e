"""Wires through points, and the way back from loads on such a wire to those points."""

from __future__ import annotations

from operator import length_hint
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import EPS, MAX_DIM, MAX_POINTS, check_not_straight, check_size, real_array
from .._errors import InputError
from .._kernels.polyline import centre, locate, share_loads, straight_sides, tidy
from .._kernels.spline import Spline
from .ordering import trace_curve
from .series import NONE, Shape

MERGE = 1e-12  # relative to the wire's size; points this close are one point computed in two ways
SEAM = 1e-9  # the same for a last point that repeats the first, where more rounding has built up
MAX_COARSENESS = 1e-6  # relative to the size; float32 far from the origin is not trusted to be vaguer


class Source(NamedTuple):
    """How a wire depends on the points that it was made from."""

    given: int  # how many points the user gave
    vertices: Floats  # those that remain, relative to the wire's origin
    copies: Indices  # (2, vertices): the user's point at which the wire arrives, and leaves
    knots: Floats
    closed: bool
    smooth: bool
    sign: float = 1.0  # the knots' parameter is shift + sign * the wire's
    shift: float = 0.0

    def pull_back(self, t: Floats, loads: Floats) -> Floats:
        """The derivative of the loads' work, with each load held at its fraction of its side."""
        side, u = locate(self.knots, t, self.closed, self.sign, self.shift)
        copies = np.ascontiguousarray(self.copies, np.int32)
        if not self.smooth:
            return share_loads(side, u, loads, copies, self.given)
        spline = Spline(np.ascontiguousarray(self.vertices, float), self.closed)
        return spline.pull_back(side, u, loads, copies, self.given)


def through_points(given: Any, closed: bool, smooth: bool) -> tuple[Shape, Source]:
    points = _checked_points(given, closed)
    origin, size, travel = centre(points)
    if size == 0:
        raise InputError(f"the wire needs at least {2 + closed} distinct points, but all are the same")
    check_size(size)

    rounding = EPS * (max(map(abs, origin.tolist())) + 2 * size)
    coarse = rounding
    if getattr(given, "dtype", None) == np.float32:
        coarse = min(rounding * 2.0**29, max(MAX_COARSENESS * size, rounding))
    # The last term keeps the parameters of distinct points apart on a very long wire.
    merge = max(8 * rounding, MERGE * size, 16 * EPS * travel)
    seam = max(merge, 4 * coarse, SEAM * size)
    rows = tidy(points, closed, merge, seam, max(2 * coarse, merge / 2), 2 * rounding)
    vertices = points.take(rows[0], axis=0)
    if len(vertices) < 2 + closed:
        _refuse(points, closed, rounding)

    knots, coefficients = straight_sides(vertices, closed)
    smooth = smooth and len(vertices) > 2
    if smooth:
        coefficients, corners = Spline(vertices, closed).coefficients(), NONE
    else:
        corners = knots[: len(vertices)].compress(rows[3])
    shape = Shape(origin, knots, coefficients, closed, corners, NONE, coarse)
    return shape, Source(len(points), vertices, rows[1:3].copy(), knots, closed, smooth)


def through_cloud(given: Any, closed: bool, smooth: bool) -> tuple[Shape, Source | None]:
    """As `through_points`, for points in any order. The centre line of a thick rim has no source."""
    points = _checked_points(given, closed)
    check_extent(points)
    curve = trace_curve(points, closed)
    if curve.rows is None:
        return through_points(curve.vertices, closed, smooth)[0], None
    if len(curve.rows) < 2 + closed:
        _refuse(curve.vertices, closed, 0.0)
    shape, source = through_points(np.asarray(given)[curve.rows], closed, smooth)
    copies = curve.rows[source.copies].astype(source.copies.dtype)
    return shape, source._replace(given=len(points), copies=copies)


def check_extent(points: Floats) -> None:
    """Refuse points whose distances would leave the range of a float, before any is computed."""
    if size := float((points.max(axis=0) / 2 - points.min(axis=0) / 2).max()):
        check_size(size)


def _checked_points(given: Any, closed: bool) -> Floats:
    if (count := length_hint(given)) > MAX_POINTS:
        raise InputError(f"a wire may have at most {MAX_POINTS:,} points, not {count:,}")
    points = real_array(given, "the wire's points")
    if points.ndim != 2 or not 2 <= points.shape[1] <= MAX_DIM:
        hint = "; transpose them" if points.ndim == 2 and 2 <= len(points) < points.shape[1] else ""
        raise InputError(
            f"the wire's points must have the shape (n, d), one point a row, with d from 2 to {MAX_DIM}, "
            f"not {points.shape}{hint}"
        )
    if len(points) < 2 + closed:
        hint = " (each row is one point)" if len(points) == 2 < points.shape[1] else ""
        raise InputError(f"the wire needs at least {2 + closed} points, not {len(points)}{hint}")
    return points


def _refuse(points: Floats, closed: bool, rounding: float) -> None:
    """Say why too little remains of the points."""
    distinct = len(np.unique(points, axis=0))
    if distinct < 2 + closed:
        raise InputError(f"the wire needs at least {2 + closed} distinct points, not {distinct}")
    if closed:
        check_not_straight(points, rounding + MERGE * float(np.abs(points).max()))
    raise InputError("the wire goes out and back along the same path, so it bounds no area")
