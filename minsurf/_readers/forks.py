"""Tells a drawing of a frame, whose lines fork in space, from one of separate wires."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

import numpy as np

from .._errors import InputError
from .._network import Stretch, bridges, degrees, survey
from .._wire import Wire
from .options import Found, Options, sound_wires
from .pieces import DRAWN_GAP, Stroke, assemble


def rods_or_wires(strokes: list[Stroke], options: Options, wires: Callable[[], list[Found]]) -> list[Found]:
    """The strokes as the rods of a frame, if they are one or are asked to be; and else `wires()`."""
    if options.frame:
        return assemble(strokes, options)
    if options.frame is False or not _are_in_space(strokes):
        return wires()
    try:
        rods = assemble(strokes, replace(options, closed=False, frame=True))
        lines = sound_wires(rods)
        is_one_loop = len(lines) == 1 and lines[0].closed
        stretches = [] if is_one_loop else survey(lines, options.gap, DRAWN_GAP).stretches
    except InputError:  # what is wrong with them as a frame says nothing to those who drew none
        return wires()
    if max(degrees(stretches).values(), default=0) < 3:
        return wires()
    if not (_has_crossbar(lines, stretches) or _loops_meet_twice(lines, stretches)):
        with suppress(InputError):
            return wires()
    return [rod._replace(is_rod=True) for rod in rods]


def _are_in_space(strokes: list[Stroke]) -> bool:
    """Whether they could fork, and no plane holds them. A fork in a plane is more often a fault."""
    outlines = [stroke.outline for stroke in strokes if stroke.parts]
    if len(outlines) < 2 and all(stroke.closed for stroke in strokes):
        return False
    points = np.concatenate(outlines or [np.zeros((1, 2))])
    if min(points.shape) < 3 or not np.isfinite(points).all():
        return False
    arms = points - points.mean(axis=0)
    normal = np.linalg.svd(arms, full_matrices=False)[2][-1]
    return bool(np.ptp(arms @ normal) > 4 * DRAWN_GAP * np.ptp(points, axis=0).max())


def _has_crossbar(lines: list[Wire], stretches: list[Stretch]) -> bool:
    """Whether an open line lies on loops from end to end, which a centre line or a leader does not."""
    sticking_out = {stretches[number].wire for number in bridges(stretches)}
    return any(not lines[stretch.wire].closed and stretch.wire not in sticking_out for stretch in stretches)


def _loops_meet_twice(lines: list[Wire], stretches: list[Stretch]) -> bool:
    """Whether two closed lines share a side or cross, and do not merely touch."""
    at_node = defaultdict(set)
    for stretch in stretches:
        if lines[stretch.wire].closed:
            at_node[stretch.tail].add(stretch.wire)
            at_node[stretch.head].add(stretch.wire)
    meetings = Counter(pair for loops in at_node.values() for pair in combinations(sorted(loops), 2))
    return max(meetings.values(), default=0) > 1
