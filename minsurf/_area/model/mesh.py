"""A film of flat triangles, whose boundary edges are labelled with the wire or support that holds them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.flat import total_area
from ..._kernels.mesh import Links, Mesh, find_arcs
from ..._kernels.spanning import ring_links
from ..._kernels.triangulation import find_neighbours
from ..._lazy import lazy
from .problem import Problem

HUGE = 100_000  # vertices of a mesh whose film takes hundreds of megabytes


class Arc(NamedTuple):
    """A longest run of boundary edges with one label: a wire, or a contact line."""

    label: int  # the wire's index, or SLIDING - j on support j
    edges: slice  # of the rim
    closed: bool  # whether it is a whole loop


@dataclass(frozen=True)
class Rim:
    """The k boundary edges, loop after loop, in the direction of the wires."""

    ends: Indices  # (k, 2) vertices
    sides: Indices  # 3 * triangle + the slot opposite
    reversed: Indices  # 1 where the edge runs against its triangle
    label: Indices
    previous: Indices  # the edge before, round the loop
    starts: Indices  # of each loop, and k
    parameters: Floats  # (k, 2), on the edge's wire

    @lazy
    def arcs(self) -> list[Arc]:
        return list(map(Arc._make, find_arcs(self.label, self.previous, self.starts)))


@dataclass(frozen=True)
class FlatMesh:
    """A manifold with boundary. It may be one-sided, and have several parts."""

    points: Floats  # (n, d)
    elements: Indices  # (m, 3)
    label: Indices  # (n,) of the boundary edge that starts at each vertex, or INNER
    parameter: Floats  # (n,) of a vertex on its wire
    following: Indices  # (n,) the next vertex along the boundary; -1 inside
    sizes: Floats  # (n,) the longest edge that is asked for at each vertex

    @classmethod
    def of_kernel(cls, own: Mesh) -> FlatMesh:
        """It shares the kernel's arrays, so that must be done with them."""
        arrays = own.arrays()
        mesh = cls(*arrays[:6])
        vars(mesh).update(neighbours=arrays[6], links=own)
        return mesh

    def for_kernel(self) -> Mesh:
        return Mesh(*self.arrays(), self.neighbours)

    @lazy
    def neighbours(self) -> Indices:
        return find_neighbours(self.elements, len(self.points))

    @property
    def mates(self) -> Indices:
        """For each side, an earlier triangle on its edge if there is one."""
        return self.neighbours

    @lazy
    def links(self) -> Links:
        return Links(self.elements, self.label, self.parameter, self.following, self.neighbours)

    @lazy
    def rim(self) -> Rim:
        return Rim(*self.links.traced_rim())

    @property
    def track(self) -> Rim:
        """The rim with each edge only once, as it is unless several sheets rest on a wire."""
        return self.rim

    @lazy
    def wire(self) -> Indices:
        """The wire on which each vertex lies, an open wire's last one too; negative for the others."""
        wire, held = self.label.copy(), self.label >= 0
        wire[self.following[held]] = self.label[held]
        return wire

    @lazy
    def area(self) -> float:
        return total_area(self.points, self.elements)

    @lazy
    def euler_characteristic(self) -> int:
        return len(self.points) - (len(self.elements) + int(np.count_nonzero(self.following >= 0))) // 2

    def arrays(self) -> tuple[Floats, Indices, Indices, Floats, Indices, Floats]:
        return self.points, self.elements, self.label, self.parameter, self.following, self.sizes

    def moved(self, points: Floats, sizes: Floats | None = None) -> Self:
        """The same triangles on other points. What is known of the connectivity carries over."""
        mesh = object.__new__(type(self))
        vars(mesh).update(vars(self), points=points, sizes=self.sizes if sizes is None else sizes)
        vars(mesh).pop("area", None)
        return mesh

    def node_count(self, order: int) -> int:
        faces = len(self.elements)
        edges = (3 * faces + len(self.rim.sides)) // 2
        return len(self.points) + edges * (order - 1) + faces * (order - 1) * (order - 2) // 2


class Loops(NamedTuple):
    """Closed polygons, with the fields of a `FlatMesh`: the boundary of one that is yet to be made."""

    points: Floats
    label: Indices
    parameter: Floats
    following: Indices

    @classmethod
    def one(cls, points: Floats, label: Indices, parameter: Floats) -> Loops:
        following = np.arange(1, len(points) + 1, dtype=np.int32)
        following[-1] = 0
        return cls(points, label, parameter, following)

    def __or__(self, other: Loops) -> Loops:
        shifted = other._replace(following=other.following + len(self.points))
        return Loops._make(np.concatenate([self[i], shifted[i]]) for i in range(len(self)))

    @property
    def loop(self) -> Indices:
        """The number of each vertex's polygon."""
        last = self.following <= np.arange(len(self.following))
        return np.cumsum(last, dtype=np.int32) - last

    def filled(self, elements: Indices) -> FlatMesh:
        elements = np.ascontiguousarray(elements, np.int32)
        return FlatMesh(self.points, elements, *self[1:], np.full(len(self.points), np.inf))


def loops_at(problem: Problem, parameters: Sequence[Floats], wires: Sequence[int] | None = None) -> Loops:
    """The polygons with these parameters on each of the closed `wires`, by default all."""
    label, following = ring_links([len(t) for t in parameters], wires or range(len(parameters)))
    parameter = np.concatenate(parameters)
    return Loops(problem.outline.points(label, parameter), label, parameter, following)
