"""Points in no order give the loop that they trace, or an error that says where they do not."""

import re
import warnings

import numpy as np
import pytest
from numpy import cos, pi, sin
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import KDTree, distance_matrix
from shapes import shoelace, star

from minsurf import InputError, InputWarning, Wire, solve
from minsurf._inputs import gather_wires
from minsurf._wire.tree import shortest_tree


def angles(count):
    return np.arange(count) * 2 * pi / count


def saddle(t):
    return np.column_stack([25 * cos(t), 20 * sin(t), 5 * sin(2 * t)])


def ring(count, radius=1.0, centre=(0, 0, 0)):
    return centre + radius * np.column_stack([cos(angles(count)), sin(angles(count)), np.zeros(count)])


def along_sides(corners, count):
    sides = zip(corners, np.roll(corners, -1, axis=0), strict=True)
    return np.concatenate([np.linspace(start, end, count, endpoint=False) for start, end in sides])


def voxels(curve, radius):
    corner = np.floor(curve.min(axis=0) - radius)
    grid = corner + np.argwhere(np.ones(np.ceil(np.ptp(curve, axis=0) + 2 * radius + 2).astype(int)))
    return grid[KDTree(curve).query(grid, distance_upper_bound=radius)[0] < radius]


def shuffled(points, seed=0):
    return np.random.default_rng(seed).permutation(points)


def sorted_by_x(points):
    return points[np.lexsort(points.T[::-1])]


def pasted_arcs():
    """The four sides of a narrow strip, unevenly sampled, with the two long ones first."""
    rng = np.random.default_rng(1)
    corners = np.array([(0, 0, 0), (3, 0, 0.5), (3, 0.1, 0.6), (0, 0.1, 0)])
    arcs = [np.r_[0, np.sort(rng.random(20)), 1][:, None] for _ in range(4)]
    ends = [(0, 1), (3, 2), (0, 3), (1, 2)]
    points = [(1 - u) * corners[i] + u * corners[j] for u, (i, j) in zip(arcs, ends, strict=True)]
    return np.concatenate(points), corners


T = angles(120)
CURVES = {
    "pentagon": ring(5),
    "saddle": saddle(angles(400)),
    "uneven": saddle(np.sort(np.random.default_rng(2).uniform(0, 2 * pi, 150))),
    "star": along_sides(star(8, 0.3), 13),
    "wedge": along_sides(np.array([(0, 0), (10, 0), (9, 2)]), 30),
    "narrow": ring(300) * [30, 1, 0],
    "knot": np.column_stack([sin(T) + 2 * sin(2 * T), cos(T) - 2 * cos(2 * T), -sin(3 * T)]),
    "four dimensions": np.column_stack([cos(T), sin(T), cos(2 * T), sin(2 * T)]),
    "far and small": 1e6 + 1e-3 * saddle(T),
}


@pytest.mark.parametrize("name", CURVES)
def test_the_polygon_is_found_again(name):
    points = CURVES[name]
    length = Wire.from_points(points).length
    for cloud in (shuffled(points), sorted_by_x(points), shuffled(np.vstack([points, points[::3]]))):
        wire = Wire.from_points(cloud, order=True)
        assert wire.length == pytest.approx(length, rel=1e-9)
        np.testing.assert_allclose(wire(0), cloud[0], atol=1e-9)


def test_points_in_order_stay_so():
    for points in (saddle(T), saddle(-T)):
        np.testing.assert_array_equal(Wire.from_points(points, order=True)(T), Wire.from_points(points)(T))


def test_arcs_that_were_pasted_together_are_chained():
    points, corners = pasted_arcs()
    assert Wire.from_points(points, order=True).length == pytest.approx(Wire.from_points(corners).length)


def test_the_gradient_keeps_the_rows_of_the_points():
    points = saddle(angles(12))
    rows = shuffled(np.arange(12))
    expected = solve(points, tol=1e-6).gradient[rows]
    found = solve(Wire.from_points(points[rows], order=True), tol=1e-6).gradient
    np.testing.assert_allclose(found, expected, atol=1e-2 * np.abs(expected).max())


def test_an_open_curve():
    arc = saddle(np.linspace(0, 2.5, 60))
    wire = Wire.from_points(shuffled(arc), closed=False, order=True)
    assert wire.length == pytest.approx(Wire.from_points(arc, closed=False).length)
    thick = Wire.from_points(voxels(saddle(np.linspace(0, 2.5, 500)), 1.5), closed=False, order=True)
    assert thick.length == pytest.approx(wire.length, abs=2 * 1.5)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("radius", [0.8, 1, 1.5, 2.5])
def test_a_rim_of_voxels_gives_its_centre_line(dim, radius):
    curve = (saddle(angles(1500)) + 0.3)[:, :dim]
    line = Wire.from_points(voxels(curve, radius), order=True)(angles(1000))
    assert shoelace(line[:, :2]) == pytest.approx(pi * 25 * 20, rel=0.01)
    assert KDTree(curve).query(line)[0].max() < 0.8


@pytest.mark.parametrize(("count", "noise"), [(300, 0.5), (3000, 0.1), (3000, 1), (15_000, 0.5)])
def test_a_noisy_cloud_gives_its_centre_line(count, noise):
    rng = np.random.default_rng(count)
    cloud = saddle(rng.uniform(0, 2 * pi, count)) + noise * rng.normal(size=(count, 3))
    line = Wire.from_points(cloud, order=True)(angles(1000))
    assert shoelace(line[:, :2]) == pytest.approx(pi * 25 * 20, rel=0.01)
    assert KDTree(saddle(angles(5000))).query(line)[0].mean() < noise


FAULTS = {
    "gap": (ring(500, 20)[:400], [(20, 0, 0), (6, -19, 0)]),
    "two loops": (np.vstack([ring(300, 12), ring(300, 12, (40, 0, 0))]), [(12, 0, 0), (28, 0, 0)]),
    "stray": (np.vstack([ring(500, 20), (2, 0, 0)]), [(2, 0, 0)]),
    "eight": (30 * np.column_stack([sin(angles(600)), sin(2 * angles(600)) / 2, np.zeros(600)]), [(0, 0, 0)]),
    "branch": (np.vstack([ring(500, 20), np.linspace((20.25, 0, 0), (35, 0, 0), 60)]), [(20, 0, 0)]),
}


@pytest.mark.parametrize("is_thick", [False, True])
@pytest.mark.parametrize("name", FAULTS)
def test_points_that_are_not_one_loop_are_refused_with_the_place(name, is_thick):
    points, faults = FAULTS[name]
    with pytest.raises(InputError, match="do not trace one loop") as error:
        Wire.from_points(voxels(points, 1.5) if is_thick else shuffled(points), order=True)
    places = [np.array(text.split(","), float) for text in re.findall(r"\((.*?)\)", str(error.value))]
    assert KDTree(places).query(faults)[0].max() < 6


@pytest.mark.parametrize("extra", [np.linspace((20.2, 0, 0), (23, 0, 0), 45), ring(40, 0.5, (21, 0, 0))])
def test_a_branch_or_a_loop_with_a_small_share_of_the_points_is_named(extra):
    with pytest.raises(InputError, match="they fork") as error:
        Wire.from_points(shuffled(np.vstack([ring(2000, 20), extra])), order=True)
    place = np.array(re.findall(r"\((.*?)\)", str(error.value))[0].split(","), float)
    assert np.linalg.norm(place - (20, 0, 0)) < 1


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (np.vstack([ring(24), ring(24, centre=(0, 0, 0.5))]), "another loop"),
        (voxels(np.zeros((1, 2)), 15), "fill an area"),
        (np.random.default_rng(0).random((500, 3)), "fill an area"),
        (np.ones((20, 3)), "3 distinct points"),
        ([(0, 0), (1, 1), (3, 3), (2, 2)], "one line"),
        (1e200 * ring(20), "size"),
    ],
)
def test_other_refusals(points, message):
    with pytest.raises(InputError, match=message):
        Wire.from_points(points, order=True)


def test_the_tree_links_clusters_that_are_far_apart():
    rng = np.random.default_rng(3)
    points = np.repeat(100 * rng.random((20, 3)), 15, axis=0) + 1e-3 * rng.random((300, 3))
    exact = minimum_spanning_tree(distance_matrix(points, points)).sum()
    tree = shortest_tree(points)
    assert tree.lengths.sum() == pytest.approx(exact, rel=1e-4)
    assert sorted(tree.walk()) == list(range(300))


UNORDERED = {
    "sorted": sorted_by_x(saddle(angles(400))),
    "sorted and flat": sorted_by_x(CURVES["wedge"]),
    "a few, shuffled": shuffled(saddle(angles(16))),
    "very many": shuffled(saddle(angles(20_000))),
    "voxels": np.unique(saddle(angles(2000)).round(), axis=0),
    "a thick rim": voxels(saddle(angles(1000)), 2),
    "two rims": shuffled(FAULTS["two loops"][0]),
    "pasted arcs": pasted_arcs()[0],
    "a half reversed": np.vstack([saddle(T[:60]), saddle(T[:59:-1])]),
}


@pytest.mark.parametrize("name", UNORDERED)
def test_unordered_points_get_a_warning(name):
    with pytest.warns(InputWarning, match="look unordered.*order=True") as caught:
        gather_wires(UNORDERED[name])
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("count", [12, 24, 48, 200])
def test_jagged_polygons_get_none(count):
    rng = np.random.default_rng(count)
    zigzag = np.outer((-1) ** np.arange(count), (0, 0, 1))
    teeth = np.column_stack([np.arange(count) // 2 / count, np.tile([0.1, 1, 1, 0.1], count // 4)])
    polygons = [star(count // 2, 0.3), ring(count) + zigzag, np.vstack([teeth, (0.5, 0), (0, 0)])]
    for _ in range(10):
        steps = rng.normal(size=(count, 3))
        polygons.append(np.cumsum(steps - steps.mean(axis=0), axis=0))
        polygons.append(ring(count) * rng.uniform(0.2, 1, (count, 1)) + zigzag * rng.random((count, 1)))
        polygons.append(saddle(angles(count)) + 3 * rng.normal(size=(count, 3)))
        polygons.append(rng.random((min(count, 48), 3)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for polygon in polygons:
            gather_wires(polygon)
    assert not caught
