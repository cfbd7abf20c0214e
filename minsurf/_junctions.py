"""The lines along which three sheets of a mesh meet, and the points where those lines meet."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ._arrays import Indices
from ._invariants import junction_edges


def path_edges(path: Indices, closed: bool = False) -> Indices:
    """The edges (k, 2) from each vertex of a path to the next, and back to the first if it is `closed`."""
    edges = np.column_stack([path, np.roll(path, -1)])
    return edges if closed else edges[:-1]


def junction_lines(faces: Indices, rods: Indices) -> list[Indices]:
    """Paths of vertices, which end where they fork or reach the edges (k, 2) of the `rods`.

    The open ones come first, each from its lower end. A closed one ends with its first vertex.
    """
    neighbours: dict[int, list[int]] = defaultdict(list)
    for tail, head in junction_edges(faces, rods).tolist():
        neighbours[tail].append(head)
        neighbours[head].append(tail)
    on_rods = set(rods.ravel().tolist())
    ends = {vertex for vertex, others in neighbours.items() if len(others) != 2 or vertex in on_rods}
    lines = []
    for start in sorted(ends) + sorted(neighbours.keys() - ends):
        while neighbours[start]:
            lines.append(_take_line(neighbours, start, ends))
    return lines


def meeting_points(lines: list[Indices], rods: Indices) -> Indices:
    """The vertices off the `rods` at which the lines fork. In a soap film, four lines end at each."""
    ends = np.array([line[[0, -1]] for line in lines], np.int32)
    vertices, counts = np.unique(ends, return_counts=True)
    return vertices[(counts > 2) & ~np.isin(vertices, rods)]


def _take_line(neighbours: dict[int, list[int]], start: int, ends: set[int]) -> Indices:
    """Follow a line from `start` to one of the `ends` or back, and remove its edges from `neighbours`."""
    line = [start]
    while True:
        vertex = neighbours[line[-1]].pop(0)
        neighbours[vertex].remove(line[-1])
        line.append(vertex)
        if vertex == start or vertex in ends:
            return np.array(line, np.int32)
