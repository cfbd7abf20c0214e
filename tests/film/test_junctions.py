"""A film's sheets, junctions and junction points."""

import pickle

import numpy as np
import pytest
from junction_films import on_straight_rods, open_book, rings_and_disk, tetrahedron
from shapes import SQUARE

import minsurf
from minsurf._invariants import oriented


def test_the_tetrahedron():
    film = tetrahedron(2)
    assert np.bincount(film.sheets).tolist() == [16] * 6
    assert film.junction_points.tolist() == [4]
    assert [(line[0], line[-1]) for line in film.junctions] == [(corner, 4) for corner in range(4)]
    for line in film.junctions:
        np.testing.assert_allclose(film.vertices[line], np.linspace(film.vertices[line[0]], 0, 5), atol=1e-15)
    assert (film.orientable, film.embedded, film.euler_characteristic) == (True, True, 1)


def test_a_closed_junction_ends_with_its_first_vertex():
    film = rings_and_disk(12)
    (line,) = film.junctions
    assert line.tolist() == [*range(12), 0]
    assert np.bincount(film.sheets).tolist() == [12, 24, 24]
    assert len(film.junction_points) == 0


def test_two_sheets_on_a_rod_stay_two():
    film = open_book(1)
    assert np.bincount(film.sheets).tolist() == [4, 4]
    assert film.junctions == []


def test_a_junction_ends_where_it_reaches_a_rod_and_does_not_follow_it():
    vertices = [(0, 0, 0), (0, 0, 1), (0, 0, 2), (1, 0, 1), (-1, 1, 1), (-1, -1, 1)]
    faces = [(low, low + 1, tip) for tip in (3, 4, 5) for low in (0, 1)]
    rods = [(end, tip) for tip in (3, 4, 5) for end in (0, 2)]
    assert [line.tolist() for line in on_straight_rods(vertices, faces, rods).junctions] == [[0, 1, 2]]
    film = on_straight_rods(vertices, faces, [*rods, (0, 1), (1, 3)])
    assert [line.tolist() for line in film.junctions] == [[1, 2]]
    assert (film.sheets.max(), len(film.junction_points)) == (3, 0)


def test_a_rod_across_a_one_sided_band_makes_it_two_sided():
    vertices = np.random.default_rng(0).normal(size=(5, 3))
    faces = np.array([(k, (k + 1) % 5, (k + 2) % 5) for k in range(5)], np.int32)
    rim = [(k, (k + 2) % 5) for k in range(5)]
    assert not on_straight_rods(vertices, faces, rim).orientable
    assert on_straight_rods(vertices, faces, [*rim, (0, 1)]).orientable
    sides = oriented(faces, np.array([(1, 0)]))[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    directed, counts = np.unique(sides, axis=0, return_counts=True)
    assert np.sort(directed[counts == 2]).tolist() == [[0, 1]]


def test_each_part_of_a_smooth_film_is_a_sheet():
    with pytest.warns(minsurf.ConvergenceWarning, match="2 separate regions"):
        film = minsurf.solve([SQUARE, SQUARE + 5])
    is_far = film.vertices[film.faces[:, 0], 0] > 2
    np.testing.assert_array_equal(film.sheets, is_far != is_far[0])
    assert (film.junctions, film.junction_points.shape) == ([], (0,))


def test_they_are_read_only_also_after_pickling():
    film = pickle.loads(pickle.dumps(tetrahedron()))
    for array in (film.sheets, film.junction_points, *film.junctions):
        assert array.dtype == np.int32
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
