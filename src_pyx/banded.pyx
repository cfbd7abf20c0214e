"""Solves with a matrix that has two diagonals on each side of its own, as a cubic spline's does."""

from libc.math cimport fabs

from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.views cimport as_real_rows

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


cpdef int solve_banded(
    const int[::1] rows, const int[::1] columns, const double[::1] values, const int[::1] rank,
    double[:, ::1] x
) except -1:
    """For the sum of `values` at these `rows` and `columns`, turn the right sides x (n, k) into solutions.

    When each unknown takes its `rank` (n,), no entry is more than two places from the diagonal.
    """
    cdef Py_ssize_t n = x.shape[0], e, i
    cdef Pool pool = Pool(NULL)
    cdef double* room = take_zeros(&pool, n * (WIDTH + x.shape[1]))
    cdef double[:, ::1] band = as_real_rows(room, n, WIDTH)
    cdef double[:, ::1] ranked = as_real_rows(room + n * WIDTH, n, x.shape[1])
    for e in range(values.shape[0]):
        band[rank[rows[e]], REACH + rank[columns[e]] - rank[rows[e]]] += values[e]
    for i in range(n):
        for e in range(x.shape[1]):
            ranked[rank[i], e] = x[i, e]
    eliminate(band, ranked)
    for i in range(n):
        for e in range(x.shape[1]):
            x[i, e] = ranked[rank[i], e]
    release(&pool)
    return 0
