"""Films on frames whose answers are known, and Plateau's laws on those whose answers are not."""

from itertools import product

import numpy as np
import pytest
from frames import (
    CORNERS,
    CUBE_AREA,
    CUBE_EDGES,
    TETRAHEDRON,
    TETRAHEDRON_AREA,
    nearest_edges,
    prism,
    shuffled,
)
from junction_films import ROOFS
from knots import BORROMEAN, TREFOIL, ring, ring_chain
from plateau_laws import Laws, unit
from scipy.spatial import ConvexHull

from minsurf import Frame, Wire, solve

PYRAMID = [(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0), (0, 0, 1)]
# The frame, its area, the digits to which that is known, its sheets and its junction points.
KNOWN = {
    "tetrahedron": (nearest_edges(TETRAHEDRON), TETRAHEDRON_AREA, 0, 6, 1),
    "cube": ((CORNERS, CUBE_EDGES), CUBE_AREA, 1e-8, 13, 4),
    "pyramid": (nearest_edges(PYRAMID), 1.70479149, 1e-8, 9, 2),
    "tall prism": (prism(1), np.sqrt(3) + np.sqrt(0.5), 0, 9, 2),
    "low prism": (prism(0.3), 1.1595098, 5e-8, 10, 3),
    "octahedron": (nearest_edges(np.vstack([np.eye(3), -np.eye(3)])), 2 * np.sqrt(2), 0, 18, 5),
}
RINGS_AREA = 5.619739671718


def assert_lawful(film):
    laws = Laws(film)
    assert film.converged and film.index == 0 and film.embedded
    assert laws.has_lawful_topology()
    assert laws.mean_miss() < 3
    assert (laws.misses_at_points(shortest=0.01) < 12).all()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", KNOWN)
def test_known_frames_in_any_pose_and_order(name, seed):
    given, area, doubt, sheets, points = KNOWN[name]
    film = solve(Frame.from_edges(*shuffled(*given, seed)), tol=5e-8 if doubt else 5e-10)
    assert abs(film.area - area) <= film.error * area + doubt + 1e-14
    assert (film.sheets.max() + 1, len(film.junction_points)) == (sheets, points)
    assert_lawful(film)


@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-7, 1e-9])
def test_two_rings_get_two_catenoids_and_a_disk(tol):
    film = solve([ring(np.array([0, 0, z])) for z in (0.25, -0.25)], topology="junctions", tol=tol)
    assert abs(film.area / RINGS_AREA - 1) <= film.error <= tol
    assert (film.sheets.max() + 1, len(film.junction_points), len(film.junctions)) == (3, 0, 1)
    assert film.junctions[0][0] == film.junctions[0][-1]
    assert_lawful(film)


def test_finer_triangles_show_the_angles_more_exactly():
    frame = Frame.from_edges(CORNERS, CUBE_EDGES)
    coarse = solve(frame, tol=1e-7, edge_length=0.06)
    fine = solve(frame, tol=1e-7, edge_length=0.015, start=coarse)
    sides = fine.vertices[fine.faces] - fine.vertices[np.roll(fine.faces, 1, axis=1)]
    assert 0.6 < np.median(np.linalg.norm(sides, axis=2)) / 0.015 < 1.4
    assert Laws(fine).has_lawful_topology() and fine.sheets.max() == 12
    assert Laws(fine).mean_miss() < min(0.5, Laws(coarse).mean_miss() / 2)
    # A junction turns as r^0.64 from its point, so there the miss falls more slowly.
    assert Laws(fine).misses_at_points().max() < min(5, 0.7 * Laws(coarse).misses_at_points().max())


def helix_with_axis():
    helix = Wire.from_function(lambda t: (np.cos(t), np.sin(t), t / 4), (0, 4 * np.pi), closed=False)
    start, end = helix([0, 4 * np.pi])
    return Frame([helix, [end, end * [0, 0, 1]], [end * [0, 0, 1], (0, 0, 0)], [(0, 0, 0), start]])


def cube_in_a_cube():
    struts = [(k, k + 8) for k in range(8)]
    return Frame.from_edges(
        np.vstack([CORNERS, 0.3 + 0.4 * CORNERS]), [*CUBE_EDGES, *CUBE_EDGES + 8, *struts]
    )


def block(cells):
    corners = np.unique((np.array(cells)[:, None] + CORNERS).reshape(-1, 3), axis=0)
    return Frame.from_edges(*nearest_edges(corners))


@pytest.mark.parametrize(
    ("frame", "bound"),
    [
        pytest.param(
            Frame.from_edges(*nearest_edges([*(2 * CORNERS - 1), *ROOFS])), 18.757, id="dodecahedron"
        ),
        pytest.param(Frame(ring_chain(2)), 6.24, id="Hopf link"),
        pytest.param(Frame(BORROMEAN), 18.3, id="Borromean rings"),
        # Two cubes' own films are a surface that closes off every loop, and so are three.
        pytest.param(block([(0, 0, 0), (1, 0, 0)]), 2 * CUBE_AREA, id="two cubes"),
        pytest.param(block([(0, 0, 0), (1, 0, 0), (0, 1, 0)]), 3 * CUBE_AREA, id="L-shaped block"),
        # So is the cone from the centre.
        pytest.param(cube_in_a_cube(), 3 * np.sqrt(2), id="cube in a cube"),
    ],
)
def test_films_with_a_known_bound(frame, bound):
    film = solve(frame)
    assert film.area < bound
    assert_lawful(film)


@pytest.mark.parametrize("seed", range(6))
def test_random_frames_get_the_same_lawful_film_in_two_poses(seed):
    rng = np.random.default_rng(seed)
    points, edges = prism(rng.uniform(0.3, 1.2), 3 + seed % 2)
    points += 0.08 * rng.normal(size=points.shape)
    first, second = (solve(Frame.from_edges(*shuffled(points, edges, pose))) for pose in range(2))
    assert first.area == pytest.approx(second.area, rel=3 * max(first.error, second.error))
    assert_lawful(first)
    assert_lawful(second)


def hull(points):
    edges = np.sort(ConvexHull(points).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    return Frame.from_edges(points, np.unique(edges, axis=0))


@pytest.mark.parametrize("seed", range(4))
def test_the_angles_hold_at_points_that_are_near_a_rod(seed):
    """Blunt polyhedra have such points. There the area meets the tolerance long before the angles do."""
    assert_lawful(solve(hull(unit(np.random.default_rng(seed).normal(size=(5, 3))))))


def test_a_polyhedron_of_many_loops_does_not_stop_in_a_shallow_dip():
    """A film of 5.3815 all but holds on it, and gives way only on a fine mesh. 5.3210 is the least known."""
    random = np.random.default_rng(156)
    points = unit(random.normal(size=(random.integers(5, 11), 3))) * random.uniform(0.7, 1.3, 3)
    film = solve(hull(points))
    assert film.converged and film.embedded
    assert film.area < 5.3210 * 1.002


def test_a_helix_with_its_axis_gets_the_helicoid():
    film = solve(helix_with_axis(), tol=1e-8)
    assert film.area == pytest.approx(2 * np.pi * (np.hypot(1, 0.25) + np.arcsinh(4) / 16), rel=1e-8)


def test_one_knotted_loop_needs_no_junction():
    film = solve(TREFOIL, topology="junctions", tol=1e-6)
    assert film.area == pytest.approx(21.7074398, rel=1e-6)
    assert film.embedded and not film.junctions and not film.orientable


@pytest.mark.parametrize("dim", [2, 3])
def test_a_flat_grid_is_filled(dim):
    points, edges = nearest_edges(list(product(range(4), range(3))))
    film = solve(Frame.from_edges(points @ np.eye(2, dim), edges), tol=1e-12)
    assert film.area == pytest.approx(6, rel=1e-12)
    assert film.vertices.shape[1] == dim and film.sheets.max() == 5 and not film.junctions


def test_a_frame_of_two_hundred_rods():
    """Every face of a tall prism on 70 corners but one is flat, and each side is smaller than an end."""
    points, edges = prism(8, 70)
    film = solve(Frame.from_edges(points, edges), tol=1e-3)
    end = 70 / (4 * np.tan(np.pi / 70))
    assert len(film.boundaries) == 210
    assert film.area < 70 * 8 + end
    assert_lawful(film)


def rod_angles(film):
    """For each edge on a rod with two sheets: its middle, and the angle between the sheets."""
    laws = Laws(film)
    for edge in set(laws.apexes) - set(laws.free_edges):
        if len(laws.apexes[edge]) == 2:
            a, b = film.vertices[list(edge)]
            wings = film.vertices[laws.apexes[edge]] - a
            first, second = wings - np.outer(wings @ (b - a), b - a) / ((b - a) @ (b - a))
            cosine = first @ second / np.linalg.norm(first) / np.linalg.norm(second)
            yield (a + b) / 2, np.degrees(np.arccos(cosine))


def twisted_book(foot, head):
    """Two pages on a spine along z, which are open by these degrees at its ends."""
    ends = [(np.radians(foot) / 2, 0), (np.radians(head) / 2, 2)]
    corners = [(np.cos(a), side * np.sin(a), z) for side in (1, -1) for a, z in ends]
    edges = [(0, 1), (0, 2), (2, 3), (3, 1), (0, 4), (4, 5), (5, 1)]
    return Frame.from_edges([(0, 0, 0), (0, 0, 2), *corners], edges)


@pytest.mark.parametrize(("foot", "head"), [(175, 80), (160, 100)])
def test_a_junction_leaves_a_rod_where_its_sheets_close_to_120_degrees(foot, head):
    film = solve(twisted_book(foot, head), tol=1e-6, edge_length=0.02)
    assert_lawful(film)
    (path,) = film.junctions
    tip = film.vertices[path[[0, -1]], 2].min()
    middles, angles = map(np.array, zip(*rod_angles(film), strict=True))
    heights = middles[:, 2]
    assert 0.3 < tip < 1.7 and heights.max() < tip
    assert angles[heights.argmin()] == pytest.approx(foot, abs=3)
    assert angles.min() > 117
    assert angles[heights.argmax()] < 124


def test_sheets_that_are_open_by_over_120_degrees_stay_on_their_rod():
    film = solve(twisted_book(170, 125), tol=1e-6)
    assert film.converged and not film.junctions and film.sheets.max() == 1
