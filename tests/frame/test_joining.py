"""Where a frame's wires are joined, and what is said about those that are not."""

import pickle

import numpy as np
import pytest
from frames import CORNERS, CUBE_EDGES, CUBE_FACES, outline, posed
from pytest import approx

from minsurf import Frame, InputError, InputWarning, Wire
from minsurf._frame import MOST_RODS
from minsurf._inputs import gather_boundary, gather_wires

pytestmark = pytest.mark.filterwarnings("error::minsurf.InputWarning")

X, Y, Z = np.eye(3)
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
CUBE = (12, [3] * 8, approx(12))


def arc(first, second, centre=(0, 0, 0), interval=None):
    def at(t):
        return np.add(centre, np.outer(np.cos(t), first) + np.outer(np.sin(t), second))

    return Wire.from_function(at) if interval is None else Wire.from_function(at, interval, closed=False)


def both_ways(points, edges, **options):
    """The outline, which must be the same from edges and from wires but for rods that meet in twos."""
    points = np.asarray(points, float)
    rods, degrees, length = outline(Frame.from_edges(points, edges, **options))
    _, other_degrees, other_length = outline(Frame(points[np.array(edges)], **options))
    assert [d for d in other_degrees if d > 2] == [d for d in degrees if d > 2]
    assert other_length == approx(length, rel=1e-3)
    return rods, degrees, length


def test_rods_keep_the_order_and_direction_of_the_edges():
    frame = Frame.from_edges(CORNERS, CUBE_EDGES)
    assert np.array_equal([rod._ends for rod in frame._rods], CORNERS[CUBE_EDGES])
    assert frame._nodes.dtype == np.int32
    assert repr(frame) == "<Frame: 12 rods, 8 nodes, in 3D, length 12>"


def test_a_frame_is_immutable_and_picklable():
    frame = pickle.loads(pickle.dumps(Frame.from_edges(CORNERS, CUBE_EDGES)))
    assert outline(frame) == CUBE
    assert not frame._nodes.flags.writeable
    with pytest.raises(AttributeError, match="immutable"):
        frame._rods = ()


@pytest.mark.parametrize("seed", range(4))
def test_an_end_on_a_middle_and_a_crossing_are_nodes(seed):
    points = posed([*CORNERS, (0.3, 0, 0), (0.6, 1, 0)], seed)
    assert both_ways(points, [*CUBE_EDGES, (8, 9)])[:2] == (15, [3] * 10)
    assert both_ways(points, [*CUBE_EDGES, (0, 3), (1, 2)])[:2] == (16, [3] * 4 + [4] * 5)
    assert both_ways(points, [*CUBE_EDGES, (0, 7), (1, 6), (2, 5), (3, 4)])[:2] == (20, [4] * 8 + [8])


def test_repeats_overlaps_dots_and_unused_points_change_nothing():
    points = [*CORNERS, (0.25, 0, 0), (0.5, 0, 0), (9, 9, 9), (0, 0, 0), (1e-17, 0, 0)]
    edges = [*CUBE_EDGES, *CUBE_EDGES[:, ::-1], (8, 9), (0, 8), (3, 3), (0, 11), (0, 12)]
    assert outline(Frame.from_edges(points, edges)) == CUBE
    assert outline(Frame([*CORNERS[CUBE_EDGES], CORNERS[[4, 0]], [(0.25, 0, 0), (0.5, 0, 0)]])) == CUBE


def test_edges_that_double_back_keep_their_length():
    points = [*SQUARE, (0.5, 0, 0), (0.5, 1, 0), (0.5, 0.5, 0)]
    assert both_ways(points, [*RING, (4, 5), (4, 6)]) == (3, [3, 3], approx(5))


@pytest.mark.parametrize("seed", range(3))
def test_faces_share_their_sides(seed):
    assert outline(Frame(posed(CORNERS, seed)[CUBE_FACES]))[:2] == CUBE[:2]


def test_edges_that_meet_in_twos_are_one_rod():
    t = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    points = np.column_stack([np.cos(t), np.sin(t), np.sin(2 * t)])
    edges = np.column_stack([np.arange(5000), np.roll(np.arange(5000), -1)])
    assert Frame.from_edges(points, edges)._rods[0].closed
    assert outline(Frame.from_edges(points, [*edges, (0, 2500)]))[:2] == (3, [3, 3])


@pytest.mark.parametrize("seed", range(4))
def test_great_circles_cross(seed):
    x, y, z = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0] if seed else np.eye(3)
    turned = np.cos(seed) * y + np.sin(seed) * z, np.cos(seed) * z - np.sin(seed) * y
    assert outline(Frame([arc(x, y), arc(*turned)])) == (4, [4, 4], approx(4 * np.pi, rel=1e-13))
    assert outline(Frame([arc(x, y), arc(*turned), arc(x, z)])) == (12, [4] * 6, approx(6 * np.pi, rel=1e-13))


@pytest.mark.parametrize("angle", [0, 0.7, np.pi / 2, 1e-4])
@pytest.mark.parametrize("is_flat", [True, False])
def test_tangent_circles_share_one_node(angle, is_flat):
    out, along = np.cos(angle) * X + np.sin(angle) * Y, np.cos(angle) * Y - np.sin(angle) * X
    other = arc(X / 2, Y / 2, 1.5 * out) if is_flat else arc(along, Z, out + Z)
    frame = Frame([arc(X, Y), other])
    assert outline(frame)[:2] == (2, [4])
    assert frame._rods[0]._ends == approx(np.array([out, out]), abs=1e-7)


@pytest.mark.parametrize("depth", [1e-2, 1e-3, 1e-4, 2e-5])
def test_circles_that_cross_twice_close_together(depth):
    turned = np.cos(1) * X + np.sin(1) * Y, np.cos(1) * Y - np.sin(1) * X
    frame = Frame([arc(*turned), arc(*turned[::-1], (2 - depth) * X)])
    assert outline(frame) == (4, [4, 4], approx(4 * np.pi, rel=1e-12))


def test_curves_that_overlap_count_once():
    circle = arc(X, Y)
    frame = Frame([circle, arc(Y, X), arc(X, Y, interval=(-1, 2))])
    assert frame._rods == (circle,)
    halves = [arc(X, Y, interval=(0, 4)), arc(X, Y, interval=(3, 7)), arc(X, Z, interval=(0, np.pi))]
    assert outline(Frame(halves))[2] == approx(3 * np.pi, rel=1e-13)


def test_a_helix_with_its_axis():
    helix = Wire.from_formulas("cos(t), sin(t), t/10", interval=(0, 4 * np.pi), closed=False)
    low, high = helix([0, 4 * np.pi])
    frame = Frame([helix, [low, 0 * Z], [0 * Z, high * Z], [high * Z, high], [low, high]])
    assert outline(frame)[:2] == (7, [2, 2, 3, 3, 4])


def test_a_wire_that_crosses_itself():
    assert outline(Frame(Wire.from_formulas("cos(t + 1), sin(2*t + 2), cos(t + 1)^2")))[:2] == (2, [4])
    assert outline(Frame(SQUARE[[0, 2, 1, 3], :2])) == (2, [4], approx(2 + 2 * np.sqrt(2)))


def test_closed_wires_that_meet_nothing_stay_as_they_are():
    wires = (arc(X, Y, Z / 4), arc(X, Y, -Z / 4))
    frame = Frame._of_closed(wires)
    assert frame._rods == wires
    assert frame._nodes.tolist() == [[0, 0], [1, 1]]


def test_small_gaps_are_closed_and_a_wire_that_passes_stays():
    rng = np.random.default_rng(0)
    rods = CORNERS[CUBE_EDGES] + 1e-7 * rng.normal(size=(12, 2, 3))
    assert outline(Frame(rods)) == (*CUBE[:2], approx(12, abs=1e-5))
    frame = Frame([arc(X, Y), [(0.7071, 0.7071, 0), (-0.7071, -0.7071, 0)]], gap=1e-4)
    assert outline(frame) == (3, [3, 3], approx(2 * np.pi + 2, rel=1e-13))


def test_single_precision_widens_the_gap():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    points = np.float32([*CORNERS, (0.3, 0, 0), (0.7, 1, 0)] @ turn + 100)
    assert outline(Frame.from_edges(points, [*CUBE_EDGES, (8, 9)]))[:2] == (15, [3] * 10)


def test_a_cut_beside_a_corner_leaves_no_sliver():
    frame = Frame([Wire.from_points(SQUARE), [(3e-7, 0, 0), (1, 1 - 3e-7, 0)]])
    assert [len(rod._breaks) - 1 for rod in frame._rods] == [2, 2, 1]


def test_a_wide_gap_on_dense_polygons():
    t = np.linspace(0.01, np.pi - 0.01, 2000)
    meridians = [
        np.column_stack([np.sin(t) * np.cos(a), np.sin(t) * np.sin(a), np.cos(t)]) for a in (0, 2, 4)
    ]
    frame = Frame([Wire.from_points(points, closed=False) for points in meridians], gap=0.03)
    assert outline(frame)[:2] == (3, [3, 3])


def test_a_rod_on_no_loop_is_named_and_left_out():
    circle = arc(X, Y)
    with pytest.warns(
        InputWarning, match=r"a rod that lies on no loop: wire 1 from \(0, 1, 0\) to \(0, 3, 0\)$"
    ):
        assert Frame([circle, [Y, 3 * Y]])._rods == (circle,)
    points = [*CORNERS, *(CORNERS + 2), (0.5, 0, 0), (0.5, -1, 0)]
    with pytest.warns(InputWarning, match="2 rods that lie on no loop: edge 24 from .*, and edge 25 from"):
        frame = Frame.from_edges(points, [*CUBE_EDGES, *(CUBE_EDGES + 8), (7, 8), (16, 17)])
    assert outline(frame) == (24, [3] * 16, approx(24))


def test_a_rod_that_falls_short_is_told_its_gap():
    with pytest.warns(
        InputWarning, match=r"gap of 0.01 between \(0.5, 0.99, 0\) and \(0.5, 1, 0\), which --gap"
    ):
        Frame([SQUARE, [(0.5, 0, 0), (0.5, 0.99, 0)]])
    with pytest.raises(InputError, match=r"no loop.*gap of 0.02 between \(0, 0, 0\) and \(0, 0.02, 0\)"):
        Frame.from_edges([*SQUARE, (0, 0.02, 0)], [(0, 1), (1, 2), (2, 3), (3, 4)])


def test_a_near_miss_is_named_unless_the_gap_is_given():
    wires = [arc(X, Y), arc(1.0002 * X, Z)]
    with pytest.warns(InputWarning, match=r"wire 0 misses wire 1 by only 0.0002 at \(-?1, 0, 0\)"):
        assert len(Frame(wires)._rods) == 2
    assert len(Frame(wires, gap=1e-5)._rods) == 2
    assert len(Frame(wires, gap=1e-3)._rods) == 4


def test_rods_that_leave_a_node_close_together_are_no_near_miss():
    t = np.linspace(0, 1, 500)[:, None]
    bows = [Wire.from_points(t * X + 0.05 * t * (1 - t) * way, closed=False) for way in (Y, Z, -Y)]
    assert outline(Frame(bows))[:2] == (3, [3, 3])


def test_an_array_that_may_be_an_open_rod_gets_a_warning():
    bow = np.array([(0, 0, 0), (0.5, 0.5, 1), (1, 1, 0)])
    with pytest.warns(InputWarning, match=r"wire 1 starts and ends on other wires.*closed=False"):
        Frame([Wire.from_points(SQUARE), bow])
    assert len(Frame([Wire.from_points(SQUARE), bow[[0, 1, 2, 0]]])._rods) == 4
    assert len(Frame([Wire.from_points(SQUARE), Wire.from_points(bow, closed=False)])._rods) == 3


def test_the_most_rods():
    angles = np.linspace(0, 2 * np.pi, MOST_RODS + 1, endpoint=False)
    rods = [Wire.from_points([-Z, (np.cos(a), np.sin(a), 0), Z], closed=False) for a in angles]
    assert outline(Frame(rods[:250], gap=1e-6))[:2] == (250, [250, 250])
    triangles = [SQUARE[:3] + i * Z for i in range(MOST_RODS + 1)]
    with pytest.raises(InputError, match=f"at most {MOST_RODS:,} rods"):
        Frame(list(map(Wire.from_points, triangles)), gap=1e-6)


@pytest.mark.parametrize(
    ("points", "edges", "cause"),
    [
        (CORNERS, CUBE_EDGES + 1, r"not two indices from 0 to 7; count the points from 0"),
        (CORNERS, [(0, 1), (1, -1)], r"edge 1 is \(1, -1\)"),
        (CORNERS, [(0, 1.5)], r"edge 0 is \(0, 1.5\)"),
        (CORNERS, CUBE_FACES, r"shape \(m, 2\)"),
        (CORNERS, [], r"shape \(m, 2\)"),
        (CORNERS, [(0, 0)], "has the length 0"),
        (CORNERS, [(0, 1), (1, 3), (1, 5)], "no loop"),
        (CORNERS.T, CUBE_EDGES, "2 or 3 coordinates, not 8"),
        (CORNERS[0], CUBE_EDGES, r"shape \(n, 3\)"),
        (CORNERS * np.nan, CUBE_EDGES, "must be finite"),
    ],
)
def test_bad_edges(points, edges, cause):
    with pytest.raises(InputError, match=cause):
        Frame.from_edges(points, edges)


def test_bad_wires():
    with pytest.raises(InputError, match="2 or 3 coordinates, not 4"):
        Frame(np.eye(4))
    with pytest.raises(InputError, match="no wire"):
        Frame([])
    with pytest.raises(InputError, match=r"gap may be at most 0\.1 "):
        Frame(SQUARE, gap=0.5)


def test_a_frame_among_wires_makes_them_one():
    cube = Frame.from_edges(CORNERS, CUBE_EDGES)
    assert gather_boundary(cube) is cube
    assert gather_boundary([cube]) is cube
    assert outline(gather_boundary([cube, SQUARE + 2 * Z])) == (13, [2] + [3] * 8, approx(16))
    assert len(gather_boundary([SQUARE, SQUARE + Z])) == 2
    with pytest.raises(InputError, match="Frame comes from solve"):
        gather_wires(cube)
