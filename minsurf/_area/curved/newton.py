"""Newton's method on one space. The kernel of this name takes the steps."""

from __future__ import annotations

from collections.abc import Callable

from ..._arrays import Floats
from ..._kernels.climb import SHARE
from ..._kernels.energy import Iterate
from ..._kernels.newton import Equilibrium, Newton
from .energy import hessian_of
from .space import Space

Tick = Callable[[], None] | None


def minimise(
    space: Space, nodes: Floats, goal: float, steps: int, tick: Tick = None, share: float = SHARE
) -> Equilibrium:
    """Lower the energy until `steps` are spent, or what is left to gain is below `goal` times the area.

    It is also enough if what is left is below `share` of what has been gained. The run starts from a copy
    of the `nodes`, which it attaches.
    """
    space.make_room()
    return Newton(hessian_of(space), tick).solve(nodes, goal, steps, share, stable=True)


def make_stationary(
    space: Space, nodes: Floats, goal: float, steps: int, tick: Tick = None, share: float = SHARE
) -> Equilibrium:
    """Like `minimise`, towards the nearest stationary surface, whatever its index."""
    return Newton(hessian_of(space), tick).solve(nodes, goal, steps, share, stable=False)


def newton_for(stable: bool) -> Callable[..., Equilibrium]:
    return minimise if stable else make_stationary


def restore(space: Space, nodes: Floats) -> Iterate:
    """A step towards a body's constraints alone, as smooth as can be. It wakes no soft mode."""
    return Newton(hessian_of(space)).restore(nodes)
