# The area of one batch of curved triangles, and its derivatives. The kernel `elements` gives the formulas.

from libc.math cimport M_SQRT1_2

from minsurf._kernels.batches cimport Batch, gather_directions, gather_nodes, matrix_side, scatter_loads
from minsurf._kernels.dense cimport ZERO, add_gram, apply_table, lane, lanes, take_roots, unrolled, vectorised
from minsurf._kernels.tables cimport Rule
from minsurf._kernels.tangents cimport (
    Metric, area_slopes, cross_lanes, normal_square, orthonormal_frame, plane_cosine
)


cdef struct Elements:
    # What the functions on a batch work with. Each takes d as well, so that it can be compiled for space.
    const int* cells
    int k
    lanes* local  # (padded k, d): the batch's nodes
    lanes* tangents  # (points, 2, d)
    lanes* spare  # the same
    Metric* metrics  # (points,)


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


cdef inline vectorised measure_batch(
    Elements* s, int d, const double* nodes, const int* elements, int count, Rule rule, double* areas,
    double* alignment, double* gradient
) noexcept nogil:
    if d == 3:
        measure_in(s, 3, nodes, elements, count, rule, areas, alignment, gradient)
    else:
        measure_in(s, d, nodes, elements, count, rule, areas, alignment, gradient)


cdef inline vectorised frame_batch(
    Elements* s, int d, const double* nodes, const int* elements, Rule rule
) noexcept nogil:
    if d == 3:
        set_frames(s, 3, nodes, elements, rule)
    else:
        set_frames(s, d, nodes, elements, rule)


cdef inline vectorised compare_batch(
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


cdef inline vectorised cross_batch(
    Elements* s, const double* nodes, const int* elements, Rule rule
) noexcept nogil:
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


cdef inline vectorised add_matrices(
    Elements* s, int d, Rule rule, const Batch* batch, const double* directions, double shear, lanes* scratch,
    lanes* out
) noexcept nogil:
    if d == 3:
        gather_directions(directions, 3, batch, scratch)
        add_matrices_in(s, 3, rule, batch, scratch, shear, scratch + 3 * batch.slots, out)
    else:
        gather_directions(directions, d, batch, scratch)
        add_matrices_in(s, d, rule, batch, scratch, shear, scratch + d * batch.slots, out)
