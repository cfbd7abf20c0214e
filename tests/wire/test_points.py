"""Wires from points."""

import numpy as np
import pytest
from numpy import pi
from scipy.interpolate import CubicSpline

from minsurf import InputError, Wire
from minsurf._inputs import gather_wires

A, B, C, D = SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
UNTIDY = {
    "repeats": [A, A, B, B, B, C, D],
    "end point": [A, B, C, D, A],
    "end point off by rounding": [A, B, C, D, (1e-15, -1e-15)],
    "collinear": [A, (1e-7, 0), (0.3, 0), B, C, (1, 2), D],
    "start inside a side": [(1, 0), B, C, D, A],
    "spike": [A, B, (3, -1), B, C, D],
    "spike from a side": [A, (1, 0), (1, 1), (1, 0), B, C, D],
    "overshoot": [A, (3, 0), B, C, D],
    "step back": [A, (1.5, 0), (0.5, 0), B, C, D],
    "bent spike, sampled twice": [A, B, (3, 0.5), (3, 3), (3, 1), (3, 0.5), B, C, D],
    "branched spike": [A, B, (3, 1), (4, 1), (3, 1), (3, 2), (3, 1), B, C, D],
    "start on a tip": [(-1, -1), A, B, C, D, A],
    "start along a spike": [(-1, -1), (-2, -3), (-1, -1), A, B, C, D, A, (-1, -1)],
}


@pytest.mark.parametrize("points", UNTIDY.values(), ids=UNTIDY)
@pytest.mark.parametrize(("scale", "offset"), [(1, (0, 0)), (1e-9, (0, 0)), (1.1, (512345.6, 5412345.7))])
def test_untidy_points_give_the_square(points, scale, offset):
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    wire = Wire.from_points(scale * np.array(points, float) @ turn + offset)
    corners = (wire(wire.corners) - offset) @ turn.T / scale
    assert sorted(np.round(corners, 7).tolist()) == sorted(map(list, SQUARE))
    assert wire.length == pytest.approx(8 * scale, rel=1e-9, abs=0)


def test_the_parameter_follows_length_from_the_first_point():
    wire = Wire.from_points([(0, 0), (3, 0), (3, 4)])
    assert wire.interval == (0, 2 * pi)
    assert wire.corners == pytest.approx(np.array([0, 3, 7]) * pi / 6)
    assert wire(5 * pi / 6) == pytest.approx([3, 2])


def test_an_open_wire_keeps_its_ends_and_stops_at_them():
    wire = Wire.from_points([A, A, B, C, C], closed=False)
    assert wire([-1, 0, 2 * pi, 7]) == pytest.approx(np.array([A, A, C, C]))
    assert wire.corners == pytest.approx([pi])


def test_a_dense_wire_keeps_every_corner():
    t = np.linspace(0, 2 * pi, 100_001)
    wire = Wire.from_points(np.c_[np.cos(t), np.sin(t)])
    assert len(wire.corners) == 100_000
    assert wire.length == pytest.approx(2e5 * np.sin(pi / 1e5), rel=1e-12)


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("count", [3, 4, 5, 12])
def test_the_spline_is_scipys(closed, count):
    points = np.random.default_rng(count).normal(size=(count, 3))
    path = np.vstack([points, points[:1]]) if closed else points
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    expected = CubicSpline(knots * 2 * pi / knots[-1], path, bc_type="periodic" if closed else "not-a-knot")
    wire = Wire.from_points(points, closed=closed, smooth=True)
    t = np.linspace(0, 2 * pi, 99)
    assert wire(t) == pytest.approx(expected(t), abs=1e-12)
    assert len(wire.corners) == len(wire._joints) == 0


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("count", [3, 4, 9])
def test_the_pull_back_of_normal_loads_matches_finite_differences(smooth, closed, count):
    rng = np.random.default_rng(count)
    points, t, loads = rng.normal(size=(count, 3)), rng.uniform(0, 2 * pi, 40), rng.normal(size=(40, 3))
    wire = Wire.from_points(points, closed=closed, smooth=smooth)
    loads = np.cross(loads, wire._local.points(t, 1))

    def work(moved):
        return np.sum(loads * Wire.from_points(moved, closed=closed, smooth=smooth)(t))

    steps = 1e-6 * np.eye(points.size).reshape(-1, count, 3)
    expected = np.reshape([(work(points + h) - work(points - h)) / 2e-6 for h in steps], points.shape)
    assert wire._pull_back(t, loads) == pytest.approx(expected, abs=1e-6)
    assert wire._reversed()._pull_back(2 * pi - t, loads) == pytest.approx(expected, abs=1e-6)


def test_every_given_point_gets_its_share():
    wire = Wire.from_points([A, (1, 0), B, (3, -1), B, C, D, A])
    middles = np.array([0.5, 1.5, 3, 5, 7]) * pi / 4
    loads = np.c_[[1, 2, 4, 8, 16], np.zeros(5)]
    assert wire._pull_back(middles, loads)[:, 0] == pytest.approx([0.5, 1.5, 1, 0, 2, 6, 12, 8])
    assert wire._part(5, 1)._pull_back([2 * pi + pi / 4], [[1, 0]])[1, 0] == pytest.approx(1)


def test_the_wire_does_not_share_the_callers_array():
    points = np.array(SQUARE, float)
    wire = Wire.from_points(points)
    assert points.tolist() == np.array(SQUARE).tolist()
    points[:] = 7
    assert wire(0) == pytest.approx(A)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([A, B], "at least 3 points"),
        ([A, B, A, B], "at least 3 distinct points, not 2"),
        ([A, A, A], "distinct"),
        ([A, B, (np.nan, 1)], "NaN or an infinity at index 2"),
        ([A, (1, 1), (3, 3), (2, 2)], "one line"),
        ([A, B, C, B], "out and back"),
        ([1, 2, 3], r"shape \(n, d\)"),
        (np.ones((3, 100)), "transpose"),
        ([A, B, (1, 2, 3)], "rows of equal length"),
        (np.array(SQUARE) * 1j, "complex"),
        (np.array(SQUARE) * 1e200, "size"),
        (np.broadcast_to(1.0, (1_000_001, 3)), "at most 1,000,000"),
    ],
)
def test_refusals_name_the_cause(points, cause):
    with pytest.raises(InputError, match=cause):
        Wire.from_points(points)


def test_lists_of_wires_are_told_from_lists_of_points(tmp_path):
    path, array = tmp_path / "square.csv", np.array(SQUARE)
    np.savetxt(path, array, delimiter=",")
    for one in (SQUARE, array, list(array), path, str(path), [array], iter(SQUARE), Wire.from_points(array)):
        assert [wire.length for wire in gather_wires(one)] == [8]
    for two in ([SQUARE, SQUARE], np.stack([array, array]), (path, array), (a for a in (array, array))):
        assert [wire.length for wire in gather_wires(two)] == [8, 8]
    for bad, cause in [([], "no wire"), (None, "NoneType"), ([array, array[:2]], "wire 1: .* at least 3")]:
        with pytest.raises(InputError, match=cause):
            gather_wires(bad)
    with pytest.raises(InputError, match="differ in dimension"):
        gather_wires([array, np.eye(3)])
