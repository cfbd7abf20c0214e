"""A film whose sheets meet in a way that Plateau's laws forbid, or that crosses itself, has not converged."""

from __future__ import annotations

import math

from ..._arrays import Floats
from ..._checks import place
from ..._kernels.plateau import unlawful_vertices
from ..adapt import Solution
from ..model.foam import FoamMesh
from ..model.problem import Problem

# Of the root of the area that the tolerance allows. A smaller part of a film changes about a hundredth of
# that area. The orders disagree by as much on where a junction lies, so smaller elements would turn over.
LEAST_SIZE = 0.3


def least_size(tol: float, area: float) -> float:
    return LEAST_SIZE * math.sqrt(tol * area)


def lawful(problem: Problem, solution: Solution) -> Solution:
    """Sheets must meet in threes, and their lines in fours."""
    mesh = solution.film.mesh
    assert isinstance(mesh, FoamMesh)
    if solution.status != "converged" or not (faults := unlawful_vertices(mesh.chain(problem))):
        return solution
    return unlawful_at(problem, solution, mesh.points[faults[0]])


def unlawful_at(problem: Problem, solution: Solution, point: Floats) -> Solution:
    where = place(problem.coordinates.points_out(point))
    return Solution(
        solution.film, "stalled", reason=f"the sheets at {where} do not meet as Plateau's laws ask"
    )


def uncrossed(problem: Problem, solution: Solution, point: Floats | None) -> Solution:
    """`point` is where the film crosses itself, if it does."""
    if solution.status != "converged" or point is None:
        return solution
    where = place(problem.coordinates.points_out(point))
    return Solution(solution.film, "pierced", reason=f"the film passes through itself, as near {where}")
