"""Jagged, knotted and digitised wires."""

import numpy as np
import pytest
from area.cases import SKEW, SKEW_AREA, check_area, check_corners, check_mesh, random_walk, relative, trefoil
from shapes import WAVY, WAVY_AREA

from minsurf import ConvergenceWarning, solve

pytestmark = pytest.mark.filterwarnings("ignore:the film passes through itself")


@pytest.mark.parametrize(("seed", "sides"), [(0, 10), (1, 14), (2, 20), (3, 30), (4, 50), (5, 100)])
def test_random_polygons_converge_to_a_good_mesh(seed, sides):
    points = random_walk(seed, sides)
    film = solve(points)
    assert film.converged
    check_mesh(film)
    check_corners(film, points)
    if sides <= 30:
        assert relative(film, solve(points, tol=1e-6, start=film).area) < 3 * film.error


def test_the_trefoil():
    film = solve(trefoil)
    assert film.converged
    assert film.area < 26.885
    assert relative(film, solve(trefoil, tol=1e-8).area) < 3 * film.error
    check_mesh(film)


def with_points_on_its_sides(polygon, fractions):
    steps = np.roll(polygon, -1, axis=0) - polygon
    return (polygon[:, None] + np.asarray(fractions)[:, None] * steps[:, None]).reshape(-1, 3)


@pytest.mark.parametrize(
    ("points", "scale"),
    [
        (np.repeat(SKEW, 3, axis=0), 1),
        (SKEW[[0, 1, 2, 3, 0]], 1),
        (with_points_on_its_sides(SKEW, np.arange(200) / 200), 1),
        (with_points_on_its_sides(SKEW, [0, 1e-9, 1e-6, 1e-3, 0.999]), 1),
        (np.vstack([SKEW[:2], (4, 0, 0), SKEW[1:]]), 1),
        (64 * SKEW + (512345.5, 5412345.75, 0), 64),
        (1e-9 * SKEW, 1e-9),
    ],
    ids=["repeats", "closed twice", "collinear", "uneven", "spike", "map coordinates", "tiny"],
)
def test_digitised_wires_are_taken_as_they_come(points, scale):
    film = solve(points, tol=1e-8)
    check_area(film, SKEW_AREA * scale**2, 1e-8)
    check_mesh(film)


def test_a_dense_and_uneven_polygon_keeps_every_corner():
    points = WAVY(np.sort(np.random.default_rng(0).uniform(0, 2 * np.pi, 1500)))
    film = solve(points)
    assert film.converged
    assert relative(film, WAVY_AREA) < 2e-4
    check_mesh(film)
    check_corners(film, points[::10])


def test_a_dense_polygon_keeps_a_spike_that_its_first_mesh_passes_over():
    points = WAVY(np.arange(3200) * np.pi / 1600)
    points[1001, 2] += 0.003
    film = solve(points, tol=1e-5)
    assert film.converged
    assert relative(film, WAVY_AREA) < 2e-5
    check_mesh(film)
    check_corners(film, points[901:1101])


def test_a_dense_strip_is_spanned_though_fewer_points_would_cross():
    """It lies on a helicoid, between two helices that are sampled unlike one another."""
    turn, inner, outer, pitch = 5.0, 1.0, 1.00002, 0.02
    t = np.append(np.linspace(0, turn, 3001), np.linspace(turn, 0, 2500))
    r = np.repeat([inner, outer], [3001, 2500])
    film = solve(np.column_stack([r * np.cos(t), r * np.sin(t), pitch * t]))

    def sector(radius, sides):
        return sides * radius**2 * np.sin(turn / sides) / 2

    assert film.converged
    assert relative(film, (sector(outer, 2499) - sector(inner, 3000)) * np.hypot(1, pitch)) < 2e-4


def test_a_long_wire_with_no_simple_shadow_is_refined_from_a_coarse_one():
    points = np.column_stack(trefoil(np.arange(1200) * np.pi / 600))
    film = solve(points)
    assert relative(film, solve(trefoil, tol=1e-7).area) < 1e-4
    check_corners(film, points)


@pytest.mark.filterwarnings("ignore::minsurf.InputWarning")
def test_a_wire_that_retraces_itself_ends_without_blaming_a_limit():
    square = np.array([(0, 0, 0), (10, 0, 0), (10, 10, 0), (0, 10, 0), (0, 0, 0.0)])
    with pytest.warns(ConvergenceWarning, match="refinement no longer helps"):
        solve(np.vstack([square, square + np.array([0, 0, 5])]), tol=1e-12)
