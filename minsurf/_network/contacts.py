"""Where wires cross, touch, part after a common stretch, or only just miss. Lengths are at unit size."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.nearness import EXACT, Approacher
from .arcs import APART, Arcs
from .boxes import Boxes

WEDGE = 100  # rods that leave a node 0.6 degrees apart have come this many times as far as they are apart


class Approaches(NamedTuple):
    """Pairs of places that are near each other. The first has the lesser `along`."""

    arc: Indices  # (k, 2)
    fractions: Floats  # (k, 2)
    distances: Floats

    def taken(self, rows: np.ndarray) -> Approaches:
        return Approaches(self.arc[rows], self.fractions[rows], self.distances[rows])

    def side(self, which: int) -> tuple[Indices, Floats]:
        return self.arc[:, which], self.fractions[:, which]


def grazing_length(gap: float) -> float:
    """How far two tangent circles, about as large as the frame, stay within `gap` of each other."""
    return 3 * math.sqrt(gap)


def find_approaches(boxes: Boxes, gap: float, reach: float) -> Approaches:
    """For each two arcs within `reach`, their nearest places, and those nearest to their tips."""
    arcs = boxes.arcs
    pairs = boxes.pairs(reach, grazing_length(gap))
    near = Approaches(*Approacher(arcs, reach).approaches(pairs))
    ways = arcs.ways_round(near.arc, near.fractions)
    return near.taken(ways > np.maximum(grazing_length(gap), _wedges(near, gap)))


def meeting_places(arcs: Arcs, near: Approaches, gap: float) -> Floats:
    """Where wires meet, other than at ends: one point for a crossing or a touch, and two for an overlap."""
    contacts = near.taken(near.distances <= gap)
    at_end = arcs.is_end(*contacts.side(0)) | arcs.is_end(*contacts.side(1))
    if at_end.all():
        return np.empty((0, len(arcs.origin)))
    along = arcs.along_at(*contacts.side(0))
    own, other = arcs.wire[contacts.arc].T
    start, end = arcs.spans[own].T
    before_seam = arcs.closed[own] & (along > end - grazing_length(gap))
    along -= before_seam * (end - start)  # so that a touch at a closed wire's start is one run
    order = np.lexsort((along, other))
    contacts = contacts.taken(order)
    along, other, at_end = along[order], other[order], at_end[order]

    # A run is a series of contacts between the same two wires, each soon after the last.
    starts_run = np.append(True, (np.diff(along) > grazing_length(gap)) | (np.diff(other) != 0))
    starts = np.flatnonzero(starts_run)
    run = np.cumsum(starts_run) - 1
    is_overlap = np.maximum.reduceat(along, starts) - along[starts] > grazing_length(gap)
    distances = np.where(at_end, 0.0, contacts.distances)
    least = np.maximum(np.minimum.reduceat(distances, starts), EXACT)
    core = np.flatnonzero(is_overlap[run] | (distances <= least[run]))
    limits = np.diff(run[core], prepend=-1, append=-1) != 0
    outermost = core[limits[:-1] | limits[1:]]
    return arcs.points(*contacts.taken(outermost[~at_end[outermost]]).side(0))


def near_misses(arcs: Arcs, near: Approaches, gap: float) -> Approaches:
    """Those that are wider than `gap`, and are not just on the way to a place where their wires meet."""
    from scipy.spatial import KDTree

    is_miss = near.distances > gap
    if is_miss.all() or not is_miss.any():
        return near.taken(is_miss)
    # Two more coordinates keep the approaches of different wires far apart.
    places = np.column_stack([arcs.points(*near.side(0)), APART * arcs.wire[near.arc]])
    misses = near.taken(is_miss)
    to_contact = KDTree(places[~is_miss]).query(places[is_miss])[0]
    return misses.taken(to_contact > np.maximum(grazing_length(gap), _wedges(misses, gap)))


def _wedges(near: Approaches, gap: float) -> Floats:
    """For each miss, how far away a corner or a node may be and still explain it."""
    return np.where(near.distances > gap, WEDGE * near.distances, 0.0)
