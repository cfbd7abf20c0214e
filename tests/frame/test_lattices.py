"""Random rods between the points of a small lattice, against their graph in exact arithmetic."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from frames import outline, posed
from pytest import approx
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from minsurf import Frame, InputError

pytestmark = pytest.mark.filterwarnings("ignore:left out")

FINE = 840  # divisible by 1 to 8, so that rods between points from 0 to 2 cross only at multiples of 1 / FINE


def exact_pieces(rods):
    """The distinct pieces between the ends and crossings, in whole numbers."""
    rods = FINE * rods
    nodes = {tuple(end) for rod in rods for end in rod}
    for (a, b), (c, d) in combinations(rods, 2):
        normal = np.cross(b - a, d - c) // FINE**2
        if normal.any():
            point = a + (b - a) // FINE * (np.cross(c - a, d - c) @ normal) // (FINE * normal @ normal)
            if lies_on(point, a, b) and lies_on(point, c, d):
                nodes.add(tuple(point))
    return list({pair for a, b in rods for pair in pairwise(sorted(p for p in nodes if lies_on(p, a, b)))})


def lies_on(point, a, b):
    return not np.cross(point - a, b - a).any() and (point - a) @ (point - b) <= 0


def on_loops(pieces):
    numbers = {node: i for i, node in enumerate({node for piece in pieces for node in piece})}
    pairs = np.array([(numbers[a], numbers[b]) for a, b in pieces], np.int32)

    def parts(pairs):
        graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(numbers),) * 2)
        return connected_components(graph, directed=False)[0]

    return [piece for i, piece in enumerate(pieces) if parts(np.delete(pairs, i, axis=0)) == parts(pairs)]


@pytest.mark.parametrize("seed", range(12))
def test_forks_and_length(seed):
    rng = np.random.default_rng(seed)
    rods = rng.integers(0, [3, 3, 1 + seed % 3], (rng.integers(6, 14), 2, 3))
    rods = rods[(rods[:, 0] != rods[:, 1]).any(axis=1)]
    pieces = on_loops(exact_pieces(rods))
    forks = sorted(
        count for count in Counter(node for piece in pieces for node in piece).values() if count > 2
    )
    points = posed([*rods.reshape(-1, 3), (0, 0, 0), (FINE, 0, 0)], seed)
    unit = np.linalg.norm(points[-1] - points[-2]) / FINE**2
    edges = np.arange(2 * len(rods)).reshape(-1, 2)
    for make in (lambda: Frame(points[edges]), lambda: Frame.from_edges(points, edges)):
        if not pieces:
            with pytest.raises(InputError, match="no loop"):
                make()
            continue
        _, degrees, length = outline(make())
        assert [degree for degree in degrees if degree > 2] == forks
        assert length == approx(unit * np.linalg.norm(np.diff(pieces, axis=1), axis=2).sum(), rel=1e-11)
