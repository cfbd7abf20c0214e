"""The area of curved triangles, and its first and second derivatives.

With e1, e2 an orthonormal tangent frame and V,1 the derivative along e1, the second derivative of the
area in a direction V is the integral of |normal part of grad V|^2 + 2 (e1.V,1 e2.V,2 - e2.V,1 e1.V,2).
"""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport (
    MAX_DIM, add_plane, complete_basis, orthonormalise, padded, subtract_product, vectorised
)
from minsurf._kernels.frontal cimport ElementMatrices

import numpy as np

cdef enum:
    BATCH = 8  # quadrature points a product, so that its rows stay in the first cache


cdef vectorised orthonormal_frames(double* t, int d, int n, double* a, double* b, double* c) noexcept nogil:
    """Turn the tangents t[k, :n] and t[k, n:] into e1 and e2, such that they were a e1 and b e1 + c e2."""
    cdef int k, q
    cdef double* row
    cdef double* inverse = c + n
    memset(a, 0, 3 * n * sizeof(double))
    for k in range(d):
        row = t + 2 * n * k
        for q in range(n):
            a[q] += row[q] * row[q]
            b[q] += row[q] * row[n + q]
    for q in range(n):
        a[q] = sqrt(a[q] + 1e-200)
        inverse[q] = 1 / a[q]
        b[q] *= inverse[q]
    for k in range(d):
        row = t + 2 * n * k
        for q in range(n):
            row[q] *= inverse[q]
            row[n + q] -= b[q] * row[q]
        for q in range(n):
            c[q] += row[n + q] * row[n + q]
    for q in range(n):
        c[q] = sqrt(c[q] + 1e-200)
        inverse[q] = 1 / c[q]
    for k in range(d):
        row = t + 2 * n * k + n
        for q in range(n):
            row[q] *= inverse[q]


cdef vectorised hessian_rows(
    const double* frame, int d, const double* directions, int n, const double* slope1, const double* slope2,
    double s11, double s21, double s22, double exactness, double* work, double* left, double* right
) noexcept nogil:
    """The 2 d rows of one quadrature point, such that it adds -left^T right to the element's matrix."""
    cdef int i, j, k
    cdef double* along1 = work
    cdef double* along2 = work + n
    cdef double* part = work + 2 * n
    cdef double rest = 1 - exactness
    for i in range(n):
        along1[i] = s11 * slope1[i]
        along2[i] = s21 * slope1[i] + s22 * slope2[i]
    for j in range(d):
        if d == 3:
            for i in range(n):
                part[i] = (
                    frame[3 * j] * directions[i] + frame[3 * j + 1] * directions[n + i]
                    + frame[3 * j + 2] * directions[2 * n + i]
                )
        else:
            memset(part, 0, n * sizeof(double))
            for k in range(d):
                for i in range(n):
                    part[i] += frame[j * d + k] * directions[k * n + i]
        for i in range(n):
            left[2 * j * n + i] = part[i] * along1[i]
        for i in range(n):
            left[(2 * j + 1) * n + i] = part[i] * along2[i]
    for i in range(n):
        right[i] = -rest * left[i] - exactness * left[3 * n + i]
    for i in range(n):
        right[n + i] = -rest * left[n + i] + exactness * left[2 * n + i]
    for i in range(n):
        right[2 * n + i] = -rest * left[2 * n + i] + exactness * left[n + i]
    for i in range(n):
        right[3 * n + i] = -rest * left[3 * n + i] - exactness * left[i]
    for i in range(4 * n, 2 * d * n):
        right[i] = -left[i]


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
        self.at_points, self.by_point, self.at_nodes = reference.at_points, reference.by_point, reference.at_nodes
        self.weights, self.used = reference.weights, reference.point_count
        self.points = self.weights.shape[0]
        cdef int wide = max(self.points, padded(self.k)), rows = padded(d)
        self.space = np.zeros(wide * (6 * rows + 4))
        self.local = &self.space[0]
        self.t = self.local + wide * rows
        self.spare = self.t + 2 * wide * rows
        self.a = self.spare + 3 * wide * rows

    cdef void tangents(self, int e, const double* nodes, const double[:, ::1] table, double* out) noexcept nogil:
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
        orthonormal_frames(self.t, self.d, n, self.a, self.b, self.c)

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
        cdef double* pull = self.spare
        cdef double* total = self.spare + 2 * n * rows
        cdef double area, least, w, e1, e2, m11, m12, m21, m22
        with nogil:
            memset(pull, 0, 2 * n * rows * sizeof(double))
            for e in range(m):
                self.frames(e, &nodes[0, 0], self.at_points)
                for k in range(d):
                    flat[k] = self.local[rows + k]
                    flat[d + k] = self.local[2 * rows + k]
                orthonormalise(flat, flat + d, d)
                area, least = 0, 1
                for q in range(self.used):
                    w, m11, m12, m21, m22 = self.weights[q], 0, 0, 0, 0
                    area += w * self.a[q] * self.c[q]
                    for k in range(d):
                        e1, e2 = self.t[2 * n * k + q], self.t[2 * n * k + n + q]
                        pull[2 * q * rows + k] = w * (self.c[q] * e1 - self.b[q] * e2)
                        pull[(2 * q + 1) * rows + k] = w * self.a[q] * e2
                        m11, m12 = m11 + e1 * flat[k], m12 + e1 * flat[d + k]
                        m21, m22 = m21 + e2 * flat[k], m22 + e2 * flat[d + k]
                    least = min(least, m11 * m22 - m12 * m21)
                areas[e], alignment[e] = area, least
                memset(total, 0, rows * wide * sizeof(double))
                for k in range(0, rows, 4):
                    subtract_product(
                        total + k * wide, wide, pull + k, rows, &self.by_point[0, 0], wide, wide, 2 * self.used
                    )
                for i in range(self.k):
                    for k in range(d):
                        gradient[self.cells[e, i], k] -= total[k * wide + i]
        return result

    def difference(self, const double[:, ::1] nodes, const double[:, ::1] other):
        """For each element, half the integral of |normal part of grad (nodes - other)|^2.

        To second order, that is the area by which `other` exceeds a minimal surface `nodes`.
        """
        cdef int m = self.cells.shape[0], d = self.d, n = self.points, e, q, k
        result = np.empty(m)
        cdef double[::1] energy = result
        cdef double total, u, v, e1, e2, square, u1, u2, v1, v2, over_a, over_c
        with nogil:
            for e in range(m):
                self.tangents(e, &other[0, 0], self.at_points, self.spare)
                self.frames(e, &nodes[0, 0], self.at_points)
                total = 0
                for q in range(self.used):
                    square = u1 = u2 = v1 = v2 = 0
                    over_a, over_c = 1 / self.a[q], 1 / self.c[q]
                    for k in range(d):
                        e1, e2 = self.t[2 * n * k + q], self.t[2 * n * k + n + q]
                        u = self.spare[2 * n * k + q] * over_a
                        v = (self.spare[2 * n * k + n + q] - self.b[q] * u) * over_c - e2
                        u -= e1
                        square += u * u + v * v
                        u1, u2, v1, v2 = u1 + u * e1, u2 + u * e2, v1 + v * e1, v2 + v * e2
                    square -= u1 * u1 + u2 * u2 + v1 * v1 + v2 * v2
                    total += self.weights[q] * self.a[q] * self.c[q] * square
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
            self.rows = np.zeros(wide * (self.d + 3 + 4 * self.d * BATCH) + self.d * self.d)
            if block > 1:
                self.spread = spread = np.zeros((2 * self.used, wide))
                for i in range(2 * self.used):
                    for j in range(self.k * block):
                        spread[i, j] = self.by_point[i, j // block]

    cdef void fill(self, int e, double* out, int stride) noexcept nogil:
        cdef int d = self.d, n = stride, i, j, k, q, depth = 0
        cdef double* directions = &self.rows[0]
        cdef double* work = directions + d * n
        cdef double* left = work + 3 * n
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
            scale = sqrt(self.weights[q] / (self.a[q] * self.c[q]))
            hessian_rows(
                frame, d, directions, n, &self.spread[2 * q, 0], &self.spread[2 * q + 1, 0],
                scale * self.c[q], -scale * self.b[q], scale * self.a[q], self.exactness,
                work, left + depth * n, right + depth * n
            )
            depth += 2 * d
            if depth == 2 * d * BATCH or q == self.used - 1:
                for i in range(0, n, 4):
                    subtract_product(out + i * n + i, n, left + i, n, right + i, n, n - i, depth)
                depth = 0
