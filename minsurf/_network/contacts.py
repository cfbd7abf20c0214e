"""Where wires cross, touch, part after a common stretch, or only just miss. Lengths are at unit size."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._wire.series import norms
from .arcs import APART, Arcs, dots, share
from .boxes import Boxes

EXACT = 1e-13  # a distance that is only rounding
SECTIONS = 32  # of an arc: two crossings in one of them enclose a lens that is thinner than any usual gap
NARROWINGS = 10  # each to one of the sections, down to the last bits of a fraction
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
    return 3 * float(np.sqrt(gap))


def find_approaches(boxes: Boxes, gap: float, reach: float) -> Approaches:
    """For each two arcs within `reach`, their nearest places, and those nearest to their tips."""
    arcs = boxes.arcs
    pairs = boxes.pairs(reach, grazing_length(gap))
    found = [_from(arcs, pairs, side, np.full(len(pairs), tip)) for side in (0, 1) for tip in (0.0, 1.0)]
    at_tips = np.min([one.distances for one in found], axis=0)
    found.append(_inner_approaches(arcs, pairs, at_tips, reach))
    near = Approaches(*map(np.concatenate, zip(*found, strict=True)))
    near = near.taken(near.distances <= reach)
    return near.taken(_ways_round(arcs, near) > np.maximum(grazing_length(gap), _wedges(near, gap)))


def meeting_places(arcs: Arcs, near: Approaches, gap: float) -> Floats:
    """Where wires meet, other than at ends: one point for a crossing or a touch, and two for an overlap."""
    contacts = near.taken(near.distances <= gap)
    if not len(contacts.arc):
        return np.empty((0, len(arcs.origin)))
    along = arcs.along_at(*contacts.side(0))
    own, other = arcs.wire[contacts.arc].T
    start, end = arcs.spans[own].T
    before_seam = arcs.closed[own] & (along > end - grazing_length(gap))
    along -= before_seam * (end - start)  # so that a touch at a closed wire's start is one run
    order = np.lexsort((along, other))
    contacts, along, other = contacts.taken(order), along[order], other[order]

    # A run is a series of contacts between the same two wires, each soon after the last.
    starts_run = np.append(True, (np.diff(along) > grazing_length(gap)) | (np.diff(other) != 0))
    starts = np.flatnonzero(starts_run)
    run = np.cumsum(starts_run) - 1
    is_overlap = np.maximum.reduceat(along, starts) - along[starts] > grazing_length(gap)
    at_end = arcs.is_end(*contacts.side(0)) | arcs.is_end(*contacts.side(1))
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


def _ways_round(arcs: Arcs, near: Approaches) -> Floats:
    """The length along their wire between the two places, or infinity for two wires."""
    first, second = arcs.wire[near.arc].T
    ways = arcs.along_at(*near.side(1)) - arcs.along_at(*near.side(0))
    laps = np.where(arcs.closed, np.diff(arcs.spans)[:, 0], np.inf)
    return np.where(first == second, np.minimum(ways, laps[first] - ways), np.inf)


def _from(arcs: Arcs, pairs: Indices, side: int, fractions: Floats) -> Approaches:
    """From these places on one side of each pair to the nearest on the other."""
    both = np.empty(pairs.shape)
    both[:, side] = fractions
    both[:, 1 - side], offsets = arcs.project(arcs.points(pairs[:, side], fractions), pairs[:, 1 - side])
    return Approaches(pairs, both, norms(offsets))


def _inner_approaches(arcs: Arcs, pairs: Indices, at_tips: Floats, reach: float) -> Approaches:
    """The nearest places of those arcs that do not meet at a tip."""
    pairs, at_tips = pairs[at_tips > EXACT], at_tips[at_tips > EXACT]
    tails = arcs.tips[pairs, 0]
    chords = arcs.tips[pairs, 1] - tails
    across = chords[:, 0] - share(chords[:, 0], chords[:, 1])[:, None] * chords[:, 1]
    fractions = np.clip(share(tails[:, 1] - tails[:, 0], across), 0, 1)  # exact for straight arcs
    doubts = 4 * arcs.bulges[pairs].sum(axis=1)
    least = np.minimum(at_tips, _from(arcs, pairs, 0, fractions).distances)
    is_curved = (doubts > 0) & (least <= reach + doubts)
    curved, turning = _turning_points(arcs, pairs[is_curved])
    return _from(
        arcs, np.concatenate([pairs[doubts == 0], curved]), 0, np.append(fractions[doubts == 0], turning)
    )


def _turning_points(arcs: Arcs, pairs: Indices) -> tuple[Indices, Floats]:
    """Each place where a first arc stops nearing the second, with its pair. A thin lens has two.

    The range is narrowed by sampling it, since Newton's method would fail on arcs that are tangent.
    """

    def nearing(pairs: Indices, fractions: Floats) -> Flags:
        repeated = np.repeat(pairs, fractions.shape[1], axis=0)
        return _is_nearing(arcs, repeated, fractions.ravel()).reshape(fractions.shape)

    if not len(pairs):
        return pairs, np.empty(0)
    steps = np.arange(SECTIONS + 1) / SECTIONS
    signs = nearing(pairs, np.tile(steps, (len(pairs), 1)))
    rows, sections = np.nonzero(signs[:, :-1] & ~signs[:, 1:])
    pairs, low = pairs[rows], steps[sections]
    for width in float(SECTIONS) ** -np.arange(1, NARROWINGS):
        signs = nearing(pairs, low[:, None] + width * steps[1:-1])
        low += width / SECTIONS * np.logical_and.accumulate(signs, axis=1).sum(axis=1)
    return pairs, low


def _is_nearing(arcs: Arcs, pairs: Indices, fractions: Floats) -> Flags:
    first, second = pairs.T
    feet, offsets = arcs.project(arcs.points(first, fractions), second)
    velocities = arcs.tangents(first, fractions)
    tangents = arcs.tangents(second, feet)
    # Motion along the second arc changes nothing, but its rounding would hide where two are tangent.
    sliding = share(velocities, tangents) * ((feet > 0) & (feet < 1))
    return dots(offsets, velocities - sliding[:, None] * tangents) < 0
