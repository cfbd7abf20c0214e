"""A mesh of the unit disk with its stiffness matrix, which refinement changes together."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.matrix import ListMatrix
from .._kernels.refinement import Refiner

NO_PAIRS = np.empty((0, 2), np.int32)


class Disk:
    """The paper's `elements` and `neighbours` are those of `mesh`; `boundary` runs anticlockwise."""

    def __init__(
        self,
        uv: Floats,
        elements: Indices,
        first: int,
        parents: Indices = NO_PAIRS,
        closures: Indices = NO_PAIRS,
    ) -> None:
        self.uv, self.base, self.first = uv, elements, first
        self.mesh = Refiner(elements, len(uv), parents, closures)
        self.boundary = self.mesh.boundary(first)
        self.first_inserted = len(uv) - len(parents)
        self.matrix = ListMatrix()
        self.matrix.assemble(self.mesh, uv, np.arange(len(uv), dtype=np.int32))

    def grew_from(self, other: Disk) -> bool:
        """Whether `other` is the mesh that this one started as."""
        same_nodes = (self.first_inserted, self.first) == (len(other.uv), other.first)
        return same_nodes and np.array_equal(self.base, other.base)

    def arcs(self) -> Floats:
        """The angle that each boundary edge spans. Edge j runs from boundary node j to the next."""
        z = self.uv[self.boundary] @ np.array([1, 1j])
        return np.angle(np.roll(z, -1) / z)

    def angles(self) -> Floats:
        """The angle from the first boundary node to each."""
        return np.append(0, np.cumsum(self.arcs()[:-1]))

    def boundary_edges(self) -> Indices:
        return np.column_stack([self.boundary, np.roll(self.boundary, -1)])

    def refine(self, edges: Indices, regular: bool = True) -> None:
        """Refine the triangle on the left of each edge. Bisection takes boundary edges only."""
        count = len(self.uv)
        (self.mesh.quarter if regular else self.mesh.bisect)(np.ascontiguousarray(edges))
        self.uv = self.interpolated(self.uv, onto_circle=True)
        self.boundary = self.mesh.boundary(self.boundary[0])
        self.matrix.assemble(self.mesh, self.uv, self.mesh.around(count))

    def interpolated(self, values: Floats, onto_circle: bool = False) -> Floats:
        """Values at the nodes of an earlier mesh, carried to this one."""
        result = np.empty((self.mesh.vertex_count, values.shape[1]))
        result[: len(values)] = values
        self.mesh.interpolate(result, len(values), onto_circle)
        return result

    def longest_edges(self, triangles: np.ndarray) -> Indices:
        """The longest side of each of these triangles, which names it for `refine`."""
        tails = self.mesh.elements[triangles]
        heads = np.roll(tails, -1, axis=1)
        longest = np.arange(len(tails)), np.square(self.uv[heads] - self.uv[tails]).sum(axis=2).argmax(axis=1)
        return np.column_stack([tails[longest], heads[longest]])
