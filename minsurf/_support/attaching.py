"""Finds the stretch of a wire that stands on a support, and puts its ends exactly there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats
from .._checks import EPS, place
from .._errors import InputError
from .._kernels.profiles import find_sides, grounded_marks, sample_heights
from .._wire import Wire, series
from .base import Support

# Lengths are relative to the wire's size.
TOUCH = 1e-4  # allows for coordinates given to four decimals
SHORTEST_SIDE = 1e-3  # a contact shorter than this is a point
LYING_SLOPE = 1 / 300  # a side that is steeper crosses the support instead of lying in it
ON = 1e-9  # a corner this close to the support is where the wire crosses it


class Profile(NamedTuple):
    """A wire's height above the support, in units of its size, at rising parameters."""

    t: Floats
    points: Floats
    heights: Floats
    signs: Floats  # zero within the tolerance
    marked: Flags  # an end, a corner or a joint


def check_support(support: object) -> None:
    if not isinstance(support, Support):
        raise InputError(
            f"support must be a Plane, Sphere, Cylinder or Implicit, not {type(support).__name__}"
        )


def profile_of(wire: Wire, support: Support) -> Profile:
    return _profile(wire, *_localised(wire, support))


def _localised(wire: Wire, support: Support) -> tuple[Support, float]:
    """The support in the wire's own frame, and the distance within which the wire is on it."""
    check_support(support)
    if support._dim not in (None, wire.dim):
        raise InputError(f"the wire is in {wire.dim} dimensions, but the support is in {support._dim}")
    return support._in_frame(wire._origin, wire._size), TOUCH + 8 * wire._rounding / wire._size


def attach(wire: Wire, support: Support) -> tuple[Wire, int]:
    """The open wire with both ends on the support, and the sign of the support's distance along it."""
    local, tolerance = _localised(wire, support)
    profile = _profile(wire, local, tolerance)
    moves = None if wire.closed else _moves(wire, local, tolerance, "end")
    if not np.count_nonzero(profile.signs):
        raise InputError("the wire lies in the support, so no film stands between them")
    t0, t1, side = _dipping_stretch(wire, local, profile) if wire.closed else _standing_stretch(wire, profile)
    if moves is None or (t0, t1) != wire.interval:
        part = wire._part(t0, t1)
        tolerance *= wire._size / part._size
        wire, moves = part, _moves(part, support._in_frame(part._origin, part._size), tolerance, "foot")
    return (wire if np.abs(moves).max() <= 4 * EPS * wire._size else _with_moved_ends(wire, moves)), side


def _profile(wire: Wire, support: Support, tolerance: float) -> Profile:
    fields, first_nan = sample_heights(
        wire._local, wire.corners, wire._joints, wire._size, support._surface, tolerance
    )
    profile = Profile._make(fields)
    if first_nan >= 0:
        raise InputError(f"the support's function gives NaN at {place(wire(profile.t[first_nan]))}")
    return profile


def _moves(wire: Wire, support: Support, tolerance: float, name: str) -> Floats:
    """What takes an open wire's two ends onto the support, which is in the wire's own frame."""
    ends = wire._local.points(wire.interval) / wire._size
    feet = support._project(ends)
    first, last = feet.tolist()
    misses = list(map(math.dist, (first, last), ends.tolist()))
    if not all(abs(height) <= tolerance for height in support._distance(feet).tolist()):
        misses = np.maximum(np.abs(support._distance(ends)), 2 * tolerance).tolist()  # no surface is near
    if max(misses) > tolerance:
        i = misses.index(max(misses))
        what = "plate" if support._outline is not None else "support"
        raise InputError(
            f"the wire's {name} at {place(wire._ends[i])} misses the {what} by {misses[i] * wire._size:.6g}"
        )
    if math.dist(first, last) <= tolerance:
        raise InputError(
            f"the wire meets the support at the one point {place(wire._ends[0])}, so the film has no free "
            "edge; solve it as a closed wire, without a support"
        )
    return (feet - ends) * wire._size


def _lies(profile: Profile, marks: np.ndarray | list[int]) -> bool:
    """Whether these marks, all within the tolerance of the support, bound sides that lie in it."""
    if len(marks) < 2:
        return False
    span = np.ptp(profile.points[marks], axis=0).max()
    return bool(span > max(SHORTEST_SIDE, np.abs(profile.heights[marks]).max() / LYING_SLOPE))


def side_of(wire: Wire, profile: Profile) -> int:
    """The side of the support that an open wire is on."""
    side, deepest = find_sides(profile.heights, profile.signs)
    if deepest >= 0:
        depth = abs(profile.heights[deepest]) * wire._size
        raise InputError(
            f"the wire passes through the support, to a depth of {depth:.3g} "
            f"at {place(wire(profile.t[deepest]))}; an open wire must stay on one side"
        )
    return side


def _standing_stretch(wire: Wire, profile: Profile) -> tuple[float, float, int]:
    """An open wire without any first or last sides that lie in the support."""
    side = side_of(wire, profile)
    first, last = grounded_marks(profile.signs, profile.marked)
    return (
        profile.t[first[-1] if _lies(profile, first) else 0],
        profile.t[last[0] if _lies(profile, last) else -1],
        side,
    )


def _dipping_stretch(wire: Wire, support: Support, profile: Profile) -> tuple[float, float, int]:
    """The one stretch of a closed wire that is outside the support."""
    side = 1 if profile.signs.max() > 0 else -1
    # Go round from the highest point, so that no contact is cut in two.
    top = (side * profile.heights).argmax()
    order = (top + np.arange(len(profile.t) + 1)) % len(profile.t)
    profile = Profile._make(values[order] for values in profile)
    t, _, heights, signs, marked = profile
    t[len(t) - 1 - top :] += wire._local.period
    contacts = []
    for low, high in np.flatnonzero(np.diff(signs == side)).reshape(-1, 2) + 1:
        through = low + np.flatnonzero(signs[low:high])
        marks = low + np.flatnonzero(marked[low:high])
        if len(through) or _lies(profile, marks):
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
    if len(through):
        down = _crossing(wire, support, profile, marks[marks < through[0]], low - 1, through[0])
        up = _crossing(wire, support, profile, marks[marks > through[-1]][::-1], high, through[-1])
    else:
        down, up = t[marks[[0, -1]]]
    start = up - wire._local.period * (up >= wire.interval[1])
    return start, start + (down + wire._local.period - up), side


def _crossing(
    wire: Wire, support: Support, profile: Profile, marks: np.ndarray, out: int, deep: int
) -> float:
    """Where the wire first reaches the support, on its way from sample `out` past `marks` to `deep`."""
    from scipy.optimize import brentq

    landed = marks if _lies(profile, marks) else marks[np.abs(profile.heights[marks]) < ON]
    if len(landed):
        return float(profile.t[landed[0]])

    def height(t: float) -> float:
        return float(support._distance(wire._local.points([t]) / wire._size)[0])

    return float(brentq(height, profile.t[out], profile.t[deep], xtol=EPS * wire._local.period, disp=False))


def _with_moved_ends(wire: Wire, moves: Floats) -> Wire:
    """Each move fades out by the nearest corner, so that it makes no new one."""
    start, end = wire.interval
    marks = np.concatenate([[start], wire.corners, [end]])
    fading = np.interp(wire._breaks, marks[:2], (1, 0)), np.interp(wire._breaks, marks[-2:], (0, 1))
    shifts = np.stack(fading, axis=1) @ moves
    coefficients = wire._coefficients.copy()
    series.move_ends(coefficients, shifts[:-1], shifts[1:])
    return Wire(wire._shape._replace(coefficients=coefficients), wire._source)
