"""Moves polygons by a hair, so that they part where they touch. Where they cross, they still do."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices
from .crossings import cross
from .series import unit

NUDGE = 1e-11  # on polygons of unit size: well above their rounding, and far below any tolerance
SHARPEST = 1e-4  # radians; a sharper corner is drawn in no further than one of this angle


def shrunk(points: Floats, following: Indices, polygon: Indices) -> Floats:
    """Each polygon moved inwards, which parts outlines side by side, and opens the slit of a keyhole.

    Smaller ones move further, so a round hole leaves the outline that it is tangent to.
    """
    back, ahead = _directions(points, following)
    areas = np.bincount(polygon, cross(points, points[following]))
    amounts = NUDGE * np.sign(areas) * (2 - np.abs(areas) / max(np.abs(areas).max(), NUDGE))
    return points + amounts[polygon, None] * unit(ahead - back) @ [[0, 1], [-1, 0]]


def with_corners_drawn_in(points: Floats, following: Indices) -> Floats:
    """Each corner moved into its own angle, which parts a hole from an outline that it touches.

    The sides at an angle a move by NUDGE cos(a / 2)^(1/4). That falls with a, so of two corners at one point
    the sharper ends up inside the other; and the root lets the slight corners of a sampled curve move too.
    """
    back, ahead = _directions(points, following)
    cosines = np.linalg.norm(ahead + back, axis=1, keepdims=True) / 2
    sines = np.linalg.norm(ahead - back, axis=1, keepdims=True) / 2
    return points + NUDGE * cosines**0.25 / np.maximum(sines, SHARPEST / 2) * unit(ahead + back)


def _directions(points: Floats, following: Indices) -> tuple[Floats, Floats]:
    """The unit vectors from each vertex to the one before, and to the one after."""
    ahead = unit(points[following] - points)
    back = np.empty_like(ahead)
    back[following] = -ahead
    return back, ahead
