"""A mesh with junctions as plain arrays, with the path that each rod takes through it."""

from __future__ import annotations

from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices, Labels
from ..._invariants import sheet_labels
from ..._kernels.edges import Edges


class Draft(NamedTuple):
    points: Floats  # (n, 3), each in some face
    faces: Indices
    sizes: Floats  # (n,)
    edges: Indices  # (k, 2) along the rods, at least two on each
    rod: Indices  # (k,)
    parameters: Floats  # (k, 2)

    def tips(self) -> Indices:
        """(r, 2) the vertices with the least and the greatest parameter on each rod."""
        order = np.lexsort((self.parameters[:, 0], self.rod))
        counts = np.bincount(self.rod)
        stops = counts.cumsum()
        return np.array([self.edges[order[stops - counts], 0], self.edges[order[stops - 1], 1]]).T

    def loops(self, table: Edges) -> Labels:
        """A label for each face, such that they cancel on every edge off the rods; see `_topology.rules`.

        Nothing else relates them, so the film keeps closing off the very loops that it does. A sheet that
        closes off none gets 0. The `table` is that of the faces' edges.
        """
        sheets = sheet_labels(self.faces, self.edges)
        is_open = np.append(table.counts != 2, False)  # the last stands for an edge that no face has
        is_open[table.find(self.edges)] = False
        face, corner = is_open[table.of_faces].nonzero()
        sums: dict[int, int] = {}  # a bit for each sheet on the edge
        for own, sheet in zip(table.of_faces[face, corner].tolist(), sheets[face].tolist(), strict=True):
            sums[own] = sums.get(own, 0) ^ 1 << sheet
        return _general_solution(set(sums.values()), int(sheets.max()) + 1)[sheets]

    def sums_on_rods(self, loops: Labels, table: Edges) -> Labels:
        """(k,) of the labels on each of the `edges`."""
        sums = np.zeros(len(table.counts) + 1, np.int64)  # the last is for an edge that no face has
        np.bitwise_xor.at(sums, table.of_faces, loops[:, None])
        return sums[table.find(self.edges)]


def _general_solution(equations: set[int], count: int) -> Labels:
    """Random labels for `count` sheets, such that those in each set of bits add to 0, by elimination."""
    pivots: dict[int, int] = {}
    for equation in equations:
        while equation and (top := equation.bit_length() - 1) in pivots:
            equation ^= pivots[top]
        if equation:
            pivots[top] = equation
    labels = np.random.default_rng(0).integers(-(2**63), 2**63, count).tolist()
    for top, equation in sorted(pivots.items()):
        labels[top] = reduce(xor, (labels[k] for k in range(top) if equation >> k & 1), 0)
    return np.array(labels, np.int64)
