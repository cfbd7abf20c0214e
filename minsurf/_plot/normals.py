"""The normals by which triangles are lit."""

import numpy as np

from .._arrays import Floats, Indices
from .._wire.series import unit


def face_normals(points: Floats, faces: Indices) -> Floats:
    """Normals as long as twice each face's area."""
    first = points[faces[:, 0]]
    return np.cross(points[faces[:, 1]] - first, points[faces[:, 2]] - first)


def vertex_normals(points: Floats, faces: Indices) -> Floats:
    """Unit normals up to sign, which a one-sided film has too."""
    normals = face_normals(points, faces)
    guide, total = np.zeros_like(points), np.zeros_like(points)
    for corner in faces.T:
        guide[corner] = normals
    for corner in faces.T:
        signs = np.sign(np.einsum("ij,ij->i", normals, guide[corner]))
        for axis in range(3):
            total[:, axis] += np.bincount(corner, signs * normals[:, axis], len(points))
    return unit(total)
