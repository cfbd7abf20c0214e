"""A mesh of the unit disk with its stiffness matrix, which refinement changes together."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.matrix import ListMatrix
from .._kernels.refinement import Refiner
from .lens import Lens
from .meshes import ring_symmetry

if TYPE_CHECKING:
    from .._kernels.dissection import Dissection

# Above LARGE nodes, parts of up to FORGET nodes are factorised twice: that saves 250 MB a million.
LARGE, FORGET = 300_000, 200
SYMMETRIC = 20  # rings, from which on it pays to factorise only one sector of six
NO_PAIRS = np.empty((0, 2), np.int32)


class Disk:
    """The paper's `elements` and `neighbours` are those of `mesh`; `boundary` runs anticlockwise.

    `base` holds the triangles that it started with, `first` its first boundary node, and `rings` its
    number of rings, or 0 for a user's mesh. `parents` and `closures` resume an earlier refinement.

    It is refined at `nodes`, its elements are linear in `chart`, and its map starts from `uv`. Without a
    lens, the three are one.
    """

    def __init__(
        self,
        nodes: Floats,
        elements: Indices,
        first: int,
        rings: int = 0,
        parents: Indices = NO_PAIRS,
        closures: Indices = NO_PAIRS,
        lens: Lens | None = None,
    ) -> None:
        self.nodes, self.base, self.first, self.rings = nodes, elements, first, rings
        self.mesh = Refiner(elements, len(nodes), parents, closures)
        self.boundary = self.mesh.boundary(first)
        self.first_inserted = len(nodes) - len(parents)
        self.matrix, self.lens = ListMatrix(), lens
        self._assemble(np.arange(len(nodes), dtype=np.int32))

    def squeeze(self, last: int, share: float) -> None:
        """Give the mesh a lens with its tips at boundary nodes 0 and `last`."""
        a, b = self.nodes[self.boundary[[0, last]]] @ np.array([1, 1j])
        for milder in (share, (1 + share) / 2):  # on very few rings, a sharp lens turns triangles over
            lens = Lens(a, b, milder)
            if _anticlockwise(lens.chart(self.nodes), self.base) and _anticlockwise(
                lens.disk(self.nodes), self.base
            ):
                self.lens = lens
                self._assemble(np.arange(len(self.nodes), dtype=np.int32))
                return

    def eliminated(self, kept: Indices) -> Dissection:
        """The factor of the matrix without the nodes `kept`: the boundary, and perhaps the centre."""
        from .._kernels.dissection import Dissection  # loads SciPy's LAPACK

        if self.rings >= SYMMETRIC and self.lens is None and len(self.nodes) == self.first_inserted:
            return Dissection(self.matrix, self.nodes, kept, 0, *ring_symmetry(self.rings))
        return Dissection(self.matrix, self.nodes, kept, FORGET if len(self.nodes) > LARGE else 0)

    def grew_from(self, other: Disk) -> bool:
        """Whether `other` is the mesh that this one started as."""
        same_nodes = (self.first_inserted, self.first) == (len(other.nodes), other.first)
        return same_nodes and np.array_equal(self.base, other.base)

    def arcs(self) -> Floats:
        """The angle that each boundary edge spans. Edge j runs from boundary node j to the next."""
        z = self.uv[self.boundary] @ np.array([1, 1j])
        return np.angle(np.append(z[1:], z[0]) / z)

    def angles(self) -> Floats:
        """The angle from the first boundary node to each."""
        return np.append(0, np.cumsum(self.arcs()[:-1]))

    def boundary_edges(self) -> Indices:
        return np.column_stack([self.boundary, np.roll(self.boundary, -1)])

    def longest_edges(self, triangles: np.ndarray) -> Indices:
        """The longest side of each of these triangles, which names it for `refine`."""
        tails = self.mesh.elements[triangles]
        heads = np.roll(tails, -1, axis=1)
        squares = np.square(self.nodes[heads] - self.nodes[tails]).sum(axis=2)
        longest = np.arange(len(tails)), squares.argmax(axis=1)
        return np.column_stack([tails[longest], heads[longest]])

    def refine(self, edges: Indices, regular: bool = True) -> None:
        """Refine the triangle on the left of each edge. Bisection takes boundary edges only."""
        count = len(self.nodes)
        (self.mesh.quarter if regular else self.mesh.bisect)(np.ascontiguousarray(edges))
        self.nodes = self.interpolated(self.nodes, onto_circle=True)
        self.boundary = self.mesh.boundary(self.boundary[0])
        self._assemble(self.mesh.around(count))

    def interpolated(self, values: Floats, onto_circle: bool = False) -> Floats:
        """Values at the nodes of an earlier mesh, carried to this one."""
        result = np.empty((self.mesh.vertex_count, values.shape[1]))
        result[: len(values)] = values
        self.mesh.interpolate(result, len(values), onto_circle)
        return result

    def _assemble(self, rows: Indices) -> None:
        self.chart = self.nodes if self.lens is None else self.lens.chart(self.nodes)
        self.uv = self.nodes if self.lens is None else self.lens.disk(self.nodes)
        for first in range(0, len(rows), LARGE):  # Ctrl-C waits for each call
            self.matrix.assemble(self.mesh, self.chart, rows[first : first + LARGE])


def _anticlockwise(points: Floats, elements: Indices) -> bool:
    z = points @ np.array([1, 1j])
    p, q = (z[elements[:, k]] - z[elements[:, 0]] for k in (1, 2))
    return bool(((p.conj() * q).imag > 1e-3 * np.abs(p) * np.abs(q)).all())
