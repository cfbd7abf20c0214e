"""The paper's list-of-lists matrix, and the assembly of piecewise linear stiffness into it."""

from libc.math cimport sqrt
from libc.stdlib cimport free, realloc

from minsurf._kernels.triangulation cimport Triangulation

import numpy as np


cdef void* resized(void* data, size_t size) except NULL nogil:
    cdef void* moved = realloc(data, size)
    if moved == NULL:
        with gil:
            raise MemoryError()
    return moved


cdef inline void corner_weights(
    const double* v, const double* p, const double* q, int dim, double* to_p, double* to_q
) noexcept nogil:
    """What triangle (v, p, q) adds to the entries (v, p) and (v, q): -cot(opposite angle) / 2."""
    cdef double at_p = 0, at_q = 0, squared = 0, minor
    cdef int i, j
    for i in range(dim):
        at_p += (v[i] - p[i]) * (q[i] - p[i])
        at_q += (v[i] - q[i]) * (p[i] - q[i])
        for j in range(i):
            minor = (p[i] - v[i]) * (q[j] - v[j]) - (p[j] - v[j]) * (q[i] - v[i])
            squared += minor * minor
    if squared > 0:
        minor = 0.5 / sqrt(squared)
        to_p[0] -= at_q * minor
        to_q[0] -= at_p * minor


cdef class ListMatrix:
    """A sparse square matrix whose rows are lists in one pool, as in CSR, but free to grow.

    A row that outgrows its place moves to the end of the pool, and no other row is touched.
    """

    def __dealloc__(self):
        free(self.rows)
        free(self.columns)
        free(self.values)

    cdef int grow(self, int size) except -1 nogil:
        """Append empty rows up to `size`."""
        if size > self.row_room:
            self.rows = <Row*>resized(self.rows, (size + size // 2) * sizeof(Row))
            self.row_room = size + size // 2
        while self.size < size:
            self.rows[self.size] = Row(0, 0, 0, 0.0)
            self.size += 1
        return 0

    cdef int clear_row(self, int i, int count) except -1 nogil:
        """Give row i `count` entries, all zero."""
        cdef Row* row = self.rows + i
        cdef int k, room
        if count > row.room:
            room = count if row.room == 0 else 2 * count  # a row that grew once will grow again
            if self.used + room > self.room:
                k = max(2 * (self.used + room), 7 * self.size)
                self.columns = <int*>resized(self.columns, k * sizeof(int))
                self.values = <double*>resized(self.values, k * sizeof(double))
                self.room = k
            row.start, row.room = self.used, room
            self.used += room
        row.count, row.diagonal = count, 0
        for k in range(count):
            self.values[row.start + k] = 0
        return 0

    def assemble(self, Triangulation mesh, const double[:, ::1] points, const int[::1] nodes):
        """Make the rows `nodes` those of the stiffness matrix of `mesh`, laid out at `points` (n, d)."""
        cdef int room = 16, done = 0
        self.grow(mesh.vertex_count)
        while done < nodes.shape[0]:
            done = assemble_rows(self, mesh, points, nodes, done, np.empty((2, room), np.int32))
            room *= 4

    def multiply(self, const double[:, ::1] points, const int[::1] nodes):
        """The rows `nodes` of the product with `points` (n, d), for a matrix whose rows sum to zero."""
        result = np.zeros((nodes.shape[0], points.shape[1]))
        cdef double[:, ::1] product = result
        cdef int n, v, k, axis
        with nogil:
            for n in range(nodes.shape[0]):
                v = nodes[n]
                for k in range(self.rows[v].start, self.rows[v].start + self.rows[v].count):
                    for axis in range(points.shape[1]):
                        product[n, axis] += self.values[k] * (points[self.columns[k], axis] - points[v, axis])
        return result

    def diagonal(self, const int[::1] nodes):
        """The diagonal entries of the rows `nodes`."""
        result = np.empty(nodes.shape[0])
        cdef double[::1] entries = result
        cdef int n
        for n in range(nodes.shape[0]):
            entries[n] = self.rows[nodes[n]].diagonal
        return result

    def to_csr(self):
        """(data, indices, indptr), as SciPy's `csr_array` takes them."""
        data, indices = np.empty(self.used + self.size), np.empty(self.used + self.size, np.int32)
        indptr = np.zeros(self.size + 1, np.int32)
        cdef double[::1] values = data
        cdef int[::1] columns = indices, ends = indptr
        cdef int v, k, n = 0
        with nogil:
            for v in range(self.size):
                columns[n], values[n] = v, self.rows[v].diagonal
                n += 1
                for k in range(self.rows[v].start, self.rows[v].start + self.rows[v].count):
                    columns[n], values[n] = self.columns[k], self.values[k]
                    n += 1
                ends[v + 1] = n
        return data[:n], indices[:n], indptr


cdef int assemble_rows(
    ListMatrix matrix, Triangulation mesh, const double[:, ::1] points, const int[::1] nodes, int first,
    int[:, ::1] scratch,
) except -1:
    """Assemble nodes[first:]. Returns how far it came: it stops at a ring too long for `scratch`."""
    cdef int n = first, v, k, triangles, count, start
    cdef int* ring = &scratch[1, 0]
    cdef bint closed
    with nogil:
        while n < nodes.shape[0]:
            v = nodes[n]
            triangles = mesh.ring(v, &scratch[0, 0], ring, scratch.shape[1], &closed)
            if triangles < 0:
                break
            count = triangles if closed else triangles + 1
            matrix.clear_row(v, count)
            start = matrix.rows[v].start
            for k in range(triangles):
                corner_weights(
                    &points[v, 0], &points[ring[k], 0], &points[ring[k + 1], 0], points.shape[1],
                    matrix.values + start + k, matrix.values + start + (k + 1 if k + 1 < count else 0),
                )
            for k in range(count):
                matrix.columns[start + k] = ring[k]
                matrix.rows[v].diagonal -= matrix.values[start + k]
            n += 1
    return n
