"""The geometry of many triangles in space at once."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._arrays import Floats, Indices
from .._wire.series import unit

if TYPE_CHECKING:
    from scipy.sparse.linalg import SuperLU

LEAST_SINE = 1e-6  # of an angle whose cotangent is used, which a triangle with no area would make infinite


def harmonic(points: Floats, faces: Indices, fixed: int) -> Floats:
    """Places for all but the first `fixed` points, harmonic on the mesh as it is, which lowers its area."""
    from scipy.sparse import coo_array

    apex, first, second = (np.roll(faces, -shift, axis=1).ravel() for shift in range(3))
    u = unit(points[first] - points[apex])
    v = unit(points[second] - points[apex])
    cosines = dot(u, v)
    weights = cosines / np.sqrt(np.maximum(1 - cosines**2, LEAST_SINE**2))
    rows = np.concatenate([first, second, first, second])
    columns = np.concatenate([first, second, second, first])
    laplacian = coo_array((np.concatenate([weights, weights, -weights, -weights]), (rows, columns))).tocsr()
    inner = laplacian[fixed:]
    try:
        factors = factorised(inner[:, fixed:])
    except RuntimeError:  # singular, as when all the triangles at a point have no area
        return points[fixed:]
    return points[fixed:] - factors.solve(inner @ (points - points[0]))


def factorised(laplacian: Any) -> SuperLU:
    from scipy.sparse.linalg import splu

    return splu(laplacian.tocsc(), permc_spec="MMD_AT_PLUS_A", options={"SymmetricMode": True})


def area_vectors(points: Floats, faces: Indices) -> Floats:
    a, b, c = (points.take(corner, axis=0) for corner in faces.T)
    return _cross(b - a, c - a) / 2


def dot(u: Floats, v: Floats) -> Floats:
    return np.einsum("ij,ij->i", u, v)


def _cross(u: Floats, v: Floats) -> Floats:
    """As `np.cross`, whose checks take longer than the product on a small patch."""
    result = np.empty_like(u)
    for k in range(3):
        result[:, k] = u[:, k - 2] * v[:, k - 1] - u[:, k - 1] * v[:, k - 2]
    return result


def sums(places: Indices, vectors: Floats, count: int) -> Floats:
    return np.column_stack([np.bincount(places, axis, count) for axis in vectors.T])
