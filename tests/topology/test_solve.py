"""`solve` with a topology that it must find."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from knots import BORROMEAN, EIGHT, HEPTAGON, TREFOIL, posed, ring, ring_chain, torus_knot
from numpy import pi
from shapes import ELL, ENNEPER, WAVY

import minsurf
from minsurf import InputError, InputWarning, Plane, Wire, solve, solve_many
from minsurf._cli import main
from minsurf._topology import has_convex_shadow

MOBIUS = torus_knot(2, 1, 1, 0.35)
POINTS = TREFOIL(np.linspace(0, 2 * pi, 24, endpoint=False))


def rings(height):
    return [ring(np.array([0, 0, z])) for z in (-height, height)]


def kind(film):
    return film.status, film.embedded, film.orientable, film.euler_characteristic


@cache
def one_sided():
    return solve(Wire.from_points(POINTS, smooth=True), topology="any", tol=1e-9)


@pytest.mark.parametrize(
    ("wires", "topology", "area", "orientable", "characteristic"),
    [
        ([TREFOIL], "any", 21.70743983, False, 0),
        ([TREFOIL], "orientable", 26.46716898, True, -1),
        ([MOBIUS], "any", 4.37374825, False, 0),
        ([EIGHT], "any", 30.57667408, False, -1),
        ([EIGHT], "orientable", 45.42265149, True, -5),
        (ring_chain(2), "orientable", 5.79526442, True, 0),
        (BORROMEAN, "any", 13.99061655, False, -2),
        (BORROMEAN, "orientable", 15.45995059, True, -3),
        (rings(0.6), "any", 2 * pi, True, 2),
    ],
)
def test_known_films(wires, topology, area, orientable, characteristic):
    moved = [Wire.from_function(lambda t, wire=wire: posed(wire(t), 3)) for wire in wires]
    film = solve(moved, topology=topology, tol=1e-8)
    assert kind(film) == ("converged", True, orientable, characteristic)
    assert abs(film.area - area) <= film.error * area + 1e-8  # the known areas have 8 decimals
    assert film.index == 0


def test_a_polygon_gets_the_same_film_every_time_and_on_threads():
    alone = solve(HEPTAGON, topology="any")
    assert alone.area == pytest.approx(174.826, rel=1e-4)
    with ThreadPoolExecutor(2) as pool:
        for film in solve_many([HEPTAGON] * 2, topology="any", executor=pool):
            assert np.array_equal(film.vertices, alone.vertices)
            assert np.array_equal(film.faces, alone.faces)


def test_a_chain_of_rings_is_no_larger_than_its_disk():
    wires = ring_chain(4, 1.4)
    film, disk = (solve(wires, topology=topology) for topology in ("any", "disk"))
    assert kind(film) == ("converged", True, True, -2)
    assert film.area <= disk.area * (1 + film.error)


@pytest.mark.parametrize(("gap", "characteristic"), [(-1e-4, 0), (1e-4, 2)])
def test_a_thin_gap_tells_linked_rings_from_loose_ones(gap, characteristic):
    film = solve(ring_chain(2, 2 + gap), topology="any")
    assert kind(film) == ("converged", True, True, characteristic)
    assert film.area == pytest.approx(2 * pi, rel=1e-4)


def test_wires_far_apart_are_searched_apart():
    wires = [MOBIUS, ring(np.array([1e7, 0, 0]))]
    film = solve(wires, topology="any")
    assert film.area == pytest.approx(4.37374825 + pi, rel=1e-4)
    assert kind(film) == ("converged", True, False, 1)


def test_only_a_convex_shadow_spares_the_search():
    saddle = Wire.from_function(lambda t: posed(np.column_stack([np.cos(t), np.sin(t), np.sin(5 * t)]), 0))
    skew = Wire.from_points([(1, 1, 1), (1, -1, -1), (-1, -1, 1), (-1, 1, -1)])
    assert [has_convex_shadow(wire) for wire in (saddle, skew, MOBIUS, WAVY)] == [True, True, False, False]
    assert solve(saddle, topology="any").area == solve(saddle).area


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_planar_wires_keep_their_exact_area(dim):
    wires = [np.pad(points, ((0, 0), (0, dim - 2))) for points in (ELL, ELL + 3)]
    film = solve(wires, topology="any")
    assert film.area == pytest.approx(6, rel=1e-14)
    assert kind(film) == ("converged", True, True, 2)


def test_the_gradient_of_a_one_sided_film_by_warm_starts():
    film = one_sided()
    move = 1e-4 * np.random.default_rng(0).normal(size=POINTS.shape)
    ahead, behind = (
        solve(Wire.from_points(POINTS + step, smooth=True), start=film, tol=1e-9) for step in (move, -move)
    )
    assert (ahead.area - behind.area) / 2 == pytest.approx((film.gradient * move).sum(), rel=1e-6)
    assert kind(ahead) == kind(film) == ("converged", True, False, 0)
    assert np.abs(film.forces.sum(0)).max() < 1e-10


def test_a_one_sided_film_is_stored_and_written(tmp_path):
    import meshio

    film = one_sided()
    film.save(tmp_path / "film.npz")
    for copy in minsurf.load(tmp_path / "film.npz"), pickle.loads(pickle.dumps(film)):
        larger = solve(Wire.from_points(1.01 * POINTS, smooth=True), start=copy, tol=1e-9)
        assert larger.area == pytest.approx(1.01**2 * film.area, rel=2e-9)
    for suffix in "obj", "ply", "vtu", "stl":
        film.save(tmp_path / f"film.{suffix}")
        with np.errstate(over="ignore"):
            mesh = meshio.read(tmp_path / f"film.{suffix}")
        assert np.allclose(mesh.points[mesh.cells[0].data], film.vertices[film.faces], atol=1e-6)


def test_a_film_is_followed_until_it_gives_way():
    tube = solve(rings(0.45), topology="any")
    stretched = solve(rings(0.6), start=tube)
    assert (stretched.area > 2 * pi, kind(stretched)) == (True, ("converged", True, True, 0))
    broken = solve(rings(0.7), start=stretched)
    assert broken.area == pytest.approx(2 * pi)
    assert (broken.status, "afresh" in broken.message) == ("converged", True)
    assert solve(rings(0.6), start=stretched, topology="any").area == pytest.approx(2 * pi)


def test_the_callback_follows_the_search_and_can_stop_it():
    seen = []

    def watch(progress):
        seen.append(progress.iteration)
        return len(seen) == 2

    with pytest.warns(minsurf.ConvergenceWarning, match="callback"):
        film = solve(TREFOIL, topology="any", callback=watch)
    assert (seen, film.status) == ([1, 2], "stopped")
    assert film.area == pytest.approx(21.707, rel=0.03)


@pytest.mark.filterwarnings("ignore::minsurf.ConvergenceWarning")
def test_wires_that_meet_are_sent_to_junctions_and_linked_ones_are_not():
    crossed = [lambda t: (np.cos(t), np.sin(t), 0), lambda t: (np.cos(t), 0, np.sin(t))]
    with pytest.warns(InputWarning, match='topology="junctions"'):
        solve(crossed, tol=1e-2, max_nodes=2000)
    with pytest.raises(InputError, match='topology="junctions"'):
        solve(crossed, topology="any")
    with pytest.warns(InputWarning, match='topology="any"'):
        solve(BORROMEAN, tol=1e-2, max_nodes=2000)


def test_a_default_disk_that_crosses_itself_says_so():
    with pytest.warns(InputWarning, match='passes through itself.*topology="any"') as caught:
        film = solve(TREFOIL)
    assert caught[0].filename == __file__
    assert kind(film) == ("converged", False, True, 1)
    with pytest.warns(InputWarning, match="passes through itself"):
        solve(TREFOIL, edge_length=0.04)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert solve(TREFOIL, topology="disk").area == film.area
        assert not solve(TREFOIL, start=film).embedded
        assert all(solve(wires).embedded for wires in (ENNEPER, WAVY, ELL, rings(0.5)))


def test_the_command_line(tmp_path, capsys):
    np.savetxt(tmp_path / "knot.txt", HEPTAGON)
    assert main(["solve", str(tmp_path / "knot.txt"), "--topology", "any"]) == 0
    out, err = capsys.readouterr()
    assert ("174.82" in out, "one-sided, Euler characteristic 0" in out, err) == (True, True, "")
    assert main(["solve", str(tmp_path / "knot.txt")]) == 0
    assert "--topology any" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("wires", "options", "cause"),
    [
        (ring_chain(2, 2), {}, r"wires 0 and 1 touch at \(1, 0, 0\)"),
        ([ring(np.array([1e3, 0, 0])), *ring_chain(2, 2)], {}, r"among the wires \[1, 2\].* touch at"),
        (lambda t: (np.sin(t), np.sin(2 * t), np.sin(t) ** 2), {}, r"wire touches itself at \(0, 0, 0\)"),
        ([TREFOIL, ring(np.array([0, 0, 2]), radius=1e-6)], {}, "wire 1 is only 6.28e-06 long"),
        (lambda t: (np.cos(t), np.sin(t), np.cos(2 * t), np.sin(2 * t)), {}, "three dimensions, not 4"),
        (ring(np.array([0, 0, 1])), {"support": Plane((0, 0, 0), (0, 0, 1))}, "takes no support"),
        (ELL, {"start": (ELL, [(0, 1, 2)]), "stable": False}, "stable=False"),
        (TREFOIL, {"topology": "junctions", "support": Plane((0, 0, -9), (0, 0, 1))}, "takes no support"),
        (TREFOIL, {"topology": "Any"}, 'must be "disk", "orientable", "any" or "junctions"'),
        (TREFOIL, {"topology": np.ones(2)}, "must be"),
    ],
)
def test_what_cannot_be_searched_is_refused(wires, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(wires, **{"topology": "any"} | options)


def test_a_disk_does_not_start_from_another_topology():
    with pytest.raises(InputError, match="genus 0"):
        solve(start=one_sided(), topology="disk")


@pytest.mark.parametrize(("count", "status"), [(1, "pierced"), (2, "stalled")])
def test_a_film_that_is_known_not_to_be_the_answer_has_not_converged(count, status, monkeypatch):
    """The search is made to find the crossing disk, and perhaps an embedded film that is larger."""
    films = [solve(TREFOIL, topology="disk"), solve(10 * ELL)][:count]
    monkeypatch.setattr("minsurf._area.routes.topology._rivals", lambda *_: films)
    with pytest.warns(minsurf.ConvergenceWarning):
        film = solve(TREFOIL, topology="any")
    assert (film.status, film.converged, film.area) == (status, False, films[-1].area)
