"""A binary tree of boxes round arcs, which finds what lies near what in close to linear time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._errors import InputError
from .._kernels.nearness import BoxTree
from .arcs import Arcs

MOST_PAIRS = 10_000_000  # of boxes that overlap, which bounds the memory


class Hits(NamedTuple):
    """Places where arcs pass near points."""

    point: Indices
    arc: Indices
    fractions: Floats
    distances: Floats


class Boxes:
    def __init__(self, arcs: Arcs) -> None:
        from scipy.spatial import KDTree

        self.arcs = arcs
        ranks = KDTree(arcs.tips[arcs.outermost[:, 0]].sum(axis=1), leafsize=1).indices.argsort()
        leaves = ranks[arcs.wire].argsort(kind="stable").astype(np.int32)  # near wires are siblings
        self.tree = BoxTree(arcs, leaves, MOST_PAIRS)

    def pairs(self, reach: float, local: float) -> Indices:
        """(k, 2) rising numbers of arcs that may be within `reach`, but span over `local` of their wire."""
        try:
            return self.tree.pairs(reach, local)
        except OverflowError:
            raise _too_many() from None

    def hits(self, points: Floats, reach: float) -> Hits:
        """The nearest place on each arc that comes within `reach` of a point."""
        try:
            return Hits(*self.tree.near_points(points, reach))
        except OverflowError:
            raise _too_many() from None


def _too_many() -> InputError:
    return InputError(
        f"the wires' pieces come near one another in over {MOST_PAIRS:,} places, which is too many to "
        "find where they meet; give the frame with fewer points"
    )
