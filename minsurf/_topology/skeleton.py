"""The wires as the search sees them: straight segments, in a pose and an order that their shape decides.

The search is chaotic, so the least change of its input gives another run. To give the same film in any
pose, that input is made the same to the last bit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._errors import InputError
from .._lazy import lazy
from .._wire.crossings import distance_to_segment
from .rods import TIE, Polylines, Rods, first_greatest
from .spacing import (
    FINE,
    NARROWEST,
    Gaps,
    Resolution,
    Spacing,
    measure_gaps,
    rounded_place,
    spacing_for,
    whole_parts,
)

SHORTCUT = 0.05  # of the spacing, by which a segment may miss the wire
GAP_SHORTCUT = 0.25  # and of the gap, so that no strand passes through another
STRETCH = 1.2  # the longest segment, over the spacing
MOST_POINTS = 20_000  # on the wires; it bounds the time that an attempt takes
GRID = 2.0**-20  # to which everything is rounded: far above rounding, and well below the narrowest gap


@dataclass(frozen=True)
class Skeleton:
    rods: Rods
    axes: Floats  # rows; the rods' coordinates are points @ axes
    points: Floats  # (n, 3)
    spacing: Floats  # (n,) at each
    segments: Indices  # (k, 2), each in the direction of its rod
    rod: Indices  # (k,)
    parameters: Floats  # (k, 2)
    largest: float  # the spacing far from any gap

    @classmethod
    def of(cls, rods: Rods, resolution: Resolution = FINE) -> Skeleton:
        gaps = measure_gaps(rods, resolution)
        spacing = spacing_for(gaps, resolution)
        lines = _sheltered(_spaced(_simplified(gaps, spacing), spacing))
        points, segments = _joined(lines)
        axes = _own_axes(points)
        table = GRID * np.round(np.column_stack([points @ axes.T, spacing(points)]) / GRID)
        order = np.lexsort(table.T)
        segments = np.argsort(order).astype(np.int32)[segments]
        ranked = np.lexsort(np.sort(segments).T)
        return cls(
            rods,
            axes,
            table[order, :3],
            table[order, 3],
            segments[ranked],
            lines.rod[ranked],
            lines.parameters[ranked],
            resolution.largest,
        )

    @lazy
    def lengths(self) -> Floats:
        return np.linalg.norm(self.points[self.segments[:, 1]] - self.points[self.segments[:, 0]], axis=1)

    @property
    def mean_lengths(self) -> Floats:
        """(n,) of the segments at each point."""
        ends = self.segments.ravel()
        return np.bincount(ends, np.repeat(self.lengths, 2)) / np.bincount(ends)

    def points_out(self, points: Floats) -> Floats:
        return self.rods.points_out(points @ self.axes)


def _simplified(gaps: Gaps, spacing: Spacing) -> Polylines:
    """The fewest of the fine points that keep the shape, by Douglas and Peucker's method."""
    lines = gaps.lines
    stops = []
    for low, high in zip(lines.first[:-1], lines.first[1:], strict=True):
        t = np.append(lines.parameters[low:high, 0], lines.parameters[high - 1, 1])
        points = np.vstack([lines.ends[low:high, 0], lines.ends[high - 1, 1]])
        widths = np.pad(gaps.widths[low:high], 1, "edge")
        allowed = np.minimum(SHORTCUT * spacing(points), GAP_SHORTCUT * np.minimum(widths[:-1], widths[1:]))
        stops.append(t[_essential(points, allowed)])
    return Polylines.through(lines.rods, stops)


def _essential(points: Floats, allowed: Floats) -> Flags:
    kept = np.zeros(len(points), bool)
    kept[[0, -1]] = True
    spans = [(0, len(points) - 1)]
    while spans:
        low, high = spans.pop()
        misses = distance_to_segment(points[low:high], points[low], points[high])
        if (misses > allowed[low:high]).any():
            middle = low + first_greatest(misses)
            kept[middle] = True
            spans += [(low, middle), (middle, high)]
    return kept


def _spaced(lines: Polylines, spacing: Spacing) -> Polylines:
    while True:
        parts = whole_parts(lines.lengths / (STRETCH * spacing(lines.middles)))
        if parts.max() == 1:
            return lines
        lines = lines.divided(np.where(parts == 3, 3, np.minimum(parts, 2)))


def _sheltered(lines: Polylines) -> Polylines:
    """Split each segment until its ball holds no other point, which makes it an edge of Delaunay's mesh."""
    from scipy.spatial import KDTree

    while True:
        points, _ = _joined(lines)
        if len(points) > MOST_POINTS:
            densest = rounded_place(lines.rods, lines.middles[lines.lengths.argsort()[len(points) // 2]])
            raise InputError(
                f"the wires run too close together for too long, as near {densest}: the search for a "
                f"topology may put at most {MOST_POINTS:,} points on them, which are about a gap apart"
            )
        nearest = KDTree(points).query(lines.ends.mean(1))[0]
        crowded = (nearest < lines.lengths / 2 - TIE) & (lines.lengths > NARROWEST)
        if not crowded.any():
            return lines
        lines = lines.split(crowded, _shell_fractions(lines))


def _shell_fractions(lines: Polylines) -> Floats:
    """Where to split each segment: in the middle, or at a power of 2 from a corner.

    Then the two sides of a sharp corner match. Otherwise each would split the other without end.
    """
    at_corner = np.zeros(lines.parameters.shape, bool)
    for marks, low, high in zip(lines.rods.marks, lines.first[:-1], lines.first[1:], strict=True):
        at_corner[low:high] = np.isin(lines.parameters[low:high], marks)
    shell = 2 ** np.round(np.log2(lines.lengths / 2)) / lines.lengths
    return 0.5 + (shell - 0.5) * (at_corner @ [1, -1])


def _joined(lines: Polylines) -> tuple[Floats, Indices]:
    """The points, with the nodes first, and the segments (k, 2) between them."""
    nodes = lines.rods.nodes
    segments = nodes.max() + np.arange(len(lines.rod))[:, None] - lines.rod[:, None] + [0, 1]
    segments[lines.first[:-1], 0] = nodes[:, 0]
    segments[lines.first[1:] - 1, 1] = nodes[:, 1]
    points = np.empty((segments.max() + 1, 3))
    points[segments] = lines.ends
    return points, segments.astype(np.int32)


def _own_axes(points: Floats) -> Floats:
    """Towards the farthest point, then the farthest from that line, then the farthest from that plane."""
    axes = np.zeros((3, 3))
    for k in range(2):
        rest = points - points @ axes.T @ axes
        axes[k] = rest[first_greatest(np.linalg.norm(rest, axis=1))]
        axes[k] /= np.linalg.norm(axes[k])
    axes[2] = np.cross(axes[0], axes[1])
    heights = points @ axes[2]
    axes[2] *= np.copysign(1, heights[first_greatest(np.abs(heights))])
    return axes
