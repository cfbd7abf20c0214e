"""A film of flat triangles whose sheets meet in junctions, and on the rods of a frame."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Indices, Labels
from ..._kernels.chain import NODE
from ..._kernels.foam import FoamChain
from ..._kernels.graphs import first_sides
from ..._kernels.mesh import Links
from ..._kernels.triangulation import find_neighbours
from ..._lazy import lazy
from .mesh import FlatMesh, Rim
from .problem import Problem


class _Sides(NamedTuple):
    """Side 3 t + i is opposite corner i of triangle t."""

    tails: Indices
    heads: Indices
    first: Indices  # the first side on the same edge
    sheets: np.ndarray  # how many sides are on that edge
    along: Flags  # whether it is on a rod, and runs as that does
    against: Flags


@dataclass(frozen=True)
class FoamMesh(FlatMesh):
    """Sheets share the vertices where they meet. Each one's triangles turn any way.

    A vertex inside a rod has that rod as its `label`, and its neighbours there as `following` and
    `preceding`. The others are FREE or a NODE.
    """

    preceding: Indices
    loops: Labels  # (m,) which loops of the frame each triangle closes off; see `_topology.rules`
    kinds: Indices  # (n,) as in `_kernels.foam`
    intervals: Floats  # (r, 2) of the rods' parameters

    @classmethod
    def of(cls, problem: Problem, chain: FoamChain) -> FoamMesh:
        return cls(*chain.mesh_arrays(), np.array([wire.interval for wire in problem.wires]))

    def chain(self, problem: Problem) -> FoamChain:
        return FoamChain(problem.outline, *self.arrays(), self.preceding, self.loops)

    @lazy
    def _sides(self) -> _Sides:
        tails = self.elements[:, [1, 2, 0]].ravel()
        heads = self.elements[:, [2, 0, 1]].ravel()
        first, sheets = first_sides(self.elements)
        along = (self.following[tails] == heads) | (self.preceding[heads] == tails)
        against = (self.following[heads] == tails) | (self.preceding[tails] == heads)
        return _Sides(tails, heads, first.ravel(), sheets.ravel(), along, against)

    @lazy
    def mates(self) -> Indices:
        return (self._sides.first // 3).reshape(-1, 3)

    @lazy
    def neighbours(self) -> Indices:
        """Within each sheet."""
        neighbours = np.maximum(find_neighbours(self.elements, len(self.points)), -1)
        neighbours.ravel()[self._sides.along | self._sides.against] = -1
        return neighbours

    @lazy
    def links(self) -> Links:
        labels = self.label, self.parameter, self.following
        return Links(self.elements, *labels, self.neighbours, self.mates, self.rim)

    @lazy
    def rim(self) -> Rim:
        """Every side on a rod, rod after rod. An edge stands once for each sheet that rests on it."""
        table = self._sides
        sides = np.flatnonzero(table.along | table.against).astype(np.int32)
        against = table.against[sides]
        ends = np.column_stack([table.tails[sides], table.heads[sides]])
        ends[against] = ends[against, ::-1]
        rod = self.label[ends].max(1)
        parameters = np.where(self.label[ends] == NODE, self.intervals[rod], self.parameter[ends])
        order = np.lexsort((table.first[sides], parameters[:, 0], rod))
        return _rim(ends, sides, against.astype(np.int32), rod, parameters, order)

    @lazy
    def rod_edges(self) -> np.ndarray:
        """For each side of the rim, the number of its edge in the `track`."""
        return np.cumsum(np.diff(self._sides.first[self.rim.sides], prepend=-1) != 0) - 1

    @lazy
    def track(self) -> Rim:
        rim, once = self.rim, np.flatnonzero(np.diff(self.rod_edges, prepend=-1))
        return _rim(rim.ends, rim.sides, rim.reversed, rim.label, rim.parameters, once)

    @lazy
    def junction_sides(self) -> Indices:
        """One side on each edge of a junction."""
        sides = np.flatnonzero(self.at_junctions).astype(np.int32)
        return sides[self._sides.first[sides] == sides]

    @lazy
    def at_junctions(self) -> Flags:
        """(m, 3) whether each side is on a junction."""
        table = self._sides
        return ((table.sheets > 2) & ~table.along & ~table.against).reshape(-1, 3)

    @lazy
    def junction_counts(self) -> np.ndarray:
        """(n,) how many edges of junctions each vertex has."""
        ends = np.append(self._sides.tails[self.junction_sides], self._sides.heads[self.junction_sides])
        return np.bincount(ends, minlength=len(self.points))

    def node_count(self, order: int) -> int:
        faces = len(self.elements)
        edges = int(np.count_nonzero(self._sides.first == np.arange(3 * faces)))
        return len(self.points) + edges * (order - 1) + faces * (order - 1) * (order - 2) // 2


def _rim(
    ends: Indices, sides: Indices, against: Indices, rod: Indices, parameters: Floats, chosen: np.ndarray
) -> Rim:
    """Of the `chosen` sides. Each rod stands for a loop."""
    starts = np.flatnonzero(np.diff(rod[chosen], prepend=-1, append=-1)).astype(np.int32)
    previous = np.arange(-1, len(chosen) - 1, dtype=np.int32)
    return Rim(
        ends[chosen], sides[chosen], against[chosen], rod[chosen], previous, starts, parameters[chosen]
    )
