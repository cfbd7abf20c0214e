"""The kernels that place wires among one another, against plain NumPy and exact answers."""

import numpy as np
import pytest

from minsurf import InputError, Wire
from minsurf._network import Arcs, boxes
from minsurf._topology import unit_ball


def tangle(seed):
    random = np.random.default_rng(seed)
    return Arcs([Wire.from_points(random.random((count, 3)), closed=False) for count in (2, 9, 14)])


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_finds_every_two_boxes_within_reach(seed):
    arcs = tangle(seed)
    is_near = (arcs.tips.min(1)[:, None] <= arcs.tips.max(1) + 0.02).all(2)
    expected = np.argwhere(np.triu(is_near & is_near.T, 1))
    assert sorted(boxes.Boxes(arcs).pairs(0.02, 0).tolist()) == expected.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_finds_every_arc_within_reach_of_a_point(seed):
    arcs = tangle(seed)
    points = np.random.default_rng(seed).uniform(-0.5, 0.5, (200, 3))
    arms, chords = points[:, None] - arcs.tips[:, 0], arcs.tips[:, 1] - arcs.tips[:, 0]
    fractions = np.clip((arms * chords).sum(2) / (chords**2).sum(1), 0, 1)
    distances = np.linalg.norm(arms - fractions[:, :, None] * chords, axis=2)
    hits = boxes.Boxes(arcs).hits(points, 0.2)
    assert len(hits.arc) == np.count_nonzero(distances <= 0.2) > 0
    assert hits.fractions == pytest.approx(fractions[hits.point, hits.arc])
    assert hits.distances == pytest.approx(distances[hits.point, hits.arc])


def test_too_many_near_pieces_are_refused(monkeypatch):
    monkeypatch.setattr(boxes, "MOST_PAIRS", 10)
    tree = boxes.Boxes(tangle(0))
    with pytest.raises(InputError, match="in over 10 places"):
        tree.pairs(1, 0)
    with pytest.raises(InputError, match="in over 10 places"):
        tree.hits(np.zeros((1, 3)), 2)


def test_the_unit_ball_is_round_the_centroid_by_length():
    circle = Wire.from_function(lambda t: (5 + np.cos(t - 1), np.sin(t - 1), 0 * t))
    rod = Wire.from_points([(1, 0, 0.5), (1, 0, -1)], closed=False)
    centre, reach, farthest = unit_ball([circle, rod])
    assert centre == pytest.approx(np.average([(5, 0, 0), (1, 0, -0.25)], 0, [2 * np.pi, 1.5]))
    assert reach == pytest.approx(np.linalg.norm(centre - (1, 0, -1)))
    assert farthest == pytest.approx([1, 2 * np.pi])
