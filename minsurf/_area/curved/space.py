"""A film of curved triangles of one polynomial order."""

from __future__ import annotations

from ..._arrays import Floats, Indices
from ..._kernels.guides import Guides
from ..._kernels.junctions import Junctions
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

    def __init__(self, problem: Problem, mesh: FlatMesh, order: int, is_deferred: bool = False) -> None:
        """If it `is_deferred`, it stays empty until a kernel solves on it, which may be never."""
        self.problem = problem
        self.mesh = mesh
        self.reference = reference(order)
        super().__init__(problem.setting, mesh.links, self.reference, _guides(problem, mesh))
        self.body: Body | None = None
        if not is_deferred or problem.filling is not None:
            self.lay_out()
        if problem.filling is not None:
            on_rim = self.rim_nodes, self.rim_local
            self.body = Body(problem, problem.filling, mesh, self.reference, self.cells, self.count, on_rim)

    @lazy
    def junction_nodes(self) -> Indices:
        """Those along each edge of a junction."""
        assert isinstance(self.guides, Junctions)
        return self.guides.nodes

    def tidy_memory(self) -> None:
        """Hand freed memory back on a huge mesh, so that the next arrays do not add to the peak."""
        if len(self.mesh.points) > HUGE:
            return_freed_memory()

    def make_room(self) -> None:
        """To be called before Newton's method. The solver's scratch is not to add to the peak."""
        if len(self.mesh.points) > HUGE:
            self.prepare_solver()
            return_freed_memory()

    def interpolate(self, values: Floats, cells: Indices, order: int) -> Floats:
        """At this space's nodes, the field that has `values` at the nodes `cells` of another order."""
        return transfer(values, cells, interpolation(order, self.order), self.cells, self.count)

    def lifted(self) -> Floats:
        """The nodes on the mesh's own flat triangles, attached."""
        return self.attach(self.interpolate(self.mesh.points, self.mesh.elements, 1))


def _guides(problem: Problem, mesh: FlatMesh) -> Guides:
    if isinstance(mesh, FoamMesh):
        return Junctions(problem.setting, mesh.junction_sides, mesh.kinds, mesh.label, mesh.parameter)
    return Contacts(problem)
