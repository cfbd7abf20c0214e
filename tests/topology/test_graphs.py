"""The graph kernels against SciPy, and against plain counting."""

from collections import defaultdict

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from minsurf._kernels.edges import Edges
from minsurf._kernels.graphs import first_sides, linked
from minsurf._kernels.tracing import Tracer


@pytest.mark.parametrize("links", [0, 30, 100, 400])
def test_linked_items_are_those_of_scipy(links):
    first, second = np.random.default_rng(links).integers(100, size=(2, links))
    graph = csr_matrix((np.ones(links), (first, second)), (100, 100))
    assert np.array_equal(linked(100, first, second), connected_components(graph, directed=False)[1])


@pytest.mark.parametrize("vertices", [4, 12, 200])
def test_sides_are_grouped_by_their_edge(vertices):
    random = np.random.default_rng(vertices)
    faces = np.array([random.choice(vertices, 3, replace=False) for _ in range(60)], np.int32)
    on_edge = defaultdict(list)
    for side in range(faces.size):
        on_edge[frozenset(np.delete(faces[side // 3], side % 3))].append(side)
    first, counts = first_sides(faces)
    for sides in on_edge.values():
        assert (first.ravel()[sides] == sides[0]).all()
        assert (counts.ravel()[sides] == len(sides)).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_traced_path_is_the_cheapest(seed):
    random = np.random.default_rng(seed)
    points, track = random.uniform(size=(300, 3)), random.uniform(size=(20, 3))
    ends = KDTree(points).query_pairs(0.15, output_type="ndarray").astype(np.int32)
    costs = random.uniform(0.1, 1, len(ends))
    weights = costs * (0.02 + KDTree(track).query(points[ends].mean(1))[0])
    graph = csr_matrix((weights, tuple(ends.T)), (300, 300))
    least = dijkstra(graph, False, 0)
    tracer, table = Tracer(points, ends, costs), (graph + graph.T).toarray()
    for goal in range(1, 300, 7):
        path = [0, *tracer.path(0, goal, track, 0.02)]
        if np.isinf(least[goal]):
            assert path == [0]
        else:
            assert path[-1] == goal
            assert table[path[:-1], path[1:]].sum() == pytest.approx(least[goal], rel=1e-12)


@pytest.mark.parametrize("vertices", [4, 12, 200])
def test_edges_are_sorted_counted_and_found(vertices):
    random = np.random.default_rng(vertices)
    faces = np.array([random.choice(vertices, 3, replace=False) for _ in range(60)], np.int32)
    sides = faces[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2)
    ends, first, edge, counts = np.unique(
        np.sort(sides), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    table = Edges(faces, vertices)
    assert np.array_equal(table.ends, sides[first]) and np.array_equal(table.counts, counts)
    assert np.array_equal(table.of_faces.ravel(), edge.ravel())
    numbers = {tuple(pair): number for number, pair in enumerate(ends.tolist())}
    pairs = np.vstack([sides[:, ::-1], random.integers(vertices, size=(50, 2), dtype=np.int32)])
    assert table.find(pairs).tolist() == [numbers.get(tuple(pair), -1) for pair in np.sort(pairs).tolist()]
