"""The paper's two refinements of a disk mesh: bisection, and regular refinement with its closures.

A closure is a triangle (apex, p, q) cut in two at a hanging node on p-q. It is never cut again:
it is first completed to the four similar triangles, by splitting its other two sides and flipping
the cut. So angles stay bounded however deep the refinement goes.
"""

from libc.math cimport hypot
from libc.stdlib cimport free, realloc

from minsurf._kernels.triangulation cimport Triangulation, after, before, slot

import numpy as np


cdef struct Pair:
    int first, second


cdef struct Pairs:
    Pair* at
    int count, room


cdef int push(Pairs* pairs, int first, int second) except -1 nogil:
    cdef Pair* moved
    if pairs.count == pairs.room:
        moved = <Pair*>realloc(pairs.at, (2 * <size_t>pairs.room + 64) * sizeof(Pair))
        if moved == NULL:
            raise MemoryError()
        pairs.at, pairs.room = moved, 2 * pairs.room + 64
    pairs.at[pairs.count] = Pair(first, second)
    pairs.count += 1
    return 0


cdef int fill(Pairs* pairs, const int[:, ::1] rows, int count) except -1 nogil:
    """Append `rows`, and then (-1, -1) up to `count` pairs."""
    cdef int k
    for k in range(rows.shape[0]):
        push(pairs, rows[k, 0], rows[k, 1])
    while pairs.count < count:
        push(pairs, -1, -1)
    return 0


cdef object table(Pairs* pairs):
    result = np.empty((pairs.count, 2), np.int32)
    cdef int[:, ::1] rows = result
    cdef int k
    for k in range(pairs.count):
        rows[k, 0], rows[k, 1] = pairs.at[k].first, pairs.at[k].second
    return result


cdef class Refiner(Triangulation):
    """An anticlockwise triangulation that remembers how it was refined.

    `parents` (k, 2) holds the ends of the edge that each of the last k vertices halved. `closures`
    (m, 2) holds the apex and hanging node of the closure that each triangle is part of, or -1;
    it is empty until the first refinement.
    """

    cdef Pairs halved, cuts, pending
    cdef int first_new

    def __init__(self, elements, int vertex_count, const int[:, ::1] parents, const int[:, ::1] closures):
        Triangulation.__init__(self, elements, vertex_count)
        self.first_new = vertex_count - parents.shape[0]
        fill(&self.halved, parents, 0)
        fill(&self.cuts, closures, 0)

    def __dealloc__(self):
        free(self.halved.at)
        free(self.cuts.at)
        free(self.pending.at)

    @property
    def parents(self):
        return table(&self.halved)

    @property
    def closures(self):
        return table(&self.cuts)

    def boundary(self, int first):
        """The boundary's vertices, anticlockwise from `first`."""
        cdef int v = first
        loop = []
        while v != first or not loop:
            loop.append(v)
            v = self.following(v)
        return np.array(loop, np.int32)

    def bisect(self, const int[:, ::1] edges):
        """Join the middle of each boundary edge (a, b) to the vertex that faces it."""
        cdef int k, side, t, u
        self.track_closures()
        with nogil:
            for k in range(edges.shape[0]):
                side = self.find(edges[k, 0], edges[k, 1])
                t = side // 3
                if self.cuts.at[t].first >= 0:  # its halves become ordinary triangles
                    u = self.find(self.cuts.at[t].first, self.cuts.at[t].second)
                    self.cuts.at[u // 3] = self.cuts.at[self.across[u]] = Pair(-1, -1)
                self.split_edge(t, side % 3)
                push(&self.halved, edges[k, 0], edges[k, 1])
                push(&self.cuts, -1, -1)

    def quarter(self, const int[:, ::1] edges):
        """Split in four the triangle on the left of each edge (a, b), and close the hanging nodes."""
        cdef int k, side
        cdef Pair cut
        self.track_closures()
        with nogil:
            for k in range(edges.shape[0]):
                side = self.find(edges[k, 0], edges[k, 1])
                if side >= 0 and self.cuts.at[side // 3].first >= 0:
                    self.complete(self.cuts.at[side // 3])
                    side = self.find(edges[k, 0], edges[k, 1])
                if side >= 0:
                    cut.second = self.halve(edges[k, 0], edges[k, 1])
                    self.complete(self.cuts.at[self.find(edges[k, 0], cut.second) // 3])
                while self.pending.count:
                    self.pending.count -= 1
                    self.complete(self.pending.at[self.pending.count])

    def interpolate(self, double[:, ::1] values, int first, bint onto_circle):
        """Set rows `first` and up of `values` (n, d) to the mean of their parents' rows.

        With `onto_circle`, the values are points of the disk and those on the boundary go to its arc.
        """
        cdef int v, axis
        cdef Pair ends
        cdef double radius
        with nogil:
            for v in range(first, self.vertex_count):
                ends = self.halved.at[v - self.first_new]
                for axis in range(values.shape[1]):
                    values[v, axis] = (values[ends.first, axis] + values[ends.second, axis]) / 2
                if onto_circle and self.following(v) >= 0:
                    radius = hypot(values[v, 0], values[v, 1])
                    values[v, 0], values[v, 1] = values[v, 0] / radius, values[v, 1] / radius

    def around(self, int first):
        """The vertices from `first` up and their neighbours: all whose triangles changed with them."""
        result = np.zeros(self.vertex_count, np.uint8)
        cdef unsigned char[::1] touched = result
        cdef int t
        cdef int* c
        with nogil:
            for t in range(self.triangle_count):
                c = self.corner + 3 * t
                if max(c[0], c[1], c[2]) >= first:
                    touched[c[0]] = touched[c[1]] = touched[c[2]] = 1
        return np.flatnonzero(result).astype(np.int32)

    cdef int track_closures(self) except -1:
        return fill(&self.cuts, np.empty((0, 2), np.int32), self.triangle_count)

    cdef int following(self, int v) noexcept nogil:
        """The next vertex along the boundary, or -1 if v is inside."""
        cdef int t = self.home[v], i
        while True:
            i = slot(self.corner + 3 * t, v)
            if self.across[3 * t + before(i)] < 0:
                return self.corner[3 * t + after(i)]
            t = self.across[3 * t + before(i)]
            if t == self.home[v]:
                return -1

    cdef int find(self, int a, int b) noexcept nogil:
        """3 t + i for the edge (t, i) that runs from a to b, or -1 if there is none."""
        cdef int turn, t, i
        for turn in range(2):
            t = self.home[a]
            while t >= 0:
                i = slot(self.corner + 3 * t, a)
                if self.corner[3 * t + after(i)] == b:
                    return 3 * t + before(i)
                t = self.across[3 * t + (after(i) if turn else before(i))]
                if t == self.home[a]:
                    return -1
        return -1

    cdef bint is_whole_side(self, Pair cut, int a, int b) noexcept nogil:
        """Whether a-b is one of the two sides of a closure that meet at its apex."""
        cdef Pair ends = self.halved.at[cut.second - self.first_new]
        cdef int other = a + b - cut.first
        return (a == cut.first or b == cut.first) and (other == ends.first or other == ends.second)

    cdef int halve(self, int a, int b) except -1 nogil:
        """Split edge a-b, leaving a closure on each side. Returns the new vertex."""
        cdef int k, side, t, middle
        cdef int[2] sides, apexes
        for k in range(2):  # a coarser closure that has a-b as a half side is completed first
            side = self.find(b, a) if k else self.find(a, b)
            if side >= 0 and self.cuts.at[side // 3].first >= 0:
                if not self.is_whole_side(self.cuts.at[side // 3], a, b):
                    self.complete(self.cuts.at[side // 3])
        side = self.find(a, b)
        if side < 0:
            side = self.find(b, a)
        sides[0], sides[1] = side // 3, self.across[side]
        apexes[0] = self.corner[side]
        if sides[1] >= 0:
            t = 3 * sides[1]
            apexes[1] = self.corner[t] + self.corner[t + 1] + self.corner[t + 2] - a - b
        middle = self.split_edge(side // 3, side % 3)
        push(&self.halved, a, b)
        for k in range(2 if sides[1] >= 0 else 1):
            t = sides[k]
            if self.cuts.at[t].first < 0:
                self.cuts.at[t] = Pair(apexes[k], middle)
            else:  # a second hanging node
                push(&self.pending, self.cuts.at[t].first, self.cuts.at[t].second)
            push(&self.cuts, self.cuts.at[t].first, self.cuts.at[t].second)
        return middle

    cdef int complete(self, Pair cut) except -1 nogil:
        """Turn a closure into four similar triangles, unless that has happened already."""
        cdef Pair ends = self.halved.at[cut.second - self.first_new]
        cdef int side, centre, i
        if self.find(cut.first, cut.second) < 0:
            return 0
        if self.joined(cut.first, ends.first):
            self.halve(cut.first, ends.first)
        if self.joined(cut.first, ends.second):
            self.halve(cut.first, ends.second)
        side = self.find(cut.first, cut.second)
        centre = self.across[side]
        self.flip(side // 3, side % 3)  # side // 3 keeps the apex, and its neighbour the hanging node
        self.cuts.at[centre] = Pair(-1, -1)
        for i in range(3):
            self.cuts.at[self.across[3 * centre + i]] = Pair(-1, -1)
        return 0
