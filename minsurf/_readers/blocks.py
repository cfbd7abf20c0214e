"""Whether the blank lines in a table part its wires, or are only empty rows."""

import itertools

import numpy as np

from .._arrays import Floats
from .rows import CERTAIN

ORDINARY = 1.5  # a step up to this many times a block's longest belongs to the same curve
STRAY = 4.0  # the same for a point or two left over, which cannot be a wire of their own


def split_blocks(points: Floats, breaks: list[int]) -> list[slice]:
    """The rows of each wire, from the number of blank lines before each row."""
    blanks = np.array(breaks[1:])
    spacing = np.median(blanks) if len(blanks) > 2 and blanks.all() else 0  # in a double-spaced file
    cuts = [*(np.flatnonzero(blanks > spacing) + 1).tolist(), len(points)]
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    inner = np.where(blanks > spacing, 0, steps)
    starts = [0]
    for cut, stop in itertools.pairwise(cuts):
        start = starts[-1]
        longest, jump = inner[start : stop - 1].max(), steps[cut - 1]
        closing = np.linalg.norm(points[cut - 1] - points[start])
        if breaks[cut] >= CERTAIN or (closing == 0 and cut - start > 3):
            goes_on = False
        elif min(cut - start, stop - cut) < 3:
            goes_on = jump <= STRAY * longest or (cut == 1 and len(cuts) == 2) or not longest
        else:  # an unfinished curve, whose next point is nearer than its first
            goes_on = jump <= ORDINARY * longest and closing > ORDINARY * max(
                jump, np.median(inner[start : cut - 1])
            )
            goes_on &= _is_shorter_joined(points[start:cut], points[cut:stop]) or stop < len(points)
        if not goes_on:
            starts.append(cut)
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(points)], strict=True)]


def _is_shorter_joined(first: Floats, second: Floats) -> bool:
    """Whether one loop through both is shorter than a loop on each."""
    ends = np.array([first[-1], second[-1]])
    joined, apart = (
        np.linalg.norm(ends - np.array(to), axis=1).sum()
        for to in ([second[0], first[0]], [first[0], second[0]])
    )
    return bool(joined < apart)
