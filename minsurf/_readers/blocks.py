"""Whether the blank lines in a table part its wires, or are only empty rows."""

from itertools import pairwise

import numpy as np

from .._arrays import Floats
from .rows import CERTAIN

ORDINARY = 1.5  # a step up to this many times a block's longest belongs to the same curve
STRAY = 4.0  # the same for a point or two left over, which cannot be a wire of their own
GENTLE = 0.8  # the cosine of the largest turn with which a curve still runs on


def split_blocks(points: Floats, breaks: list[int]) -> list[slice]:
    """The rows of each wire, from the number of blank lines before each row."""
    blanks = np.array(breaks[1:])
    spacing = np.median(blanks) if len(blanks) > 2 and blanks.all() else 0  # in a double-spaced file
    cuts = [*(np.flatnonzero(blanks > spacing) + 1).tolist(), len(points)]
    starts = [0]
    for cut, stop in pairwise(cuts):
        if breaks[cut] >= CERTAIN or not _runs_on(points[starts[-1] : cut], points[cut:stop]):
            starts.append(cut)
    return [slice(start, stop) for start, stop in pairwise([*starts, len(points)])]


def perimeter(points: Floats) -> float:
    return float(_steps(points).sum() + np.linalg.norm(points[-1] - points[0]))


def _runs_on(before: Floats, after: Floats) -> bool:
    """Whether two blocks are plainly one curve. In doubt they are two, as the blank line says."""
    if len(before) > 3 and (before[0] == before[-1]).all():
        return False
    if (after[-1] == before[0]).all() and (after[-1] != after[0]).any():
        return True  # together they close up
    jump = np.linalg.norm(after[0] - before[-1])
    longest = [_steps(block).max(initial=0) for block in (before, after)]
    if min(len(before), len(after)) < 3:
        return bool(jump <= STRAY * max(longest) or len(before) == 1)
    is_unfinished = [
        np.linalg.norm(block[-1] - block[0]) > ORDINARY * max(jump, step)
        for block, step in zip((before, after), longest, strict=True)
    ]
    across = np.diff(np.vstack([before[-2:], after[:2]]), axis=0)
    sizes = np.linalg.norm(across, axis=1)
    is_smooth = ((across[1:] * across[:-1]).sum(axis=1) > GENTLE * sizes[1:] * sizes[:-1]).all()
    return bool(jump <= ORDINARY * max(longest) and is_unfinished[0] and (is_unfinished[1] or is_smooth))


def _steps(points: Floats) -> Floats:
    return np.linalg.norm(np.diff(points, axis=0), axis=1)
