"""New shapes from old: a part, the reverse, one with its ends moved, and several joined."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._checks import EPS
from .._kernels.chebyshev import close_gaps
from .._kernels.curve import Curve
from . import series
from .series import Shape

SLIVER = 1e-12  # relative to the interval; a cut this close to a break or a corner is taken to be on it


def part(shape: Shape, t0: float, t1: float) -> Shape:
    """The open stretch from t0 to t1, with the same parameter. It may run past a closed wire's end."""
    breaks, coefficients = shape.breaks, shape.coefficients
    period = breaks[-1] - breaks[0]
    if shape.closed and t1 <= t0:
        t1 += period
    laps = (np.floor((t0 - breaks[0]) / period) + np.arange(2)) * period if shape.closed else np.zeros(1)

    def within(t: Floats) -> Floats:
        t = (laps[:, None] + t).ravel()
        return t[(t > t0 + SLIVER * period) & (t < t1 - SLIVER * period)]

    curve = Curve(breaks, coefficients, shape.closed)
    cut = np.concatenate([[t0], np.unique(within(breaks[:-1])), [t1]])
    middles = breaks[0] + ((cut[1:] + cut[:-1]) / 2 - breaks[0]) % period
    pieces = coefficients[np.searchsorted(breaks[1:-1], middles, side="right")]
    outer = [0, len(pieces) - 1]
    used = np.logical_or.accumulate(pieces[outer].any(axis=2)[:, ::-1], axis=1)[:, ::-1]
    used[:, 0] = True  # a straight piece stays exactly straight
    pieces[outer] = (
        series.resample(curve.points, cut[outer], cut[1:][outer], pieces.shape[1]) * used[..., None]
    )
    corners, joints = within(shape.corners), within(shape.joints)
    return shape._replace(breaks=cut, coefficients=pieces, closed=False, corners=corners, joints=joints)


def reverse(shape: Shape) -> Shape:
    start, end = shape.breaks[0], shape.breaks[-1]
    breaks, coefficients = series.without_empty_pieces(
        *series.reversed_pieces(shape.breaks, shape.coefficients)
    )
    corners, joints = (
        np.sort(np.where(t == start, start, start + end - t)) if len(t) else t
        for t in (shape.corners, shape.joints)
    )
    return shape._replace(breaks=breaks, coefficients=coefficients, corners=corners, joints=joints)


def with_ends_moved(shape: Shape, first: Floats, last: Floats) -> Shape:
    """An open shape with these shifts of its ends, which fade evenly to nothing at the nearest corners."""
    t = shape.breaks
    marks = np.concatenate([t[:1], shape.corners, t[-1:]])
    shifts = np.outer(np.interp(t, marks[:2], [1, 0]), first) + np.outer(
        np.interp(t, marks[-2:], [0, 1]), last
    )
    coefficients = shape.coefficients.copy()
    series.move_ends(coefficients, shifts[:-1], shifts[1:])
    return shape._replace(coefficients=coefficients)


def concatenate(shapes: Sequence[Shape], lengths: Sequence[float], closed: bool) -> Shape:
    """Shapes that follow one another, each with its length's share of (0, 2π), welded where they meet."""
    counts = np.array([len(shape.coefficients) for shape in shapes])
    firsts = np.cumsum(counts) - counts
    stops = np.append(0, np.cumsum(lengths))
    stops = 2 * np.pi * (stops / stops[-1])
    origins = np.array([shape.origin for shape in shapes])
    origin = (origins.min(axis=0) + origins.max(axis=0)) / 2

    terms = max(shape.coefficients.shape[1] for shape in shapes)
    coefficients = np.zeros((counts.sum(), terms, len(origin)))
    breaks: list[Floats] = []
    corners: list[Floats] = []
    joints: list[Floats] = []
    for shape, first, low, high in zip(shapes, firsts.tolist(), stops[:-1], stops[1:], strict=True):
        coefficients[first : first + len(shape.coefficients), : shape.coefficients.shape[1]] = (
            shape.coefficients
        )
        start, rate = shape.breaks[0], (high - low) / (shape.breaks[-1] - shape.breaks[0])
        for gathered, t in ((breaks, shape.breaks[:-1]), (corners, shape.corners), (joints, shape.joints)):
            if len(t):
                gathered.append(low + rate * (t - start))
    coefficients[:, 0] += np.repeat(origins - origin, counts, axis=0)
    rounding = max(max(shape.rounding for shape in shapes), EPS * float(np.abs(origins).max()))

    seams = slice(0 if closed else 1, None)
    after, before = firsts[seams], firsts[seams] - 1
    if len(after):
        pairs = coefficients[np.stack([before, after], axis=1).ravel()]
        tangents, doubt = series.end_tangents(pairs, rounding)
        bends = series.norms(tangents[1::2, 0] - tangents[::2, 1])
        sharp = bends > series.LEAST_TURN + doubt[1::2, 0] + doubt[::2, 1]
        corners.append(stops[:-1][seams][sharp])
        joints.append(stops[:-1][seams][~sharp])
        _weld(coefficients, before, after)
    t, coefficients = series.without_empty_pieces(np.concatenate([*breaks, stops[-1:]]), coefficients)
    marks = (np.unique(np.concatenate([series.NONE, *found])) for found in (corners, joints))
    return Shape(origin, t, coefficients, closed, next(marks), next(marks), rounding)


def _weld(coefficients: Floats, before: np.ndarray, after: np.ndarray) -> None:
    """Close the gaps in place. The longer piece moves more, so that a short one keeps its direction."""
    first, last = series.ends(coefficients)
    reach = series.norms(coefficients[:, 1:]).sum(axis=1) + 1e-300
    gaps = np.zeros_like(first)
    gaps[after] = first[after] - last[before]
    close_gaps(coefficients, gaps, reach / (reach + np.roll(reach, 1)))
