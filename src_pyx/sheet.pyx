"""A flat-triangle film with a labelled boundary: edits that keep it on its wires, and the mesh Delaunay."""

from libc.math cimport INFINITY, sqrt
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

from minsurf._kernels.dense cimport corner_dot, distance
from minsurf._kernels.memory cimport Pool, release, take_ints
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np

cdef enum:
    CLUSTER = 1024  # triangles, whose data fit in the second cache many times

# Opposite angles must exceed a straight angle by about this much for a flip, so that rounding cannot cycle.
cdef double FLIP_MARGIN = 1e-7


cdef inline double cosine(const double* o, const double* a, const double* b, int d) noexcept nogil:
    return corner_dot(o, a, b, d) / sqrt(corner_dot(o, a, a, d) * corner_dot(o, b, b, d) + 1e-300)


cdef int add_cluster(Sheet s, int seed, int count, int* order, int* seen) except -1 nogil:
    """Go on with `breadth_first` from a seed, and push the triangles that are left. Returns the count."""
    cdef int done = count, most = count + CLUSTER, i, u
    seen[seed] = count
    order[count] = seed
    count += 1
    while done < count:
        for i in range(3):
            u = s.across[3 * order[done] + i]
            if u < 0 or seen[u] >= 0:
                continue
            if count < most:
                seen[u] = count
                order[count] = u
                count += 1
            else:
                s.push(u)
        done += 1
    return count


cdef class Sheet(Triangulation):
    """Built from, and turned back into, the arrays of a `FlatMesh`."""

    def __init__(
        self, Outline outline, const double[:, ::1] points, elements, const int[::1] label,
        const double[::1] parameter, const int[::1] following, const double[::1] sizes, neighbours=None
    ):
        cdef int n = points.shape[0], v, wire
        Triangulation.__init__(self, elements, n, neighbours)
        self.outline = outline
        self.d = points.shape[1]
        self.reserve(n, 0)
        memcpy(self.x, &points[0, 0], sizeof(double) * n * self.d)
        for v in range(n):
            self.vertex[v] = Vertex(
                label[v], following[v], -1, False, parameter[v], sizes[v], INFINITY, 0
            )
        for v in range(n):
            if following[v] >= 0:
                self.vertex[following[v]].preceding = v
                wire = max(label[v], label[following[v]])
                self.vertex[following[v]].stop = wire >= 0 and outline.is_stop(
                    wire, parameter[following[v]]
                )

    def __dealloc__(self):
        free(self.x)
        free(self.vertex)
        free(self.stack)

    def delaunay(self):
        """The triangles after Delaunay flips, on the vertices as they were numbered."""
        with nogil:
            self.flip_all()
        return self.elements

    cdef int breadth_first(self, int* order, int* seen) except -1 nogil:
        """List the living triangles in `order`, neighbours together. `seen`, all -1, gets their places.

        The search starts afresh after each CLUSTER, from the last triangle that it left out. One search
        through a large mesh would go along all of its edge at once, and part neighbours by more than a cache
        holds.
        """
        cdef int count = 0, t
        for t in range(self.triangle_count):
            if self.corner[3 * t] >= 0 and seen[t] < 0:
                self.push(t)
            while self.top:
                self.top -= 1
                if seen[self.stack[self.top]] < 0:
                    count = add_cluster(self, self.stack[self.top], count, order, seen)
        return count

    def arrays(self):
        """The constructor's arrays for the mesh as it is now, with neighbours numbered closely."""
        cdef Pool pool = Pool(NULL)
        try:
            return self.renumbered(take_ints(&pool, self.vertex_count + 2 * <size_t>self.triangle_count, -1))
        finally:
            release(&pool)

    cdef tuple renumbered(self, int* number):
        """`number` is scratch, and -1 on entry."""
        cdef int* order = number + self.vertex_count
        cdef int* place = order + self.triangle_count
        cdef int n = 0, m, v, t, i, j
        m = self.breadth_first(order, place)
        for t in range(m):
            for i in range(3):
                v = self.corner[3 * order[t] + i]
                if number[v] < 0:
                    number[v] = n
                    n += 1
        result = (
            np.empty((n, self.d)), np.empty((m, 3), np.int32), np.empty(n, np.int32),
            np.empty(n), np.empty(n, np.int32), np.empty(n), np.empty((m, 3), np.int32)
        )
        cdef double[:, ::1] points = result[0]
        cdef int[:, ::1] elements = result[1], neighbours = result[6]
        cdef int[::1] label = result[2], following = result[4]
        cdef double[::1] parameter = result[3], sizes = result[5]
        for t in range(m):
            for i in range(3):
                elements[t, i] = number[self.corner[3 * order[t] + i]]
                j = self.across[3 * order[t] + i]
                neighbours[t, i] = place[j] if j >= 0 else j
        for v in range(self.vertex_count):
            j = number[v]
            if j >= 0:
                memcpy(&points[j, 0], position(self, v), self.d * sizeof(double))
                label[j] = self.vertex[v].label
                parameter[j] = self.vertex[v].t
                following[j] = number[self.vertex[v].following] if label[j] != INNER else -1
                sizes[j] = self.vertex[v].requested
        return result

    cdef int reserve(self, int vertices, int triangles) except -1 nogil:
        cdef void* moved
        Triangulation.reserve(self, vertices, triangles)
        if self.d and self.room < self.vertex_room:
            moved = realloc(self.x, sizeof(double) * self.d * self.vertex_room)
            if moved != NULL:
                self.x = <double*>moved
                moved = realloc(self.vertex, sizeof(Vertex) * self.vertex_room)
            if moved == NULL:
                raise MemoryError()
            self.vertex = <Vertex*>moved
            self.room = self.vertex_room
        return 0

    cdef int push(self, int t) except -1 nogil:
        """Queue a triangle for `legalise`."""
        cdef void* moved
        if self.top == self.stack_room:
            moved = realloc(self.stack, sizeof(int) * (2 * self.top + 64))
            if moved == NULL:
                raise MemoryError()
            self.stack = <int*>moved
            self.stack_room = 2 * self.top + 64
        self.stack[self.top] = t
        self.top += 1
        return 0

    cdef double length(self, int t, int i) noexcept nogil:
        cdef int* c = self.corner + 3 * t
        return distance(self.x + c[after(i)] * self.d, self.x + c[before(i)] * self.d, self.d)

    cdef int tail(self, int t, int i) noexcept nogil:
        """The end of boundary edge (t, i) that the other end follows."""
        cdef int a = self.corner[3 * t + after(i)], b = self.corner[3 * t + before(i)]
        return a if self.vertex[a].following == b else b

    cdef int skipped(self, int a) noexcept nogil:
        """How many stops the boundary edge that starts at a still lacks."""
        cdef Vertex* v = self.vertex + a
        return self.outline.skipped(v.label, v.t, self.vertex[v.following].t) if v.label >= 0 else 0

    cdef int legalise(self) except -1 nogil:
        """Flip edges, from the queued triangles outwards, until opposite angles sum to at most 180 degrees.

        Such a flip never adds area, in any dimension.
        """
        cdef int d = self.d, flips = 0, t, i, u, a, b
        cdef int* c
        cdef double* p
        cdef double* q
        while self.top:
            self.top -= 1
            t = self.stack[self.top]
            c = self.corner + 3 * t
            if c[0] < 0 or flips > 50 * self.triangle_count:
                continue
            for i in range(3):
                u = self.across[3 * t + i]
                if u < 0:
                    continue
                a = c[i]
                b = self.corner[3 * u + other_slot(self.corner + 3 * u, c[after(i)], c[before(i)])]
                p = position(self, c[after(i)])
                q = position(self, c[before(i)])
                if corner_dot(self.x + a * d, p, q, d) >= 0 and corner_dot(self.x + b * d, p, q, d) >= 0:
                    continue
                if cosine(self.x + a * d, p, q, d) + cosine(self.x + b * d, p, q, d) > -FLIP_MARGIN:
                    continue
                if a != b and not self.joined(a, b):
                    self.flip(t, i)
                    self.push(t)
                    self.push(u)
                    flips += 1
                    break
        return flips

    cdef int flip_all(self) except -1 nogil:
        cdef int t, flips = 0, d = self.d
        cdef double* a
        cdef double* b
        cdef double* c
        for t in range(self.triangle_count):
            if self.corner[3 * t] >= 0:
                a = self.x + self.corner[3 * t] * d
                b = self.x + self.corner[3 * t + 1] * d
                c = self.x + self.corner[3 * t + 2] * d
                if min(corner_dot(a, b, c, d), corner_dot(b, c, a, d), corner_dot(c, a, b, d)) < 0:
                    self.push(t)
                    flips += self.legalise()
        return flips

    cdef int insert(self, int t, int i, double fraction) except -1 nogil:
        """Split edge (t, i) and queue its triangles. Returns the new vertex.

        A boundary edge is split at a stop that it skips, or else at `fraction` of the way from its tail.
        """
        cdef int u = self.across[3 * t + i], d = self.d, k
        cdef int a = self.corner[3 * t + after(i)] if u >= 0 else self.tail(t, i)
        cdef int b = self.corner[3 * t + after(i)] + self.corner[3 * t + before(i)] - a
        cdef int v = self.split_edge(t, i)
        cdef Vertex* p = self.vertex + a
        cdef Vertex* q = self.vertex + b
        cdef Vertex* new = self.vertex + v
        new[0] = Vertex(
            INNER, -1, -1, False, 0,
            max(p.requested, q.requested), max(p.bend, q.bend), 0.5 * (p.size + q.size)
        )
        if u < 0:
            new.label = p.label
            new.stop = self.skipped(a) > 0
            new.preceding = a
            new.following = b
            p.following = q.preceding = v
        if new.label < 0:
            for k in range(d):
                self.x[v * d + k] = (1 - fraction) * self.x[a * d + k] + fraction * self.x[b * d + k]
        else:
            if new.stop:
                new.t = self.outline.farthest_stop(new.label, p.t, q.t)
            else:
                new.t = self.outline.between(new.label, p.t, q.t, fraction)
            self.outline.point(new.label, new.t, position(self, v))
        self.push(t)
        self.push(self.triangle_count - 1)
        if u >= 0:
            self.push(u)
            self.push(self.triangle_count - 2)
        return v

    cdef void remove(self, int t, int i, int gone) noexcept nogil:
        """Collapse edge (t, i) onto the end that is not `gone`, which must not end an arc."""
        cdef Vertex* v = self.vertex + gone
        cdef int* c = self.corner + 3 * t
        cdef Vertex* kept = self.vertex + (c[after(i)] + c[before(i)] - gone)
        kept.requested = min(kept.requested, v.requested)
        kept.bend = min(kept.bend, v.bend)
        if v.label != INNER:
            self.vertex[v.preceding].following = v.following
            self.vertex[v.following].preceding = v.preceding
        self.collapse(t, i, gone)
