"""Replaces each corner by an arc of a given radius, tangent to both sides."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._checks import EPS, place
from .._errors import InputError
from .._kernels.chebyshev import chopped
from .._kernels.curve import Curve
from . import series
from .series import NONE, Shape, norms

ARC_TERMS = 20  # fits half a circle to rounding
TOUCHING = 1e-9  # relative to a side; arcs this close to one another meet, and leave no piece between
NEWTON_STEPS = 40


def round_corners(shape: Shape, radius: float, table: tuple[Floats, Floats]) -> Shape:
    """The rounded shape. Its parameter is unchanged away from the arcs; `table` gives lengths."""
    curve = Curve(shape.breaks, shape.coefficients, shape.closed)
    start, end, period = shape.breaks[0], shape.breaks[-1], curve.period
    tangents, _ = series.end_tangents(shape.coefficients, shape.rounding)
    after = np.searchsorted((shape.breaks[1:] + shape.breaks[:-1]) / 2, shape.corners)
    turn = _angle(tangents[after - 1, 1], tangents[after, 0])
    corners, turn = shape.corners[turn > series.LEAST_TURN], turn[turn > series.LEAST_TURN]
    if not len(corners):
        return shape._replace(corners=NONE, joints=np.union1d(shape.joints, shape.corners))
    lower, upper = _tangent_points(shape, curve, corners, turn, radius, table)

    def wrapped(t: Floats) -> Floats:
        return np.where(t < start, t + period, np.where(t >= end, t - period, t)) if shape.closed else t

    def arc_of(t: Floats) -> tuple[np.ndarray, Floats]:
        """The last arc that starts before each t, and the fraction of it that t is at."""
        offset = (t - lower[0]) % period if shape.closed else t - lower[0]
        arc = np.maximum(np.searchsorted(lower - lower[0], offset, side="right") - 1, 0)
        return arc, (offset - (lower - lower[0])[arc]) / (upper - lower)[arc]

    def outside_arcs(t: Floats) -> Floats:
        return t[np.abs(arc_of(t)[1] - 0.5) > 0.5]

    def distinct(t: Floats) -> Floats:
        t = np.sort(t[(t > start + 1e-13 * period) & (t < end - 1e-13 * period)])
        return t[np.diff(t, prepend=start) > 1e-13 * period]

    def rounded(t: Floats) -> Floats:
        points, (arc, u) = curve.points(t), arc_of(t)
        on = (u >= 0) & (u <= 1)
        points[on] = _arc_points(curve, lower, upper, arc[on], u[on])
        return points

    tips = wrapped(np.concatenate([lower, upper]))
    breaks = np.concatenate([[start], distinct(np.append(outside_arcs(shape.breaks), tips)), [end]])
    terms = max(ARC_TERMS, shape.coefficients.shape[1])
    coefficients = series.resample(rounded, breaks[:-1], breaks[1:], terms)
    coefficients = chopped(coefficients, np.full(len(coefficients), 8 * EPS * np.abs(coefficients).max()))
    marks = np.concatenate([outside_arcs(np.append(shape.joints, shape.corners)), tips])
    joints = breaks[np.unique(np.searchsorted((breaks[1:] + breaks[:-1]) / 2, marks) % (len(breaks) - 1))]
    joints = joints if shape.closed else joints[joints > start]
    return shape._replace(breaks=breaks, coefficients=coefficients, corners=NONE, joints=joints)


def _angle(a: Floats, b: Floats) -> Floats:
    return 2 * np.arctan2(norms(b - a), norms(b + a))


def _frame(curve: Curve, lower: Floats, upper: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The point and unit tangent at each end of the arcs. Tangents are taken just on the corner's side."""
    inward = 1e-12 * (upper - lower) + 4 * EPS * (abs(curve.start) + curve.period)
    first, last = curve.points(lower + inward, 1), curve.points(upper - inward, 1)
    first, last = first / norms(first)[:, None], last / norms(last)[:, None]
    return curve.points(lower), first, curve.points(upper), last


def _tangent_points(
    shape: Shape, curve: Curve, corners: Floats, turn: Floats, radius: float, table: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """Where each arc leaves the wire and rejoins it.

    The chord of a circular arc makes equal angles with its end tangents, and is 2 r sin(turn / 2) long.
    Newton's method solves these two equations from the answer for straight sides.
    """
    t, s = table
    if shape.closed:
        t = np.concatenate([t[:-1] - curve.period, t[:-1], t + curve.period])
        s = np.concatenate([s[:-1] - s[-1], s[:-1], s + s[-1]])
        fence = np.concatenate([corners[-1:] - curve.period, corners, corners[:1] + curve.period])
    else:
        fence = np.concatenate([t[:1], corners, t[-1:]])
    marks = np.interp(fence, t, s)
    at, sides = marks[1:-1], np.diff(marks)
    room = np.stack([sides[:-1], sides[1:]], axis=1)

    def parameters(setbacks: Floats) -> tuple[Floats, Floats]:
        return np.interp(at - setbacks[:, 0], s, t), np.interp(at + setbacks[:, 1], s, t)

    def defect(setbacks: Floats) -> Floats:
        a, first, b, last = _frame(curve, *parameters(setbacks))
        bend = norms(last - first) + 1e-300
        skew = np.einsum("ij,ij->i", b - a, last - first) / bend
        return np.stack([skew, norms(b - a) - radius * bend], axis=1)

    setbacks = np.minimum(radius * np.tan(turn / 2)[:, None], room / 2)
    for _ in range(NEWTON_STEPS):
        residual = defect(setbacks)
        unsolved = ~(norms(residual) <= 1e-13 * (s[-1] + radius))
        if not unsolved.any():
            break
        nudges = -1e-5 * setbacks.T[:, :, None] * np.eye(2)[:, None]
        jacobian = np.stack(
            [(defect(setbacks + h) - residual) / h.sum(axis=1)[:, None] for h in nudges], axis=2
        )
        step = (np.linalg.pinv(np.nan_to_num(jacobian)) @ np.nan_to_num(residual)[..., None])[..., 0]
        setbacks = np.clip(setbacks - step * unsolved[:, None], setbacks / 4, room)

    spare = room[:, 1] - setbacks[:, 1] - np.append(setbacks[1:, 0], setbacks[0, 0] * shape.closed)
    failed = unsolved | (spare < -TOUCHING * room[:, 1])
    if failed.any():
        where = place(shape.origin + curve.points(corners[failed][:1])[0])
        raise InputError(f"an arc of radius {radius:g} does not fit the corner at {where}; use a smaller one")
    setbacks[:, 1] += np.where(spare < TOUCHING * room[:, 1], spare, 0)
    return parameters(setbacks)


def _arc_points(curve: Curve, lower: Floats, upper: Floats, arc: np.ndarray, u: Floats) -> Floats:
    """Points at fractions u of the arcs. Where the sides twist in space, a cubic takes up the misfit."""
    a, first, b, last = _frame(curve, lower, upper)
    half = _angle(first, last)[:, None] / 2
    along, across = (v / norms(v)[:, None] for v in (last + first, last - first))
    span = np.einsum("ij,ij->i", b - a, along)[:, None]
    misfit, radius = b - a - span * along, span / (2 * np.sin(half))
    half, u = half[arc], u[:, None]
    chord = 2 * radius[arc] * np.sin(u * half)
    circle = chord * (along[arc] * np.cos((u - 1) * half) + across[arc] * np.sin((u - 1) * half))
    return a[arc] + circle + u**2 * (3 - 2 * u) * misfit[arc]
