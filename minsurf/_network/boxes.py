"""A binary tree of boxes round arcs, which finds what lies near what in close to linear time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._wire.series import norms
from .arcs import Arcs

MOST_PAIRS = 10_000_000  # of boxes that overlap, which bounds the memory
CHILDREN = np.array([(0, 0), (0, 1), (1, 0), (1, 1)], np.int32)


class Hits(NamedTuple):
    """Places where arcs pass near points."""

    point: Indices
    arc: Indices
    fractions: Floats
    distances: Floats


class Boxes:
    """Box i of a level holds boxes 2 i and 2 i + 1 of the next. The last coordinate of a box is `along`."""

    def __init__(self, arcs: Arcs) -> None:
        from scipy.spatial import KDTree

        self.arcs = arcs
        ranks = np.argsort(KDTree(arcs.tips[arcs.outermost[:, 0]].mean(axis=1), leafsize=1).indices)
        self.leaves = np.argsort(ranks[arcs.wire], kind="stable").astype(np.int32)  # near wires are siblings
        margins = 2 * arcs.bulges[:, None]  # twice, since the bulges are only sampled
        low = np.column_stack([arcs.tips.min(axis=1) - margins, arcs.along[:, 0]])[self.leaves]
        high = np.column_stack([arcs.tips.max(axis=1) + margins, arcs.along[:, 1]])[self.leaves]
        self.levels: list[tuple[Floats, Floats]] = []
        while len(low) > 1 or not self.levels:
            if len(low) % 2:
                empty = np.full((1, low.shape[1]), np.inf)
                low = np.concatenate([low, empty])
                high = np.concatenate([high, -empty])
            self.levels.insert(0, (low, high))
            low = np.minimum(low[::2], low[1::2])
            high = np.maximum(high[::2], high[1::2])

    def pairs(self, reach: float, local: float) -> Indices:
        """(k, 2) rising numbers of arcs that may be within `reach`, but span over `local` of their wire."""
        pairs = np.zeros((1, 2), np.int32)
        for low, high in self.levels:
            pairs = (2 * pairs[:, None] + CHILDREN).reshape(-1, 2)
            pairs = pairs[pairs[:, 0] <= pairs[:, 1]]
            for axis in range(low.shape[1] - 1):
                pairs = pairs[(low[pairs, axis] <= high[pairs[:, ::-1], axis] + reach).all(axis=1)]
            pairs = pairs[high[pairs, -1].max(axis=1) - low[pairs, -1].min(axis=1) > local]
            _check_count(len(pairs))
        return np.sort(self.leaves[pairs[pairs[:, 0] != pairs[:, 1]]], axis=1)

    def hits(self, points: Floats, reach: float) -> Hits:
        """The nearest place on each arc that comes within `reach` of a point."""
        point = np.arange(len(points), dtype=np.int32)
        box = np.zeros(len(points), np.int32)
        for low, high in self.levels:
            point = np.repeat(point, 2)
            box = (2 * box[:, None] + CHILDREN[:2, 1]).ravel()
            outside = np.maximum(low[box, :-1] - points[point], points[point] - high[box, :-1])
            is_near = (outside <= reach).all(axis=1)
            point, box = point[is_near], box[is_near]
            _check_count(len(box))
        arc = self.leaves[box]
        fractions, offsets = self.arcs.project(points[point], arc)
        distances = norms(offsets)
        is_near = distances <= reach
        return Hits(point[is_near], arc[is_near], fractions[is_near], distances[is_near])


def _check_count(pairs: int) -> None:
    if pairs > MOST_PAIRS:
        raise InputError(
            f"the wires' pieces come near one another in over {MOST_PAIRS:,} places, which is too many to "
            "find where they meet; give the frame with fewer points"
        )
