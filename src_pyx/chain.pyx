"""A film as a set of labelled triangles, any number of which may share an edge.

There is one edit, `add`. Equal triangles merge, and vanish if their labels cancel. Whatever adds only
closed surfaces keeps the film's boundary, so changes of topology need no cases of their own.
"""

from libc.math cimport INFINITY
from libc.stdlib cimport free, realloc

from minsurf._kernels.dense cimport double_area
from minsurf._kernels.labels cimport layers, negative, plus

import numpy as np


cdef void* grown(void* data, int* room, size_t item) except NULL nogil:
    cdef int more = 2 * room[0] + 8
    cdef void* moved = realloc(data, more * item)
    if moved == NULL:
        with gil:
            raise MemoryError()
    room[0] = more
    return moved


cdef inline Wing wing_of(const Triangle* triangle, int v) noexcept nogil:
    """It has no branch, which would be hard to predict."""
    cdef unsigned int i = (triangle.corners[1] == v) + 2 * (triangle.corners[2] == v)
    return Wing(triangle.corners[(i + 1) % 3], triangle.corners[(i + 2) % 3], triangle.label)


cdef class Chain:
    """points: (n, 3), of which the first `held` are on the wire and never move.
    faces, labels: (m, 3) and (m,).
    oriented: whether labels are whole numbers, or else sets of bits.
    junctions: whether sheets may meet in threes.
    """

    def __init__(
        self, const double[:, ::1] points, int held, const int[:, ::1] faces, const Label[::1] labels,
        bint oriented, bint junctions
    ):
        cdef int k
        self.oriented = oriented
        self.junctions = junctions
        self.unused = -1
        with nogil:
            for k in range(points.shape[0]):
                self.new_vertex(&points[k, 0], 0)
                if k < held:
                    self.vertex[k].rod = NODE
            for k in range(faces.shape[0]):
                self.add(faces[k, 0], faces[k, 1], faces[k, 2], labels[k])

    def __dealloc__(self):
        cdef int v
        for v in range(self.vertex_count):
            free(self.vertex[v].star)
        free(self.vertex)
        free(self.triangle)

    @property
    def area(self):
        return self.total_area()

    def arrays(self):
        """The points (n, 3), with the wire's first and no unused ones after them; the faces; their labels."""
        points = np.empty((self.vertex_count, 3))
        faces = np.empty((self.triangle_count, 3), np.int32)
        labels = np.empty(self.triangle_count, np.int64)
        cdef double[:, ::1] x = points
        cdef int[:, ::1] corners = faces
        cdef Label[::1] label = labels
        cdef int[::1] name = np.empty(self.vertex_count, np.int32)
        cdef int n = 0, m = 0, v, t, k
        for v in range(self.vertex_count):
            if is_used(self.vertex + v):
                for k in range(3):
                    x[n, k] = self.vertex[v].x[k]
                name[v] = n
                n += 1
        for t in range(self.triangle_count):
            if self.triangle[t].label:
                for k in range(3):
                    corners[m, k] = name[self.triangle[t].corners[k]]
                label[m] = self.triangle[t].label
                m += 1
        return points[:n], faces[:m], labels[:m]

    cdef int new_vertex(self, const double* x, double size) except -1 nogil:
        """`x` must not point into the chain, whose vertices may move in memory."""
        cdef int k
        if self.vertex_count == self.vertex_room:
            self.vertex = <Vertex*>grown(self.vertex, &self.vertex_room, sizeof(Vertex))
        cdef Vertex* new = self.vertex + self.vertex_count
        for k in range(3):
            new.x[k] = x[k]
        new.size = size
        new.star = NULL
        new.count = 0
        new.room = 0
        new.rod = FREE
        new.preceding = new.following = -1
        new.t = 0
        new.requested = INFINITY
        new.rested = False
        self.vertex_count += 1
        return self.vertex_count - 1

    cdef int find(self, int a, int b, int c) noexcept nogil:
        """The triangle with these corners in any order, or -1."""
        cdef int low = min(a, b, c), high = max(a, b, c), middle = a + b + c - low - high, k
        cdef const int* corners
        for k in range(self.vertex[a].count):
            corners = self.triangle[self.vertex[a].star[k]].corners
            if corners[0] == low and corners[1] == middle and corners[2] == high:
                return self.vertex[a].star[k]
        return -1

    cdef int add(self, int a, int b, int c, Label label) except -1 nogil:
        """Add `label` to the oriented triangle (a, b, c)."""
        if label == 0:
            return 0
        if (a > b) ^ (a > c) ^ (b > c):
            label = negative(label, self.oriented)
        cdef int t = self.find(a, b, c)
        if t < 0:
            t = attach(self, a, b, c)
        self.triangle[t].label = plus(self.triangle[t].label, label, self.oriented)
        if self.triangle[t].label == 0:
            detach(self, t)
        return 0

    cdef int add_tetrahedron(self, int a, int b, int c, int d, Label label) except -1 nogil:
        """Move `label` from the triangle (a, b, c) to the other three faces of a tetrahedron."""
        self.add(a, b, c, negative(label, self.oriented))
        self.add(a, b, d, label)
        self.add(b, c, d, label)
        return self.add(c, a, d, label)

    cdef Wing wing(self, int t, int v) noexcept nogil:
        return wing_of(self.triangle + t, v)

    cdef int hinge(self, int a, int b, Wing* wings) noexcept nogil:
        """Out: the triangles (a, b, q) on an edge, at most STAR of them. Returns their number."""
        cdef int count = 0, k
        cdef const Triangle* triangle
        cdef Wing wing
        for k in range(self.vertex[a].count):
            triangle = self.triangle + self.vertex[a].star[k]
            if not (triangle.corners[0] == b) | (triangle.corners[1] == b) | (triangle.corners[2] == b):
                continue
            wing = wing_of(triangle, a)
            if wing.q == b:
                wing = Wing(b, wing.p, negative(wing.label, self.oriented))
            if wing.p == b and count < STAR:
                wings[count] = wing
                count += 1
        return count

    cdef int ring(self, int v, int* ends, int* counts) noexcept nogil:
        """Out: the far `ends` of the edges at v, and the `counts` of triangles on each. Returns how many.

        Both need room for 2 STAR.
        """
        cdef int found = 0, k, j, end
        cdef Wing wing
        for k in range(2 * min(self.vertex[v].count, STAR)):
            wing = wing_of(self.triangle + self.vertex[v].star[k // 2], v)
            end = wing.q if k % 2 else wing.p
            j = 0
            while j < found and ends[j] != end:
                j += 1
            if j == found:
                ends[j] = end
                counts[j] = 0
                found += 1
            counts[j] += 1
        return found

    cdef int split_edge(self, int a, int b, const double* x, double size) except -1 nogil:
        """Put a new vertex at x into every triangle on an edge, and return it."""
        cdef Wing[STAR] wings
        cdef int count = self.hinge(a, b, wings), middle = self.new_vertex(x, size), k
        for k in range(count):
            self.add(a, b, wings[k].q, negative(wings[k].label, self.oriented))
            self.add(a, middle, wings[k].q, wings[k].label)
            self.add(middle, b, wings[k].q, wings[k].label)
        return middle

    cdef int merge(self, int gone, int kept) except -1 nogil:
        """Hand every triangle of one vertex to another."""
        cdef Wing wing
        while self.vertex[gone].count:
            wing = self.wing(self.vertex[gone].star[0], gone)
            self.add(gone, wing.p, wing.q, negative(wing.label, self.oriented))
            if wing.p != kept and wing.q != kept:
                self.add(kept, wing.p, wing.q, wing.label)
        return 0

    cdef bint is_wire(self, const Wing* wings, int count) noexcept nogil:
        """Whether the edge with this hinge is on the wire: only there do the labels not cancel."""
        cdef Label total = 0
        cdef int k
        for k in range(count):
            total = plus(total, wings[k].label, self.oriented)
        return total != 0

    cdef double total_area(self) noexcept nogil:
        cdef double total = 0
        cdef const int* corners
        cdef int t
        for t in range(self.triangle_count):
            if self.triangle[t].label:
                corners = self.triangle[t].corners
                total += layers(self.triangle[t].label, self.oriented) * double_area(
                    self.vertex[corners[0]].x, self.vertex[corners[1]].x, self.vertex[corners[2]].x, 3
                )
        return total / 2


cdef int attach(Chain chain, int a, int b, int c) except -1 nogil:
    """A new triangle, as yet with no label."""
    cdef int t = chain.unused, k
    cdef Vertex* vertex
    if t >= 0:
        chain.unused = chain.triangle[t].corners[0]
    else:
        if chain.triangle_count == chain.triangle_room:
            chain.triangle = <Triangle*>grown(chain.triangle, &chain.triangle_room, sizeof(Triangle))
        t = chain.triangle_count
        chain.triangle_count += 1
    cdef int* corners = chain.triangle[t].corners
    corners[0] = min(a, b, c)
    corners[2] = max(a, b, c)
    corners[1] = a + b + c - corners[0] - corners[2]
    chain.triangle[t].label = 0
    for k in range(3):
        vertex = chain.vertex + corners[k]
        if vertex.count == vertex.room:
            vertex.star = <int*>grown(vertex.star, &vertex.room, sizeof(int))
        vertex.star[vertex.count] = t
        vertex.count += 1
    return t


cdef void detach(Chain chain, int t) noexcept nogil:
    cdef Vertex* vertex
    cdef int k, slot
    for k in range(3):
        vertex = chain.vertex + chain.triangle[t].corners[k]
        slot = 0
        while vertex.star[slot] != t:
            slot += 1
        vertex.count -= 1
        vertex.star[slot] = vertex.star[vertex.count]
    chain.triangle[t].corners[0] = chain.unused
    chain.unused = t
