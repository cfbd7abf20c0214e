"""The steps of a relaxation, one at a time, and what the kernels measure at junctions and rods."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from frames import CORNERS, CUBE_EDGES
from plateau_laws import AT_POINTS, degrees_between, unit

from minsurf import Frame
from minsurf._area.curved.reference import reference
from minsurf._area.curved.space import Space
from minsurf._area.frames.matching import matched
from minsurf._area.frames.opening import with_burst_bubble
from minsurf._area.frames.problem import FrameProblem
from minsurf._area.frames.starts import fitted
from minsurf._area.model.foam import FoamMesh
from minsurf._kernels.angles import mean_miss, misses_along, misses_at_points, widest_angles
from minsurf._kernels.closing import close_gaps
from minsurf._kernels.foam import AT_POINT, LANDING, ON_JUNCTION, ON_ROD, PINNED
from minsurf._kernels.foam_remesh import remesh, resize
from minsurf._kernels.holding import hold_back
from minsurf._kernels.junctions import SLIDE_STIFFNESS
from minsurf._kernels.lasting import Cones, lifts, slides
from minsurf._kernels.plateau import unlawful_vertices
from minsurf._kernels.stepping import Stepper, limit_bulges
from minsurf._kernels.tips import Tips

PROBLEM = FrameProblem(Frame.from_edges(CORNERS, CUBE_EDGES))


def cone(apex=(0.5, 0.5, 0.5)):
    faces = np.column_stack([CUBE_EDGES, np.full(12, 8)]).astype(np.int32)
    return fitted(PROBLEM, *matched(PROBLEM, np.vstack([CORNERS, apex]), faces))


def remeshed(mesh, size):
    chain = mesh.moved(mesh.points, np.full(len(mesh.points), np.inf)).chain(PROBLEM)
    for _ in range(3):
        resize(chain, size, 1e-6, 1)
        remesh(chain)
    return FoamMesh.of(PROBLEM, chain)


def sums_on_rods(mesh):
    """The sum of the labels along each rod, once they have been seen to cancel on every other edge."""
    sums = defaultdict(int)
    for face, label in zip(np.sort(mesh.elements).tolist(), mesh.loops.tolist(), strict=True):
        for edge in combinations(face, 2):
            sums[edge] ^= label
    edges = map(tuple, np.sort(mesh.track.ends).tolist())
    on_rods = {(rod, sums.pop(edge)) for rod, edge in zip(mesh.track.label.tolist(), edges, strict=True)}
    assert not any(sums.values())
    assert len(on_rods) == 12
    return on_rods


def lengths(mesh):
    return np.linalg.norm(mesh.points[mesh.elements] - mesh.points[np.roll(mesh.elements, 1, axis=1)], axis=2)


@pytest.mark.parametrize("seed", range(3))
def test_remeshing_up_and_down_keeps_flat_sheets_and_the_rods(seed):
    first = mesh = cone(np.random.default_rng(seed).uniform(0.3, 0.7, 3))
    for size in (0.08, 0.4, 0.15):
        mesh = remeshed(mesh, size)
        assert 0.6 < np.median(lengths(mesh)) / size < 1.4
        assert mesh.area == pytest.approx(first.area, rel=1e-12)
        assert sums_on_rods(mesh) == sums_on_rods(first)
        inside = np.flatnonzero(np.isin(mesh.kinds, (ON_ROD, LANDING)))
        on_rods = PROBLEM.outline.points(mesh.label[inside], mesh.parameter[inside])
        assert np.abs(mesh.points[inside] - on_rods).max() < 1e-14


@pytest.mark.parametrize("choice", range(6))
def test_a_burst_bubble_opens_the_cone_in_a_cube_to_a_square(choice):
    mesh = remeshed(cone(), 0.3)
    (apex,) = unlawful_vertices(mesh.chain(PROBLEM))
    chain = with_burst_bubble(mesh, apex, choice).chain(PROBLEM)
    opened = FoamMesh.of(PROBLEM, chain)
    assert not unlawful_vertices(chain)
    assert np.count_nonzero(opened.kinds == AT_POINT) == 4
    assert sums_on_rods(opened) == sums_on_rods(mesh)


def test_only_a_gap_that_has_all_but_vanished_is_closed():
    mesh = remeshed(cone(), 0.3)
    (apex,) = unlawful_vertices(mesh.chain(PROBLEM))
    opened = FoamMesh.of(PROBLEM, with_burst_bubble(mesh, apex, 0).chain(PROBLEM))
    radii = np.linalg.norm(opened.points, axis=1, keepdims=True)
    is_bubble = ~(opened.points[:, None] == mesh.points).all(2).any(1, keepdims=True)
    for radius, points in (0.1, 4), (1e-4, 1):
        chain = opened.moved(opened.points * np.where(is_bubble, radius / radii.clip(0.1), 1)).chain(PROBLEM)
        resize(chain, 0.3, 0.2, 1)
        while close_gaps(chain):
            pass
        closed = FoamMesh.of(PROBLEM, chain)
        assert np.count_nonzero(closed.kinds == AT_POINT) == points
        assert sums_on_rods(closed) == sums_on_rods(mesh)


def normals(points, faces):
    return np.cross(points[faces[:, 1]] - points[faces[:, 0]], points[faces[:, 2]] - points[faces[:, 0]])


@pytest.mark.parametrize("seed", range(3))
def test_a_step_that_is_held_back_turns_no_triangle_over(seed):
    mesh = remeshed(cone(), 0.2)
    is_free = mesh.kinds < ON_ROD
    moves = 0.2 * np.random.default_rng(seed).normal(size=mesh.points.shape) * is_free[:, None]

    def alignments():
        return (normals(mesh.points, mesh.elements) * normals(mesh.points + moves, mesh.elements)).sum(1)

    assert alignments().min() < 0
    assert hold_back(mesh.points, mesh.elements, moves, 0.5, is_free.view(np.uint8), np.zeros_like(moves))
    assert alignments().min() > 0
    assert moves[is_free].any(1).all() and not moves[~is_free].any()


def test_a_long_step_that_strains_nothing_is_left_whole():
    mesh = remeshed(cone(), 0.2)
    moves = np.full_like(mesh.points, 5)
    assert not hold_back(mesh.points, mesh.elements, moves, 0.5, np.ones(len(moves), np.uint8), 0 * moves)
    assert (moves == 5).all()


@pytest.mark.parametrize("seed", range(4))
def test_no_step_takes_a_vertex_past_its_neighbour_on_a_rod(seed):
    mesh = remeshed(cone(), 0.2)
    slides = np.where(mesh.kinds == ON_ROD, np.random.default_rng(seed).normal(size=len(mesh.points)), 0) * 3
    wanted = slides.copy()
    assert Stepper(PROBLEM.outline, mesh).keep_order(slides)
    tails, heads = (mesh.track.parameters + slides[mesh.track.ends]).T
    assert (tails < heads).all()
    assert (slides * wanted)[mesh.kinds == ON_ROD].min() > 0


@pytest.mark.parametrize("seed", range(2))
def test_the_sheets_meet_where_plain_counting_says(seed):
    mesh = remeshed(cone(np.random.default_rng(seed).uniform(0.3, 0.7, 3)), 0.3)
    ends = np.sort(mesh.elements[:, [[1, 2], [2, 0], [0, 1]]].reshape(-1, 2))
    _, first, edge, counts = np.unique(
        ends, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    edge = edge.ravel()
    assert np.array_equal(mesh.mates.ravel(), first[edge] // 3)
    assert np.array_equal(mesh.neighbours.ravel() >= 0, counts[edge] == 2)
    assert np.array_equal(mesh.at_junctions.ravel(), counts[edge] == 3)
    assert np.array_equal(mesh.junction_sides, np.sort(first[counts == 3]))
    assert np.array_equal(
        np.repeat(range(len(mesh.points)), mesh.junction_counts), np.sort(ends[first[counts == 3]], None)
    )
    assert mesh.node_count(2) == len(mesh.points) + len(counts)
    assert np.array_equal(np.sort(mesh.rim.sides), np.flatnonzero(counts[edge] == 1))
    for rod, (low, high) in enumerate(pairwise(mesh.track.starts)):
        t = mesh.track.parameters[low:high]
        assert (t[0, 0], t[-1, 1]) == PROBLEM.wires[rod].interval and (t[1:, 0] == t[:-1, 1]).all()
        assert np.allclose(PROBLEM.curves[rod].points(t), mesh.points[mesh.track.ends[low:high].ravel()])


def test_the_mean_miss_of_three_pages_weighs_each_edge_by_its_length():
    def pages(height, *turns):
        return [(np.cos(turn), np.sin(turn), height) for turn in np.radians(turns)]

    points = np.array([(0, 0, 0), (0, 0, 1), (0, 0, 4), *pages(0, 0, 120, 248), *pages(2, 0, 120, 240)])
    faces = np.array([(k // 3, k // 3 + 1, 3 + k) for k in range(6)], np.int32)
    assert np.degrees(mean_miss(points, faces)) == pytest.approx(8 / 4)
    assert mean_miss(points, faces[:2]) == 0


def test_the_widest_angles_of_a_cone_are_those_of_its_triangles():
    mesh = remeshed(cone(), 0.3)
    widest = widest_angles(mesh.points, mesh.elements, mesh.loops, mesh.kinds)
    assert widest[mesh.kinds == AT_POINT] == pytest.approx([np.arccos(1 / 3)])
    assert widest[mesh.kinds == PINNED] == pytest.approx(np.full(8, np.arccos(3**-0.5)))
    assert np.count_nonzero(widest) == 9


def test_the_junctions_of_a_cube_s_cone_have_true_angles_along_them():
    mesh = remeshed(cone(), 0.3)
    space = Space(PROBLEM, mesh, 2)
    sides = np.flatnonzero(mesh.at_junctions).astype(np.int32)
    local = space.reference.sides[0, sides % 3]
    on_sides = space.cells[sides[:, None] // 3, local]
    conormals = space.elements.conormals(space.lifted(), sides, local)
    assert misses_along(mesh.kinds, space.junction_nodes, on_sides, conormals, space.count).max() < 1e-12
    conormals[np.unique(on_sides[:, 1], return_index=True)[1]] = 0  # the other two pull as one
    assert misses_along(
        mesh.kinds, space.junction_nodes, on_sides, conormals, space.count
    ).max() == pytest.approx(1)


def test_sheets_lift_off_each_run_of_rod_on_which_they_meet_too_sharply():
    """Edges 0, 1 and 3 have two sheets at a right angle, and edge 2 has two that lie flat."""
    conormals = np.zeros((8, 3, 3))
    conormals[::2, :, 0] = conormals[[1, 3, 7], :, 1] = 0.5
    conormals[5, :, 0] = -0.5
    rim = SimpleNamespace(label=np.zeros(8, np.int32), sides=3 * np.arange(8, dtype=np.int32))
    mesh = SimpleNamespace(
        rim=rim, rod_edges=np.arange(8, dtype=np.int32) // 2, loops=np.arange(8, dtype=np.int64)
    )
    widths, gains = lifts(mesh, reference(2).side, conormals)
    excess, runs = 2**0.5 - 1, np.array([1, 0, 1, 0, 0, 0, 0.5, 0])
    assert widths == pytest.approx(0.21 * excess * runs)
    assert gains == pytest.approx(widths * excess / 2 * 0.5)


def test_the_cones_at_two_ends_of_one_edge_are_the_same_at_every_order():
    mesh = cone((0.2, 0.3, 0.1))
    mesh = replace(mesh, kinds=np.full_like(mesh.kinds, PINNED))
    spaces = [Space(PROBLEM, mesh, order) for order in (2, 3)]
    low, high = (Cones(mesh, space.reference.side, space.cells, space.lifted()).gains() for space in spaces)
    assert high.max() > 0 and low == pytest.approx(high, rel=1e-6)


def test_a_point_off_the_middle_of_a_tetrahedron_misses_by_its_worst_angle():
    corners, edges = CORNERS[np.sum(CORNERS, axis=1) % 2 == 0], list(combinations(range(4), 2))
    problem, apex = FrameProblem(Frame.from_edges(corners, edges)), np.array([0.4, 0.5, 0.65])
    faces = np.column_stack([edges, np.full(6, 4)]).astype(np.int32)
    mesh = fitted(problem, *matched(problem, np.vstack([corners, apex]), faces))
    space = Space(problem, mesh, 3)
    misses = misses_at_points(mesh, space.reference.side, space.cells, space.lifted())
    worst = np.abs(np.subtract(degrees_between(corners - apex), AT_POINTS)).max()
    assert np.degrees(misses[misses > 0]) == pytest.approx([worst])


def test_a_landing_would_gain_by_its_pull_along_the_rod():
    mesh = cone()
    mesh = replace(mesh, kinds=np.where(mesh.kinds == ON_ROD, LANDING, mesh.kinds))
    gradient = np.random.default_rng(0).normal(size=mesh.points.shape)
    at = np.flatnonzero(mesh.kinds == LANDING)
    pulls = (gradient[at] * unit(mesh.points[mesh.following[at]] - mesh.points[at])).sum(1)
    assert slides(mesh, PROBLEM.outline, gradient).sum() == pytest.approx(
        pulls @ pulls / (2 * SLIDE_STIFFNESS)
    )


@pytest.mark.parametrize("kind", [LANDING, PINNED])
@pytest.mark.parametrize(("late", "slide"), [(0.3, 0.1), (0.1, -0.1), (-0.05, -0.25), (2, 0.35)])
def test_a_tip_slides_until_it_is_a_little_late(kind, late, slide):
    """The rod is the x axis, and the tip is at 0."""
    half, whole = (0.1 * (1.5 * late + s) * s**0.5 for s in (0.5, 1))
    nodes = np.array([(0, 0, 0), (1, 0, 0), (1, whole, 0), (1, whole / 2, 0), (0.5, half, 0), (0.5, 0, 0)])
    mesh = SimpleNamespace(
        points=nodes[:3],
        kinds=np.array([kind, ON_ROD, ON_JUNCTION], np.int32),
        rim=SimpleNamespace(sides=np.array([2], np.int32)),
        at_junctions=np.array([[False, True, False]]),
    )
    tips = Tips(mesh, np.arange(6, dtype=np.int32)[None], np.zeros(1, np.uint8))
    moves, zips, is_early = tips.corrections(nodes, np.ones((6, 3)))
    assert tips.vertices == [0] and is_early == (late < 0)
    assert moves[:, 0] == pytest.approx([-slide * (kind == LANDING), 0, 0])
    assert zips.tolist() == [[0, 1, 2]] * (is_early and kind == PINNED)


def test_a_side_bends_by_a_fifth_of_its_length_or_of_the_height_over_it():
    points, cells = np.array([(0, 0, 0), (2, 0, 0), (0, 1, 0)], float), np.arange(6, dtype=np.int32)[None]
    moves = np.zeros((6, 3))
    moves[3:] = (0, 0, 0.1), (0, 0, 1), (0, 0.3, 0)
    assert limit_bulges(points, cells, moves).all()
    assert moves[3:] == pytest.approx(np.array([(0, 0, 0.1), (0, 0, 0.2), (0, 0.2, 0)]))
    assert not limit_bulges(points, cells, 0.99 * moves).any()
