"""Cuts wires into stretches between nodes, and keeps one of those that lie on one another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._kernels.graphs import linked
from .._meshes import first_equal_rows
from .._wire.series import norms
from .arcs import Arcs
from .boxes import Boxes, Hits

GRAIN = 1e-3  # of the gap: nearer places count once, so that a node of k rods does not cost k² pairs
SEAM = 1e-12  # of a closed wire's last arc: a cut this near to its end is at its start
ONE_PASSAGE = 4  # gaps along a wire, within which the cuts for one node are the same cut


class Stretch(NamedTuple):
    """Part of a wire. If `stop` is not above `start`, it runs on past the end of a closed wire."""

    wire: int
    start: float
    stop: float
    tail: int  # the node at its start
    head: int


class Cuts(NamedTuple):
    """Places on wires, in order along each."""

    arc: Indices
    fractions: Floats
    node: Indices
    ranks: Floats  # of those for one passage through a node, the least is used

    def taken(self, rows: np.ndarray) -> Cuts:
        return Cuts(self.arc[rows], self.fractions[rows], self.node[rows], self.ranks[rows])


def cut_wires(boxes: Boxes, places: Floats, gap: float) -> list[Stretch]:
    """The stretches between the wires' ends and these other `places`, in the order of the wires."""
    arcs = boxes.arcs
    cuts = _one_for_each_passage(arcs, _all_cuts(boxes, places, gap), gap)
    following, lengths = arcs.steps(cuts.arc, cuts.fractions)
    is_kept = np.isfinite(lengths) & ~_are_repeats(boxes, cuts, gap)
    t = arcs.parameters_at(cuts.arc, cuts.fractions)
    columns = (arcs.wire[cuts.arc], t, t[following], cuts.node, cuts.node[following])
    return [Stretch(*row) for row in zip(*(column[is_kept].tolist() for column in columns), strict=True)]


def _all_cuts(boxes: Boxes, places: Floats, gap: float) -> Cuts:
    """A cut wherever a wire passes one of the places or an end, and at the start of each lone loop."""
    from scipy.spatial import KDTree

    arcs = boxes.arcs
    ends = arcs.tips[arcs.outermost[~arcs.closed], [0, 1]]
    places = np.concatenate([ends.reshape(-1, places.shape[1]), places])
    if len(places):
        places = places[first_equal_rows(np.rint(places / (GRAIN * gap))) == np.arange(len(places))]
    nodes = linked(len(places), *KDTree(places).query_pairs(gap, output_type="ndarray").T)
    hits = boxes.hits(places, gap)
    fractions, ranks = _at_marks(arcs, hits, places, gap)
    cuts = Cuts(hits.arc, fractions, nodes[hits.point], ranks)
    if arcs.closed.any():
        cuts = _round_loops(arcs, cuts, len(places))
    return cuts.taken(np.lexsort((cuts.fractions, cuts.arc)))


def _round_loops(arcs: Arcs, cuts: Cuts, node_count: int) -> Cuts:
    """With a new node on each closed wire that has no cut, and with cuts at its end moved to its start."""
    lone = arcs.outermost[np.bincount(arcs.wire[cuts.arc], minlength=len(arcs.closed)) == 0, 0]
    cuts = Cuts(
        np.append(cuts.arc, lone),
        np.append(cuts.fractions, np.zeros(len(lone))),
        np.append(cuts.node, node_count + np.arange(len(lone))),
        np.append(cuts.ranks, np.zeros(len(lone))),
    )
    first, last = arcs.outermost[arcs.wire[cuts.arc]].T
    on_seam = arcs.closed[arcs.wire[cuts.arc]] & (cuts.arc == last) & (cuts.fractions > 1 - SEAM)
    cuts.arc[on_seam] = first[on_seam]
    cuts.fractions[on_seam] = 0
    return cuts


def _at_marks(arcs: Arcs, hits: Hits, places: Floats, gap: float) -> tuple[Floats, Floats]:
    """The hits' fractions and ranks. A cut goes to an end or a corner nearby, and so leaves no sliver."""
    to_tips = norms(arcs.tips[hits.arc] - places[hits.point, None])
    to_marks = np.where(arcs.marked[hits.arc], to_tips, np.inf)
    to_nearest = to_marks.min(axis=1)
    is_moved = to_nearest <= gap
    fractions = np.where(is_moved, to_marks.argmin(axis=1), hits.fractions)
    distances = np.where(is_moved, to_nearest, hits.distances)
    return fractions, distances - is_moved - arcs.is_end(hits.arc, fractions)


def _one_for_each_passage(arcs: Arcs, cuts: Cuts, gap: float) -> Cuts:
    following, lengths = arcs.steps(cuts.arc, cuts.fractions)
    is_null = lengths <= gap
    nodes = linked(cuts.node.max() + 1, cuts.node[is_null], cuts.node[following[is_null]])[cuts.node]
    same = np.flatnonzero((lengths <= ONE_PASSAGE * gap) & (nodes == nodes[following]))
    if not len(same):
        return cuts._replace(node=nodes)
    passages = linked(len(nodes), same, following[same])
    ranked = np.lexsort((cuts.ranks, passages))
    best = ranked[np.unique(passages[ranked], return_index=True)[1]]
    return cuts._replace(node=nodes).taken(np.sort(best))


def _are_repeats(boxes: Boxes, cuts: Cuts, gap: float) -> Flags:
    """Whether the stretch from each cut lies on an earlier one: between its nodes, and through its middle."""
    arcs = boxes.arcs
    following, lengths = arcs.steps(cuts.arc, cuts.fractions)
    nodes = np.sort(np.column_stack([cuts.node, cuts.node[following]]), axis=1)
    real = np.flatnonzero(np.isfinite(lengths))
    names = nodes[real] @ [len(nodes), 1]
    ranked = np.sort(names)
    asked = real[ranked.searchsorted(names, "right") - ranked.searchsorted(names) > 1]
    repeats = np.zeros(len(nodes), bool)
    if not len(asked):
        return repeats

    starts = arcs.along_at(cuts.arc, cuts.fractions)
    first, last = arcs.spans[arcs.wire[cuts.arc[asked]]].T
    middles = first + (starts[asked] + lengths[asked] / 2 - first) % (last - first)
    arc = np.searchsorted(arcs.along[:, 1], middles).astype(np.int32)
    fractions = (middles - arcs.along[arc, 0]) / np.diff(arcs.along[arc])[:, 0]
    hits = boxes.hits(arcs.points(arc, fractions), gap)

    wires = arcs.wire[cuts.arc]
    other = np.searchsorted(starts, arcs.along_at(hits.arc, hits.fractions), side="right") - 1
    wraps = (other < 0) | (wires[other] != arcs.wire[hits.arc])  # it is before its closed wire's first cut
    other[wraps] = np.searchsorted(wires, arcs.wire[hits.arc[wraps]], side="right") - 1
    own = asked[hits.point]
    repeats[own[(other < own) & np.isfinite(lengths[other]) & (nodes[other] == nodes[own]).all(axis=1)]] = (
        True
    )
    return repeats
