"""The paper's figures, and the convergence that it proves."""

import numpy as np
import pytest
from numpy import pi
from shapes import (
    ENNEPER,
    ENNEPER_AREA,
    LOBES,
    LOBES_AREA,
    SQUARE,
    WAVY,
    WAVY_AREA,
    dense_stiffness,
    order,
    thirds,
)

from minsurf import ConvergenceWarning, solve_conformal

BETWEEN_LOBES, QUARTERS = {0: pi / 3, 16: pi, 32: 5 * pi / 3}, {0: 0, 12: pi / 2, 24: pi}
both_solvers = pytest.mark.parametrize("solver", ["newton", "relaxation"])
both_refinements = pytest.mark.parametrize("refinement", ["regular", "bisection"])


@both_solvers
def test_the_poor_map(solver):
    film = solve_conformal(LOBES, fixed=thirds(), refinement=None, solver=solver)
    assert (film.energy, film.area) == pytest.approx((3.617400, 3.201103), abs=1e-6)
    assert film.error == pytest.approx(LOBES_AREA / film.area - 1, rel=0.2)


@both_solvers
@pytest.mark.parametrize(
    ("wire", "fixed", "area"),
    [(LOBES, BETWEEN_LOBES, 0.4152), (WAVY, thirds(), 2.77), (WAVY, QUARTERS, 2.78)],
)
def test_the_collapses(wire, fixed, area, solver):
    with pytest.warns(ConvergenceWarning, match="collapsed"):
        film = solve_conformal(wire, fixed=fixed, refinement=None, solver=solver)
    assert (film.status, film.converged, film.insertions) == ("collapsed", False, 0)
    assert film.area == pytest.approx(area, rel=0.01)


@both_solvers
@both_refinements
@pytest.mark.parametrize(
    ("wire", "fixed", "areas", "insertions"),
    [
        (LOBES, thirds(), (3.45, 3.47), (6, 18)),
        (LOBES, BETWEEN_LOBES, (3.49, 3.52), (21, 42)),
        (WAVY, thirds(), (4.43, 4.47), (14, 26)),
        (WAVY, QUARTERS, (4.43, 4.47), (14, 26)),
    ],
)
def test_refinement_restores_the_map(wire, fixed, areas, insertions, solver, refinement):
    film = solve_conformal(wire, fixed=fixed, solver=solver, refinement=refinement, step_tol=1e-6)
    assert areas[0] < film.area < areas[1]
    assert insertions[0] <= film.insertions <= insertions[1]
    assert refinement == "regular" or len(film.uv) == 217 + film.insertions


@both_solvers
@pytest.mark.parametrize(
    ("refinement", "insertions", "nodes", "slack"),
    [(None, 0, [0.601, -1, 1, -0.619], 1e-3), ("bisection", 5, [0.86, -1, 1, -0.87], 1e-2)],
)
def test_the_squares_corner(refinement, insertions, nodes, slack, solver):
    film = solve_conformal(SQUARE, fixed={0: 0, 12: pi / 2, 29: pi}, refinement=refinement, solver=solver)
    after = np.searchsorted(film.parameters, 1.5 * pi)
    assert film.vertices[film.boundaries[0][after - 1 : after + 1]].ravel() == pytest.approx(nodes, abs=slack)
    assert film.insertions == insertions


@both_refinements
@pytest.mark.parametrize(("wire", "area"), [(LOBES, LOBES_AREA), (WAVY, WAVY_AREA)])
@pytest.mark.parametrize(
    ("seed", "solver"), [(0, "newton"), (1, "newton"), (2, "relaxation"), (None, "newton")]
)
def test_no_fixed_points_make_it_collapse(wire, area, refinement, seed, solver):
    rng = np.random.default_rng(seed or 0)
    indices = [0, 1, 2] if seed is None else np.sort(rng.choice(48, 3, replace=False))
    fixed = dict(zip(indices, np.sort(rng.uniform(0, 2 * pi, 3)), strict=True))
    film = solve_conformal(wire, fixed=fixed, refinement=refinement, solver=solver, step_tol=1e-5)
    assert abs(film.area / area - 1) < min(0.025, film.error)
    assert film.insertions < 80
    for index, t in fixed.items():
        assert film.vertices[169 + index] == pytest.approx(wire(t))


@pytest.mark.parametrize("criterion", ["angle", lambda points, lengths: lengths > 0.3])
def test_other_criteria_stop_a_collapse_too(criterion):
    film = solve_conformal(LOBES, fixed=BETWEEN_LOBES, criterion=criterion)
    assert film.area == pytest.approx(LOBES_AREA, rel=0.025)
    loop = film.vertices[film.boundaries[0]]
    assert criterion == "angle" or np.linalg.norm(loop - np.roll(loop, 1, axis=0), axis=1).max() < 0.3


@pytest.mark.parametrize(
    ("rings", "energy"), [(8, 3.5589545288), (32, 3.5711257402), (64, 3.5717306695), (256, 3.5719196100)]
)
def test_ennepers_energy(rings, energy):
    film = solve_conformal(ENNEPER, rings=rings, fixed=thirds(rings), refinement=None)
    assert film.energy == pytest.approx(energy, abs=1e-10)
    assert film.iterations <= 4
    assert 1 < film.error / abs(film.area / ENNEPER_AREA - 1) < 3


def test_both_solvers_reach_one_map():
    newton, relaxed = (
        solve_conformal(ENNEPER, fixed=thirds(), solver=solver, step_tol=1e-11)
        for solver in ("newton", "relaxation")
    )
    assert np.abs(newton.vertices - relaxed.vertices).max() < 1e-8
    stiffness = dense_stiffness(newton.uv, newton.faces)
    assert newton.energy == pytest.approx(np.vdot(newton.vertices, stiffness @ newton.vertices) / 2)
    assert np.all(np.diff(relaxed.history["energy"]) < 1e-12)


def test_sweeps_on_a_finer_mesh_do_not_stop_early():
    newton, relaxed = (
        solve_conformal(ENNEPER, rings=20, fixed=thirds(20), solver=solver)
        for solver in ("newton", "relaxation")
    )
    assert np.abs(newton.vertices - relaxed.vertices).max() < 2e-5


def test_order_one_in_h1_and_two_in_energy():
    rings, energies, gradients = [4, 8, 16, 32], [], []
    for n in rings:
        film = solve_conformal(ENNEPER, rings=n, fixed=thirds(n), refinement=None)
        uv, points = film.uv[film.faces], film.vertices[film.faces]
        sides = uv[:, 1:] - uv[:, :1]
        ours = np.linalg.solve(sides, points[:, 1:] - points[:, :1])
        squared = 0
        for corner in range(3):  # the rule on the middles of the sides
            z = 0.8 * (uv.sum(axis=1) - uv[:, corner]) @ [1, 1j] / 2
            derivative = 0.8 * np.column_stack([1 - z**2, 1j * (1 + z**2), 2 * z])
            exact = np.stack([derivative.real, -derivative.imag], axis=1)
            squared += np.square(ours - exact).sum(axis=(1, 2)) @ np.linalg.det(sides) / 6
        energies.append(film.energy - ENNEPER_AREA)
        gradients.append(np.sqrt(squared))
    assert order(rings, gradients) == pytest.approx(1, abs=0.05)
    assert order(rings, energies) == pytest.approx(2, abs=0.05)
