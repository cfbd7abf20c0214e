"""Batches and threads."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy import cos, pi, sin

import minsurf
from minsurf import Film, InputError, Plane, Wire, solve, solve_many

SKEW = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)], float)


def saddle(height):
    return lambda t: (cos(t), sin(t), height * sin(2 * t))


def assert_identical(film, other):
    assert (film.area, film.error, film.status) == (other.area, other.error, other.status)
    for name in ("vertices", "faces", "forces", "gradient"):
        assert np.array_equal(getattr(film, name), getattr(other, name))


def check_a_mixed_batch(executor, folder):
    np.savetxt(folder / "skew.csv", SKEW, delimiter=",")
    arc = Wire.from_function(lambda t: (cos(t), 0, sin(t)), (0, pi), closed=False)
    problems = [
        SKEW,
        SKEW[:2],
        saddle(0.3),
        lambda t: (t, t * t),
        folder / "skew.csv",
        folder / "missing.csv",
        {"wires": arc, "support": Plane((0, 0, 0), (0, 0, 1)), "tol": 1e-6},
        {"wire": SKEW},
    ]
    results = solve_many(iter(problems), executor=executor, tol=1e-3)
    assert [type(result) for result in results] == [Film, InputError] * 4
    assert "at least 3 points" in str(results[1]) and "does not close" in str(results[3])
    assert_identical(results[0], solve(SKEW, tol=1e-3))
    assert_identical(results[2], solve(saddle(0.3), tol=1e-3))
    assert_identical(results[4], results[0])
    assert results[6].area == pytest.approx(pi / 2, rel=1e-6)
    assert not results[0].vertices.flags.writeable


def test_without_an_executor(tmp_path):
    check_a_mixed_batch(None, tmp_path)
    assert solve_many([]) == []


def test_with_processes(tmp_path):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        check_a_mixed_batch(pool, tmp_path)


def test_on_a_dask_cluster(tmp_path):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        Client(cluster) as client,
    ):
        check_a_mixed_batch(client.get_executor(), tmp_path)


def test_threads_give_the_results_of_one_bit_for_bit():
    rng = np.random.default_rng(0)
    shared = Wire.from_points(SKEW)
    wires = [*map(saddle, rng.uniform(0, 1, 6)), *(SKEW + 0.2 * rng.normal(size=(6, 4, 3))), *[shared] * 4]
    with ThreadPoolExecutor(4) as pool:
        together = solve_many(wires, executor=pool)
        conformal = list(pool.map(minsurf.solve_conformal, wires[:4]))
    for wire, film in zip(wires, together, strict=True):
        assert_identical(film, solve(wire))
    for wire, film in zip(wires, conformal, strict=False):
        assert_identical(film, minsurf.solve_conformal(wire))


def test_one_warning_covers_the_films_that_miss_their_goal():
    hard = {"wires": SKEW, "tol": 1e-12, "max_nodes": 200}
    with pytest.warns(minsurf.ConvergenceWarning, match="2 of 3 films.*Item 1") as caught:
        results = solve_many([SKEW, hard, hard])
    assert [film.converged for film in results] == [True, False, False]
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("problems", "options", "cause"),
    [
        (SKEW, {}, "list of problems"),
        ("wire.csv", {}, "list of problems"),
        ([SKEW], {"tolerance": 1e-3}, "unknown argument 'tolerance'"),
        ([SKEW], {"executor": 4}, "executor must be"),
    ],
)
def test_a_mistake_in_the_call_is_raised_at_once(problems, options, cause):
    with pytest.raises(InputError, match=cause):
        solve_many(problems, **options)
