"""The area of curved triangles, and its first and second derivatives.

With e1, e2 an orthonormal tangent frame and V,1 the derivative along e1, the second derivative of the
area in a direction V is the integral of |normal part of grad V|^2 + 2 (e1.V,1 e2.V,2 - e2.V,1 e1.V,2).
"""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport (
    LANES, MAX_DIM, add_plane, complete_basis, lanes, orthonormalise, padded, subtract_product, vectorised
)
from minsurf._kernels.frontal cimport ElementMatrices
from minsurf._kernels.signals cimport answer_signals

import numpy as np

cdef enum:
    BATCH = 8  # quadrature points a product, so that its rows stay in the first cache


cdef vectorised orthonormal_frames(double* tangents, int d, int count, double* lengths) noexcept nogil:
    """Turn tangents[k, :count] and tangents[k, count:] into e1 and e2, where they were a e1 and b e1 + c e2.

    `lengths` gets the rows a, b, c, 1 / a and 1 / c.
    """
    cdef int n = count // LANES, k, q
    cdef lanes* t = <lanes*>tangents
    cdef lanes* out = <lanes*>lengths
    cdef lanes first, second, product
    for q in range(n):
        first, product = t[q] * t[q], t[q] * t[n + q]
        for k in range(1, d):
            second = t[2 * n * k + q]
            first, product = first + second * second, product + second * t[2 * n * k + n + q]
        out[q], out[n + q] = first, product
    for q in range(count):
        lengths[q] = sqrt(lengths[q] + 1e-200)
        lengths[3 * count + q] = 1 / lengths[q]
    for q in range(n):
        out[n + q] = product = out[n + q] * out[3 * n + q]
        out[2 * n + q] = 0.0 * product
        for k in range(d):
            t[2 * n * k + q] = first = t[2 * n * k + q] * out[3 * n + q]
            t[2 * n * k + n + q] = second = t[2 * n * k + n + q] - product * first
            out[2 * n + q] = out[2 * n + q] + second * second
    for q in range(2 * count, 3 * count):
        lengths[q] = sqrt(lengths[q] + 1e-200)
        lengths[2 * count + q] = 1 / lengths[q]
    for q in range(n):
        second = out[4 * n + q]
        for k in range(d):
            t[2 * n * k + n + q] = t[2 * n * k + n + q] * second


cdef vectorised hessian_rows(
    const double* frame, int d, const lanes* directions, int n, const lanes* slopes,
    double s11, double s21, double s22, double exactness, lanes* left, lanes* right
) noexcept nogil:
    """The 2 d rows of one quadrature point, such that it adds -left^T right to the element's matrix."""
    cdef int i, j, k
    cdef lanes along1, along2, first, second, normal, a, b, c, e
    cdef double rest = exactness - 1
    cdef double[9] f
    if d == 3:
        memcpy(f, frame, 9 * sizeof(double))
    for i in range(n):
        along1, along2 = s11 * slopes[i], s21 * slopes[i] + s22 * slopes[n + i]
        if d == 3:
            a, b, c = directions[i], directions[n + i], directions[2 * n + i]
            first, second = f[0] * a + f[1] * b + f[2] * c, f[3] * a + f[4] * b + f[5] * c
            normal = f[6] * a + f[7] * b + f[8] * c
            a, b = normal * along1, normal * along2
            left[4 * n + i], left[5 * n + i], right[4 * n + i], right[5 * n + i] = a, b, -a, -b
        else:
            for j in range(d):
                normal = frame[j * d] * directions[i]
                for k in range(1, d):
                    normal = normal + frame[j * d + k] * directions[k * n + i]
                if j == 0:
                    first = normal
                elif j == 1:
                    second = normal
                else:
                    a, b, k = normal * along1, normal * along2, 2 * j * n + i
                    left[k], left[k + n], right[k], right[k + n] = a, b, -a, -b
        a, b, c, e = first * along1, first * along2, second * along1, second * along2
        left[i], left[n + i], left[2 * n + i], left[3 * n + i] = a, b, c, e
        right[i], right[n + i] = rest * a - exactness * e, rest * b + exactness * c
        right[2 * n + i], right[3 * n + i] = rest * c + exactness * b, rest * e - exactness * a


cdef vectorised pulls(
    const lanes* t, int d, int n, const lanes* lengths, const lanes* weights, const double* flat,
    lanes* pull, lanes* areas, lanes* cosines
) noexcept nogil:
    """At each point: the area, its derivatives by the tangents, and the cosine against the plane `flat`."""
    cdef int q, k
    cdef lanes a, b, c, e1, e2, m11, m12, m21, m22
    for q in range(n):
        a, b, c = weights[q] * lengths[q], weights[q] * lengths[n + q], weights[q] * lengths[2 * n + q]
        m11 = m12 = m21 = m22 = 0.0 * a
        for k in range(d):
            e1, e2 = t[2 * n * k + q], t[2 * n * k + n + q]
            pull[2 * n * k + q], pull[2 * n * k + n + q] = c * e1 - b * e2, a * e2
            m11, m12 = m11 + e1 * flat[k], m12 + e1 * flat[d + k]
            m21, m22 = m21 + e2 * flat[k], m22 + e2 * flat[d + k]
        areas[q], cosines[q] = a * lengths[2 * n + q], m11 * m22 - m12 * m21


cdef vectorised normal_squares(
    const lanes* t, const lanes* other, int d, int n, const lanes* lengths, const lanes* weights, lanes* out
) noexcept nogil:
    """At each point, the area times the squared normal part of the `other` tangents, in the frame t."""
    cdef int q, k
    cdef lanes e1, e2, u, v, square, u1, u2, v1, v2
    for q in range(n):
        square = u1 = u2 = v1 = v2 = 0.0 * weights[q]
        for k in range(d):
            e1, e2 = t[2 * n * k + q], t[2 * n * k + n + q]
            u = other[2 * n * k + q] * lengths[3 * n + q]
            v = (other[2 * n * k + n + q] - lengths[n + q] * u) * lengths[4 * n + q] - e2
            u = u - e1
            square = square + u * u + v * v
            u1, u2, v1, v2 = u1 + u * e1, u2 + u * e2, v1 + v * e1, v2 + v * e2
        square = square - u1 * u1 - u2 * u2 - v1 * v1 - v2 * v2
        out[q] = weights[q] * lengths[q] * lengths[2 * n + q] * square


cdef class AreaElements(ElementMatrices):
    """Triangles with the nodes `cells` (m, k) in d dimensions, and the tables of a `Reference`."""

    cdef const int[:, ::1] cells
    cdef const double[:, ::1] at_points, by_point, at_nodes, spread, nodes
    cdef const double[::1] weights
    cdef const double[:, :, ::1] directions
    cdef double[::1] space, rows
    cdef int d, k, points, used, block
    cdef double exactness
    cdef double* local
    cdef double* t
    cdef double* a
    cdef double* b
    cdef double* c
    cdef double* spare

    def __init__(self, const int[:, ::1] cells, reference, int d):
        self.cells, self.d, self.k = cells, d, cells.shape[1]
        self.at_points, self.by_point = reference.at_points, reference.by_point
        self.at_nodes = reference.at_nodes
        self.weights, self.used = reference.weights, reference.point_count
        self.points = self.weights.shape[0]
        cdef int wide = max(self.points, padded(self.k)), rows = padded(d)
        self.space = np.zeros(wide * (8 * rows + 7))
        self.local = &self.space[0]
        self.t = self.local + wide * rows
        self.spare = self.t + 2 * wide * rows
        self.a = self.spare + wide * (5 * rows + 2)

    cdef void tangents(
        self, int e, const double* nodes, const double[:, ::1] table, double* out
    ) noexcept nogil:
        """Both derivatives of the position at the table's points, a row for each coordinate."""
        cdef int d = self.d, rows = padded(d), width = table.shape[1], i, k
        cdef const double* origin = nodes + <Py_ssize_t>self.cells[e, 0] * d
        cdef const double* x
        for i in range(self.k):
            x = nodes + <Py_ssize_t>self.cells[e, i] * d
            for k in range(d):
                self.local[i * rows + k] = origin[k] - x[k]
        memset(out, 0, rows * width * sizeof(double))
        for k in range(0, rows, 4):
            subtract_product(out + k * width, width, self.local + k, rows, &table[0, 0], width, width, self.k)

    cdef void frames(self, int e, const double* nodes, const double[:, ::1] table) noexcept nogil:
        cdef int n = table.shape[1] // 2
        self.tangents(e, nodes, table, self.t)
        self.b, self.c = self.a + n, self.a + 2 * n
        orthonormal_frames(self.t, self.d, n, self.a)

    cdef inline void frame(self, int q, int n, double* out) noexcept nogil:
        cdef int k
        for k in range(self.d):
            out[k], out[self.d + k] = self.t[2 * n * k + q], self.t[2 * n * k + n + q]

    def measure(self, const double[:, ::1] nodes):
        """Each element's area, its alignment, and the gradient of the total area (shaped like `nodes`).

        The alignment is the least cosine between the element's tangent planes and its flat triangle.
        It is negative where the element has turned inside out.
        """
        cdef int m = self.cells.shape[0], d = self.d, n = self.points, rows = padded(d), wide = padded(self.k)
        cdef int e, q, k, i
        result = np.empty(m), np.empty(m), np.zeros((nodes.shape[0], d))
        cdef double[::1] areas = result[0], alignment = result[1]
        cdef double[:, ::1] gradient = result[2]
        cdef double[2 * MAX_DIM] flat
        cdef double* pull = self.spare  # by point, then by coordinate
        cdef double* by_coordinate = pull + 2 * n * rows
        cdef double* values = by_coordinate + 2 * n * rows
        cdef double* total = values + 2 * n
        cdef double area, least
        with nogil:
            memset(pull, 0, 2 * n * rows * sizeof(double))
            for e in range(m):
                answer_signals(e)
                self.frames(e, &nodes[0, 0], self.at_points)
                for k in range(d):
                    flat[k] = self.local[rows + k]
                    flat[d + k] = self.local[2 * rows + k]
                orthonormalise(flat, flat + d, d)
                pulls(
                    <lanes*>self.t, d, n // LANES, <lanes*>self.a, <lanes*>&self.weights[0], flat,
                    <lanes*>by_coordinate, <lanes*>values, <lanes*>(values + n)
                )
                area, least = 0, 1
                for q in range(self.used):
                    area, least = area + values[q], min(least, values[n + q])
                for k in range(d):
                    for q in range(self.used):
                        pull[2 * q * rows + k] = by_coordinate[2 * n * k + q]
                        pull[(2 * q + 1) * rows + k] = by_coordinate[2 * n * k + n + q]
                areas[e], alignment[e] = area, least
                memset(total, 0, rows * wide * sizeof(double))
                for k in range(0, rows, 4):
                    subtract_product(
                        total + k * wide, wide, pull + k, rows,
                        &self.by_point[0, 0], wide, wide, 2 * self.used
                    )
                for i in range(self.k):
                    for k in range(d):
                        gradient[self.cells[e, i], k] -= total[k * wide + i]
        return result

    def difference(self, const double[:, ::1] nodes, const double[:, ::1] other):
        """For each element, half the integral of |normal part of grad (nodes - other)|^2.

        To second order, that is the area by which `other` exceeds a minimal surface `nodes`.
        """
        cdef int m = self.cells.shape[0], d = self.d, n = self.points, e, q
        result = np.empty(m)
        cdef double[::1] energy = result
        cdef double* squares = self.spare + 2 * n * padded(d)
        cdef double total
        with nogil:
            for e in range(m):
                answer_signals(e)
                self.tangents(e, &other[0, 0], self.at_points, self.spare)
                self.frames(e, &nodes[0, 0], self.at_points)
                normal_squares(
                    <lanes*>self.t, <lanes*>self.spare, d, n // LANES, <lanes*>self.a,
                    <lanes*>&self.weights[0], <lanes*>squares
                )
                total = 0
                for q in range(self.used):
                    total += squares[q]
                energy[e] = 0.5 * max(total, 0)
        return result

    def normals(self, const double[:, ::1] nodes):
        """An orthonormal basis of the normal space at each node, shape (n, d - 2, d)."""
        cdef int d = self.d, n = self.at_nodes.shape[1] // 2, e, i, v
        result = np.empty((nodes.shape[0], d - 2, d))
        cdef double[:, :, ::1] out = result
        cdef double[:, ::1] planes = np.zeros((nodes.shape[0], 4 * d + 1))  # first, total, seen
        cdef double[2 * MAX_DIM] plane
        with nogil:
            for e in range(self.cells.shape[0]):
                answer_signals(e)
                self.frames(e, &nodes[0, 0], self.at_nodes)
                for i in range(self.k):
                    v = self.cells[e, i]
                    self.frame(i, n, plane)
                    if planes[v, 4 * d] == 0:
                        memcpy(&planes[v, 0], plane, 2 * d * sizeof(double))
                        planes[v, 4 * d] = 1
                    add_plane(&planes[v, 2 * d], &planes[v, 0], plane, self.a[i] * self.c[i], d)
            for v in range(nodes.shape[0]):
                orthonormalise(&planes[v, 2 * d], &planes[v, 3 * d], d)
                complete_basis(&planes[v, 2 * d], &planes[v, 3 * d], d, &out[v, 0, 0])
        return result

    def conormals(self, const double[:, ::1] nodes, const int[::1] sides, const int[:, ::1] local):
        """Outward tangent vectors at the nodes `local[j]` of element side `sides[j]`, numbered 3 e + i.

        Their length is the speed along the side, for a parameter in [0, 1].
        """
        cdef int d = self.d, n = self.at_nodes.shape[1] // 2, j, i, q, k, side
        result = np.empty((sides.shape[0], local.shape[1], d))
        cdef double[:, :, ::1] out = result
        cdef double x, y
        with nogil:
            for j in range(sides.shape[0]):
                self.frames(sides[j] // 3, &nodes[0, 0], self.at_nodes)
                side = sides[j] % 3
                for i in range(local.shape[1]):
                    q = local[j, i]
                    x = self.b[q] - self.a[q] if side == 0 else -self.b[q] if side == 1 else self.a[q]
                    y = self.c[q] if side == 0 else -self.c[q] if side == 1 else 0
                    for k in range(d):
                        out[j, i, k] = y * self.t[2 * n * k + q] - x * self.t[2 * n * k + n + q]
        return result

    def linearise(self, const double[:, ::1] nodes, const double[:, :, ::1] directions, double exactness):
        """Choose the matrices that a `Cholesky` will ask for: for moves along `directions` (n, block, d).

        An `exactness` of 1 gives the area's second derivative, and 0 that of Dirichlet's energy on the
        film as it is. Up to 0.5 the blend is never indefinite.
        """
        cdef int block = directions.shape[1], wide = padded(self.k * block), i, j
        cdef double[:, ::1] spread
        self.nodes, self.directions, self.exactness = nodes, directions, exactness
        if block != self.block:
            self.block, self.spread = block, self.by_point
            self.rows = np.zeros(wide * (self.d + 4 * self.d * BATCH) + self.d * self.d)
            if block > 1:
                self.spread = spread = np.zeros((2 * self.used, wide))
                for i in range(2 * self.used):
                    for j in range(self.k * block):
                        spread[i, j] = self.by_point[i, j // block]

    cdef void fill(self, int e, double* out, int stride) noexcept nogil:
        cdef int d = self.d, n = stride, i, j, k, q, depth = 0
        cdef double* directions = &self.rows[0]
        cdef double* left = directions + d * n
        cdef double* right = left + 2 * d * BATCH * n
        cdef double* frame = right + 2 * d * BATCH * n
        cdef double scale
        self.frames(e, &self.nodes[0, 0], self.at_points)
        for i in range(self.k):
            for j in range(self.block):
                for k in range(d):
                    directions[k * n + i * self.block + j] = self.directions[self.cells[e, i], j, k]
        memset(out, 0, n * n * sizeof(double))
        for q in range(self.used):
            self.frame(q, self.points, frame)
            complete_basis(frame, frame + d, d, frame + 2 * d)
            scale = sqrt(self.weights[q] * self.a[3 * self.points + q] * self.a[4 * self.points + q])
            hessian_rows(
                frame, d, <lanes*>directions, n // LANES, <lanes*>&self.spread[2 * q, 0],
                scale * self.c[q], -scale * self.b[q], scale * self.a[q], self.exactness,
                <lanes*>(left + depth * n), <lanes*>(right + depth * n)
            )
            depth += 2 * d
            if depth == 2 * d * BATCH or q == self.used - 1:
                for i in range(0, n, 4):
                    subtract_product(out + i * n + i, n, left + i, n, right + i, n, n - i, depth)
                depth = 0
