"""The loops of fitting a wire. Coefficients are (pieces, terms, dim), and `breaks` is (pieces + 1,)."""

from libc.float cimport DBL_EPSILON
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


def interpolate(
    const double[:, :, ::1] points, const double[:, ::1] transform, const double[::1] breaks,
    double ulp, double scatter, int tail, double slack,
):
    """Series through (pieces, terms + 2, dim) points, of which each piece's first and last are only checks.

    `transform` maps values to coefficients, transposed. Returns the origin, the size about it, the
    coefficients relative to it, each piece's largest coefficient of every order, and each piece's
    noise and misfit. That is above 1 if its `tail` last terms exceed the noise, or it misses a check by
    more than `slack` times the noise.
    """
    cdef int pieces = points.shape[0], terms = transform.shape[0], dim = points.shape[2], i, j, k, axis
    cdef double size = 0, offset = 0, value, middle, first, last, speed
    cdef double series[64]
    results = np.zeros(dim), np.empty((pieces, terms, dim)), np.zeros((pieces, terms)), np.zeros((2, pieces))
    cdef double[::1] origin = results[0]
    cdef double[:, :, ::1] coefficients = results[1]
    cdef double[:, ::1] largest = results[2], quality = results[3]
    with nogil:
        for axis in range(dim):
            for i in range(pieces):
                origin[axis] += (points[i, terms // 2, axis] - points[0, 0, axis]) / pieces
            origin[axis] += points[0, 0, axis]
            offset = max(offset, fabs(origin[axis]))
            for i in range(pieces):
                middle = points[i, terms // 2, axis]  # taken out, so that the sums round less
                for k in range(terms):
                    series[k] = 0
                for j in range(terms):
                    value = points[i, j + 1, axis] - middle
                    size = max(size, fabs(points[i, j + 1, axis] - origin[axis]))
                    for k in range(terms):
                        series[k] += transform[j, k] * value
                first, last = middle - points[i, 0, axis], middle - points[i, terms + 1, axis]
                for k in range(terms):
                    coefficients[i, k, axis] = series[k]
                    largest[i, k] = max(largest[i, k], fabs(series[k]))
                    first += -series[k] if k % 2 else series[k]
                    last += series[k]
                coefficients[i, 0, axis] += middle - origin[axis]
                quality[1, i] = max(quality[1, i], fabs(first), fabs(last))
        # Rounding the values costs an ulp of them, and rounding t costs an ulp of it times the speed.
        for i in range(pieces):
            speed = 0
            for k in range(terms):
                speed += 2 * k * largest[i, k] / (breaks[i + 1] - breaks[i])
            quality[0, i] = scatter + DBL_EPSILON * (offset + 2 * size) + ulp * speed
            quality[1, i] /= slack
            for k in range(terms - tail, terms):
                quality[1, i] = max(quality[1, i], largest[i, k])
            quality[1, i] /= quality[0, i]
    return results[0], size, results[1], results[2], results[3][0], results[3][1]


def chopped(const double[:, :, ::1] coefficients, const double[::1] noise):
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


cdef void at_end(
    const double[:, :, ::1] coefficients, const double[::1] breaks, int i, int axis, int side, double* jet
) noexcept nogil:
    """Piece i's value and first two derivatives at its start (side -1) or end (side 1)."""
    cdef double rate = side * 2 / (breaks[i + 1] - breaks[i]), term
    cdef int k
    jet[0] = jet[1] = jet[2] = 0
    for k in range(coefficients.shape[1] - 1, -1, -1):
        term = coefficients[i, k, axis] * (side if k % 2 else 1)
        jet[0] += term
        jet[1] += term * rate * k * k
        jet[2] += term * rate * rate * k * k * (k * k - 1) / 3


def compare_ends(const double[:, :, ::1] coefficients, const double[::1] breaks, const double[::1] noise):
    """How each piece starts, against how the one before it ends; the last comes before the first.

    Returns the gaps, (pieces, dim), and whether the speed vanishes or a first or second derivative
    jumps there: by more than noise can explain, and by enough to matter.
    """
    cdef int pieces = coefficients.shape[0], dim = coefficients.shape[2], i, before, axis, m
    cdef double n = coefficients.shape[1] + 3, rate, other
    cdef double left[3]
    cdef double right[3]
    cdef double jump[3]
    cdef double size[3]
    results = np.empty((pieces, dim)), np.empty(pieces, np.uint8)
    cdef double[:, ::1] gaps = results[0]
    cdef unsigned char[::1] rough = results[1]
    for i in range(pieces):
        before = i - 1 if i else pieces - 1
        jump[1] = jump[2] = size[1] = size[2] = 0
        for axis in range(dim):
            at_end(coefficients, breaks, before, axis, 1, left)
            at_end(coefficients, breaks, i, axis, -1, right)
            gaps[i, axis] = right[0] - left[0]
            for m in range(1, 3):
                jump[m], size[m] = max(jump[m], fabs(right[m] - left[m])), max(size[m], fabs(right[m]))
        # Markov's inequality: each derivative of a polynomial with n terms multiplies noise by up to n².
        rate = 2 * n * n / (breaks[i + 1] - breaks[i])
        other = 2 * n * n / (breaks[before + 1] - breaks[before])
        rough[i] = (
            size[1] < 4 * noise[i] * rate
            or jump[1] > 4 * (noise[i] * rate + noise[before] * other) + 1e-6 * size[1]
            or jump[2] > noise[i] * rate * rate + noise[before] * other * other + 1e-3 * size[2]
        )
    return results[0], results[1].view(bool)


def close_gaps(double[:, :, ::1] coefficients, const double[:, ::1] gaps, const double[::1] shares):
    """Add linear terms, in place, so that each piece meets the one before. It moves by its share."""
    cdef int pieces = coefficients.shape[0], i, before, axis
    for i in range(pieces):
        before = i - 1 if i else pieces - 1
        for axis in range(coefficients.shape[2]):
            coefficients[i, 0, axis] -= shares[i] * gaps[i, axis] / 2
            coefficients[i, 1, axis] += shares[i] * gaps[i, axis] / 2
            coefficients[before, 0, axis] += (1 - shares[i]) * gaps[i, axis] / 2
            coefficients[before, 1, axis] += (1 - shares[i]) * gaps[i, axis] / 2


def reversals(const double[:, :, ::1] points):
    """Where the path through the inner points of all pieces turns by more than a right angle.

    Returns the flat indices of those inner points.
    """
    cdef int inner = points.shape[1] - 2, dim = points.shape[2], i, j, axis
    cdef const double* a = NULL
    cdef const double* b = NULL
    cdef const double* c = NULL
    cdef double product
    found = []
    for i in range(points.shape[0]):
        for j in range(inner):
            a, b, c, product = b, c, &points[i, j + 1, 0], 0
            if a != NULL:
                for axis in range(dim):
                    product += (b[axis] - a[axis]) * (c[axis] - b[axis])
                if product < 0:
                    found.append(i * inner + j - 1)
    return found


def width(const double[:, ::1] points):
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
