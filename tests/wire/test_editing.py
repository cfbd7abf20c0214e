"""Joining, cutting and rounding wires."""

import numpy as np
import pytest
from numpy import cos, pi, sin

from minsurf import InputError, Wire
from minsurf._wire.chain import chain, gap_error

SQUARE = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)], float)


def arc(centre, start, end):
    return Wire.from_function(lambda t: (centre + cos(t), sin(t)), (start, end), closed=False)


def line(*points):
    return Wire.from_points(points, closed=False)


def curvature(wire, t):
    first, second = wire._local.points(t, 1), wire._local.points(t, 2)
    speed = np.linalg.norm(first, axis=1)
    return np.sqrt(np.maximum((second**2).sum(1) - ((first * second).sum(1) / speed) ** 2, 0)) / speed**2


def assert_smooth(wire):
    t = wire._breaks[1:-1] if not wire.closed else wire._breaks
    assert wire(t - 1e-10) == pytest.approx(wire(t + 1e-10), abs=1e-8)
    before, after = wire._local.points(t - 1e-10, 1), wire._local.points(t + 1e-10, 1)
    before, after = (v / np.linalg.norm(v, axis=1, keepdims=True) for v in (before, after))
    assert before == pytest.approx(after, abs=1e-7)
    assert len(wire.corners) == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_stadium_joins_in_any_order_and_direction(seed):
    rng = np.random.default_rng(seed)
    pieces = [arc(1, -pi / 2, pi / 2), line(*SQUARE[:2]), arc(-1, pi / 2, 3 * pi / 2), line(*SQUARE[2:])]
    pieces = [pieces[i]._reversed() if rng.random() < 0.5 else pieces[i] for i in rng.permutation(4)]
    wire = Wire.join(pieces)
    assert wire.closed
    assert wire.length == pytest.approx(4 + 2 * pi, rel=1e-13)
    assert wire(0) == pytest.approx(pieces[0](pieces[0].interval[0]), abs=1e-14)
    assert np.abs(wire(wire._joints)) == pytest.approx(np.ones((4, 2)))
    assert_smooth(wire)


def test_joined_pieces_keep_and_make_corners():
    wire = Wire.join([[(-1, 0), (0, -2), (1, 1e-9)], arc(0, 0, pi / 2)])
    assert not wire.closed
    assert wire(wire.corners) == pytest.approx(np.array([(0, -2), (1, 0)]), abs=1e-9)
    assert Wire.join([arc(0, 0, 2 * pi)]).closed


def test_many_short_pieces_join():
    t = np.linspace(0, 2 * pi, 501)
    points = np.c_[cos(t), sin(t)] + 1e5
    wire = Wire.join([points[i : i + 2] for i in np.random.default_rng(0).permutation(500)])
    assert (wire.closed, len(wire.corners)) == (True, 500)


@pytest.mark.parametrize(
    ("pieces", "cause"),
    [
        ([[(0, 0), (1, 0)], [(1, 0.25), (5, 5)]], r"gap of 0.25 between \(1, 0\) and \(1, 0.25\)"),
        ([[(0, 0), (1, 0)], [(1, 0), (5, 5)], [(1, 0), (2, 0)]], r"fork at \(1, 0\)"),
        ([Wire.from_points(SQUARE), [(0, 0), (1, 1)]], "closed wire"),
        ([SQUARE[[0, 1, 2, 0]], 5 + SQUARE[[0, 1, 2, 0]]], "2 separate wires"),
        ([[(0, 0), (1, 0)], [(1, 0, 0), (5, 5, 0)]], "dimension"),
        ([], "no pieces"),
    ],
)
def test_join_refuses(pieces, cause):
    with pytest.raises(InputError, match=cause):
        Wire.join(pieces)


def test_chain_finds_loops_and_open_chains():
    starts = np.array([(0, 0), (5, 5), (0, 1), (1, 0), (7, 7), (9, 9)], float)
    ends = np.array([(1, 0), (6, 5), (0, 0), (0, 1), (5, 5), (9, 9)], float)
    chains = chain(starts, ends, 1e-9)
    assert chains == [
        ([(0, False), (3, False), (2, False)], True),
        ([(4, False), (1, False)], False),
        ([(5, False)], True),
    ]
    assert "(7, 7) and (6, 5)" in str(gap_error(starts, ends, chains))


@pytest.mark.parametrize(("t0", "t1"), [(1, 4), (5, 1), (0, pi / 2), (1, 1.1), (-1, 2)])
def test_a_part_is_the_same_curve(t0, t1):
    for wire in (Wire.from_points(SQUARE), Wire.from_function(lambda t: (cos(t), sin(t), abs(sin(t - 2))))):
        part = wire._part(t0, t1)
        t = np.linspace(*part.interval, 50)
        assert part.interval == (t0, t1 if t1 > t0 else t1 + 2 * pi)
        assert part(t) == pytest.approx(wire(t), abs=1e-14)
        assert part._reversed()(t) == pytest.approx(part(t[::-1]), abs=1e-14)
        laps = np.add.outer([-2 * pi, 0, 2 * pi], wire.corners).ravel()
        assert part.corners == pytest.approx(laps[(laps > t[0] + 1e-9) & (laps < t[-1] - 1e-9)])


@pytest.mark.parametrize("radius", [1e-4, 0.3, 1])
@pytest.mark.parametrize("points", [SQUARE, [(1, 0.9), *SQUARE], np.c_[SQUARE, np.ones(4)]])
def test_a_rounded_square(points, radius):
    wire = Wire.from_points(points).rounded(radius)
    assert wire.length == pytest.approx(8 - 8 * radius + 2 * pi * radius, rel=1e-11)
    assert len(wire._joints) == (8 if radius < 1 else 4)
    assert len(wire.corners) == 0


def test_rounding_inward_corners_and_open_wires():
    ell = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]
    for closed, length, turns in ((True, 8, 6), (False, 6, 4)):
        wire = Wire.from_points(ell, closed=closed).rounded(0.25)
        assert wire.length == pytest.approx(length - turns * 0.25 * (2 - pi / 2), rel=1e-12)
        assert_smooth(wire)


def test_the_arc_between_curved_sides_has_the_radius():
    half_disk = Wire.join([arc(0, 0, pi), [(-1, 0), (1, 0)]])
    wire = half_disk.rounded(0.2)
    assert curvature(wire, half_disk.corners) == pytest.approx(5, rel=1e-8)
    assert_smooth(wire)
    assert_smooth(Wire.from_function(lambda t: (cos(t), sin(t), abs(sin(t)) * (2 + sin(t)))).rounded(0.1))


@pytest.mark.parametrize(("radius", "cause"), [(1.01, "does not fit the corner at"), (0, "positive")])
def test_rounding_refuses(radius, cause):
    with pytest.raises(InputError, match=cause):
        Wire.from_points(SQUARE).rounded(radius)
