"""Bisects the pieces of curved elements, by Rivara's method. Any number of them may share an edge.

An edge is halved only when it is the longest of every piece on it, so no angle falls below half of the least.
Edges are compared on the elements' flat triangles: on a folded element, halving need not shorten them.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.string cimport memcpy

from minsurf._kernels.dense cimport corner_dot, double_area_square
from minsurf._kernels.graphs cimport link_sides
from minsurf._kernels.sampling cimport Patches
from minsurf._kernels.triangulation cimport after, before, slot

import numpy as np

cdef enum:
    HALVINGS = 20  # rounds of those for the sag, at most; a point where junctions meet takes about ten


cdef class Pieces:
    """At first these are the `elements` (m, 3) of the `patches`, on the vertices `points` (n, d)."""

    cdef Patches patches
    cdef readonly int vertex_count
    cdef int count
    cdef double[:, ::1] x, flat  # the vertices on the curved elements, and on their flat triangles
    cdef unsigned char[::1] on_junction  # for each vertex
    cdef int[:, ::1] elements
    cdef int[::1] onward  # the next side on the same edge; side 3 t + i is opposite corner i of piece t
    cdef int[::1] parent
    cdef unsigned char[::1] is_checked  # for its sag
    cdef double[:, :, ::1] corners

    def __init__(self, Patches patches, points, elements):
        cdef int side
        self.patches = patches
        self.vertex_count = len(points)
        self.count = len(elements)
        self.x = np.array(points)
        self.flat = np.array(points)
        self.on_junction = np.zeros(self.vertex_count, np.uint8)
        self.elements = np.array(elements)
        self.onward = np.empty(3 * self.count, np.int32)
        self.parent = np.arange(self.count, dtype=np.int32)
        self.is_checked = np.zeros(self.count, np.uint8)
        self.corners = np.tile(np.eye(3), (self.count, 1, 1))
        link_sides(self.elements, &self.onward[0])
        for side in range(3 * self.count):
            if self.sheets_on(side) > 2:
                self.on_junction[self.elements[side // 3, after(side % 3)]] = True
                self.on_junction[self.elements[side // 3, before(side % 3)]] = True

    def arrays(self):
        """The pieces' vertices (m, 3), the first piece on each side (m, 3), their `parent` and `corners`."""
        result = np.empty((self.count, 3), np.int32)
        cdef int[:, ::1] mates = result
        cdef int side, other, least
        for side in range(3 * self.count):
            least = side
            other = self.onward[side]
            while other != side:
                least = min(least, other)
                other = self.onward[other]
            mates[side // 3, side % 3] = least // 3
        elements, parent, corners = map(np.asarray, (self.elements, self.parent, self.corners))
        return elements[:self.count], result, parent[:self.count], corners[:self.count]

    cdef int sheets_on(self, int side) noexcept nogil:
        cdef int count = 1, other = self.onward[side]
        while other != side:
            other = self.onward[other]
            count += 1
        return count

    cdef int make_room(self, int pieces) except -1 nogil:
        """For one more vertex, and that many more pieces."""
        if self.vertex_count == self.x.shape[0]:
            with gil:
                self.x = np.concatenate([self.x, self.x])
                self.flat = np.concatenate([self.flat, self.flat])
                self.on_junction = np.tile(self.on_junction, 2)
        if self.count + pieces > self.parent.shape[0]:
            with gil:
                PyErr_CheckSignals()
                self.elements = np.concatenate([self.elements, self.elements])
                self.corners = np.concatenate([self.corners, self.corners])
                self.onward = np.tile(self.onward, 2)
                self.parent = np.tile(self.parent, 2)
                self.is_checked = np.tile(self.is_checked, 2)
        return 0

    cdef int longest(self, const double* x, int t, double* square) noexcept nogil:
        """That side of piece t, with the vertices at `x`. Sets its squared length."""
        cdef Py_ssize_t d = self.x.shape[1]
        cdef const double* head
        cdef int i, best = 0
        cdef double trial
        square[0] = -1
        for i in range(3):
            head = x + d * self.elements[t, before(i)]
            trial = corner_dot(x + d * self.elements[t, after(i)], head, head, d)
            if trial > square[0]:
                best = i
                square[0] = trial
        return 3 * t + best

    cdef void split(self, int side, int kept, int middle) noexcept nogil:
        """Cut one piece. It keeps the end `kept` of that side, and a new piece gets the other."""
        cdef int old = side // 3, new = self.count, near = slot(&self.elements[old, 0], kept)
        cdef int far = 3 - near - side % 3, last = 3 * old + near, k
        self.count += 1
        self.is_checked[old] = self.is_checked[new] = False
        self.parent[new] = self.parent[old]
        memcpy(&self.elements[new, 0], &self.elements[old, 0], 3 * sizeof(int))
        memcpy(&self.corners[new, 0, 0], &self.corners[old, 0, 0], 9 * sizeof(double))
        self.elements[old, far] = self.elements[new, near] = middle
        for k in range(3):
            self.corners[old, far, k] = 0.5 * (self.corners[old, near, k] + self.corners[old, far, k])
            self.corners[new, near, k] = self.corners[old, far, k]
        # The side opposite `kept` passes to the new piece, and the cut takes its place.
        while self.onward[last] != 3 * old + near:
            last = self.onward[last]
        self.onward[last] = 3 * new + near
        self.onward[3 * new + near] = self.onward[3 * old + near]
        self.onward[3 * old + near] = 3 * new + far
        self.onward[3 * new + far] = 3 * old + near

    cdef int halve(self, int first) except -1 nogil:
        """The edge of that side, and each piece on it."""
        cdef int sheets = self.sheets_on(first), side = first, base = self.count, v = self.vertex_count, k
        cdef int kept = self.elements[first // 3, after(first % 3)]
        cdef int given = self.elements[first // 3, before(first % 3)]
        self.make_room(sheets)
        for k in range(self.x.shape[1]):
            self.flat[v, k] = 0.5 * (self.flat[kept, k] + self.flat[given, k])
        self.vertex_count += 1
        self.on_junction[v] = sheets > 2
        for k in range(sheets):
            self.split(side, kept, v)
            self.onward[3 * (base + k) + side % 3] = 3 * (base + (k + 1) % sheets) + self.onward[side] % 3
            side = self.onward[side]
        self.patches.evaluate(self.parent[base], &self.corners[base, after(first % 3), 0], &self.x[v, 0])
        return 0

    cdef int refine(self, int t) except -1 nogil:
        """Follow ever longer sides from piece t, and halve the last."""
        cdef double square, beyond
        cdef int side = self.longest(&self.flat[0, 0], t, &square), other = self.onward[side], rival
        while other != side:
            rival = self.longest(&self.flat[0, 0], other // 3, &beyond)
            if beyond > square:
                side = other = rival
                square = beyond
            other = self.onward[other]
        return self.halve(side)

    def bisect(self, double length):
        """Until no side is longer than `length`."""
        cdef double square
        cdef int t = 0
        with nogil:
            while t < self.count:
                self.longest(&self.x[0, 0], t, &square)
                if square > length * length:
                    self.refine(t)
                else:
                    t += 1

    cdef bint sags(self, int t, double sag) noexcept nogil:
        cdef double[3] weights, middle
        cdef double square
        cdef int i, a, b, k
        for i in range(3):
            a = self.elements[t, after(i)]
            b = self.elements[t, before(i)]
            if not (self.on_junction[a] or self.on_junction[b]):
                continue
            for k in range(3):
                weights[k] = 0.5 * (self.corners[t, after(i), k] + self.corners[t, before(i), k])
            self.patches.evaluate(self.parent[t], weights, middle)
            square = corner_dot(&self.x[a, 0], &self.x[b, 0], &self.x[b, 0], 3)
            if double_area_square(&self.x[a, 0], &self.x[b, 0], middle, 3) > (sag * square) ** 2:
                return True
        return False

    def follow_junctions(self, double sag, int most):
        """In space: until no side that touches a junction sags by more than this share of its length.

        Each round halves each such piece once, so that the `most` vertices are spent evenly.
        """
        cdef int count, t, _
        with nogil:
            self.is_checked[:] = False
            for _ in range(HALVINGS):
                count = self.count
                for t in range(count):
                    if self.is_checked[t]:
                        continue
                    self.is_checked[t] = True
                    if self.sags(t, sag):
                        while self.is_checked[t] and self.vertex_count < most:
                            self.refine(t)
                if self.count == count:
                    break
