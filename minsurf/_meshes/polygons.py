"""Faces with any number of corners, and their half-edges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Flags, Indices


@dataclass(frozen=True, eq=False)
class Polygons:
    """Half-edge h runs from the vertex `corners[h]` to `heads[h]`, round the face `owners[h]`."""

    corners: Indices  # the vertices of every face, one face after another
    sizes: Indices  # how many each face has

    @classmethod
    def from_rows(cls, faces: NDArray[Any]) -> Polygons:
        """From an (m, k) array."""
        return cls(faces.astype(np.int32).ravel(), np.full(len(faces), faces.shape[1], np.int32))

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, other: Polygons) -> Polygons:
        return Polygons(np.append(self.corners, other.corners), np.append(self.sizes, other.sizes))

    @cached_property
    def starts(self) -> Indices:
        """Each face's first half-edge."""
        return np.cumsum(self.sizes, dtype=np.int32) - self.sizes

    @cached_property
    def owners(self) -> Indices:
        return np.repeat(np.arange(len(self), dtype=np.int32), self.sizes)

    @cached_property
    def following(self) -> Indices:
        """The next half-edge of the same face."""
        following = np.arange(1, len(self.corners) + 1, dtype=np.int32)
        following[self.starts + self.sizes - 1] = self.starts
        return following

    @cached_property
    def heads(self) -> Indices:
        return self.corners[self.following]

    @cached_property
    def uses(self) -> Indices:
        """For each half-edge, how many lie on its edge: 1 on the boundary, and 2 inside a manifold."""
        keys = edge_keys(self.corners, self.heads)
        # Sorting is much faster than finding the order, and few edges of a mesh have other counts than 2.
        ordered = np.sort(keys)
        limits = np.flatnonzero(np.diff(ordered, prepend=-1, append=-1))
        counts = np.diff(limits)
        unusual = ordered[limits[:-1][counts != 2]]
        is_end = np.zeros(self.corners.max(initial=0) + 1, bool)
        is_end[unusual >> 32] = True
        near = np.flatnonzero(is_end[self.corners] | is_end[self.heads])
        uses = np.full(len(keys), 2, np.int32)
        uses[near] = np.searchsorted(ordered, keys[near], "right") - np.searchsorted(ordered, keys[near])
        return uses

    def select(self, chosen: Flags) -> Polygons:
        return Polygons(self.corners[chosen[self.owners]], self.sizes[chosen])

    def renamed(self, names: Indices) -> Polygons:
        """With vertex i called `names[i]`. Half-edges keep their numbers."""
        return Polygons(names[self.corners], self.sizes)

    def proper(self) -> tuple[Polygons, Indices]:
        """Without sides from a vertex to itself, and faces of under three sides; and the half-edges kept."""
        kept = self.corners != self.heads
        if kept.all():
            return self, np.arange(len(kept), dtype=np.int32)
        sizes = np.bincount(self.owners[kept], minlength=len(self)).astype(np.int32)
        kept &= sizes[self.owners] >= 3
        return Polygons(self.corners[kept], sizes[sizes >= 3]), np.flatnonzero(kept).astype(np.int32)

    def without_repeats(self) -> tuple[Polygons, Indices]:
        """Without the second copies of faces, which would hide their edges; and the half-edges kept."""
        kept = np.ones(len(self), bool)
        seen = set()
        for face in np.unique(self.owners[self.uses > 2]).tolist():
            corners = frozenset(self.corners[self.starts[face] :][: self.sizes[face]].tolist())
            kept[face] = corners not in seen
            seen.add(corners)
        return self if kept.all() else self.select(kept), np.flatnonzero(kept[self.owners]).astype(np.int32)

    def runs(self) -> Iterator[Indices]:
        """The faces in order, as (m, k) arrays of those with equally many corners."""
        limits = np.flatnonzero(np.diff(self.sizes, prepend=0, append=0))
        for first, stop in pairwise(limits.tolist()):
            size, start = self.sizes[first], self.starts[first]
            yield self.corners[start : start + size * (stop - first)].reshape(-1, size)


def edge_keys(first: NDArray[Any], second: NDArray[Any]) -> NDArray[np.int64]:
    """One number for each edge, whichever way it runs."""
    return np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)


def ranges(starts: NDArray[Any], counts: NDArray[Any]) -> NDArray[np.int64]:
    """`counts[i]` consecutive numbers from each `starts[i]`, all in one array."""
    before = np.cumsum(counts, dtype=np.int64) - counts
    return np.repeat(starts - before, counts) + np.arange(counts.sum(), dtype=np.int64)
