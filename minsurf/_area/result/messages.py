"""What a film says of itself."""

from __future__ import annotations

from collections.abc import Sequence

from ..._arrays import Floats
from ..._checks import place
from ..curved.estimate import Estimate
from ..model.contacts import depth
from ..model.options import Options
from ..model.problem import Problem


def describe(status: str, error: float, options: Options) -> str:
    reached = f"the estimated error is {error:.2g}" if error < 1 else "the error is not known"
    tol = f"tol = {options.tol:g}"
    if status == "converged":
        return f"{reached}, within {tol}"
    # A film that is within `tol` and has not converged lacks a certain index.
    goal = f"meet {tol}" if not error <= options.tol else "be stable" if options.stable else "be stationary"
    return {
        "max_nodes": f"the film needs more than max_nodes = {options.max_nodes:,} nodes to {goal}; {reached}",
        "stalled": f"refinement no longer helps, and the film is not known to {goal}; {reached}",
        "stopped": f"the callback stopped the run; {reached}",
    }[status]


def folds(film: Estimate) -> str:
    if not film.folds:
        return ""
    point = film.iterate.nodes[film.space.cells[film.folded.argmax(), 0]]
    where = place(film.space.problem.coordinates.points_out(point))
    return f"; the mesh is folded in {film.folds} of its elements, as near {where}"


def piercing(problem: Problem, points: Floats) -> str:
    behind, deepest = depth(problem, points)
    name = "the support" if len(problem.supports) == 1 else "a support"
    return (
        f"the film passes through {name}, to a depth of {behind * problem.coordinates.scale:.3g} at "
        f"{place(problem.coordinates.points_out(deepest))}; a real one would touch it there and break"
    )


def parting(groups: Sequence[Sequence[int]]) -> str:
    names = [f"wire {g[0]}" if len(g) == 1 else "wires " + " and ".join(map(str, g)) for g in groups]
    others = ", and from ".join(names[1:])
    return f"no stable film joins all the wires (counted from 0): {names[0]} parted from {others}"
