import pickle

import numpy as np
import pytest
from numpy import cos, pi, sin
from scipy.spatial.transform import Rotation
from shapes import ENNEPER, ENNEPER_AREA, enneper, order

import minsurf
from minsurf import Cylinder, Implicit, InputError, Plane, Sphere, Wire, solve_conformal


def open_wire(f, start, end):
    return Wire.from_function(f, (start, end), closed=False)


def arc(half_angle):
    wire = open_wire(lambda t: (sin(t), 0, cos(t) - cos(half_angle)), -half_angle, half_angle)
    return wire, FLOOR, half_angle - sin(half_angle) * cos(half_angle)


def handle(s):
    radius, angle = 1 + 1.2 * sin(s), 0.6 * cos(s)
    return radius * cos(angle), radius * sin(angle), 0.4 * sin(s) * sin(2 * s)


FLOOR, WALL = Plane((0, 0, 0), (0, 0, 1)), Plane((0, 0, 0), (0, 1, 0))
GATE = np.array([(1, 0, 0), (1, 0, 1), (-1, 0.8, 1), (-1, 0, 0)])
HALF_ENNEPER = open_wire(enneper, 0, pi)
STAIR = Wire.join(
    [
        open_wire(lambda u: (u, 0, 0), 1, 2),
        open_wire(lambda v: (2 * cos(v), 2 * sin(v), v), 0, 1.5),
        open_wire(lambda u: (u * cos(1.5), u * sin(1.5), 1.5), 1, 2),
    ]
)
CASES = {
    "small arc": arc(0.5),
    "big arc": arc(2.3),
    "half-enneper": (HALF_ENNEPER, WALL, ENNEPER_AREA / 2),
    "dipping wire": (ENNEPER, WALL, ENNEPER_AREA / 2),
    "plane": (Wire.from_points(GATE, closed=False), FLOOR, 2.161275499615),
    "sphere": (open_wire(handle, 0, pi), Sphere((0, 0, 0), 1), 1.826010637933),
    "implicit": (open_wire(handle, 0, pi), Implicit(lambda x: (x * x).sum(axis=1) - 1), 1.826010637933),
    "cylinder": (STAIR, Cylinder((0, 0, 0), (0, 0, 1), 1), 2.715138210589314),
    "line in the plane": (open_wire(lambda t: (cos(t), sin(t)), 0, pi), Plane((0, 0), (0, 1)), pi / 2),
}


@pytest.mark.parametrize("name", CASES)
def test_areas_and_contact_lines(name):
    wire, support, area = CASES[name]
    film = solve_conformal(wire, support=support)
    assert abs(film.area / area - 1) < min(film.error, 0.01)
    assert np.abs(support._distance(film.contact_line)).max() < 1e-9
    assert len(film.contact_line) == np.isnan(film.parameters).sum() + 2
    assert support._distance(film.vertices).min() * support._distance(film.vertices).max() > -1e-9
    assert wire.closed or film.contact_line[[-1, 0]] == pytest.approx(wire(wire.interval))


@pytest.mark.parametrize("name", ["half-enneper", "sphere"])
def test_both_solvers_reach_one_film(name):
    wire, support, _ = CASES[name]
    newton, relaxed = (solve_conformal(wire, support=support, solver=s) for s in ("newton", "relaxation"))
    assert relaxed.energy == pytest.approx(newton.energy, rel=1e-10)


@pytest.mark.parametrize("refinement", [None, "regular"])
@pytest.mark.parametrize("with_fixed", [False, True])
def test_order_two_on_half_enneper(refinement, with_fixed):
    rings, films = [8, 16, 32], []
    for n in rings:
        fixed = {0: 0, 2 * n: pi / 2, 4 * n: pi} if with_fixed else None
        films.append(solve_conformal(HALF_ENNEPER, support=WALL, rings=n, fixed=fixed, refinement=refinement))
    assert order(rings, [film.area - ENNEPER_AREA / 2 for film in films]) == pytest.approx(2, abs=0.1)
    assert order(rings, [film.energy - ENNEPER_AREA / 2 for film in films]) == pytest.approx(2, abs=0.2)


def test_the_film_stands_upright_on_a_sphere():
    wire, support, _ = CASES["sphere"]
    film = solve_conformal(wire, support=support, rings=16)
    free = film.boundaries[0][np.isnan(film.parameters)]
    pulls = film.forces[free] / np.linalg.norm(film.forces[free], axis=1, keepdims=True)
    assert np.einsum("ij,ij->i", pulls, film.vertices[free]).min() > cos(np.radians(3))


@pytest.mark.parametrize("solver", ["newton", "relaxation"])
def test_a_tilted_plate_stops_the_contact_line(solver):
    turn, shift = Rotation.from_rotvec([0.3, -1, 0.5]).as_matrix(), np.array([10, -4, 7])
    outline = np.array([(-2, -1, 0), (2, -1, 0), (2, 0, 0), (-2, 0, 0)]) @ turn + shift
    wire = Wire.from_points(GATE @ turn + shift, closed=False)
    film = solve_conformal(wire, support=Plane(shift, turn[2], outline=outline), solver=solver)
    assert np.abs((film.contact_line - shift) @ turn.T)[:, 1:].max() < 1e-9
    assert film.area == pytest.approx(minsurf.solve(GATE).area, rel=0.01)


@pytest.mark.parametrize("refinement", ["regular", "bisection"])
def test_a_starved_free_edge_is_refined(refinement):
    fixed = {10: 0, 32: pi / 2, 6: pi}  # three free nodes
    film = solve_conformal(HALF_ENNEPER, support=WALL, fixed=fixed, refinement=refinement)
    assert np.isnan(film.parameters).sum() > 6
    assert film.area == pytest.approx(ENNEPER_AREA / 2, rel=0.025)


def test_following_and_refining_a_free_edge():
    wire, support, _ = CASES["implicit"]
    film = solve_conformal(wire, support=support)
    assert film.refine().refine().error < 0.7 * film.error
    with pytest.raises(InputError, match="support="):
        pickle.loads(pickle.dumps(film)).refine()
    larger = open_wire(lambda s: 1.1 * np.array(handle(s)), 0, pi)
    moved = solve_conformal(larger, support=Sphere((0, 0, 0), 1.1), start=film)
    assert moved.iterations <= 3
    assert moved.area == pytest.approx(1.21 * film.area, rel=1e-6)


def test_fixed_points_must_include_the_ends():
    with pytest.raises(InputError, match="the wire's ends"):
        solve_conformal(HALF_ENNEPER, support=WALL, fixed={0: 0, 12: 1, 24: 3})
    with pytest.raises(InputError, match="out of order"):
        solve_conformal(HALF_ENNEPER, support=WALL, fixed={0: 0, 12: pi, 24: 1})
