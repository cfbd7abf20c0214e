"""Narrow faces, which are taken from the film before it is thickened, and from the union afterwards."""

from __future__ import annotations

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._invariants import crossing_pairs

# Of the thickness. A film is graded to far smaller faces at its singular points, whose offsets would cross.
FILM_WIDTH = 0.25
FILM_TOLERANCE = 0.01  # of the least length: twice what a rod strays by
# Of the least length. The union has slivers wherever pieces meet, and single precision would fold them.
SOLID_WIDTH = 3e-3
# Where a tolerance lets the surface cross itself, the next applies. The last allows no change.
SOLID_TOLERANCES = np.array([1e-3, 1e-4, 1e-5, 1e-6, -1])


def coarsened(vertices: Floats, faces: Indices, sheets: Indices, least: float) -> tuple[Indices, Indices]:
    """The faces and their sheets, without detail that is lost at a thickness of 1."""
    from .._kernels.slivers import remove_slivers

    faces = remove_slivers(vertices, faces, FILM_WIDTH, np.full(len(faces), FILM_TOLERANCE * least))
    is_left = faces[:, 0] >= 0
    return faces[is_left], sheets[is_left]


def cleaned(points: Floats, faces: Indices, least: float) -> tuple[Floats, Indices] | None:
    """A closed surface with few slivers, which does not cross itself. None if the given one has to."""
    from .._kernels.slivers import remove_slivers

    last = len(SOLID_TOLERANCES) - 1
    levels = np.zeros(len(points), int)
    cleared = np.full_like(faces, -1)  # the faces that are known not to cross one another
    while True:
        tolerances = least * SOLID_TOLERANCES[levels[faces].max(axis=1)]
        fewer = remove_slivers(points, faces, SOLID_WIDTH * least, tolerances)
        crossed = _crossed(points, fewer, (fewer != cleared).any(axis=1))
        if not len(crossed):
            used, corners = np.unique(fewer[fewer[:, 0] >= 0], return_inverse=True)
            return points[used], corners.reshape(-1, 3).astype(np.int32)
        blamed = np.union1d(faces[crossed], fewer[crossed])
        if (levels[blamed] == last).all():
            return None
        levels[blamed] = np.minimum(levels[blamed] + 1, last)
        cleared = fewer
        cleared[crossed] = -1


def _crossed(points: Floats, faces: Indices, is_new: Flags) -> np.ndarray:
    """The rows of the new faces that cross any, and of those that they cross. Rows of -1 are no faces."""
    is_left = faces[:, 0] >= 0
    old = np.flatnonzero(is_left & ~is_new)
    new = np.flatnonzero(is_left & is_new)
    if not len(new):
        return new
    crossed = new[crossing_pairs(points, faces[new], len(faces))]
    if not len(old):
        return np.unique(crossed)
    rows = np.append(old, new)
    return np.union1d(crossed, rows[crossing_pairs(points, faces[rows], len(faces), len(old))])
