"""A depth buffer. Matplotlib sorts whole polygons, which fails on a film that wraps round its wire.

Points are in pixels: x to the right, y up, z towards the viewer. Pixel (i, j) is centred on x = j, y = i.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Floats, Indices

Wide = NDArray[np.intp]

BATCH = 1 << 20  # fragments at a time, which bounds the memory
SLACK = 1e-7  # of a face's size, by which it grows to close the cracks between faces
SAME_DEPTH = 1e-3  # pixels: two faces this near in one pixel share a side there, and are one layer


class Hits(NamedTuple):
    """Points of faces at the centres of pixels."""

    pixels: Wide
    depth: Floats
    faces: Wide

    def where(self, kept: Flags) -> Hits:
        return Hits(self.pixels[kept], self.depth[kept], self.faces[kept])


@dataclass(frozen=True)
class Fragments:
    """One point of a mesh in each of some pixels."""

    pixels: Wide  # (k,) indices into the flattened image
    depth: Floats  # (k,)
    faces: Wide  # (k,)
    weights: Floats  # (k, 3) barycentric coordinates
    clearance: Floats  # (k,) pixels to the face's nearest side


class _Screen:
    """Triangles on an image. A corner's barycentric coordinate is along_x * x + along_y * y + offset."""

    def __init__(self, points: Floats, faces: Indices, shape: tuple[int, int]) -> None:
        self.height, self.width = shape
        x, y, self.z = (points[:, axis][faces] for axis in range(3))
        along_x = y[:, [1, 2, 0]] - y[:, [2, 0, 1]]
        along_y = x[:, [2, 0, 1]] - x[:, [1, 2, 0]]
        doubled = along_x[:, 0] * along_y[:, 1] - along_x[:, 1] * along_y[:, 0]
        seen = np.abs(doubled) > 1e-9
        doubled[~seen] = 1
        self.along_x = along_x / doubled[:, None]
        self.along_y = along_y / doubled[:, None]
        self.offset = 1 - self.along_x * x - self.along_y * y
        self.first_row = np.ceil(y.min(axis=1).clip(0, self.height))
        last_row = np.floor(y.max(axis=1).clip(-1, self.height - 1))
        self.rows = np.where(seen, last_row - self.first_row + 1, 0)

    def scan(self) -> Iterator[Hits]:
        """Every pixel of every face, a scan line at a time, in batches."""
        for face, step in _expand(self.rows):
            row = self.first_row[face] + step
            slope = self.along_x[face]
            level = self.along_y[face] * row[:, None] + self.offset[face]
            crossing = -(level + SLACK) / np.where(slope == 0, 1, slope)
            left = np.ceil(np.where(slope > 0, crossing, 0).max(axis=1).clip(0, self.width))
            right = np.floor(np.where(slope < 0, crossing, self.width).min(axis=1).clip(-1, self.width - 1))
            rise = np.einsum("ij,ij->i", slope, self.z[face])
            first_depth = np.einsum("ij,ij->i", level, self.z[face]) + rise * left
            first_pixel = (row * self.width + left).astype(np.intp)
            for span, column in _expand(right - left + 1):
                yield Hits(first_pixel[span] + column, first_depth[span] + rise[span] * column, face[span])

    def nearest(self, batches: Iterable[Hits]) -> Fragments:
        """The nearest of the hits in each pixel."""
        depth = np.full(self.height * self.width, -np.inf)
        owner = np.full(self.height * self.width, -1)
        for hits in batches:
            np.maximum.at(depth, hits.pixels, hits.depth)
            is_nearest = hits.depth == depth[hits.pixels]
            owner[hits.pixels[is_nearest]] = hits.faces[is_nearest]
        pixels = np.flatnonzero(owner >= 0)
        face = owner[pixels]
        rows, columns = np.divmod(pixels, self.width)
        weights = (
            self.along_x[face] * columns[:, None] + self.along_y[face] * rows[:, None] + self.offset[face]
        )
        heights = weights / (np.hypot(self.along_x, self.along_y) + 1e-300)[face]
        clearance = np.minimum(np.minimum(heights[:, 0], heights[:, 1]), heights[:, 2])
        return Fragments(pixels, depth[pixels], face, weights, clearance)


def rasterise_faces(points: Floats, faces: Indices, shape: tuple[int, int]) -> Fragments:
    """The nearest face in each pixel."""
    screen = _Screen(points, faces, shape)
    return screen.nearest(screen.scan())


def rasterise_layers(points: Floats, faces: Indices, floor: Floats) -> Iterator[Fragments]:
    """The nearest face in each pixel, then the next, and so on down to the image of depths `floor`."""
    screen = _Screen(points, faces, (floor.shape[0], floor.shape[1]))
    batches = [hits.where(hits.depth > floor.flat[hits.pixels]) for hits in screen.scan()]
    ceiling = np.empty(floor.size)
    while any(len(hits.pixels) for hits in batches):
        layer = screen.nearest(batches)
        yield layer
        ceiling[layer.pixels] = layer.depth - SAME_DEPTH
        batches = [hits.where(hits.depth < ceiling[hits.pixels]) for hits in batches]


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
