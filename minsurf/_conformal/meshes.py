"""The meshes of the unit disk that a run starts from: rings, or the user's own."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place, triangle_mesh
from .._errors import InputError
from .._kernels.triangulation import find_neighbours

MAX_RINGS = 1000  # 3 million nodes, and 2 to 3 GB
ON_CIRCLE = 1e-5  # a mesh saved with six digits still has its boundary on the circle


class StartingMesh(NamedTuple):
    uv: Floats
    elements: Indices  # anticlockwise
    first: int  # the node with boundary index 0
    rings: int = 0  # 0 for a user's mesh


def ring_mesh(rings: int) -> StartingMesh:
    """The mesh with 6k evenly spaced nodes on ring k, joined as in a hexagonal lattice."""
    uv = np.zeros((1 + 3 * rings * (rings + 1), 2))
    elements = np.empty((6 * rings**2, 3), np.int32)
    for k in range(1, rings + 1):
        first, inner_count = 1 + 3 * k * (k - 1), max(6 * (k - 1), 1)
        j = np.arange(6 * k, dtype=np.int32)
        angles = j * (np.pi / (3 * k))
        uv[first : first + 6 * k] = k / rings * np.column_stack([np.cos(angles), np.sin(angles)])
        outer, inner = first + j.reshape(6, k), first - inner_count + (j - j // k).reshape(6, k)
        ahead = outer + 1
        ahead[-1, -1], inner[-1, -1] = first, first - inner_count
        sectors = elements[6 * (k - 1) ** 2 : 6 * k**2].reshape(6, 2 * k - 1, 3)
        sectors[:, ::2] = np.stack([outer, ahead, inner], axis=2)
        sectors[:, 1::2] = np.stack([inner[:, :-1], ahead[:, :-1], inner[:, 1:]], axis=2)
    return StartingMesh(uv, elements, len(uv) - 6 * rings, rings)


def ring_symmetry(rings: int) -> tuple[Indices, Indices]:
    """The nodes strictly inside the first sector, and the node that a turn of 60° makes of each node."""
    starts = [1 + 3 * k * (k - 1) for k in range(1, rings + 2)]
    sector = [np.arange(starts[k - 1] + 1, starts[k - 1] + k) for k in range(1, rings)]
    turn = [np.roll(np.arange(starts[k - 1], starts[k]), -k) for k in range(1, rings + 1)]
    return np.concatenate(sector, dtype=np.int32), np.concatenate([[0], *turn], dtype=np.int32)


def checked_triangles(points: Any, faces: Any, name: str) -> tuple[Floats, Indices]:
    """The arrays of a triangle mesh, with every point in some triangle."""
    points, elements = triangle_mesh(points, faces, name)
    uses = np.bincount(elements.ravel(), minlength=len(points))
    if not uses.all():
        raise InputError(f"node {uses.argmin()} of {name} is in no triangle")
    return points, elements


def disk_boundary(points: Floats, elements: Indices, name: str) -> Indices:
    """The boundary loop of a mesh that must be one disk with its triangles turning the same way."""
    neighbours = find_neighbours(elements, len(points))
    tails, heads = np.roll(elements, -1, axis=1), np.roll(elements, -2, axis=1)
    if (neighbours == -2).any():
        at = points[tails[neighbours == -2][0]]
        raise InputError(f"three or more triangles of {name} share an edge at {place(at)}")
    edges = np.sort((tails.astype(np.int64) * len(points) + heads).ravel())
    repeated = edges[1:][edges[1:] == edges[:-1]]
    if len(repeated):
        at = points[repeated[0] // len(points)]
        raise InputError(f"two triangles of {name} overlap or face opposite ways at {place(at)}")
    following = dict(zip(tails[neighbours < 0].tolist(), heads[neighbours < 0].tolist(), strict=True))
    count = int((neighbours < 0).sum())
    loop = list(following)[:1]
    while 0 < len(loop) < count and following[loop[-1]] != loop[0]:
        loop.append(following[loop[-1]])
    one_loop = 0 < len(loop) == len(following) == count
    if not one_loop or 2 * len(points) - len(elements) - count != 2:
        raise InputError(f"{name} must be one disk, with no holes, handles, hanging nodes or loose parts")
    return np.array(loop, np.int32)


def user_mesh(mesh: Any) -> StartingMesh:
    """A checked pair (uv, triangles). The first boundary node is the first from angle 0 on."""
    if not isinstance(mesh, tuple | list) or len(mesh) != 2:
        raise InputError("mesh must be a pair (uv, triangles) of shapes (n, 2) and (m, 3)")
    uv, elements = checked_triangles(mesh[0], mesh[1], "the mesh")
    if uv.shape[1] == 3 and not uv[:, 2].any():  # as mesh files hold it
        uv = uv[:, :2].copy()
    if uv.shape[1] != 2:
        raise InputError(f"the nodes of the mesh must have 2 coordinates, not {uv.shape[1]}")
    z = uv[:, 0] + 1j * uv[:, 1]
    p, q = z[elements[:, 1]] - z[elements[:, 0]], z[elements[:, 2]] - z[elements[:, 0]]
    doubled = (p.conj() * q).imag
    flat = np.abs(doubled) <= 1e-12 * np.maximum(np.abs(p), np.abs(q)) ** 2
    if flat.any():
        raise InputError(f"triangle {flat.argmax()} of the mesh has no area")
    elements[doubled < 0] = elements[doubled < 0, ::-1]
    loop = disk_boundary(uv, elements, "the mesh")
    off = np.abs(np.abs(z[loop]) - 1)
    if off.max() > ON_CIRCLE:
        node = loop[off.argmax()]
        raise InputError(f"boundary node {node} of the mesh, at {place(uv[node])}, is not on the unit circle")
    arcs = np.angle(np.roll(z[loop], -1) / z[loop])
    if arcs.min() <= 0 or abs(arcs.sum() - 2 * np.pi) > 1:
        raise InputError("the boundary of the mesh must go once round the centre of the unit disk")
    return StartingMesh(uv, elements, int(loop[((np.angle(z[loop]) + 1e-9) % (2 * np.pi)).argmin()]))
