"""Rods from points and edges, and the way back from loads on them to those points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Indices
from .._checks import MAX_POINTS, check_size, place, real_array
from .._errors import InputError
from .._meshes import edge_keys, first_equal_rows
from .._network import Stretch
from .._wire import Wire
from .._wire.chain import Chain, chain
from .._wire.points import SEAM
from .._wire.series import norms, summed_rows
from .layout import Layout, check_count, check_dimension
from .wires import leaders

HAIRPIN = 1e-3  # radians; edges that meet at a sharper angle may overlap, which a polygon would not keep


class GivenPoints(NamedTuple):
    """How the vertices of a frame's rods, one rod after another, depend on the user's points."""

    given: np.ndarray  # how many points there were
    between: Indices  # (v, 2) each vertex lies between these two
    fractions: Floats  # (v,) at this share of the way

    def gathered(self, parts: Sequence[Floats | None], dim: int) -> Floats:
        """The gradient for the points, from those for the rods."""
        loads = np.concatenate([part for part in parts if part is not None])
        ahead = self.fractions[:, None] * loads
        return summed_rows(self.between.T.ravel(), np.concatenate([loads - ahead, ahead]), int(self.given))


class Path(NamedTuple):
    """Edges that meet in twos. Its side k runs from points[k] to points[k + 1], along edges[k]."""

    wire: Wire
    polygon: NDArray[np.floating]  # that the wire was made from
    points: Indices
    edges: Indices

    def name_at(self, t: float) -> str:
        return f"edge {self.edges[np.searchsorted(self.wire._breaks[1:-1], t, side='right')]}"


def checked_edges(points: Any, edges: Any) -> tuple[Floats, Indices]:
    points = real_array(points, "the frame's points")
    if points.ndim != 2 or not len(points):
        raise InputError(
            f"the frame's points must have the shape (n, 3), one point a row, not {points.shape}"
        )
    check_dimension(points.shape[1])
    pairs = real_array(list(edges) if isinstance(edges, set | frozenset) else edges, "the frame's edges")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        raise InputError(f"the frame's edges must have the shape (m, 2), one edge a row, not {pairs.shape}")
    if max(len(points), len(pairs)) > MAX_POINTS:
        raise InputError(f"a frame may be made from at most {MAX_POINTS:,} points, and as many edges")
    wrong = ((pairs != pairs.round()) | (pairs < 0) | (pairs >= len(points))).any(axis=1)
    if wrong.any():
        hint = "; count the points from 0" if (pairs.min(), pairs.max()) == (1, len(points)) else ""
        raise InputError(
            f"edge {wrong.argmax()} is {place(pairs[wrong.argmax()])}, not two indices from 0 to "
            f"{len(points) - 1}{hint}"
        )
    return points, pairs.astype(np.int32)


def trace_paths(points: NDArray[np.floating], edges: Indices) -> list[Path]:
    """The edges as polygons from fork to fork. Repeats count once, and those of no length not at all."""
    edges = first_equal_rows(points.astype(float))[edges]
    kept = np.sort(np.unique(edge_keys(*edges.T), return_index=True)[1])
    kept = kept[edges[kept, 0] != edges[kept, 1]]
    if not len(kept):
        raise InputError("every edge of the frame has the length 0")
    edges = edges[kept]
    size = float(np.ptp(points[edges.ravel()], axis=0).max())
    check_size(size)
    tips = _tips(points, edges)
    chains = chain(tips[:, :1], tips[:, 1:], 0.0, stop_at_forks=True)
    check_count(len(chains))
    return _paths(points, edges, kept, chains, SEAM * size)


def rods_between(points: Floats, paths: Sequence[Path], layout: Layout) -> tuple[list[Wire], GivenPoints]:
    """The rods as polygons. A node is at one of the user's points, unless edges only cross there."""
    loops = layout.is_loop
    parts = [_vertices(paths[rod.wire], rod, loop) for rod, loop in zip(layout.rods, loops, strict=True)]
    between, fractions = map(np.concatenate, zip(*parts, strict=True))
    limits = np.cumsum([0, *(len(part[0]) for part in parts)])
    ends = np.column_stack([limits[:-1], limits[1:] - 1]).ravel()
    leading = ends[leaders(layout.nodes, fractions[ends] != 0)]
    is_open = ~np.repeat(loops, 2)
    ends, leading = ends[is_open], leading[is_open]

    vertices = points[between[:, 0]] + fractions[:, None] * np.diff(points[between], axis=1)[:, 0]
    vertices[ends] = vertices[leading]
    at_point = fractions[leading] == 0
    between[ends[at_point]] = between[leading[at_point]]
    fractions[ends[at_point]] = 0
    rods = [
        _rod(paths[rod.wire], vertices[low:high], loop)
        for rod, (low, high), loop in zip(layout.rods, pairwise(limits.tolist()), loops, strict=True)
    ]
    return rods, GivenPoints(np.array(len(points)), between, fractions)


def _tips(points: NDArray[np.floating], edges: Indices) -> Floats:
    """(m, 2) numbers that are equal where edges may be chained: those of their points, but at hairpins."""
    tips = edges.ravel().astype(float)
    arms = (points[edges[:, ::-1]] - points[edges]).reshape(len(tips), -1).astype(float)
    arms /= np.abs(arms).max(axis=1, keepdims=True)
    arms /= norms(arms)[:, None]
    in_twos = np.flatnonzero(np.bincount(edges.ravel())[edges.ravel()] == 2)
    first, second = in_twos[np.argsort(tips[in_twos])].reshape(-1, 2).T
    hairpins = first[norms(arms[first] - arms[second]) < HAIRPIN]
    tips[hairpins] = -1 - hairpins
    return tips.reshape(-1, 2)


def _paths(
    points: NDArray[np.floating], edges: Indices, numbers: np.ndarray, chains: list[Chain], least: float
) -> list[Path]:
    """Of the `chains` of `edges` that are larger than the `least` size. The user knows edges by `numbers`."""
    ends: list[int] = []  # 2 e + i for end i of edge e, along each chain
    limits = [0]
    for order, _ in chains:
        ends += [2 * edge + is_flipped for edge, is_flipped in order]
        ends.append(ends[-1] ^ 1)
        limits.append(len(ends))
    rows, owners = edges.take(ends), numbers.repeat(2).take(ends)
    corners = points.take(rows, axis=0)
    extents = np.maximum.reduceat(corners, limits[:-1]) - np.minimum.reduceat(corners, limits[:-1])
    sizes = extents.max(axis=1)
    return [
        _path(corners[low:high], rows[low:high], owners[low:high], closed)
        for (_, closed), (low, high), size in zip(chains, pairwise(limits), sizes.tolist(), strict=True)
        if size > least
    ]


def _path(corners: NDArray[np.floating], rows: Indices, edges: Indices, closed: bool) -> Path:
    """The `corners` are the points of these `rows`. A closed path repeats its first."""
    polygon = corners[:-1] if closed else corners
    wire = Wire.from_points(polygon, closed=closed)
    assert wire._source is not None
    leaving = wire._source.copies[1]  # the polygon has merged any points that differ only by rounding
    if closed:
        leaving = np.append(leaving, leaving[0])
    return Path(wire, polygon, rows.take(leaving), edges.take(leaving[:-1]))


def _rod(path: Path, polygon: Floats, is_loop: bool) -> Wire:
    """The wire of a polygon along the path. Most often that is the path's own."""
    is_alike = is_loop == path.wire.closed and polygon.dtype == path.polygon.dtype
    if is_alike and polygon.tobytes() == path.polygon.tobytes():
        return path.wire
    return Wire.from_points(polygon, closed=is_loop)


def _vertices(path: Path, rod: Stretch, is_loop: bool) -> tuple[Indices, Floats]:
    """The `between` and `fractions` of one rod."""
    knots = path.wire._breaks
    count = len(knots) - 1
    if is_loop:
        sides, fractions = list(range(count)), np.zeros(count)
    else:
        first, start = _side_at(knots, rod.start)
        last, stop = _side_at(knots, rod.stop)
        beyond = last + (stop > 0)  # the first knot that is not before the stop
        inner = (
            range(first + 1, beyond) if rod.start < rod.stop else [*range(first + 1, count), *range(beyond)]
        )
        sides, fractions = [first, *inner, last], np.array([start, *[0.0] * len(inner), stop])
    return path.points.take([(side, side + 1) for side in sides], mode="clip"), fractions


def _side_at(knots: Floats, t: float) -> tuple[int, float]:
    """The last knot that is not after t, and t's fraction of the way from there to the next."""
    side = int(knots.searchsorted(t, "right")) - 1
    if t == knots[side]:
        return side, 0.0
    return side, (t - knots[side]) / (knots[min(side + 1, len(knots) - 1)] - knots[side] or 1)
