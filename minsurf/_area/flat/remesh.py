"""Well-shaped triangles of the sizes that the wires, the film's bends and the error ask for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Indices
from ..._kernels.flat import creases
from ..._kernels.remesh import remesh_once
from ..._kernels.sheet import INNER
from ..._wire.series import norms
from ..model.mesh import FlatMesh
from ..model.problem import Problem


class Remeshed(NamedTuple):
    mesh: FlatMesh
    skipped: int  # stops on the wires that are not vertices yet
    neck: Indices | None  # three vertices round a neck that has pinched; two are the same across a strip


def remeshed(problem: Problem, mesh: FlatMesh, most: int, finest: float = 1.0, sweeps: int = 3) -> Remeshed:
    """On at most about `most` vertices, with bends resolved down to `finest` times the usual size.

    New vertices on a contact line lie on its chords, and are yet to be put on the support.
    """
    own = mesh.for_kernel()
    skipped, neck = remesh_once(problem.setting, own, most, finest, sweeps)
    return Remeshed(FlatMesh.of_kernel(own), skipped, None if neck is None else np.array(neck, np.int32))


def bisected(mesh: FlatMesh, size: float) -> FlatMesh:
    """The same surface with no inner edge longer than `size`. On long triangles, flips would cut it short."""
    if creases(mesh.points, mesh.elements, mesh.neighbours)[0].max() <= size:
        return mesh
    tails = np.flatnonzero(mesh.following >= 0)
    size = max(size, norms(mesh.points[tails] - mesh.points[mesh.following[tails]]).max(initial=0))
    while True:
        elements, neighbours, own = mesh.elements, mesh.neighbours, np.arange(len(mesh.elements))
        tails, heads = np.roll(elements, -1, axis=1), np.roll(elements, 1, axis=1)
        lengths = norms(mesh.points[tails] - mesh.points[heads]) * (neighbours >= 0)
        lengths *= 1 + 1e-12 * np.sin(tails + heads + 1.0 * tails * heads)  # so that no two are equal
        side = lengths.argmax(1)
        other = neighbours[own, side]
        first = np.flatnonzero((lengths[own, side] > size) & (other[other] == own) & (own < other))
        if not len(first):
            return mesh
        both = np.concatenate([first, other[first]])
        middles = np.tile(len(mesh.points) + np.arange(len(first), dtype=np.int32), 2)
        kept, added = elements.copy(), elements[both]
        kept[both, (side[both] + 1) % 3] = middles
        added[np.arange(len(both)), (side[both] + 2) % 3] = middles
        points = (mesh.points[tails[first, side[first]]] + mesh.points[heads[first, side[first]]]) / 2
        inner = np.full(len(first), INNER, np.int32)
        mesh = FlatMesh(
            np.vstack([mesh.points, points]),
            np.vstack([kept, added]),
            np.append(mesh.label, inner),
            np.append(mesh.parameter, np.zeros(len(first))),
            np.append(mesh.following, inner),
            np.append(mesh.sizes, np.full(len(first), np.inf)),
        )
