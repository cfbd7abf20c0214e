"""Flat triangles that sample a curved surface.

A piece is a triangle inside one curved element: its `parent`, and its corners' barycentric
coordinates there.
"""

from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport dot, padded, subtract_product
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.memory cimport Pool, release, take, take_ints, take_zeros
from minsurf._kernels.mesh cimport Links
from minsurf._kernels.nodes cimport MAX_ELEMENT_NODES, MAX_ORDER, number_cells, transfer_into
from minsurf._kernels.room cimport Room
from minsurf._kernels.signals cimport answer_signals
from minsurf._kernels.triangulation cimport after, before
from minsurf._kernels.views cimport new_int_rows

import numpy as np

cdef enum:
    UNSEEN = -2  # the place of a point that is yet to be found


cdef class Patches:
    """Curved elements with the `nodes` (n, d) numbered `cells` (m, k). An instance serves one thread.

    `to_control` (k, padded k) turns their nodes into the factors of the barycentric monomials with `powers`.
    The boundary edges are the `sides` 3 e + i, which run `against` their elements or not.
    """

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


def divide_evenly(
    Layout layout not None, const double[:, ::1] nodes, const double[:, ::1] matrix,
    const int[:, ::1] triangles, int divisions
):
    """The `Sample` with each whole element cut into the `triangles` between the nodes of order `divisions`.

    The `matrix` takes the element's `nodes` to those. It is many times faster than `Patches.sample`.
    """
    cdef Links links = layout.links
    cdef Py_ssize_t m = links.elements.shape[0], edges = links.sides.shape[0], size = triangles.shape[0], t
    cdef Room room = Room.__new__(Room)
    cdef int[:, ::1] cells = new_int_rows(&room.pool, m, (divisions + 1) * (divisions + 2) // 2)
    cdef int count = number_cells(links.elements, links.mates, links.vertices, divisions, cells), i, j, e
    result = (
        np.empty((count, layout.dim)), np.empty((m * size, 3), np.int32),
        np.empty(edges * divisions, np.int32), np.empty(edges * divisions)
    )
    cdef double[:, ::1] points = result[0]
    cdef int[:, ::1] faces = result[1]
    cdef int[::1] boundary = result[2]
    cdef double[::1] places = result[3]
    transfer_into(&nodes[0, 0], layout.dim, layout.numbers, matrix, cells, &points[0, 0])
    for t in range(m):
        for j in range(size):
            for i in range(3):
                faces[t * size + j, i] = cells[t, triangles[j, i]]
    for e in range(edges):
        t = links.sides[e] // 3
        for j in range(divisions):
            i = divisions - j if links.against[e] else j
            boundary[e * divisions + j] = cells[t, place_on_side(links.sides[e] % 3, i, divisions)]
            places[e * divisions + j] = e + <double>j / divisions
    return result


cdef inline int place_on_side(int side, int step, int order) noexcept nogil:
    """In its element, of the node that is so many steps along a side."""
    return after(side) if step == 0 else before(side) if step == order else 2 + side * (order - 1) + step
