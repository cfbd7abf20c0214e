"""The union of a solid's pieces, by manifold3d."""

from __future__ import annotations

from types import ModuleType
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._extras import require
from .._kernels.graphs import linked
from .pieces import Pieces

# Of the film's size, for a rod's edges. The box round a whole straight rod holds much of the film, and the
# union compares the two face by face. The union drops the extra vertices again.
LONGEST = 1 / 40


def library() -> ModuleType:
    """manifold3d, or an ImportError that names the extra."""
    return require("manifold3d", "solid")


def union(film: Pieces, rods: Pieces) -> tuple[Floats, Indices, int]:
    """The union's points, faces and number of bodies."""
    slabs = _body(film)
    size = np.ptp(np.reshape(slabs.bounding_box(), (2, 3)), axis=0).max()
    mesh = (slabs + _body(rods).refine_to_length(LONGEST * size)).to_mesh64()
    return _without_pores(np.array(mesh.vert_properties), np.array(mesh.tri_verts, np.int32))


def _body(pieces: Pieces) -> Any:
    manifold = library()
    meshes = [manifold.Mesh64(points, faces.astype(np.uint64)) for points, faces in pieces.meshes]
    parts = list(map(manifold.Manifold, meshes))
    # A hull has single precision unless it is told otherwise, and unions of those cross themselves.
    convex = map(manifold.Manifold.hull_points, pieces.hulls)
    parts += [part.with_precision(manifold.MIN_RELATIVE_PRECISION) for part in convex]
    return manifold.Manifold.batch_boolean(parts, manifold.OpType.Add)


def _without_pores(points: Floats, faces: Indices) -> tuple[Floats, Indices, int]:
    """The surface without the cavities that are smaller than a unit cube, and the number of its bodies."""
    shells = linked(len(points), faces[:, :2].ravel(), faces[:, 1:].ravel())
    _, anchors = np.unique(shells, return_index=True)
    shell = shells[faces[:, 0]]
    volumes = np.bincount(shell, np.linalg.det(points[faces] - points[anchors[shell], None])) / 6
    is_body = volumes > 0
    return points, faces[(is_body | (volumes < -1))[shell]], int(is_body.sum())
