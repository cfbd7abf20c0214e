"""Frames for the tests, as points and edges."""

from itertools import combinations, product

import numpy as np

CORNERS = np.array(list(product((0.0, 1.0), repeat=3)))
CUBE_EDGES = np.array([(i, j) for i, j in combinations(range(8), 2) if i ^ j in (1, 2, 4)])
CUBE_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
CUBE_AREA = 4.23956311

TETRAHEDRON = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)]) / np.sqrt(8)
TETRAHEDRON_EDGES = np.array(list(combinations(range(4), 2)))
TETRAHEDRON_AREA = 3 * np.sqrt(2) / 4


def obj_text(points, elements, keyword="l"):
    lines = ["v " + " ".join(f"{x:.6f}" for x in point) for point in points]
    lines += [keyword + "".join(f" {index + 1}" for index in element) for element in elements]
    return "\n".join(lines) + "\n"


def posed(points, seed):
    """Turned, scaled and moved."""
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    return 10 ** rng.uniform(-3, 3) * (np.asarray(points) @ turn + rng.normal(size=3))


def outline(frame):
    """The number of rods, the sorted numbers of ends at the nodes, and the length; once the rods do meet."""
    ends = np.concatenate([rod._ends for rod in frame._rods])
    nodes = frame._nodes.ravel()
    first = np.unique(nodes, return_index=True)[1][nodes]
    assert np.abs(ends - ends[first]).max() <= 1e-13 * (np.abs(ends).max() + frame._rods[0].length)
    return len(frame._rods), sorted(np.bincount(nodes).tolist()), sum(rod.length for rod in frame._rods)


def nearest_edges(points):
    """The points, scaled to make the nearest of them 1 apart, and the edges between those."""
    points = np.array(points, float)
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    side = distances[distances > 0].min()
    return points / side, np.argwhere(np.triu(np.isclose(distances, side)))


def prism(height, corners=3):
    """With sides of length 1."""
    angles = 2 * np.pi * np.arange(corners) / corners
    base = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) / (2 * np.sin(np.pi / corners))
    edges = [(k + low, (k + 1) % corners + low) for low in (0, corners) for k in range(corners)]
    uprights = [(k, k + corners) for k in range(corners)]
    return np.vstack([base, base + np.array([0, 0, height])]), np.array(edges + uprights)


def shuffled(points, edges, seed):
    """Turned or mirrored and moved, with the edges in another order and direction."""
    rng = np.random.default_rng(seed)
    moved = np.asarray(points) @ np.linalg.qr(rng.normal(size=(3, 3)))[0] + rng.normal(size=3)
    return moved, rng.permuted(rng.permutation(edges), axis=1)
