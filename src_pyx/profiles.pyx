"""A wire's height above a support, in units of its size, at rising parameters."""

from libc.math cimport fabs, isnan
from libc.stdlib cimport qsort

from minsurf._kernels.curve cimport Curve
from minsurf._kernels.memory cimport Pool, release, take
from minsurf._kernels.surfaces cimport Surface

import numpy as np

cdef enum:
    EVEN = 256  # steps along the wire; a dip that fits between them is no deeper than about 1e-4
    QUARTERS = 4  # and steps along each curved piece


cdef Py_ssize_t list_in_pieces(Curve curve, double* out) noexcept:
    cdef int steps = QUARTERS if curve.degree > 1 else 1, i, j
    for i in range(curve.pieces):
        for j in range(steps):
            out[0] = curve.breaks[i] + (curve.breaks[i + 1] - curve.breaks[i]) * j / steps
            out += 1
    return <Py_ssize_t>curve.pieces * steps


cdef int rising(const void* first, const void* second) noexcept nogil:
    cdef double a = (<const double*>first)[0], b = (<const double*>second)[0]
    return (a > b) - (a < b)


cdef tuple parameters_of(Curve curve, const double[::1] corners, const double[::1] joints, Pool* pool):
    """The even steps, those in the pieces, and the marks, which go first in a tie. And which are marks."""
    cdef double* own = <double*>take(pool, QUARTERS * <size_t>curve.pieces * sizeof(double))
    cdef double* marks = <double*>take(pool, (corners.shape[0] + joints.shape[0] + 2) * sizeof(double))
    cdef Py_ssize_t in_pieces = list_in_pieces(curve, own), count = 0, i
    for i in range(corners.shape[0] + joints.shape[0]):
        marks[count] = corners[i] if i < corners.shape[0] else joints[i - corners.shape[0]]
        count += 1
    if not curve.closed:
        marks[count] = curve.start
        marks[count + 1] = curve.breaks[curve.pieces]
        count += 2
    qsort(marks, count, sizeof(double), rising)
    result = np.empty(count + EVEN + in_pieces), np.zeros(count + EVEN + in_pieces, bool)
    cdef double[::1] t = result[0]
    cdef unsigned char[::1] marked = result[1]
    cdef Py_ssize_t mark = 0, even = 0, inside = 0
    cdef double beyond = curve.start + 2 * curve.period, next_mark, next_even, next_inside
    for i in range(t.shape[0]):
        next_mark = marks[mark] if mark < count else beyond
        next_even = curve.start + curve.period * (<double>even / EVEN) if even < EVEN else beyond
        next_inside = own[inside] if inside < in_pieces else beyond
        t[i] = min(next_mark, next_even, next_inside)
        if t[i] == next_mark:
            marked[i] = True
            mark += 1
        elif t[i] == next_even:
            even += 1
        else:
            inside += 1
    return result


def sample_heights(
    Curve curve not None, corners, joints, double size, Surface surface not None, double tolerance
):
    """The fields of a `Profile`, for the curve over its `size`. And the first NaN, or -1."""
    cdef Pool pool = Pool(NULL)
    try:
        parameters, marked = parameters_of(curve, corners, joints, &pool)
    finally:
        release(&pool)
    cdef const double[::1] t = parameters
    cdef Py_ssize_t n = t.shape[0], first_nan = -1, i, k
    arrays = np.empty((n, curve.dim)), np.empty(n), np.empty(n)
    cdef double[:, ::1] points = arrays[0]
    cdef double[::1] heights = arrays[1], signs = arrays[2]
    curve.evaluate_all(&t[0], n, &points[0, 0], NULL)
    for i in range(n):
        for k in range(curve.dim):
            points[i, k] /= size
    surface.measure(&points[0, 0], n, curve.dim, &heights[0], NULL, NULL)
    for i in range(n - 1, -1, -1):
        signs[i] = (heights[i] > tolerance) - (heights[i] < -tolerance)
        if isnan(heights[i]):
            first_nan = i
    return (parameters, *arrays, marked), first_nan


def find_sides(const double[::1] heights, const double[::1] signs):
    """The sign at the greatest height, and the deepest sample on the other side, or -1 if there is none."""
    cdef Py_ssize_t highest = 0, deepest = -1, i
    for i in range(heights.shape[0]):
        if fabs(heights[i]) > fabs(heights[highest]):
            highest = i
    for i in range(heights.shape[0]):
        if signs[i] * signs[highest] < 0 and (deepest < 0 or fabs(heights[i]) > fabs(heights[deepest])):
            deepest = i
    return <int>signs[highest], deepest


def grounded_marks(const double[::1] signs, const unsigned char[::1] marked):
    """The marks before the first sample that is off the support, and those after the last."""
    cdef Py_ssize_t n = signs.shape[0], first = 0, last = n - 1, i
    while first < last and signs[first] == 0:
        first += 1
    while last > first and signs[last] == 0:
        last -= 1
    return [i for i in range(first) if marked[i]], [i for i in range(last + 1, n) if marked[i]]
