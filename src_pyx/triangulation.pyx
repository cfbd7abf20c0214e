"""Connectivity of a triangle mesh, and the local edits that both methods refine with.

Edge (t, i) is the side of triangle t opposite its vertex i. Every edit substitutes vertices in
place, so it keeps each triangle's orientation and needs none: a Möbius band is edited like a disk.
"""

from libc.stdlib cimport free, realloc
from libc.string cimport memcpy

import numpy as np


def find_neighbours(const int[:, ::1] elements, int vertex_count):
    """The triangle opposite each corner, shape (m, 3); -1 on the boundary, -2 where three or more meet."""
    cdef int m = elements.shape[0], t, i, a, b, k, j, mate, mates
    result = np.empty((m, 3), np.int32)
    cdef int[:, ::1] neighbours = result
    cdef int[::1] first = np.zeros(vertex_count + 2, np.int32)
    cdef int[:, ::1] sides = np.empty((3 * m, 2), np.int32)  # by lower end: (upper end, 3 t + i)
    with nogil:
        for t in range(m):
            for i in range(3):
                first[min(elements[t, after(i)], elements[t, before(i)]) + 2] += 1
        for a in range(vertex_count):
            first[a + 2] += first[a + 1]
        for t in range(m):
            for i in range(3):
                a, b = elements[t, after(i)], elements[t, before(i)]
                k = first[min(a, b) + 1]
                first[min(a, b) + 1] += 1
                sides[k, 0], sides[k, 1] = max(a, b), 3 * t + i
        for a in range(vertex_count):
            for k in range(first[a], first[a + 1]):
                mate, mates = -1, 0
                for j in range(first[a], first[a + 1]):
                    if j != k and sides[j, 0] == sides[k, 0]:
                        mate, mates = sides[j, 1] // 3, mates + 1
                neighbours[sides[k, 1] // 3, sides[k, 1] % 3] = mate if mates < 2 else -2
    return result


cdef int resize(int** data, size_t count) except -1 nogil:
    cdef int* moved = <int*>realloc(data[0], count * sizeof(int))
    if moved == NULL:
        raise MemoryError()
    data[0] = moved
    return 0


cdef object table(const int* data, int rows):
    result = np.empty((rows, 3), np.int32)
    cdef int[:, ::1] view = result
    memcpy(&view[0, 0], data, 3 * sizeof(int) * rows)
    return result


cdef int search(Triangulation mesh, int a, int b, int steps) noexcept nogil:
    """Look for b round a: 1 if it is there, 0 if not, and -1 if `steps` triangles do not tell."""
    cdef int first = mesh.home[a], side, t, u, near, i = slot(mesh.corner + 3 * first, a)
    for side in range(2):
        t, near = first, mesh.corner[3 * first + (before(i) if side else after(i))]
        while t >= 0:
            u = mesh.across[3 * t + slot(mesh.corner + 3 * t, near)]
            near = mesh.corner[3 * t + other_slot(mesh.corner + 3 * t, a, near)]
            if near == b or u == first:
                return near == b
            if steps == 0:
                return -1
            t, steps = u, steps - 1
    return 0


cdef class Triangulation:
    """A manifold triangle mesh, from `elements` of shape (m, 3), that grows in place.

    Its `neighbours` (m, 3) are found unless they are given.
    """

    def __init__(self, const int[:, ::1] elements, int vertex_count, const int[:, ::1] neighbours=None):
        if neighbours is None:
            neighbours = find_neighbours(elements, vertex_count)
        self.connect(elements, vertex_count, neighbours)

    cdef int connect(
        self, const int[:, ::1] elements, int vertex_count, const int[:, ::1] neighbours
    ) except -1 nogil:
        cdef int k
        self.reserve(vertex_count, elements.shape[0])
        self.triangle_count, self.vertex_count = elements.shape[0], vertex_count
        memcpy(self.corner, &elements[0, 0], 3 * sizeof(int) * self.triangle_count)
        memcpy(self.across, &neighbours[0, 0], 3 * sizeof(int) * self.triangle_count)
        for k in range(vertex_count):
            self.home[k] = -1
        for k in range(3 * self.triangle_count):
            self.home[self.corner[k]] = k // 3
        return 0

    def __dealloc__(self):
        free(self.corner)
        free(self.across)
        free(self.home)

    @property
    def elements(self):
        """A copy of the triangles' vertices, shape (m, 3)."""
        return table(self.corner, self.triangle_count)

    @property
    def neighbours(self):
        """A copy of the triangles' neighbours, shape (m, 3)."""
        return table(self.across, self.triangle_count)

    cdef int reserve(self, int vertices, int triangles) except -1 nogil:
        """Make room for these totals. Pointers into the arrays do not survive it."""
        if vertices > self.vertex_room:
            resize(&self.home, vertices + vertices // 2)
            self.vertex_room = vertices + vertices // 2
        if triangles > self.triangle_room:
            resize(&self.corner, 3 * <size_t>(triangles + triangles // 2))
            resize(&self.across, 3 * <size_t>(triangles + triangles // 2))
            self.triangle_room = triangles + triangles // 2
        return 0

    cdef int add_vertex(self) except -1 nogil:
        """A new vertex in no triangle yet, with room for two more triangles."""
        self.reserve(self.vertex_count + 1, self.triangle_count + 2)
        self.home[self.vertex_count] = -1
        self.vertex_count += 1
        return self.vertex_count - 1

    cdef void relink(self, int t, int old, int new) noexcept nogil:
        if t >= 0:
            self.across[3 * t + slot(self.across + 3 * t, old)] = new

    cdef int ring(self, int v, int* triangles, int* vertices, int room, bint* closed) noexcept nogil:
        """The n triangles round v in order; triangle k has v, vertices[k] and vertices[k + 1].

        On the boundary the ring is open, and runs from one boundary edge to the other.
        Returns n, or -1 if n + 1 entries do not fit in `room`.
        """
        cdef int t = self.home[v], n = 0, u, far
        cdef int near = self.corner[3 * t + after(slot(self.corner + 3 * t, v))]
        cdef int _
        for _ in range(2):  # a walk that meets the boundary starts again from there
            n, vertices[0] = 0, near
            while True:
                if n + 2 > room:
                    return -1
                far = self.corner[3 * t + other_slot(self.corner + 3 * t, v, near)]
                triangles[n], vertices[n + 1] = t, far
                n += 1
                u = self.across[3 * t + slot(self.corner + 3 * t, near)]
                near = far
                if u < 0 or u == triangles[0]:
                    break
                t = u
            closed[0] = u >= 0
            if u >= 0:
                break
        return n

    cdef bint joined(self, int a, int b) noexcept nogil:
        """Whether an edge joins a and b. It costs the lesser of their valences: one may be huge."""
        cdef int steps = 12, found = search(self, a, b, steps)
        while found < 0:
            a, b, steps = b, a, 2 * steps
            found = search(self, a, b, steps)
        return found

    cdef void flip(self, int t, int i) noexcept nogil:
        """Swap the inner edge (t, i) for the other diagonal. Vertex i of t stays in its slot."""
        cdef int* c = self.corner
        cdef int* n = self.across
        cdef int u = n[3 * t + i], a = c[3 * t + i], p = c[3 * t + after(i)], q = c[3 * t + before(i)]
        cdef int up = slot(c + 3 * u, p), uq = slot(c + 3 * u, q), j = 3 - up - uq, b = c[3 * u + j]
        cdef int beyond_aq = n[3 * t + after(i)], beyond_bp = n[3 * u + uq]
        c[3 * t + before(i)], c[3 * u + up] = b, a
        n[3 * t + i], n[3 * t + after(i)] = beyond_bp, u
        n[3 * u + j], n[3 * u + uq] = beyond_aq, t
        self.relink(beyond_bp, u, t)
        self.relink(beyond_aq, t, u)
        self.home[p], self.home[q] = t, u

    cdef int split_edge(self, int t, int i) except -1 nogil:
        """Bisect edge (t, i) and the one or two triangles on it. Returns the new vertex.

        Each triangle keeps the end that follows slot i in t. A copy, appended first for t and then for
        its neighbour, keeps the other end. In both, the new vertex takes the lost end's slot.
        """
        cdef int v = self.add_vertex()
        cdef int* c = self.corner
        cdef int* n = self.across
        cdef int u = n[3 * t + i], p = c[3 * t + after(i)], q = c[3 * t + before(i)]
        cdef int base = self.triangle_count, side, old, new, sp, sq
        for side in range(2 if u >= 0 else 1):
            old, new = (u if side else t), base + side
            sp, sq = slot(c + 3 * old, p), slot(c + 3 * old, q)
            memcpy(c + 3 * new, c + 3 * old, 3 * sizeof(int))
            c[3 * old + sq], c[3 * new + sp] = v, v
            n[3 * new + sp], n[3 * new + sq] = n[3 * old + sp], old
            n[3 * new + 3 - sp - sq] = base + 1 - side if u >= 0 else -1
            self.relink(n[3 * old + sp], old, new)
            n[3 * old + sp] = new
            self.triangle_count += 1
        self.home[v], self.home[p], self.home[q] = t, t, base
        return v

    cdef int split_triangle(self, int t) except -1 nogil:
        """Join a new vertex to the corners of t, and return it. It has slot 0 in t."""
        cdef int v = self.add_vertex(), i, j
        cdef int* c = self.corner
        cdef int* n = self.across
        cdef int[3] parts
        parts[0], parts[1], parts[2] = t, self.triangle_count, self.triangle_count + 1
        self.home[v], self.home[c[3 * t]] = t, parts[1]
        for i in range(2, -1, -1):
            for j in range(3):
                c[3 * parts[i] + j] = v if j == i else c[3 * t + j]
                n[3 * parts[i] + j] = n[3 * t + i] if j == i else parts[j]
            self.relink(n[3 * parts[i] + i], t, parts[i])
        self.triangle_count += 2
        return v

    cdef void collapse(self, int t, int i, int gone) noexcept nogil:
        """Merge `gone`, an end of edge (t, i), into the other end. The caller checks the link condition."""
        cdef int* c = self.corner
        cdef int* n = self.across
        cdef int kept = c[3 * t + after(i)] + c[3 * t + before(i)] - gone
        cdef int u = n[3 * t + i], side, dead, apex, near, walk, onward, left, right
        for side in range(2 if u >= 0 else 1):
            dead = u if side else t
            near = c[3 * dead + other_slot(c + 3 * dead, gone, kept)]
            walk = n[3 * dead + slot(c + 3 * dead, kept)]
            while walk >= 0 and walk != t and walk != u and c[3 * walk + slot(c + 3 * walk, gone)] == gone:
                onward = n[3 * walk + slot(c + 3 * walk, near)]
                near = c[3 * walk + other_slot(c + 3 * walk, gone, near)]
                c[3 * walk + slot(c + 3 * walk, gone)] = kept
                walk = onward
        for side in range(2 if u >= 0 else 1):
            dead = u if side else t
            apex = c[3 * dead + other_slot(c + 3 * dead, gone, kept)]
            left, right = n[3 * dead + slot(c + 3 * dead, gone)], n[3 * dead + slot(c + 3 * dead, kept)]
            self.relink(left, dead, right)
            self.relink(right, dead, left)
            self.home[apex] = self.home[kept] = max(left, right)
            c[3 * dead] = c[3 * dead + 1] = c[3 * dead + 2] = -1
        self.home[gone] = -1
