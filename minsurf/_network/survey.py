"""From wires in any arrangement to the stretches between the places where they meet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .._checks import positive_number
from .._errors import InputError
from .._wire import Wire
from .arcs import Arcs
from .boxes import Boxes
from .contacts import Approaches, find_approaches, meeting_places, near_misses
from .cutting import Stretch, cut_wires

# These are shares of the longest side of the box round the wires.
NEAR_MISS = 1e-3  # coordinates typed with three digits miss by up to this
WIDEST_GAP = 0.1  # a wider one would join rods that are plainly apart
LEAST_GAP = 1e-9  # a narrower one would be lost in the sum of all the wires' lengths


class Network(NamedTuple):
    stretches: list[Stretch]  # of those that lie on one another, only the first
    misses: Approaches  # none, if the user has said what is a gap
    boxes: Boxes
    gap: float  # at unit size

    @property
    def arcs(self) -> Arcs:
        return self.boxes.arcs


def survey(wires: Sequence[Wire], gap: float | None, default: float) -> Network:
    """Wires meet across the user's `gap`, or else across the `default` share of their size."""
    arcs = Arcs(wires)
    width = default if gap is None else positive_number(gap, "gap") / arcs.scale
    if width > WIDEST_GAP:
        raise InputError(
            f"gap may be at most {WIDEST_GAP * arcs.scale:.3g} for a frame of this size, not {gap}"
        )
    width = max(width, 8 * max(wire._rounding for wire in wires) / arcs.scale, LEAST_GAP)
    boxes = Boxes(arcs)
    near = find_approaches(boxes, width, max(width, NEAR_MISS if gap is None else 0))
    stretches = cut_wires(boxes, meeting_places(arcs, near, width), width)
    return Network(stretches, near_misses(arcs, near, width), boxes, width)
