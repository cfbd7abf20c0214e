"""Checks everything that the kernels take for granted in a mesh. Tests and checkpoints go through it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._kernels.sheet import INNER
from ..._wire import Wire
from .connectivity import fan_counts
from .mesh import FlatMesh


class InvalidMesh(ValueError):
    """The arrays of a mesh contradict each other."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise InvalidMesh(f"the solver's mesh {fault}")


def validate(mesh: FlatMesh, wires: Sequence[Wire]) -> None:
    """Raise InvalidMesh unless this is a manifold whose labelled boundary follows each wire once."""
    _check_arrays(mesh)
    _check_manifold(mesh)
    _check_boundary(mesh)
    _check_arcs(mesh, wires)


def _check_arrays(mesh: FlatMesh) -> None:
    require(mesh.points.ndim == mesh.elements.ndim == 2, "has arrays of the wrong shape")
    count, faces = len(mesh.points), len(mesh.elements)
    shapes = [mesh.points.shape, (faces, 3), (count,), (count,), (count,), (count,)]
    kinds = [np.float64, np.int32, np.int32, np.float64, np.int32, np.float64]
    arrays: list[np.ndarray] = [*mesh.arrays()]
    for array, shape, kind in zip(arrays, shapes, kinds, strict=True):
        require(array.shape == shape, "has arrays of the wrong shape")
        require(array.dtype == kind and array.flags.c_contiguous, "has arrays of the wrong type")
    require(faces, "has no triangles")
    require(np.isfinite(mesh.points).all() and np.isfinite(mesh.parameter).all(), "is not finite")
    require((mesh.sizes > 0).all(), "asks for edges of no length")
    require(mesh.elements.min() >= 0 and mesh.elements.max() < count, "refers to vertices that it lacks")
    require(mesh.following.min() >= -1 and mesh.following.max() < count, "refers to vertices that it lacks")


def _check_manifold(mesh: FlatMesh) -> None:
    elements = mesh.elements
    require((elements != np.roll(elements, 1, axis=1)).all(), "has a triangle with a repeated vertex")
    neighbours = mesh.neighbours
    require(neighbours.min() >= -1, "has more than two triangles on an edge")
    twice = (neighbours == np.roll(neighbours, 1, axis=1)) & (neighbours >= 0)
    require(not twice.any(), "has a triangle twice")
    fans = fan_counts(elements, neighbours)
    require(len(fans) == len(mesh.points) and fans.min() > 0, "has a vertex in no triangle")
    require(fans.max() == 1, "has separate fans of triangles at a vertex")


def _check_boundary(mesh: FlatMesh) -> None:
    """`following` must walk along exactly the sides that have no neighbour."""
    require(np.array_equal(mesh.label == INNER, mesh.following < 0), "has a label off its boundary")
    tails = np.flatnonzero(mesh.following >= 0)
    heads = mesh.following[tails]
    require(np.array_equal(np.sort(heads), tails), "has a boundary that does not close")
    triangle, side = np.nonzero(mesh.neighbours < 0)
    open_sides = np.column_stack([mesh.elements[triangle, (side + k) % 3] for k in (1, 2)])
    walked, found = (
        np.sort(np.sort(pairs, axis=1) @ np.array([len(mesh.points), 1], np.int64))
        for pairs in (np.column_stack([tails, heads]), open_sides)
    )
    require(np.array_equal(walked, found), "has a boundary that is not the edge of its triangles")


def _check_arcs(mesh: FlatMesh, wires: Sequence[Wire]) -> None:
    rim = mesh.rim
    arcs = [arc for arc in rim.arcs if arc.label >= 0]
    require(sorted(arc.label for arc in arcs) == list(range(len(wires))), "does not follow each wire once")
    for arc in arcs:
        wire = wires[arc.label]
        start, end = wire.interval
        t = rim.parameters[arc.edges, 0]
        require(arc.closed == wire.closed, "takes an open wire for a closed one, or the reverse")
        if not wire.closed:
            t = np.append(t, rim.parameters[arc.edges.stop - 1, 1])
            require(t[0] == start and t[-1] == end, "does not reach the ends of an open wire")
            require(rim.label[rim.previous[arc.edges.start]] < 0, "has two wires that meet")
        require(start <= t[0] and t[-1] <= end, "has parameters beyond its wire")
        require((np.diff(t) >= 0).all(), "runs back along a wire")
