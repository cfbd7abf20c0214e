"""The nodes of one order on a mesh, and how its edges lie on the wires and supports."""

from libc.string cimport memset

from minsurf._kernels.dense cimport MAX_DIM
from minsurf._kernels.elements cimport AreaElements
from minsurf._kernels.guides cimport Guides
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.nodes cimport number_cells

import numpy as np


cdef class Links:
    """How a mesh on this many `vertices` hangs together. Its spaces share this, which saves time."""

    def __init__(self, elements, mates, neighbours, int vertices, rim):
        self.elements = elements
        self.neighbours = neighbours
        if mates is neighbours:
            self.mates = self.neighbours
        else:
            self.mates = mates
        self.vertices = vertices
        self.sides = rim.sides
        self.against = rim.reversed
        self.label = rim.label
        self.parameters = rim.parameters


cdef void list_rim(Layout self, unsigned char[::1] unknowns) noexcept:
    """Number the rim's nodes, and find their parameters. Those on wires lose their `unknowns`."""
    cdef Links links = self.links
    cdef int e, j, place
    for e in range(links.sides.shape[0]):
        for j in range(self.side.nodes):
            self.on_rim[0, e, j] = place = self.side.along[links.against[e], links.sides[e] % 3, j]
            self.on_rim[1, e, j] = self.numbers[links.sides[e] // 3, place]
            if links.label[e] >= 0:
                unknowns[self.on_rim[1, e, j]] = 0
        if links.label[e] >= 0:
            self.outline.spread(
                links.label[e], links.parameters[e, 0], links.parameters[e, 1], &self.side.fractions[0],
                self.side.nodes, &self.t[e, 0]
            )


cdef void bend(Layout self, const double* targets, double[:, ::1] nodes) noexcept:
    """Move the `nodes` inside the rim's edges to their `targets` (k, p + 1, d), and the inner ones with them.

    The side's `blend` extends each move smoothly, which keeps the order of accuracy.
    """
    cdef int n = self.side.nodes, inner = n - 2, d = self.d, e, i, k, r, v, element, side, place
    cdef double[MAX_DIM] move
    for e in range(self.links.sides.shape[0]):
        element = self.links.sides[e] // 3
        side = self.links.sides[e] % 3
        for i in range(1, n - 1):
            place = self.on_rim[0, e, i] - 3 - side * inner
            for k in range(d):
                move[k] = targets[(<Py_ssize_t>e * n + i) * d + k] - nodes[self.on_rim[1, e, i], k]
            for r in range(self.side.blend.shape[1]):
                v = self.numbers[element, 3 * inner + 3 + r]
                for k in range(d):
                    nodes[v, k] += move[k] * self.side.blend[side, r, place]
    for e in range(self.links.sides.shape[0]):  # only now, since sheets on one rod share these nodes
        for i in range(1, n - 1):
            for k in range(d):
                nodes[self.on_rim[1, e, i], k] = targets[(<Py_ssize_t>e * n + i) * d + k]


cdef class Layout:
    """For elements with sides like `side`, in d dimensions, on a mesh whose wires are the `outline`.

    It has `count` nodes, numbered in `cells` as by `number_nodes`. Those of the rim's k edges are `rim_nodes`
    (k, p + 1), at the places `rim_local` in their elements and at `rim_parameters` on their wires. Each node
    has `unknown_counts`: none on a wire, and else d - 2, since a move along the film changes nothing.
    """

    def __init__(self, Links links not None, Outline outline not None, Side side not None, int d):
        cdef int order = side.nodes - 1, edges = links.sides.shape[0]
        self.links = links
        self.outline = outline
        self.side = side
        self.d = d
        self.cells = np.empty((links.elements.shape[0], (order + 1) * (order + 2) // 2), np.int32)
        self.numbers = self.cells
        self.count = number_cells(links.elements, links.mates, links.vertices, order, self.numbers)
        self.on_rim = self.rim_table = np.empty((2, edges, side.nodes), np.int32)
        self.t = self.rim_parameters = np.zeros((edges, side.nodes))
        self.unknown_counts = np.empty(self.count, np.uint8)
        cdef unsigned char[::1] unknowns = self.unknown_counts
        memset(&unknowns[0], d - 2, self.count)
        list_rim(self, unknowns)

    @property
    def rim_local(self):
        return self.rim_table[0]

    @property
    def rim_nodes(self):
        return self.rim_table[1]

    def bend_edges(self, double[:, ::1] nodes, Guides guides not None):
        """Bend the boundary edges of the `nodes` (n, d) onto the wires and the supports, in place."""
        cdef Py_ssize_t size = self.side.nodes * self.d, e
        cdef Pool pool = Pool(NULL)
        cdef double* targets
        try:
            targets = take_zeros(&pool, self.t.shape[0] * size)
            for e in range(self.t.shape[0]):
                if self.links.label[e] >= 0:
                    self.outline.points_on(
                        self.links.label[e], &self.t[e, 0], self.side.nodes, targets + e * size
                    )
            guides.find_feet(&nodes[0, 0], self.d, targets)
            bend(self, targets, nodes)
        finally:
            release(&pool)

    def measure_edges(
        self, const double[:, ::1] nodes, AreaElements elements not None, Guides guides not None
    ):
        """The conormals (k, p + 1, d) and the gaps (2, k) of the rim's edges, and the area that they miss.

        A conormal is the outward tangent, as long as the speed along the edge for a parameter in [0, 1]. The
        gaps are the area that each edge misses by not lying on its wire or support, and the doubt in that.
        """
        cdef int edges = self.t.shape[0], e
        result = np.empty((edges, self.side.nodes, self.d)), np.zeros((2, edges))
        cdef double[:, :, ::1] conormals = result[0]
        cdef double[:, ::1] gaps = result[1]
        cdef double missed = 0
        with nogil:
            elements.find_conormals(&nodes[0, 0], self.links.sides, &self.on_rim[0, 0, 0], conormals)
            for e in range(edges):
                if self.links.label[e] >= 0:
                    self.outline.find_gap(
                        self.links.label[e], &self.t[e, 0], &nodes[0, 0], &self.on_rim[1, e, 0],
                        &conormals[e, 0, 0], self.side, &gaps[0, e], &gaps[1, e]
                    )
            guides.find_gaps(&nodes[0, 0], conormals, self.side, gaps)
            for e in range(edges):
                missed += gaps[0, e]
        return result[0], result[1], missed
