"""Finds the triangle of a disk mesh that holds a point."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.triangulation import find_neighbours

LONGEST_WALK = 200  # from the nearest centroid; a walk still going has met a cycle of slivers
INSIDE = -1e-12


def barycentric(corners: Floats, points: Floats) -> Floats:
    """The weights (n, 3) of planar points (n, 2) in triangles (n, 3, 2)."""
    arms = corners - points[..., None, :]
    p, q = np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1)
    areas = p[..., 0] * q[..., 1] - p[..., 1] * q[..., 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        return areas / areas.sum(axis=1, keepdims=True)


class Locator:
    def __init__(self, uv: Floats, faces: Indices) -> None:
        from scipy.spatial import KDTree

        self.uv, self.faces = uv, faces
        self.neighbours = find_neighbours(np.ascontiguousarray(faces, np.int32), len(uv))
        self.tree = KDTree(uv[faces].mean(axis=1), balanced_tree=False)

    def __call__(self, points: Floats) -> tuple[Indices, Floats]:
        """Each point's triangle and weights. One between an edge and its arc gets that edge's triangle."""
        found = np.array(self.tree.query(points)[1], np.int32)
        walking = np.arange(len(points))
        for _ in range(LONGEST_WALK):
            weights = barycentric(self.uv[self.faces[found[walking]]], points[walking])
            across = self.neighbours[found[walking]]
            arrived = (weights >= INSIDE).all(axis=1) | ((weights < INSIDE) & (across < 0)).any(axis=1)
            onward = across[np.arange(len(walking)), weights.argmin(axis=1)]
            walking = walking[~arrived]
            found[walking] = onward[~arrived]
            if not len(walking):
                break
        for k in walking:
            found[k] = barycentric(self.uv[self.faces], points[k]).min(axis=1).argmax()
        return found, barycentric(self.uv[self.faces[found]], points)
