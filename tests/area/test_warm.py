"""Following a moving wire."""

import numpy as np
import pytest
from area.cases import SKEW, WIDE_ENNEPER, catenoid_area, check_area, check_mesh, piece, relative, ring
from numpy import cos, pi, sin
from scipy.spatial.transform import Rotation
from shapes import SQUARE, enneper, star

from minsurf import ConvergenceWarning, InputError, Plane, Wire, solve


def test_a_thousand_steps_keep_the_tolerance_the_mesh_and_the_size():
    film, sizes = None, []
    for step in range(1000):
        r, turn = (
            0.6 + 0.35 * sin(step * pi / 125),
            Rotation.from_rotvec((0, step / 200, step / 300)).as_matrix(),
        )
        film = solve(
            lambda t, r=r, turn=turn: np.column_stack(enneper(t, r)) @ turn + r, tol=1e-6, start=film
        )
        check_area(film, pi * (r**2 + r**4 + r**6 / 3), 1e-6)
        sizes.append(sum(array.nbytes for array in film._state.values()))
        if step % 50 == 0:
            check_mesh(film)
    assert max(sizes[750:]) < 1.5 * max(sizes[:250])


def test_a_polygon_that_jitters_keeps_the_tolerance():
    rng, t = np.random.default_rng(0), np.arange(16) * pi / 8
    points, film = np.c_[cos(t), sin(t), 0.3 * cos(2 * t)], None
    for step in range(60):
        points = points + 0.01 * rng.normal(size=points.shape)
        film = solve(points, start=film)
        if step % 6 == 5:
            check_area(film, solve(points, tol=1e-7).area, 1e-4)
            check_mesh(film)


def test_it_stays_on_its_branch():
    """Past a radius of 1 there are two films, each the other's mirror image turned by a right angle."""
    first = solve(WIDE_ENNEPER)
    mirror = np.array([(0, 1, 0), (1, 0, 0), (0, 0, -1.0)])
    second = solve(WIDE_ENNEPER, start=(first.vertices @ mirror, first.faces))
    heights = []
    for film in (first, second):
        for radius in np.linspace(1.5, 1.3, 15):
            film = solve(lambda t, radius=radius: enneper(t, radius), start=film)
        heights.append(film.vertices[np.hypot(*film.vertices[:, :2].T).argmin(), 2])
    assert heights[0] * heights[1] < -0.25


def test_rings_drawn_apart_hold_until_no_catenoid_is_left():
    film = None
    for h in np.linspace(0.5, 0.66, 33):
        film = solve([ring(h), ring(-h)], tol=1e-7, start=film)
        check_area(film, catenoid_area(h), 1e-7)
    for h in (0.68, 0.6):  # and they do not join again
        with pytest.warns(ConvergenceWarning, match="parted"):
            film = solve([ring(h), ring(-h)], start=film)
        assert relative(film, 2 * pi) < 1e-13


def test_a_contact_line_follows():
    film = None
    for r in np.linspace(0.5, 0.9, 40):
        wire = piece(lambda t, r=r: enneper(t, r), 0, pi)
        film = solve(wire, support=Plane((0, 0, 0), (0, 1, 0)), tol=1e-7, start=film)
        check_area(film, pi * (r**2 + r**4 + r**6 / 3) / 2, 1e-7)


@pytest.mark.parametrize(
    "points",
    [
        np.roll(SKEW, 1, axis=0),
        SKEW[::-1],
        np.vstack([SKEW, (0.2, 1.2, 0)]),
        1e3 * SKEW + 1e5,
        np.c_[SQUARE, 0 * SQUARE[:, 0]],
    ],
    ids=["rolled", "reversed", "another corner", "far away", "planar"],
)
def test_any_earlier_film_will_do_and_either_may_be_planar(points):
    check_area(solve(points, start=solve(SKEW), tol=1e-6), solve(points, tol=1e-9).area, 1e-6)
    check_area(solve(SKEW, start=solve(points), tol=1e-6), 5.117046284684026, 1e-6)


def test_a_film_alone_is_solved_again_to_a_new_tolerance():
    check_area(solve(start=solve(SKEW), tol=1e-10), 5.117046284684026, 1e-10)


def test_a_start_that_cannot_fit_is_refused():
    with pytest.raises(InputError, match="spans 1 wires, but there are 2"):
        solve([ring(), ring(0.5)], start=solve(SKEW))
    with pytest.raises(InputError, match="3 dimensions"):
        solve(Wire.from_points(SQUARE), start=solve(SKEW))


def test_several_wires_may_change_order_direction_and_first_point():
    top, bottom = (np.c_[star(n, 0.9), np.full(2 * n, z)] for n, z in ((4, 0.3), (5, -0.3)))
    first = solve([top, bottom], tol=1e-6)
    for wires in ([top, bottom[::-1]], [np.roll(bottom, 5, axis=0), top]):
        check_area(solve(wires, start=first), first.area, 1e-4)
