"""Measurements of a mesh of flat triangles in any dimension."""

from libc.math cimport atan2, fabs, pi, sin, sqrt

from minsurf._kernels.dense cimport corner_dot, cross, distance, double_area, hinge_cosine, shape, vectorised
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np

THIN_SHARE = 0.025  # of the triangles that may have an angle below about 20 degrees
globals()["THIN_SHARE"] = THIN_SHARE


cpdef double total_area(const double[:, ::1] x, const int[:, ::1] elements) noexcept nogil:
    cdef double total = 0
    cdef int t
    for t in range(elements.shape[0]):
        total += double_area(
            &x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], x.shape[1]
        )
    return 0.5 * total


cdef void add_cotangents(
    const double[:, ::1] x, const int[:, ::1] elements, const double[:, ::1] values,
    double[:, :, ::1] matrices, double[:, ::1] loads
) noexcept nogil:
    """The `matrices` and `loads`, which are zero on entry, get the `cotangent_system`."""
    cdef int d = x.shape[1], t, i, k, a, b
    cdef double[3] dots
    cdef double twice, weight, pull
    for t in range(elements.shape[0]):
        for i in range(3):
            dots[i] = corner_dot(
                &x[elements[t, i], 0], &x[elements[t, after(i)], 0], &x[elements[t, before(i)], 0], d
            )
        twice = double_area(&x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], d)
        twice += 1e-9 * (dots[0] + dots[1] + dots[2]) + 1e-300  # keeps a flattened triangle finite
        for i in range(3):
            a = after(i)
            b = before(i)
            weight = 0.5 * dots[i] / twice
            matrices[t, a, b] = matrices[t, b, a] = -weight
            matrices[t, a, a] += weight
            matrices[t, b, b] += weight
            for k in range(values.shape[1]):
                pull = weight * (values[elements[t, b], k] - values[elements[t, a], k])
                loads[elements[t, a], k] += pull
                loads[elements[t, b], k] -= pull


def cotangent_system(const double[:, ::1] x, const int[:, ::1] elements, const double[:, ::1] values):
    """The elements' cotangent matrices (m, 3, 3), and their sum applied to `values` (n, k), negated."""
    result = np.zeros((elements.shape[0], 3, 3)), np.zeros((x.shape[0], values.shape[1]))
    add_cotangents(x, elements, values, result[0], result[1])
    return result


cdef void find_creases(
    const double* x, int d, const int[:, ::1] elements, const int[:, ::1] neighbours, double* longest,
    double* least
) noexcept nogil:
    """Set the results of `creases`, for the points x (n, d)."""
    cdef const double* p
    cdef const double* q
    cdef const double* a
    cdef double cosine, square
    cdef int t, i, u, far
    for t in range(elements.shape[0]):
        least[t] = 1
    for t in range(elements.shape[0]):
        square = 0
        for i in range(3):
            p = x + <Py_ssize_t>elements[t, after(i)] * d
            q = x + <Py_ssize_t>elements[t, before(i)] * d
            u = neighbours[t, i]
            square = max(square, corner_dot(p, q, q, d))
            if u > t:
                far = other_slot(&elements[u, 0], elements[t, after(i)], elements[t, before(i)])
                a = x + <Py_ssize_t>elements[t, i] * d
                cosine = hinge_cosine(p, q, a, x + <Py_ssize_t>elements[u, far] * d, d)
                least[t] = min(least[t], cosine)
                least[u] = min(least[u], cosine)
        longest[t] = sqrt(square)


def creases(const double[:, ::1] x, const int[:, ::1] elements, const int[:, ::1] neighbours):
    """Each triangle's longest side, and the least cosine of its bends (-1 where it is folded flat)."""
    result = np.empty(elements.shape[0]), np.empty(elements.shape[0])
    cdef double[::1] longest = result[0], least = result[1]
    find_creases(&x[0, 0], x.shape[1], elements, neighbours, &longest[0], &least[0])
    return result


cdef struct Turn:
    # An angle, as whole turns and a direction. Adding to it takes no inverse tangent.
    double whole, x, y


cdef inline bint is_past_half(const Turn* turn) noexcept nogil:
    return turn.y < 0 or (turn.y == 0 and turn.x < 0)


cdef inline void add_angle(Turn* turn, double x, double y) noexcept nogil:
    """Add the angle of a direction that has y >= 0."""
    cdef double size = fabs(x) + y
    cdef bint was_past_half = is_past_half(turn)
    if size > 0:
        turn.x, turn.y = (turn.x * x - turn.y * y) / size, (turn.x * y + turn.y * x) / size
        turn.whole += was_past_half and not is_past_half(turn)
        if fabs(turn.x) + fabs(turn.y) < 1e-100:  # a vertex of very many triangles
            turn.x *= 1e100
            turn.y *= 1e100


cpdef int sum_angles(const double[:, ::1] x, const int[:, ::1] elements, double[::1] out) except -1 nogil:
    """`out` (n,) gets the sum of the angles at each vertex."""
    cdef int d = x.shape[1], t, i, v
    cdef Pool pool = Pool(NULL)
    cdef Turn* turns = <Turn*>take_zeros(&pool, 3 * x.shape[0])
    cdef double twice, cosine
    for v in range(x.shape[0]):
        turns[v].x = 1
    for t in range(elements.shape[0]):
        twice = double_area(&x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], d)
        for i in range(3):
            v = elements[t, i]
            cosine = corner_dot(&x[v, 0], &x[elements[t, after(i)], 0], &x[elements[t, before(i)], 0], d)
            add_angle(turns + v, cosine, twice)
    for v in range(x.shape[0]):
        out[v] = pi * (2 * turns[v].whole + 1) - atan2(turns[v].y + 0.0, -turns[v].x)
    release(&pool)
    return 0


cpdef double thin_share(const double[:, ::1] x, const int[:, ::1] elements) noexcept nogil:
    """The share of the triangles that have an angle below 21 degrees."""
    cdef int t, count = 0
    cdef double least = sin(21 * pi / 180) ** 2
    for t in range(elements.shape[0]):
        count += least > shape(
            &x[elements[t, 0], 0], &x[elements[t, 1], 0], &x[elements[t, 2], 0], x.shape[1]
        )
    return count / <double>elements.shape[0]


def crosses(const double[:, ::1] first, const double[:, ::1] second):
    """The cross products of the rows of two arrays (n, 3). NumPy's take ten times as long on a few."""
    result = np.empty((first.shape[0], 3))
    cdef double[:, ::1] out = result
    cdef int i
    for i in range(first.shape[0]):
        cross(&first[i, 0], &second[i, 0], &out[i, 0])
    return result


cdef struct Link:
    int a, b
    double length


cdef int list_links(
    const double[:, ::1] x, const int[:, ::1] elements, const int[:, ::1] neighbours, Link* links
) noexcept nogil:
    """`links` (out) gets each edge, and the diagonal across each inner one. Returns how many."""
    cdef int count = 0, t, i, u, p, q, k
    for t in range(elements.shape[0]):
        for i in range(3):
            u = neighbours[t, i]
            p = elements[t, after(i)]
            q = elements[t, before(i)]
            if u < t:
                links[count] = Link(p, q, 0)
                count += 1
            if 0 <= u < t:
                links[count] = Link(elements[t, i], elements[u, other_slot(&elements[u, 0], p, q)], 0)
                count += 1
    for k in range(count):
        links[k].length = distance(&x[links[k].a, 0], &x[links[k].b, 0], x.shape[1])
    return count


cdef vectorised shorten(float* a, float* b, float length, int n, int* changed) noexcept nogil:
    """Let each of the n distances in a and in b go by way of the other."""
    cdef int k, any = 0
    cdef float first, second
    for k in range(n):
        first = a[k]
        second = b[k]
        any |= (second + length < first) | (first + length < second)
        a[k] = min(first, second + length)
        b[k] = min(second, first + length)
    changed[0] |= any


def distances_within(
    const double[:, ::1] x, const int[:, ::1] elements, const int[:, ::1] neighbours, const int[::1] vertices
):
    """The distances (k, k) between k `vertices`, measured within the film, to a few per cent.

    They are shortest paths along edges and diagonals, by Bellman and Ford's sweeps for all k at once.
    """
    cdef int n = vertices.shape[0], count, k, sweep = 0, changed = 1
    table = np.full((x.shape[0], n), np.inf, np.float32)
    cdef float[:, ::1] reached = table
    cdef unsigned char[::1] room = np.empty(4 * elements.shape[0] * sizeof(Link) + sizeof(Link), np.uint8)
    cdef Link* links = <Link*>&room[0]
    cdef Link* link
    with nogil:
        count = list_links(x, elements, neighbours, links)
        for k in range(n):
            reached[vertices[k], k] = 0
        while changed:
            changed = 0
            for k in range(count):
                link = links + (count - 1 - k if sweep % 2 else k)
                shorten(&reached[link.a, 0], &reached[link.b, 0], <float>link.length, n, &changed)
            sweep += 1
    return table[np.asarray(vertices)]
