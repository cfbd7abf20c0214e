"""Newton's method for the area, with each node moving along the film's normals."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .._kernels.frontal import Cholesky
from .._kernels.nodes import advance, descend
from . import contact
from .mesh import LARGE
from .surface import Space

# Blends of the area's second derivative with Dirichlet's, tried in turn until one is positive definite.
EXACTNESS = (1.0, 0.98, 0.9, 0.5, 0.0)
ROUNDING = 4e-15  # relative change in the area that sums cannot resolve
CARRIES = 2  # harmonic steps that are tried in place of one that turns elements inside out
SHARE = 2e-3  # of its gain that an order may leave to the next one
REUSE = 0.01  # a factorisation that leaves no more than this share of a step's gain serves the next step too


class Iterate(NamedTuple):
    nodes: Floats
    areas: Floats  # of each element
    alignment: Floats
    gradient: Floats
    area: float


class Minimum(NamedTuple):
    iterate: Iterate
    remaining: float  # the area that further steps would still gain, about
    stable: bool  # no nearby surface was found to have less area


def evaluate(space: Space, nodes: Floats) -> Iterate:
    areas, alignment, gradient = space.elements.measure(nodes)
    return Iterate(nodes, areas, alignment, gradient, float(areas.sum()))


def minimise(
    space: Space,
    nodes: Floats,
    goal: float,
    steps: int,
    tick: Callable[[], None] | None = None,
    share: float = SHARE,
) -> Minimum:
    """Lower the area until `steps` are spent, or what is left to gain is below `goal`, relative.

    It is also enough if what is left is below `share` of what has been gained.
    """
    now = evaluate(space, nodes)
    first, goal = now.area, max(goal, ROUNDING) * now.area
    on_plate = space.problem.support is not None and space.problem.support._sides is not None
    level, drop, carries, stale = 0, np.inf, CARRIES, True
    for _ in range(steps):
        if tick is not None:
            tick()
        if stale:
            directions, level = _factorise(space, now, max(level - 1, 0))
            if level == len(EXACTNESS):
                return Minimum(now, np.inf, False)
            amounts, drop = descend(space.solver, directions, now.gradient)
        enough, stale = max(goal, share * (first - now.area + drop)), True
        if level > 0 and drop < enough:  # at rest, perhaps on a saddle
            lower = _leave_saddle(space, now, directions, enough)
            if lower is None:
                return Minimum(now, 4 * drop, True)
            now = lower
            continue
        lower = _line_search(space, now, directions, amounts, drop, level > 0)
        if lower is None:
            return Minimum(now, drop, level == 0)
        tangled = lower.alignment.min() < 0
        if tangled and space.order > 1 and _inverted(lower) > _inverted(now):
            if len(space.mesh.points) > LARGE and now.areas[lower.alignment < 0].sum() < goal:
                amounts[space.cells[lower.alignment < 0]] = 0  # too small to be worth another solve
                lower = _line_search(space, now, directions, amounts, drop, False) or lower
            elif carries:
                now, carries = _carried(space, now), carries - 1
                continue
        now = lower
        if tangled and now.areas[now.alignment < 0].sum() > 100 * goal:
            return Minimum(now, drop, False)  # the mesh cannot follow, and more steps would only harm it
        if level == 0 and not on_plate:  # on a plate, the nodes that its edge holds may have changed
            gained, (amounts, drop) = drop, descend(space.solver, directions, now.gradient)
            stale = drop > REUSE * gained
        if level == 0 and drop < enough:
            return Minimum(now, drop, True)
    return Minimum(now, drop if level == 0 else 10 * drop, level == 0)


def _inverted(iterate: Iterate) -> int:
    return int(np.count_nonzero(iterate.alignment < 0))


def _carried(space: Space, now: Iterate) -> Iterate:
    """Pinkall and Polthier's step at this order.

    It carries a small, tight twist along with the film round it, which moves along the normals would crush.
    """
    free, directions = space.free.copy(), np.zeros((space.count, 1, space.dim))
    free[space.rim_nodes], directions[:, 0, 0] = 0, 1
    solver = Cholesky(space.mesh.tree, space.cells, free, 1)
    space.elements.linearise(now.nodes, directions, 0)
    return (
        evaluate(space, now.nodes - solver.solve(now.gradient)) if solver.factorise(space.elements) else now
    )


def _factorise(space: Space, now: Iterate, level: int) -> tuple[Floats, int]:
    """Factorise the most exact blend from `level` on that allows it. Returns the directions and the level."""
    directions, extra = space.elements.normals(now.nodes), None
    if space.problem.support is not None:
        extra = contact.constrain(space, space.problem.support, now.nodes, now.gradient, directions)
    while level < len(EXACTNESS):
        space.elements.linearise(now.nodes, directions, EXACTNESS[level])
        if extra is not None and EXACTNESS[level] <= 0.5:
            extra = np.abs(extra) * np.eye(space.dim - 2)
        if space.solver.factorise(space.elements, extra):
            break
        level += 1
    return directions, level


def _step(space: Space, now: Iterate, directions: Floats, amounts: Floats, step: float) -> Iterate:
    nodes = advance(now.nodes, directions, amounts, step)
    if space.problem.support is not None:
        nodes[space.sliding] = space.problem.support._project(nodes[space.sliding])
    return evaluate(space, nodes)


def _line_search(
    space: Space, now: Iterate, directions: Floats, amounts: Floats, drop: float, damped: bool
) -> Iterate | None:
    step = contact.safe_step(space, amounts) if space.problem.support is not None else 1.0
    for _ in range(12):
        trial = _step(space, now, directions, amounts, step)
        if trial.area <= now.area * (1 + ROUNDING) - 0.2 * step * drop:
            if damped and step == 1 and now.area - trial.area > 1.5 * drop:
                further = _step(space, now, directions, amounts, 2.5)
                return further if further.area < trial.area else trial
            return trial
        step *= 0.4
    return None


def _leave_saddle(space: Space, now: Iterate, directions: Floats, enough: float) -> Iterate | None:
    """Follow the softest mode, found by inverse iteration, for as long as the area falls."""
    weights = np.bincount(space.cells.ravel(), np.repeat(now.areas, space.cells.shape[1]), space.count)
    mode = np.random.default_rng(0).standard_normal(directions.shape[:2])
    for _ in range(8):
        mode = space.solver.solve(mode * weights[:, None])
        mode /= np.abs(mode).max() + 1e-300
    for sign in (1, -1):
        best, step = now, sign * 0.01 * np.sqrt(weights @ (mode**2).sum(1) / space.cells.shape[1])
        for _ in range(8):
            trial = _step(space, now, directions, mode, step)
            if not trial.area < best.area:
                break
            best, step = trial, 2 * step
        if best.area < now.area - enough:
            return best
    return None
