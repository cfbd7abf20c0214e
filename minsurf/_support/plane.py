"""A plane, or a convex plate in one."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._checks import EPS, place, real_array
from .._errors import InputError
from .._kernels.surfaces import FlatSurface
from .._wire.series import norms
from .base import CompiledSupport, angle_text, checked_angle, checked_direction, checked_point

OUTLINE_TOLERANCE = 5e-6  # relative to the plate's size; allows for corners given to six digits


class Plane(CompiledSupport):
    """The plane through `point` at right angles to `normal`.

    `outline` gives the (k, 3) corners of a convex plate in the plane; the film's edge then stops at the
    plate's. Of a closed wire that dips in, the part on the side that `normal` points to is kept.
    `angle` is the contact angle in degrees, measured through the fluid, as on every support.
    """

    def __init__(
        self, point: ArrayLike, normal: ArrayLike, *, outline: ArrayLike | None = None, angle: float = 90
    ) -> None:
        self._angle = checked_angle(angle)
        self._point = checked_point(point, "the plane's point")
        self._dim = len(self._point)
        self._normal = checked_direction(normal, "the plane's normal", self._dim)
        if outline is not None:
            self._set_outline(self._checked_outline(outline))

    def __repr__(self) -> str:
        plate = "" if self._outline is None else f", outline=<{len(self._outline)} corners>"
        return f"Plane({place(self._point)}, {place(self._normal)}{plate}{angle_text(self)})"

    def _compiled(self) -> FlatSurface:
        return FlatSurface(self._point, self._normal, self._outline, self._sides)

    def _in_frame(self, origin: Floats, scale: float) -> Plane:
        moved = self._copy()
        moved._point = ((self._point - origin) @ self._normal / scale) * self._normal
        if self._outline is not None:
            corners = (self._outline - origin) / scale
            moved._set_outline(corners - np.outer((corners - moved._point) @ self._normal, self._normal))
        return moved

    def _set_outline(self, corners: Floats) -> None:
        outward = np.cross(np.roll(corners, -1, axis=0) - corners, self._normal)
        outward *= (np.sign(np.einsum("ij,ij->i", outward, corners - corners.mean(0))) / norms(outward))[
            :, None
        ]
        self._outline, self._sides = corners, (outward, np.einsum("ij,ij->i", outward, corners))

    def _checked_outline(self, outline: ArrayLike) -> Floats:
        """The true corners, in order round the plate and exactly in the plane."""
        from scipy.spatial import ConvexHull

        corners = real_array(outline, "the outline")
        if self._dim != 3:
            raise InputError(f"a plane can have an outline in 3 dimensions only, not in {self._dim}")
        if corners.ndim != 2 or corners.shape[1] != 3 or len(corners) < 3:
            raise InputError(f"the outline must be 3 or more points of shape (k, 3), not {corners.shape}")
        arms = corners - corners.mean(axis=0)
        heights = (corners - self._point) @ self._normal
        tolerance = OUTLINE_TOLERANCE * norms(arms).max() + 8 * EPS * np.abs(corners).max()
        if np.abs(heights).max() > tolerance:
            i = np.abs(heights).argmax()
            raise InputError(
                f"the outline's corner {place(corners[i])} is {abs(heights[i]):.3g} off the plane"
            )
        _, spreads, axes = np.linalg.svd(arms, full_matrices=False)
        if spreads[1] <= tolerance:
            raise InputError("the outline's corners all lie on one line")
        flat = arms @ axes[:2].T
        hull = ConvexHull(flat, qhull_options=f"C-{1e-12 * spreads[0]:.3e}")
        inner = np.setdiff1d(np.arange(len(flat)), hull.vertices)
        dents = inner[(flat[inner] @ hull.equations[:, :2].T + hull.equations[:, 2]).max(axis=1) < -tolerance]
        if len(dents):
            raise InputError(
                f"the outline must be convex, but it turns inwards at {place(corners[dents[0]])}"
            )
        order = np.roll(hull.vertices, -hull.vertices.argmin())
        if order[1] > order[-1]:  # keep the user's direction
            order[1:] = order[:0:-1]
        return (corners - heights[:, None] * self._normal)[order]
