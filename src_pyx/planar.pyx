"""The constrained Delaunay triangulation of the region between closed polygons in a plane."""

from libc.math cimport fabs, fma

from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.triangulation cimport Triangulation, after, before, other_slot, slot

import numpy as np

# On this grid, differences of coordinates below 16 are exact, and so is the sign of `turn`.
GRID = 2.0**-48


cdef class Region(Triangulation):
    cdef const double[:, ::1] x
    cdef const int[::1] following
    cdef int[::1] number  # the triangulation's vertex for each point
    cdef int[::1] source  # the inverse; -1 for the enclosing triangle's corners
    cdef int[:, ::1] work
    cdef int clash  # the first point of a side that the latest one meets

    cdef inline double turn(self, int a, int b, int c) noexcept nogil:
        """Twice the signed area, by Kahan's determinant."""
        cdef double p = self.x[b, 0] - self.x[a, 0], q = self.x[c, 1] - self.x[a, 1]
        cdef double r = self.x[b, 1] - self.x[a, 1], s = self.x[c, 0] - self.x[a, 0], product = r * s
        return fma(p, q, -product) - fma(r, s, -product)

    cdef inline int opposite(self, int t, int i) noexcept nogil:
        cdef int* far = self.corner + 3 * self.across[3 * t + i]
        return far[other_slot(far, self.corner[3 * t + after(i)], self.corner[3 * t + before(i)])]

    cdef inline bint convex(self, int t, int i) noexcept nogil:
        cdef int* c = self.corner + 3 * t
        cdef int far = self.opposite(t, i)
        return self.turn(c[i], c[after(i)], far) > 0 and self.turn(c[i], far, c[before(i)]) > 0

    cdef bint in_circle(self, int t, int i) noexcept nogil:
        cdef int* c = self.corner + 3 * t
        cdef int far = self.opposite(t, i), k
        cdef double total = 0, size = 0, term
        for k in range(3):
            term = (self.x[c[k], 0] - self.x[far, 0]) ** 2 + (self.x[c[k], 1] - self.x[far, 1]) ** 2
            term *= self.turn(far, c[after(k)], c[before(k)])
            total, size = total + term, size + fabs(term)
        return total > 1e-14 * size

    cdef inline int side(self, int a, int b) noexcept nogil:
        """The first point of the polygon side between two vertices, or -1."""
        a, b = self.source[a], self.source[b]
        if min(a, b) < 0:
            return -1
        return a if self.following[a] == b else b if self.following[b] == a else -1

    cdef int add_point(self, int v, int t) except -1 nogil:
        """Insert vertex v, searching from triangle t. Returns 0 if a vertex is there already."""
        cdef int i = 0, k, tried = 0, on = -1, top = 0, first = self.triangle_count, u
        cdef unsigned int dice = v
        cdef double area
        while tried < 3:
            area = self.turn(self.corner[3 * t + after(i)], self.corner[3 * t + before(i)], v)
            if area < 0:
                dice = dice * 1664525u + 1013904223u  # a random first side keeps the walk from circling
                t, i, tried, on = self.across[3 * t + i], (dice >> 16) % 3, 0, -1
                continue
            if area == 0:
                if on >= 0:
                    self.clash = self.source[self.corner[3 * t + 3 - on - i]]
                    return 0
                on = i
            i, tried = after(i), tried + 1
        self.work[0, 0], top = t, 1
        if on >= 0:
            self.work[1, 0], top = self.across[3 * t + on], 2
            self.split_edge(t, on)
        else:
            self.split_triangle(t)
        for k in range(first, self.triangle_count):
            self.work[top, 0], top = k, top + 1
        while top:
            top -= 1
            t = self.work[top, 0]
            i = slot(self.corner + 3 * t, v)
            u = self.across[3 * t + i]
            if u >= 0 and self.in_circle(t, i) and self.convex(t, i):
                self.flip(t, i)
                self.work[top, 0], self.work[top + 1, 0], top = t, u, top + 2
        return 1

    cdef int find(self, int a, int b) noexcept nogil:
        """The triangle to the left of the edge from a to b, which exists."""
        cdef int t, i
        if self.source[a] < 0:  # only an inner vertex has a full ring to walk round
            t = self.find(b, a)
            return self.across[3 * t + other_slot(self.corner + 3 * t, a, b)]
        t = self.home[a]
        while True:
            i = slot(self.corner + 3 * t, a)
            if self.corner[3 * t + after(i)] == b:
                return t
            t = self.across[3 * t + after(i)]

    cdef bint add_side(self, int a, int b) noexcept nogil:
        """Flip away the edges that cross ab (Sloan's method). False if ab meets another side."""
        cdef int t = self.home[a], i, right, left, far, count = 0, head = 0, room = self.work.shape[0]
        while True:
            i = slot(self.corner + 3 * t, a)
            right, left = self.corner[3 * t + after(i)], self.corner[3 * t + before(i)]
            if right == b or left == b:
                return True
            if self.turn(a, right, b) >= 0 and self.turn(a, left, b) < 0:
                break
            t = self.across[3 * t + after(i)]
        far = right
        while far != b:
            self.clash = self.source[far] if self.turn(a, b, far) == 0 else self.side(right, left)
            if self.clash >= 0:
                return False
            self.work[count, 0], self.work[count, 1], count = right, left, count + 1
            i = other_slot(self.corner + 3 * t, right, left)
            far, t = self.opposite(t, i), self.across[3 * t + i]
            right, left = (far, left) if self.turn(a, b, far) < 0 else (right, far)
        while count:
            right, left = self.work[head, 0], self.work[head, 1]
            head, count = (head + 1) % room, count - 1
            t = self.find(right, left)
            i = other_slot(self.corner + 3 * t, right, left)
            if self.convex(t, i):
                right, left = self.corner[3 * t + i], self.opposite(t, i)
                self.flip(t, i)
                if self.turn(a, b, right) * self.turn(a, b, left) >= 0:
                    continue
            self.work[(head + count) % room, 0], self.work[(head + count) % room, 1] = right, left
            count += 1
        return True

    cdef void mark_inside(self, int[::1] inside) noexcept nogil:
        """A triangle is inside if a path to it from afar crosses an odd number of sides."""
        cdef int top = 1, t, i, u
        self.work[0, 0], inside[self.home[0]] = self.home[0], 0
        while top:
            top -= 1
            t = self.work[top, 0]
            for i in range(3):
                u = self.across[3 * t + i]
                if u >= 0 and inside[u] < 0:
                    inside[u] = inside[t] ^ (
                        self.side(self.corner[3 * t + after(i)], self.corner[3 * t + before(i)]) >= 0
                    )
                    self.work[top, 0], top = u, top + 1


def triangulate(points, const int[::1] following):
    """Anticlockwise triangles between polygons with `points` (n, 2) of size below 2.

    Point i is followed by `following[i]`. Returns the triangles and None, or else no triangles and
    the first points of two sides that cross or touch.
    """
    cdef int n = following.shape[0], k, point, failed = -1
    # Ever finer subsets of the points, so that each insertion flips few edges and starts near its place.
    index = np.arange(n, dtype=np.int32)
    order = np.argsort(-np.where(index > 0, index & -index, n), kind="stable").astype(np.int32)
    cdef Region region = Region(np.array([[0, 1, 2]], np.int32), 3)
    region.x = np.concatenate([[[-12, -6], [12, -6], [0, 12]], np.round(points[order] / GRID) * GRID])
    region.source = np.concatenate([np.full(3, -1, np.int32), order])
    region.number = (np.argsort(order) + 3).astype(np.int32)
    region.following, region.work = following, np.empty((3 * n + 8, 2), np.int32)
    inside = np.full(2 * n + 1, -1, np.int32)
    cdef int[::1] marks = inside
    with nogil:
        for k in range(3, n + 3):
            point = region.source[k]
            if not region.add_point(k, region.home[region.number[point & (point - 1)]] if point else 0):
                failed = point
                break
            answer_signals(k)
        for point in range(n if failed < 0 else 0):
            if not region.add_side(region.number[point], region.number[following[point]]):
                failed = point
                break
        if failed < 0:
            region.mark_inside(marks)
    if failed >= 0:
        return np.empty((0, 3), np.int32), (failed, region.clash)
    return np.asarray(region.source)[region.elements[inside == 1]], None
