"""The nodes that slide on supports, and the way back onto those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.guides import Guides, hold_at_edge
from ..._kernels.nodes import complement
from ..._kernels.sheet import SLIDING
from ..._lazy import lazy
from ..._support import Support, onto_all
from .mesh import Rim
from .problem import Problem

ALONG_EDGE = 1e-6  # a corner whose direction leaves a plate at less than this sine follows the plate's edge
GRAZING = 1e-4  # a film no deeper than this behind a support only touches it
SUNK = 0.01  # and one deeper than this is given up


class ContactLine(NamedTuple):
    support: Support
    edges: slice  # of the rim
    closed: bool
    nodes: Indices  # in order, without the ends of an open line


class Corner(NamedTuple):
    """Where the film's edge goes on from one support to the next."""

    supports: tuple[Support, Support]
    node: int


class Contacts(Guides):
    """For a rim whose edges have the nodes `rim_nodes` (k, order + 1). Empty where there is no support.

    The kernel guides the nodes of the lines, and its hooks those at the corners.
    """

    def __init__(self, supports: Sequence[Support], rim: Rim, rim_nodes: Indices) -> None:
        self._rim_nodes = rim_nodes
        self._arcs: list[tuple[Support, slice, bool]] = []
        self.corners: list[Corner] = []
        for label, edges, closed in rim.arcs if supports else ():
            if label >= 0:
                continue
            support = supports[SLIDING - label]
            self._arcs.append((support, edges, closed))
            if len(supports) > 1 and not closed and (before := rim.label[rim.previous[edges.start]]) < 0:
                self.corners.append(
                    Corner((supports[SLIDING - before], support), int(rim_nodes[edges.start, 0]))
                )
        lines = [(support._surface, edges, closed) for support, edges, closed in self._arcs]
        super().__init__(lines, rim_nodes, bool(self.corners))

    @lazy
    def lines(self) -> list[ContactLine]:
        return [
            ContactLine(support, edges, closed, self._rim_nodes[edges, :-1].ravel()[0 if closed else 1 :])
            for support, edges, closed in self._arcs
        ]

    def place(self, nodes: Floats) -> None:
        for supports, node in self.corners:
            nodes[node] = onto_all(supports, nodes[node])

    def steer(
        self, nodes: Floats, gradient: Floats, starts: Indices, directions: Floats, band: Floats
    ) -> None:
        for supports, node in self.corners:
            rows = slice(starts[node], starts[node + 1])
            if rows.stop > rows.start:
                _along_corner(supports, nodes[node], gradient[node], directions[rows], band[rows])


def _along_corner(
    supports: Sequence[Support], point: Floats, gradient: Floats, directions: Floats, band: Floats
) -> None:
    """Point a node along the line where its supports meet: set its rows of `directions` and `band`."""
    normals = np.concatenate([support._normals(point[None]) for support in supports])
    along = directions[:] = complement(normals[:1], normals[1:])[0]
    reactions = np.linalg.lstsq(normals.T, gradient, rcond=None)[0]
    curvature = sum(r * s._curvature(point[None])[0] for r, s in zip(reactions, supports, strict=True))
    for i, stiffness in enumerate(-along @ curvature @ along.T):
        band[i, : len(along) - i] = stiffness[i:]
    for support in supports:
        hold_at_edge(support._surface, point, gradient, ALONG_EDGE, directions[0], band[0])


def depth(problem: Problem, points: Floats) -> tuple[float, Floats]:
    """How far the points reach behind any support, and the deepest of them."""
    most, deepest = 0.0, 0
    for support, side in zip(problem.supports, problem.given.sides, strict=True):
        behind, point = support._surface.deepest(np.ascontiguousarray(points), side)
        if behind > most:
            most, deepest = behind, point
    return most, points[deepest]
