"""The error of a curved film, element by element, from what the last rise in order changed.

docs/code.md derives it, and the kernel `errors` has its constants.
"""

from __future__ import annotations

from ..._arrays import Floats
from ..._kernels.energy import Iterate
from ..._kernels.errors import Errors
from ..._kernels.newton import Equilibrium
from ..._lazy import lazy
from ..model.foam import FoamMesh
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from .energy import evaluate
from .junctions import lasting_errors
from .reference import truncation
from .space import Space

CLEARLY = 3  # areas that differ by this many errors are those of different films


class Estimate(Errors):
    """A curved film, and what is known of its error."""

    def __init__(self, space: Space, equilibrium: Equilibrium) -> None:
        super().__init__(space, equilibrium, isinstance(space.mesh, FoamMesh))
        self.space = space
        self.iterate: Iterate = equilibrium.iterate

    def lasting_gains(self) -> Floats:
        mesh, now = self.space.mesh, self.iterate
        assert isinstance(mesh, FoamMesh)
        return lasting_errors(self.space, mesh, now.nodes, now.gradient, self.conormals)

    @property
    def mesh(self) -> FlatMesh:
        """The space's mesh, with its vertices on this film."""
        return self.space.mesh.moved(self.iterate.nodes[: len(self.space.mesh.points)])

    @lazy
    def pressure(self) -> float:
        return self.equilibrium.pressure

    @property
    def energy(self) -> float:
        """With what the boundary edges miss, and at exactly the given volume."""
        if self.space.body is None:
            return self.area
        now = self.iterate
        return now.energy + (self.area - now.area) - now.pressure * now.excess

    def forget_factor(self) -> None:
        """Free what most of the memory goes to. `stability` would make it again, but `pressure` cannot."""
        self.space.forget_solver()
        if self.equilibrium.hessian is not None:
            self.equilibrium.hessian.forget()

    def differs_from(self, other: Estimate) -> bool:
        return abs(self.energy - other.energy) > CLEARLY * max(self.error, other.error) * self.area

    def is_clearly_below(self, other: Estimate) -> bool:
        """Whether this surface, however poor, shows that the other is not at the bottom of its valley."""
        return self.energy < other.energy - CLEARLY * other.error * other.area

    def outranks(self, other: Estimate) -> bool:
        """Every film bounds the least energy from above, so a clearly lower one wins whatever its error."""
        return self.energy < other.energy if self.differs_from(other) else self.error < other.error


def flat_estimate(problem: Problem, mesh: FlatMesh) -> Estimate:
    """The flat film itself, whose error is unknown."""
    space = Space(problem, mesh, 1)
    film = Estimate(space, Equilibrium(evaluate(space, mesh.points)))
    film.leave_unknown()
    return film


def surplus(space: Space, nodes: Floats) -> Floats:
    """For each element, the area that its highest order accounts for, found without another solve."""
    return space.elements.difference(nodes, nodes, space.cells, truncation(space.order))


def carried_estimate(space: Space, equilibrium: Equilibrium, weights: Floats) -> Estimate:
    """The error of a film close to one for which `weights` times the surplus gave the right estimate."""
    film, last = Estimate(space, equilibrium), surplus(space, equilibrium.iterate.nodes)
    film.carry(last, weights, weights * last, 1)
    return film


def settled_further(film: Estimate, equilibrium: Equilibrium) -> Estimate:
    """The same film after more steps in its space, which are too small to alter the forecast."""
    further = Estimate(film.space, equilibrium)
    further.carry(*film.changes)
    return further


def with_folds_of(film: Estimate, other: Estimate) -> Estimate:
    copy = settled_further(film, film.equilibrium)
    copy.take_folds(other)
    return copy
