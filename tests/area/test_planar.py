"""Wires in one plane."""

import re

import numpy as np
import pytest
from area.cases import check_area, check_corners, check_mesh, relative, ring, triangle_areas
from numpy import cos, pi, sin
from scipy.spatial.transform import Rotation
from shapes import shoelace, star

from minsurf import InputError, solve

TURNS = np.linspace(1, 30, 200)
SPIRAL = np.vstack(
    [(np.c_[cos(TURNS), sin(TURNS)] * (TURNS + gap)[:, None])[::way] for gap, way in ((0, 1), (3, -1))]
)
COMB = np.array(
    [p for i in range(40) for p in ((i, 0), (i, 9), (i + 0.5, 9), (i + 0.5, 0))]
    + [(40, 0), (40, -1), (-1, -1)]
)


def random_star(seed):
    rng = np.random.default_rng(seed)
    t = (np.arange(40) + rng.uniform(0, 0.8, 40)) * pi / 20
    return np.c_[cos(t), sin(t)] * rng.uniform(0.6, 1, (40, 1))


@pytest.mark.parametrize("polygon", [star(5, 0.4), SPIRAL, COMB, np.eye(3, 2), *map(random_star, range(4))])
def test_polygons_are_exact_in_any_plane(polygon):
    tilted = np.c_[polygon, 0 * polygon[:, 0]] @ Rotation.from_rotvec((0.3, 1, 2)).as_matrix() + 2
    for points in (polygon, polygon[::-1], tilted):
        film = solve(points, tol=1e-12)
        assert relative(film, shoelace(polygon)) < 1e-13
        check_mesh(film, area_match=1e-12)
        check_corners(film, points)


def test_a_polygon_that_is_planar_but_for_rounding():
    points = np.c_[COMB, 0 * COMB[:, 0]] @ Rotation.from_rotvec((0.3, 1, 2)).as_matrix()
    assert relative(solve(points.round(4)), shoelace(COMB)) < 1e-4


def test_a_keyhole_touches_itself_without_crossing():
    film = solve([(0, 0), (3, 0), (3, 3), (0, 3), (0, 0), (1, 1), (1, 2), (2, 2), (2, 1), (1, 1)])
    assert film.area == pytest.approx(8, rel=1e-14)
    assert triangle_areas(film).sum() == pytest.approx(8, rel=1e-14)


@pytest.mark.parametrize(
    ("wire", "area"),
    [
        (lambda t: (cos(t) ** 3, sin(t) ** 3), 3 * pi / 8),
        (lambda t: ((1 - cos(t)) * cos(t), (1 - cos(t)) * sin(t)), 1.5 * pi),
        ([ring(), ring(radius=1.004)], pi * (1.004**2 - 1)),
    ],
    ids=["outward cusps", "inward cusp", "thin gap"],
)
def test_cusps_and_thin_gaps(wire, area):
    film = solve(wire, tol=1e-10)
    check_area(film, area, 1e-10)
    check_mesh(film)


@pytest.mark.parametrize(
    ("wire", "where"),
    [
        ([(0, 0), (2, 2), (2, 0), (0, 2)], (1, 1)),
        ([(0, 0, 0), (2, 2, 2), (2, 0, 2), (0, 2, 0)], (1, 1, 1)),
        ([(0, 0, 1e-8), (2, 2, 0), (2, 0, 0), (0, 2, 0)], (1, 1, 0)),
        (lambda t: (3 + sin(t), sin(2 * t)), (3, 0)),
        (lambda t: ((0.5 + cos(t)) * cos(t), 1 + (0.5 + cos(t)) * sin(t)), (0, 1)),
    ],
)
def test_a_crossing_is_refused_with_its_place(wire, where):
    with pytest.raises(InputError, match="crosses") as caught:
        solve(wire)
    numbers = re.search(r"at \((.*?)\)", str(caught.value))[1].split(",")
    assert list(map(float, numbers)) == pytest.approx(where, abs=1e-6)


def test_wires_that_cross_each_other_in_a_plane_are_refused():
    with pytest.raises(InputError, match=r"wire 0 crosses or touches wire 1.*\(0.5, -?0.866"):
        solve([ring(), ring(x=1)])
