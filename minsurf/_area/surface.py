"""A film of curved triangles of one polynomial order."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._kernels.elements import AreaElements
from .._kernels.frontal import Cholesky
from .._kernels.nodes import bend, number_nodes, transfer
from .._lazy import lazy
from .mesh import SLIDING, FlatMesh
from .problem import Problem
from .reference import interpolation, reference


class Space:
    """The nodes of one order on a mesh, and which of them may move. Their positions are kept elsewhere."""

    def __init__(self, problem: Problem, mesh: FlatMesh, order: int) -> None:
        self.problem, self.mesh, self.order, self.reference = problem, mesh, order, reference(order)
        self.dim, rim = mesh.points.shape[1], mesh.rim
        self.cells, self.count = number_nodes(mesh.elements, mesh.neighbours, len(mesh.points), order)
        self.elements = AreaElements(self.cells, self.reference, self.dim)
        self.rim_local = self.reference.sides[rim.reversed, rim.sides % 3]
        self.rim_nodes = self.cells[(rim.sides // 3)[:, None], self.rim_local]  # (edges, order + 1)
        self.rim_parameters, self.rim_points = problem.outline.place(
            rim.wire, rim.parameters, self.reference.fractions
        )
        self.left_out: Flags | None = None
        self.free = np.ones(self.count, np.uint8)
        if problem.support is None:
            self.free[self.rim_nodes] = 0
        else:
            self.sliding_edges = self.rim_nodes[rim.wire == SLIDING]
            self.sliding = self.sliding_edges[:, :-1].ravel()[1:]  # in order along the contact line
            self.free[self.rim_nodes[rim.wire >= 0]] = 0

    def leave_out(self, elements: Flags) -> None:
        """Hold the nodes that only these elements have. Most along a dense wire are too small to matter."""
        wanted = np.zeros(self.count, np.uint8)
        wanted[self.cells[~elements]] = 1
        self.free &= wanted
        self.left_out = elements

    @lazy
    def solver(self) -> Cholesky:
        return Cholesky(self.mesh.tree, self.cells, self.free, self.dim - 2)

    def interpolate(self, values: Floats, cells: Indices, order: int) -> Floats:
        """At this space's nodes, the field that has `values` at the nodes `cells` of another order."""
        return transfer(values, cells, interpolation(order, self.order), self.cells, self.count)

    def attach(self, nodes: Floats) -> Floats:
        """Bend the boundary edges onto the wires and the support, in place."""
        targets, rim = self.rim_points, self.mesh.rim
        if self.problem.support is not None:
            targets, sliding = targets.copy(), rim.wire == SLIDING
            points = self.problem.support._project(nodes[self.sliding_edges.ravel()])
            targets[sliding] = points.reshape(-1, self.order + 1, self.dim)
        if self.order > 1:
            bend(nodes, self.cells, rim.sides, self.rim_local, targets, self.reference.blend)
        return nodes

    def conormals(self, nodes: Floats) -> Floats:
        """The outward tangent at each node of each boundary edge, as long as the speed along the edge."""
        return self.elements.conormals(nodes, self.mesh.rim.sides, self.rim_local)

    def gaps(self, nodes: Floats, conormals: Floats) -> Floats:
        """The area that each boundary edge misses between its nodes, and the doubt in that: (2, edges)."""
        rim, (rule, between) = self.mesh.rim, self.reference.side_rule
        gaps = self.problem.outline.gaps(
            rim.wire, self.rim_parameters, nodes[self.rim_nodes], conormals, self.reference.to_powers, rule
        )
        if self.problem.support is not None:
            sliding = rim.wire == SLIDING
            points, outward = between @ nodes[self.sliding_edges], between @ conormals[sliding]
            misses = (
                self.problem.support._project(points.reshape(-1, self.dim)).reshape(points.shape) - points
            )
            gaps[0, sliding] = (misses * outward).sum(2) @ rule[1]
            gaps[1, sliding] = np.abs(gaps[0, sliding])
        return gaps
