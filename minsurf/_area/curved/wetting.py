"""What the kernel of this name needs to know of the parts of the supports that a fluid wets."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from ..._arrays import Floats, Indices
from ..._errors import InputError
from ..._kernels.nodes import MAX_ORDER
from ..._kernels.sheet import SLIDING
from ..._kernels.wetting import WettedPart
from ..._support import Cylinder, Plane, onto_both
from ..._wire.series import norms
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..model.seams import FilmCorner, Seam, wetted
from .reference import Reference, reference

REACHES = np.geomspace(0.02, 30, 60)  # of the boundary's radius: how far from its middle the apex may lie


def wetted_parts(
    problem: Problem, mesh: FlatMesh, table: Reference, rim_nodes: Indices, rim_local: Indices
) -> list[WettedPart]:
    """One for each support, for a mesh whose faces point out of the fluid."""
    parts = []
    for j, (support, side) in enumerate(zip(problem.supports, problem.given.sides, strict=True)):
        is_straight = isinstance(support, Plane | Cylinder)  # then order 2 is exact along the paths
        across = reference(2 if is_straight else min(table.order + 2, MAX_ORDER))
        part = WettedPart(
            support._surface,
            side,
            math.radians(support._angle),
            SLIDING - j,
            mesh.rim,
            rim_nodes,
            rim_local,
            len(mesh.elements),
            table.side,
            across.side,
            support._axis if isinstance(support, Cylinder) else None,
            None if is_straight else partial(_apex, problem, j),
        )
        parts.append(part)
    return parts


def _apex(problem: Problem, j: int, boundary: Floats) -> Floats:
    """Where the part of support j meets the line through its boundary's middle, along its mean normal."""
    support, middle = problem.supports[j], boundary.mean((0, 1))
    arms = boundary - middle
    facing = np.cross(arms[:, :-1], arms[:, 1:]).sum((0, 1))
    radius = norms(arms).max()
    offsets = radius * np.concatenate([-REACHES[::-1], [0], REACHES])
    line = middle + offsets[:, None] * facing / (np.linalg.norm(facing) + 1e-300)
    heights = problem.given.sides[j] * support._distance(line)
    leaving = np.flatnonzero((heights[:-1] > 0) & ~(heights[1:] > 0))
    if not len(leaving):
        raise InputError(
            f"the fluid wraps round support {j}, or fills it; on an Implicit, the wetted part must be "
            "one that can be drawn together to a point"
        )
    return support._project(line[[leaving[np.abs(offsets[leaving]).argmin()]]])[0]


class Seams:
    """Those that bound the wetted `parts`."""

    def __init__(self, problem: Problem, mesh: FlatMesh, table: Reference, parts: list[WettedPart]) -> None:
        self.supports = problem.supports
        self.seams = _wetted_seams(problem, mesh)
        self.fractions = table.fractions
        self.parts = parts

    def lay(self, nodes: Floats) -> None:
        """Give each part its pieces of the seams, as they are for these nodes of the film."""
        pieces = [[np.zeros((0, len(self.fractions), 3))] for _ in self.parts]
        for seam in self.seams:
            first, second = seam.supports
            pieces[first].append(own := self._pieces(seam, nodes))
            pieces[second].append(own[:, ::-1])
        for part, found in zip(self.parts, pieces, strict=True):
            part.lay_seams(np.ascontiguousarray(np.concatenate(found)))

    def _pieces(self, seam: Seam, nodes: Floats) -> Floats:
        """A seam as polynomial pieces (k, p + 1, 3), from and to the film's corners where they are now."""
        points = seam.points.copy()
        for end, node in zip((0, -1), seam.corners, strict=True):
            points[end] = points[end] if node is None else nodes[node]
        chords = points[:-1, None] + self.fractions[:, None] * np.diff(points, axis=0)[:, None]
        first, second = (self.supports[j] for j in seam.supports)
        return onto_both(first, second, chords.reshape(-1, 3)).reshape(chords.shape)


def _wetted_seams(problem: Problem, mesh: FlatMesh) -> list[Seam]:
    rim = mesh.rim
    a, b, c = mesh.points[mesh.elements.T]
    normals, centres = np.cross(b - a, c - a), (a + b + c) / 3
    before = rim.label[rim.previous]
    corners = [
        FilmCorner(
            frozenset((SLIDING - int(rim.label[e]), SLIDING - int(before[e]))),
            int(rim.ends[e, 0]),
            normals[(mesh.elements == rim.ends[e, 0]).any(1)].sum(0),
        )
        for e in np.flatnonzero(rim.label != before)
    ]
    found: list[Seam] = []
    for seam in problem.seams:
        middle = seam.points[len(seam.points) // 2 - 1 :][:2].mean(0)
        nearest = norms(centres - middle).argmin()
        found += wetted(seam, corners, mesh.points, bool((centres[nearest] - middle) @ normals[nearest] > 0))
    return found
