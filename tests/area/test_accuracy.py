"""The tolerance is met, and the error estimate is honest."""

import re

import numpy as np
import pytest
from area.cases import ONE_WIRE, WIDE_ENNEPER, WIDE_ENNEPER_AREA, check_area, check_mesh, piece, relative
from numpy import cos, pi, sin
from numpy.polynomial import Polynomial
from scipy.spatial import Delaunay
from shapes import ENNEPER_AREA, enneper

from minsurf import ConvergenceWarning, Wire, solve


@pytest.mark.parametrize("name", ONE_WIRE)
def test_every_tolerance_is_met(name):
    wire, area = ONE_WIRE[name]
    for tol in 10.0 ** -np.arange(3, 10.5, 0.5):
        check_area(solve(wire, tol=tol), area, tol)
    check_mesh(solve(wire))


def complex_curve(seed):
    """The edge of a polynomial map of the disk into C^2, which has the least area."""
    rng = np.random.default_rng(seed)
    k = np.arange(1, rng.integers(2, 7) + 1)
    terms = (rng.normal(size=(2, len(k))) + 1j * rng.normal(size=(2, len(k)))) * rng.uniform(0.3, 1) ** (
        k - 1
    )

    def wire(t):
        z = np.exp(1j * np.outer(t, k)) @ terms.T
        return np.hstack([z.real, z.imag])

    return wire, pi * (k * abs(terms) ** 2).sum()


def weierstrass_polygon(seed):
    """A curved polygon on a minimal surface whose Gauss map stays in a hemisphere, so that it is stable."""
    rng = np.random.default_rng(seed)
    g = Polynomial(rng.normal(size=3) + 1j * rng.normal(size=3))
    g /= abs(g(np.exp(1j * np.linspace(0, 7, 400)))).max() * rng.uniform(1.05, 1.5)
    f = Polynomial([1, *0.2 * (rng.normal(size=2) + 1j * rng.normal(size=2))])
    slopes = [f * (1 - g * g) / 2, 1j * f * (1 + g * g) / 2, f * g]
    count = rng.integers(3, 9)
    corners = np.exp(2j * pi * (np.arange(count) + rng.uniform(-0.2, 0.2, count)) / count)
    corners *= rng.uniform(0.3, 1, count)
    s, weights = np.polynomial.legendre.leggauss(20)
    area, sides = 0, []
    for p, q in zip(corners, np.roll(corners, -1), strict=True):
        sides.append(piece(lambda t, p=p, q=q: [x.integ()(p + (q - p) * t).real for x in slopes], 0, 1))
        z = p + (q - p) * (s + 1) / 2
        area += sum((x.integ()(z).real * (x(z) * (q - p)).imag) @ weights for x in slopes) / 4
    return Wire.join(sides), area


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("family", [complex_curve, weierstrass_polygon])
def test_the_estimate_is_honest_on_random_wires(family, seed):
    wire, area = family(seed)
    for tol in (1e-3, 1e-7):
        check_area(solve(wire, tol=tol), area, tol)


def test_a_branch_point_in_four_dimensions():
    check_area(solve(lambda t: (cos(2 * t), sin(2 * t), cos(3 * t), sin(3 * t)), tol=1e-6), 5 * pi, 1e-6)


def test_dimensions_that_the_wire_does_not_use_change_nothing():
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(9, 3)))[0].T
    film = solve(lambda t: np.column_stack(enneper(t)) @ axes + 5, tol=1e-9)
    check_area(film, ENNEPER_AREA, 1e-9)
    assert film.vertices.shape[1] == 9


def test_a_parameter_that_stands_still_changes_nothing():
    check_area(solve(lambda t: enneper(t - sin(t)), tol=1e-9), ENNEPER_AREA, 1e-9)


def test_fine_ripples_are_not_overlooked():
    film = solve(lambda t: (cos(t), sin(t), 5e-4 * sin(60 * t)), tol=1e-7)
    assert film.area / pi - 1 == pytest.approx(30 * 5e-4**2, rel=0.02)  # linear theory


def test_it_does_not_rest_on_a_saddle():
    assert relative(solve(WIDE_ENNEPER, tol=1e-9), WIDE_ENNEPER_AREA) < 1e-9


@pytest.mark.parametrize("radius", [1.03, 1.5])
def test_it_leaves_a_saddle_that_it_starts_on(radius):
    z = np.append(0, np.outer(np.arange(1, 9) / 8, np.exp(2j * pi * np.arange(48) / 48))) * radius
    saddle = np.column_stack([(z - z**3 / 3).real, -(z + z**3 / 3).imag, (z * z).real])
    wire = Wire.from_function(lambda t: enneper(t, radius))
    film = solve(wire, start=(saddle, Delaunay(np.c_[z.real, z.imag]).simplices), tol=1e-7)
    assert relative(film, solve(wire, tol=1e-9).area) < 1e-7
    assert film.area < (1 - 5e-4) * pi * (radius**2 + radius**4 + radius**6 / 3)


@pytest.mark.parametrize("seed", [12, 15])
def test_a_large_noisy_polygon_converges_though_folds_stay(seed):
    """Two poses have different meshes and folds, so each shows whether the other's error is honest."""
    rng = np.random.default_rng(seed)
    t = np.arange(3000) * 2 * pi / 3000
    points = np.column_stack([np.cos(t), np.sin(t), 0.5 * np.sin(3 * t)])
    points += 0.55 * np.linalg.norm(np.diff(points, axis=0), axis=1).mean() * rng.normal(size=points.shape)
    first = solve(points, topology="disk")
    second = solve(np.roll(points[::-1], 1000, axis=0), topology="disk", tol=5e-5)
    assert first.converged and second.converged
    assert "folded" in first.message
    assert relative(first, second.area) < first.error


def test_mild_noise_on_a_large_polygon_leaves_few_folds():
    """Its flat mesh has some hundreds, which are too small to matter to the area."""
    t = np.arange(10_000) * 2 * pi / 10_000
    points = np.column_stack([np.cos(t), np.sin(t), 0.5 * np.sin(3 * t)])
    spacing = np.linalg.norm(np.diff(points, axis=0), axis=1).mean()
    film = solve(points + 0.2 * spacing * np.random.default_rng(0).normal(size=points.shape), topology="disk")
    folds = re.search(r"folded in (\d+)", film.message)
    assert film.converged
    assert folds is None or int(folds[1]) < 50


def test_a_noisy_function_limits_the_error_that_is_claimed():
    with pytest.warns(ConvergenceWarning):
        film = solve(lambda t: np.column_stack(enneper(t)).astype(np.float32), tol=1e-10)
    assert film.status == "stalled"
    assert relative(film, ENNEPER_AREA) < film.error < 1e-5
