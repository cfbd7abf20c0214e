"""Where a tour through a cloud shows that its points are not one curve."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .polylines import principal_coordinates, steps_of
from .series import norms

# A gap is a step this many times the second longest of those around it. Among points that fall on a curve
# at random, one step in 10,000 is so long, and then seldom wide as well.
GAP = 4.0
AROUND = 16  # steps on either side
WIDE = 0.1  # of the cloud's size: a chord across a narrower gap changes a disk's area by under 0.1%

TOUCH = 1.6  # ordinary steps between two strands that touch; the four arms of a crossing are up to √2 apart
LEAST_LOOP_POINTS = 6  # a smaller part is the tip of a corner
LEAST_LOOP_SHARE = 0.05  # and so is a smaller share of the points, unless it is long
# Times the distance at which strands touch: neither a clump of points nor a staircase is so long.
LONG_LOOP = 16
HAIRLINE = 0.15  # of the distance at which strands touch: a wedge's mean width is a half, a cusp's a third
HAIRPIN = 3.0  # widths along a thick rim: places farther apart than this overlap at no corner wider than 40°


def find_gap(path: Floats, closed: bool) -> int | None:
    """The index of the widest step that is a gap, on a path of size 1."""
    steps = norms(steps_of(path, closed))
    wide = np.flatnonzero(steps > WIDE)
    for index in wide[np.argsort(-steps[wide])]:
        around = np.setdiff1d(np.arange(index - AROUND, index + AROUND + 1) % len(steps), index)
        if steps[index] > GAP * np.sort(steps[around])[-2]:
            return int(index)
    return None


def find_fork(path: Floats, closed: bool, wedges: bool) -> int | None:
    """The index of a point at which the path could be cut in two at little cost.

    The sides of a sharp corner touch as well. With `wedges`, that is allowed: the part that is cut off
    is then a sliver, but not the hairline that the way along a side branch and back leaves.
    """
    touch = TOUCH * float(np.median(norms(steps_of(path, closed))))
    first, last = _touching_steps(path, closed, touch)
    if not len(first):
        return None
    inside = last - first
    faults = np.minimum(inside, len(path) - inside)
    if wedges:
        widths = _lesser_widths(path, first, last)
        if widths.max() > HAIRLINE * touch:
            faults = faults * (widths > touch)
    return int(first[faults.argmax()]) if faults.any() else None


def find_overlap(line: Floats, closed: bool, width: float) -> int | None:
    """The index of a point at which a rim of this width, along an evenly sampled line, runs into itself."""
    from scipy.spatial import KDTree

    first, last = KDTree(line).query_pairs(width, output_type="ndarray").T
    apart = np.minimum(last - first, len(line) - (last - first)) if closed else last - first
    spacing = float(norms(steps_of(line, closed)).mean())
    return int(first[apart.argmax()]) if (apart * spacing > HAIRPIN * width).any() else None


def _touching_steps(path: Floats, closed: bool, touch: float) -> tuple[Indices, Indices]:
    """The steps a b and c d, far apart along the path, that might as well be a d and c b."""
    from scipy.spatial import KDTree

    count = len(path)
    steps = norms(steps_of(path, closed))
    # If a d and c b are together the shorter, one of them is shorter than the step from its own start.
    near = KDTree(path).query_ball_point(path[: len(steps)], np.maximum(steps, touch))
    a = np.repeat(np.arange(len(steps)), [len(found) for found in near])
    c = (np.concatenate(list(near)) - 1) % count
    apart = np.minimum((a - c) % count, (c - a) % count)
    along = np.append(0, np.cumsum(steps))
    between = np.abs(along[a] - along[c]) - steps[np.minimum(a, c)]
    beyond = along[-1] - between - steps[a] - steps[np.minimum(c, len(steps) - 1)]
    is_large = (apart >= LEAST_LOOP_SHARE * count) | (np.minimum(between, beyond) >= LONG_LOOP * touch)
    kept = (apart >= LEAST_LOOP_POINTS) & is_large & (c < len(steps))
    a = a[kept]
    c = c[kept]
    following = np.roll(path, -1, axis=0)
    rejoined = norms(path[a] - following[c]) + norms(path[c] - following[a])
    touching = rejoined < np.maximum(steps[a] + steps[c], 2 * touch)
    return np.minimum(a, c)[touching], np.maximum(a, c)[touching]


def _lesser_widths(path: Floats, first: Indices, last: Indices) -> Floats:
    """Of the two loops that a cut from `first` to `last` leaves, the lesser area per half its length."""
    path = principal_coordinates(path, 3)
    steps = steps_of(path, closed=True)
    along = np.append(0, np.cumsum(norms(steps)))
    swept = np.vstack([np.zeros(3), np.cumsum(np.cross(path, steps), axis=0)])  # twice the vector area
    area = swept[last] - swept[first] + np.cross(path[last], path[first])
    length = along[last] - along[first]
    return np.minimum(norms(area) / length, norms(swept[-1] - area) / (along[-1] - length))
