"""Newton's method for a minimum of the energy, on one space."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.frontal import LDL
from ..model.mesh import LARGE
from .energy import ROUNDING, SEMIDEFINITE, Hessian, Iterate, Step, evaluate, factorised
from .modes import softest_mode
from .motions import STRAIN, normal_motions, rows_of, strain
from .space import Space

EXACTNESS = (1.0, 0.98, 0.9, SEMIDEFINITE, 0.0)  # blends that are tried in turn, until one is definite
SHARE = 2e-3  # of its gain that an order may leave to the next one
REUSE = 0.01  # a factorisation that leaves no more than this share of a step's gain serves the next step too
UNDERSTATED = 4  # a blend is stiffer than the film, so about this many times its predicted gain is left
UNTANGLINGS = 2  # harmonic steps that are tried in place of one that turns elements inside out
TANGLED = 100  # inverted elements with this many times the goal in area show that the mesh cannot follow
ARMIJO = 0.2  # share of the predicted gain that a step must bring
BACKTRACK, BACKTRACKS = 0.4, 12  # down to steps of 1e-5
OVERSHOOT = 2.5  # a longer step, tried where a blend has gained far more than it predicted
FIRST_NUDGE = 0.01  # of a soft mode's width; doubling it SADDLE_STEPS times passes that width
SADDLE_STEPS = 8


class Equilibrium(NamedTuple):
    iterate: Iterate
    gained: float  # the energy that the steps have changed, without its sign
    remaining: float  # the energy that further steps would still change, about
    settled: bool  # whether the iteration was converging when it ended
    hessian: Hessian | None  # the last one

    @property
    def pressure(self) -> float:
        """Of a body: the multiplier of a given volume, far more exact than the iterate's estimate."""
        filled, hessian = self.iterate.filled, self.hessian
        assert filled is not None
        multipliers = (
            None if hessian is None or not hessian.holds_volume else hessian.step(self.iterate).multipliers
        )
        return filled.pressure if multipliers is None else float(multipliers[0])


def minimise(
    space: Space,
    nodes: Floats,
    goal: float,
    steps: int,
    tick: Callable[[], None] = lambda: None,
    share: float = SHARE,
) -> Equilibrium:
    """Lower the energy until `steps` are spent, or what is left to gain is below `goal` times the area.

    It is also enough if what is left is below `share` of what has been gained.
    """
    descent = _Descent(space, evaluate(space, nodes), goal, share)
    for _ in range(steps):
        tick()
        if not descent.advance():
            break
    gained = abs(descent.first.energy - descent.now.energy)
    return Equilibrium(descent.now, gained, descent.remaining, descent.settled, descent.hessian)


def restore(space: Space, now: Iterate) -> Iterate:
    """A step towards a body's constraints alone, as smooth as can be. It wakes no soft mode."""
    motions = normal_motions(space, now.nodes, now.gradient)
    hessian = factorised(motions, now, SEMIDEFINITE)
    if hessian is None or hessian.border is None or now.filled is None:
        return now
    amounts = -hessian.border.responses @ (hessian.border.stiffness @ now.filled.residuals)
    return evaluate(space, motions.moved(now.nodes, amounts, motions.safe_step(now.nodes, amounts)))


class _Descent:
    """The state between steps. Its methods return whether another step is worth taking."""

    def __init__(self, space: Space, first: Iterate, goal: float, share: float) -> None:
        self.space = space
        self.first = self.now = first
        self.goal = max(goal, ROUNDING) * first.area
        self.share = share
        self.hessian: Hessian | None = None
        self.next_step: Step | None = None  # if the last factorisation still serves
        self.remaining = np.inf
        self.settled = False
        self.untanglings = UNTANGLINGS

    def advance(self) -> bool:
        step, self.next_step = self.next_step, None
        if step is None:
            self.hessian = most_exact(self.space, self.now, self.hessian)
        if (hessian := self.hessian) is None:
            self.remaining, self.settled = np.inf, False
            return False
        step = step or hessian.step(self.now)
        self.settled = hessian.exactness == 1
        self.remaining = step.change if self.settled else UNDERSTATED * step.change
        enough = max(self.goal, self.share * (abs(self.first.energy - self.now.energy) + step.gain))
        if not self.settled and step.gain < enough:
            return self._leave_saddle(hessian, step, enough)
        lower = _line_search(hessian, self.now, step)
        if lower is not None and self.space.order > 1 and lower.inverted > self.now.inverted:
            lower = self._avoid_inversion(hessian, step, lower)
            if lower is None:
                return True
        return lower is not None and self._accept(hessian, step, lower, enough)

    def _accept(self, hessian: Hessian, step: Step, lower: Iterate, enough: float) -> bool:
        self.now = lower
        if lower.inverted and lower.areas[lower.alignment < 0].sum() > TANGLED * self.goal:
            self.settled = False  # more steps would only harm the mesh
            return False
        if self.space.body and strain(self.space, self.first.nodes, lower.nodes - self.first.nodes) > STRAIN:
            self.settled = False  # the fluid is on its way somewhere, and needs a new mesh to get there
            return False
        if self.settled and not self.space.contacts.on_plate:  # there, other nodes may be held by now
            following = hessian.step(lower)
            self.remaining = following.change
            if following.change <= REUSE * step.change:
                self.next_step = following
        return not self.settled or self.remaining >= enough

    def _avoid_inversion(self, hessian: Hessian, step: Step, lower: Iterate) -> Iterate | None:
        """A better iterate than `lower`, which has more elements inside out. None after a harmonic step."""
        inverted = lower.alignment < 0
        if len(self.space.mesh.points) > LARGE and self.now.areas[inverted].sum() < self.goal:
            # They are too small to be worth another solve, so their nodes stay where they are.
            step.amounts[rows_of(hessian.motions.starts, self.space.cells[inverted].ravel())] = 0
            return _line_search(hessian, self.now, step) or lower
        if not self.untanglings:
            return lower
        self.untanglings -= 1
        self.now = _harmonic_step(self.space, self.now)
        return None

    def _leave_saddle(self, hessian: Hessian, step: Step, enough: float) -> bool:
        """At rest on an indefinite second variation: follow its softest mode while the energy falls."""
        masses = self.space.lumped(self.now.areas)
        mode = softest_mode(hessian, masses, SADDLE_STEPS)
        width = np.sqrt(mode.density(masses).sum())
        for sign in (1, -1):
            best = self.now
            for doubling in range(SADDLE_STEPS):
                length = sign * FIRST_NUDGE * width * 2**doubling
                trial = evaluate(self.space, hessian.motions.moved(self.now.nodes, mode.amounts, length))
                if not step.merit(trial) < step.merit(best):
                    break
                best = trial
            if step.merit(best) < step.merit(self.now) - enough:
                self.now = best
                return True
        self.settled = True
        return False


def most_exact(space: Space, now: Iterate, last: Hessian | None) -> Hessian | None:
    """The most exact blend that is definite, from one step above the `last` one downwards."""
    motions = normal_motions(space, now.nodes, now.gradient)
    first = 0 if last is None else max(EXACTNESS.index(last.exactness) - 1, 0)
    return next(filter(None, (factorised(motions, now, exactness) for exactness in EXACTNESS[first:])), None)


def _line_search(hessian: Hessian, now: Iterate, step: Step) -> Iterate | None:
    motions = hessian.motions

    def trial(length: float) -> Iterate:
        return evaluate(motions.space, motions.moved(now.nodes, step.amounts, length))

    length = motions.safe_step(now.nodes, step.amounts)
    for _ in range(BACKTRACKS):
        lower = trial(length)
        gained = step.merit(now) - step.merit(lower)
        is_sound = motions.space.body is None or lower.inverted <= now.inverted
        if is_sound and gained >= ARMIJO * length * step.gain - ROUNDING * now.area:
            if (
                hessian.exactness < 1
                and motions.space.body is None
                and length == 1
                and gained > 1.5 * step.gain
            ):
                return min(lower, trial(OVERSHOOT), key=step.merit)
            return lower
        length *= BACKTRACK
    return None


def _harmonic_step(space: Space, now: Iterate) -> Iterate:
    """Pinkall and Polthier's step at this order, with the boundary held.

    It carries a small, tight twist along with the film round it, which moves along the normals would crush.
    """
    free = space.unknown_counts > 0
    free[space.rim_nodes] = False
    solver = LDL(space.mesh.tree, space.cells, free.view(np.uint8))
    directions = np.zeros((solver.unknowns, space.dim))
    directions[:, 0] = 1  # Dirichlet's energy is the same for every coordinate
    space.elements.linearise(now.nodes, directions, 0, solver.widest_element)
    if not solver.factorise([space.elements]):
        return now
    nodes = now.nodes.copy()
    nodes[free] -= solver.solve(now.gradient[free])
    return evaluate(space, nodes)
