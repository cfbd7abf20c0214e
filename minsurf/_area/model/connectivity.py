"""Which triangles, vertices and wires hang together."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Indices
from ..._kernels.graphs import linked
from .mesh import FlatMesh


def grouped(labels: np.ndarray) -> list[list[int]]:
    """The items that share each label, in order of their first one."""
    groups: dict[int, list[int]] = {}
    for item, label in enumerate(labels.tolist()):
        groups.setdefault(label, []).append(item)
    return list(groups.values())


def components(neighbours: Indices) -> Indices:
    """A label for each triangle, shared by those that are connected through `neighbours`."""
    triangle, side = np.nonzero(neighbours >= 0)
    return linked(len(neighbours), triangle, neighbours[triangle, side])


def wire_groups(mesh: FlatMesh, parts: Indices | None = None) -> list[list[int]]:
    """The wires of each part that has any. `parts` labels the triangles; by default, as connected."""
    arcs = sorted((arc.label, arc.edges.start) for arc in mesh.rim.arcs if arc.label >= 0)
    if len(arcs) == 1:
        return [[0]]
    parts = components(mesh.neighbours) if parts is None else parts
    return grouped(parts[mesh.rim.sides[[edge for _, edge in arcs]] // 3])


class Hinges(NamedTuple):
    """Each inner side, once from each of its triangles."""

    triangle: np.ndarray
    other: np.ndarray
    slot: np.ndarray  # of the side's first end in `triangle`
    first: np.ndarray  # of that end in `other`
    second: np.ndarray  # and of the side's second end


def hinges(elements: Indices, neighbours: Indices) -> Hinges:
    triangle, side = np.nonzero(neighbours >= 0)
    other, slot = neighbours[triangle, side], (side + 1) % 3
    first = (elements[other] == elements[triangle, slot, None]).argmax(1)
    second = (elements[other] == elements[triangle, (slot + 1) % 3, None]).argmax(1)
    return Hinges(triangle, other, slot, first, second)


def fan_counts(elements: Indices, neighbours: Indices) -> np.ndarray:
    """How many separate fans of triangles meet at each vertex. On a manifold it is one."""
    triangle, other, slot, first, second = hinges(elements, neighbours)
    fans = linked(
        elements.size,
        np.append(3 * triangle + slot, 3 * triangle + (slot + 1) % 3),
        np.append(3 * other + first, 3 * other + second),
    )
    return np.bincount(elements.ravel()[np.unique(fans, return_index=True)[1]])
