"""What junctions add to a curved film: their motions, their singular points, and errors of their own."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.chain import Chain
from ..._kernels.foam import AT_POINT, LANDING, PINNED
from ..._kernels.guides import Guides
from ..._kernels.nodes import complement
from ..._kernels.plateau import pull_rates
from ..._wire.series import norms
from ..model.foam import FoamMesh
from ..model.problem import Problem
from .space import Space

# Of a rod's parameters: the step that gives its tangent to ten digits, and its bend to five.
DIFFERENCE = 1e-5
# A junction that meets a rod at a right angle resists a slide with a stiffness near 1, and one that leaves
# it along the tangent with none. This much keeps the second from running off, and bounds the first's gain.
SLIDE_STIFFNESS = 0.05
# Sheets whose joint pull on a run of rod of length L exceeds a third one's by e lift off it by about this
# times e L, as the first sine wave on two half planes at 120 degrees does. They gain half of e times that.
LIFT = 0.21
OPENING = 0.05  # what a cone that is not least gains by opening, over its rate of gain and the squared edge


def perpendiculars(vectors: Floats) -> Floats:
    """For (k, 3) vectors, two unit vectors that are normal to each and to one another: (k, 2, 3)."""
    vectors = np.ascontiguousarray(vectors)
    first = complement(vectors, np.eye(3)[np.abs(vectors).argmin(1)])
    return np.concatenate([first, complement(vectors, first[:, 0].copy())], axis=1)


def junction_tangents(space: Space, nodes: Floats) -> Floats:
    """(n, 3): of no set length or sign, and zero off the junctions."""
    along = space.junction_nodes
    tangents = (space.reference.side_slopes @ nodes[along]).reshape(-1, 3)
    total = np.zeros_like(nodes)
    total[along.ravel()] = tangents
    tangents[(total[along.ravel()] * tangents).sum(1) < 0] *= -1
    total[:] = 0
    np.add.at(total, along.ravel(), tangents)
    return total


def rod_derivatives(problem: Problem, mesh: FoamMesh, vertices: np.ndarray) -> tuple[Floats, Floats]:
    """The first and second derivatives of the rods, by their parameters, at vertices inside them."""
    rod, t = mesh.label[vertices], mesh.parameter[vertices]
    step = DIFFERENCE * np.diff(mesh.intervals)[rod]
    behind, here, ahead = (problem.outline.points(rod, t + k * step[:, 0]) for k in (-1, 0, 1))
    return (ahead - behind) / (2 * step), (ahead - 2 * here + behind) / step**2


class Junctions(Guides):
    """Steers nodes across junctions, every way at their points, and along rods where they land."""

    def __init__(self, space: Space, mesh: FoamMesh) -> None:
        super().__init__([], space.rim_nodes, has_hooks=True)
        self.space = space
        self.mesh = mesh

    def steer(
        self, nodes: Floats, gradient: Floats, starts: Indices, directions: Floats, band: Floats
    ) -> None:
        space, mesh, counts = self.space, self.mesh, self.space.unknown_counts
        on_lines = np.flatnonzero(counts == 2)
        directions[starts[on_lines, None] + np.arange(2)] = perpendiculars(
            junction_tangents(space, nodes)[on_lines]
        )
        directions[starts[:-1][counts == 3, None] + np.arange(3)] = np.eye(3)
        sliding = np.flatnonzero((mesh.kinds == LANDING) & (counts[: len(mesh.kinds)] > 0))
        if not len(sliding):
            return
        tangents, bends = rod_derivatives(space.problem, mesh, sliding)
        speeds = norms(tangents)
        directions[starts[sliding]] = tangents / speeds[:, None]
        bending = np.maximum((gradient[sliding] * bends).sum(1), 0) / speeds**2
        band[starts[sliding], 0] = SLIDE_STIFFNESS + bending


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
        tangents = rod_derivatives(space.problem, mesh, sliding)[0]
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
