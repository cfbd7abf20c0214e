"""The kernels that prepare a solve and judge it, each against a plain version."""

from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from area.cases import random_walk
from numpy import cos, pi, sin
from scipy.spatial import ConvexHull, Delaunay
from shapes import WAVY

from minsurf import Sphere, Wire
from minsurf._area.curved.energy import evaluate
from minsurf._area.curved.estimate import surplus
from minsurf._area.curved.newton import make_stationary, minimise
from minsurf._area.curved.reference import comparison, reference
from minsurf._area.curved.space import Space
from minsurf._area.flat.remesh import remeshed
from minsurf._area.model.problem import Boundary, spatial_problem
from minsurf._area.starts.disks import least_disk
from minsurf._kernels.banded import solve_banded
from minsurf._kernels.clipping import clipped
from minsurf._kernels.curve import Curve
from minsurf._kernels.flat import sum_angles, total_area
from minsurf._kernels.paths import path_length, spaced, tightened
from minsurf._kernels.pulls import Pull
from minsurf._kernels.sizing import equal_share
from minsurf._kernels.spanning import cheapest_walls, farthest_points, shortest_bridges
from minsurf._kernels.stops import place_stops, turns_less
from minsurf._kernels.triangulation import find_neighbours


def test_a_curve_at_many_parameters_against_numpys_series():
    t = np.random.default_rng(0).uniform(-7, 14, 203)
    t[:100].sort()  # so that some runs are in one piece
    wrapped, breaks = t % (2 * pi), WAVY._breaks
    piece = np.searchsorted(breaks, wrapped) - 1
    places = 2 * (wrapped - breaks[piece]) / np.diff(breaks)[piece] - 1
    expected = [
        np.polynomial.chebyshev.chebval(x, WAVY._coefficients[i]) for i, x in zip(piece, places, strict=True)
    ]
    assert WAVY._local.points(t) == pytest.approx(np.array(expected), abs=1e-14)


def test_stops_are_even_along_a_circle_whatever_its_speed():
    wire = Wire.from_function(lambda t: (cos(t + 0.8 * sin(t)), sin(t + 0.8 * sin(t))))
    stops, length = place_stops(wire._local, np.array([1.0]), 20, np.inf, np.inf)
    assert 1.0 in stops
    assert length == pytest.approx(2 * pi, rel=1e-4)
    assert np.diff(stops + 0.8 * sin(stops)) == pytest.approx(np.full(19, pi / 10), rel=2e-3)


def test_a_polygon_turns_through_the_sum_of_its_outer_angles():
    wire = Wire.from_points(points := random_walk(3, 9))
    sides = np.roll(points, -1, axis=0) - points
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    turning = np.arccos((sides * np.roll(sides, 1, axis=0)).sum(1)).sum()
    assert turns_less(wire._local, turning + 1e-6)
    assert not turns_less(wire._local, turning - 1e-6)


def test_angle_sums_of_several_turns():
    rng = np.random.default_rng(0)
    elements = Delaunay(rng.random((40, 2))).simplices.astype(np.int32)
    points, expected = rng.normal(size=(40, 4)), np.zeros(40)
    for a, b, c in (np.roll(triangle, turn) for triangle in elements for turn in range(3)):
        u, v = points[b] - points[a], points[c] - points[a]
        expected[a] += np.arccos(u @ v / np.linalg.norm(u) / np.linalg.norm(v))
    assert expected.max() > 3 * pi
    sum_angles(points, elements, sums := np.empty(40))
    assert sums == pytest.approx(expected)


def test_a_tight_path_on_a_sphere_is_a_great_circle():
    surface, s = Sphere((0, 0, 0), 1)._surface, np.linspace(0, 1, 50)
    bent = surface.project(np.column_stack([cos(2 * s), sin(2 * s), 0.6 * sin(pi * s)]))
    even = spaced(surface, bent, 17)
    assert np.linalg.norm(np.diff(even, axis=0), axis=1) == pytest.approx(path_length(bent) / 16, rel=5e-3)
    assert path_length(tightened(surface, even, 0.5)) == pytest.approx(2, rel=5e-3)


def test_the_two_sides_of_a_cut_make_up_the_mesh():
    points = np.random.default_rng(0).normal(size=(60, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    faces = ConvexHull(points).simplices.astype(np.int32)
    neighbours, heights = find_neighbours(faces, 60), points[:, 2] - 0.3
    above, below = (clipped(points, faces, neighbours, way * heights, 0) for way in (1, -1))
    assert total_area(*above) + total_area(*below) == pytest.approx(total_area(points, faces))
    open_sides = np.count_nonzero(find_neighbours(above[1], len(above[0])) < 0)
    assert open_sides == np.count_nonzero(np.isclose(above[0][:, 2], 0.3))


def test_the_shortest_bridges_against_all_pairs():
    loop = np.repeat(np.arange(3, dtype=np.int32), 7)
    points = np.random.default_rng(0).random((21, 3)) + np.outer([0, 6, 3], [1, 0, 0])[loop]
    gaps = np.linalg.norm(points[:, None] - points, axis=2)

    def nearest(first, second):
        allowed = (loop[:, None] == first) & (loop == second)
        return np.unravel_index(np.where(allowed, gaps, np.inf).argmin(), gaps.shape)

    assert shortest_bridges(points, loop, 0) == [nearest(0, 2), nearest(2, 1)]


@pytest.mark.parametrize("seed", range(4))
def test_the_cheapest_walls_against_all_choices(seed):
    rng = np.random.default_rng(seed)
    spans, feet, heights = (
        rng.random((7, 7)) * np.subtract.outer(range(7), range(7)) ** 2 / 9,
        rng.random((7, 3)),
        rng.random(7),
    )

    def cost(chosen):
        walls = [
            np.linalg.norm(feet[i] - feet[j]) * (heights[i] + heights[j]) / 2 for i, j in pairwise(chosen)
        ]
        return sum(walls) + sum(spans[i, j] for i, j in pairwise(chosen))

    choices = [[0, *inner, 6] for count in range(6) for inner in combinations(range(1, 6), count)]
    assert cheapest_walls(spans, feet, heights, 1) == min(choices, key=cost)


def test_a_banded_matrix_that_needs_its_rows_exchanged():
    rng = np.random.default_rng(0)
    rank = rng.permutation(30).astype(np.int32)
    apart = np.abs(rank[:, None] - rank)
    matrix, right = rng.normal(size=(30, 30)) * ((apart > 0) & (apart <= 2)), rng.normal(size=(30, 3))
    rows, columns = (index.astype(np.int32) for index in matrix.nonzero())
    solve_banded(rows, columns, matrix[rows, columns], rank, found := right.copy())
    assert found == pytest.approx(np.linalg.solve(matrix, right))


def test_fields_on_the_rim_against_the_basis_functions():
    table, density = reference(5), np.random.default_rng(0).normal(size=(2, 6, 3))
    places = np.array([0, 0.3, 1, 1.9])
    values = [table.along_side(np.array([place % 1]))[0] @ density[int(place), :, 0] for place in places]
    pull = Pull(SimpleNamespace(label=np.zeros(2, np.int32)), table, density[:, :, 0].copy(), density)
    assert pull.parameters_at(places) == pytest.approx(values)
    loads = pull.loads(places)[1]
    assert loads.reshape(2, -1, 3).sum(1) == pytest.approx(table.side_weights @ density)


@pytest.mark.parametrize(("lower", "order"), [(1, 2), (2, 4), (5, 6)])
def test_a_lower_order_is_compared_as_if_it_had_been_raised(lower, order):
    problem = spatial_problem(Boundary([WAVY]))
    mesh = remeshed(problem, least_disk(problem), 10**6).mesh
    coarse, space = Space(problem, mesh, lower), Space(problem, mesh, order)
    nodes, other = space.lifted(), coarse.lifted()
    raised = space.interpolate(other, coarse.cells, lower)
    expected = space.elements.difference(nodes, raised, space.cells, space.reference.light_rule)
    found = space.elements.difference(nodes, other, coarse.cells, comparison(lower, order))
    assert found == pytest.approx(expected, rel=1e-6, abs=1e-16)


def test_the_surplus_is_the_difference_from_the_order_below():
    problem = spatial_problem(Boundary([WAVY]))
    mesh = remeshed(problem, least_disk(problem), 10**6).mesh
    coarse, space = Space(problem, mesh, 3), Space(problem, mesh, 4)
    nodes = space.lifted()
    dropped = coarse.interpolate(nodes, space.cells, 4)
    expected = space.elements.difference(nodes, dropped, coarse.cells, comparison(3, 4))
    assert surplus(space, nodes) == pytest.approx(expected, rel=1e-6, abs=1e-16)


def test_equal_shares_add_up_to_the_budget_after_refinement():
    errors = np.geomspace(1e-9, 1e-4, 50)
    share = equal_share(errors, 1e-5, 4)
    assert np.minimum(errors, share) @ np.maximum(errors / share, 1) ** (1 / 5) == pytest.approx(
        1e-5, rel=0.1
    )


@pytest.mark.parametrize("newton", [minimise, make_stationary])
@pytest.mark.parametrize("steps", [1, 2, 30])
def test_newton_ends_with_the_gradient_of_its_last_iterate_whatever_it_tried_since(newton, steps):
    problem = spatial_problem(Boundary([WAVY]))
    space = Space(problem, remeshed(problem, least_disk(problem), 10**6).mesh, 2)
    for seed in range(10):
        nodes = space.lifted()
        nodes += 0.01 * space.unknown_counts[:, None] * np.random.default_rng(seed).normal(size=nodes.shape)
        iterate = newton(space, nodes, 0, steps, share=0).iterate
        assert np.array_equal(iterate.gradient, evaluate(space, iterate.nodes).gradient)


def test_the_farthest_points_of_a_polyline_are_its_corners():
    corners = np.array([(0, 0, 0), (1, 2, 0), (3, -1, 1), (5, 0, 0.0)])
    points = np.column_stack([np.interp(np.arange(31), [0, 10, 20, 30], x) for x in corners.T])
    assert sorted(farthest_points(points, 4, 0, 0.01, 0)) == [0, 10, 20, 30]
    assert sorted(farthest_points(points, 2, 20, 0.01, 0)) == [0, 10, 20, 30]
    assert sorted(farthest_points(points, 40, 0, 0.01, 0.1)) == list(range(31))


@pytest.mark.parametrize("pieces", [1, 2, 3, 500])
@pytest.mark.parametrize("bunching", [1, 6])
def test_a_curve_finds_the_piece_of_each_parameter(pieces, bunching):
    rng = np.random.default_rng(pieces)
    breaks = np.cumsum(rng.uniform(0.1, 1, pieces + 1) ** bunching) - 3
    numbered = np.zeros((pieces, 2, 3))
    numbered[:, 0] = np.arange(pieces)[:, None]
    t = np.concatenate([breaks, np.nextafter(breaks, -np.inf), rng.uniform(-4, breaks[-1] + 1, 1000)])
    found = Curve(breaks, numbered, False).points(t)[:, 0]
    assert np.array_equal(found, np.searchsorted(breaks[1:-1], t, side="right"))
