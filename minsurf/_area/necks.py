"""What to do with a neck that has shrunk to a loop of three tiny edges."""

from __future__ import annotations

import numpy as np

from .._arrays import Indices
from .mesh import INNER, FlatMesh, components, wire_groups


class Parted(Exception):
    """A neck between wires has pinched off, which leaves them in these `groups`."""

    def __init__(self, groups: list[list[int]]) -> None:
        self.groups = groups


def sever(mesh: FlatMesh, neck: Indices) -> FlatMesh:
    """Cut a handle or a bubble at the `neck` and close the wounds. Raises Parted if wires come apart."""
    on_neck = np.isin(mesh.elements, neck)
    cut = np.roll(on_neck, 1, axis=1) & np.roll(on_neck, -1, axis=1)
    neighbours = np.where(cut, -1, mesh.neighbours).astype(np.int32)
    labels = components(neighbours)
    if len(groups := wire_groups(mesh, labels)) > len(wire_groups(mesh)):
        raise Parted(groups)
    if (mesh.wire[neck] != INNER).any():
        return mesh

    elements, count = mesh.elements.copy(), len(mesh.points)
    for copy, vertex in enumerate(neck, count):  # each vertex's fan falls in two
        fan = np.flatnonzero((mesh.elements == vertex).any(1))
        local = np.where(np.isin(neighbours[fan], fan), np.searchsorted(fan, neighbours[fan]), -1)
        half = fan[components(local) > 0]
        elements[half] = np.where(elements[half] == vertex, copy, elements[half])
    triangle, side = np.nonzero(cut)
    wounds = np.column_stack(
        [elements[triangle, (side + 2) % 3], elements[triangle, (side + 1) % 3]]
    ).tolist()
    alive = np.isin(labels, labels[mesh.rim.sides // 3])
    patches = {}
    for (a, b), kept in zip(wounds, alive[triangle], strict=True):
        third = {v for edge in wounds if a in edge or b in edge for v in edge} - {a, b}
        if len(third) != 1:  # the loop is one-sided, and has no two wounds to close
            return mesh
        if kept:
            patches[frozenset((a, b, *third))] = (a, b, *third)
    elements = np.vstack([elements[alive], *patches.values()])
    used, renumbered = np.unique(elements, return_inverse=True)
    source: np.ndarray = np.append(np.arange(count), neck)[used]
    following = np.where(mesh.following[source] < 0, -1, np.searchsorted(used, mesh.following[source]))
    return FlatMesh(
        mesh.points[source],
        renumbered.reshape(-1, 3).astype(np.int32),
        mesh.wire[source],
        mesh.parameter[source],
        following.astype(np.int32),
        mesh.caps[source],
    )
