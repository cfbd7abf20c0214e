"""The one curve that a cloud of points traces, or the place where they fail to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place
from .._errors import InputError
from .centreline import fit_centre_line, thin_clusters
from .chain import chain
from .faults import WIDE, find_fork, find_gap, find_overlap
from .polylines import length_of, row_labels, turns_gently
from .tour import short_tour
from .tree import shortest_tree

FEW = 12  # fewer points than this are the corners of a polygon, whose steps say nothing of gaps
SPARSE = 50  # nor do fewer than this make a thick rim: each is taken for a corner
GRAIN = 1e-9  # of the cloud's size: points this near are one point

# A thick rim's spread is the distance from its centre line within which nine points in ten lie.
STRAY = 3.0  # spreads, which is five standard deviations of noise or more
WIDTH = 2.5  # spreads across the rim, besides the spacing of its points
FILLED = 0.25  # of the loop's radius: the spread is 0.4 or more in a filled disk


class Curve(NamedTuple):
    """A polyline that follows a cloud."""

    vertices: Floats
    rows: Indices | None  # the point that each vertex is; None on the centre line of a thick rim
    thickness: float = 0.0


def trace_curve(points: Floats, closed: bool) -> Curve:
    """The curve through (n, d) points in any order. It starts at or near the first, if it is closed."""
    rows = chained_runs(points) if closed else None
    if rows is not None:
        return Curve(points[rows], rows)
    distinct = distinct_rows(points)
    if len(distinct) <= 2 + closed:
        return Curve(points[distinct], distinct)
    by_place = _by_place(points[distinct])
    cloud = _Cloud(points[distinct[by_place]], closed)
    order = cloud.single_file()
    if order is None:
        return cloud.centre_line()
    rows = distinct[_from_the_first(by_place[order], closed)]
    return Curve(points[rows], rows)


def distinct_rows(points: Floats) -> Indices:
    """The first row of each distinct point, in order."""
    return np.sort(np.unique(point_labels(points), return_index=True)[1])


def point_labels(points: Floats) -> Indices:
    """A number for each point, which its repeats share."""
    grain = GRAIN * np.ptp(points, axis=0).max() or 1.0
    return row_labels(np.rint((points - points[0]) / grain))


def chained_runs(points: Floats) -> Indices | None:
    """The rows in order, if they are runs that meet end to end in one loop, as arcs pasted together are."""
    labels = point_labels(points)
    counts = np.bincount(labels)[labels]
    tips = np.flatnonzero(counts == 2)
    if counts.max() != 2 or len(tips) < 4 or tips[0] != 0 or tips[-1] != len(points) - 1:
        return None
    starts, ends = tips.reshape(-1, 2).T
    if (starts[1:] != ends[:-1] + 1).any():
        return None
    chains = chain(labels[starts, None].astype(float), labels[ends, None].astype(float), 0.0)
    if len(chains) > 1:
        return None
    runs = [
        np.arange(ends[run], starts[run], -1) if flipped else np.arange(starts[run], ends[run])
        for run, flipped in chains[0][0]
    ]
    return np.concatenate(runs)


def _by_place(points: Floats) -> Indices:
    """The first row, and then the others with neighbours near in memory. It saves a third of the time."""
    from scipy.spatial import KDTree

    return np.append(0, 1 + KDTree(points[1:], balanced_tree=False).indices)


def _from_the_first(order: Indices, closed: bool) -> Indices:
    """The same tour, such that points which were in order stay as they were."""
    if not closed:
        return order if order[0] < order[-1] else order[::-1]
    order = np.roll(order, -order.argmin())
    return order if order[1] < order[-1] else np.roll(order[::-1], 1)


class _Cloud:
    """Distinct points, moved to the origin and scaled to size 1."""

    def __init__(self, points: Floats, closed: bool) -> None:
        self.origin = points[0]
        self.size = float(np.ptp(points, axis=0).max())
        self.points = (points - self.origin) / self.size
        self.closed = closed
        self.tree = shortest_tree(self.points)

    def single_file(self) -> Indices | None:
        """The order of the points, or None if they form a thick rim."""
        is_thin = self.tree.is_thin or len(self.points) < SPARSE
        if not (is_thin or self.tree.may_be_thin):
            return None
        order = short_tour(self.points, self.tree, self.closed)
        if not (is_thin or turns_gently(self.points[order])):
            return None
        self._check_gaps(self.points[order])
        self._check_forks(self.points[order], wedges=True)
        return order

    def centre_line(self) -> Curve:
        from scipy.spatial import KDTree

        clusters = thin_clusters(self.points, self.tree)
        if clusters is None:
            raise self._filled(self.points.mean(axis=0))
        rough = clusters.centres[short_tour(clusters.centres, clusters.tree, self.closed)]
        self._check_gaps(rough)
        self._check_forks(rough, wedges=False)

        line = fit_centre_line(self.points, rough, clusters.radius, self.closed)
        distances, nearest = map(np.asarray, KDTree(line).query(self.points))
        spread = float(np.quantile(distances, 0.9))
        farthest = self.points[distances.argmax()]
        if spread > FILLED * length_of(line, self.closed) / (2 * np.pi):
            raise self._filled(farthest)
        width = WIDTH * spread + float(np.median(self.tree.lengths))
        if (index := find_overlap(line, self.closed, width)) is not None:
            raise self._filled(line[index])
        if distances.max() > max(STRAY * spread, clusters.radius):
            raise self._error(f"{self._place(farthest)} lies {distances.max() * self.size:.3g} off the rim")
        self._check_gaps(line[np.unique(nearest)])  # a gap of a few clusters shows only at this finer scale
        if self.closed:
            line = np.roll(line, -nearest[0], axis=0)
        return Curve(self.origin + self.size * line, None, width * self.size)

    def _check_gaps(self, path: Floats) -> None:
        if len(path) >= FEW and (index := find_gap(path, self.closed)) is not None:
            ends = path[[index, (index + 1) % len(path)]]
            width = self.size * length_of(ends, closed=False)
            raise self._error(f"there is a gap of {width:.3g} between {' and '.join(map(self._place, ends))}")

    def _check_forks(self, path: Floats, wedges: bool) -> None:
        if (index := find_fork(path, self.closed, wedges)) is not None:
            ends = path[[index, index + 1]]
            is_leap = length_of(ends, closed=False) > WIDE  # from one loop to another, so both are named
            places = " and ".join(map(self._place, ends if is_leap else ends[:1]))
            raise self._error(f"they fork, cross or pass to another loop near {places}")

    def _filled(self, point: Floats) -> InputError:
        return self._error(f"they fill an area or a volume near {self._place(point)}; keep only its rim")

    def _place(self, point: Floats) -> str:
        digits = 5 - int(np.floor(np.log10(self.size)))  # hides the rounding of the way there and back
        return place(np.round(self.origin + self.size * point, digits))

    def _error(self, cause: str) -> InputError:
        return InputError(f"the points do not trace one {'loop' if self.closed else 'curve'}: {cause}")
