"""A body of fluid in one space: the film's cone, the wetted parts and the lids that close it."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.body import BodyTerms
from ..._kernels.volume import VolumeElements
from ..._lazy import lazy
from ..model.filling import Filling
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..model.symmetry import free_directions
from .reference import Reference
from .wetting import Seams, wetted_parts


class Body:
    """On `count` nodes of one order, for a mesh whose faces point out of the fluid."""

    def __init__(
        self,
        problem: Problem,
        filling: Filling,
        mesh: FlatMesh,
        table: Reference,
        cells: Indices,
        count: int,
        rim: tuple[Indices, Indices],
    ) -> None:
        """`rim` has the numbers of the nodes on the boundary edges, and their places in the elements."""
        self.problem = problem
        self.filling = filling
        self.mesh = mesh
        self.table = table
        # A lid closes the body, so it turns against the film's edge.
        self.lid_signs = np.zeros(len(problem.wires))
        for label, edges, _ in mesh.rim.arcs:
            if label >= 0:
                self.lid_signs[label] = 1 if mesh.rim.reversed[edges.start] else -1
        parts = wetted_parts(problem, mesh, table, *rim)
        self._terms = BodyTerms(
            VolumeElements(cells, table.volume_rule),
            count,
            parts,
            self.lid_signs @ filling.lid_moments,
            Seams(problem, mesh, table, parts).lay if problem.seams else None,
        )

    def volume(self, nodes: Floats) -> float:
        return self._terms.moments(nodes)[0]

    @lazy
    def free(self) -> Floats:
        """The directions in which it may slide. They depend on the mesh, and not on the order."""
        return np.ascontiguousarray(free_directions(self.problem, self.mesh, self.filling))

    @lazy
    def posed(self) -> BodyTerms:
        """The terms of the energy, with the constraints on the body's volume and its place."""
        filling, mesh = self.filling, self.mesh
        potential = filling.potential(filling.pressure or 0)
        self._terms.pose(filling.volume, potential, self.free, mesh.points, mesh.label, self.table.nodes)
        return self._terms
