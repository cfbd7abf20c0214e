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
