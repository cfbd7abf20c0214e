"""A depth buffer. Matplotlib sorts whole polygons, which fails on a film that wraps round its wire.

Points are in pixels: x to the right, y up, z towards the viewer. Pixel (i, j) is centred on x = j, y = i.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices

Wide = NDArray[np.intp]

BATCH = 1 << 20  # fragments at a time, which bounds the memory


@dataclass(frozen=True)
class Fragments:
    """The nearest point of a mesh in each pixel that it covers."""

    pixels: Wide  # (k,) indices into the flattened image
    depth: Floats  # (k,)
    faces: Wide  # (k,)
    weights: Floats  # (k, 3) barycentric coordinates
    clearance: Floats  # (k,) pixels to the face's nearest side


def rasterise_faces(points: Floats, faces: Indices, shape: tuple[int, int]) -> Fragments:
    """Find the nearest face in each pixel, a scan line at a time."""
    height, width = shape
    x, y, z = (points[:, axis][faces] for axis in range(3))
    # A corner's barycentric coordinate is along_x * x + along_y * y + offset.
    along_x, along_y = y[:, [1, 2, 0]] - y[:, [2, 0, 1]], x[:, [2, 0, 1]] - x[:, [1, 2, 0]]
    doubled = along_x[:, 0] * along_y[:, 1] - along_x[:, 1] * along_y[:, 0]
    seen = np.abs(doubled) > 1e-9
    doubled[~seen] = 1
    along_x, along_y = along_x / doubled[:, None], along_y / doubled[:, None]
    offset = 1 - along_x * x - along_y * y
    low, high = np.ceil(y.min(axis=1).clip(0, height)), np.floor(y.max(axis=1).clip(-1, height - 1))

    depth, owner = np.full(height * width, -np.inf), np.full(height * width, -1)
    for face, step in _expand(np.where(seen, high - low + 1, 0)):
        row = low[face] + step
        slope, level = along_x[face], along_y[face] * row[:, None] + offset[face]
        crossing = -(level + 1e-7) / np.where(slope == 0, 1, slope)  # the slack closes cracks between faces
        left = np.ceil(np.where(slope > 0, crossing, 0).max(axis=1).clip(0, width))
        right = np.floor(np.where(slope < 0, crossing, width).min(axis=1).clip(-1, width - 1))
        rise = np.einsum("ij,ij->i", slope, z[face])
        first_depth = np.einsum("ij,ij->i", level, z[face]) + rise * left
        first_pixel = (row * width + left).astype(np.intp)
        for span, column in _expand(right - left + 1):
            _keep_nearest(
                depth, owner, first_pixel[span] + column, first_depth[span] + rise[span] * column, face[span]
            )

    pixels = np.flatnonzero(owner >= 0)
    face, (rows, columns) = owner[pixels], np.divmod(pixels, width)
    weights = along_x[face] * columns[:, None] + along_y[face] * rows[:, None] + offset[face]
    heights = weights / (np.hypot(along_x, along_y) + 1e-300)[face]
    clearance = np.minimum(np.minimum(heights[:, 0], heights[:, 1]), heights[:, 2])
    return Fragments(pixels, depth[pixels], face, weights, clearance)


def rasterise_tubes(segments: Floats, radius: float, shape: tuple[int, int]) -> tuple[Wide, Floats, Floats]:
    """Pixels, depths and normals of round tubes on (k, 2, 3) segments, drawn as balls a pixel apart."""
    reach = int(np.ceil(radius))
    height, width = shape[0] + 4 * reach, shape[1] + 4 * reach  # a margin, so that no ball is cut
    start, run = segments[:, 0] + [2 * reach, 2 * reach, 0], segments[:, 1] - segments[:, 0]
    counts = np.minimum(np.ceil(np.linalg.norm(run, axis=1)), 8 * (height + width)) + 1
    axis_depth = np.full(height * width, -np.inf)
    for segment, step in _expand(counts):
        x, y, z = (start[segment] + run[segment] * (step / counts[segment])[:, None]).T
        inside = (x >= reach) & (x <= width - 1 - reach) & (y >= reach) & (y <= height - 1 - reach)
        np.maximum.at(axis_depth, (np.rint(y) * width + np.rint(x))[inside].astype(np.intp), z[inside])
    centres = np.flatnonzero(axis_depth > -np.inf)

    across = np.argwhere(np.ones((2 * reach + 1,) * 2)) - reach
    across = across[(across**2).sum(axis=1) < radius**2]
    ball = np.column_stack([across, np.sqrt(radius**2 - (across**2).sum(axis=1))])
    depth, owner = np.full(height * width, -np.inf), np.full(height * width, -1)
    for spot, (right, up) in enumerate(across):
        pixels, reached = centres + up * width + right, axis_depth[centres] + ball[spot, 2]
        nearer = reached > depth[pixels]
        depth[pixels[nearer]], owner[pixels[nearer]] = reached[nearer], spot
    window = (slice(2 * reach, -2 * reach),) * 2
    depth, owner = depth.reshape(height, width)[window].ravel(), owner.reshape(height, width)[window].ravel()
    pixels = np.flatnonzero(owner >= 0)
    return pixels, depth[pixels], ball[owner[pixels]] / radius


def _expand(counts: Floats) -> Iterator[tuple[Wide, Wide]]:
    """Every pair (i, k) with 0 <= k < counts[i], in batches."""
    whole = np.maximum(counts, 0).astype(np.intp)
    ends = np.cumsum(whole)
    cuts = np.searchsorted(ends, np.arange(BATCH, ends[-1] if len(ends) else 0, BATCH))
    for items in np.split(np.arange(len(whole)), cuts):
        sizes = whole[items]
        yield np.repeat(items, sizes), np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _keep_nearest(depth: Floats, owner: Wide, pixels: Wide, depths: Floats, owners: Wide) -> None:
    np.maximum.at(depth, pixels, depths)
    nearest = depths == depth[pixels]
    owner[pixels[nearest]] = owners[nearest]
