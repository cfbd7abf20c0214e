"""A film of curved triangles of one polynomial order."""

from __future__ import annotations

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._kernels.elements import AreaElements
from ..._kernels.foam import AT_POINT
from ..._kernels.frontal import LDL
from ..._kernels.nodes import bend, number_nodes, rim_nodes, transfer
from ..._lazy import lazy
from ..model.contacts import Contacts
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .body import Body
from .reference import interpolation, reference


class Space:
    """The nodes of one order on a mesh, and how many unknowns each has. Positions are kept elsewhere."""

    def __init__(self, problem: Problem, mesh: FlatMesh, order: int) -> None:
        self.problem = problem
        self.mesh = mesh
        self.order = order
        self.dim = mesh.points.shape[1]
        self.reference = reference(order)
        self.cells, self.count = number_nodes(mesh.elements, mesh.mates, len(mesh.points), order)
        # A fluid's area and pressure are not stationary, so they would show what an inexact step leaves.
        self.elements = AreaElements(self.cells, self.reference, self.dim, problem.filling is None)

        rim = mesh.rim
        self.rim_local, self.rim_nodes, self.unknown_counts = rim_nodes(
            self.cells, self.count, self.dim, self.reference.sides, rim.sides, rim.reversed, rim.label
        )
        self.rim_parameters, self.rim_points = problem.outline.place(
            rim.label, rim.parameters, self.reference.fractions
        )
        if isinstance(mesh, FoamMesh):
            self._join(mesh)
        self.contacts = Contacts(problem.supports, rim, self.rim_nodes)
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

    @lazy
    def solver(self) -> LDL:
        return LDL(self.mesh.tree, self.cells, self.unknown_counts)

    def interpolate(self, values: Floats, cells: Indices, order: int) -> Floats:
        """At this space's nodes, the field that has `values` at the nodes `cells` of another order."""
        return transfer(values, cells, interpolation(order, self.order), self.cells, self.count)

    def attach(self, nodes: Floats) -> Floats:
        """Bend the boundary edges onto the wires and the supports, in place."""
        if self.order == 1:
            return nodes
        targets = self.rim_points  # the rows of contact lines are scratch
        if self.problem.supports:
            self.contacts.find_feet(nodes, targets)
        bend(nodes, self.cells, self.mesh.rim.sides, self.rim_local, targets, self.reference.blend)
        return nodes

    def lifted(self) -> Floats:
        """The nodes on the mesh's own flat triangles, attached."""
        return self.attach(self.interpolate(self.mesh.points, self.mesh.elements, 1))

    def conormals(self, nodes: Floats) -> Floats:
        """The outward tangent at each node of each boundary edge, as long as the speed along the edge."""
        return self.elements.conormals(nodes, self.mesh.rim.sides, self.rim_local)

    def gaps(self, nodes: Floats, conormals: Floats) -> Floats:
        """The area that each boundary edge misses between its nodes, and the error in that: (2, edges)."""
        side, labels = self.reference.side, self.mesh.rim.label
        gaps = self.problem.outline.gaps(labels, self.rim_parameters, nodes, self.rim_nodes, conormals, side)
        if self.problem.supports:
            self.contacts.find_gaps(nodes, conormals, side, gaps)
        return gaps
