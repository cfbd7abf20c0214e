"""The boundary of a mesh, as simple loops: one for each hole, also where holes touch."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place
from .._kernels.graphs import linked
from .polygons import Polygons, edge_keys


class Path(NamedTuple):
    """A walk along boundary edges. A loop does not repeat its first vertex."""

    vertices: Indices
    half_edges: Indices  # the one that leaves each vertex, or else arrives there against the walk
    along: np.ndarray  # whether each half-edge runs with the walk


class Boundary(NamedTuple):
    loops: list[Path]
    strays: list[Path]  # paths that do not close, because they end on an edge with three or more faces
    faults: list[str]  # for each of those, a sentence that names the edge


def trace_boundary(vertices: Floats, faces: Polygons) -> Boundary:
    """Loops come in the order of their first half-edges, and run as those do."""
    faces, kept = faces.proper()
    faces, distinct = faces.without_repeats()
    half_edges = np.flatnonzero(faces.uses == 1)
    # End 2 i is the tail of boundary edge i, and end 2 i + 1 its head.
    ends = np.column_stack([faces.corners[half_edges], faces.heads[half_edges]]).ravel()
    mates = _mates(vertices, faces, half_edges, ends)
    given = kept[distinct[half_edges]]
    boundary = Boundary([], [], [])
    for entries in sorted(_simple_walks(ends.tolist(), mates), key=min):
        walk = np.array(entries)
        closed = ends[walk[0]] == ends[walk[-1] ^ 1]
        if closed:
            walk = walk[::-1] ^ 1 if walk.min() % 2 else walk
            walk = np.roll(walk, -walk.argmin())
            boundary.loops.append(Path(ends[walk], given[walk // 2], walk % 2 == 0))
        else:
            stray = Path(ends[np.append(walk, walk[-1] ^ 1)], given[walk // 2], walk % 2 == 0)
            boundary.strays.append(stray)
    boundary.faults.extend(_faults(vertices, faces, boundary.strays))
    return boundary


def _mates(vertices: Floats, faces: Polygons, half_edges: np.ndarray, ends: Indices) -> list[int]:
    """For each end, the end by which the boundary goes on from its vertex, or -1."""
    degrees = np.bincount(ends, minlength=len(vertices))
    mates = np.full(len(ends), -1)
    plain = np.flatnonzero(degrees[ends] == 2)
    first, second = plain[np.argsort(ends[plain])].reshape(-1, 2).T
    mates[first] = second
    mates[second] = first
    pinched = np.flatnonzero(degrees[ends] > 2)
    if len(pinched):
        corners = np.column_stack([half_edges, faces.following[half_edges]]).ravel()
        labels = _fan_labels(faces, degrees > 2, corners[pinched])
        fans: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for end, label in zip(pinched.tolist(), labels.tolist(), strict=True):
            fans[ends[end]][label].append(end)
        for vertex, by_label in fans.items():
            if all(len(fan) == 2 for fan in by_label.values()):
                # Anticlockwise, a fan reaches from the edge that leaves the vertex to the one that arrives.
                sides = np.array([sorted(fan, key=lambda end: end % 2) for fan in by_label.values()])
                leaving, arriving = sides[_cyclic_order(vertices[ends[sides ^ 1]] - vertices[vertex])].T
                # A hole lies between two fans, so its rim crosses from each fan to the next.
                mates[arriving] = np.roll(leaving, -1)
                mates[leaving] = np.roll(arriving, 1)
    return list(mates.tolist())


def _fan_labels(faces: Polygons, pinched: np.ndarray, asked: np.ndarray) -> Indices:
    """For the corners `asked`, a label that those at one vertex share if edges link their faces round it."""
    near = np.flatnonzero((faces.uses == 2) & (pinched[faces.corners] | pinched[faces.heads]))
    one, twin = near[np.argsort(edge_keys(faces.corners[near], faces.heads[near]))].reshape(-1, 2).T
    opposed = faces.corners[one] != faces.corners[twin]
    at_tail = np.where(opposed, faces.following[twin], twin)
    at_head = np.where(opposed, twin, faces.following[twin])
    count = len(faces.corners)
    return linked(count, np.append(one, faces.following[one]), np.append(at_tail, at_head))[asked]


def _cyclic_order(arms: Floats) -> np.ndarray:
    """The anticlockwise order of fans, from the (k, 2, d) first and last edges of each."""
    if len(arms) == 2:
        return np.arange(2)
    directions = arms / np.maximum(np.linalg.norm(arms, axis=2, keepdims=True), np.finfo(float).tiny)
    plane = np.linalg.svd(directions.reshape(-1, arms.shape[2]), full_matrices=False)[2][:2]
    first, last = np.arctan2(directions @ plane[1], directions @ plane[0]).T
    # The plane has two sides. From the right one, the fans do not overlap, and so cover the lesser angle.
    spans = (last - first) % (2 * np.pi)
    return np.argsort(first if spans.mean() < np.pi else -first)


def _simple_walks(ends: list[int], mates: list[int]) -> Iterator[list[int]]:
    """Each walk as the ends by which it enters its edges. One that meets itself sheds a loop there."""
    used = [False] * (len(ends) // 2)
    loose = [end for end, mate in enumerate(mates) if mate < 0]
    for entry in [*loose, *range(0, len(ends), 2)]:
        walk: list[int] = []
        places: dict[int, int] = {}
        while entry >= 0 and not used[entry // 2]:
            used[entry // 2] = True
            places[ends[entry]] = len(walk)
            walk.append(entry)
            if ends[entry ^ 1] in places:
                start = places[ends[entry ^ 1]]
                yield walk[start:]
                for shed in walk[start:]:
                    del places[ends[shed]]
                del walk[start:]
            entry = mates[entry ^ 1]
        if walk:
            yield walk


def _faults(vertices: Floats, faces: Polygons, strays: list[Path]) -> Iterator[str]:
    crowded = np.flatnonzero(faces.uses > 2) if strays else np.zeros(0, int)
    at_vertex = np.full(len(vertices), -1)
    at_vertex[faces.corners[crowded]] = crowded
    at_vertex[faces.heads[crowded]] = crowded
    for stray in strays:
        edge = at_vertex[stray.vertices[0]]
        ends = vertices[np.sort([faces.corners[edge], faces.heads[edge]])]
        count = "three" if faces.uses[edge] == 3 else faces.uses[edge]
        yield (
            f"{count} faces share the edge from {place(ends[0])} to {place(ends[1])}, so the mesh is not "
            "a manifold and its boundary does not close there; delete the face that sticks out, or, if this "
            "is a film with junctions, give it as a start (--relax)"
        )
