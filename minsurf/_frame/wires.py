"""Rods that are parts of the user's wires, and the way back from loads on them to those wires."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import EPS, place
from .._network import Network
from .._warnings import warn_input
from .._wire import Wire
from .._wire.editing import with_ends_moved
from .layout import Layout


class GivenWires(NamedTuple):
    """How a frame's rods depend on the wires that it was made from."""

    owners: Indices  # (r,) the wire of each rod
    counts: Indices  # (w,) the points that each wire was made from; 0 if it was not

    def gathered(self, parts: Sequence[Floats | None], dim: int) -> Floats | list[Floats | None] | None:
        """The gradient for the wires, from those for the rods."""
        totals = [np.zeros((count, dim)) if count else None for count in self.counts.tolist()]
        for owner, part in zip(self.owners.tolist(), parts, strict=True):
            if (total := totals[owner]) is not None and part is not None:
                total += part
        return totals[0] if len(totals) == 1 else totals


def rods_along(wires: Sequence[Wire], layout: Layout) -> tuple[list[Wire], GivenWires]:
    """The rods, with their ends brought together. An end moves to a wire that passes by, if one does."""
    rods = []
    is_end = np.zeros(layout.nodes.shape, bool)
    for i, (stretch, is_loop) in enumerate(zip(layout.rods, layout.is_loop, strict=True)):
        wire = wires[stretch.wire]
        if not wire.closed:
            is_end[i] = np.equal((stretch.start, stretch.stop), wire.interval)
        rods.append(wire if is_loop or is_end[i].all() else wire._part(stretch.start, stretch.stop))
    ends = np.concatenate([rod._ends for rod in rods])
    shifts = (ends[leaders(layout.nodes, is_end)] - ends).reshape(len(rods), 2, -1)
    rounding = 4 * EPS * (np.abs(ends).max() + layout.network.arcs.scale)
    for i in np.flatnonzero(np.abs(shifts).max(axis=(1, 2)) > rounding).tolist():
        if not rods[i].closed:
            rods[i] = Wire(with_ends_moved(rods[i]._shape, *shifts[i]), rods[i]._source)
    owners = np.array([stretch.wire for stretch in layout.rods], np.int32)
    counts = np.array([0 if wire._source is None else wire._source.given for wire in wires], np.int32)
    return rods, GivenWires(owners, counts)


def leaders(nodes: Indices, ranks: np.ndarray) -> np.ndarray:
    """For each end, the first of least rank at its node. End 2 i is the start of rod i."""
    ranked = np.lexsort((ranks.ravel(), nodes.ravel()))
    return ranked[np.unique(nodes.ravel()[ranked], return_index=True)[1]][nodes.ravel()]


def warn_of_closing(wires: Sequence[Wire], unclosed: Sequence[int], network: Network) -> None:
    """Warn if one of these polygons, given without its last side, may be a rod from one wire to another.

    A polygon that shares all its sides is a face of a polyhedron, and leaves no doubt.
    """
    arcs = network.arcs

    def lie_on_others(number: int, t: Floats) -> bool:
        hits = network.boxes.hits(arcs.curves[number].points(t), network.gap)
        return len(np.unique(hits.point[arcs.wire[hits.arc] != number])) == len(t)

    for number in unclosed:
        t = wires[number]._breaks
        if lie_on_others(number, t[[0, -2]]) and not lie_on_others(number, (t[1:] + t[:-1]) / 2):
            first, last = wires[number](t[[0, -2]])
            warn_input(
                f"wire {number} starts and ends on other wires, but an array of points is a closed polygon, "
                f"so it got a side from {place(last)} to {place(first)}; repeat its first point if that is "
                "meant, and else give Wire.from_points(points, closed=False)"
            )
            return
