"""How the nodes of a contact line slide on the support, and stop at the edge of a plate."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.flat import total_area
from .._kernels.frontal import Cholesky
from .._kernels.nodes import advance, complement, descend
from .._support import Support
from .._wire.series import norms
from .mesh import SLIDING, FlatMesh
from .problem import Problem
from .surface import Space

AT_EDGE = 1e-9  # a node this near the plate's edge is on it
GRAZING = 1e-4  # a film no deeper than this behind the support only touches it
SUNK = 0.01  # and one deeper than this is given up


def constrain(space: Space, support: Support, nodes: Floats, gradient: Floats, directions: Floats) -> Floats:
    """Point the contact line's `directions` across it and along the support.

    Returns the diagonal blocks that the support adds to the second derivative of the area.
    """
    sliding = space.sliding
    points, pull = nodes[sliding], gradient[sliding]
    slopes = space.reference.side_slopes @ nodes[space.sliding_edges]
    slopes[1:, 0] += slopes[:-1, -1]
    normals = support._normals(points)
    tangents = slopes[:, :-1].reshape(-1, space.dim)[1:]
    across = complement(np.ascontiguousarray(normals), np.ascontiguousarray(tangents))
    reaction = np.einsum("ij,ij->i", pull, normals)
    blocks = -reaction[:, None, None] * (across @ support._curvature(points) @ across.transpose(0, 2, 1))
    if support._sides is not None:
        outward, reach = support._sides
        forwards = across[:, 0] * -np.sign(np.einsum("ij,ij->i", across[:, 0], pull))[:, None]
        held = ((points @ outward.T > reach - AT_EDGE) & (forwards @ outward.T >= 0)).any(1)
        across[held], blocks[held] = 0, np.eye(space.dim - 2)
    directions[sliding] = across
    extra = np.zeros((space.count, space.dim - 2, space.dim - 2))
    extra[sliding] = blocks
    return extra


def settled(mesh: FlatMesh, support: Support) -> FlatMesh:
    """The mesh with its contact line on the support, and a vertex in each plate corner that it rounds."""
    points, sliding = mesh.points.copy(), mesh.wire == SLIDING
    points[sliding] = support._project(points[sliding])
    if support._sides is not None and support._outline is not None:
        outward, reach = support._sides
        ends = mesh.rim.ends[mesh.rim.wire == SLIDING]
        on = points[ends] @ outward.T > reach - AT_EDGE
        behind = np.roll(on, 1, axis=2)  # corner i lies between sides i - 1 and i
        cuts = ((on[:, 0] & behind[:, 1]) | (on[:, 1] & behind[:, 0])) & ~(on[:, 0] & on[:, 1]).any(1)[
            :, None
        ]
        for edge, corner in zip(*np.nonzero(cuts), strict=True):
            movable = ends[edge][sliding[ends[edge]]]
            distances = np.linalg.norm(points[movable] - support._outline[corner], axis=1)
            points[movable[distances.argmin()]] = support._outline[corner]
    return mesh.moved(points)


def slid(problem: Problem, support: Support, mesh: FlatMesh) -> FlatMesh:
    """Pinkall and Polthier's step, with the contact line free to slide."""
    space = Space(problem, mesh, 1)
    sliding, dim = space.sliding, space.dim
    gradient, normals = space.elements.measure(mesh.points)[2], support._normals(mesh.points[sliding])
    blocked = normals[:, :, None] * normals[:, None]
    if support._sides is not None:
        outward, reach = support._sides
        pressed = (mesh.points[sliding] @ outward.T > reach - AT_EDGE) & (gradient[sliding] @ outward.T < 0)
        blocked += np.einsum("vs,si,sj->vij", pressed, outward, outward)
        blocked[pressed.sum(1) > 1] = np.eye(dim)
    directions, extra = np.tile(np.eye(dim), (space.count, 1, 1)), np.zeros((space.count, dim, dim))
    directions[sliding] -= blocked
    extra[sliding] = blocked
    solver = Cholesky(mesh.tree, space.cells, space.free, dim)
    space.elements.linearise(mesh.points, directions, 0.5)
    if not solver.factorise(space.elements, extra):
        return mesh
    amounts, area = descend(solver, directions, gradient)[0], mesh.area
    step = safe_step(space, amounts)
    for _ in range(6):
        points = advance(mesh.points, directions, amounts, step)
        points[sliding] = support._project(points[sliding])
        if total_area(points, mesh.elements) < area:
            return mesh.moved(points)
        step *= 0.4
    return mesh


def kinked(problem: Problem, mesh: FlatMesh, cosine: float) -> bool:
    """Whether a contact line turns more sharply than this. A plate's outline may make it do so."""
    if problem.support is None or problem.support._sides is not None:
        return False
    ends = mesh.rim.ends[mesh.rim.wire == SLIDING]
    steps = mesh.points[ends[:, 1]] - mesh.points[ends[:, 0]]
    lengths = norms(steps)
    return bool(((steps[1:] * steps[:-1]).sum(1) < cosine * lengths[1:] * lengths[:-1]).any())


def safe_step(space: Space, amounts: Floats) -> float:
    """A contact line that jumps further than an edge may land on another part of the support."""
    return min(1.0, 0.7 * space.problem.largest / (float(np.abs(amounts[space.sliding]).max()) + 1e-300))


def depth(problem: Problem, points: Floats) -> tuple[float, Floats]:
    """How far the points reach behind the support, if there is one, and the deepest of them."""
    if problem.support is None:
        return 0.0, points[0]
    heights = problem.side * problem.support._distance(points)
    return float(-heights.min()), points[heights.argmin()]
