"""Wires from functions."""

import math
import pickle

import numpy as np
import pytest
from numpy import cos, pi, sin

from minsurf import InputError, Wire


def wavy(t):
    radius = 1 + 0.5 * sin(2 * t)
    return radius * cos(t), radius * sin(t), 0.5 * sin(3 * t)


def lifted(height):
    return lambda t: (cos(t), sin(t), height(t))


def superellipse(power):
    return lambda t: (np.sign(cos(t)) * abs(cos(t)) ** power, np.sign(sin(t)) * abs(sin(t)) ** power)


def misfit(wire, f):
    t = np.random.default_rng(0).uniform(*wire.interval, 300)
    return np.abs(wire(t) - np.array([f(x) for x in t], float)).max()


@pytest.mark.parametrize(
    ("f", "tolerance"),
    [
        (wavy, 1e-14),
        (lambda t: (30 * cos(t), sin(t)), 2e-13),
        (lambda t: (1000 * cos(t), sin(t)), 5e-12),
        (lifted(lambda t: 0.1 * sin(200 * t)), 3e-13),
        (lifted(lambda t: np.exp(-(((t - 2) / 0.004) ** 2))), 1e-12),
        (lambda t: (512345.6 + cos(t), 5412345.7 + sin(t)), 4e-9),
        (lambda t: (1e-9 * cos(t), 1e-9 * sin(t), 0), 1e-23),
        (lambda t: np.array(wavy(t), np.float32), 1e-6),
        (lambda t: np.round(wavy(t), 6), 1e-5),
        (lambda t: np.stack(wavy(t), axis=-1), 1e-14),
        (lambda t: [math.cos(t), math.sin(t), 0], 1e-14),
        (lambda t: np.array(wavy(t)) / np.linalg.norm(wavy(t)), 1e-14),
    ],
)
def test_a_smooth_function_is_fitted_to_its_rounding_with_no_corner(f, tolerance):
    wire = Wire.from_function(f)
    assert misfit(wire, f) < tolerance
    assert len(wire.corners) == len(wire._joints) == 0


@pytest.mark.parametrize(
    ("shift", "height"), [(0, 1), (1e-9, 1), (0.3, 1), (pi / 6 + 1e-9, 1), (0, 1e-4), (1e-7, 1e-4), (1, 1e-4)]
)
def test_kinks_are_found_and_leave_few_pieces(shift, height):
    f = lifted(lambda t: height * abs(sin(t - shift)))
    wire = Wire.from_function(f)
    assert wire.corners == pytest.approx([shift, shift + pi], abs=1e-13 / height)
    assert misfit(wire, f) < 1e-14
    assert len(wire._breaks) < 20


def test_an_interpolated_polygon_is_recovered():
    knots = np.linspace(0, 2 * pi, 101)
    points = np.random.default_rng(1).normal(size=(100, 3))[np.arange(101) % 100]
    wire = Wire.from_function(lambda t: [np.interp(t, knots, x) for x in points.T])
    assert wire.corners == pytest.approx(knots[:-1], abs=1e-13)
    assert wire.length == pytest.approx(np.linalg.norm(np.diff(points, axis=0), axis=1).sum(), rel=1e-13)


def test_a_kink_is_found_through_float32_noise():
    wire = Wire.from_function(lambda t: np.array([cos(t), sin(t), abs(sin(t - 1))], np.float32))
    assert wire.corners == pytest.approx([1, 1 + pi], abs=1e-6)


@pytest.mark.parametrize("height", [lambda s: s * abs(s), lambda s: abs(s) ** 1.5])
def test_a_jump_in_curvature_is_a_joint_and_no_corner(height):
    wire = Wire.from_function(lifted(lambda t: height(sin(t - 0.3))))
    assert len(wire.corners) == 0
    assert wire._joints == pytest.approx([0.3, 0.3 + pi], abs=1e-6)


@pytest.mark.parametrize("shift", [0, 0.3])
def test_cusps_of_a_smooth_function_are_corners(shift):
    astroid = Wire.from_function(lambda t: (cos(t - shift) ** 3, sin(t - shift) ** 3))
    assert astroid.corners == pytest.approx(shift + np.arange(4) * pi / 2, abs=1e-10)
    assert astroid.length == pytest.approx(6, rel=1e-12)


@pytest.mark.parametrize("angle", [lambda t: t - sin(t), lambda t: np.minimum(1.3 * t, 2 * pi)])
def test_a_pause_is_no_corner(angle):
    circle = Wire.from_function(lambda t: (cos(angle(t)), sin(angle(t))))
    assert len(circle.corners) == 0
    assert circle.length == pytest.approx(2 * pi, rel=1e-13)


def test_square_root_ends():
    arc = Wire.from_function(lambda t: (t, np.sqrt(1 - t * t)), (-1, 1), closed=False)
    assert arc([-1, 1]) == pytest.approx(np.array([[-1, 0], [1, 0]]), abs=1e-14)
    assert arc.length == pytest.approx(pi, rel=1e-10)
    assert len(arc.corners) == 0


@pytest.mark.parametrize("power", [2 / 3, 0.5, 0.2])
def test_a_superellipse_has_no_jump_and_no_corner(power):
    wire = Wire.from_function(superellipse(power))
    assert misfit(wire, superellipse(power)) < 1e-11
    assert len(wire.corners) == 0


def test_length_does_not_depend_on_the_parameter():
    assert Wire.from_function(lambda t: wavy(2 * pi * (t / 7) ** 0.25), (0, 7)).length == pytest.approx(
        Wire.from_function(wavy).length, rel=1e-9
    )


def test_declared_corners_stay_and_the_end_is_the_start():
    assert Wire.from_function(wavy, corners=[2 * pi, 1, 1]).corners.tolist() == [0, 1]
    assert Wire.from_function(wavy, (0, 3), closed=False, corners=[0, 1, 3]).corners.tolist() == [1]


def test_a_period_typed_with_few_digits_closes():
    wire = Wire.from_function(lambda t: (cos(t), sin(t)), (0, 6.283185))
    assert wire(6.283185 - 1e-13) == pytest.approx(wire(0), abs=1e-12)
    assert len(wire.corners) == 0


def test_evaluation():
    wire = Wire.from_function(wavy)
    assert (wire(1.0).shape, wire([1.0]).shape, wire(np.ones((4, 2))).shape) == ((3,), (1, 3), (4, 2, 3))
    assert wire([]).shape == (0, 3)
    assert wire(-5.0) == pytest.approx(wavy(-5.0), abs=1e-14)
    assert np.array_equal(pickle.loads(pickle.dumps(wire))(2.0), wire(2.0))
    with pytest.raises(InputError, match="finite"):
        wire(np.nan)


def test_the_kernel_gives_derivatives_in_a_frame():
    curve = Wire.from_function(lifted(lambda t: sin(3 * t)))._curve(np.array([1.0, 2, 3]), 2.0)
    t = np.linspace(-1, 8, 50)
    assert 2 * curve.points(t) == pytest.approx(np.c_[cos(t) - 1, sin(t) - 2, sin(3 * t) - 3], abs=1e-14)
    assert 2 * curve.points(t, 1) == pytest.approx(np.c_[-sin(t), cos(t), 3 * cos(3 * t)], abs=1e-11)
    assert 2 * curve.points(t, 2) == pytest.approx(np.c_[-cos(t), -sin(t), -9 * sin(3 * t)], abs=2e-9)


@pytest.mark.parametrize(
    ("f", "options", "cause"),
    [
        (lifted(lambda t: 1.0 * (abs(t - 2) < 1)), {}, "jumps by 1 at t = 1,"),
        (lifted(lambda t: t), {}, "does not close: its ends are 6.28 apart"),
        (lambda t: (cos(2 * t), sin(2 * t)), {}, "more than once"),
        (wavy, {"interval": (0, 6 * pi)}, "more than once"),
        (lifted(lambda t: np.sqrt(sin(t))), {}, "NaN"),
        (lifted(np.tan), {}, "infinity"),
        (lifted(lambda t: np.log(abs(sin(t - 1)))), {}, "infinity"),
        (lifted(lambda t: sin(1e12 * t)), {}, "too rough"),
        (lambda t: np.exp(1j * t), {}, "complex"),
        (lambda t: (cos(t), 2 * cos(t)), {}, "one line"),
        (lambda t: (1, 2, 3), {}, "single point"),
        (cos, {}, "between 2 and 64"),
        (lambda t: [cos(t)] * 65, {}, "between 2 and 64"),
        (lambda t: (t, 1 // 0), {}, "ZeroDivisionError"),
        ("cos(t)", {}, "expected a function"),
        (wavy, {"interval": (1, 0)}, "start < end"),
        (wavy, {"corners": [7]}, "outside the interval"),
    ],
)
def test_refusals_name_the_cause(f, options, cause):
    with pytest.raises(InputError, match=cause):
        Wire.from_function(f, **options)
