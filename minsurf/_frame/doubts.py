"""What users are told about loose rods and near misses."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from .._arrays import Floats
from .._checks import place
from .._network import WIDEST_GAP, Approaches, Arcs, Stretch, degrees
from .._readers.strays import CURLED
from .._wire.series import norms

Namer: TypeAlias = Callable[[int, float], str]  # what the user calls a wire, at this parameter

MOST_NAMED = 3
DIGITS = 7  # of the frame's size, in a place; where two curves are tangent, no more are known
MOST_MEASURED = 20  # loose ends, each of which is compared with every arc
FALLS_SHORT = 0.25  # of a loose rod's length; if its end is nearer to another, it may be meant to reach it
CLOSING = "an open line is closed by repeating its first point"
GAP_OPTION = "--gap (gap= in Python)"


def describe_loose(arcs: Arcs, loose: Sequence[Stretch], degree: Counter[int], name: Namer) -> str:
    named = []
    for rod in loose[:MOST_NAMED]:
        first, last = arcs.curves[rod.wire].points([rod.start, rod.stop])
        named.append(f"{name(rod.wire, rod.start)} from {_place(arcs, first)} to {_place(arcs, last)}")
    if len(loose) > MOST_NAMED:
        named.append(f"{len(loose) - MOST_NAMED:,} more")
    what = "a rod that lies" if len(loose) == 1 else f"{len(loose):,} rods that lie"
    return f"left out {what} on no loop: {', and '.join(named)}{_narrowest_gap(arcs, loose, degree)}"


def describe_no_loop(arcs: Arcs, loose: Sequence[Stretch]) -> str:
    return f"the rods form no loop, so they hold no film{_narrowest_gap(arcs, loose, degrees(loose))}"


def describe_miss(arcs: Arcs, misses: Approaches, name: Namer) -> str:
    nearest = misses.distances.argmin()
    arc, fractions = misses.arc[nearest], misses.fractions[nearest]
    first, second = map(name, arcs.wire[arc].tolist(), arcs.parameters_at(arc, fractions).tolist())
    if first == second:
        second = "another" if np.ptp(arcs.wire[arc]) else "itself"
    width = arcs.scale * misses.distances[nearest]
    return (
        f"{first} misses {second} by only {width:.3g} at {_place(arcs, arcs.points(arc, fractions)[0])}, so "
        f"they are not joined; a wider {GAP_OPTION} joins them, and a narrower one says that they are apart"
    )


def _narrowest_gap(arcs: Arcs, loose: Sequence[Stretch], degree: Counter[int]) -> str:
    """A clause on the free end that comes nearest to meeting something, if any seems meant to."""
    ends = [
        (rod.wire, t)
        for rod in loose
        for t, node in ((rod.start, rod.tail), (rod.stop, rod.head))
        if degree[node] == 1
    ]
    gaps = [gap for wire, t in ends[:MOST_MEASURED] for gap in _gaps_at(arcs, wire, t)]
    if not gaps:
        return ""
    end, other = min(gaps, key=lambda gap: math.dist(*gap))
    width = math.dist(end, other)
    remedy = f", which {GAP_OPTION} can bridge" if width <= WIDEST_GAP else f"; {CLOSING}"
    sides = f"{_place(arcs, end)} and {_place(arcs, other)}"
    return f"; there is a gap of {arcs.scale * width:.3g} between {sides}{remedy}"


def _gaps_at(arcs: Arcs, wire: int, t: float) -> Iterator[tuple[Floats, Floats]]:
    """A wire's end with what it may be meant to reach: its other end, and the nearest other wire."""
    curve = arcs.curves[wire]
    length = np.ptp(arcs.spans[wire])
    end, other_end = curve.points([t, 2 * curve.start + curve.period - t])
    if math.dist(end, other_end) < CURLED * length:
        yield end, other_end
    if len(others := np.flatnonzero(arcs.wire != wire).astype(np.int32)):
        offsets = arcs.offsets(end, others)
        if norms(offsets).min() < min(FALLS_SHORT * length, WIDEST_GAP):
            yield end, end - offsets[norms(offsets).argmin()]


def _place(arcs: Arcs, point: Floats) -> str:
    """In the user's coordinates, without the rounding that would print 0 as 1e-17."""
    return place(np.round(arcs.points_out(point), DIGITS - int(np.log10(arcs.scale))))
