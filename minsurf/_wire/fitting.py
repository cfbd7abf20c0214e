"""Fits a function to its rounding error with Chebyshev series, and finds its corners on the way."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arrays import Flags, Floats
from .._checks import EPS, MAX_POINTS, check_not_straight, check_size, place, real_array
from .._errors import InputError
from .._kernels.curve import Curve
from . import series, singularities
from .sampling import Sampler
from .series import NONE, Shape, norms

FIRST_PIECES = 16  # enough for most smooth wires in one call, with samples at most 0.3% of the wire apart
TERMS = 32
TAIL = 5  # a piece fits when this many last terms are noise
END_SLACK = 200  # how many times the noise a piece's end may be off: a kink is located no better
NUDGE = 4  # ends are sampled this many ulps inside a piece, which keeps a jump out of both neighbours
NARROWEST = 1024  # in ulps; a piece this narrow is taken as straight
MAX_GAP = 1e-6  # relative to the wire's size; smaller gaps are constants typed with few digits
MAX_NOISE = 1e-3  # relative to the wire's size
MAX_PIECES = MAX_POINTS // 20
MAX_ROUNDS = 60

_NODES, _TRANSFORM = series.interpolation(TERMS)
_FRACTIONS = np.concatenate([[0], _NODES, [1]])
_ORDERS = np.arange(TERMS, dtype=float)
_EVEN = np.arange(FIRST_PIECES + 1) / FIRST_PIECES
# Three arbitrary places, and the same places a half, a third, a fifth and a seventh of a turn later.
_REPEATS = np.array([0, 1 / 2, 1 / 3, 1 / 5, 1 / 7])[:, None] + [0.0713, 0.2291, 0.4177]


class Fit(NamedTuple):
    breaks: Floats
    t: Floats  # (pieces, TERMS + 2), where the function was sampled
    points: Floats  # relative to `origin`
    origin: Floats
    size: float
    coefficients: Floats
    noise: Floats  # of each piece
    narrow: Flags
    failed: Flags


def fit_function(function: Callable[..., Any], interval: Any, closed: bool, corners: Any) -> Shape:
    if not callable(function):
        raise InputError(f"expected a function of the wire's parameter, not {type(function).__name__}")
    start, end = _checked_interval(interval)
    declared = _checked_corners(corners, start, end, closed)
    sample, ulp = Sampler(function), float(np.spacing(max(abs(start), abs(end))))

    breaks = start + (end - start) * _EVEN
    breaks[-1] = end
    fit = _fit(sample, _with_breaks(breaks, declared), ulp, 0.0)
    scatter, singular = 0.0, declared
    if fit.failed.any():
        scatter = 4 * singularities.noise_level(sample, start, end)
        if scatter > MAX_NOISE * fit.size:
            raise InputError(f"the wire's function is too rough to follow: it scatters by {scatter / 4:.2g}")
        fit, singular = _subdivide(sample, fit.breaks, declared, ulp, scatter)

    coefficients = series.chopped(fit.coefficients, fit.noise)
    curve = Curve(fit.breaks, coefficients, closed)
    inside = fit.points[:, 1:-1].reshape(-1, len(fit.origin))
    cusps = singularities.cusps(curve, fit.t[:, 1:-1].ravel(), inside, fit.size)
    cusps = _apart(cusps, np.append(singular, (start, end)), 1e-7 * (end - start))
    if len(cusps):
        fit = _fit(sample, _with_breaks(fit.breaks, cusps, reach=1e-4, keep=singular), ulp, scatter)
        coefficients = series.chopped(fit.coefficients, fit.noise)

    rounding = scatter + EPS * (float(np.abs(fit.origin).max()) + 4 * fit.size)
    found, joints = _corners_and_joints(fit, coefficients, closed, singular)
    _weld(sample, fit, coefficients, closed, max(MAX_GAP * fit.size, END_SLACK * rounding))
    if closed:
        check_not_straight(inside[::4], rounding)
        _check_traced_once(curve, 1e-9 * fit.size + 16 * rounding)
    if len(declared):
        found, joints = np.union1d(found, declared), np.setdiff1d(joints, declared)
    return Shape(fit.origin, fit.breaks, coefficients, closed, found, joints, rounding)


def _checked_interval(interval: Any) -> tuple[float, float]:
    limits = real_array(interval, "interval")
    if limits.shape != (2,) or not limits[0] < limits[1]:
        raise InputError(f"interval must be (start, end) with start < end, not {interval!r}")
    start, end = limits.tolist()
    if end - start < 1e-9 * max(abs(start), abs(end)):
        raise InputError(f"interval {interval!r} is too short for numbers of that size")
    return start, end


def _checked_corners(corners: Any, start: float, end: float, closed: bool) -> Floats:
    t = real_array(corners, "corners").ravel()
    if not len(t):
        return NONE
    slack = 1e-12 * (end - start)
    outside = t[(t < start - slack) | (t > end + slack)]
    if len(outside):
        raise InputError(f"the corner at t = {outside[0]:g} is outside the interval ({start:g}, {end:g})")
    inner = (t > start + slack) & (t < end - slack)
    t = np.sort(np.where(inner, t, start) if closed else t[inner])
    return t[np.diff(t, prepend=-np.inf) > slack]


def _apart(t: Floats, others: Floats, distance: float | Floats) -> Floats:
    """Those of `t` that are further than `distance` from all the others."""
    if not len(t):
        return t
    fence = np.concatenate([[-np.inf], np.sort(others), [np.inf]])
    after = np.searchsorted(fence, t)
    return t[np.minimum(t - fence[after - 1], fence[after] - t) > distance]


def _with_breaks(breaks: Floats, new: Floats, reach: float = 1 / 16, keep: Floats = NONE) -> Floats:
    """Add breaks, and remove the old ones that would leave a sliver beside them."""
    if not len(new) + len(keep):
        return breaks
    widths = np.diff(breaks)
    old = _apart(breaks[1:-1], new, reach * np.minimum(widths[1:], widths[:-1]))
    return np.unique(np.concatenate([breaks[[0, -1]], old, new, keep]))


def _fit(sample: Sampler, breaks: Floats, ulp: float, scatter: float) -> Fit:
    """Interpolate on every piece, and judge each by its last terms and by its ends."""
    lower, upper = breaks[:-1, None], breaks[1:, None]
    widths = upper - lower
    nudge = np.minimum(NUDGE * ulp, widths / 4)
    t = np.minimum(np.maximum(lower + widths * _FRACTIONS, lower + nudge), upper - nudge)
    points = sample(t)
    origin = points[:, TERMS // 2].sum(axis=0) / len(t)
    points = points - origin
    size = float(np.abs(points).max())
    check_size(size if size > 4 * EPS * np.abs(origin).max() else 0)
    middles = points[:, TERMS // 2, None]
    coefficients = _TRANSFORM @ (points[:, 1:-1] - middles)
    terms = np.abs(coefficients).max(axis=2)
    coefficients[:, :1] += middles

    # Rounding the values costs an ulp of them, and rounding t costs an ulp of it times the speed.
    floor = scatter + EPS * (np.abs(origin).max() + 2 * size)
    noise = floor + terms @ _ORDERS * (2 * ulp) / widths[:, 0]
    outer = points[:, :: TERMS + 1]
    missed = np.abs(series.end_derivatives(TERMS, 0)[:, 0] @ coefficients - outer).max(axis=(1, 2))
    failed = (terms[:, -TAIL:].max(axis=1) > noise) | (missed > END_SLACK * noise)
    narrow = widths[:, 0] <= NARROWEST * ulp
    if narrow.any():
        coefficients[narrow] = 0
        coefficients[narrow, :2] = np.array([[0.5, 0.5], [-0.5, 0.5]]) @ outer[narrow]
        noise[narrow], failed[narrow] = floor, False
    return Fit(breaks, t, points, origin, size, coefficients, noise, narrow, failed)


def _subdivide(
    sample: Sampler, breaks: Floats, singular: Floats, ulp: float, scatter: float
) -> tuple[Fit, Floats]:
    """Cut pieces until all fit: at a singular point, ever closer to one at an end, or else in half."""
    declared = singular
    for _ in range(MAX_ROUNDS):
        fit = _fit(sample, breaks, ulp, scatter)
        if not fit.failed.any():
            return _sharpen_kinks(sample, fit, singular, declared, ulp, scatter)
        if len(breaks) > MAX_PIECES:
            break
        terms = np.abs(fit.coefficients).max(axis=2)
        tail, middle = terms[:, -TAIL:].max(axis=1), terms[:, 12:16].max(axis=1)
        halve = fit.failed & (tail > fit.noise) & (tail < 1e-3 * middle)  # falling as a smooth function's do
        rough = np.flatnonzero(fit.failed & ~halve)
        at, blur, sharp = singularities.zoom(sample, fit.t[rough, 0], fit.t[rough, -1], fit.noise[rough], ulp)
        halve[rough[~sharp]] = True
        rough, at, blur = rough[sharp], at[sharp], blur[sharp]

        left = at - breaks[rough] < breaks[rough + 1] - at
        near, far = breaks[rough + ~left], breaks[rough + left]
        known = np.isin(near, np.append(singular, breaks[[0, -1]]))
        known &= np.abs(at - near) < np.maximum(64 * blur, NARROWEST * ulp)
        offsets = (far - near)[known, None] * 0.25 ** np.arange(1, 27)
        wanted = np.abs(offsets) > np.maximum(blur[known, None], NARROWEST * ulp / 4)
        wanted[:, 0] = True
        graded = (near[known, None] + offsets)[wanted]
        halves = (breaks[:-1] + breaks[1:])[halve] / 2
        new = at[~known]
        new = new[np.diff(new, prepend=-np.inf) > 64 * blur[~known]]  # one point, seen from both sides
        singular = np.union1d(singular, new)
        breaks = _with_breaks(breaks, new, keep=np.concatenate([singular, graded, halves]))
    where = fit.breaks[:-1][fit.failed][0]
    raise InputError(
        f"the wire's function is too rough to follow near t = {where:.9g}; "
        "sample it and use Wire.from_points instead"
    )


def _sharpen_kinks(
    sample: Sampler, fit: Fit, singular: Floats, declared: Floats, ulp: float, scatter: float
) -> tuple[Fit, Floats]:
    """Move each kink that was found to where the polynomials on its two sides meet."""
    after = np.searchsorted(fit.breaks, np.setdiff1d(singular, declared))
    if not len(after):
        return fit, singular
    coefficients, widths = series.chopped(fit.coefficients, fit.noise), np.diff(fit.breaks)
    table = series.end_derivatives(coefficients.shape[1], 1)
    left, right = table[1] @ coefficients[after - 1], table[0] @ coefficients[after]
    kink = 2 * (right[:, 1] / widths[after, None] - left[:, 1] / widths[after - 1, None])
    shift = np.einsum("ij,ij->i", left[:, 0] - right[:, 0], kink) / (norms(kink) ** 2 + 1e-300)
    small = np.abs(shift) < 1e-3 * np.minimum(widths[after], widths[after - 1])
    breaks = fit.breaks.copy()
    breaks[after[small]] += shift[small]
    sharper = _fit(sample, breaks, ulp, scatter)
    return (fit, singular) if sharper.failed.any() else (sharper, np.union1d(breaks[after], declared))


def _corners_and_joints(
    fit: Fit, coefficients: Floats, closed: bool, singular: Floats
) -> tuple[Floats, Floats]:
    """The breaks where the tangent jumps, and the others where the first or second derivative does."""
    count = coefficients.shape[1]
    table = series.end_derivatives(count + 4, 2)[:, 1:]
    scales = (2 / (fit.breaks[1:] - fit.breaks[:-1]))[:, None] ** (1, 2)
    derivatives = table[:, :, :count] @ coefficients[:, None] * scales[:, None, :, None]
    doubt = scales * fit.noise[:, None] * (4 * table[1, :, -1])
    before = np.arange(-1, len(scales) - 1)
    jumps = norms(derivatives[:, 0] - derivatives[before, 1]) > doubt + doubt[before]
    speeds = norms(derivatives[:, 0, 0])
    joint = jumps.any(axis=1) | (speeds < doubt[:, 0]) & ~fit.narrow[before] & ~fit.narrow
    if not len(singular) and not joint.any() and not fit.narrow.any():
        return NONE, NONE
    corner = series.turns(coefficients, fit.noise)
    # The pieces that close in on a singular point are not joints; the point itself is.
    widths = np.diff(fit.breaks)
    crowded = np.minimum(widths, widths[before]) < 1e-6 * widths.sum()
    marked = np.isin(fit.breaks[:-1], singular)
    marked[0] = True
    joint = np.where(crowded, marked, joint) & ~corner
    corner &= marked | ~crowded
    if not closed:
        corner[0] = joint[0] = False
    return fit.breaks[:-1][corner], fit.breaks[:-1][joint]


def _weld(sample: Sampler, fit: Fit, coefficients: Floats, closed: bool, allowed: float) -> None:
    """Make the pieces meet exactly, in place. Refuse a jump, or a closed wire that does not close."""
    first, last = series.ends(coefficients)
    before = np.arange(-1, len(first) - 1)
    gaps = first - last[before]
    if not closed:
        gaps[0] = 0
    # Beside a root such as t^0.2, the function moves visibly within an ulp. That is not a jump.
    steep = norms(last - first) * fit.narrow
    slack = END_SLACK * fit.noise + 8 * steep
    wide = norms(gaps) > allowed + slack + slack[before]
    if wide[1:].any():
        i = 1 + wide[1:].argmax()
        raise InputError(
            f"the wire's function jumps by {norms(gaps[i]):.3g} at t = {fit.breaks[i]:.9g}, "
            f"from {place(fit.origin + last[i - 1])} to {place(fit.origin + first[i])}"
        )
    if wide[0]:
        raise InputError(
            f"the wire does not close: its ends are {norms(gaps[0]):.3g} apart. "
            "Check the interval, or pass closed=False for an open wire"
        )
    if closed and not steep[0] + steep[-1]:  # spread over the whole wire, the gap leaves no kink
        share = (fit.breaks[:, None] - fit.breaks[0]) * (gaps[0] / (fit.breaks[-1] - fit.breaks[0]))
        series.move_ends(coefficients, share[:-1], share[1:])
        gaps[0] = 0
    own = (0.5 + 0.5 * fit.narrow - 0.5 * fit.narrow[before])[:, None]
    at_first, at_last = -own * gaps, np.empty_like(gaps)
    at_last[before] = gaps + at_first
    if not closed and fit.narrow.any():
        exact = sample.unchecked(fit.breaks[[0, -1]]) - fit.origin
        for i, moves, now in ((0, at_first, first), (-1, at_last, last)):
            if norms(exact[i] - now[i]) < 8 * steep[i]:
                moves[i] = exact[i] - now[i]
    series.move_ends(coefficients, at_first, at_last)


def _check_traced_once(curve: Curve, tolerance: float) -> None:
    points = curve.points(curve.start + curve.period * _REPEATS).reshape(len(_REPEATS), -1)
    repeats = np.abs(points[1:] - points[0]).max(axis=1) < tolerance
    if repeats.any():
        period = curve.period / (2, 3, 5, 7)[repeats.argmax()]
        raise InputError(
            f"the wire is traced more than once: it repeats after {period:.9g}. Shorten the interval"
        )
