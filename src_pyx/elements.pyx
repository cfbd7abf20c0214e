"""The area of curved triangles, and its first and second derivatives.

With e1, e2 an orthonormal tangent frame, let mij be the part along ei of the derivative of a move V along ej.
The area's second derivative in the direction V is the integral of

    |normal part of grad V|^2 + ((m11 + m22)^2 + (m12 - m21)^2) / 2 - ((m11 - m22)^2 + (m12 + m21)^2) / 2,

and that of Dirichlet's energy differs only in the sign of the last term, the shear.
"""

from libc.math cimport M_SQRT1_2
from libc.string cimport memcpy, memset

from minsurf._kernels.batches cimport (
    Batch, batch_count, consecutive, gather_directions, gather_nodes, matrix_side, scatter_loads
)
from minsurf._kernels.dense cimport (
    LANES, MAX_DIM, ZERO, add_exactly, add_gram, add_plane, apply_table, complete_basis, dot, lane, lanes,
    normalise, orthonormalise, padded, take_roots, unrolled, vectorised
)
from minsurf._kernels.memory cimport Pool, release, take, take_lanes, take_zeros
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.tangents cimport (
    Metric, area_slopes, cross_lanes, normal_square, orthonormal_frame, plane_cosine
)

import numpy as np

cdef enum:
    CHUNK = 8  # quadrature points a product, so that its rows stay in cache


cdef inline int row_count(int d) noexcept nogil:
    """The squares that one point adds to the second derivative. In space the normal part is one number."""
    return 6 if d == 3 else 4 + 2 * d


cdef inline unrolled point_rows(
    const lanes* frame, const Metric* metric, double weight, const double* slopes, int wide,
    const Batch* batch, const lanes* directions, int d, lanes* shears, lanes* others, int depth
) noexcept nogil:
    """What is squared at one point, for each slot of the batch.

    In: the point's `frame`, `metric` and `weight`; the `slopes` (2, wide) of the basis functions there; the
    slots' `directions` (slots, d). Out: two `shears` and the `others`, with `depth` from one slot to the
    next.
    """
    cdef lanes scale = weight * metric.over_a * metric.over_c
    cdef lanes slope1, slope2, along1, along2, across, half1, half2
    cdef lanes[3] normal
    cdef int i, k
    take_roots(&scale)
    cdef lanes s11 = scale * metric.c, s21 = -scale * metric.b, s22 = scale * metric.a
    if d == 3:
        cross_lanes(frame, frame + 3, normal)
    for i in range(batch.slots):
        slope1 = s11 * slopes[batch.local[i]]
        slope2 = s21 * slopes[batch.local[i]] + s22 * slopes[wide + batch.local[i]]
        along1 = frame[0] * directions[0]
        along2 = frame[d] * directions[0]
        for k in range(1, d):
            along1 = along1 + frame[k] * directions[k]
            along2 = along2 + frame[d + k] * directions[k]
        if d == 3:
            across = normal[0] * directions[0] + normal[1] * directions[1] + normal[2] * directions[2]
            others[2] = across * slope1
            others[3] = across * slope2
        else:
            for k in range(d):
                across = directions[k] - along1 * frame[k] - along2 * frame[d + k]
                others[2 * k + 2] = across * slope1
                others[2 * k + 3] = across * slope2
        half1 = M_SQRT1_2 * along1
        half2 = M_SQRT1_2 * along2
        others[0] = half1 * slope1 + half2 * slope2
        others[1] = half1 * slope2 - half2 * slope1
        shears[0] = half1 * slope1 - half2 * slope2
        shears[1] = half1 * slope2 + half2 * slope1
        directions += d
        shears += depth
        others += depth


cdef inline unrolled sample(
    Elements* s, int d, const double* nodes, const int* elements, Rule rule, lanes* out
) noexcept nogil:
    """`out` (points, 2, d) gets the tangents of a batch at the rule's points."""
    gather_nodes(nodes, d, s.cells, s.k, elements, s.local)
    apply_table(out, &rule.by_node[0, 0], rule.by_node.shape[1], s.local, d, s.k)


cdef inline unrolled set_frames(
    Elements* s, int d, const double* nodes, const int* elements, Rule rule
) noexcept nogil:
    cdef int q
    sample(s, d, nodes, elements, rule, s.tangents)
    for q in range(rule.points):
        orthonormal_frame(s.tangents + 2 * d * q, d, s.metrics + q)


cdef inline unrolled measure_in(
    Elements* s, int d, const double* nodes, const int* elements, int count, Rule rule, double* areas,
    double* alignment, double* gradient
) noexcept nogil:
    """Set the `areas` and the `alignment` of `count` consecutive elements, and add to the `gradient`."""
    cdef lanes* flat = s.local + d
    cdef lanes area = ZERO
    cdef Metric unused
    cdef double least
    cdef int q, which
    set_frames(s, d, nodes, elements, rule)
    orthonormal_frame(flat, d, &unused)
    for q in range(rule.points):
        area = area + rule.weights[q] * s.metrics[q].a * s.metrics[q].c
        plane_cosine(s.tangents + 2 * d * q, flat, d, s.spare + q)
        area_slopes(s.tangents + 2 * d * q, s.metrics + q, rule.weights[q], d)
    for which in range(count):
        least = 1
        for q in range(rule.points):
            least = min(least, lane(s.spare + q)[which])
        areas[elements[which]] = lane(&area)[which]
        alignment[elements[which]] = least
    apply_table(s.local, &rule.by_point[0, 0], rule.by_point.shape[1], s.tangents, d, 2 * rule.points)
    scatter_loads(s.local, d, s.cells + <Py_ssize_t>elements[0] * s.k, s.k, count, gradient)


cdef vectorised measure_batch(
    Elements* s, int d, const double* nodes, const int* elements, int count, Rule rule, double* areas,
    double* alignment, double* gradient
) noexcept nogil:
    if d == 3:
        measure_in(s, 3, nodes, elements, count, rule, areas, alignment, gradient)
    else:
        measure_in(s, d, nodes, elements, count, rule, areas, alignment, gradient)


cdef vectorised frame_batch(
    Elements* s, int d, const double* nodes, const int* elements, Rule rule
) noexcept nogil:
    if d == 3:
        set_frames(s, 3, nodes, elements, rule)
    else:
        set_frames(s, d, nodes, elements, rule)


cdef vectorised compare_batch(
    Elements* s, int d, const double* other, const int* elements, Rule rule, lanes* out
) noexcept nogil:
    """After `frame_batch`: `out` gets the integral of the `normal_square` of the `other` nodes.

    The cells of `s`, and the `rule`, are those of the other nodes.
    """
    cdef lanes total = ZERO, square
    cdef int q
    sample(s, d, other, elements, rule, s.spare)
    for q in range(rule.points):
        normal_square(s.tangents + 2 * d * q, s.metrics + q, s.spare + 2 * d * q, d, &square)
        total = total + rule.weights[q] * s.metrics[q].a * s.metrics[q].c * square
    out[0] = total


cdef vectorised cross_batch(Elements* s, const double* nodes, const int* elements, Rule rule) noexcept nogil:
    """In space: `spare` (points, 3) gets the cross products of the tangents."""
    cdef int q
    sample(s, 3, nodes, elements, rule, s.tangents)
    for q in range(rule.points):
        cross_lanes(s.tangents + 6 * q, s.tangents + 6 * q + 3, s.spare + 3 * q)


cdef inline unrolled add_matrices_in(
    Elements* s, int d, Rule rule, const Batch* batch, const lanes* directions, double shear, lanes* rows,
    lanes* out
) noexcept nogil:
    """After `frame_batch`: add the second derivative, with this weight on the `shear`. `rows` is scratch."""
    cdef int side = matrix_side(batch.slots), wide = rule.by_point.shape[1], chunk, first, count, depth, q, j
    for chunk in range((rule.points + CHUNK - 1) // CHUNK):
        first = chunk * CHUNK
        count = min(<int>CHUNK, rule.points - first)
        depth = count * row_count(d)
        for j in range(count):
            q = first + j
            point_rows(
                s.tangents + 2 * d * q, s.metrics + q, rule.weights[q], &rule.by_point[2 * q, 0], wide, batch,
                directions, d, rows + 2 * j, rows + 2 * count + j * (row_count(d) - 2), depth
            )
        for j in range(batch.slots * depth, side * depth):
            rows[j] = ZERO
        add_gram(out, side, rows, depth, 2 * count, shear)


cdef vectorised add_matrices(
    Elements* s, int d, Rule rule, const Batch* batch, const double* directions, double shear, lanes* scratch,
    lanes* out
) noexcept nogil:
    if d == 3:
        gather_directions(directions, 3, batch, scratch)
        add_matrices_in(s, 3, rule, batch, scratch, shear, scratch + 3 * batch.slots, out)
    else:
        gather_directions(directions, d, batch, scratch)
        add_matrices_in(s, d, rule, batch, scratch, shear, scratch + d * batch.slots, out)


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
