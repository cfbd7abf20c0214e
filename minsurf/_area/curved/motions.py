"""The directions in which nodes may move: across the film, and along the supports that hold them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.nodes import advance, complement, resolve
from ..._kernels.sliding import largest_move, slide_motions
from ..._support import Plane, Support
from ..model.contacts import AT_EDGE, Corner
from ..model.foam import FoamMesh
from .junctions import direct_junctions
from .space import Space

JUMP = 0.7  # of the largest edge: a contact line that jumps further may land on another part of its support
STRAIN = 0.4  # by which one step may stretch or turn a triangle; a well-shaped one then stays right side out
ALONG_EDGE = 1e-6  # a corner whose direction leaves a plate at less than this sine follows the plate's edge


class Motions(NamedTuple):
    """One direction for each unknown. Those of node v are the rows `starts[v]` to `starts[v + 1]`."""

    space: Space
    starts: Indices
    directions: Floats
    band: Floats | None = None  # what the constraints add to the second derivative, as `LDL` takes it

    def loads(self, gradient: Floats) -> Floats:
        return -resolve(gradient, self.starts, self.directions)

    def moved(self, nodes: Floats, amounts: Floats, step: float) -> Floats:
        """New nodes, a step along the directions and then back onto the supports."""
        return self.space.contacts.project(advance(nodes, self.starts, self.directions, amounts, step))

    def safe_step(self, nodes: Floats, amounts: Floats) -> float:
        """The longest step up to 1 that keeps each contact line on its part of the support."""
        step, reach = 1.0, JUMP * self.space.problem.largest
        for line in self.space.contacts.lines:
            move = largest_move(amounts, self.starts, self.space.rim_nodes[line.edges])
            step = min(step, reach / (move + 1e-300))
        return step if self.space.body is None else self._keeping_shape(nodes, amounts, step)

    def _keeping_shape(self, nodes: Floats, amounts: Floats, step: float) -> float:
        """A fluid may push the film far, so its steps are cut to what the flat triangles can follow."""
        step = min(step, JUMP * self.space.problem.largest / (np.abs(amounts).max(initial=0) + 1e-300))
        moves = advance(np.zeros_like(nodes), self.starts, self.directions, amounts, 1)
        return min(step, STRAIN / (strain(self.space, nodes, moves) + 1e-300))


def strain(space: Space, nodes: Floats, moves: Floats) -> float:
    """The most that the moves change any flat triangle's sides, over their length."""
    corners, shifts = nodes[space.mesh.elements], moves[space.mesh.elements]
    sides, changes = corners[:, 1:] - corners[:, :1], shifts[:, 1:] - shifts[:, :1]
    return float(np.sqrt(((changes**2).sum((1, 2)) / (sides**2).sum((1, 2))).max()))


def rows_of(starts: Indices, nodes: Indices) -> np.ndarray:
    """The unknowns of those nodes that have any, a row for each. They must all have equally many."""
    first = starts[nodes]
    counts = starts[nodes + 1] - first
    return first[counts > 0, None] + np.arange(counts.max(initial=0))


def normal_motions(space: Space, nodes: Floats, gradient: Floats) -> Motions:
    """Along the film's normals inside; across a contact line within its support; along a corner's edge."""
    starts = space.solver.starts
    directions = space.elements.normals(nodes, starts)
    if isinstance(space.mesh, FoamMesh):
        sliding = direct_junctions(space, space.mesh, nodes, gradient, starts, directions)
        return Motions(space, starts, directions, sliding)
    if not space.contacts.lines:
        return Motions(space, starts, directions)
    if space.body is not None:
        drift = space.body.drift[space.unknown_counts > 0]
        directions += drift - (drift * directions).sum(1, keepdims=True) * directions
    motions = Motions(space, starts, directions, band := np.zeros((len(directions), space.dim - 2)))
    for line in space.contacts.lines:
        support, points = line.support, nodes[line.nodes]
        normals = np.ascontiguousarray(support._normals(points))
        curvatures = None if isinstance(support, Plane) else np.ascontiguousarray(support._curvature(points))
        edges, slopes = space.rim_nodes[line.edges], space.reference.side_slopes
        slide_motions(nodes, gradient, edges, slopes, normals, curvatures, starts, directions, band)
        _hold_at_edge(motions, support, line.nodes, nodes, gradient, 0.0)
    for corner in space.contacts.corners:
        if space.unknown_counts[corner.node]:
            _along_corner(motions, corner, nodes, gradient)
    return motions


def _along_corner(motions: Motions, corner: Corner, nodes: Floats, gradient: Floats) -> None:
    """Point a corner's node along the line in which its supports meet, in place."""
    assert motions.band is not None
    point, row = nodes[[corner.node]], motions.starts[corner.node]
    normals = np.concatenate([support._normals(point) for support in corner.supports])
    along = complement(normals[:1], normals[1:])[0]
    reactions = np.linalg.lstsq(normals.T, gradient[corner.node], rcond=None)[0]
    curvature = sum(r * s._curvature(point)[0] for r, s in zip(reactions, corner.supports, strict=True))
    for i, stiffness in enumerate(-along @ curvature @ along.T):
        motions.directions[row + i] = along[i]
        motions.band[row + i, : len(along) - i] = stiffness[i:]
    for support in corner.supports:
        _hold_at_edge(motions, support, np.array([corner.node], np.int32), nodes, gradient, ALONG_EDGE)


def _hold_at_edge(
    motions: Motions, support: Support, sliding: Indices, nodes: Floats, gradient: Floats, least: float
) -> None:
    """Take away, in place, the motion of `sliding` nodes that the film presses against a plate's edge."""
    if support._sides is None:
        return
    assert motions.band is not None
    outward, reach = support._sides
    sliding = sliding[motions.space.unknown_counts[sliding] > 0]
    rows = motions.starts[sliding]  # a plate is in space, where each has one unknown
    direction = motions.directions[rows]
    downhill = direction * -np.sign(np.einsum("ij,ij->i", direction, gradient[sliding]))[:, None]
    held = ((nodes[sliding] @ outward.T > reach - AT_EDGE) & (downhill @ outward.T >= least)).any(1)
    motions.directions[rows[held]] = 0
    motions.band[rows[held]] = 1
