"""Fits a function to its rounding error with Chebyshev series, and finds its corners on the way."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arrays import Floats
from .._checks import EPS, MAX_POINTS, check_size, check_width, place, real_array
from .._errors import InputError
from .._kernels import chebyshev
from .._kernels.curve import Curve
from .._kernels.fits import END_SLACK, NARROWEST, TAIL, TERMS, Fit
from .._kernels.stops import repeat_distances
from . import series, singularities
from .sampling import Sampler
from .series import NONE, Shape, norms

FULL_TURN = (0.0, 2 * np.pi)
FIRST_PIECES = 12  # enough for most smooth wires in one call, with samples at most 0.4% of the wire apart
NUDGE = 4  # ends are sampled this many ulps inside a piece, which keeps a jump out of both neighbours
MAX_GAP = 1e-6  # relative to the wire's size; smaller gaps are constants typed with few digits
MAX_NOISE = 1e-3  # relative to the wire's size
MAX_PIECES = MAX_POINTS // 20
MAX_ROUNDS = 60

_NODES, _TRANSFORM = series.interpolation(TERMS)[0], series.interpolation(TERMS)[1].T.copy()
_FRACTIONS = np.concatenate([[0], _NODES, [1]])
_EVEN = np.arange(FIRST_PIECES + 1) / FIRST_PIECES
_REPEATS = (2, 3, 5, 7)  # a wire that is traced up to ten times repeats after its period over one of these


def fit_function(function: Callable[..., Any], interval: Any, closed: bool, corners: Any) -> Shape:
    if not callable(function):
        raise InputError(f"expected a function of the wire's parameter, not {type(function).__name__}")
    start, end = _checked_interval(interval)
    declared = _checked_corners(corners, start, end, closed)
    sample, ulp = Sampler(function), math.ulp(max(abs(start), abs(end)))

    breaks = start + (end - start) * _EVEN
    breaks[-1] = end
    fit = _fit(sample, _with_breaks(breaks, declared), ulp, 0.0)
    scatter, singular = 0.0, declared
    if fit.has_failed:
        scatter = 4 * singularities.noise_level(sample, start, end)
        if scatter > MAX_NOISE * fit.size:
            raise InputError(f"the wire's function is too rough to follow: it scatters by {scatter / 4:.2g}")
        bulk = float(np.quantile(np.abs(fit.points - np.median(fit.points, axis=(0, 1))).max(axis=2), 0.9))
        fit, singular = _subdivide(sample, fit.breaks, declared, ulp, scatter)
        _check_bounded(fit, bulk)

    if turning_back := fit.reversals():
        t, at = fit.t[:, 1:-1].ravel(), np.array(turning_back)
        cusps = singularities.cusps(
            Curve(fit.breaks, fit.coefficients, closed), t[at - 1], t[at + 1], fit.size
        )
        cusps = _apart(cusps, np.append(singular, (start, end)), 1e-7 * (end - start))
        fit = _fit(sample, _with_breaks(fit.breaks, cusps, reach=1e-4, keep=singular), ulp, scatter)

    rounding = scatter + EPS * (fit.offset + 4 * fit.size)
    fit.compare_ends(closed)
    found = joints = NONE
    if len(singular) or fit.has_rough or fit.has_narrow:
        found, joints = _corners_and_joints(fit, closed, singular)
        found, joints = np.union1d(found, declared), np.setdiff1d(joints, declared)
    _weld(sample, fit, closed, rounding)
    if closed:
        check_width(fit.width, rounding)
        _check_traced_once(Curve(fit.breaks, fit.coefficients, closed), 1e-9 * fit.size + 16 * rounding)
    return Shape(fit.origin, fit.breaks, fit.coefficients, closed, found, joints, rounding)


def _checked_interval(interval: Any) -> tuple[float, float]:
    limits = FULL_TURN if interval is FULL_TURN else real_array(interval, "interval").ravel().tolist()
    if len(limits) != 2 or not limits[0] < limits[1]:
        raise InputError(f"interval must be (start, end) with start < end, not {interval!r}")
    start, end = limits
    if end - start < 1e-9 * max(abs(start), abs(end)):
        raise InputError(f"interval {interval!r} is too short for numbers of that size")
    return start, end


def _checked_corners(corners: Any, start: float, end: float, closed: bool) -> Floats:
    if isinstance(corners, tuple) and not corners:
        return NONE
    t = real_array(corners, "corners").ravel()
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
    t = chebyshev.spread(breaks, _FRACTIONS, NUDGE * ulp)
    fit = Fit(breaks, t, sample(t), _TRANSFORM, ulp, scatter)
    check_size(fit.size if fit.size > 4 * EPS * fit.offset else 0)
    return fit


def _subdivide(
    sample: Sampler, breaks: Floats, singular: Floats, ulp: float, scatter: float
) -> tuple[Fit, Floats]:
    """Cut pieces until all fit: at a singular point, ever closer to one at an end, or else in half."""
    declared = singular
    for _ in range(MAX_ROUNDS):
        fit = _fit(sample, breaks, ulp, scatter)
        if not fit.has_failed:
            return _sharpen_kinks(sample, fit, singular, declared, ulp, scatter)
        if len(breaks) > MAX_PIECES:
            break
        tail, middle = fit.terms[:, -TAIL:].max(axis=1), fit.terms[:, 12:16].max(axis=1)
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
    coefficients, widths = fit.coefficients, np.diff(fit.breaks)
    table = series.end_derivatives(coefficients.shape[1], 1)
    left, right = table[1] @ coefficients[after - 1], table[0] @ coefficients[after]
    kink = 2 * (right[:, 1] / widths[after, None] - left[:, 1] / widths[after - 1, None])
    shift = np.einsum("ij,ij->i", left[:, 0] - right[:, 0], kink) / (norms(kink) ** 2 + 1e-300)
    small = np.abs(shift) < 1e-3 * np.minimum(widths[after], widths[after - 1])
    breaks = fit.breaks.copy()
    breaks[after[small]] += shift[small]
    sharper = _fit(sample, breaks, ulp, scatter)
    return (fit, singular) if sharper.has_failed else (sharper, np.union1d(breaks[after], declared))


def _corners_and_joints(fit: Fit, closed: bool, singular: Floats) -> tuple[Floats, Floats]:
    """The breaks where the tangent jumps, and the others where the wire is not smooth."""
    corner = series.turns(fit.coefficients, fit.noise)
    # The pieces that close in on a singular point are not joints; the point itself is.
    widths = np.diff(fit.breaks)
    tiny = widths < 1e-6 * widths.sum()
    crowded, marked = tiny | np.roll(tiny, 1), np.isin(fit.breaks[:-1], singular)
    marked[0] = corner[0] or tiny[:2].all() or tiny[-2:].all()
    joint = np.where(crowded, marked, fit.rough) & ~corner & fit.coefficients[:, 1:].any(axis=(1, 2))
    corner &= marked | ~crowded
    if not closed:
        corner[0] = joint[0] = False
    return fit.breaks[:-1][corner], fit.breaks[:-1][joint]


def _weld(sample: Sampler, fit: Fit, closed: bool, rounding: float) -> None:
    """Make the pieces meet exactly, in place. Refuse a jump, or a closed wire that does not close."""
    if fit.largest_gap > 32 * rounding or fit.has_narrow:
        gaps = fit.gaps
        first, last = series.ends(fit.coefficients)
        # Beside a root such as t^0.2, the function moves visibly within an ulp. That is not a jump.
        steep = 8 * norms(last - first) * fit.narrow
        slack = END_SLACK * fit.noise + steep
        _check_gaps(fit, first, gaps, MAX_GAP * fit.size + slack + np.roll(slack, 1))
        if closed and not steep[0] + steep[-1]:  # spread over the whole wire, the gap leaves no kink
            spread = (fit.breaks[:, None] - fit.breaks[0]) * (gaps[0] / (fit.breaks[-1] - fit.breaks[0]))
            series.move_ends(fit.coefficients, spread[:-1], spread[1:])
            gaps[0] = 0
        elif not closed:
            moves = sample.unchecked(fit.breaks[[0, -1]]) - fit.origin - [first[0], last[-1]]
            moves[~(norms(moves) < steep[[0, -1]])] = 0
            series.move_ends(fit.coefficients[:1], moves[0], 0)
            series.move_ends(fit.coefficients[-1:], 0, moves[1])
    fit.close_gaps()


def _check_gaps(fit: Fit, first: Floats, gaps: Floats, allowed: Floats) -> None:
    wide = norms(gaps) > allowed
    if wide[1:].any():
        i = 1 + wide[1:].argmax()
        raise InputError(
            f"the wire's function jumps by {norms(gaps[i]):.3g} at t = {fit.breaks[i]:.9g}, "
            f"from {place(fit.origin + first[i] - gaps[i])} to {place(fit.origin + first[i])}"
        )
    if wide[0]:
        raise InputError(
            f"the wire does not close: its ends are {norms(gaps[0]):.3g} apart. "
            "Check the interval, or pass closed=False for an open wire"
        )


def _check_bounded(fit: Fit, bulk: float) -> None:
    """Refuse a pole or a logarithm. `bulk` is the size of most of the wire."""
    if fit.size > 1e9 * bulk > 0 or (norms(fit.coefficients[fit.narrow, 1]) > 0.03 * fit.size).any():
        t = fit.t.ravel()[norms(fit.points - fit.origin).argmax()]
        raise InputError(f"the wire's function runs off to infinity near t = {t:.9g}")


def _check_traced_once(curve: Curve, tolerance: float) -> None:
    changes = repeat_distances(curve, _REPEATS)
    if min(changes) < tolerance:
        period = curve.period / _REPEATS[changes.index(min(changes))]
        raise InputError(
            f"the wire is traced more than once: it repeats after {period:.9g}. Shorten the interval"
        )
