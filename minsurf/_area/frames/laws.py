"""A film that breaks Plateau's laws, or crosses itself, has not converged."""

from __future__ import annotations

import math

import numpy as np

from ..._arrays import Floats
from ..._checks import place
from ..._kernels.foam import AT_POINT
from ..._kernels.plateau import unlawful_vertices
from ..._wire.series import norms
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..model.foam import FoamMesh
from ..model.problem import Problem

BETWEEN_JUNCTIONS = np.arccos(-1 / 3)  # the angle at a point
# The most by which an angle may be off. A junction turns as r^0.6 from its point, so the tangents there are
# far less exact than the area, and than the angles along it.
ANGLE_GOAL, ANGLE_LIMIT = np.radians(8), np.radians(15)
# Of the root of the area that the tolerance allows. A smaller part of a film changes about a hundredth of
# that area. The orders disagree by as much on where a junction lies, so smaller elements would turn over.
LEAST_SIZE = 0.3


def least_size(tol: float, area: float) -> float:
    return LEAST_SIZE * math.sqrt(tol * area)


def lawful(problem: Problem, solution: Solution, tol: float) -> Solution:
    film, mesh = solution.film, solution.film.mesh
    assert isinstance(mesh, FoamMesh)
    if solution.status != "converged":
        return solution
    faults = unlawful_vertices(mesh.chain(problem)) or np.flatnonzero(
        angle_misses(film, mesh, tol) > ANGLE_LIMIT
    )
    if not len(faults):
        return solution
    where = place(problem.coordinates.points_out(mesh.points[faults[0]]))
    return Solution(film, "stalled", reason=f"the sheets at {where} do not meet as Plateau's laws ask")


def uncrossed(problem: Problem, solution: Solution, point: Floats | None) -> Solution:
    """`point` is where the film crosses itself, if it does."""
    if solution.status != "converged" or point is None:
        return solution
    where = place(problem.coordinates.points_out(point))
    return Solution(solution.film, "pierced", reason=f"the film passes through itself, as near {where}")


def angle_misses(film: Estimate, mesh: FoamMesh, tol: float) -> Floats:
    """(n,) in radians: at a junction point, and in the mean along each edge of a junction that ends there.

    Left out are the edges that reach a rod, where the film may be singular, and the vertices whose edges are
    too short to be halved at this tolerance.
    """
    space, nodes = film.space, film.iterate.nodes
    misses = np.zeros(len(mesh.points))
    along = space.junction_nodes
    if not len(along):
        return misses

    sides = np.flatnonzero(mesh.at_junctions).astype(np.int32)
    local = space.reference.sides[0, sides % 3]
    conormals = space.elements.conormals(nodes, sides, local)
    pulls = np.zeros_like(nodes)
    np.add.at(pulls, space.cells[sides[:, None] // 3, local], conormals / norms(conormals)[:, :, None])
    # Three unit pulls at 120 degrees cancel. If one turns by a small angle, that is their sum.
    inner = along[(mesh.kinds[along[:, [0, -1]]] <= AT_POINT).all(1)]
    np.maximum.at(misses, inner[:, [0, -1]], norms(pulls[inner[:, 1:-1]]).mean(1, keepdims=True))

    outward = np.concatenate([along, along[:, ::-1]])
    outward = outward[mesh.kinds[outward[:, 0]] == AT_POINT]
    outward = outward[np.argsort(outward[:, 0], kind="stable")]
    outward = outward[mesh.junction_counts[outward[:, 0]] == 4]
    tangents = (space.reference.side_slopes[0] @ nodes[outward]).reshape(-1, 4, 3)
    tangents /= norms(tangents)[:, :, None]
    first, second = np.triu_indices(4, 1)
    angles = np.arccos(np.clip((tangents[:, first] * tangents[:, second]).sum(2), -1, 1))
    np.maximum.at(misses, outward[::4, 0], np.abs(angles - BETWEEN_JUNCTIONS).max(1, initial=0))
    ends = along[:, [0, -1]]
    misses[ends[norms(nodes[ends[:, 0]] - nodes[ends[:, 1]]) < 2 * least_size(tol, film.area)]] = 0
    return misses
