"""Flat triangles that sample a curved surface.

A piece is a triangle inside one curved element: its `parent`, and its corners' barycentric
coordinates there.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport corner_dot, dot, padded, subtract_product
from minsurf._kernels.memory cimport Pool, release, take, take_ints, take_zeros
from minsurf._kernels.nodes cimport MAX_ELEMENT_NODES, MAX_ORDER
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.triangulation cimport Triangulation, after, before, slot

import numpy as np

cdef enum:
    UNSEEN = -2  # the place of a point that is yet to be found


cdef class Patches:
    """Curved elements with the `nodes` (n, d) numbered `cells` (m, k). An instance serves one thread.

    `to_control` (k, padded k) turns their nodes into the factors of the barycentric monomials with `powers`.
    The boundary edges are the `sides` 3 e + i, which run `against` their elements or not.
    """

    cdef const double[:, ::1] nodes, to_control
    cdef const int[:, ::1] cells, powers
    cdef int order
    cdef Pool pool
    cdef int* rim  # for each side: 2 j if it is boundary edge j, 2 j + 1 if it runs the other way, or else -1
    cdef double* local  # (k, padded d) the nodes of the `present` element, negated and relative to its first
    cdef double* control  # (padded d, padded k) and its factors
    cdef int present

    def __init__(self, nodes, cells, to_control, powers, const int[::1] sides, const int[::1] against):
        cdef int j
        self.nodes = nodes
        self.cells = cells
        self.to_control = to_control
        self.powers = powers
        self.order = self.powers[0, 0]
        self.present = -1
        self.local = take_zeros(&self.pool, 2 * padded(self.nodes.shape[1]) * self.to_control.shape[1])
        self.control = self.local + padded(self.nodes.shape[1]) * self.to_control.shape[1]
        self.rim = take_ints(&self.pool, 3 * self.cells.shape[0], -1)
        for j in range(sides.shape[0]):
            self.rim[sides[j]] = 2 * j + against[j]

    def __dealloc__(self):
        release(&self.pool)

    cdef void take_up(self, int e) noexcept nogil:
        cdef int d = self.nodes.shape[1], rows = padded(d), wide = self.to_control.shape[1], i, k
        for i in range(self.cells.shape[1]):
            for k in range(d):
                self.local[i * rows + k] = self.nodes[self.cells[e, 0], k] - self.nodes[self.cells[e, i], k]
        memset(self.control, 0, rows * wide * sizeof(double))
        for k in range(0, rows, 4):
            subtract_product(
                self.control + k * wide, wide, self.local + k, rows, &self.to_control[0, 0], wide, wide,
                self.cells.shape[1]
            )
        self.present = e

    cdef void evaluate(self, int e, const double* weights, double* out) noexcept nogil:
        cdef double[3][MAX_ORDER + 1] power
        cdef double[MAX_ELEMENT_NODES] monomials
        cdef int n = self.cells.shape[1], d = self.nodes.shape[1], i, j, k
        for i in range(3):
            if weights[i] == 1:
                memcpy(out, &self.nodes[self.cells[e, i], 0], d * sizeof(double))
                return
            power[i][0] = 1
            for j in range(self.order):
                power[i][j + 1] = power[i][j] * weights[i]
        if e != self.present:
            self.take_up(e)
        for j in range(n):
            monomials[j] = power[0][self.powers[j, 0]] * power[1][self.powers[j, 1]]
            monomials[j] *= power[2][self.powers[j, 2]]
        for k in range(d):
            out[k] = dot(self.control + k * self.to_control.shape[1], monomials, n)
            out[k] += self.nodes[self.cells[e, 0], k]

    def sample(
        self, const int[::1] parent, const double[:, :, ::1] corners, const double[:, ::1] lattice,
        const int[:, ::1] cells, int count
    ):
        """The `count` points that `cells` number, at barycentric `lattice` in each piece, and their places.

        A point at fraction s of boundary edge j has the place j + s, and any other has -1.
        """
        result = np.empty((count, self.nodes.shape[1])), np.empty(count)
        cdef double[:, ::1] points = result[0]
        cdef double[::1] place = result[1]
        cdef const int* rim
        cdef double[3] w
        cdef double s
        cdef int t, j, i, v
        with nogil:
            place[:] = UNSEEN
            for t in range(parent.shape[0]):
                rim = self.rim + 3 * <Py_ssize_t>parent[t]
                for j in range(cells.shape[1]):
                    v = cells[t, j]
                    answer_signals(<Py_ssize_t>t * cells.shape[1] + j)
                    for i in range(3):
                        w[i] = (
                            lattice[j, 0] * corners[t, 0, i] + lattice[j, 1] * corners[t, 1, i]
                            + lattice[j, 2] * corners[t, 2, i]
                        )
                    if place[v] == UNSEEN:
                        place[v] = -1
                        self.evaluate(parent[t], w, &points[v, 0])
                    for i in range(3):
                        if w[i] == 0 and rim[i] >= 0:
                            s = w[after(i)] if rim[i] % 2 else w[before(i)]
                            if s < 1:
                                place[v] = rim[i] // 2 + s
        return result


cdef struct Placed:
    double place
    int vertex


cdef int by_place(const void* first, const void* second) noexcept nogil:
    cdef double a = (<const Placed*>first).place, b = (<const Placed*>second).place
    return (a > b) - (a < b)


def along_rim(const double[::1] places):
    """The points that have `places` on the rim, in order, and those places."""
    cdef int count = 0, v
    for v in range(places.shape[0]):
        count += places[v] >= 0
    result = np.empty(count, np.int32), np.empty(count)
    cdef int[::1] vertices = result[0]
    cdef double[::1] ordered = result[1]
    cdef Pool pool = Pool(NULL)
    cdef Placed* found = <Placed*>take(&pool, count * sizeof(Placed))
    count = 0
    for v in range(places.shape[0]):
        if places[v] >= 0:
            found[count] = Placed(places[v], v)
            count += 1
    qsort(found, count, sizeof(Placed), by_place)
    for v in range(count):
        vertices[v] = found[v].vertex
        ordered[v] = found[v].place
    release(&pool)
    return result


cdef class Pieces(Triangulation):
    """Pieces of `patches`, on the vertices `points`, that can be bisected."""

    cdef Patches patches
    cdef double[:, ::1] x
    cdef int[::1] parent
    cdef double[:, :, ::1] corners

    def __init__(self, Patches patches, points, elements, parent, corners):
        Triangulation.__init__(self, elements, len(points))
        self.patches, self.x = patches, np.array(points)
        self.parent, self.corners = np.array(parent), np.array(corners)

    def arrays(self):
        """The pieces' `parent` (m,) and `corners` (m, 3, 3)."""
        return np.asarray(self.parent)[:self.triangle_count], np.asarray(self.corners)[:self.triangle_count]

    cdef int longest(self, int t, double* square) noexcept nogil:
        cdef int* c = self.corner + 3 * t
        cdef int i, best = 0
        cdef double trial
        square[0] = -1
        for i in range(3):
            trial = corner_dot(
                &self.x[c[after(i)], 0], &self.x[c[before(i)], 0], &self.x[c[before(i)], 0], self.x.shape[1]
            )
            if trial > square[0]:
                best, square[0] = i, trial
        return best

    cdef int halve(self, int t, int i) except -1 nogil:
        cdef int u = self.across[3 * t + i], p = self.corner[3 * t + after(i)], base = self.triangle_count
        cdef int v = self.split_edge(t, i), side, old, new, sp, sq, k
        for side in range(2 if u >= 0 else 1):
            old, new = (u if side else t), base + side
            sp, sq = slot(self.corner + 3 * old, p), slot(self.corner + 3 * old, v)
            self.parent[new] = self.parent[old]
            memcpy(&self.corners[new, 0, 0], &self.corners[old, 0, 0], 9 * sizeof(double))
            for k in range(3):
                self.corners[old, sq, k] = 0.5 * (self.corners[old, sp, k] + self.corners[old, sq, k])
                self.corners[new, sp, k] = self.corners[old, sq, k]
        self.patches.evaluate(self.parent[old], &self.corners[old, sq, 0], &self.x[v, 0])
        return 0

    cdef int bisect_from(self, int first, double limit) except -1 nogil:
        """Returns the triangle that was reached when the room ran out."""
        cdef double square, beyond
        cdef int t, i, j, u
        while first < self.triangle_count:
            t, i = first, self.longest(first, &square)
            if square <= limit:
                first += 1
                continue
            if self.vertex_count == self.x.shape[0] or self.triangle_count + 2 > self.parent.shape[0]:
                break
            u = self.across[3 * t + i]
            while u >= 0:
                j = self.longest(u, &beyond)
                if beyond <= square:
                    break
                t, i, square, u = u, j, beyond, self.across[3 * u + j]
            self.halve(t, i)
        return first

    def bisect(self, double length):
        """Bisect longest sides (Rivara's method) until none is longer than `length`."""
        cdef int reached = 0
        while True:
            with nogil:
                reached = self.bisect_from(reached, length * length)
            if reached == self.triangle_count:
                return
            PyErr_CheckSignals()
            self.x = np.concatenate([self.x, self.x])
            self.parent = np.concatenate([self.parent, self.parent])
            self.corners = np.concatenate([self.corners, self.corners])
