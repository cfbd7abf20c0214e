"""Small loops over a wire's series. Coefficients are (pieces, terms, dim), and `breaks` is (pieces + 1,)."""

from libc.math cimport fabs, sqrt

import numpy as np


def spread(const double[::1] breaks, const double[::1] fractions, double nudge):
    """The parameters at these fractions of each piece, kept `nudge` inside it; (pieces, fractions)."""
    result = np.empty((breaks.shape[0] - 1, fractions.shape[0]))
    cdef double[:, ::1] t = result
    cdef double span, margin
    cdef int i, j
    for i in range(t.shape[0]):
        span = breaks[i + 1] - breaks[i]
        margin = min(nudge, span / 4)
        for j in range(t.shape[1]):
            t[i, j] = min(max(breaks[i] + span * fractions[j], breaks[i] + margin), breaks[i + 1] - margin)
    return result


cpdef object chopped(const double[:, :, ::1] coefficients, const double[::1] noise):
    """The series without the last terms that are below each piece's noise. Two terms always stay."""
    cdef int pieces = coefficients.shape[0], dim = coefficients.shape[2], i, k, needed = 2
    cdef int[::1] counts = np.empty(pieces, np.intc)
    cdef const double* series
    for i in range(pieces):
        series, k = &coefficients[i, 0, 0], coefficients.shape[1] * dim - 1
        while k >= 2 * dim and fabs(series[k]) <= noise[i]:
            k -= 1
        counts[i] = k // dim + 1
        needed = max(needed, counts[i])
    result = np.zeros((pieces, needed, dim))
    cdef double[:, :, ::1] out = result
    for i in range(pieces):
        for k in range(counts[i] * dim):
            (&out[i, 0, 0])[k] = (&coefficients[i, 0, 0])[k]
    return result


cpdef void close_gaps(
    double[:, :, ::1] coefficients, const double[:, ::1] gaps, const double[::1] shares
) noexcept:
    """Add linear terms, in place, so that each piece meets the one before. It moves by its share."""
    cdef int pieces = coefficients.shape[0], i, before, axis
    for i in range(pieces):
        before = i - 1 if i else pieces - 1
        for axis in range(coefficients.shape[2]):
            coefficients[i, 0, axis] -= shares[i] * gaps[i, axis] / 2
            coefficients[i, 1, axis] += shares[i] * gaps[i, axis] / 2
            coefficients[before, 0, axis] += (1 - shares[i]) * gaps[i, axis] / 2
            coefficients[before, 1, axis] += (1 - shares[i]) * gaps[i, axis] / 2


cpdef double width(const double[:, ::1] points) noexcept:
    """The largest distance of (n, dim) points from the line through the first and the furthest from it."""
    cdef int n = points.shape[0], dim = points.shape[1], far = 0, i, axis
    cdef double reach = 0, widest = 0, along, square, rest
    for i in range(n):
        square = 0
        for axis in range(dim):
            rest = points[i, axis] - points[0, axis]
            square += rest * rest
        if square > reach:
            far, reach = i, square
    for i in range(n if far else 0):
        along = square = 0
        for axis in range(dim):
            along += (points[i, axis] - points[0, axis]) * (points[far, axis] - points[0, axis])
        for axis in range(dim):
            rest = points[i, axis] - points[0, axis] - along / reach * (points[far, axis] - points[0, axis])
            square += rest * rest
        widest = max(widest, square)
    return sqrt(widest)
