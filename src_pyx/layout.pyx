"""The nodes of one order on a mesh, and how its edges lie on the wires and supports."""

from libc.string cimport memset

from minsurf._kernels.dense cimport MAX_DIM
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.nodes cimport number_cells
from minsurf._kernels.views cimport as_real_rows, new_flags, new_int_rows, new_real_rows

import numpy as np


cdef void list_rim(Layout self) noexcept nogil:
    """Number the rim's nodes, and find their parameters. Those on wires lose their unknowns."""
    cdef int e, j, place, side, label
    for e in range(self.links.sides.shape[0]):
        side = self.links.sides[e]
        label = self.links.edge_label[e]
        for j in range(self.side.nodes):
            self.rim_places[e, j] = place = self.side.along[self.links.against[e], side % 3, j]
            self.rim_numbers[e, j] = self.numbers[side // 3, place]
            self.t[e, j] = 0
            if label >= 0:
                self.counts[self.rim_numbers[e, j]] = 0
        if label >= 0:
            self.setting.outline.spread(
                label, self.links.parameters[e, 0], self.links.parameters[e, 1], &self.side.fractions[0],
                self.side.nodes, &self.t[e, 0]
            )


cdef void bend(Layout self, const double* targets, double[:, ::1] nodes) noexcept nogil:
    """Move the `nodes` inside the rim's edges to their `targets` (k, p + 1, d), and the inner ones with them.

    The side's `blend` extends each move smoothly, which keeps the order of accuracy.
    """
    cdef int n = self.side.nodes, inner = n - 2, d = self.dim, e, i, k, r, v, element, side, place
    cdef double[MAX_DIM] move
    for e in range(self.links.sides.shape[0]):
        element = self.links.sides[e] // 3
        side = self.links.sides[e] % 3
        for i in range(1, n - 1):
            place = self.rim_places[e, i] - 3 - side * inner
            for k in range(d):
                move[k] = targets[(<Py_ssize_t>e * n + i) * d + k] - nodes[self.rim_numbers[e, i], k]
            for r in range(self.side.blend.shape[1]):
                v = self.numbers[element, 3 * inner + 3 + r]
                for k in range(d):
                    nodes[v, k] += move[k] * self.side.blend[side, r, place]
    for e in range(self.links.sides.shape[0]):  # only now, since sheets on one rod share these nodes
        for i in range(1, n - 1):
            for k in range(d):
                nodes[self.rim_numbers[e, i], k] = targets[(<Py_ssize_t>e * n + i) * d + k]


cdef class Layout:
    """For elements like a `reference` on the `links` of a mesh, with `guides` that are yet to be set up.

    It is empty until `lay_out`. Then it has `count` nodes, numbered in `cells` as by `number_nodes`. Those of
    the rim's k edges are `rim_nodes` (k, p + 1), at the places `rim_local` in their elements and at
    `rim_parameters` on their wires. Each node has `unknown_counts`: none on a wire, and else d - 2, since a
    move along the film changes nothing. Those may be changed until the `solver` is first used.
    """

    def __init__(self, Setting setting not None, Links links not None, reference, Guides guides not None):
        self.setting = setting
        self.links = links
        self.side = <Side?>reference.side
        self.order = self.side.nodes - 1
        self.dim = setting.outline.dim
        self.room = Room.__new__(Room)
        self.elements = AreaElements(None, reference, self.dim)
        self.elements.owner = self.room
        self.guides = guides
        self.factors = LDL.__new__(LDL)

    def lay_out(self):
        if not self.is_laid_out:
            self.set_up()

    cdef int set_up(self) except -1 nogil:
        """Lay out the nodes on the links as they are now."""
        cdef Pool* pool = &self.room.pool
        self.links.find_rim()
        self.room.clear()
        self.is_analysed = self.has_left_out = False
        cdef int edges = self.links.sides.shape[0], n = self.side.nodes
        self.numbers = new_int_rows(pool, self.links.elements.shape[0], n * (n + 1) // 2)
        self.count = number_cells(
            self.links.elements, self.links.mates, self.links.vertices, self.order, self.numbers
        )
        self.rim_places = new_int_rows(pool, edges, n)
        self.rim_numbers = new_int_rows(pool, edges, n)
        self.t = new_real_rows(pool, edges, n)
        self.counts = new_flags(pool, self.count)
        memset(&self.counts[0], self.dim - 2, self.count)
        list_rim(self)
        self.elements.set_up(self.numbers)
        self.guides.set_up(self.links, self.rim_numbers)
        self.guides.join(self.numbers, self.side, self.counts)
        self.is_laid_out = True
        return 0

    cdef int analyse(self) except -1 nogil:
        if not self.is_laid_out:
            self.set_up()
        if not self.is_analysed:
            self.factors.set_up(self.links, self.numbers, self.counts)
            self.is_analysed = True
        return 0

    @property
    def solver(self):
        self.prepare_solver()
        return self.factors

    def prepare_solver(self):
        if not self.is_analysed:
            with nogil:
                self.analyse()

    def forget_solver(self):
        """Let go of what most of the memory goes to. It is made again if it is needed."""
        self.factors = LDL.__new__(LDL)
        self.is_analysed = False

    @property
    def cells(self):
        return self.room.int_rows(self.numbers)

    @property
    def rim_local(self):
        return self.room.int_rows(self.rim_places)

    @property
    def rim_nodes(self):
        return self.room.int_rows(self.rim_numbers)

    @property
    def rim_parameters(self):
        return self.room.real_rows(self.t)

    @property
    def unknown_counts(self):
        return self.room.counts(self.counts)

    def leave_out(self, const unsigned char[::1] elements):
        """Hold the nodes that only these elements have. Most along a dense wire are too small to matter."""
        cdef unsigned char[::1] wanted = np.zeros(self.count, np.uint8)
        cdef int e, i, v
        self.left_out = new_flags(&self.room.pool, self.numbers.shape[0])
        self.has_left_out = True
        for e in range(self.numbers.shape[0]):
            self.left_out[e] = elements[e]
            for i in range(self.numbers.shape[1]):
                wanted[self.numbers[e, i]] |= not elements[e]
        for v in range(self.count):
            self.counts[v] *= wanted[v]

    def attach(self, nodes):
        """Bend the boundary edges of the `nodes` (n, d) onto the wires and the supports. Returns them."""
        cdef double[:, ::1] view = nodes
        if view.shape[0] != self.count or view.shape[1] != self.dim:
            raise ValueError("the nodes are those of another space")
        self.bend_edges(&view[0, 0])
        return nodes

    cdef int bend_edges(self, double* nodes) except -1 nogil:
        cdef Py_ssize_t size = self.side.nodes * self.dim, e
        cdef Pool pool = Pool(NULL)
        cdef double* targets
        if self.order == 1:
            return 0
        try:
            targets = take_zeros(&pool, self.t.shape[0] * size)
            for e in range(self.t.shape[0]):
                if self.links.edge_label[e] >= 0:
                    self.setting.outline.points_on(
                        self.links.edge_label[e], &self.t[e, 0], self.side.nodes, targets + e * size
                    )
            self.guides.find_feet(nodes, self.dim, targets)
            bend(self, targets, as_real_rows(nodes, self.count, self.dim))
        finally:
            release(&pool)
        return 0

    def measure_rim(self, const double[:, ::1] nodes):
        """The three results of `measure_edges`."""
        conormals = np.empty((self.t.shape[0], self.side.nodes, self.dim))
        gaps = np.empty((2, self.t.shape[0]))
        cdef double missed
        self.measure_edges(&nodes[0, 0], conormals, gaps, &missed)
        return conormals, gaps, missed

    cdef int measure_edges(
        self, const double* nodes, double[:, :, ::1] conormals, double[:, ::1] gaps, double* missed
    ) except -1 nogil:
        """Out: the `conormals` (k, p + 1, d) and `gaps` (2, k) of the rim's edges, and the area `missed`.

        A conormal is the outward tangent, as long as the speed along the edge for a parameter in [0, 1]. The
        gaps are the area that each edge misses by not lying on its wire or support, and the doubt in that.
        """
        cdef int edges = self.t.shape[0], e
        gaps[:, :] = 0
        self.elements.find_conormals(nodes, self.links.sides, &self.rim_places[0, 0], conormals)
        for e in range(edges):
            if self.links.edge_label[e] >= 0:
                self.setting.outline.find_gap(
                    self.links.edge_label[e], &self.t[e, 0], nodes, &self.rim_numbers[e, 0],
                    &conormals[e, 0, 0], self.side, &gaps[0, e], &gaps[1, e]
                )
        self.guides.find_gaps(nodes, conormals, self.side, gaps)
        missed[0] = 0
        for e in range(edges):
            missed[0] += gaps[0, e]
        return 0
