"""What a cubic spline needs: a matrix with two diagonals on each side of its own, and sums of loads."""

from libc.math cimport fabs

import numpy as np

cdef enum:
    REACH = 2  # diagonals on each side
    WIDTH = 3 * REACH + 1  # of a row, with room for what exchanges of rows add on its right


cdef inline double* row_of(double[:, ::1] band, int i) noexcept nogil:
    """Entry j of this is that of the matrix's row i and column j."""
    return &band[i, REACH] - i


cdef void eliminate(double[:, ::1] band, double[:, ::1] x) noexcept nogil:
    """Gauss's elimination with partial pivoting. x goes in as the right sides, and out as the solutions."""
    cdef int n = x.shape[0], i, r, j, k, best
    cdef double factor
    cdef double* row
    cdef double* other
    for i in range(n):
        best = i
        for r in range(i + 1, min(i + REACH + 1, n)):
            if fabs(row_of(band, r)[i]) > fabs(row_of(band, best)[i]):
                best = r
        row = row_of(band, i)
        other = row_of(band, best)
        for j in range(i, min(i + 2 * REACH + 1, n)):
            row[j], other[j] = other[j], row[j]
        for k in range(x.shape[1]):
            x[i, k], x[best, k] = x[best, k], x[i, k]
        for r in range(i + 1, min(i + REACH + 1, n)):
            other = row_of(band, r)
            factor = other[i] / row[i]
            for j in range(i + 1, min(i + 2 * REACH + 1, n)):
                other[j] -= factor * row[j]
            for k in range(x.shape[1]):
                x[r, k] -= factor * x[i, k]
    for i in range(n - 1, -1, -1):
        row = row_of(band, i)
        for k in range(x.shape[1]):
            for j in range(i + 1, min(i + 2 * REACH + 1, n)):
                x[i, k] -= row[j] * x[j, k]
            x[i, k] /= row[i]


def solve_banded(
    const int[::1] rows, const int[::1] columns, const double[::1] values, const int[::1] rank,
    const double[:, ::1] right
):
    """The solution (n, k) for the `right` sides of the sum of `values` at these `rows` and `columns`.

    When each unknown takes its `rank` (n,), no entry is more than two places from the diagonal.
    """
    cdef int n = right.shape[0], e, i
    result = np.empty((n, right.shape[1]))
    cdef double[:, ::1] band = np.zeros((n, WIDTH)), x = np.empty((n, right.shape[1])), out = result
    for e in range(values.shape[0]):
        band[rank[rows[e]], REACH + rank[columns[e]] - rank[rows[e]]] += values[e]
    for i in range(n):
        for e in range(right.shape[1]):
            x[rank[i], e] = right[i, e]
    eliminate(band, x)
    for i in range(n):
        for e in range(right.shape[1]):
            out[i, e] = x[rank[i], e]
    return result


def side_loads(
    const int[::1] side, const double[::1] u, const double[:, ::1] loads, const double[::1] h,
    const double[:, ::1] moments
):
    """The derivatives of the work of `loads` (k, d), each at the fraction `u` of a spline's `side`.

    They are with respect to its points (n, d), its `moments` (n, d), and the lengths `h` of its sides.
    """
    cdef int n = moments.shape[0], d = moments.shape[1], j, end, point, k
    result = np.zeros((n, d)), np.zeros((n, d)), np.zeros(h.shape[0])
    cdef double[:, ::1] on_points = result[0], on_moments = result[1]
    cdef double[::1] on_h = result[2]
    cdef double weight, bend
    for j in range(side.shape[0]):
        for end in range(2):
            point = (side[j] + end) % n
            weight = u[j] if end else 1 - u[j]
            bend = (weight * weight * weight - weight) * h[side[j]] / 6
            for k in range(d):
                on_points[point, k] += weight * loads[j, k]
                on_moments[point, k] += h[side[j]] * bend * loads[j, k]
                on_h[side[j]] += 2 * bend * loads[j, k] * moments[point, k]
    return result


def sum_rows(const int[::1] index, const double[:, ::1] values, int count):
    """`count` rows, to which each row of the `values` is added at its `index`."""
    result = np.zeros((count, values.shape[1]))
    cdef double[:, ::1] out = result
    cdef int i, k
    for i in range(index.shape[0]):
        for k in range(values.shape[1]):
            out[index[i], k] += values[i, k]
    return result
