"""The cubic spline through points, with knots spaced by chord length, and its adjoint.

On side i, of length h, with u from 0 to 1 and second derivatives M at the points P:
x(u) = (1 - u) P[i] + u P[i + 1] + h² / 6 (((1 - u)³ - (1 - u)) M[i] + (u³ - u) M[i + 1]).
A closed spline is periodic, and an open one has no knot at its second and second-last points.
"""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .series import norms

# The Chebyshev coefficients, on x = 2 u - 1, of the four functions of u above.
_BASIS = np.array([[16, 16, -6, -6], [-16, 16, 1, -1], [0, 0, 6, 6], [0, 0, -1, 1]]) / 32


def scatter(index: np.ndarray, values: Floats, count: int) -> Floats:
    """Sum the rows of `values` into `count` rows."""
    return np.stack([np.bincount(index, column, count) for column in values.T], axis=1)


class Spline:
    """The spline through three or more distinct points."""

    def __init__(self, points: Floats, closed: bool) -> None:
        self.points, self.closed, count = points, closed, len(points)
        self.tail = np.arange(count if closed else count - 1)
        self.head = (self.tail + 1) % count
        steps = points[self.head] - points[self.tail]
        self.h = norms(steps)
        self.slopes = steps / self.h[:, None]
        self.inner = self.tail if closed else self.tail[1:]
        right = np.zeros_like(points)
        right[self.inner] = 6 * (self.slopes[self.inner] - self.slopes[self.inner - 1])
        self.moments = self._solve(right, transposed=False)

    def coefficients(self) -> Floats:
        weight = (self.h**2 / 6)[:, None]
        bends = weight * self.moments[self.tail], weight * self.moments[self.head]
        return _BASIS @ np.stack([self.points[self.tail], self.points[self.head], *bends], axis=1)

    def pull_back(self, side: np.ndarray, u: Floats, loads: Floats) -> Floats:
        """The derivative of the sum of loads[j] . x(u[j] on side[j]) with respect to the points."""
        count, h = len(self.points), self.h
        direct, on_moments, on_h = np.zeros_like(self.points), np.zeros_like(self.points), np.zeros(len(h))
        for point, weight in ((self.tail[side], 1 - u), (self.head[side], u)):
            bend = ((weight**3 - weight) * h[side] / 6)[:, None] * loads
            direct += scatter(point, weight[:, None] * loads, count)
            on_moments += scatter(point, h[side, None] * bend, count)
            on_h += np.bincount(side, 2 * np.einsum("ij,ij->i", bend, self.moments[point]), len(h))

        multipliers = self._solve(on_moments, transposed=True)
        rows, columns, sides, factors = self._entries()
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

    def _entries(self) -> np.ndarray:
        """Rows of (row, column, side, factor): the matrix for M is the sum of factor * h[side]."""
        i, n = self.inner, len(self.points)
        before, after, one = (i - 1) % n, (i + 1) % n, np.ones_like(i)
        entries = np.hstack(
            [[i, before, before, one], [i, i, before, 2 * one], [i, i, i, 2 * one], [i, after, i, one]]
        )
        if self.closed:
            return entries
        start = [(0, 0, 1, 1), (0, 1, 1, -1), (0, 1, 0, -1), (0, 2, 0, 1)][: 2 if n == 3 else 4]
        end = [(n - 1 - row, n - 1 - column, n - 2 - side, factor) for row, column, side, factor in start]
        return np.hstack([entries, np.transpose(start + end)])

    def _solve(self, right: Floats, transposed: bool) -> Floats:
        from scipy.linalg import solve_banded

        rows, columns, sides, factors = self._entries()
        n = len(right)
        rank = np.arange(n)
        if self.closed:  # numbering from both ends in turn makes the cyclic matrix banded
            rank = np.minimum(2 * rank, 2 * (n - rank) - 1)
        i, j = (rank[columns], rank[rows]) if transposed else (rank[rows], rank[columns])
        bands = np.bincount((2 + i - j) * n + j, factors * self.h[sides], 5 * n).reshape(5, n)
        ordered = np.empty_like(right)
        ordered[rank] = right
        return np.asarray(solve_banded((2, 2), bands, ordered, check_finite=False), float)[rank]
