"""A stored frame's rods must meet at its nodes, lie on loops, and lead back to what the user gave."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._arrays import Indices
from .._checks import MAX_POINTS
from .._frame import MOST_RODS, Frame
from .._frame.edges import GivenPoints
from .._frame.wires import GivenWires
from .._network import Stretch, bridges
from .._wire import Wire
from .._wire.fitting import MAX_GAP
from .members import SLACK, array, indices, reals, require, whole_number


def check_frame(frame: Frame, boundaries: Sequence[Indices]) -> None:
    """The rods, and the film's path along each, were checked by themselves."""
    rods = frame._rods
    require(len(rods) <= MOST_RODS, "wires", "has too many rods for a frame")
    require(rods[0].dim <= 3, "wires", "has too many dimensions for a frame")
    nodes = array(frame._nodes, "frame/nodes", np.int32, (len(rods), 2))
    _check_graph(nodes, np.array([rod.closed for rod in rods]))
    _check_ends(rods, nodes, boundaries)
    counts = np.array([0 if rod._source is None else rod._source.given for rod in rods])
    if isinstance(frame._given, GivenWires):
        _check_wires(frame._given, counts)
    else:
        _check_points(frame._given, counts)


def _check_graph(nodes: Indices, closed: np.ndarray) -> None:
    numbers, degrees = np.unique(nodes, return_counts=True)
    require((numbers == np.arange(len(numbers))).all(), "frame/nodes", "does not count the nodes from 0")
    is_alone = (nodes[:, 0] == nodes[:, 1]) & (degrees[nodes[:, 0]] == 2)
    require(is_alone[closed].all(), "frame/nodes", "joins a closed rod to another")
    stretches = [Stretch(rod, 0, 0, tail, head) for rod, (tail, head) in enumerate(nodes.tolist())]
    require(not bridges(stretches), "frame/nodes", "leaves a rod on no loop")


def _check_ends(rods: Sequence[Wire], nodes: Indices, boundaries: Sequence[Indices]) -> None:
    first = np.unique(nodes, return_index=True)[1][nodes.ravel()]
    ends = np.concatenate([rod._ends for rod in rods])
    slack = max(MAX_GAP * rod._size + SLACK * rod._rounding for rod in rods)
    require(np.abs(ends - ends[first]).max() <= slack, "frame/nodes", "joins rods that do not meet")
    tips = np.concatenate(
        [path[[0, 0 if rod.closed else -1]] for rod, path in zip(rods, boundaries, strict=True)]
    )
    require((tips == tips[first]).all(), "boundaries", "has paths that part at a node")


def _check_wires(given: GivenWires, counts: np.ndarray) -> None:
    known = array(given.counts, "frame/counts", np.int32, (None,))
    require(
        ((known >= 0) & (known <= MAX_POINTS)).all(), "frame/counts", "holds an impossible number of points"
    )
    owners = indices(given.owners, "frame/owners", (len(counts),), len(known))
    require((known[owners] == counts).all(), "frame/counts", "does not agree with the rods")


def _check_points(given: GivenPoints, counts: np.ndarray) -> None:
    require(counts.all(), "wires", "has a rod that was not made from points")
    points = whole_number(given.given, "frame/given", 2, MAX_POINTS)
    indices(given.between, "frame/between", (counts.sum(), 2), points)
    reals(given.fractions, "frame/fractions", (counts.sum(),), 0, 1)
