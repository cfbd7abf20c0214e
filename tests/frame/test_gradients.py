"""The way back from loads on rods to what the user gave: for a field's circulation, and for a film."""

import numpy as np
import pytest
from frames import CORNERS, CUBE_EDGES, TETRAHEDRON, TETRAHEDRON_EDGES
from pytest import approx

from minsurf import Frame, InputWarning, Wire, solve

POINTS = np.array([*CORNERS, (0.3, 0, 0), (0.6, 1, 0), (5, 5, 5), (0.5, 0.5, -1)])
EDGES = [*CUBE_EDGES, (8, 11), (11, 9)]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(6)


def quadrature(rod):
    halves = np.diff(rod._breaks)[:, None] / 2
    t = (rod._breaks[:-1, None] + halves * (NODES + 1)).ravel()
    return t, rod(t), rod._local.points(t, 1) * (halves * WEIGHTS).reshape(-1, 1)


def energy(frame):
    """The field's circulation along all rods. Like a film's area, it ignores their parameters."""
    return sum((field(points) * steps).sum() for _, points, steps in map(quadrature, frame._rods))


def field(points):
    x, y, z = points.T
    return np.column_stack([y * z + y, x * x, x * y * y])


def loads(rod):
    """Along it, the tangent times the field's curl; at its ends, the field itself."""
    t, points, steps = quadrature(rod)
    x, y, z = points.T
    curl = np.column_stack([2 * x * y, y - y * y, 2 * x - z - 1])
    return np.append(t, rod.interval), np.vstack([np.cross(steps, curl), field(rod._ends) * [[-1], [1]]])


def gradient(frame):
    return frame._pull_back([loads(rod) for rod in frame._rods])


def test_each_point_of_a_frame_with_ends_on_middles():
    found = gradient(Frame.from_edges(POINTS, EDGES))
    assert found.shape == POINTS.shape
    assert not found[10].any()
    for move in 1e-7 * np.eye(len(POINTS))[:, :, None] * (0.6, -0.5, 0.7):
        change = energy(Frame.from_edges(POINTS + move, EDGES)) - energy(
            Frame.from_edges(POINTS - move, EDGES)
        )
        assert change / 2 == approx((found * move).sum(), abs=1e-13)


def test_edges_that_cross_and_a_loop_that_is_cut():
    points = np.array([(0, 0, 0), (1, 0, 0), (1.2, 1, 0), (0, 0.8, 0), (0.4, 0.3, 1), (0.5, 0, 0)])
    edges = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3), (5, 4), (4, 2)]
    move = 1e-5 * np.sin(points @ np.arange(9).reshape(3, 3)) * [1, 1, 0]
    move[5] = (move[0] + move[1]) / 2
    change = energy(Frame.from_edges(points + move, edges)) - energy(Frame.from_edges(points - move, edges))
    frame = Frame.from_edges(points, edges)
    assert change / 2 == approx((gradient(frame) * move).sum(), rel=1e-7)


@pytest.mark.parametrize("smooth", [False, True])
def test_wires_get_their_own_gradients(smooth):
    ring = np.array([(0, 0, 0), (1, 0, 0.2), (1.2, 1, 0), (0.5, 1.3, 0.3), (0, 0.8, 0)])

    def frame_on(ring, top):
        bow = Wire.from_points([ring[1], top, ring[3]], closed=False, smooth=smooth)
        return Frame([Wire.from_points(ring, smooth=smooth), bow])

    top = np.array([0.5, 0.5, 1.0])
    moves = 1e-5 * np.random.default_rng(0).normal(size=(6, 3))
    change = energy(frame_on(ring + moves[:5], top + moves[5])) - energy(
        frame_on(ring - moves[:5], top - moves[5])
    )
    on_ring, on_bow = gradient(frame_on(ring, top))
    assert change / 2 == approx((on_ring * moves[:5]).sum() + (on_bow * moves[[1, 5, 3]]).sum(), rel=1e-7)


def test_the_gradient_has_an_entry_for_each_wire_as_given():
    circle = Wire.from_formulas("cos(t), sin(t), 0")
    with pytest.warns(InputWarning, match="no loop"):
        found = gradient(Frame([circle, [(1, 0, 0), (-1, 0, 0)], [(0, 1, 0), (0, 2, 0)]]))
    assert found[0] is None
    assert found[1].any()
    assert np.array_equal(found[2], np.zeros((2, 3)))
    assert gradient(Frame(circle)) is None
    assert gradient(Frame(CORNERS[:3])).shape == (3, 3)


def test_a_films_gradient_where_a_rod_ends_on_two_others():
    points = np.vstack([TETRAHEDRON, [(0.5, 0.5, 0, 0), (0.4, 0, 0.6, 0)] @ TETRAHEDRON])
    edges = [*TETRAHEDRON_EDGES, (4, 5)]
    film = solve(Frame.from_edges(points, edges), tol=1e-6)
    move = 1e-3 * points @ np.random.default_rng(0).normal(size=(3, 3))
    ahead, behind = (solve(Frame.from_edges(points + s * move, edges), tol=1e-6, start=film) for s in (1, -1))
    assert (ahead.area - behind.area) / 2 == approx((film.gradient * move).sum(), rel=1e-3)
