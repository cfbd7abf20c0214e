"""Batches and threads."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext

import numpy as np
import pytest
from frames import TETRAHEDRON, TETRAHEDRON_AREA, TETRAHEDRON_EDGES, obj_text
from numpy import cos, pi, sin
from shapes import SQUARE

import minsurf
from minsurf import Film, Frame, InputError, InputWarning, Plane, Wire, solve, solve_many
from minsurf._warnings import warn_input

SKEW = np.array([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)], float)
SKEW_AREA = 5.117046284684026
SIZES = np.arange(1, 9)


def saddle(height):
    return lambda t: (cos(t), sin(t), height * sin(2 * t))


def assert_identical(film, other):
    assert (film.area, film.error, film.status) == (other.area, other.error, other.status)
    for name in ("vertices", "faces", "forces", "gradient"):
        assert np.array_equal(getattr(film, name), getattr(other, name))


@contextmanager
def dask_executor(folder):
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client.get_executor()


EXECUTORS = {
    "none": lambda folder: nullcontext(),
    "threads": lambda folder: ThreadPoolExecutor(2),
    "processes": lambda folder: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    "dask": dask_executor,
}


@pytest.fixture(scope="module", params=EXECUTORS)
def executor(request, tmp_path_factory):
    with EXECUTORS[request.param](tmp_path_factory.mktemp("workers")) as running:
        yield running


@pytest.mark.parametrize("container", [list, iter])
def test_a_mixed_batch(executor, container, tmp_path):
    np.savetxt(tmp_path / "skew.csv", SKEW, delimiter=",")
    arc = Wire.from_function(lambda t: (cos(t), 0, sin(t)), (0, pi), closed=False)
    problems = [
        SKEW,
        SKEW[:2],
        saddle(0.3),
        lambda t: (t, t * t),
        tmp_path / "skew.csv",
        tmp_path / "missing.csv",
        {"wires": arc, "support": Plane((0, 0, 0), (0, 0, 1)), "tol": 1e-6},
        {"wire": SKEW},
    ]
    results = solve_many(container(problems), executor=executor, tol=1e-3)
    assert [type(result) for result in results] == [Film, InputError] * 4
    assert "at least 3 points" in str(results[1]) and "does not close" in str(results[3])
    assert_identical(results[0], solve(SKEW, tol=1e-3))
    assert_identical(results[2], solve(saddle(0.3), tol=1e-3))
    assert_identical(results[4], results[0])
    assert results[6].area == pytest.approx(pi / 2, rel=1e-6)
    assert not results[0].vertices.flags.writeable


def test_an_empty_batch(executor):
    assert solve_many([], executor=executor) == []


def one_array(folder):
    points = np.empty((4, 3))
    for size in SIZES:
        points[:] = size * SKEW
        yield points


def one_list(folder):
    points = SKEW.tolist()
    for size in SIZES:
        for point, corner in zip(points, SKEW, strict=True):
            point[:] = size * corner
        yield points


def one_mapping(folder):
    arguments = {}
    for points in one_array(folder):
        arguments["wires"] = [points]
        yield arguments


def one_mesh(folder):
    faces = np.array([(0, 1, 2), (0, 2, 3)])
    for points in one_array(folder):
        yield {"start": (points, faces)}


def one_file(folder):
    for size in SIZES:
        np.savetxt(folder / "wire.csv", size * SKEW, delimiter=",")
        yield folder / "wire.csv"


def one_function(folder):
    wire = Wire.from_points(SKEW)
    scale = np.empty(1)
    for size in SIZES:
        scale[0] = size
        yield lambda t: scale * wire(t)


@pytest.mark.parametrize("refilled", [one_array, one_list, one_mapping, one_mesh, one_file, one_function])
def test_a_generator_may_refill_what_it_yields(executor, refilled, tmp_path):
    films = solve_many(refilled(tmp_path), executor=executor)
    assert [film.area for film in films] == pytest.approx(SIZES**2 * SKEW_AREA, rel=1e-4)


def test_a_file_that_is_rewritten_between_batches_is_read_again(executor, tmp_path):
    areas = [solve_many([path], executor=executor)[0].area for path in one_file(tmp_path)]
    assert areas == pytest.approx(SIZES**2 * SKEW_AREA, rel=1e-4)


def test_a_tuple_of_wires_is_one_problem(executor):
    (film,) = solve_many([(Wire.from_points(2 * SQUARE), Wire.from_points(SQUARE))], executor=executor)
    assert film.area == pytest.approx(12)


def test_a_function_that_raises_costs_no_other_film(executor):
    def broken(t):
        raise OSError("the gauge is off")

    for container in (list, iter):
        error, film = solve_many(container([broken, SKEW]), executor=executor)
        assert "the gauge is off" in str(error)
        assert film.converged


DOUBTED = {"wires": SQUARE, "callback": warn_input}  # which warns once, from wherever the film is solved


def test_input_warnings_come_back_to_the_caller(executor):
    with pytest.warns(InputWarning, match="^Item 1: Progress") as caught:
        films = solve_many([SKEW, DOUBTED], executor=executor)
    assert [warning.filename for warning in caught if warning.category is InputWarning] == [__file__]
    assert [film.converged for film in films] == [True, True]


@pytest.mark.filterwarnings("error::minsurf.InputWarning")
def test_an_input_warning_that_is_made_an_error_stands_in_its_place(executor):
    assert list(map(type, solve_many([DOUBTED, SKEW], executor=executor))) == [InputWarning, Film]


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


@pytest.mark.parametrize("kind", ["threads", "processes"])
def test_frames_and_their_files_and_films(kind, tmp_path):
    frame = Frame.from_edges(TETRAHEDRON, TETRAHEDRON_EDGES)
    film = solve(frame)
    wider = Frame.from_edges(1.02 * TETRAHEDRON, TETRAHEDRON_EDGES)
    path = tmp_path / "handle.obj"
    path.write_text(obj_text([*TETRAHEDRON, (2, 2, 2)], [*TETRAHEDRON_EDGES, (0, 4)]))
    problems = iter([frame, {"wires": wider, "start": film}, path])
    with EXECUTORS[kind](tmp_path) as executor, pytest.warns(InputWarning, match="Item 2: .*on no loop"):
        cold, warm, read = solve_many(problems, executor=executor)
    assert_identical(cold, film)
    assert_identical(warm, solve(wider, start=film))
    assert read.area == pytest.approx(TETRAHEDRON_AREA, rel=1e-4)
    assert len(read.junction_points) == 1
