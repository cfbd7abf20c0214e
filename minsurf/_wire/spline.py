"""The cubic spline through points, with knots spaced by chord length, and its adjoint.

On side i, of length h, with u from 0 to 1 and second derivatives M at the points P:
x(u) = (1 - u) P[i] + u P[i + 1] + h² / 6 (((1 - u)³ - (1 - u)) M[i] + (u³ - u) M[i + 1]).
A closed spline is periodic, and an open one has no knot at its second and second-last points.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._kernels.banded import side_loads, solve_banded, sum_rows
from .series import norms

# The Chebyshev coefficients, on x = 2 u - 1, of the four functions of u above.
_BASIS = np.array([[16, 16, -6, -6], [-16, 16, 1, -1], [0, 0, 6, 6], [0, 0, -1, 1]]) / 32


def scatter(index: np.ndarray, values: Floats, count: int) -> Floats:
    """Sum the rows of `values` into `count` rows."""
    return sum_rows(np.ascontiguousarray(index, np.int32), np.ascontiguousarray(values, float), count)


class _Matrix(NamedTuple):
    """That for M is the sum of factor * h[side] at each row and column."""

    rows: Indices
    columns: Indices
    sides: Indices
    factors: Indices
    rank: Indices  # an order of the points in which it is banded


@lru_cache(maxsize=2)  # a moving wire asks for the same one again and again
def _matrix(n: int, closed: bool) -> _Matrix:
    rank = np.arange(n, dtype=np.int32)
    i = rank if closed else rank[1:-1]
    before, after, one = (i - 1) % n, (i + 1) % n, np.ones_like(i)
    entries = [[i, before, before, one], [i, i, before, 2 * one], [i, i, i, 2 * one], [i, after, i, one]]
    if closed:  # numbering from both ends in turn makes the cyclic matrix banded
        return _Matrix._make([*np.hstack(entries), np.minimum(2 * rank, 2 * (n - rank) - 1)])
    start = [(0, 0, 1, 1), (0, 1, 1, -1), (0, 1, 0, -1), (0, 2, 0, 1)][: 2 if n == 3 else 4]
    end = [(n - 1 - row, n - 1 - column, n - 2 - side, factor) for row, column, side, factor in start]
    return _Matrix._make([*np.hstack([*entries, np.array(start + end, np.int32).T.copy()]), rank])


class Spline:
    """The spline through three or more distinct points."""

    def __init__(self, points: Floats, closed: bool) -> None:
        self.points = points
        self.closed = closed
        self.matrix = _matrix(len(points), closed)
        self.tail = np.arange(len(points) - (not closed))
        self.head = (self.tail + 1) % len(points)
        steps = points.take(self.head, axis=0) - points[: len(self.tail)]
        self.h = norms(steps)
        self.slopes = steps / self.h[:, None]
        right = np.zeros(points.shape)
        right[1 : len(steps)] = self.slopes[1:] - self.slopes[:-1]
        if closed:
            right[0] = self.slopes[0] - self.slopes[-1]
        self.moments = self._solve(6 * right, transposed=False)

    def coefficients(self) -> Floats:
        weight = (self.h**2 / 6)[:, None]
        bends = weight * self.moments[self.tail], weight * self.moments[self.head]
        return _BASIS @ np.stack([self.points[self.tail], self.points[self.head], *bends], axis=1)

    def pull_back(self, side: Indices, u: Floats, loads: Floats) -> Floats:
        """The derivative of the sum of loads[j] . x(u[j] on side[j]) with respect to the points."""
        h = self.h
        direct, on_moments, on_h = side_loads(side, u, loads, h, self.moments)
        multipliers = self._solve(on_moments, transposed=True)
        rows, columns, sides, factors, _ = self.matrix
        products = np.einsum("ij,ij->i", multipliers[rows], self.moments[columns])
        on_h -= np.bincount(sides, factors * products, len(h))
        if not self.closed:
            multipliers[[0, -1]] = 0  # the end conditions have no right-hand side
        on_slopes = 6 * (multipliers[self.tail] - multipliers[self.head]) / h[:, None]
        on_h -= np.einsum("ij,ij->i", on_slopes, self.slopes)
        on_steps = on_slopes + on_h[:, None] * self.slopes
        direct[self.head] += on_steps
        direct[self.tail] -= on_steps
        return direct

    def _solve(self, right: Floats, transposed: bool) -> Floats:
        rows, columns, sides, factors, rank = self.matrix
        if transposed:
            rows, columns = columns, rows
        return solve_banded(rows, columns, factors * self.h.take(sides), rank, right)
