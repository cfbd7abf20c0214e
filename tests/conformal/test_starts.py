"""Runs with no fixed points, and runs from an earlier film."""

import pickle

import numpy as np
import pytest
from numpy import cos, pi, sin
from shapes import (
    ELL,
    ENNEPER,
    ENNEPER_AREA,
    WAVY,
    WAVY_AREA,
    enneper,
    shoelace,
    signed_areas,
    star,
    thirds,
)

import minsurf
from minsurf import ConvergenceWarning, solve_conformal
from minsurf._conformal.meshes import ring_mesh


def random_polygon(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(6, 20)
    angles = (np.arange(count) + rng.uniform(-0.4, 0.4, count)) * 2 * pi / count
    return np.column_stack([cos(angles), sin(angles)]) * rng.uniform(0.3, 1, (count, 1))


POLYGONS = {
    "star": star(5, 0.382),
    "star of eight": star(8, 0.5),
    "L": ELL,
    "clockwise U": [(0, 0), (0, 3), (1, 3), (1, 1), (2, 1), (2, 3), (3, 3), (3, 0)],
    "sharp triangle": [(0, 0), (4, 0), (0, 1)],
    "notch": [(0, 0), (2, 0), (2, 2), (1.05, 2), (1, 0.8), (0.95, 2), (0, 2)],
    **{f"random {seed}": random_polygon(seed) for seed in (3, 64, 72)},
}


@pytest.mark.parametrize("name", POLYGONS)
def test_polygons_map_without_folds(name):
    film = solve_conformal(np.array(POLYGONS[name], float))
    areas = signed_areas(film.vertices, film.faces)
    assert (areas * np.sign(areas.sum())).min() > -1e-15
    assert abs(film.area / shoelace(POLYGONS[name]) - 1) < film.error < 0.02


@pytest.mark.parametrize("options", [{"refinement": "bisection"}, {"solver": "relaxation"}, {"rings": 70}])
def test_an_inward_corner_with_other_options(options):
    film = solve_conformal(ELL, step_tol=1e-6, **options)
    assert signed_areas(film.vertices, film.faces).min() > 0
    assert film.area == pytest.approx(3, rel=0.16 / options.get("rings", 8))


def test_without_refinement_the_mesh_is_the_ring_mesh():
    film, mesh = solve_conformal(ENNEPER, rings=5, refinement=None), ring_mesh(5)
    assert np.array_equal(film.uv, mesh.uv) and np.array_equal(film.faces, mesh.elements)
    assert film.area == pytest.approx(ENNEPER_AREA, rel=film.error)


@pytest.mark.parametrize("seed", range(3))
def test_the_error_is_honest_on_complex_curves(seed):
    rng = np.random.default_rng(seed)
    series = 0.2 * (rng.normal(size=(2, 3)) + 1j * rng.normal(size=(2, 3))) + [[1, 0, 0], [0, 0.5, 0]]

    def wire(t):
        w = series @ np.exp(1j * np.outer([1, 2, 3], t))
        return np.vstack([w.real, w.imag])

    film = solve_conformal(wire, rings=6 * (seed + 1))
    true = abs(film.area / (pi * (np.abs(series) ** 2 @ [1, 2, 3]).sum()) - 1)
    assert true < film.error < 10 * true


def test_it_does_not_rest_on_ennepers_saddle():
    assert solve_conformal(lambda t: enneper(t, 1.5)).area == pytest.approx(30.47061695, rel=0.02)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e-2, (512345.6, 5412345.7))])
def test_any_size_and_position(scale, shift):
    assert solve_conformal(ELL * scale + shift).area == pytest.approx(3 * scale**2, rel=0.02)


@pytest.mark.parametrize("as_arrays", [False, True])
def test_a_film_of_the_other_method_is_a_start(as_arrays):
    film = minsurf.solve(WAVY, tol=1e-2)
    start = (film.vertices, film.faces[:, ::-1]) if as_arrays else film
    assert solve_conformal(WAVY, start=start).area == pytest.approx(WAVY_AREA, rel=0.02)


@pytest.mark.parametrize("fixed", [None, thirds()])
def test_a_film_is_at_rest_on_its_own_wire(fixed, tmp_path):
    film = solve_conformal(WAVY, fixed=fixed)
    film.save(tmp_path / "film.npz")
    for start in (minsurf.load(tmp_path / "film.npz"), pickle.loads(pickle.dumps(film))):
        again = solve_conformal(WAVY, start=start)
        assert again.iterations == 1 and np.array_equal(again.faces, film.faces)
        assert np.abs(again.vertices - film.vertices).max() < 1e-7


def test_a_start_takes_new_fixed_points_or_more_rings():
    film = solve_conformal(ENNEPER, fixed=thirds())
    for options in ({"fixed": {0: 0.1, 16: 2.2, 32: 4.0}}, {"fixed": {3: 0, 20: 2, 33: 4}}):
        warm, cold = solve_conformal(ENNEPER, start=film, **options), solve_conformal(ENNEPER, **options)
        assert np.abs(warm.vertices - cold.vertices).max() < 1e-7
    assert solve_conformal(ENNEPER, start=film, rings=32).energy == pytest.approx(3.5711257402, abs=1e-10)


def test_a_start_keeps_its_branch():
    def wire(stretch):
        return lambda t: np.array(enneper(t, 1.5)) * [[stretch], [1], [1]]

    def height(film):
        return film.vertices[np.linalg.norm(film.vertices[:, :2], axis=1).argmin(), 2]

    for stretch in (0.9, 1.1):  # the two films on this wire swap places as the smaller one
        film = solve_conformal(wire(stretch))
        assert height(solve_conformal(wire(2 - stretch), start=film)) * height(film) > 0.1


def test_the_mesh_stays_small_while_lobes_travel_round():
    film, sizes = None, []
    for phase in np.linspace(0, 2 * pi, 20):
        film = solve_conformal(
            lambda t, s=phase: (1 + 0.4 * cos(3 * t + s)) * np.array([cos(t), sin(t)]), start=film
        )
        sizes.append(len(film.uv))
        assert film.area == pytest.approx(1.08 * pi, rel=0.012)
    assert max(sizes) < 1.6 * sizes[0]


def test_refining_after_the_fact():
    film = solve_conformal(WAVY, fixed=thirds())
    finer = film.refine().refine().refine().refine()
    assert abs(finer.area / WAVY_AREA - 1) < finer.error < film.error / 2
    assert np.array_equal(finer.uv[: len(film.uv)], film.uv)
    assert finer.vertices[169 + 16] == pytest.approx(WAVY(2 * pi / 3))


def test_refining_chosen_faces_and_a_collapse():
    film = solve_conformal(ENNEPER, fixed=thirds())
    assert len(film.refine([0]).uv) == 217 + 3
    finer = film.refine(np.ones(384, bool))
    assert (len(finer.faces), finer.error) == (4 * 384, pytest.approx(film.error / 4, rel=0.05))
    with pytest.warns(ConvergenceWarning):
        collapsed = solve_conformal(WAVY, fixed=thirds(), refinement=None)
    assert collapsed.refine().area == pytest.approx(WAVY_AREA, rel=0.025)
