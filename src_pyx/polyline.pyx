"""Tidies a digitised polyline in one pass: merges repeated points and drops spikes of no width."""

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
