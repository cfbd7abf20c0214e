"""The steps of the search, each against what it must keep or a plain version of it."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from knots import BORROMEAN, EIGHT, HEPTAGON, TREFOIL, frame, posed

from minsurf import Wire
from minsurf._invariants import self_crossing
from minsurf._kernels.chain import Chain
from minsurf._kernels.clearance import Clearance
from minsurf._kernels.plateau import pull_apart, unlawful_vertices
from minsurf._kernels.smoothing import smooth
from minsurf._topology import Candidate
from minsurf._topology.lattice import Lattice
from minsurf._topology.relaxation import relax, settled
from minsurf._topology.rods import Rods
from minsurf._topology.rules import Rules, loop_labels
from minsurf._topology.skeleton import Skeleton

TETRAHEDRON = [(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)]
CUBE = list(product((0, 1), repeat=3))


def boundary(edges, labels, oriented):
    total = Counter()
    for (a, b), label in zip(edges.tolist(), labels.tolist(), strict=True):
        if oriented:
            total[min(a, b), max(a, b)] += label if a < b else -label
        else:
            total[min(a, b), max(a, b)] ^= label
    return {edge: label for edge, label in total.items() if label}


def spans(chain, rules):
    _, faces, labels = chain.arrays()
    sides = faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    wanted = boundary(rules.skeleton.segments, rules.boundary, rules.oriented)
    return boundary(sides, np.repeat(labels, 3), rules.oriented) == wanted


def annealed(rules, seed=0):
    random = np.random.default_rng(seed)
    return Lattice.around(rules.skeleton, random).least_film(rules, random)


def junction_points(film):
    """The vertices off the frame at which four edges of three triangles meet."""
    edges = Counter(edge for face in np.sort(film.faces).tolist() for edge in combinations(face, 2))
    ends = Counter(v for edge, count in edges.items() if count == 3 for v in edge)
    return [v for v, count in ends.items() if count == 4 and v >= len(film.skeleton.points)]


@pytest.mark.parametrize("directions", [None, (1, 1, 1), (1, -1, 1)])
def test_annealing_and_surgery_keep_the_boundary(directions):
    skeleton = Skeleton.of(Rods.of(BORROMEAN))
    rules = Rules.two_sided(skeleton, directions) if directions else Rules.smooth(skeleton)
    chain = annealed(rules)
    on_lattice = chain.area
    assert spans(chain, rules)
    assert relax(chain, skeleton)
    assert spans(chain, rules)
    assert 1.05 < on_lattice / chain.area < 1.4
    film = Candidate.of(chain, rules)
    assert self_crossing(film.points, film.faces) is None
    assert directions is None or film.directions == directions


@pytest.mark.parametrize(
    ("corners", "area", "sheets", "points"), [(TETRAHEDRON, 3 * 2**0.5 / 4, 6, 1), (CUBE, 4.23956311, 13, 4)]
)
def test_frames_get_their_junctions(corners, area, sheets, points):
    rules = Rules.dipped(Skeleton.of(Rods.of(*frame(posed(np.array(corners), 1)))))
    film = settled(annealed(rules), rules)
    assert film.area == pytest.approx(area, rel=5e-4)
    assert len(set(film.labels.tolist())) == sheets
    assert len(junction_points(film)) == points
    assert self_crossing(film.points, film.faces) is None


def test_the_cone_in_a_cube_is_opened():
    wires, nodes = frame(CUBE)
    points = np.vstack([CUBE, [0.5, 0.5, 0.5]])
    faces = np.column_stack([nodes, np.full(len(wires), 8, np.int32)])
    chain = Chain(points, 8, faces, loop_labels(nodes), False, True)
    assert unlawful_vertices(chain) == [8]
    assert pull_apart(chain) == 1
    for _ in range(100):
        smooth(chain, 10)
    assert chain.area < 3 * 2**0.5 + 1e-3
    assert len(chain.arrays()[0]) == 10


def test_a_frame_of_many_rods_has_a_label_for_every_loop():
    wires, nodes = frame(list(product(range(5), range(5), range(4))))
    assert len(wires) == 235
    rules = Rules.dipped(Skeleton.of(Rods.of(wires, nodes)))
    labels = loop_labels(nodes)
    assert len(set(labels.tolist()) - {0}) == len(wires)
    assert not any(np.bitwise_xor.reduce(labels[(nodes == node).any(1)]) for node in range(100))
    assert spans(annealed(rules), rules)


def test_a_rod_on_no_loop_has_no_label():
    labels = loop_labels(np.array([(0, 1), (1, 2), (2, 0), (2, 3), (3, 3)], np.int32))
    assert labels[0] == labels[1] == labels[2] != labels[4]
    assert (labels != 0).tolist() == [True, True, True, False, True]


def test_crossed_sheets_are_joined_the_other_way():
    """The least two-sided film on this knot has handles that most lattices miss."""
    rules = Rules.two_sided(Skeleton.of(Rods.of([EIGHT])), (1,))
    crossed = 0
    for seed in range(3):
        chain = annealed(rules, seed)
        relax(chain, rules.skeleton)
        crossed += self_crossing(*chain.arrays()[:2]) is not None
        film = settled(chain, rules)
        assert (film.euler_characteristic, film.orientable) == (-5, True)
        assert self_crossing(film.points, film.faces) is None
    assert crossed


def test_clearance_agrees_with_all_pairs():
    points = TREFOIL(np.linspace(0, 2 * np.pi, 601))
    ends = np.stack([points[:-1], points[1:]], axis=1)
    walked = np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))
    along = np.abs(walked[:, None] - walked)
    across = np.linalg.norm(points[1:, None] - points[1:], axis=2)
    plain = np.where(np.minimum(along, walked[-1] - along) > 3 * across, across, 2).min(1)
    first = np.array([0, 600], np.int32)
    gaps, _ = Clearance(ends, first, np.zeros((1, 2), np.int32), np.zeros((1, 1))).gaps(2, 3, 0, 0)
    assert gaps.min() == pytest.approx(plain.min(), rel=1e-3)
    assert gaps == pytest.approx(plain, abs=0.06)


def uneven(t):
    return TREFOIL(t) + np.column_stack([0.3 * np.cos(t + 1), 0.2 * np.sin(4 * t), 0.1 * np.cos(2 * t)])


@pytest.mark.parametrize("seed", range(3))
def test_the_skeleton_is_the_same_in_any_pose(seed):
    curve = Wire.from_function(lambda t: 7 * posed(uneven(seed + 1 - t), seed))
    polygon = Wire.from_points(posed(np.roll(HEPTAGON[::-1], seed, 0), seed) / 3)
    for given, moved in (Wire.from_function(uneven), curve), (Wire.from_points(HEPTAGON), polygon):
        first, second = (Skeleton.of(Rods.of([wire])) for wire in (given, moved))
        assert np.array_equal(first.points, second.points)
        assert np.array_equal(first.spacing, second.spacing)
        assert np.array_equal(np.sort(first.segments), np.sort(second.segments))
