"""The gradient and the forces, as a host sees them."""

import numpy as np
import pytest
from numpy import cos, pi, sin

from minsurf import Plane, Sphere, Wire, solve

T = np.arange(9) * 2 * pi / 9
CROWN = np.c_[cos(T), sin(T), 0.3 * cos(2 * T) + 0.1 * sin(T)]
RING = np.c_[cos(T), sin(T), 0 * T]
DIPPING = np.array([(1, 0, -1), (1, 0, 1), (-1, 0.8, 1), (-1, 0, -0.5)], float)
FLOOR = Plane((0, 0, 0), (0, 0, 1))

CASES = {
    "polygon": (CROWN, solve),
    "spline": (CROWN, lambda p, **o: solve(Wire.from_points(p, smooth=True), **o)),
    "planar": (CROWN[:, :2], solve),
    "in four dimensions": (np.c_[CROWN, 0.2 * sin(2 * T)], solve),
    "far from the origin": (CROWN, lambda p, **o: solve(p + 1e4, **o)),
    "collinear points": (np.insert(CROWN, 1, 0.7 * CROWN[0] + 0.3 * CROWN[1], axis=0), solve),
    "two wires": (
        np.vstack([RING, RING[::-1] + np.array([0.1, 0, 0.6])]),
        lambda p, **o: solve([p[:9], p[9:]], **o),
    ),
    "dipping into a plane": (DIPPING, lambda p, **o: solve(p, support=FLOOR, **o)),
    "dipping into a sphere": (DIPPING, lambda p, **o: solve(p, support=Sphere((0, 0, -3), 3), **o)),
}


def stacked(gradient):
    return np.vstack(gradient) if isinstance(gradient, list) else gradient


@pytest.mark.parametrize(("points", "solver"), CASES.values(), ids=CASES)
def test_the_gradient_matches_finite_differences(points, solver):
    gradient = stacked(solver(points, tol=1e-7).gradient)
    assert gradient.shape == points.shape
    step = 1e-3 * np.random.default_rng(0).normal(size=points.shape)
    change = (solver(points + step, tol=1e-8).area - solver(points - step, tol=1e-8).area) / 2
    assert np.sum(gradient * step) == pytest.approx(change, abs=1e-4 * np.abs(gradient * step).sum())


@pytest.mark.parametrize("name", [name for name in CASES if "dipping" not in name])
def test_there_is_no_net_force_or_torque(name):
    points, solver = CASES[name]
    film = solver(points)
    for at, pull in ((film.vertices, film.forces), (points, stacked(film.gradient))):
        moment = (at - at.mean(axis=0)).T @ pull
        assert pull.sum(axis=0) == pytest.approx(0, abs=1e-9)
        assert moment == pytest.approx(moment.T, abs=1e-9)
        assert abs(np.trace(moment)) == pytest.approx(2 * film.area, rel=5e-3)  # scaling the wire up


def test_the_forces_pull_inwards_with_unit_tension():
    film = solve(lambda t: (2 * cos(t), 2 * sin(t), 0))
    (loop,) = film.boundaries
    assert np.sum(film.forces[loop] * -film.vertices[loop] / 2) == pytest.approx(4 * pi, rel=5e-3)
    assert not np.delete(film.forces, loop, axis=0).any()
    assert film.gradient is None
