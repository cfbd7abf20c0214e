"""Fluids whose area and pressure are known exactly, from an ODE, or from Surface Evolver."""

import numpy as np
import pytest
from fluid.bodies import DOWN, ORIGIN, UP, ceiling, floor, ring, young_laplace
from numpy import cos, pi, sin
from scipy.spatial.transform import Rotation

from minsurf import Cylinder, Fluid, Implicit, Plane, Sphere, solve

DIGITS = 2e-11  # of the values that are not exact


def check(film, area, pressure, tol=1e-8):
    assert (film.status, film.index) == ("converged", 0)
    assert abs(film.area / area - 1) <= min(tol, 2 * film.error + DIGITS)
    assert film.pressure == pytest.approx(pressure, rel=10 * tol)


def ball_radius(angle):
    """Of the drop of volume 1."""
    c = cos(np.radians(angle))
    return np.cbrt(3 / (pi * (2 - 3 * c + c**3)))


@pytest.mark.parametrize("height", [0.3, 3.0, -1.0])
def test_a_cap_on_a_ring_lies_on_the_side_of_its_sign(height):
    film = solve(ring(), fluid=Fluid(pi * height * (3 + height**2) / 6), tol=1e-8)
    check(film, pi * (1 + height**2), 4 * height / (1 + height**2))
    assert film.vertices[:, 2].mean() * height > 0


def test_a_given_pressure_gives_the_lower_cap():
    height = 2 - np.sqrt(3)
    film = solve(ring(), fluid=Fluid(pressure=1), tol=1e-8)
    check(film, pi * (1 + height**2), 1)
    assert film.volume == pytest.approx(pi * height * (3 + height**2) / 6, rel=1e-8)
    assert film.energy == pytest.approx(film.area - film.volume, rel=1e-10)


@pytest.mark.parametrize("angle", [10, 60, 130, 170])
def test_a_weightless_drop_is_a_ball_and_stays_where_it_was_put(angle):
    radius = ball_radius(angle)
    film = solve(support=floor(angle), fluid=Fluid(1, near=(3, -2, 0.1)), tol=1e-8)
    check(film, 2 * pi * radius**2 * (1 - cos(np.radians(angle))), 2 / radius)
    assert film.energy == pytest.approx(3 / radius, rel=1e-8)
    reach = np.linalg.norm(film.contact_line - (3, -2, 0), axis=1)
    np.testing.assert_allclose(reach, radius * sin(np.radians(angle)), atol=1e-4)


@pytest.mark.parametrize(
    ("volume", "area", "pressure"), [(1.6, 11.4212919248, 0.8262132936), (2.4, 13.9317504302, 1.1685411384)]
)
def test_a_bridge_and_a_barrel(volume, area, pressure):
    check(solve([ring(-1), ring(1)], fluid=Fluid(volume * pi), tol=1e-8), area, pressure)


@pytest.mark.parametrize("seed", range(2))
def test_a_heavy_drop_of_water_in_any_pose_and_in_si_units(seed):
    rng, size, tension = np.random.default_rng(seed), 1e-3, 0.072
    up, point = Rotation.from_rotvec(rng.normal(size=3)).apply(UP), size * rng.normal(size=3)
    density = 2 * tension / size**2 / 9.81
    water = Fluid(size**3, tension=tension, density=density, gravity=-9.81 * up)
    film = solve(support=Plane(point, up, angle=60), fluid=water, tol=1e-8)
    lift = density * 9.81 * point @ up  # of the plane above the origin, as a pressure
    check(film, 4.35995551619 * size**2, 2.22592682708 * tension / size + lift)
    assert film.energy == pytest.approx(2.98285511008 * tension * size**2 + lift * size**3, rel=1e-8)


def test_a_bubble_with_no_symmetry_agrees_with_evolver():
    def saddle(t):
        return 1.2 * cos(t), sin(t), 0.3 * cos(2 * t) + 0.1 * sin(3 * t) + 0.1 * cos(t)

    check(solve(saddle, fluid=Fluid(0.8), tol=1e-8), 4.51613845702, 1.00596140773)


@pytest.mark.parametrize("seed", range(6))
def test_the_error_of_a_bubble_counts_that_of_the_disk_under_it(seed):
    """The bubble may be found far more exactly than was asked, while its disk is not."""
    a, b, c = np.random.default_rng(seed).uniform(-0.25, 0.25, 3)

    def wire(t):
        return (1 + a) * cos(t), sin(t) + c * sin(2 * t) / 2, b * cos(2 * t)

    rough, exact = (solve(wire, fluid=Fluid(1), tol=tol) for tol in (1e-5, 1e-10))
    assert abs(rough.area / exact.area - 1) <= rough.error


def test_a_bridge_from_a_square_pad_to_a_round_one_agrees_with_evolver():
    square = [(1, 1, 0), (-1, 1, 0), (-1, -1, 0), (1, -1, 0)]
    pads = [square, lambda t: (0.25 + 0.8 * cos(t), 0.1 + 0.8 * sin(t), 1)]
    check(solve(pads, fluid=Fluid(2.6), tol=1e-7), 6.33056875122, 0.60218036164, 1e-7)


def test_a_drop_in_a_corner():
    film = solve(support=[Plane(ORIGIN, axis) for axis in np.eye(3)], fluid=Fluid(pi / 6), tol=1e-8)
    check(film, pi / 2, 2)
    assert len(film.contact_lines) == 3


@pytest.mark.parametrize(("curvature", "angle"), [(1.0, 50), (1.5, 90)])
def test_a_hanging_drop_follows_young_and_laplace(curvature, angle):
    drop = young_laplace(curvature, -0.8 if angle < 90 else -0.5, angle)
    fluid = Fluid(drop.volume, density=0.8 if angle < 90 else 0.5, gravity=DOWN)
    check(solve(support=ceiling(0, angle), fluid=fluid, tol=1e-8), drop.area, drop.pressure)


@pytest.mark.parametrize(("curvature", "angle", "tol"), [(0.008, 30, 1e-8), (0.015, 110, 1e-6)])
def test_a_puddle_ten_capillary_lengths_wide(curvature, angle, tol):
    drop = young_laplace(curvature, 1, angle)
    assert drop.radius > 5
    film = solve(support=floor(angle), fluid=Fluid(drop.volume, density=1, gravity=DOWN), tol=tol)
    check(film, drop.area, drop.pressure, tol)


def test_a_plug_in_a_tube_has_two_spherical_ends():
    film = solve(support=Cylinder(ORIGIN, UP, 1, angle=60), fluid=Fluid(5, near=ORIGIN), tol=1e-7)
    check(film, 16 * pi * (1 - np.sqrt(0.75)), -1, 1e-7)


@pytest.mark.parametrize(
    "ball", [Sphere(ORIGIN, 1), Implicit(lambda x: (x**2).sum(1) - 1)], ids=["sphere", "implicit"]
)
def test_a_drop_on_a_ball(ball):
    """Two unit balls that meet at right angles cut caps of this height from each other."""
    height = 1 - np.sqrt(0.5)
    volume = 4 * pi / 3 - 2 * pi * height**2 * (3 - height) / 3
    film = solve(support=ball, fluid=Fluid(volume, near=1.1 * UP), tol=1e-7)
    check(film, 2 * pi * (2 - height), 2, 1e-7)


def test_a_drop_that_covers_its_plate_is_pinned_as_on_a_wire():
    corners = np.array([(cos(t), sin(t), 0) for t in np.arange(6) * pi / 3])
    on_plate = solve(support=Plane(ORIGIN, UP, outline=corners, angle=15), fluid=Fluid(1.2), tol=1e-5)
    on_wire = solve(corners, fluid=Fluid(1.2), tol=1e-7)
    assert on_plate.converged
    assert on_plate.area == pytest.approx(on_wire.area, rel=2e-3)  # it leaves the very corners dry
    assert np.linalg.norm(on_plate.contact_line, axis=1).min() == pytest.approx(np.sqrt(0.75), rel=1e-2)
