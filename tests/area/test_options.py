"""The size of the mesh, budgets, callbacks, interrupts and refusals."""

import signal
import time

import numpy as np
import pytest
from area.cases import ONE_WIRE, SKEW, check_corners, check_mesh, random_walk, relative, scherk, sides_of
from shapes import LOBES, WAVY, WAVY_AREA

from minsurf import ConvergenceWarning, InputError, solve


@pytest.mark.parametrize("length", [0.2, 0.07, 0.03])
@pytest.mark.parametrize("wire", [WAVY, LOBES, SKEW], ids=["curved", "planar", "polygon"])
def test_edge_length_sets_the_size(wire, length):
    film = solve(wire, edge_length=length)
    lengths = np.linalg.norm(sides_of(film), axis=2)
    assert 0.65 * length < np.median(lengths) < 1.25 * length
    assert lengths.max() < 2 * length
    assert relative(film, solve(wire).area) < 1e-13
    check_mesh(film, area_match=0.25 * length**2 + 1e-4)


def test_finer_meshes_lie_on_the_curved_surface():
    film = solve(ONE_WIRE["scherk"][0], tol=1e-10, edge_length=0.03)
    x, y, z = film.vertices.T
    assert np.abs(z - scherk(x, y)[2]).max() < 1e-5
    check_corners(film, np.array([(1.2, 1.2, 0), (1.2, -1.2, 0), (-1.2, 1.2, 0)]))


def test_a_budget_that_is_too_small_gives_the_best_film_within_it():
    errors = []
    for budget in (60, 300, 1000, 2000):
        with pytest.warns(ConvergenceWarning, match="max_nodes"):
            film = solve(WAVY, tol=1e-12, max_nodes=budget)
        assert (film.status, film.converged) == ("max_nodes", False)
        assert len(film.vertices) <= budget
        assert relative(film, WAVY_AREA) < 3 * film.error
        errors.append(relative(film, WAVY_AREA))
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 1e-8


def test_the_callback_hears_of_progress_and_can_stop_at_any_call():
    heard = []
    film = solve(WAVY, tol=1e-8, callback=heard.append)
    assert [progress.iteration for progress in heard] == list(range(1, len(heard) + 1))
    assert (heard[-1].area, heard[-1].error) == (film.area, film.error)
    for last in range(1, len(heard)):
        with pytest.warns(ConvergenceWarning, match="callback"):
            film = solve(WAVY, tol=1e-8, callback=lambda progress, last=last: progress.iteration == last)
        assert (film.status, film.converged) == ("stopped", False)
        assert relative(film, WAVY_AREA) < min(3 * film.error, 0.05)


def test_a_signal_interrupts_a_long_solve():
    """The timer counts processor time, so a busy machine cannot fail this."""
    points = WAVY(np.arange(100_000) * 2 * np.pi / 100_000)
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        began = time.process_time()
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.7)
        with pytest.raises(KeyboardInterrupt):
            solve(points)
        assert time.process_time() - began < 4
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def test_a_solve_is_repeatable_and_leaves_its_arguments_alone():
    points = random_walk(0, 15)
    given = points.copy()
    first, second = solve(given), solve(given)
    assert np.array_equal(given, points)
    assert first.area == second.area
    assert np.array_equal(first.vertices, second.vertices)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tol": 0}, "tol"),
        ({"tol": 1e-20}, "tol"),
        ({"tol": np.nan}, "tol"),
        ({"edge_length": -1}, "edge_length"),
        ({"edge_length": 1e-6}, "the limit is 20,000,000"),
        ({"max_nodes": 3}, "4 corners"),
        ({"max_nodes": 1e12}, "max_nodes"),
        ({"callback": 1}, "callback"),
        ({"support": "floor"}, "support must be"),
        ({"wires": None}, "give a wire"),
        ({"wires": [(0, 0, 0), (1, 1, 1), (2, 2, 2)]}, "no area"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(**{"wires": SKEW} | options)
