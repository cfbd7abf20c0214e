"""Convex pieces at the nodes, where the square corners of several slabs would leave tunnels between them."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .._invariants import border_edges, junction_edges
from .pieces import WIDENING

RADIUS = 0.5  # of the thickness: as far as the corner of a slab sticks out


def node_blocks(
    vertices: Floats, faces: Indices, creases: Indices, offsets: Floats, random: np.random.Generator
) -> list[Floats]:
    """For each vertex on a wire where the sheets' borders fork, points whose hull holds the slabs near it."""
    from scipy.spatial import KDTree

    borders, inner = (
        np.bincount(edges.ravel(), minlength=len(vertices))
        for edges in (border_edges(faces, creases), junction_edges(faces))
    )
    nodes = vertices[(borders > 2) & (borders > inner)]
    corners = vertices[faces]
    search = KDTree(corners.reshape(-1, 3))
    blocks = []
    for node in nodes:
        near = np.unique(np.array(search.query_ball_point(node, RADIUS)) // 3)
        bases, steps = _clipped(corners[near] - node, offsets[near])
        points = np.vstack([bases + steps, bases - steps])
        blocks.append(node + points + WIDENING * random.uniform(1, 2) * (points - points.mean(axis=0)))
    return blocks


def _clipped(corners: Floats, offsets: Floats) -> tuple[Floats, Floats]:
    """The corners (m, 3, 3) within RADIUS of the origin and the points where sides leave it, with offsets."""
    is_inside = np.linalg.norm(corners, axis=2) < RADIUS
    both = np.stack([corners, offsets])
    found = [both[:, is_inside]]
    for turn in 1, 2:
        leaves = is_inside & ~np.roll(is_inside, turn, axis=1)
        tails = both[:, leaves]
        sides = np.roll(both, turn, axis=2)[:, leaves] - tails
        # The share s of a side solves |tail + s side| = RADIUS.
        squares = (sides[0] ** 2).sum(axis=1)
        along = (tails[0] * sides[0]).sum(axis=1) / squares
        shares = np.sqrt(along**2 + (RADIUS**2 - (tails[0] ** 2).sum(axis=1)) / squares) - along
        found.append(tails + shares[:, None] * sides)
    bases, steps = np.concatenate(found, axis=1)
    return bases, steps
