"""`Film.crossings`, above all where a polyline meets an edge or a vertex exactly."""

import itertools
import pickle
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from junction_films import WIRES, open_book, solved
from shapes import ENNEPER, SQUARE

import minsurf
from minsurf import InputError
from minsurf._crossings import passages
from minsurf._crossings.predicates import orientations

UP = np.array([0, 0, 1.0])
SIDE = 4


@pytest.fixture(scope="module")
def saddle():
    return minsurf.solve(ENNEPER)


@pytest.fixture(scope="module")
def film_of(saddle):
    return lambda vertices, faces: replace(saddle, vertices=np.array(vertices, float), faces=np.array(faces))


def terrain(heights):
    """Triangles that face up, over the whole points of a square."""
    numbers = np.arange(heights.size).reshape(heights.shape)
    a, b, c, d = numbers[:-1, :-1], numbers[1:, :-1], numbers[1:, 1:], numbers[:-1, 1:]
    faces = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    return np.column_stack([*np.indices(heights.shape).reshape(2, -1), heights.ravel()]), faces


@pytest.fixture(scope="module")
def floor(film_of):
    return film_of(*terrain(np.zeros((SIDE + 1, SIDE + 1))))


def test_the_records_are_in_order_along_the_polyline(floor):
    found = floor.crossings([(9, 9, 9), (0.3, 0.6, 1), (0.3, 0.6, -3), (1.5, 3, 1)])
    assert found.dtype.names == ("segment", "position", "sign")
    assert found.segment.tolist() == [1, 2]
    assert found.sign.tolist() == [-1, 1]
    np.testing.assert_allclose(found.position, [(0.3, 0.6, 0), (1.2, 2.4, 0)], atol=1e-15)


def test_each_vertex_of_a_film_counts_once(saddle):
    for vertex in saddle.vertices[::5]:
        for line in [vertex - UP, vertex + UP], [vertex - UP, vertex, vertex, vertex + UP]:
            (crossing,) = saddle.crossings(line)
            np.testing.assert_allclose(crossing.position, vertex, atol=1e-14)


@pytest.mark.parametrize("direction", [(0, 0, 1), (1, 0, 1), (1, 1, -1), (-3, 2, -1)])
def test_edges_and_vertices_count_once_on_the_rim_too(floor, direction):
    for x, y in itertools.product([0, 0.5, 1, 2.5, SIDE], repeat=2):
        point = np.array([x, y, 0])
        for steps in (-1, 1), (-1, 0, 1):
            found = floor.crossings(point + np.outer(steps, direction))
            assert found.sign.tolist() == [direction[2]]
            assert found.position.tolist() == [point.tolist()]


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("spot", [(2, 2), (1.5, 2), (1.25, 1.5), (0, 0), (SIDE, 1.5)])
def test_touching_sliding_and_ending(floor, spot, side):
    def signs(*points):
        return (side * floor.crossings(np.array(points) * (1, 1, side)).sign).tolist()

    on, other, above, below = (*spot, 0), (3, 1, 0), (1, 3, 1), (2, 1, -1)
    assert signs(above, on, (3, 3, 2)) == []
    assert signs(above, on, on, other, above) == []
    assert signs(above, on, other, below) == [-1]
    assert signs(above, other, on, below) == [-1]
    assert signs(above, on) == signs(on, above) == signs(above, on, other) == signs(on, other) == []
    assert signs(on, above, (3, 3, 2), on) == signs(on, other, above, on) == []
    assert sorted(signs(on, above, below, on)) == sorted(signs(on, other, above, below, on)) == [-1, 1]


def test_a_segment_that_grazes_a_ridge_or_a_peak_does_not_pass(film_of):
    for heights in np.outer([0, 1, 0], [1, 1, 1]), np.outer([0, 1, 0], [0, 1, 0]):
        for side in 1, -1:
            film = film_of(*terrain(side * heights))
            assert len(film.crossings([(0, 1, side), (2, 1, side)])) == 0
            assert len(film.crossings([(0, 1, side / 2), (2, 1, side / 2)])) == 2


def test_walks_on_a_lattice_pass_once_on_balance_from_below_to_above(film_of):
    random = np.random.default_rng(0)
    for _ in range(25):
        film = film_of(*terrain(random.integers(0, 2, (SIDE + 1, SIDE + 1))))
        walk = np.column_stack([random.integers(1, SIDE, (12, 2)), random.integers(-1, 3, 12)])
        walk[[0, -1], 2] = -1, 2
        assert film.crossings(walk).sign.sum() == 1
        assert film.crossings(walk[::-1]).sign.sum() == -1


def test_a_junction_counts_once_and_sheets_that_cross_count_each(film_of):
    book = film_of(
        [(0, 0, -1), (0, 0, 1), (2, 0, 0), (-1, 2, 0), (-1, -2, 0)], [(0, 1, 2), (1, 0, 3), (0, 1, 4)]
    )
    for step in np.array([(1, 1, 0), (-1, -1, 0), (0, 1, 0), (0, -1, 1)]):
        assert len(book.crossings([-step, step])) == 1
    cross = film_of(
        [(-1, 0, -1), (1, 0, -1), (0, 0, 1), (0, -1, -1), (0, 1, -1), (0, 0, 2)], [(0, 1, 2), (3, 4, 5)]
    )
    assert sorted(cross.crossings([(-1, -1, 0), (0, 0, 0), (1, 1, 0)]).sign) == [-1, 1]


@pytest.mark.parametrize("name", WIRES)
def test_each_vertex_of_a_junction_counts_once(name):
    film = solved(name)
    random = np.random.default_rng(0)
    chosen = [*film.junction_points, *(line[len(line) // 2] for line in film.junctions)]
    for vertex in film.vertices[chosen]:
        step = 1e-6 * random.normal(size=3)
        line = [vertex - step, vertex, vertex + step]
        assert film.crossings(line).position.tolist() == [vertex.tolist()]
        assert film.crossings(line[::-1]).sign == -film.crossings(line).sign


@pytest.mark.parametrize("name", ["tetrahedron", "cube", "octahedron", "dodecahedron"])
def test_a_loop_round_a_rod_is_cut_and_one_round_a_junction_is_cut_three_times(name):
    film = solved(name)
    for paths, counts in (film.boundaries, {1, 2}), (film.junctions, {3}):
        for path in paths:
            tail, head = film.vertices[path[len(path) // 2 - 1 :][:2]]
            across = 1e-4 * np.linalg.svd([head - tail])[2][1:]
            loop = (tail + head) / 2 + np.array([(1, 0.1), (-0.6, 1), (-0.5, -1), (1, 0.1)]) @ across
            assert len(film.crossings(loop)) in counts


def test_two_sheets_on_a_rod_are_passed_once_there_or_else_grazed():
    on_rod = np.array([0.25, 0, 0])
    for step, count in ((0, 1, 1), 1), ((0, 1, -1), 0):
        assert len(open_book().crossings([on_rod - step, on_rod + step])) == count


def test_faces_that_clash_count_once_along_their_seam(film_of):
    film = film_of([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)], [(0, 1, 2), (0, 3, 2)])
    assert len(film.crossings([(1, 1, -1), (1, 1, 1)])) == 1
    assert len(film.crossings([(2, 0, -1), (1, 1, 0), (0, 2, -1)])) == 0


def test_against_every_pair_of_a_segment_and_a_face(saddle, monkeypatch):
    monkeypatch.setattr(passages, "PAIRS_AT_ONCE", 50)
    line = np.random.default_rng(1).normal(size=(80, 3)) / 2
    a, b, c = saddle.vertices[saddle.faces.T]
    expected = []
    for segment, (start, end) in enumerate(itertools.pairwise(line)):
        matrices = np.stack([b - a, c - a, np.broadcast_to(start - end, a.shape)], axis=2)
        u, v, t = np.linalg.solve(matrices, (start - a)[..., None])[..., 0].T
        signs = -np.sign(np.linalg.det(matrices))
        for face in sorted(
            np.flatnonzero(np.min([u, v, 1 - u - v, t, 1 - t], axis=0) > 0), key=t.__getitem__
        ):
            expected.append((segment, *(start + t[face] * (end - start)), signs[face]))
    found = saddle.crossings(line)
    assert len(expected) > 10
    np.testing.assert_allclose(np.column_stack([found.segment, found.position, found.sign]), expected)


@pytest.mark.parametrize("scale", [1e-120, 1, 1e60])
def test_orientations_are_exact_for_points_that_are_nearly_in_a_plane(scale):
    a, b, c = np.random.default_rng(2).normal(size=(3, 50, 3)) * scale
    d = 0.3 * a + 0.3 * b + 0.4 * c
    origin, *others = np.vectorize(Fraction, otypes=[object])([a, b, c, d])
    (x, y, z), v, w = ((point - origin).T for point in others)
    exact = (
        x * (v[1] * w[2] - v[2] * w[1]) + y * (v[2] * w[0] - v[0] * w[2]) + z * (v[0] * w[1] - v[1] * w[0])
    )
    assert orientations(a, b, c, d).tolist() == np.sign(exact).tolist()


def test_a_film_in_the_plane_lies_at_z_0_and_can_still_be_pickled():
    film = minsurf.solve(SQUARE)
    assert film.crossings([-UP, UP]).sign.tolist() == [1]
    assert pickle.loads(pickle.dumps(film)).crossings([UP, -UP]).sign.tolist() == [-1]


def test_too_few_points_and_bad_ones(saddle, film_of):
    assert len(saddle.crossings(np.zeros((0, 3)))) == len(saddle.crossings([UP])) == 0
    for points, cause in [
        ([(0, 0), (1, 1)], r"\(n, 3\)"),
        ([UP, UP * np.nan], "NaN"),
        ([UP * 1e99], "at most"),
    ]:
        with pytest.raises(InputError, match=cause):
            saddle.crossings(points)
    with pytest.raises(InputError, match="not in 4"):
        film_of(np.eye(4), [(0, 1, 2)]).crossings([-UP, UP])
