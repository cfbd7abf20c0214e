"""Films with junctions from earlier films and from meshes, and what is derived from them."""

import pickle
from functools import cache

import numpy as np
import pytest
from frames import CORNERS, CUBE_AREA, CUBE_EDGES, TETRAHEDRON, TETRAHEDRON_EDGES, prism, shuffled
from junction_films import rings_and_disk
from knots import ring
from plateau_laws import Laws
from scipy.optimize import brentq

import minsurf
from minsurf import ConvergenceWarning, Fluid, Frame, InputError, Plane, solve

CUBE = Frame.from_edges(CORNERS, CUBE_EDGES)
CONE = np.vstack([CORNERS, [0.5, 0.5, 0.5]]), np.column_stack([CUBE_EDGES, np.full(12, 8)])


@cache
def cube_film():
    return solve(CUBE)


def test_a_prism_jumps_between_its_two_forms_and_says_when():
    heights = np.linspace(0.2, 1, 17)
    film = solve(Frame.from_edges(*prism(heights[0])))
    jumps = []
    for height in [*heights[1:], *heights[-2::-1]]:
        earlier, film = film, solve(Frame.from_edges(*prism(height)), start=film)
        has_changed = len(film.junction_points) != len(earlier.junction_points)
        assert film.converged and "afresh" not in film.message
        assert ("jumped" in film.message) == has_changed
        if has_changed:
            jumps.append((height, film.message))
        if len(film.junction_points) == 2:
            assert film.area == pytest.approx(np.sqrt(3) * height + np.sqrt(0.5), rel=film.error + 1e-14)
    (up, upwards), (down, downwards) = jumps
    assert "from 10 to 9" in upwards and "from 3 to 2" in upwards and "from 2 to 3" in downwards
    # The upright junction has the length h - 1 / sqrt(6). The other form outlasts it, as soap's does.
    assert down < 1 / np.sqrt(6) < down + 0.051 <= up + 0.002


def test_the_small_elements_that_a_jump_leaves_do_not_hold_back_the_next_move():
    film = None
    for height in np.linspace(0.2, 0.6, 6):
        steps = []
        earlier = film
        film = solve(Frame.from_edges(*shuffled(*prism(height), 5)), start=film, callback=steps.append)
    assert "jumped" in earlier.message and film.converged
    assert len(steps) < 15


def test_a_warm_start_keeps_the_square_where_it_was():
    earlier = cube_film()
    axis = np.ptp(earlier.vertices[earlier.junction_points], axis=0).argmin()
    stretch = np.where(np.arange(3) == axis, 1.01, 1)  # which makes the square's other places the better
    film = solve(Frame.from_edges(CORNERS * stretch, CUBE_EDGES), start=earlier)
    assert np.ptp(film.vertices[film.junction_points], axis=0).argmin() == axis
    assert "jumped" not in film.message


def test_a_start_follows_rods_that_come_in_another_order():
    edges = shuffled(CORNERS, CUBE_EDGES, 0)[1]
    film = solve(Frame.from_edges(CORNERS, edges), start=cube_film(), tol=1e-7)
    assert film.area == pytest.approx(CUBE_AREA, rel=1e-7)
    assert "afresh" not in film.message


@pytest.mark.parametrize("frame", [CUBE, None])
def test_the_cone_in_a_cube_opens(frame):
    film = solve(frame, start=CONE, tol=1e-7)
    assert film.area == pytest.approx(CUBE_AREA, rel=1e-7)
    assert "jumped" in film.message and "afresh" not in film.message
    assert Laws(film).has_lawful_topology()


def test_a_films_own_triangles_are_a_start():
    film = solve(start=(cube_film().vertices, cube_film().faces), tol=1e-6)
    assert film.area == pytest.approx(CUBE_AREA, rel=1e-6)
    assert film.sheets.max() == 12


def test_a_start_keeps_its_topology_unless_a_search_is_asked_for():
    tube = ring(np.array([0, 0, 0.25])), ring(np.array([0, 0, -0.25]))
    catenoid = solve(tube)
    followed = solve(Frame(tube), start=catenoid)
    searched = solve(
        tube, start=solve(Frame([ring(np.array([0, 0, z])) for z in (2, -2)])), topology="junctions"
    )
    assert followed.area == pytest.approx(catenoid.area, rel=2e-4) and not followed.junctions
    assert len(searched.junctions) == 1


def test_the_inner_film_on_two_rings_is_a_saddle():
    """Its catenoids r = c cosh(z / c + u) meet the disk at 120°, so sinh u = tan 30°."""
    shift = np.arcsinh(1 / np.sqrt(3))
    waist = brentq(lambda c: c * np.cosh(0.25 / c + shift) - 1, 0.05, 0.3)
    u = np.array([shift, 0.25 / waist + shift])
    area = 2 * np.pi * waist**2 * np.diff(u + np.sinh(2 * u) / 2)[0] + np.pi * (waist * np.cosh(shift)) ** 2

    sketch = rings_and_disk(12)
    vertices, faces = sketch.vertices, sketch.faces
    for _ in range(3):
        vertices, faces = pytest.importorskip("trimesh").remesh.subdivide(vertices, faces)
    radii, heights = np.hypot(*vertices[:, :2].T), np.abs(vertices[:, 2])
    wanted = np.where(heights > 0, 1, radii / 0.8) * waist * np.cosh(heights / waist + shift)
    vertices = np.column_stack(
        [vertices[:, :2] * (wanted / np.maximum(radii, 1e-9))[:, None], vertices[:, 2]]
    )
    rings = Frame([ring(np.array([0, 0, z])) for z in (0.25, -0.25)])
    film = solve(rings, start=(vertices, faces), stable=False, tol=1e-6)
    assert film.area == pytest.approx(area, rel=1e-6)
    assert film.index >= 1


def test_gradient_and_forces_agree_with_finite_differences():
    rng = np.random.default_rng(0)
    points = prism(0.8)[0] + 0.04 * rng.normal(size=(6, 3))
    edges, direction = prism(0.8)[1], rng.normal(size=(6, 3))
    film = solve(Frame.from_edges(points, edges), tol=1e-9)
    ahead, behind = (
        solve(Frame.from_edges(points + step * direction, edges), start=film, tol=1e-9)
        for step in (1e-3, -1e-3)
    )
    slope = (ahead.area - behind.area) / 2e-3
    assert film.gradient.shape == points.shape
    assert (film.gradient * direction).sum() == pytest.approx(slope, abs=2e-5)
    # Under a change of scale the area grows as its square, so the forces do twice its work.
    assert -(film.forces * film.vertices).sum() == pytest.approx(2 * film.area, rel=1e-6)
    assert np.abs(film.forces.sum(0)).max() < 1e-12
    assert not np.delete(film.forces, np.concatenate(film.boundaries), axis=0).any()


def test_the_gradient_counts_both_sheets_on_a_rod():
    """A blunt roof is two flat triangles, whose area is known."""
    points = np.array([(0, 0, 0), (1, 0, 0), (0.4, 1, -0.2), (0.6, -1, -0.1)])
    edges = [(0, 1), (0, 2), (1, 2), (0, 3), (1, 3)]

    def area(x):
        return sum(np.linalg.norm(np.cross(x[1] - x[0], x[k] - x[0])) for k in (2, 3)) / 2

    film = solve(Frame.from_edges(points, edges), tol=1e-10)
    steps = 1e-6 * np.eye(12).reshape(12, 4, 3)
    expected = [(area(points + step) - area(points - step)) / 2e-6 for step in steps]
    assert film.area == pytest.approx(area(points), rel=1e-10)
    assert film.gradient.ravel() == pytest.approx(expected, abs=1e-6)


def test_checkpoints_and_pickles_serve_as_starts(tmp_path):
    cube_film().save(tmp_path / "cube.npz")
    for stored in minsurf.load(tmp_path / "cube.npz"), pickle.loads(pickle.dumps(cube_film())):
        assert np.array_equal(stored.sheets, cube_film().sheets)
        film = solve(start=stored, tol=1e-7)
        assert film.area == pytest.approx(CUBE_AREA, rel=1e-7) and "afresh" not in film.message
        assert film.gradient.shape == CORNERS.shape


@pytest.mark.parametrize("name", ["points", "faces", "sizes", "edges", "rod", "parameters"])
@pytest.mark.parametrize("damage", [lambda a: a[:-1], lambda a: -a, lambda a: a.astype(np.float32)])
def test_a_damaged_state_is_refused_or_harmless(tmp_path, name, damage):
    cube_film().save(tmp_path / "cube.npz")
    with np.load(tmp_path / "cube.npz") as archive:
        arrays = dict(archive)
    arrays[f"state/{name}"] = damage(arrays[f"state/{name}"])
    np.savez(tmp_path / "damaged.npz", **arrays)
    try:
        stored = minsurf.load(tmp_path / "damaged.npz")
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert solve(start=stored).area == pytest.approx(CUBE_AREA, rel=1e-4)


def test_the_callback_can_stop_the_search():
    with pytest.warns(ConvergenceWarning, match="callback"):
        film = solve(CUBE, callback=lambda progress: progress.iteration == 2)
    assert film.status == "stopped" and film.area == pytest.approx(CUBE_AREA, rel=0.01)


def test_too_few_nodes_are_reported():
    with pytest.warns(ConvergenceWarning, match="max_nodes"):
        assert solve(CUBE, tol=1e-9, max_nodes=1000).status == "max_nodes"


TETRAHEDRAL = Frame.from_edges(TETRAHEDRON, TETRAHEDRON_EDGES)


@pytest.mark.parametrize(
    ("frame", "options", "cause"),
    [
        (CUBE, {"fluid": Fluid(0.1)}, "takes no fluid"),
        (CUBE, {"support": Plane((0, 0, -1), (0, 0, 1))}, "takes no support"),
        (CUBE, {"topology": "any"}, "wires that meet"),
        (CUBE, {"topology": "junctions", "start": CONE, "stable": False}, "stable=False"),
        (CUBE, {"start": (CONE[0], CONE[1][1:])}, "the mesh"),
        (TETRAHEDRAL, {"start": CONE}, "the mesh"),
        (CUBE, {"start": (CONE[0][:, :2], CONE[1])}, "2 dimensions"),
    ],
)
def test_what_does_not_go_with_junctions_is_refused(frame, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(frame, **options)
