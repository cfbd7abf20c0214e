"""Newton's method on one space. The kernel of this name takes the steps."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.energy import Iterate
from ..._kernels.frontal import LDL
from ..._kernels.hessian import Hessian
from ..._kernels.newton import Newton
from ..model.mesh import LARGE
from .energy import hessian_of
from .space import Space

SHARE = 2e-3  # of its gain that an order may leave to the next one

Tick = Callable[[], None] | None


class Equilibrium(NamedTuple):
    iterate: Iterate
    gained: float  # the energy that the steps have changed, without its sign
    remaining: float  # the energy that further steps would still change, about
    settled: bool  # whether the iteration was converging when it ended
    hessian: Hessian | None  # the last one

    @property
    def pressure(self) -> float:
        """Of a body."""
        return self.iterate.pressure if self.hessian is None else self.hessian.pressure(self.iterate)


def minimise(
    space: Space, nodes: Floats, goal: float, steps: int, tick: Tick = None, share: float = SHARE
) -> Equilibrium:
    """Lower the energy until `steps` are spent, or what is left to gain is below `goal` times the area.

    It is also enough if what is left is below `share` of what has been gained. The run starts from a copy
    of the `nodes`, which it attaches.
    """
    run, hessian = _begun(space, nodes, tick)
    del nodes  # the run has its copy, and on a large mesh memory is at its peak
    space.tidy_memory()
    run.minimise(goal, steps, share, partial(_harmonic_step, space), len(space.mesh.points) > LARGE)
    return _outcome(run, hessian)


def make_stationary(
    space: Space, nodes: Floats, goal: float, steps: int, tick: Tick = None, share: float = SHARE
) -> Equilibrium:
    """Like `minimise`, towards the nearest stationary surface, whatever its index."""
    run, hessian = _begun(space, nodes, tick)
    run.make_stationary(goal, steps, share)
    return _outcome(run, hessian)


def newton_for(stable: bool) -> Callable[..., Equilibrium]:
    return minimise if stable else make_stationary


def restore(space: Space, nodes: Floats) -> Iterate:
    """A step towards a body's constraints alone, as smooth as can be. It wakes no soft mode."""
    run = Newton(hessian_of(space), nodes)
    run.restore()
    return run.iterate


def _begun(space: Space, nodes: Floats, tick: Tick) -> tuple[Newton, Hessian]:
    hessian = hessian_of(space)
    run = Newton(hessian, nodes, tick)
    space.attach(run.iterate.nodes)
    return run, hessian


def _outcome(run: Newton, hessian: Hessian) -> Equilibrium:
    return Equilibrium(
        run.iterate, run.gained, run.remaining, run.settled, hessian if run.is_factorised else None
    )


def _harmonic_step(space: Space, now: Iterate) -> Floats:
    """The nodes after Pinkall and Polthier's step at this order, with the boundary held.

    It carries a small, tight twist along with the film round it, which moves along the normals would crush.
    """
    free = space.unknown_counts > 0
    free[space.rim_nodes] = False
    solver = LDL(space.mesh.tree, space.cells, free.view(np.uint8))
    directions = np.zeros((solver.unknowns, space.dim))
    directions[:, 0] = 1  # Dirichlet's energy is the same for every coordinate
    space.elements.linearise(now.nodes, directions, 0, solver.widest_element)
    if not solver.factorise([space.elements]):
        return now.nodes.copy()
    return solver.corrected(now.nodes, now.gradient, -1)
