"""Takes a film's flat triangles out to its curved wires, which a thin rod would otherwise leave behind."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from .._arrays import Floats, Indices
from .._wire.crossings import distance_to_segment
from .axes import SAG, Axis, simplified

REACH = 0.5  # of the radius: an edge this near its rod's axis is well within the rod
ON_AXIS = 3 * SAG  # of the radius. Sampling and simplifying each take the axis one SAG from its wire
PAIRS_AT_ONCE = 100_000  # of a vertex and a segment, which bounds the memory


def reached(
    vertices: Floats, faces: Indices, rim: Indices, axes: list[Axis], radius: float
) -> tuple[Floats, Indices, np.ndarray]:
    """The mesh with a fan for each face whose side strays from a rod, and the face that each comes from.

    `rim` has the vertices that may lie on the `axes`.
    """
    points = [vertices]
    count = len(vertices)
    detours = {}
    for axis, closed in axes:
        for tail, head, between in _stretches(vertices, rim, axis, closed, ON_AXIS * radius):
            added = simplified(np.vstack([vertices[tail], between, vertices[head]]), REACH * radius)[1:-1]
            if len(added):
                detours[tail, head] = [tail, *range(count, count + len(added)), head]
                detours[head, tail] = detours[tail, head][::-1]
                points.append(added)
                count += len(added)
    is_near = np.isin(faces, list(detours)).sum(axis=1) >= 2
    fans = [(*part, row) for row in np.flatnonzero(is_near) for part in _fan(faces[row].tolist(), detours)]
    rows = np.array(fans, np.int32).reshape(-1, 4)
    parents = np.append(np.flatnonzero(~is_near), rows[:, 3])
    return np.vstack(points), np.vstack([faces[~is_near], rows[:, :3]]), parents


def _stretches(
    vertices: Floats, rim: Indices, axis: Floats, closed: bool, tolerance: float
) -> Iterator[tuple[int, int, Floats]]:
    """Each two vertices that follow one another on the axis, with its points between them, if any."""
    if len(axis) == 2:
        return
    segments, gaps = _nearest_segments(vertices[rim], axis)
    chosen = rim[gaps <= tolerance]
    segments = segments[gaps <= tolerance]
    order = np.lexsort((np.linalg.norm(vertices[chosen] - axis[segments], axis=1), segments))
    chosen = chosen[order]
    segments = segments[order]
    if closed:
        chosen = np.append(chosen, chosen[:1])
        segments = np.append(segments, segments[:1] + len(axis) - 1)
        axis = np.vstack([axis, axis[1:]])
    for k in np.flatnonzero(np.diff(segments)):
        yield int(chosen[k]), int(chosen[k + 1]), axis[segments[k] + 1 : segments[k + 1] + 1]


def _nearest_segments(points: Floats, axis: Floats) -> tuple[np.ndarray, Floats]:
    """The nearest segment of the polyline to each point, and its distance."""
    batches = np.array_split(points, 1 + len(points) * len(axis) // PAIRS_AT_ONCE)
    segments = np.concatenate(
        [distance_to_segment(part[:, None], axis[:-1], axis[1:]).argmin(axis=1) for part in batches]
    )
    return segments, distance_to_segment(points, axis[segments], axis[segments + 1])


def _fan(face: list[int], detours: dict[tuple[int, int], list[int]]) -> list[list[int]]:
    """The triangles that a face becomes when its sides take their detours."""
    for k in range(3):
        if path := detours.get((face[k - 2], face[k - 1])):
            return [part for side in pairwise(path) for part in _fan([*side, face[k]], detours)]
    return [face]
