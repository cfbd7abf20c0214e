"""A film of flat triangles, with the place of each boundary vertex on its wire."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.flat import corner_angles, total_area, trace_boundary
from .._kernels.ordering import merge_tree
from .._kernels.remesh import remesh
from .._kernels.sheet import Sheet
from .._kernels.triangulation import find_neighbours
from .._lazy import lazy
from .problem import Problem

INNER, SLIDING = -1, -2  # entries of `FlatMesh.wire` that are no wire; the kernels use the same
THIN_SHARE = 0.025  # of the triangles that may have an angle below about 20 degrees
LARGE = 10_000  # vertices of a mesh on which a round is too dear to spend on details
WIDTH_SHARE = 0.3  # the largest edge over the root of the area, which binds on a long, winding wire
CORNER_REACH = 0.008  # edge length times bend at a reflex corner, over the root of the area


class Rim(NamedTuple):
    """The boundary edges, loop after loop, in the direction of the wires."""

    ends: Indices  # (k, 2) vertices
    sides: Indices  # 3 * triangle + the slot opposite
    reversed: Indices  # 1 where the edge runs against its triangle
    starts: Indices  # of each loop, and k
    wire: Indices  # or SLIDING
    parameters: Floats  # (k, 2)


@dataclass(frozen=True)
class FlatMesh:
    points: Floats
    elements: Indices
    wire: Indices  # for each vertex: the index of its wire, INNER or SLIDING
    parameter: Floats
    following: Indices  # the next vertex along the boundary; -1 inside
    caps: Floats  # the size of edge that is asked for at each vertex

    @lazy
    def neighbours(self) -> Indices:
        return find_neighbours(self.elements, len(self.points))

    @lazy
    def tree(self) -> tuple[Indices, Indices, Indices]:
        return merge_tree(self.elements, len(self.points))

    @lazy
    def rim(self) -> Rim:
        traced = trace_boundary(self.elements, self.neighbours, self.following, self.wire, self.parameter)
        wires = self.wire[traced[0]]
        return Rim(*traced, np.minimum(wires[:, 0], wires[:, 1]), self.parameter[traced[0]])

    @property
    def area(self) -> float:
        return total_area(self.points, self.elements)

    @property
    def euler_characteristic(self) -> int:
        return len(self.points) - (len(self.elements) + int(np.count_nonzero(self.following >= 0))) // 2

    def angle_sums(self) -> Floats:
        angles = corner_angles(self.points, self.elements)
        return np.asarray(np.bincount(self.elements.ravel(), angles.ravel()), float)

    def arrays(self) -> tuple[Floats, Indices, Indices, Floats, Indices, Floats]:
        return self.points, self.elements, self.wire, self.parameter, self.following, self.caps

    def moved(self, points: Floats, caps: Floats | None = None) -> FlatMesh:
        """The same triangles on other points. What is known of the connectivity carries over."""
        mesh = FlatMesh(points, *self.arrays()[1:5], self.caps if caps is None else caps)
        vars(mesh).update({name: value for name, value in vars(self).items() if name not in vars(mesh)})
        return mesh

    def node_count(self, order: int) -> int:
        faces, edges = len(self.elements), (3 * len(self.elements) + len(self.rim.sides)) // 2
        return len(self.points) + edges * (order - 1) + faces * (order - 1) * (order - 2) // 2


class Loops(NamedTuple):
    """Closed polygons on the wires: the boundary of a mesh that is yet to be made."""

    points: Floats
    wire: Indices
    parameter: Floats
    following: Indices

    def filled(self, elements: Indices) -> FlatMesh:
        elements = np.ascontiguousarray(elements, np.int32)
        return FlatMesh(self.points, elements, *self[1:], np.full(len(self.points), np.inf))


def loops_at(problem: Problem, parameters: Sequence[Floats], path: Floats | None = None) -> Loops:
    """The polygons with these parameters on each wire. An open wire is closed by the points `path`."""
    counts = [len(t) for t in parameters]
    wire, parameter = np.repeat(np.arange(len(counts), dtype=np.int32), counts), np.concatenate(parameters)
    points = problem.outline.points(wire, parameter)
    if path is not None:
        counts[-1] += len(path)
        points, parameter = np.concatenate([points, path]), np.append(parameter, np.zeros(len(path)))
        wire = np.append(wire, np.full(len(path), SLIDING, np.int32))
    following, ends = np.arange(1, len(wire) + 1, dtype=np.int32), np.cumsum(counts)
    following[ends - 1] -= counts
    return Loops(points, wire, parameter, following)


class Remeshed(NamedTuple):
    mesh: FlatMesh
    skipped: int  # stops on the wires that are not vertices yet
    neck: Indices | None  # three vertices round a neck that has pinched


def remeshed(problem: Problem, mesh: FlatMesh, most: int, finest: float = 1.0, sweeps: int = 3) -> Remeshed:
    """Well-shaped triangles of the sizes asked for, on at most about `most` vertices."""
    sheet = Sheet(problem.outline, *mesh.arrays())
    width = math.sqrt(mesh.area)
    largest = min(problem.largest, max(WIDTH_SHARE * width, 4 * problem.smallest))
    skipped, neck = remesh(sheet, largest, problem.smallest, finest, CORNER_REACH * width, most, sweeps)
    mesh = FlatMesh(*sheet.arrays())
    if neck is None:
        return Remeshed(mesh, skipped, None)
    nearest = [np.abs(mesh.points - point).max(1).argmin() for point in neck]
    return Remeshed(mesh, skipped, np.array(nearest, np.int32))


def labelled(count: int, first: np.ndarray, second: np.ndarray) -> Indices:
    """A label for each of `count` items, shared by those that the links first[i], second[i] connect."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = coo_array((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(links, directed=False)[1].astype(np.int32)


def components(neighbours: Indices) -> Indices:
    """A label for each triangle, shared by those that are connected through `neighbours`."""
    triangle, side = np.nonzero(neighbours >= 0)
    return labelled(len(neighbours), triangle, neighbours[triangle, side])


def wire_groups(mesh: FlatMesh, labels: Indices | None = None) -> list[list[int]]:
    """The wires of each connected part that has any, in order of their first wire."""
    first = mesh.rim.starts[:-1]
    if len(first) == 1:
        return [[0]]
    labels = components(mesh.neighbours) if labels is None else labels
    groups: dict[int, list[int]] = {}
    for wire, label in sorted(zip(mesh.rim.wire[first], labels[mesh.rim.sides[first] // 3], strict=True)):
        groups.setdefault(label, []).append(int(wire))
    return list(groups.values())
