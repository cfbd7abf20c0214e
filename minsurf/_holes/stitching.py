"""Sews a film to the rims that it spans.

A film has vertices of its own along a rim's edges, and may lack one where the rim runs straight on. A strip
of triangles with no area, between the rim and the film's boundary, makes the rim the boundary. That is a
valid mesh whatever the film's shape, and remeshing then absorbs the strip.
"""

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._errors import InputError
from .._film import Film
from .._kernels.graphs import linked
from .._meshes import Rim

ON_RIM = 1e-6  # of a rim's length: a film's boundary is nearer than this, with rounding far from the origin
TRIES = 8  # corners from which to follow a rim; one that the rim visits twice can lead astray
SAME_VERTEX = 0.25  # of the shortest edge at either: two vertices this near are merged, and fold nothing


def stitch(film: Film, rims: list[Rim]) -> tuple[Floats, Indices, Flags]:
    """Points, of which the rims' come first; faces; and which points are the film's along the strip."""
    firsts = np.cumsum([0] + [len(rim.points) for rim in rims])
    offset = firsts[-1]
    points = np.vstack([*(rim.points for rim in rims), film.vertices])
    names = np.arange(len(points))
    in_strip = np.zeros(len(points), bool)
    parts = linked(len(film.vertices), film.faces[:, :2].ravel(), film.faces[:, 1:].ravel())
    turned: dict[int, bool] = {}  # each part of the film is turned to suit its first rim
    strips = []
    for rim, first, boundary in zip(rims, firsts[:-1], film.boundaries, strict=True):
        loop, arcs = along(rim, film.vertices, boundary)
        arcs, own, shared = _snapped(rim, arcs)
        names[offset + loop[own]] = first + shared
        in_strip[offset + loop] = True
        strip = _strip(first + np.arange(len(rim.points)), rim.arcs[:-1], offset + loop, arcs)
        against = not _runs_from(film.faces, loop[0], loop[1])
        strips.append(strip if turned.setdefault(parts[loop[0]], against) == against else strip[:, ::-1])
    turn = np.isin(parts[film.faces[:, :1]], [part for part, against in turned.items() if against])
    faces = names[np.vstack([offset + np.where(turn, film.faces[:, ::-1], film.faces), *strips])]
    return points, faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)].astype(np.int32), in_strip


def along(rim: Rim, vertices: Floats, loop: Indices) -> tuple[Indices, Floats]:
    """A film's boundary in the rim's direction, and its vertices' distances along the rim."""
    from scipy.spatial import KDTree

    distances, nearest = map(np.asarray, KDTree(vertices[loop]).query(rim.points))
    for corner in np.argsort(distances)[:TRIES]:
        for ordered in (np.roll(loop, -nearest[corner]), np.roll(loop[::-1], nearest[corner] + 1)):
            steps = np.linalg.norm(np.diff(vertices[ordered], axis=0), axis=1)
            arcs = (rim.arcs[corner] + np.append(0, np.cumsum(steps))) % rim.arcs[-1]
            if np.abs(rim.at(arcs) - vertices[ordered]).max() <= ON_RIM * rim.arcs[-1]:
                return ordered, arcs
    raise InputError("its rim runs out and back along a slit, which no film follows")


def _snapped(rim: Rim, arcs: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
    """The arcs with those at a vertex of the rim made exact; which they are; and the rim's vertices there."""
    nearest = np.rint(np.interp(arcs, rim.arcs, np.arange(len(rim.arcs)))).astype(int)
    offsets = np.abs(rim.arcs[nearest] - arcs)
    nearest %= len(rim.points)
    steps = (np.roll(arcs, -1) - arcs) % rim.arcs[-1]
    room = np.min([steps, np.roll(steps, 1), rim.lengths[nearest], rim.lengths[nearest - 1]], axis=0)
    same = offsets < SAME_VERTEX * room
    return np.where(same, rim.arcs[nearest], arcs), np.flatnonzero(same), nearest[same]


def _strip(outer: np.ndarray, outer_arcs: Floats, inner: np.ndarray, inner_arcs: Floats) -> np.ndarray:
    """One triangle on each edge of both loops, taken in the order in which the edges end."""
    first = inner_arcs.argmin()
    inner = np.roll(inner, -first)
    order = np.argsort(np.append(outer_arcs, np.roll(inner_arcs, -first)), kind="stable")
    is_outer = order < len(outer)
    i = np.cumsum(is_outer) - 1
    j = np.cumsum(~is_outer) - 1
    on_outer = np.column_stack([outer[i - 1], outer[i], inner[j]])
    on_inner = np.column_stack([inner[j], inner[j - 1], outer[i]])
    return np.where(is_outer[:, None], on_outer, on_inner)


def _runs_from(faces: Indices, tail: int, head: int) -> bool:
    return bool(((faces == tail) & (np.roll(faces, -1, axis=1) == head)).any())
