"""Standing a wire on a support, and closing it there."""

import numpy as np
import pytest
from numpy import cos, pi, sin

from minsurf import Cylinder, Implicit, InputError, Plane, Sphere, Wire
from minsurf._support import attach, closing_paths

FLOOR = Plane((0, 0, 0), (0, 0, 1))
GATE = np.array([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)], float)
GATE_LENGTH = Wire.from_points(GATE, closed=False).length


def hoop(height):
    return Wire.from_function(lambda t: (cos(t), 0, sin(t) + height))


def standing(points):
    return Wire.from_points(points, closed=False)


def winding(angle):
    def f(s):
        return (1 + sin(s)) * cos(angle * s / pi), (1 + sin(s)) * sin(angle * s / pi), 0.3 * s + sin(2 * s)

    return Wire.from_function(f, (0, pi), closed=False)


@pytest.mark.parametrize("height", [-0.99, -0.5, 0, 0.5, 0.99])
@pytest.mark.parametrize("support", [FLOOR, Implicit(lambda p: np.sinh(p[:, 2]))])
def test_a_closed_wire_keeps_the_part_outside(height, support):
    arc, side = attach(hoop(height), support)
    assert (side, arc.closed) == (1, False)
    assert arc.length == pytest.approx(pi + 2 * np.arcsin(height), rel=1e-12)
    assert arc(arc.interval)[:, 2] == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("roll", range(4))
@pytest.mark.parametrize("side", [1, -1])
def test_a_side_that_lies_in_the_support_is_left_out(roll, side):
    wire, found = attach(Wire.from_points(np.roll(GATE * side, roll, axis=0)), FLOOR)
    assert (found, len(wire.corners)) == (side, 2)
    assert wire.length == pytest.approx(GATE_LENGTH)


def test_feet_that_lie_in_the_support_are_left_out():
    wire, _ = attach(standing([(2, 0, 0), *GATE, (-1, 3, 0)]), FLOOR)
    assert wire(wire.interval) == pytest.approx(GATE[[0, -1]])


def test_ends_that_miss_by_rounding_are_moved_and_nothing_else():
    wire, _ = attach(standing(GATE + np.outer([1e-7, 0, 0, -1e-7], (0, 0, 1))), FLOOR)
    assert wire([0, *wire.corners, 2 * pi]) == pytest.approx(GATE, abs=1e-15)
    assert wire._pull_back(wire.corners[:1], [[0, 0, 1]])[:, 2] == pytest.approx([0, 1, 0, 0])


def test_a_table_with_four_decimals_stands_on_a_tilted_plane():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    plane = Plane((0, 0, 0), turn[2])
    for closed in (False, True):
        wire, _ = attach(Wire.from_points(np.round(GATE @ turn, 4), closed=closed), plane)
        assert (len(wire.corners), wire.length) == (2, pytest.approx(GATE_LENGTH, rel=1e-4))
        assert plane._distance(wire(wire.interval)) == pytest.approx(0, abs=1e-15)


def test_corners_near_a_true_crossing_do_not_move_it():
    wire, _ = attach(Wire.from_points([(1, 0, 5e-5), (0, 0, 1), (-1, 0, 5e-5), (0, 0, -1)]), FLOOR)
    assert wire(wire.interval)[:, 0] == pytest.approx(np.array([1, -1]) / (1 + 5e-5), rel=1e-13)
    t = np.arange(50_000) * 2 * pi / 50_000
    wire, _ = attach(Wire.from_points(np.c_[cos(t), 0 * t, sin(t) + 0.995]), FLOOR)
    assert wire.length == pytest.approx(pi + 2 * np.arcsin(0.995), rel=1e-7)


def test_far_from_the_origin():
    shift = np.array([512345.6, 5412345.7, 100.1])
    wire, side = attach(standing(GATE + shift), Plane(shift, (0, 0, -3)))
    assert (side, wire.length) == (-1, pytest.approx(GATE_LENGTH))


@pytest.mark.parametrize(
    ("wire", "support", "cause"),
    [
        (standing(GATE), Plane((0, 0, -0.25), (0, 0, 1)), "misses the support by 0.25"),
        (standing(GATE), Sphere((0, 0, 0), 0.5), "misses the support by 0.5"),
        (standing(GATE), Implicit(lambda p: (p**2).sum(1) - 0.25), "misses the support by 0.5"),
        (standing(GATE), Implicit(lambda p: (p**2).sum(1) + 1), "misses the support"),
        (hoop(0), Plane((0, 0, 0), (0, 0, 1), outline=[(0, 1, 0), (0, -1, 0), (3, 0, 0)]), "plate by 1"),
        (standing([(0, 0, 0), (1, 0, 2), (2, 0, -1), (3, 0, 0)]), FLOOR, "passes through .* depth of 1 "),
        (standing(GATE * (1, 1, 0)), FLOOR, "lies in the support"),
        (standing(GATE[[0, 1, 2, 0]]), FLOOR, "one point"),
        (hoop(1), FLOOR, "only touches"),
        (hoop(3), FLOOR, "stays 2 outside"),
        (hoop(-3), FLOOR, "stays 2 behind"),
        (Wire.from_function(lambda t: (cos(t), sin(t), sin(3 * t))), FLOOR, "3 times"),
        (hoop(0), Plane((0, 0), (0, 1)), "3 dimensions"),
        (hoop(0), Implicit(lambda p: np.log(p[:, 2])), "NaN"),
        (hoop(0), "z", "must be a Plane"),
    ],
)
def test_refusals_name_the_cause(wire, support, cause):
    with pytest.raises(InputError, match=cause):
        attach(wire, support)


def test_a_plane_is_closed_by_the_chord():
    (path,) = closing_paths(standing(GATE), FLOOR, 5)
    assert path == pytest.approx(np.linspace(GATE[-1], GATE[0], 5))


@pytest.mark.parametrize("angle", [1.5, pi, 5, 9])
@pytest.mark.parametrize(
    "support", [Cylinder((0, 0, 0), (0, 0, 1), 1), Implicit(lambda p: p[:, 0] ** 2 + p[:, 1] ** 2 - 1)]
)
def test_the_first_path_is_the_helix_that_winds_as_the_wire_does(angle, support):
    wire = winding(angle)
    paths = list(closing_paths(wire, support, 200))
    lengths = [np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in paths]
    assert lengths[0] == pytest.approx(np.hypot(angle, 0.3 * pi), rel=2e-3)
    assert min(lengths) == pytest.approx(np.hypot(min(angle, abs(angle - 2 * pi)), 0.3 * pi), rel=2e-3)
    for path in paths:
        assert path[[0, -1]] == pytest.approx(wire([pi, 0]))
        assert support._distance(path) == pytest.approx(0, abs=1e-12)


def test_a_diameter_is_closed_round_the_sphere():
    path = closing_paths(standing([(1, 0, 0), (-1, 0, 0)]), Sphere((0, 0, 0), 1), 100)[0]
    assert np.linalg.norm(np.diff(path, axis=0), axis=1).sum() == pytest.approx(pi, rel=1e-3)


def test_ends_on_two_sheets_cannot_be_joined():
    with pytest.raises(InputError, match="connected"):
        closing_paths(standing(GATE), Implicit(lambda p: 1 - p[:, 0] ** 4), 9)[0]
