"""What counts as a film: the labels on the wires, and how labels add.

A film is a set of labelled triangles. On every edge their labels add up to that of the wire there, or to 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Labels
from .._kernels.chain import Chain
from .skeleton import Skeleton


@dataclass(frozen=True)
class Rules:
    skeleton: Skeleton
    boundary: Labels  # (k,) on its segments
    oriented: bool = False  # labels are whole numbers, and not sets of bits
    junctions: bool = False  # sheets may meet in threes

    @classmethod
    def smooth(cls, skeleton: Skeleton) -> Rules:
        """One bit: an odd number of sheets ends on the wire, and an even number elsewhere."""
        return cls(skeleton, np.ones(len(skeleton.rod), np.int64))

    @classmethod
    def two_sided(cls, skeleton: Skeleton, directions: tuple[int, ...]) -> Rules:
        """The film's boundary runs along each wire (1), or against it (-1)."""
        return cls(skeleton, np.array(directions, np.int64)[skeleton.rod], oriented=True)

    @classmethod
    def dipped(cls, skeleton: Skeleton) -> Rules:
        """Every loop of the rods is closed off, by giving each independent one a label of its own."""
        return cls(skeleton, loop_labels(skeleton.segments), junctions=True)

    def chain(self, points: Floats, faces: Indices, labels: Labels) -> Chain:
        """`points` must start with the skeleton's."""
        return Chain(points, len(self.skeleton.points), faces, labels, self.oriented, self.junctions)


def loop_labels(nodes: Indices) -> Labels:
    """For rods between `nodes` (r, 2), the XOR of the labels of the fundamental loops through each.

    A bit for each loop would stop at 64 of them. But labels are only ever added and compared, so 64 random
    bits for each do as well: two different sums agree with a chance of 2^-64. A rod on no loop gets 0.
    """
    rods_at: list[list[int]] = [[] for _ in range(nodes.max() + 1)]
    for rod, ends in enumerate(nodes):
        for node in ends:
            rods_at[node].append(rod)
    tree = _spanning_forest(nodes, rods_at)
    labels = np.random.default_rng(0).integers(-(2**63), 2**63, len(nodes))
    for node, rod in reversed(tree.items()):  # from the leaves, so that the labels cancel at each node
        labels[rod] = 0
        labels[rod] = np.bitwise_xor.reduce(labels[rods_at[node]])
    return labels


def _spanning_forest(nodes: Indices, rods_at: list[list[int]]) -> dict[int, int]:
    """For each node but the roots, the rod by which it was reached, in the order in which they were."""
    tree = {}
    seen = set()
    for root in range(len(rods_at)):
        queue = [] if root in seen else [root]
        seen.add(root)
        for node in queue:
            for rod in rods_at[node]:
                if (other := int(nodes[rod].sum()) - node) not in seen:
                    seen.add(other)
                    tree[other] = rod
                    queue.append(other)
    return tree
