"""Wires through points: tidying a polyline, its sides, and the way back from loads to its points."""

from libc.math cimport fabs, floor, pi

from minsurf._kernels.dense cimport distance

import numpy as np


cdef bint same(const double* a, const double* b, int dim, double tolerance) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(dim):
        total += (a[k] - b[k]) * (a[k] - b[k])
    return total <= tolerance * tolerance


cdef bint straight(
    const double* a, const double* b, const double* c, int dim, double tolerance, int direction
) noexcept nogil:
    """Whether the path a, b, c keeps to one line at b: onwards (direction 1) or back (-1)."""
    cdef double uu = 0, uv = 0, vv = 0, off = 0, rest
    cdef int k
    for k in range(dim):
        uu += (a[k] - b[k]) * (a[k] - b[k])
        uv += (a[k] - b[k]) * (c[k] - b[k])
        vv += (c[k] - b[k]) * (c[k] - b[k])
    if uv * direction >= 0:
        return False
    if uu < vv:  # the longer side gives the better line
        a, c, uu = c, a, vv
    for k in range(dim):
        rest = c[k] - b[k] - (a[k] - b[k]) * (uv / uu)
        off += rest * rest
    return off <= tolerance * tolerance


def tidy(const double[:, ::1] points, bint closed, double merge, double seam, double width, double flat):
    """The vertices that remain of (n, dim) points, as the four rows of an integer array.

    Row 0 is the point that gives each vertex its position, rows 1 and 2 are the copies of it at which
    the path arrives and leaves, and row 3 is 1 where it turns. Points within `merge` are one, as are the
    last and first within `seam`. Spikes narrower than `width` go. A turn is a bend of more than `flat`.
    """
    cdef int n = points.shape[0], dim = points.shape[1], head = 0, tail = -1, i
    result = np.zeros((4, n), np.int32)
    cdef int[:, ::1] rows = result
    cdef int* kept = &rows[0, 0]
    cdef const double* p = &points[0, 0]
    cdef const double* first
    cdef const double* last
    with nogil:
        for i in range(n):
            while tail >= 1 and not same(p + dim * kept[tail], p + dim * i, dim, merge) and straight(
                p + dim * kept[tail - 1], p + dim * kept[tail], p + dim * i, dim, width, -1
            ):
                tail -= 1
            if tail < 0 or not same(p + dim * kept[tail], p + dim * i, dim, merge):
                tail += 1
                kept[tail] = rows[1, tail] = i
            rows[2, tail] = i
        while closed and tail > head:
            first, last = p + dim * kept[head], p + dim * kept[tail]
            if same(last, first, dim, seam):
                rows[1, head] = rows[1, tail]
                tail -= 1
                seam = merge
            elif straight(p + dim * kept[tail - 1], last, first, dim, width, -1):
                tail -= 1
            elif straight(last, first, p + dim * kept[head + 1], dim, width, -1):
                head += 1
            else:
                break
        for i in range(head + (not closed), tail + closed):
            rows[3, i] = not straight(
                p + dim * kept[i - 1 if i > head else tail],
                p + dim * kept[i],
                p + dim * kept[i + 1 if i < tail else head],
                dim, flat, 1,
            )
    return result[:, head:tail + 1]


def centre(double[:, ::1] points):
    """Move (n, dim) points, in place, so that the middle of their box is the origin.

    Returns that middle, half the box's longest side, and the sum of all changes of all coordinates.
    """
    result = np.empty(points.shape[1])
    cdef double[::1] middle = result
    cdef double size = 0, travel = 0, low, high
    cdef int i, k
    for k in range(points.shape[1]):
        low = high = points[0, k]
        for i in range(1, points.shape[0]):
            low = min(low, points[i, k])
            high = max(high, points[i, k])
            travel += fabs(points[i, k] - points[i - 1, k])
        middle[k] = low / 2 + high / 2
        size = max(size, high / 2 - low / 2)
        for i in range(points.shape[0]):
            points[i, k] -= middle[k]
    return result, size, travel


def straight_sides(const double[:, ::1] vertices, bint closed):
    """The knots from 0 to 2 pi by length of a polygon (n, dim), and its Chebyshev series (sides, 2, dim)."""
    cdef int n = vertices.shape[0], dim = vertices.shape[1], sides = n - 1 + closed, i, k
    result = np.empty(sides + 1), np.empty((sides, 2, dim))
    cdef double[::1] knots = result[0]
    cdef double[:, :, ::1] series = result[1]
    knots[0] = 0
    for i in range(sides):
        knots[i + 1] = knots[i] + distance(&vertices[i, 0], &vertices[(i + 1) % n, 0], dim)
        for k in range(dim):
            series[i, 0, k] = (vertices[(i + 1) % n, k] + vertices[i, k]) / 2
            series[i, 1, k] = (vertices[(i + 1) % n, k] - vertices[i, k]) / 2
    cdef double scale = 2 * pi / knots[sides]
    for i in range(sides):
        knots[i] *= scale
    knots[sides] = 2 * pi
    return result


def locate(const double[::1] knots, const double[::1] t, bint closed, double sign, double shift):
    """The side, and the fraction of it, at each `shift + sign * t` on a curve with these `knots`."""
    result = np.empty(t.shape[0], np.int32), np.empty(t.shape[0])
    cdef int[::1] sides = result[0]
    cdef double[::1] fractions = result[1]
    cdef int last = knots.shape[0] - 1, j, low, count, half
    cdef double end = knots[last], at
    for j in range(t.shape[0]):
        at = shift + sign * t[j]
        if closed:
            at -= end * floor(at / end)
        at = min(max(at, 0), end)
        low = 0
        count = last
        while count > 1:
            half = count // 2
            low += half if knots[low + half] <= at else 0
            count -= half
        sides[j] = low
        fractions[j] = (at - knots[low]) / (knots[low + 1] - knots[low])
    return result


def share_loads(
    const int[::1] sides, const double[::1] fractions, const double[:, ::1] loads, const int[:, ::1] copies,
    int count
):
    """The `loads` (k, dim) on a polygon's sides, shared by `count` points. `copies` are as in a `Source`."""
    result = np.zeros((count, loads.shape[1]))
    cdef double[:, ::1] out = result
    cdef int j, k, tail, head
    for j in range(sides.shape[0]):
        tail = copies[1, sides[j]]
        head = copies[0, (sides[j] + 1) % copies.shape[1]]
        for k in range(loads.shape[1]):
            out[tail, k] += (1 - fractions[j]) * loads[j, k]
            out[head, k] += fractions[j] * loads[j, k]
    return result


def doubles_back(const double[:, ::1] points, bint closed, double jump):
    """Whether a step is longer than `jump` times the points' extent, and two in turn make a sharp corner."""
    cdef int n = points.shape[0], d = points.shape[1], steps = n - 1 + closed, before = -1, i, k
    cdef double extent = 0, longest = 0, low, high, turn, step
    for k in range(d):
        low = high = points[0, k]
        for i in range(n):
            low = min(low, points[i, k])
            high = max(high, points[i, k])
        extent = max(extent, high - low)
    for i in range(steps):
        if not same(&points[i, 0], &points[(i + 1) % n, 0], d, 0):
            longest = max(longest, distance(&points[i, 0], &points[(i + 1) % n, 0], d))
            before = i
    if longest <= jump * extent:
        return False
    for i in range(steps):
        if same(&points[i, 0], &points[(i + 1) % n, 0], d, 0):
            continue
        turn = 0
        for k in range(d):
            step = points[(i + 1) % n, k] - points[i, k]
            turn += step * (points[(before + 1) % n, k] - points[before, k])
        if turn < 0:
            return True
        before = i
    return False
