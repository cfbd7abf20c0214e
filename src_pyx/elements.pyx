"""The area of curved triangles, and its first and second derivatives.

With e1, e2 an orthonormal tangent frame, let mij be the part along ei of the derivative of a move V along ej.
The area's second derivative in the direction V is the integral of

    |normal part of grad V|^2 + ((m11 + m22)^2 + (m12 - m21)^2) / 2 - ((m11 - m22)^2 + (m12 + m21)^2) / 2,

and that of Dirichlet's energy differs only in the sign of the last term, the shear.
"""

from libc.string cimport memcpy, memset

from minsurf._kernels.areas cimport (
    CHUNK, add_matrices, compare_batch, cross_batch, frame_batch, measure_batch, row_count
)
from minsurf._kernels.batches cimport Batch, batch_count, consecutive, matrix_side
from minsurf._kernels.dense cimport (
    LANES, MAX_DIM, add_exactly, add_plane, complete_basis, dot, lane, lanes, normalise, orthonormalise,
    padded
)
from minsurf._kernels.memory cimport Pool, release, take, take_lanes, take_zeros
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.tangents cimport Metric

import numpy as np


cdef int normals_in_space(
    AreaElements self, const double* nodes, int count, const int* starts, double* out
) except -1 nogil:
    """The sum of the cross products of the tangents in a node's elements, each turned to agree."""
    cdef int m = self.cells.shape[0], b, which, i, k, v, size
    cdef int[LANES] elements
    cdef Py_ssize_t effort = 0, u
    cdef double[3] normal
    cdef double sign
    for b in range(batch_count(m)):
        count_work(&effort, self.state.k * self.state.k)
        size = consecutive(b * LANES, m, elements)
        cross_batch(&self.state, nodes, elements, self.node_rule)
        for which in range(size):
            for i in range(self.state.k):
                v = self.cells[elements[which], i]
                u = starts[v]
                if starts[v + 1] - u == 1:
                    for k in range(3):
                        normal[k] = lane(self.state.spare + 3 * i + k)[which]
                    sign = -1 if dot(normal, out + 3 * u, 3) < 0 else 1
                    for k in range(3):
                        out[3 * u + k] += sign * normal[k]
    for u in range(starts[count]):
        normalise(out + 3 * u, 3)
    return 0


cdef int normal_spaces(
    AreaElements self, const double* nodes, int count, const int* starts, double* out, Pool* scratch
) except -1 nogil:
    """What is normal to the mean of the tangent planes in a node's elements."""
    cdef int m = self.cells.shape[0], d = self.d, b, which, i, k, v, size
    cdef Py_ssize_t stride = 4 * d + 1, effort = 0
    cdef double* planes = take_zeros(scratch, count * stride)  # the first, the total, and if one was seen
    cdef double[2 * MAX_DIM] plane
    cdef int[LANES] elements
    cdef Metric* metric
    cdef double* own
    for b in range(batch_count(m)):
        count_work(&effort, self.state.k * self.state.k)
        size = consecutive(b * LANES, m, elements)
        frame_batch(&self.state, d, nodes, elements, self.node_rule)
        for which in range(size):
            for i in range(self.state.k):
                v = self.cells[elements[which], i]
                if starts[v + 1] - starts[v] != d - 2:
                    continue
                for k in range(2 * d):
                    plane[k] = lane(self.state.tangents + 2 * d * i + k)[which]
                own = planes + v * stride
                if own[4 * d] == 0:
                    memcpy(own, plane, 2 * d * sizeof(double))
                    own[4 * d] = 1
                metric = self.state.metrics + i
                add_plane(own + 2 * d, own, plane, lane(&metric.a)[which] * lane(&metric.c)[which], d)
    for v in range(count):
        own = planes + v * stride
        if own[4 * d]:
            orthonormalise(own + 2 * d, own + 3 * d, d)
            complete_basis(own + 2 * d, own + 3 * d, d, out + <Py_ssize_t>starts[v] * d)
    return 0


cdef class AreaElements(ElementMatrices):
    """Triangles with the nodes `cells` (m, k) in d dimensions, and the tables of a `Reference`.

    If it `is_light`, the second derivative and `difference` take a rule with fewer points than the area does.
    Every method takes the positions `nodes` (n, d). An instance has scratch space, so it serves one thread.
    If `cells` is None, a kernel is to `set_up` the instance.
    """

    def __init__(self, cells, reference, int d, bint is_light=True):
        self.d = d
        self.rule = reference.area_rule
        self.matrix_rule = reference.light_rule if is_light else self.rule
        self.node_rule = reference.node_rule
        if cells is not None:
            self.set_up(cells)

    cdef int set_up(self, const int[:, ::1] cells) except -1 nogil:
        cdef int k = cells.shape[1], rows = max(self.rule.by_node.shape[1], self.node_rule.by_node.shape[1])
        release(&self.pool)
        cdef lanes* local = take_lanes(&self.pool, (padded(k) + 2 * rows) * self.d)
        cdef lanes* tangents = local + padded(k) * self.d
        cdef Metric* metrics = <Metric*>take(&self.pool, rows // 2 * sizeof(Metric))
        self.cells = cells
        self.state = Elements(&cells[0, 0], k, local, tangents, tangents + rows * self.d, metrics)
        self.widest = 0
        return 0

    def __dealloc__(self):
        release(&self.pool)

    def measure(self, const double[:, ::1] nodes):
        """Each element's area (m,), its alignment (m,), and the gradient of the total area (n, d).

        The alignment is the least cosine between the element's tangent planes and its flat triangle.
        It is negative where the element has turned inside out.
        """
        cdef int m = self.cells.shape[0]
        result = np.empty(m), np.empty(m), np.empty((nodes.shape[0], self.d))
        cdef double[::1] areas = result[0], alignment = result[1]
        cdef double[:, ::1] gradient = result[2]
        cdef double total
        with nogil:
            self.integrate(&nodes[0, 0], nodes.shape[0], &areas[0], &alignment[0], &gradient[0, 0], &total)
        return result

    cdef int integrate(
        self, const double* nodes, Py_ssize_t count, double* areas, double* alignment, double* gradient,
        double* total
    ) except -1 nogil:
        """Set what `measure` gives for `count` nodes, and the `total`. Returns how many are inside out."""
        cdef int m = self.cells.shape[0], inverted = 0, b, e, size
        cdef int[LANES] elements
        cdef Py_ssize_t effort = 0
        cdef double lost = 0
        memset(gradient, 0, count * self.d * sizeof(double))
        for b in range(batch_count(m)):
            count_work(&effort, self.state.k * self.rule.points)
            size = consecutive(b * LANES, m, elements)
            measure_batch(&self.state, self.d, nodes, elements, size, self.rule, areas, alignment, gradient)
        total[0] = 0
        for e in range(m):
            add_exactly(total, &lost, areas[e])
            inverted += alignment[e] < 0
        total[0] += lost
        return inverted

    def difference(
        self, const double[:, ::1] nodes, const double[:, ::1] other, const int[:, ::1] cells,
        Rule rule not None
    ):
        """For each element, half the integral of |normal part of grad (nodes - other)|^2; never zero.

        To second order, that is the area by which `other` exceeds a minimal surface `nodes`. It has its own
        `cells`, of no higher order, and the `rule` gives its slopes at the points of the light one.
        """
        result = np.empty(self.cells.shape[0])
        cdef double[::1] out = result
        with nogil:
            self.compare(&nodes[0, 0], &other[0, 0], cells, rule, &out[0])
        return result

    cdef int compare(
        self, const double* nodes, const double* other, const int[:, ::1] cells, Rule rule, double* out
    ) except -1 nogil:
        """`out` (m,) gets the `difference`."""
        if rule.points != self.matrix_rule.points or cells.shape[1] > self.state.k:
            raise ValueError("the other surface's rule or order does not fit")
        cdef int m = self.cells.shape[0], b, which, count
        cdef Elements others = self.state
        cdef int[LANES] elements
        cdef Py_ssize_t effort = 0
        cdef lanes total
        others.cells = &cells[0, 0]
        others.k = cells.shape[1]
        for b in range(batch_count(m)):
            count_work(&effort, self.state.k * self.rule.points)
            count = consecutive(b * LANES, m, elements)
            frame_batch(&self.state, self.d, nodes, elements, self.matrix_rule)
            compare_batch(&others, self.d, other, elements, rule, &total)
            for which in range(count):
                out[elements[which]] = 0.5 * max(lane(&total)[which], 0) + 1e-300
        return 0

    def normals(self, const double[:, ::1] nodes, const int[::1] starts):
        """Directions (unknowns, d), with those of node v from row `starts[v]`.

        A node with d - 2 unknowns gets an orthonormal basis of its normal space. Other rows are zero.
        """
        result = np.zeros((starts[nodes.shape[0]] + 1, self.d))
        cdef double[:, ::1] out = result
        with nogil:
            self.find_normals(&nodes[0, 0], nodes.shape[0], &starts[0], &out[0, 0])
        return result[:out.shape[0] - 1]

    cdef int find_normals(
        self, const double* nodes, int count, const int* starts, double* out
    ) except -1 nogil:
        """`out`, which is zero on entry, gets the `normals` of `count` nodes."""
        cdef Pool scratch = Pool(NULL)
        if self.d == 3:
            return normals_in_space(self, nodes, count, starts, out)
        try:
            return normal_spaces(self, nodes, count, starts, out, &scratch)
        finally:
            release(&scratch)

    def conormals(self, const double[:, ::1] nodes, const int[::1] sides, const int[:, ::1] local):
        """The `out` of `find_conormals`, for at least one side."""
        out = np.empty((sides.shape[0], local.shape[1], self.d))
        self.find_conormals(&nodes[0, 0], sides, &local[0, 0], out)
        return out

    cdef void find_conormals(
        self, const double* nodes, const int[::1] sides, const int* local, double[:, :, ::1] out
    ) noexcept nogil:
        """`out` (s, p + 1, d) gets the outward tangents at the places `local` (s, p + 1) of `sides` 3 e + i.

        Their length is the speed along the side, for a parameter in [0, 1].
        """
        cdef int d = self.d, n = out.shape[1], batch, j, which, i, k, side, count
        cdef int[LANES] elements
        cdef const lanes* frame
        cdef const Metric* metric
        cdef double a, b, c, x, y  # the last two are the side's tangent, along e1 and e2
        for batch in range(batch_count(sides.shape[0])):
            j = batch * LANES
            count = consecutive(j, sides.shape[0], elements)
            for which in range(LANES):
                elements[which] = sides[elements[which]] // 3
            frame_batch(&self.state, d, nodes, elements, self.node_rule)
            for which in range(count):
                side = sides[j + which] % 3
                for i in range(n):
                    frame = self.state.tangents + 2 * d * local[(j + which) * n + i]
                    metric = self.state.metrics + local[(j + which) * n + i]
                    a = lane(&metric.a)[which]
                    b = lane(&metric.b)[which]
                    c = lane(&metric.c)[which]
                    x = b - a if side == 0 else -b if side == 1 else a
                    y = c if side == 0 else -c if side == 1 else 0
                    for k in range(d):
                        out[j + which, i, k] = y * lane(frame + k)[which] - x * lane(frame + d + k)[which]

    def linearise(
        self, const double[:, ::1] nodes, const double[:, ::1] directions, double exactness, int widest
    ):
        """Choose the matrices that an `LDL` will ask for: for moves along `directions` (unknowns, d).

        An `exactness` of 1 gives the area's second derivative, and 0 that of Dirichlet's energy on the
        film as it is. Up to 0.5 the blend is never indefinite. `widest` is the solver's `widest_element`.
        """
        self.chosen = nodes, directions
        self.choose(&nodes[0, 0], &directions[0, 0] if directions.shape[0] else NULL, exactness, widest)

    cdef int choose(
        self, const double* nodes, const double* directions, double exactness, int widest
    ) except -1 nogil:
        self.nodes = nodes
        self.directions = directions
        self.exactness = exactness
        if widest > self.widest:
            self.matrix_scratch = take_lanes(
                &self.pool, <size_t>matrix_side(widest) * (self.d + CHUNK * row_count(self.d))
            )
            self.widest = widest
        return 0

    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        cdef double shear = 1 - 2 * self.exactness
        frame_batch(&self.state, self.d, self.nodes, batch.elements, self.matrix_rule)
        add_matrices(
            &self.state, self.d, self.matrix_rule, batch, self.directions, shear, self.matrix_scratch, out
        )
