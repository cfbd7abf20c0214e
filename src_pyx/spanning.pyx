"""The triangulation of a closed polygon in space with the least area, by dynamic programming."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs, sqrt

from minsurf._kernels.dense cimport corner_dot, vectorised

import numpy as np


cdef vectorised costs(
    const double* left, const double* right, const double* a, const double* b, double c, int n, double* out
) noexcept nogil:
    """Two parts' costs plus the area, by Heron's formula, of the triangle with squared sides a, b and c."""
    cdef int k
    cdef double rest
    for k in range(n):
        rest = a[k] + b[k] - c
        out[k] = left[k] + right[k] + 0.25 * sqrt(fabs(4 * a[k] * b[k] - rest * rest))


def least_triangulation(const double[:, ::1] points, double weight, const double[:, ::1] penalty=None):
    """Triangles (n - 2, 3) on the polygon `points` (n, d), in its direction, and a table of costs.

    Entry i, j is for the polygon from point i to point j.
    The cost is the area, plus `weight` times each chord's squared length, plus its entry in `penalty`.
    """
    cdef int n = points.shape[0], d = points.shape[1], i, j, k, best, count = 0, top = 1
    cdef double[:, ::1] squares = np.empty((n, n)), cost = np.zeros((n, n))
    cdef int[:, ::1] apex = np.empty((n, n), np.int32), pending = np.empty((n, 2), np.int32)
    cdef double[::1] trial = np.empty(n)
    cdef double least
    result = np.empty((n - 2, 3), np.int32)
    cdef int[:, ::1] triangles = result
    with nogil:
        for i in range(n):
            for j in range(i + 1):
                squares[i, j] = squares[j, i] = corner_dot(&points[i, 0], &points[j, 0], &points[j, 0], d)
        for i in range(n - 3, -1, -1):
            for j in range(i + 2, n):
                costs(
                    &cost[i, i + 1], &cost[j, i + 1], &squares[i, i + 1], &squares[j, i + 1],
                    squares[i, j], j - i - 1, &trial[0]
                )
                least, best = INFINITY, 0
                for k in range(j - i - 1):
                    if trial[k] < least:
                        least, best = trial[k], k
                if j - i < n - 1:
                    least += weight * squares[i, j] + (0 if penalty is None else penalty[i, j])
                cost[i, j] = cost[j, i] = least
                apex[i, j] = i + 1 + best
            if n - i > 500:
                with gil:
                    PyErr_CheckSignals()
        pending[0, 0], pending[0, 1] = 0, n - 1
        while top:
            top -= 1
            i, j = pending[top, 0], pending[top, 1]
            if j - i > 1:
                k = apex[i, j]
                triangles[count, 0], triangles[count, 1], triangles[count, 2] = i, k, j
                pending[top, 1], pending[top + 1, 0], pending[top + 1, 1] = k, k, j
                count, top = count + 1, top + 2
    return result, np.asarray(cost)
