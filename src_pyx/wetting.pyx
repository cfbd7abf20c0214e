"""The part of one support that a fluid wets: its area, its share in the volume, and their derivatives.

No mesh is kept on a support. A wetted part is swept out by drawing its boundary together within the support,
to a point or, on a cylinder, to a circle. Where the sweep passes over dry ground it passes back again, so the
signed integrals depend on the boundary alone. That comes in polynomial pieces of p + 1 points.
"""

from libc.math cimport cos, tan
from libc.string cimport memcpy, memset

from minsurf._kernels.batches cimport matrix_side
from minsurf._kernels.copies cimport copied, copy_back
from minsurf._kernels.dense cimport LANES, add_exactly, cross, dot, lane, normalise
from minsurf._kernels.memory cimport release, take, take_ints, take_zeros
from minsurf._kernels.nodes cimport MAX_ELEMENT_NODES, MAX_ORDER

cdef enum:
    PANELS = 4  # on each path to an apex, so that one round most of a ball is still made of short arcs


cdef inline void combine(const double* factors, const double* points, int n, double* out) noexcept nogil:
    """`out` gets the sum of n `points` (n, 3) times their `factors`."""
    cdef double x = 0, y = 0, z = 0
    cdef int i
    for i in range(n):
        x += factors[i] * points[3 * i]
        y += factors[i] * points[3 * i + 1]
        z += factors[i] * points[3 * i + 2]
    out[0] = x
    out[1] = y
    out[2] = z


cdef inline void blend(
    const double* a, const double* b, double share, Py_ssize_t n, double* out
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] = (1 - share) * a[i] + share * b[i]


cdef inline void normal_at(WettedPart part, const double* normals, int q, double* out) noexcept nogil:
    """`out` gets the normal out of the fluid at point q of a piece, from the `normals` at its nodes."""
    cdef int k
    combine(&part.side.values[q, 0], normals, part.side.nodes, out)
    normalise(out, 3)
    for k in range(3):
        out[k] *= part.outward


cdef double* contact_points(WettedPart part, const double* nodes, int room, Pool* scratch) except NULL nogil:
    """The film's pieces of the boundary, with room for this many pieces."""
    cdef double* points = <double*>take(scratch, 3 * <size_t>room * part.side.nodes * sizeof(double))
    cdef int i
    for i in range(part.edges * part.side.nodes):
        memcpy(points + 3 * i, nodes + 3 * <Py_ssize_t>part.nodes[i], 3 * sizeof(double))
    return points


cdef double* normals_of(WettedPart part, const double* points, int count, Pool* scratch) except NULL nogil:
    cdef double* normals = <double*>take(scratch, 3 * <size_t>count * sizeof(double))
    part.surface.measure(points, count, 3, NULL, normals, NULL)
    return normals


cdef double* straight_sweep(
    WettedPart part, const double* boundary, int count, Pool* scratch
) except NULL nogil:
    """Points (across, count, 3) on paths from the boundary's middle, or a cylinder's middle circle."""
    cdef double* inner = take_zeros(scratch, 3 * <size_t>count * part.across.nodes)
    cdef double[3] middle = [0, 0, 0]
    cdef bint on_cylinder = dot(part.axis, part.axis, 3) > 0
    cdef double height
    cdef int i, k
    for i in range(3 * count):
        middle[i % 3] += boundary[i] / count
    for i in range(count):
        height = dot(boundary + 3 * i, part.axis, 3) - dot(middle, part.axis, 3)
        for k in range(3):
            inner[3 * i + k] = boundary[3 * i + k] - height * part.axis[k] if on_cylinder else middle[k]
    for i in range(1, part.across.nodes):
        blend(inner, boundary, part.across.fractions[i], 3 * count, inner + 3 * i * count)
    return inner


cdef double* curved_sweep(
    WettedPart part, const double* boundary, int count, Pool* scratch
) except NULL nogil:
    """Points (PANELS, across, count, 3) on paths from the apex, which are found by halving."""
    cdef Py_ssize_t size = 3 * count, i
    cdef double* stages = <double*>take(scratch, (PANELS + 1) * size * sizeof(double))
    cdef double* swept = <double*>take(scratch, PANELS * part.across.nodes * size * sizeof(double))
    cdef int panel, step = PANELS // 2
    if not part.has_apex:
        with gil:
            pieces = copied(boundary, count, 3).reshape(-1, part.side.nodes, 3)
            copy_back(part.find_apex(pieces), part.apex, 3)
        part.has_apex = True
    for i in range(size):
        stages[i] = part.apex[i % 3]
    memcpy(stages + PANELS * size, boundary, size * sizeof(double))
    while step:
        for panel in range(PANELS // (2 * step)):
            i = (2 * panel + 1) * step * size
            blend(stages + i - step * size, stages + i + step * size, 0.5, size, stages + i)
            part.surface.move_onto(stages + i, count, 3)
        step //= 2
    for panel in range(PANELS):
        for i in range(part.across.nodes):
            blend(
                stages + panel * size, stages + (panel + 1) * size, part.across.fractions[i], size,
                swept + (panel * part.across.nodes + i) * size
            )
    part.surface.move_onto(swept, PANELS * part.across.nodes * count, 3)
    return swept


cdef void integrate_patch(
    WettedPart part, const double* swept, const double* normals, Py_ssize_t stride, double* totals
) noexcept nogil:
    """`totals` (5,; out) gets the area and the cone's moments of one panel of one piece.

    Its rows of points and `normals` are `stride` apart.
    """
    cdef double[3 * (MAX_ORDER + 1)] points
    cdef double[3] radial, tangent, area, normal
    cdef double weight, flux
    cdef int q, r, k
    memset(totals, 0, 5 * sizeof(double))
    for q in range(part.side.points):
        for r in range(part.across.nodes):
            combine(&part.side.values[q, 0], swept + r * stride, part.side.nodes, points + 3 * r)
        for r in range(part.across.nodes):
            combine(&part.side.slopes[q, 0], swept + r * stride, part.side.nodes, tangent)
            combine(&part.across.node_slopes[r, 0], points, part.across.nodes, radial)
            cross(radial, tangent, area)
            normal_at(part, normals + r * stride, q, normal)
            weight = part.side.weights[q] * part.across.node_weights[r]
            flux = weight * dot(area, points + 3 * r, 3)
            totals[0] += weight * dot(area, normal, 3)
            totals[1] += flux / 3
            for k in range(3):
                totals[2 + k] += flux * points[3 * r + k] / 4


cdef int integrate(
    WettedPart part, const double* boundary, int pieces, double* totals, Pool* scratch
) except -1 nogil:
    """`totals` (5,; out) gets the part's area, and the moments of the cone from the origin to it."""
    cdef int count = pieces * part.side.nodes, panels = 1 if part.is_straight else PANELS, panel, piece, k
    cdef double[5] patch, lost = [0, 0, 0, 0, 0]
    cdef Py_ssize_t first
    cdef double* swept
    if part.is_straight:
        swept = straight_sweep(part, boundary, count, scratch)
    else:
        swept = curved_sweep(part, boundary, count, scratch)
    cdef double* normals = normals_of(part, swept, panels * part.across.nodes * count, scratch)
    memset(totals, 0, 5 * sizeof(double))
    for panel in range(panels):
        for piece in range(pieces):
            first = 3 * (<Py_ssize_t>panel * part.across.nodes * count + piece * part.side.nodes)
            integrate_patch(part, swept + first, normals + first, 3 * count, patch)
            for k in range(5):
                add_exactly(totals + k, lost + k, patch[k])
    for k in range(5):
        totals[k] += lost[k]
    return 0


cdef void add_pull(
    WettedPart part, const double* contact, const double* normals, double* gradient
) noexcept nogil:
    """The part's conormal, times minus the cosine of the contact angle."""
    cdef int n = part.side.nodes, e, q, i, k
    cdef double[3] tangent, normal, conormal
    cdef double cosine = cos(part.angle), weight
    for e in range(part.edges):
        for q in range(part.side.points):
            combine(&part.side.slopes[q, 0], contact + 3 * e * n, n, tangent)
            normal_at(part, normals + 3 * e * n, q, normal)
            cross(tangent, normal, conormal)
            for i in range(n):
                weight = cosine * part.side.weights[q] * part.side.values[q, i]
                for k in range(3):
                    gradient[3 * <Py_ssize_t>part.nodes[e * n + i] + k] -= weight * conormal[k]


cdef void edge_matrix(
    WettedPart part, const double* normals, const double* moves, double factor, double* out
) noexcept nogil:
    """`out` (p + 1, p + 1) gets `factor` times the second derivative of the area, for one edge's `moves`."""
    cdef int n = part.side.nodes, q, i, j
    cdef double[3] normal, turned
    cdef double entry
    memset(out, 0, n * n * sizeof(double))
    for q in range(part.side.points):
        normal_at(part, normals, q, normal)
        for j in range(n):
            cross(moves + 3 * j, normal, turned)
            for i in range(n):
                entry = 0.5 * factor * part.side.weights[q] * part.side.values[q, i] * part.side.slopes[q, j]
                entry *= dot(moves + 3 * i, turned, 3)
                out[i * n + j] += entry
                out[j * n + i] += entry


cdef class WettedPart:
    """On the `surface` whose edges in the `rim` have this `label`, for faces that point out of the fluid.

    The fluid is on this `side` of it, and meets it at `angle` radians. `rim_nodes` and `rim_local` are those
    of a space with `elements` triangles, whose sides are like `along`. The paths of the sweep have the nodes
    of `across`. They are straight, and along any `axis` (3,), unless there is a function to `find_apex` from
    the boundary's pieces. An instance serves one thread.
    """

    def __init__(
        self, Surface surface not None, int side, double angle, int label, rim, const int[:, ::1] rim_nodes,
        const int[:, ::1] rim_local, int elements, Side along not None, Side across not None, axis=None,
        find_apex=None
    ):
        cdef const int[::1] labels = rim.label, sides = rim.sides, against = rim.reversed
        cdef int n = along.nodes, e, i, place
        self.surface = surface
        self.outward = -side
        self.angle = angle
        self.side = along
        self.across = across
        self.find_apex = find_apex
        self.is_straight = find_apex is None
        self.seams = None
        if axis is not None:
            copy_back(axis, self.axis, 3)
        self.edge_at = take_ints(&self.pool, 3 * <size_t>elements, -1)
        self.nodes = take_ints(&self.pool, (2 * n + 1) * labels.shape[0], 0)
        self.local = self.nodes + n * labels.shape[0]
        self.element = self.local + n * labels.shape[0]
        for e in range(labels.shape[0]):
            if labels[e] == label:
                for i in range(n):
                    place = i if against[e] else n - 1 - i
                    self.nodes[self.edges * n + i] = rim_nodes[e, place]
                    self.local[self.edges * n + i] = rim_local[e, place]
                self.element[self.edges] = sides[e] // 3
                self.edge_at[sides[e]] = self.edges
                self.edges += 1
        self.matrices = take_zeros(&self.pool, <size_t>self.edges * n * n)

    def __dealloc__(self):
        release(&self.pool)

    def lay_seams(self, const double[:, :, ::1] pieces):
        """Set the rest of the boundary (k, p + 1, 3), along which this support meets others."""
        self.seams = pieces if pieces.shape[0] else None

    cdef int measure(
        self, const double* nodes, double* energy, double* moments, double* gradient
    ) except -1 nogil:
        """Add to the `energy`, the body's `moments` (4,) and the energy's `gradient` (n, 3)."""
        cdef int seams = 0 if self.seams is None else self.seams.shape[0], n = self.side.nodes, k
        cdef Pool scratch = Pool(NULL)
        cdef double[5] totals
        cdef double* boundary
        if self.edges + seams == 0:
            return 0
        try:
            boundary = contact_points(self, nodes, self.edges + seams, &scratch)
            if seams:
                memcpy(boundary + 3 * self.edges * n, &self.seams[0, 0, 0], 3 * seams * n * sizeof(double))
            integrate(self, boundary, self.edges + seams, totals, &scratch)
            if self.edges:
                add_pull(self, boundary, normals_of(self, boundary, self.edges * n, &scratch), gradient)
        finally:
            release(&scratch)
        energy[0] -= cos(self.angle) * totals[0]
        for k in range(4):
            moments[k] += totals[1 + k]
        return 0

    cdef int linearise(
        self, const double* nodes, const int* starts, const double* directions, double share
    ) except -1 nogil:
        """Choose what `add` gives: `share` times the second derivative, along each node's one direction."""
        cdef double[3 * (MAX_ORDER + 1)] moves
        cdef Pool scratch = Pool(NULL)
        cdef int n = self.side.nodes, e, i, k, v
        cdef double* normals
        if self.edges == 0:
            return 0
        try:
            normals = normals_of(
                self, contact_points(self, nodes, self.edges, &scratch), self.edges * n, &scratch
            )
            for e in range(self.edges):
                for i in range(n):
                    v = self.nodes[e * n + i]
                    for k in range(3):
                        moves[3 * i + k] = directions[3 * starts[v] + k] if starts[v + 1] > starts[v] else 0
                edge_matrix(
                    self, normals + 3 * e * n, moves, -share * cos(self.angle), self.matrices + e * n * n
                )
        finally:
            release(&scratch)
        return 0

    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        """As `ElementMatrices` do."""
        cdef int n = self.side.nodes, side = matrix_side(batch.slots), which, own, e, i, j, a, b
        cdef int[MAX_ELEMENT_NODES] slot
        for i in range(MAX_ELEMENT_NODES):
            slot[i] = -1
        for i in range(batch.slots):
            slot[batch.local[i]] = i
        for which in range(LANES):
            for own in range(3):
                e = self.edge_at[3 * <Py_ssize_t>batch.elements[which] + own]
                if e < 0:
                    continue
                for i in range(n):
                    a = slot[self.local[e * n + i]]
                    for j in range(n):
                        b = slot[self.local[e * n + j]]
                        if not 0 <= a <= b:
                            continue
                        if min(batch.number[a * LANES + which], batch.number[b * LANES + which]) >= 0:
                            lane(out + a * side + b)[which] += self.matrices[(e * n + i) * n + j]

    cdef void add_drift(self, const double* points, const double* face_normals, double* drift) noexcept nogil:
        """Add to the vertices' `drift` (n, 3): a line that rises by 1 slides by its angle's cotangent."""
        cdef int n = self.side.nodes, e, end, k
        cdef double[3] step, outward
        cdef Py_ssize_t[2] ends
        for e in range(self.edges):
            ends[0] = 3 * <Py_ssize_t>self.nodes[e * n]
            ends[1] = 3 * <Py_ssize_t>self.nodes[e * n + n - 1]
            for k in range(3):
                step[k] = points[ends[0] + k] - points[ends[1] + k]
            cross(step, face_normals + 3 * <Py_ssize_t>self.element[e], outward)
            normalise(outward, 3)
            for end in range(2):
                for k in range(3):
                    drift[ends[end] + k] += outward[k] / (2 * tan(self.angle))
                if self.surface.is_at_edge(points + ends[end]):  # a plate's edge holds its nodes
                    memset(drift + ends[end], 0, 3 * sizeof(double))
