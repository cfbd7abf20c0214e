"""The film as a map, its normalisations, its forces, and users' meshes."""

import numpy as np
import pytest
from numpy import exp, pi
from scipy.spatial import Delaunay
from shapes import ELL, ENNEPER, ENNEPER_AREA, WAVY, thirds

import minsurf
from minsurf import InputError, solve_conformal
from minsurf._conformal.meshes import ring_mesh

Z = np.outer([0.1, 0.5, 0.8], exp(1j * np.arange(7)))


def bean(z):
    return z + 0.2 * z**2


def outline(sign):
    return lambda t: (bean(exp(sign * 1j * t)).real, bean(exp(sign * 1j * t)).imag)


@pytest.mark.parametrize(
    ("sign", "options", "expected"),
    [
        (1, {"center": (0, 0)}, bean(Z)),
        (1, {"center": (0, 0), "solver": "relaxation", "step_tol": 1e-7}, bean(Z)),
        (-1, {"center": 0j, "direction": 1.0}, bean(Z * exp(1j))),
        (1, {"center": (0, 0), "direction": (0, 2)}, bean(Z * 1j)),
        (1, {"center": (0, 0), "fixed": {0: 1.0}}, bean(Z * exp(1j))),
        (-1, {"center": (0, 0), "fixed": {24: 1.0}}, bean(Z * exp(-1j) / 1j)),
        (1, {"center": (bean(0.5), 0)}, bean((Z + 0.5) / (1 + 0.5 * Z))),
    ],
)
def test_the_riemann_map(sign, options, expected):
    film = solve_conformal(outline(sign), rings=16, **options)
    assert np.abs(film(Z) @ [1, 1j] - expected).max() < 3e-3
    assert np.abs(solve_conformal(outline(sign), start=film)(Z) - film(Z)).max() < 1e-3


def test_the_riemann_map_of_a_polygon_in_a_tilted_plane():
    axes = np.array([[0.6, 0, 0.8], [0, 1, 0]])
    film = solve_conformal(ELL @ axes + 5, center=np.array([1.5, 0.5]) @ axes + 5, direction=axes[1])
    assert (film([0, 0]) - 5) @ axes.T == pytest.approx([1.5, 0.5])
    along = (film([0.1, 0]) - film([-0.1, 0])) @ axes.T
    assert abs(along[0]) < 0.02 * along[1]


def test_calling_a_film():
    film = solve_conformal(WAVY, fixed=thirds(), refinement="bisection")
    assert np.abs(film(film.uv) - film.vertices).max() < 1e-12
    weights = np.array([0.2, 0.3, 0.5])
    assert np.abs(film(weights @ film.uv[film.faces]) - weights @ film.vertices[film.faces]).max() < 1e-12
    assert (film([0, 0]).shape, film(Z).shape, film(np.empty((0, 2))).shape) == ((3,), (3, 7, 3), (0, 3))
    t = np.linspace(0, 2 * pi, 100)
    assert np.abs(solve_conformal(ENNEPER, fixed=thirds())(exp(1j * t)) - ENNEPER(t)).max() < 0.02
    for points in ([1, 1], [0, 0, 0], [np.nan, 0]):
        with pytest.raises(InputError):
            film(points)


def test_boundary_nodes_lie_on_the_wire_in_order():
    film = solve_conformal(WAVY, fixed={5: 5.0, 20: 1.0, 40: 3.0})
    assert film.boundaries[0][0] == 169
    assert np.abs(film.vertices[film.boundaries[0]] - WAVY(film.parameters)).max() < 1e-12
    assert np.diff(film.parameters).min() >= 0 and np.ptp(film.parameters) < 2 * pi


def test_a_users_mesh_in_any_order():
    rng = np.random.default_rng(0)
    k = np.arange(300)
    z = np.append(0.94 * np.sqrt(k / 300) * exp(2.39996j * k), exp(2j * pi * np.arange(60) / 60))
    uv = rng.permutation(np.column_stack([z.real, z.imag]))
    faces = rng.permuted(Delaunay(uv).simplices, axis=1)
    given = faces.copy()
    film = solve_conformal(ENNEPER, mesh=(uv, faces), fixed=thirds(10))
    assert film.area == pytest.approx(ENNEPER_AREA, rel=0.01)
    assert np.array_equal(film.uv, uv) and np.array_equal(faces, given)
    assert film([1, 0]) == pytest.approx(ENNEPER(0))
    assert solve_conformal(ENNEPER, start=film).iterations == 1


def test_the_ring_mesh_as_a_users_mesh():
    film = solve_conformal(ENNEPER, mesh=ring_mesh(8)[:2], fixed=thirds())
    assert film.energy == pytest.approx(3.5589545288, abs=1e-10)


def test_forces_and_gradient():
    t = np.arange(12) * pi / 6
    points, move = WAVY(t + 0.1), np.column_stack([np.cos(t) + np.sin(2 * t), np.sin(t), np.cos(2 * t)])
    film = solve_conformal(points, rings=24)
    ahead, behind = (solve_conformal(points + step * move, start=film).area for step in (1e-6, -1e-6))
    assert np.vdot(film.gradient, move) == pytest.approx((ahead - behind) / 2e-6, rel=film.error)
    assert np.abs(film.gradient - minsurf.solve(points).gradient).max() < 0.02 * np.abs(film.gradient).max()
    assert np.abs([film.forces.sum(axis=0), np.cross(film.vertices, film.forces).sum(axis=0)]).max() < 1e-12
    assert not np.delete(film.forces, film.boundaries[0], axis=0).any()
    assert solve_conformal(ENNEPER).gradient is None
