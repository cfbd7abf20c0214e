"""The cubic spline through points, with knots spaced by chord length, and its adjoint.

On side i, of length h, with u from 0 to 1 and second derivatives M at the points P:
x(u) = (1 - u) P[i] + u P[i + 1] + h² / 6 (((1 - u)³ - (1 - u)) M[i] + (u³ - u) M[i + 1]).
A closed spline is periodic, and an open one has no knot at its second and second-last points.
"""

from minsurf._kernels.banded cimport solve_banded
from minsurf._kernels.dense cimport dot, normalise
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.views cimport as_real_rows, as_reals, new_int_rows, new_ints, new_reals

import numpy as np


cdef class Spline:
    """The spline through three or more distinct `points` (n, d)."""

    cdef const double[:, ::1] points
    cdef bint closed
    cdef int n, d, sides
    cdef Pool pool
    cdef double[::1] h
    cdef double[:, ::1] slopes, moments
    cdef int[:, ::1] entries  # rows, columns, sides and factors: the matrix for M sums factor * h[side]
    cdef int count  # of those
    cdef int[::1] rank  # an order of the points in which it is banded

    def __init__(self, points, bint closed):
        cdef int i, k
        self.points = points
        self.closed = closed
        self.n = self.points.shape[0]
        self.d = self.points.shape[1]
        self.sides = self.n - (not closed)
        self.h = new_reals(&self.pool, self.sides)
        self.slopes = self.zeros(self.sides)
        self.moments = self.zeros(self.n)
        for i in range(self.sides):
            for k in range(self.d):
                self.slopes[i, k] = self.points[(i + 1) % self.n, k] - self.points[i, k]
            self.h[i] = normalise(&self.slopes[i, 0], self.d)
        for i in range(not closed, self.sides):
            for k in range(self.d):
                self.moments[i, k] = 6 * (self.slopes[i, k] - self.slopes[(i + self.n - 1) % self.n, k])
        self.list_entries()
        self.solve(self.moments, False)

    def __dealloc__(self):
        release(&self.pool)

    cdef double[:, ::1] zeros(self, Py_ssize_t rows):
        return as_real_rows(take_zeros(&self.pool, rows * self.d), rows, self.d)

    cdef void enter(self, int row, int column, int side, int factor) noexcept:
        self.entries[0, self.count] = row
        self.entries[1, self.count] = column
        self.entries[2, self.count] = side
        self.entries[3, self.count] = factor
        self.count += 1

    cdef void enter_at_both_ends(self, int column, int side, int factor) noexcept:
        self.enter(0, column, side, factor)
        self.enter(self.n - 1, self.n - 1 - column, self.n - 2 - side, factor)

    cdef int list_entries(self) except -1:
        cdef int n = self.n, i, before
        self.entries = new_int_rows(&self.pool, 4, 4 * n)
        self.rank = new_ints(&self.pool, n)
        for i in range(n):  # numbering from both ends in turn makes the cyclic matrix banded
            self.rank[i] = min(2 * i, 2 * (n - i) - 1) if self.closed else i
        for i in range(not self.closed, self.sides):
            before = (i + n - 1) % n
            self.enter(i, before, before, 1)
            self.enter(i, i, before, 2)
            self.enter(i, i, i, 2)
            self.enter(i, (i + 1) % n, i, 1)
        if not self.closed:
            self.enter_at_both_ends(0, 1, 1)
            self.enter_at_both_ends(1, 1, -1)
        if not self.closed and n > 3:
            self.enter_at_both_ends(1, 0, -1)
            self.enter_at_both_ends(2, 0, 1)
        return 0

    cdef int solve(self, double[:, ::1] x, bint transposed) except -1:
        cdef double[::1] values = new_reals(&self.pool, self.count)
        cdef int e
        for e in range(self.count):
            values[e] = self.entries[3, e] * self.h[self.entries[2, e]]
        return solve_banded(self.entries[<int>transposed], self.entries[1 - transposed], values, self.rank, x)

    def coefficients(self):
        """The Chebyshev series (sides, 4, d), on 2 u - 1."""
        result = np.empty((self.sides, 4, self.d))
        cdef double[:, :, ::1] out = result
        cdef double weight, even, odd
        cdef int i, head, k
        for i in range(self.sides):
            head = (i + 1) % self.n
            weight = self.h[i] * self.h[i] / 6
            for k in range(self.d):
                even = weight * (self.moments[head, k] + self.moments[i, k]) * 3 / 16
                odd = weight * (self.moments[head, k] - self.moments[i, k]) / 32
                out[i, 0, k] = (self.points[head, k] + self.points[i, k]) / 2 - even
                out[i, 1, k] = (self.points[head, k] - self.points[i, k]) / 2 - odd
                out[i, 2, k] = even
                out[i, 3, k] = odd
        return result

    def pull_back(
        self, const int[::1] side, const double[::1] u, const double[:, ::1] loads, const int[:, ::1] copies,
        int count
    ):
        """The derivative of the sum of loads[j] . x(u[j] on side[j]), shared as by `share_loads`."""
        cdef double[:, ::1] on_points = self.zeros(self.n), on_moments = self.zeros(self.n)
        cdef double[::1] on_h = as_reals(take_zeros(&self.pool, self.sides), self.sides)
        cdef double weight, bend
        cdef int j, end, i, k
        for j in range(side.shape[0]):
            for end in range(2):
                i = (side[j] + end) % self.n
                weight = u[j] if end else 1 - u[j]
                bend = (weight * weight * weight - weight) * self.h[side[j]] / 6
                for k in range(self.d):
                    on_points[i, k] += weight * loads[j, k]
                    on_moments[i, k] += self.h[side[j]] * bend * loads[j, k]
                    on_h[side[j]] += 2 * bend * loads[j, k] * self.moments[i, k]
        self.through_moments(on_moments, on_h, on_points)
        result = np.zeros((count, self.d))
        cdef double[:, ::1] out = result
        for end in range(2):
            for i in range(self.n):
                for k in range(self.d):
                    out[copies[end, i], k] += on_points[i, k] / 2
        return result

    cdef int through_moments(
        self, double[:, ::1] multipliers, double[::1] on_h, double[:, ::1] on_points
    ) except -1:
        """Add to `on_points` the derivatives by the moments, as `multipliers`, and `on_h`, both spoilt."""
        cdef double[:, ::1] on_slopes = self.zeros(1)
        cdef double pull
        cdef int e, i, head, k
        self.solve(multipliers, True)
        for e in range(self.count):
            on_h[self.entries[2, e]] -= self.entries[3, e] * dot(
                &multipliers[self.entries[0, e], 0], &self.moments[self.entries[1, e], 0], self.d
            )
        if not self.closed:  # the end conditions have no right-hand side
            multipliers[0, :] = 0
            multipliers[self.n - 1, :] = 0
        for i in range(self.sides):
            head = (i + 1) % self.n
            for k in range(self.d):
                on_slopes[0, k] = 6 * (multipliers[i, k] - multipliers[head, k]) / self.h[i]
            on_h[i] -= dot(&on_slopes[0, 0], &self.slopes[i, 0], self.d)
            for k in range(self.d):
                pull = on_slopes[0, k] + on_h[i] * self.slopes[i, k]
                on_points[head, k] += pull
                on_points[i, k] -= pull
        return 0
