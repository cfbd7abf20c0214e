"""The film on a shallow rim, found directly at the size of the mesh's triangles.

Most holes of a scan are shallow, and their film is a graph over the rim's own plane. So the region is meshed
in that plane and then lifted, and neither a search among rival films nor stitching is needed.
"""

from __future__ import annotations

from collections.abc import Container
from dataclasses import replace

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.planar import triangulate
from .._meshes import Rim, ranges
from .._wire.series import unit
from .._writers import in_space
from .patches import Patch, improve_angles, resize, sizing, split_doubled
from .remeshing import LONGEST, ROUNDING, SHORTEST, Remesher
from .triangles import area_vectors, dot, factorised

MOST_EXCESS = 0.04  # of the patch's area over its shadow's. A skew square then sags by just `patches.SAG`
LEAST_COSINE = 0.25  # of a triangle's tilt: beyond 75 degrees, its shadow says too little of its shape
CLEARANCE = 0.55  # of the spacing, from the lattice to the rim, which leaves angles of over 28 degrees
STEPS = 3  # from the harmonic graph to the least one; at a slope of 0.3, each leaves an eighth of the error
MOST_POINTS = 1_000_000  # of a lattice, which bounds the memory
ROW = np.sqrt(3) / 2  # from one row of the lattice to the next, over the spacing
DOT = 1e-4 * np.array([(1, 0), (0, 1), (-1, -1)])  # times the spacing: a triangle that stands for a point


def shallow_patch(rim: Rim, edge_length: float, taken: Container[int]) -> Patch | None:
    """The patch, or None if the rim is not shallow. `taken` has the keys of the edges of other patches."""
    centre = rim.points.mean(axis=0)
    scale = rim.arcs[-1] / 2  # which is at least the rim's width
    if not scale:
        return None
    axes = _own_axes((rim.points - centre) / scale)
    points = (rim.points - centre) / scale @ axes.T
    mesh = _flat_mesh(replace(rim, points=points * [1, 1, 0]), edge_length / scale, taken)
    if mesh is None or mesh.qualities(mesh.points).min() < ROUNDING:
        return None
    mesh.points[:, 2] = _heights(mesh.points, mesh.faces, points[:, 2])
    areas = area_vectors(mesh.points, mesh.faces)
    sizes = np.linalg.norm(areas, axis=1)
    if (areas[:, 2] <= LEAST_COSINE * sizes).any() or sizes.sum() > (1 + MOST_EXCESS) * areas[:, 2].sum():
        return None
    return Patch(np.vstack([rim.points, centre + scale * mesh.points[mesh.fixed :] @ axes]), mesh.faces)


def _own_axes(points: Floats) -> Floats:
    """Rows, of which the last is the polygon's area vector. From there it is seen to run anticlockwise."""
    normal = unit(np.cross(points, np.roll(points, -1, axis=0)).sum(axis=0, keepdims=True))[0]
    sides = np.cross(np.roll(points, -1, axis=0) - points, normal)
    across = unit(sides)[np.linalg.norm(sides, axis=1).argmax()]
    return np.array([np.cross(across, normal), across, normal])


def _flat_mesh(shadow: Rim, spacing: float, taken: Container[int]) -> Remesher | None:
    """Good triangles within a rim in the plane z = 0, or None if that crosses or touches itself."""
    outline = shadow.points[:, :2]
    if not shadow.lengths.all() or np.ptp(outline, axis=0).prod() > MOST_POINTS * spacing**2:
        return None
    inner = _clear_of(shadow, _lattice(outline / spacing) * spacing, CLEARANCE * spacing)
    faces = _delaunay(outline, inner, spacing)
    if not len(faces):
        return None
    mesh = Remesher(in_space(np.vstack([outline, inner])), faces, fixed=len(outline))
    if not _suits(shadow.lengths / spacing):
        resize(mesh, sizing([shadow], spacing))
    improve_angles(mesh, project=np.asarray)
    if split_doubled(mesh, [shadow], taken):
        mesh.smooth(project=np.asarray)
    return mesh


def _suits(lengths: Floats) -> bool:
    """Whether a rim with these edges can meet the lattice of spacing 1 with no change of size between."""
    return SHORTEST < lengths.mean() < LONGEST and lengths.max() < 2 * LONGEST - SHORTEST


def _lattice(outline: Floats) -> Floats:
    """The points of the triangular lattice of spacing 1 that lie within a polygon."""
    x = outline[:, 0]
    y = outline[:, 1] / ROW
    first, stop = np.ceil(np.sort([y, np.roll(y, -1)], axis=0)).astype(int)
    rows = ranges(first, stop - first)
    tails = np.repeat(np.arange(len(x)), stop - first)
    heads = (tails + 1) % len(x)
    crossings = x[tails] + (rows - y[tails]) / (y[heads] - y[tails]) * (x[heads] - x[tails])
    order = np.lexsort((crossings, rows))
    # Along a row, the crossings lead in and out by turns.
    enter, leave = np.ceil(crossings - rows / 2)[order].astype(int).reshape(-1, 2).T
    rows = np.repeat(rows[order][::2], leave - enter)
    return np.column_stack([ranges(enter, leave - enter) + rows / 2, ROW * rows])


def _clear_of(shadow: Rim, points: Floats, gap: float) -> Floats:
    """Those points in the plane that are farther than about `gap` from the rim."""
    from scipy.spatial import KDTree

    samples = shadow.at(np.append(shadow.arcs, np.arange(0, shadow.arcs[-1], gap / 2)))
    return points[np.isinf(KDTree(samples[:, :2]).query(points, distance_upper_bound=gap)[0])]


def _delaunay(outline: Floats, inner: Floats, spacing: float) -> Indices:
    """Triangles on the polygon's points and then the inner ones; none if the polygon is not simple.

    The kernel takes polygons only, so each inner point goes in as a tiny one, whose corners are merged again.
    """
    count = len(outline)
    dots = (inner[:, None] + spacing * DOT).reshape(-1, 2)
    names = np.append(np.arange(count), count + np.arange(len(dots)) // 3).astype(np.int32)
    round_dots = np.roll(count + np.arange(len(dots)).reshape(-1, 3), 1, axis=1)
    following = np.append(np.roll(np.arange(count), -1), round_dots).astype(np.int32)
    faces = names[triangulate(np.vstack([outline, dots]), following)[0]]
    return faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def _heights(flat: Floats, faces: Indices, rim: Floats) -> Floats:
    """The heights of least area above a flat mesh, whose first points have the heights `rim`.

    The first step gives the harmonic graph. Later ones lower the area, because its Hessian is at most the
    Laplacian, whose factors serve for all.
    """
    from scipy.sparse import csr_array

    heights = np.append(rim, np.zeros(len(flat) - len(rim)))
    if len(flat) == len(rim):
        return heights
    opposite = flat[faces[:, [2, 0, 1]], :2] - flat[faces[:, [1, 2, 0]], :2]
    roots = np.sqrt(area_vectors(flat, faces)[:, 2])
    # Two rows for each face: its slope, turned by a right angle, times the root of its area.
    entries = opposite.transpose(0, 2, 1) / (2 * roots[:, None, None])
    slopes = csr_array((entries.ravel(), faces.repeat(2, axis=0).ravel(), np.arange(0, entries.size + 1, 3)))
    inner = slopes[:, len(rim) :].T
    factors = factorised(inner @ inner.T)
    heights[len(rim) :] -= factors.solve(inner @ (slopes @ heights))
    for _ in range(STEPS):
        rises = (slopes @ heights).reshape(-1, 2)
        cosines = roots / np.sqrt(roots**2 + dot(rises, rises))
        heights[len(rim) :] -= factors.solve(inner @ (cosines[:, None] * rises).ravel())
    return heights
