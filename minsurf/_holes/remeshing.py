"""The local changes of isotropic remeshing, on a mesh whose boundary stays as it is.

Each pass makes, all at once, as many changes as do not touch one another. A change may make a triangle
poor only where one was poorer, so it turns none over.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._kernels.patching import Collapser, qualities
from .._meshes import edge_keys
from .._wire.series import unit
from .triangles import area_vectors, dot, sums

# Relative to the size that is wanted. The halves of an edge that is just too long are just long enough.
LONGEST = 4 / 3
SHORTEST = 2 / 3
FAIR = 0.86  # the quality of half a square: a better pair of triangles gains little by a flip
POOR = 0.5  # that of a triangle with angles of 25, 25 and 130 degrees
SLIVER = 0.1  # and that of one with angles of 5, 5 and 170 degrees
STEP_SHARES = (0.5, 0.3)  # a move that spoils a triangle is cut by these in turn, and then given up
ROUNDING = 1e-6  # in a quality, which decides nothing


class Edges(NamedTuple):
    """The inner edges. Face `left` is (a, b, c), and face `right` is (b, a, d)."""

    a: Indices
    b: Indices
    c: Indices
    d: Indices
    left: Indices
    right: Indices
    keys: np.ndarray  # of all edges, in order

    def exist(self, first: Indices, second: Indices) -> Flags:
        keys = edge_keys(first, second)
        return self.keys.take(np.searchsorted(self.keys, keys), mode="clip") == keys


class Remesher:
    """An oriented manifold in space. Its first `fixed` points are its boundary."""

    def __init__(self, points: Floats, faces: Indices, fixed: int) -> None:
        self.points = np.ascontiguousarray(points)
        self.fixed = fixed
        self.sizes = np.zeros(len(points))  # the length wanted for the edges at each point
        self._set_faces(faces)
        self._update_normals()

    def _set_faces(self, faces: np.ndarray) -> None:
        self.faces: Indices = faces.astype(np.int32, copy=False)
        tails, heads, apexes = (
            self.faces.take(turn, axis=1).ravel() for turn in ((0, 1, 2), (1, 2, 0), (2, 0, 1))
        )
        keys = edge_keys(tails, heads)
        order = np.argsort(keys).astype(np.int32)
        keys = keys[order]
        pairs = np.flatnonzero(keys[1:] == keys[:-1])
        one, twin = order[pairs], order[pairs + 1]
        self.edges = Edges(tails[one], heads[one], apexes[one], apexes[twin], one // 3, twin // 3, keys)

    def tidy(self) -> None:
        """Drop the points that no face uses, and bring the normals up to date."""
        used = np.bincount(self.faces.ravel(), minlength=len(self.points)) > 0
        if not used.all():
            self.points = self.points[used]
            self.sizes = self.sizes[used]
            self._set_faces((np.cumsum(used) - 1)[self.faces])
        self._update_normals()

    def _update_normals(self) -> None:
        areas = area_vectors(self.points, self.faces)
        self.normals = unit(sums(self.faces.ravel(), np.repeat(areas, 3, axis=0), len(self.points)))

    def stretches(self, first: Indices, second: Indices) -> Floats:
        """The distances between pairs of points, relative to the size that is wanted there."""
        arms = self.points.take(first, axis=0) - self.points.take(second, axis=0)
        return 2 * np.sqrt(dot(arms, arms)) / (self.sizes[first] + self.sizes[second])

    def split(self, wanted: Flags) -> int:
        """Halve some of these edges, the longest first, and say how many."""
        chosen = np.flatnonzero(wanted)
        if not len(chosen):
            return 0
        edges = self.edges
        arms = self.points[edges.a[chosen]] - self.points[edges.b[chosen]]
        chosen = self._apart(chosen[np.argsort(-dot(arms, arms), kind="stable")])
        a, b, c, d, left, right = (column[chosen] for column in edges[:6])
        middle = len(self.points) + np.arange(len(chosen))
        self.points = np.vstack([self.points, (self.points[a] + self.points[b]) / 2])
        self.normals = np.vstack([self.normals, unit(self.normals[a] + self.normals[b])])
        self.sizes = np.append(self.sizes, (self.sizes[a] + self.sizes[b]) / 2)
        self.faces[left] = np.column_stack([a, middle, c])
        self.faces[right] = np.column_stack([b, middle, d])
        self._set_faces(
            np.vstack([self.faces, np.column_stack([middle, b, c]), np.column_stack([middle, a, d])])
        )
        return len(chosen)

    def split_long(self) -> int:
        """But no side of a triangle that has a much longer one, which halving would make ever flatter."""
        long = np.flatnonzero(self.stretches(self.edges.a, self.edges.b) > LONGEST)
        a, b, c, d = (self.points.take(corner[long], axis=0) for corner in self.edges[:4])
        others = np.max([dot(side, side) for side in (a - c, b - c, a - d, b - d)], axis=0)
        wanted = np.zeros(len(self.edges.a), bool)
        wanted[long] = LONGEST * dot(a - b, a - b) > others
        return self.split(wanted)

    def collapse_short(self) -> int:
        """Remove a point from some edges that are short or lie in a sliver, and say how many."""
        edges = self.edges
        sliver = self.qualities(self.points) < SLIVER
        wanted = (self.stretches(edges.a, edges.b) < SHORTEST) | sliver[edges.left] | sliver[edges.right]
        lost = np.append(edges.a[wanted], edges.b[wanted])
        kept = np.append(edges.b[wanted], edges.a[wanted])
        inner = lost >= self.fixed
        return self._collapse(lost[inner], kept[inner], keep_shape=True)

    def remove(self, unwanted: Flags) -> int:
        """Remove some of these inner points, whatever that does to the triangles, and say how many."""
        lost = np.append(self.edges.a, self.edges.b)
        kept = np.append(self.edges.b, self.edges.a)
        return self._collapse(lost[unwanted[lost]], kept[unwanted[lost]], keep_shape=False)

    def _collapse(self, lost: Indices, kept: Indices, keep_shape: bool) -> int:
        """Move some points of `lost` onto their neighbours in `kept`."""
        if not len(lost):
            return 0
        order = np.argsort(self.stretches(lost, kept), kind="stable")
        lost, kept = lost[order], kept[order]
        collapser = Collapser(self.points, self.normals, self.sizes, self.faces, LONGEST, POOR, ROUNDING)
        chosen = collapser.choose(lost, kept, keep_shape)
        if chosen.any():
            names = np.arange(len(self.points), dtype=np.int32)
            names[lost[chosen]] = kept[chosen]
            a, b, c = names[self.faces.T]
            self._set_faces(np.column_stack([a, b, c])[(a != b) & (b != c) & (c != a)])
        return int(chosen.sum())

    def flip(self) -> int:
        """Turn some edges whose poorer triangle gains by it, and say how many."""
        edges = self.edges
        own = self.qualities(self.points)
        near = np.flatnonzero(np.minimum(own[edges.left], own[edges.right]) < FAIR)
        a, b, c, d = (column[near] for column in edges[:4])
        before = self._poorer(a, b, c, d)
        after = self._poorer(d, c, a, b)
        better = np.flatnonzero((after > before + ROUNDING) & (c != d) & ~edges.exist(c, d))
        if not len(better):
            return 0
        chosen = self._apart(near[better[np.argsort((before - after)[better], kind="stable")]])
        chosen = chosen[np.unique(edge_keys(edges.c[chosen], edges.d[chosen]), return_index=True)[1]]
        a, b, c, d, left, right = (column[chosen] for column in edges[:6])
        self.faces[left] = np.column_stack([a, d, c])
        self.faces[right] = np.column_stack([b, c, d])
        self._set_faces(self.faces)
        return len(chosen)

    def _poorer(self, a: Indices, b: Indices, c: Indices, d: Indices) -> Floats:
        """The lesser quality of the triangles abc and bad, along the mean normal of all four points."""
        left = qualities(self.points, self.normals, np.column_stack([a, b, c, d]))
        right = qualities(self.points, self.normals, np.column_stack([b, a, d, c]))
        return np.minimum(left, right)

    def _apart(self, candidates: np.ndarray) -> np.ndarray:
        """Those of the edges that share no face with an earlier one."""
        turns = np.arange(len(candidates))
        left, right = self.edges.left[candidates], self.edges.right[candidates]
        earliest = np.full(len(self.faces), len(candidates))
        np.minimum.at(earliest, np.append(left, right), np.tile(turns, 2))
        return candidates[(earliest[left] == turns) & (earliest[right] == turns)]

    def smooth(self, project: Callable[[Floats], Floats]) -> None:
        """Move each inner point to the mean of its neighbours, and from there onto the surface."""
        corners = self.faces.ravel()
        ahead = self.points.take(self.faces.take((1, 2, 0), axis=1).ravel(), axis=0)
        means = sums(corners, ahead, len(self.points)) / np.bincount(corners)[:, None]
        self.move(project(means[self.fixed :]))

    def move(self, targets: Floats) -> None:
        """Move the inner points to these places, or as far towards them as spoils no triangle."""
        corners = self.faces.ravel()
        moves = np.zeros_like(self.points)
        moves[self.fixed :] = targets - self.points[self.fixed :]
        # A triangle may give way to a poorer one that shares a moving point with it.
        before = self.qualities(self.points)
        poorest = np.full(len(self.points), POOR)
        np.minimum.at(poorest, corners, np.repeat(before, 3))
        poorest[: self.fixed] = POOR
        floor = np.minimum(before, np.maximum(poorest[self.faces].min(axis=1), SLIVER)) - ROUNDING
        for share in chain(STEP_SHARES, repeat(0)):
            spoilt = self.qualities(self.points + moves) < floor
            if not spoilt.any():
                break
            moves[self.faces[spoilt]] *= share
        self.points = self.points + moves

    def qualities(self, points: Floats) -> Floats:
        return qualities(points, self.normals, self.faces)
