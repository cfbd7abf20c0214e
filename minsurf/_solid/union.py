"""The union of a solid's pieces, by manifold3d, and the removal of its specks."""

from __future__ import annotations

from collections.abc import Iterator
from types import ModuleType
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._extras import require
from .._meshes import components
from .pieces import Pieces

SLIVERS = (1e-3, 1e-4, 1e-5)  # widths to remove, over the least length. Each may fold the surface
# Of the body's size. Two nearly flat sides meet in a nearly straight line, along which triangles may have
# no more height than the noise in the film's coordinates. Those up to this height are flipped away.
COLLINEAR = 1e-8
WELD = 4 * float(np.finfo(np.float32).eps)  # of the body's size: readers of files may join nearer vertices


def library() -> ModuleType:
    """manifold3d, or an ImportError that names the extra."""
    return require("manifold3d", "solid")


def unions(pieces: list[Pieces], least_length: float) -> Iterator[tuple[Floats, Indices, int]]:
    """The union's points, faces and number of bodies, with ever fewer slivers removed, and at last none."""
    manifold = library()
    parts = []
    for meshes, hulls in pieces:
        parts += [_body(points, faces) for points, faces in meshes]
        # A hull has single precision unless it is told otherwise, and unions of those cross themselves.
        convex = map(manifold.Manifold.hull_points, hulls)
        parts += [part.with_precision(manifold.MIN_RELATIVE_PRECISION) for part in convex]
    union = manifold.Manifold.batch_boolean(parts, manifold.OpType.Add).as_original()
    for share in SLIVERS:
        width = share * least_length
        simpler = union.simplify(width).with_precision(COLLINEAR).remove_degenerates()
        yield _without_pores(*_without_short_edges(*_arrays(simpler), width))
    yield _without_pores(*_arrays(union))


def _body(points: Floats, faces: Indices) -> Any:
    return library().Manifold(library().Mesh64(points, faces.astype(np.uint64)))


def _arrays(body: Any) -> tuple[Floats, Indices]:
    mesh = body.to_mesh64()
    return np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int32)


def _without_short_edges(points: Floats, faces: Indices, longest: float) -> tuple[Floats, Indices]:
    """Collapse the edges whose ends a reader would join, which would leave it faces with two corners."""
    tails, heads = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    lengths = np.linalg.norm(points[heads] - points[tails], axis=1)
    is_short = lengths < min(longest, WELD * np.ptp(points, axis=0).max())
    if not is_short.any():
        return points, faces
    groups = components(len(points), tails[is_short], heads[is_short])
    _, leaders = np.unique(groups, return_index=True)
    return _arrays(_body(points[leaders[groups]], faces).remove_degenerates())


def _without_pores(points: Floats, faces: Indices) -> tuple[Floats, Indices, int]:
    """The surface without the cavities that are smaller than a unit cube, and the number of its bodies."""
    shells = components(len(points), faces[:, :2].ravel(), faces[:, 1:].ravel())
    _, anchors = np.unique(shells, return_index=True)
    shell = shells[faces[:, 0]]
    volumes = np.bincount(shell, np.linalg.det(points[faces] - points[anchors[shell], None])) / 6
    is_body = volumes > 0
    used, corners = np.unique(faces[(is_body | (volumes < -1))[shell]], return_inverse=True)
    return points[used], corners.reshape(-1, 3).astype(np.int32), int(is_body.sum())
