"""What junctions add to a curved film: their singular points, and errors of their own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.chain import Chain
from ..._kernels.foam import AT_POINT, LANDING, PINNED
from ..._kernels.junctions import SLIDE_STIFFNESS
from ..._kernels.plateau import pull_rates
from ..._wire.series import norms
from ..model.foam import FoamMesh
from ..model.problem import Problem
from .space import Space

# Sheets whose joint pull on a run of rod of length L exceeds a third one's by e lift off it by about this
# times e L, as the first sine wave on two half planes at 120 degrees does. They gain half of e times that.
LIFT = 0.21
OPENING = 0.05  # what a cone that is not least gains by opening, over its rate of gain and the squared edge


def rod_velocities(problem: Problem, mesh: FoamMesh, vertices: np.ndarray) -> Floats:
    """The derivatives of the rods, by their parameters, at vertices inside them."""
    return problem.outline.velocities(mesh.label[vertices], mesh.parameter[vertices])


def foam_exponents(mesh: FoamMesh) -> Floats:
    """For each vertex, the power of the distance that the film may grow with; inf where it is smooth.

    With a the widest angle of a sheet there, it is pi / a at a junction point, and between two rods. A
    junction holds its sheets no more than a support does, so where one meets a rod it is half of that.
    But it is no less than 1 for that reason: a junction that is so pulled would leave or slide instead.
    """
    corners = mesh.points[mesh.elements]
    ahead, behind = np.roll(corners, -1, axis=1) - corners, np.roll(corners, 1, axis=1) - corners
    special = np.isin(mesh.kinds, (AT_POINT, LANDING, PINNED))[mesh.elements]
    ahead, behind, vertices = ahead[special], behind[special], mesh.elements[special]
    angles = np.arctan2(norms(np.cross(ahead, behind)), (ahead * behind).sum(1))
    sheet = np.unique(mesh.loops, return_inverse=True)[1][special.nonzero()[0]]
    fan = np.unique(sheet * len(mesh.points) + vertices, return_inverse=True)[1]
    widest = np.zeros(len(mesh.points))
    np.maximum.at(widest, vertices, np.bincount(fan, angles)[fan])
    ending = (mesh.junction_counts > 0) & (mesh.kinds != AT_POINT)
    widest[ending] = np.maximum(widest[ending], np.minimum(2 * widest[ending], np.pi))
    widest[mesh.kinds == LANDING] = np.minimum(widest[mesh.kinds == LANDING], np.pi)
    return np.divide(np.pi, widest, out=np.full(len(widest), np.inf), where=widest > 0)


class Lifts(NamedTuple):
    """For each side of the rim, what would happen if sheets that rest on a rod there could leave it."""

    widths: Floats  # of the new sheet
    gains: Floats


def lifts(space: Space, mesh: FoamMesh, conormals: Floats) -> Lifts:
    """Two sheets that meet on a rod at less than 120 degrees would rather form a junction beside it."""
    edges, weights = mesh.rod_edges, space.reference.side_weights
    loops = mesh.loops[mesh.rim.sides // 3]
    speeds = norms(conormals)
    unit = conormals / (speeds[:, :, None] + 1e-300)
    excess = np.zeros_like(speeds)
    for apart in range(1, int(np.bincount(edges).max())):
        first = np.flatnonzero(edges[:-apart] == edges[apart:])
        third = loops[first] != loops[first + apart]  # two sheets of one label join with no other
        excess[first] = np.maximum(excess[first], norms(unit[first] + unit[first + apart]) - third[:, None])
    excess[:, [0, -1]] = excess[:, [1, -2]]  # a vertex may be singular
    lengths, squares = speeds @ weights, excess**2 @ weights
    pulled = np.flatnonzero(squares)
    run = np.cumsum(
        (np.diff(edges[pulled], prepend=-2) > 1) | (np.diff(mesh.rim.label[pulled], prepend=-1) != 0)
    )
    runs = np.zeros_like(lengths)
    runs[pulled] = np.bincount(run, lengths[pulled])[run]
    return Lifts(LIFT * runs * np.sqrt(squares), LIFT / 2 * runs * squares * lengths)


def lasting_errors(
    space: Space, mesh: FoamMesh, nodes: Floats, gradient: Floats, conormals: Floats
) -> Floats:
    """For each element, the area that no higher order gains, but junctions would by leaving or sliding."""
    rim = mesh.rim
    gains = lifts(space, mesh, conormals).gains
    sliding = np.flatnonzero(mesh.kinds == LANDING)
    if len(sliding):
        tangents = rod_velocities(space.problem, mesh, sliding)
        at_vertex = np.zeros(len(mesh.points))
        forces = (gradient[sliding] * tangents).sum(1) / norms(tangents)
        at_vertex[sliding] = forces**2 / (2 * SLIDE_STIFFNESS) / np.bincount(rim.ends.ravel())[sliding]
        gains += at_vertex[rim.ends].sum(1)
    return np.bincount(rim.sides // 3, gains, len(mesh.elements)) + _opening_gains(space, mesh, nodes)


def _opening_gains(space: Space, mesh: FoamMesh, nodes: Floats) -> Floats:
    """For each element, its share of what junctions would gain by coming off a node, or off a landing.

    Flat triangles do not see a new sheet that is much smaller than they are. The film's tangent cone does.
    """
    is_held = (mesh.kinds == PINNED) | ((mesh.kinds == LANDING) & (mesh.junction_counts > 1))
    element, corner = is_held[mesh.elements].nonzero()
    tips, tip = np.unique(mesh.elements[element, corner], return_inverse=True)
    sides = space.reference.sides[[0, 1], (corner[:, None] + [2, 1]) % 3]
    along = space.cells[element[:, None, None], sides]  # the two sides from each such corner
    _, first, arm = np.unique(along[:, :, 1], return_index=True, return_inverse=True)
    tangents = space.reference.side_slopes[0] @ nodes[along.reshape(-1, space.order + 1)[first]]
    points = np.vstack([np.zeros((len(tips), 3)), tangents / norms(tangents)[:, None]])
    faces = np.column_stack([tip, len(tips) + arm.reshape(-1, 2)]).astype(np.int32)
    rates = pull_rates(Chain(points, len(points), faces, mesh.loops[element], False, True), len(tips))
    shares = OPENING * -rates[tip] / np.bincount(tip)[tip] * (tangents**2).sum(1)[arm.reshape(-1, 2)].mean(1)
    return np.asarray(np.bincount(element, shares, len(mesh.elements)), float)
