"""Finds the stretch of a wire that stands on a support, and puts its ends exactly there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats
from .._checks import place
from .._errors import InputError
from .._wire import Wire, series
from .base import Support

TOUCH = 5e-6  # relative to the wire's size; allows for coordinates given to six digits
SAMPLES = 1024  # a dip that fits between this many samples is no deeper than about TOUCH
LYING = 1e-3  # relative to the wire's size; a contact shorter than this is a point


class _Profile(NamedTuple):
    """A wire's height above the support, in units of its size, at rising parameters."""

    t: Floats
    points: Floats
    heights: Floats
    signs: Floats  # zero within the tolerance
    marked: Flags  # an end, a corner or a joint


def attach(wire: Wire, support: Support) -> tuple[Wire, int]:
    """The open wire with both ends on the support, and the sign of the support's distance along it."""
    if not isinstance(support, Support):
        raise InputError(
            f"support must be a Plane, Sphere, Cylinder or Implicit, not {type(support).__name__}"
        )
    if support._dim not in (None, wire.dim):
        raise InputError(f"the wire is in {wire.dim} dimensions, but the support is in {support._dim}")
    local = support._in_frame(wire._origin, wire._size)
    tolerance = TOUCH + 8 * wire._rounding / wire._size
    profile = _profile(wire, local, tolerance)
    if not wire.closed:
        _feet(wire, local, tolerance, "end")
    if not profile.signs.any():
        raise InputError("the wire lies in the support, so no film stands between them")
    t0, t1, side = _dipping_stretch(wire, local, profile) if wire.closed else _standing_stretch(wire, profile)
    part = wire if not wire.closed and (t0, t1) == wire.interval else wire._part(t0, t1)
    feet = _feet(
        part, support._in_frame(part._origin, part._size), tolerance * wire._size / part._size, "foot"
    )
    if series.norms(feet[1] - feet[0]) <= tolerance * part._size:
        raise InputError(
            f"the wire meets the support at the one point {place(part._ends[0])}, so the film has no free "
            "edge; solve it as a closed wire, without a support"
        )
    return _with_ends(part, feet), side


def _profile(wire: Wire, support: Support, tolerance: float) -> _Profile:
    marks = np.concatenate([wire.corners, wire._joints, () if wire.closed else wire.interval])
    bent = np.flatnonzero(wire._coefficients[:, 2:].any(axis=(1, 2)))
    inside = wire._breaks[bent, None] + np.diff(wire._breaks)[bent, None] * (0.25, 0.5, 0.75)
    t = np.unique(
        np.concatenate([np.linspace(*wire.interval, SAMPLES + 1), wire._breaks, inside.ravel(), marks])
    )
    t = t[:-1] if wire.closed else t
    points = wire._local.points(t) / wire._size
    heights = support._distance(points)
    if np.isnan(heights).any():
        raise InputError(f"the support's function gives NaN at {place(wire(t[np.isnan(heights)][0]))}")
    return _Profile(t, points, heights, np.sign(heights) * (np.abs(heights) > tolerance), np.isin(t, marks))


def _feet(wire: Wire, support: Support, tolerance: float, name: str) -> Floats:
    """The points of the support under an open wire's ends, relative to the wire's origin."""
    ends = wire._local.points(wire.interval) / wire._size
    feet = support._project(ends)
    misses = series.norms(feet - ends)
    misses = np.where(np.abs(support._distance(feet)) <= tolerance, misses, np.abs(support._distance(ends)))
    if misses.max() > tolerance:
        i = misses.argmax()
        what = "plate" if support._outline is not None else "support"
        raise InputError(
            f"the wire's {name} at {place(wire._ends[i])} misses the {what} by {misses[i] * wire._size:.6g}"
        )
    return feet * wire._size


def _standing_stretch(wire: Wire, profile: _Profile) -> tuple[float, float, int]:
    """An open wire without any first or last sides that lie in the support."""
    off = np.flatnonzero(profile.signs)
    side = int(profile.signs[np.abs(profile.heights).argmax()])
    if (profile.signs == -side).any():
        deepest = (side * profile.heights).argmin()
        depth = abs(profile.heights[deepest]) * wire._size
        raise InputError(
            f"the wire passes through the support, to a depth of {depth:.3g} "
            f"at {place(wire(profile.t[deepest]))}; an open wire must stay on one side"
        )
    marks = np.flatnonzero(profile.marked)
    first, last = marks[marks < max(off[0], 1)][-1], marks[marks > min(off[-1], marks[-1] - 1)][0]
    lying = series.norms(profile.points[[first, last]] - profile.points[[0, -1]]) > LYING
    return profile.t[first if lying[0] else 0], profile.t[last if lying[1] else -1], side


def _dipping_stretch(wire: Wire, support: Support, profile: _Profile) -> tuple[float, float, int]:
    """The one stretch of a closed wire that is outside the support."""
    side = 1 if profile.signs.max() > 0 else -1
    # Go round from the highest point, so that no contact is cut in two.
    top = (side * profile.heights).argmax()
    order = (top + np.arange(len(profile.t) + 1)) % len(profile.t)
    t, points, heights, signs, marked = (values[order] for values in profile)
    t[len(t) - 1 - top :] += wire._local.period
    contacts = []
    for low, high in np.flatnonzero(np.diff(signs == side)).reshape(-1, 2) + 1:
        through = low + np.flatnonzero(signs[low:high])
        marks = low + np.flatnonzero(marked[low:high])
        if len(through) or (len(marks) and np.ptp(points[marks], axis=0).max() > LYING):
            contacts.append((low, high, through, marks))
    if not contacts:
        gap = np.abs(heights).min() * wire._size
        how = (
            "only touches it"
            if not signs.all()
            else f"stays {gap:.6g} {'outside' if side > 0 else 'behind'} it"
        )
        raise InputError(f"the closed wire must dip into the support, but it {how}")
    if len(contacts) > 1:
        near = " and ".join(place(wire(t[low])) for low, *_ in contacts[:2])
        raise InputError(
            f"the wire dips into the support {len(contacts)} times, as near {near}; "
            "solve each stretch outside it as an open wire of its own"
        )
    low, high, through, marks = contacts[0]
    before, after = (
        (marks[marks < through[0]], marks[marks > through[-1]]) if len(through) else (marks, marks)
    )
    down = t[before[0]] if len(before) else _crossing(wire, support, t[low - 1], t[through[0]])
    up = t[after[-1]] if len(after) else _crossing(wire, support, t[through[-1]], t[high])
    start = up - wire._local.period * (up >= wire.interval[1])
    return start, start + (down + wire._local.period - up), side


def _crossing(wire: Wire, support: Support, t0: float, t1: float) -> float:
    from scipy.optimize import brentq

    def height(t: float) -> float:
        return float(support._distance(wire._local.points([t]) / wire._size)[0])

    return float(brentq(height, t0, t1, xtol=1e-16 * wire._local.period, disp=False))


def _with_ends(wire: Wire, feet: Floats) -> Wire:
    """Move the ends. Each move fades out by the nearest corner, so that it makes no new one."""
    (start, end), moves = wire.interval, feet - wire._local.points(wire.interval)
    marks = np.concatenate([[start], wire.corners, [end]])
    fading = np.interp(wire._breaks, marks[:2], (1, 0)), np.interp(wire._breaks, marks[-2:], (0, 1))
    shifts = np.stack(fading, axis=1) @ moves
    coefficients = wire._coefficients.copy()
    series.move_ends(coefficients, shifts[:-1], shifts[1:])
    return Wire(wire._shape._replace(coefficients=coefficients), wire._source)
