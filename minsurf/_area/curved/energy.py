"""The energy of a curved film, and its second derivative. The kernels of these names do the work."""

from __future__ import annotations

from ..._arrays import Floats
from ..._kernels.energy import Energy, Iterate
from ..._kernels.hessian import Hessian
from ..model.foam import FoamMesh
from .junctions import Junctions
from .space import Space


def energy_of(space: Space) -> Energy:
    guides = Junctions(space, space.mesh) if isinstance(space.mesh, FoamMesh) else space.contacts
    body = None if space.body is None else space.body.posed
    return Energy(space.elements, space.count, space.reference.side, guides, body, space.problem.largest)


def evaluate(space: Space, nodes: Floats) -> Iterate:
    return energy_of(space).at(nodes)


def hessian_of(space: Space) -> Hessian:
    """One that is yet to be factorised."""
    return Hessian(energy_of(space), space.solver)


def second_variation(space: Space, iterate: Iterate) -> Hessian | None:
    """The exact second derivative at `iterate`, whatever its inertia. None if it is singular."""
    hessian = hessian_of(space)
    return hessian if hessian.factorise_at(iterate, False) else None


def most_exact(space: Space, iterate: Iterate) -> Hessian | None:
    """The most exact blend with Dirichlet's energy that is definite at `iterate`, if any is."""
    hessian = hessian_of(space)
    return hessian if hessian.factorise_at(iterate, True) else None
