"""A film of curved triangles of one polynomial order."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._kernels.elements import AreaElements
from ..._kernels.foam import AT_POINT
from ..._kernels.frontal import LDL
from ..._kernels.layout import Layout
from ..._kernels.nodes import transfer
from ..._lazy import lazy
from ..._memory import return_freed_memory
from ..model.contacts import Contacts
from ..model.foam import FoamMesh
from ..model.mesh import HUGE, FlatMesh
from ..model.problem import Problem
from .body import Body
from .reference import interpolation, reference


class Space(Layout):
    """The nodes of one order on a mesh, and how many unknowns each has. Positions are kept elsewhere."""

    def __init__(self, problem: Problem, mesh: FlatMesh, order: int) -> None:
        self.problem = problem
        self.mesh = mesh
        self.order = order
        self.dim = mesh.points.shape[1]
        self.reference = reference(order)
        super().__init__(mesh.links, problem.outline, self.reference.side, self.dim)
        self.elements = AreaElements(self.cells, self.reference, self.dim)
        if isinstance(mesh, FoamMesh):
            self._join(mesh)
        self.contacts = Contacts(problem.supports, mesh.rim, self.rim_nodes)
        self.body: Body | None = None
        if problem.filling is not None:
            on_rim = self.rim_nodes, self.rim_local
            self.body = Body(problem, problem.filling, mesh, self.reference, self.cells, self.count, on_rim)
        # A film under pressure is locally even about its normal, so odd orders add next to nothing.
        self.stride = 2 if self.body else 1
        self.left_out: Flags | None = None

    def _join(self, mesh: FoamMesh) -> None:
        """List the nodes along each edge of a junction. They have two unknowns, and three at its points."""
        element, side = np.divmod(mesh.junction_sides, 3)
        self.junction_nodes = self.cells[element[:, None], self.reference.sides[0, side]]
        self.unknown_counts[self.junction_nodes] *= 2
        self.unknown_counts[: len(mesh.points)][mesh.kinds == AT_POINT] = 3

    def leave_out(self, elements: Flags) -> None:
        """Hold the nodes that only these elements have. Most along a dense wire are too small to matter."""
        wanted = np.zeros(self.count, np.uint8)
        wanted[self.cells[~elements]] = 1
        self.unknown_counts *= wanted
        self.left_out = elements

    def tidy_memory(self) -> None:
        """To be called before large arrays are made, and after others were freed."""
        if len(self.mesh.points) > HUGE:
            return_freed_memory()

    @lazy
    def solver(self) -> LDL:
        return LDL(self.mesh.tree, self.cells, self.unknown_counts)

    def interpolate(self, values: Floats, cells: Indices, order: int) -> Floats:
        """At this space's nodes, the field that has `values` at the nodes `cells` of another order."""
        return transfer(values, cells, interpolation(order, self.order), self.cells, self.count)

    def attach(self, nodes: Floats) -> Floats:
        """Bend the boundary edges onto the wires and the supports, in place."""
        if self.order > 1:
            self.bend_edges(nodes, self.contacts)
        return nodes

    def lifted(self) -> Floats:
        """The nodes on the mesh's own flat triangles, attached."""
        return self.attach(self.interpolate(self.mesh.points, self.mesh.elements, 1))

    def measure_rim(self, nodes: Floats) -> tuple[Floats, Floats, float]:
        """As `measure_edges`: the conormals, the gaps, and the area that the boundary edges miss."""
        return self.measure_edges(nodes, self.elements, self.contacts)
