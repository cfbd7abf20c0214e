"""Relaxing a mesh that the user brings."""

import numpy as np
import pytest
from area.cases import (
    band,
    catenoid_area,
    check_area,
    check_mesh,
    euler_characteristic,
    piece,
    relative,
    ring,
)
from numpy import cos, pi, sin
from shapes import ENNEPER, ENNEPER_AREA, enneper

from minsurf import ConvergenceWarning, InputError, Plane, solve, solve_conformal

TETRAHEDRON = np.eye(4, 3), np.array([(0, 1, 2), (0, 3, 1), (1, 3, 2), (0, 2, 3)])


def tube(h):
    return band(lambda u, v: (cos(u), sin(u), h * v), 16, 3)


def holed_torus(around, across, removed):
    """A torus of `around` by `across` squares, without those where `removed(i, j)`."""
    i, j = np.divmod(np.arange(around * across), across)
    u, v = 2 * pi * i / around, 2 * pi * j / across
    a, b, c, d = (
        ((i + p) % around * across + (j + q) % across)[~removed(i, j)]
        for p, q in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    return np.c_[(2 + cos(v)) * cos(u), (2 + cos(v)) * sin(u), sin(v)], np.r_[np.c_[a, b, c], np.c_[a, c, d]]


def test_the_boundary_loops_are_the_wires():
    vertices, faces = tube(0.5)
    film = solve(start=(vertices, faces), tol=1e-6)
    assert relative(film, solve([vertices[0::3], vertices[2::3]], tol=1e-7).area) < 1e-6
    check_mesh(film)


def test_given_wires_take_the_nearest_loops_and_faces_may_face_any_way():
    vertices, faces = tube(0.5)
    faces[::3] = faces[::3, ::-1]
    film = solve([ring(0.6), lambda t: ring(-0.6)(1 - t)], start=(vertices, faces), tol=1e-8)
    check_area(film, catenoid_area(0.6), 1e-8)
    check_mesh(film)


def test_a_tube_that_is_too_long_separates():
    with pytest.warns(ConvergenceWarning, match="parted"):
        assert solve(start=tube(0.9)).status == "separated"


def test_a_mobius_band_stays_one():
    def plain(u, v):
        return (1 + 0.3 * v * cos(u / 2)) * cos(u), (1 + 0.3 * v * cos(u / 2)) * sin(u), 0.3 * v * sin(u / 2)

    rough, fine = (
        solve(start=band(plain, 40, across, twisted=True), tol=tol) for across, tol in ((2, 1e-4), (7, 1e-7))
    )
    check_area(rough, fine.area, 1e-4)
    assert (len(fine.boundaries), euler_characteristic(fine)) == (1, 0)


def test_a_stable_handle_is_kept():
    start = holed_torus(24, 12, lambda i, j: (i > 0) & (j > 0))
    film = solve(start=start, tol=1e-5)
    assert film.status == "converged"
    assert (len(film.boundaries), euler_characteristic(film)) == (1, -1)
    check_mesh(film)


def test_a_handle_that_pinches_off_is_reported():
    with pytest.warns(ConvergenceWarning, match="handle"):
        film = solve(start=holed_torus(24, 12, lambda i, j: (i < 4) & (j < 3)))
    assert (film.status, euler_characteristic(film)) == ("separated", 1)


def test_a_conformal_film_or_a_plain_mesh_starts_any_problem():
    check_area(solve(ENNEPER, start=solve_conformal(ENNEPER), tol=1e-8), ENNEPER_AREA, 1e-8)
    half, wall = piece(enneper, 0, pi), Plane((0, 0, 0), (0, 1, 0))
    first = solve(half, support=wall)
    check_area(
        solve(half, support=wall, start=(first.vertices, first.faces), tol=1e-8), ENNEPER_AREA / 2, 1e-8
    )


@pytest.mark.parametrize(
    ("start", "cause"),
    [
        (TETRAHEDRON, "closed.* face 0"),
        ((np.eye(5, 3), [(0, 1, 2), (0, 1, 3), (0, 1, 4)]), r"boundary comes to an end at \(1, 0, 0\)"),
        ((np.r_[np.eye(4, 3), [(1, 1, 1)]], [(0, 1, 2), (2, 3, 4)]), r"meet at vertex 2, at \(0, 0, 1\)"),
        ((np.eye(3), [(0, 1, 3)]), r"triangle 0 .* \(0, 1, 3\)"),
        ((np.eye(3), [(0, 1, 1)]), "three different"),
        ((np.eye(4), [(0, 1, 2, 3)]), "triangles"),
        ((np.eye(3), [(0, 1, 1.5)]), "1.5"),
        ((np.full((3, 3), np.nan), [(0, 1, 2)]), "NaN"),
        (5, "earlier film"),
    ],
)
def test_bad_meshes_are_refused_with_the_place(start, cause):
    with pytest.raises(InputError, match=cause):
        solve(start=start)


def test_loops_and_wires_must_be_as_many():
    with pytest.raises(InputError, match="2 boundary loops, but there are 1 wires"):
        solve(ring(), start=tube(0.5))


def test_loose_triangles_are_welded():
    vertices, faces = tube(0.5)
    film = solve(start=(vertices[faces].reshape(-1, 3), np.arange(faces.size).reshape(-1, 3)))
    assert len(film.boundaries) == 2
    assert relative(film, solve(start=(vertices, faces)).area) < 1e-4
