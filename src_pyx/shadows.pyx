"""How closed polygons look from across the longest of them."""

from libc.math cimport INFINITY

from minsurf._kernels.dense cimport dot
from minsurf._kernels.jacobi cimport diagonalise
from minsurf._kernels.memory cimport Pool, release, take_zeros

import numpy as np

cdef double APART = 1e-12  # in a problem of unit size, shadows that are nearer differ only by rounding


cdef int find_axes(
    const double[:, ::1] points, const int[::1] label, int chosen, double[:, ::1] out
) except -1:
    """`out` (2, d) gets the two principal axes of the points with the `chosen` label."""
    cdef int d = points.shape[1], count = 0, v, i, j, best
    cdef Pool pool = Pool(NULL)
    cdef double* moments = take_zeros(&pool, 2 * d * d + d)
    cdef double* axes = moments + d * d
    cdef double* mean = axes + d * d
    for v in range(points.shape[0]):
        if label[v] == chosen:
            count += 1
            for i in range(d):
                mean[i] += (points[v, i] - mean[i]) / count
    for v in range(points.shape[0]):
        if label[v] == chosen:
            for i in range(d):
                for j in range(d):
                    moments[i * d + j] += (points[v, i] - mean[i]) * (points[v, j] - mean[j])
    diagonalise(moments, axes, d)
    for j in range(2):
        best = 0
        for i in range(d):
            if moments[i * d + i] > moments[best * d + best]:
                best = i
        moments[best * d + best] = -INFINITY
        for i in range(d):
            out[j, i] = axes[i * d + best]
    release(&pool)
    return 0


def shadow_axes(const double[:, ::1] points, const int[::1] label, int longest):
    """The two axes (2, d) across the polygon with the label `longest`, or None if none can hold the rest.

    One that does is alone in reaching furthest along both axes, both ways.
    """
    result = np.empty((2, points.shape[1]))
    cdef double[:, ::1] axes = result
    cdef int outer = -1, way, v, farthest
    cdef double reach, first, second
    find_axes(points, label, longest, axes)
    for way in range(4):
        first = second = -INFINITY
        farthest = -1
        for v in range(points.shape[0]):
            reach = (1 - 2 * (way % 2)) * dot(&points[v, 0], &axes[way // 2, 0], points.shape[1])
            if label[v] == farthest:
                first = max(first, reach)
            elif reach > first:
                second = first
                first = reach
                farthest = label[v]
            else:
                second = max(second, reach)
        if first <= second + APART or outer not in (-1, farthest):
            return None
        outer = farthest
    return result
