"""The energy of a curved film, and its second derivative. The kernels of these names do the work."""

from __future__ import annotations

from ..._arrays import Floats
from ..._kernels.energy import Energy, Iterate
from ..._kernels.hessian import Hessian
from .space import Space


def energy_of(space: Space) -> Energy:
    return Energy(space, None if space.body is None else space.body.posed)


def evaluate(space: Space, nodes: Floats) -> Iterate:
    return energy_of(space).at(nodes)


def hessian_of(space: Space) -> Hessian:
    """One that is yet to be factorised."""
    return Hessian(energy_of(space))


def second_variation(space: Space, iterate: Iterate) -> Hessian | None:
    """The exact second derivative at `iterate`, whatever its inertia. None if it is singular."""
    hessian = hessian_of(space)
    return hessian if hessian.factorise_at(iterate, False) else None


def most_exact(space: Space, iterate: Iterate) -> Hessian | None:
    """The most exact blend with Dirichlet's energy that is definite at `iterate`, if any is."""
    hessian = hessian_of(space)
    return hessian if hessian.factorise_at(iterate, True) else None
