"""Multifrontal Cholesky factorisation of a sum of element matrices.

The global matrix is never formed. Patches of triangles merge along the tree from `ordering`, and an
unknown is eliminated in the first patch that holds all of its triangles. An element's inner nodes
therefore go first, on their own.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport padded, subtract_product, vectorised

import numpy as np

cdef enum:
    BLOCK = 64  # pivots a pass, so that their rows stay in cache
    CHECK_EVERY = 1 << 24  # matrix entries between looks for Ctrl-C


cdef class ElementMatrices:
    cdef void fill(self, int e, double* out, int stride) noexcept nogil:
        pass


cdef class StoredMatrices(ElementMatrices):
    """Element matrices given as an array of shape (m, k, k)."""

    cdef const double[:, :, ::1] values

    def __init__(self, const double[:, :, ::1] values):
        self.values = values

    cdef void fill(self, int e, double* out, int stride) noexcept nogil:
        cdef int i
        for i in range(self.values.shape[1]):
            memcpy(out + i * stride, &self.values[e, i, 0], self.values.shape[1] * sizeof(double))


cdef vectorised factor_front(double* f, int size, int pivots, bint* definite) noexcept nogil:
    """Turn the first rows of the upper triangle f into Cholesky rows, and the rest into their complement.

    The diagonal of the Cholesky rows is stored inverted.
    """
    cdef Py_ssize_t ld = padded(size)
    cdef int low = 0, high, panel, r, s, j
    cdef double scale
    cdef double* row
    cdef double* above
    while low < pivots:
        high, panel = min(low + BLOCK, pivots), low
        while panel < size:
            if panel > low:
                above = f + low * ld + panel
                subtract_product(
                    f + panel * ld + panel, ld, above, ld, above, ld, ld - panel, min(panel, high) - low
                )
            if panel < high:
                for r in range(panel, min(panel + 4, size)):
                    row = f + r * ld
                    for s in range(panel, min(r, high)):
                        above = f + s * ld
                        scale = above[r]
                        for j in range(r, size):
                            row[j] -= scale * above[j]
                    if r < high:
                        if not row[r] > 0:
                            definite[0] = False
                            return
                        scale = 1 / sqrt(row[r])
                        for j in range(r + 1, size):
                            row[j] *= scale
                        row[r] = scale
            panel += 4
        low = high


cdef vectorised forward(const double* u, int size, int pivots, double* x) noexcept nogil:
    cdef int r, j
    cdef double value
    for r in range(pivots):
        value = x[r] * u[0]
        x[r] = value
        for j in range(1, size - r):
            x[r + j] -= value * u[j]
        u += size - r


cdef vectorised backward(const double* u, int size, int pivots, double* x) noexcept nogil:
    cdef int r, j, k
    cdef double[4] sums
    u += trapezoid(size, pivots)
    for r in range(pivots - 1, -1, -1):
        u -= size - r
        sums[0] = sums[1] = sums[2] = sums[3] = 0
        j = 1
        while j + 4 <= size - r:
            for k in range(4):
                sums[k] += u[j + k] * x[r + j + k]
            j += 4
        for k in range(j, size - r):
            sums[0] += u[k] * x[r + k]
        x[r] = (x[r] - (sums[0] + sums[1]) - (sums[2] + sums[3])) * u[0]


cdef inline Py_ssize_t trapezoid(Py_ssize_t size, Py_ssize_t rows) noexcept nogil:
    """Entries in the first rows of an upper triangle."""
    return rows * size - rows * (rows - 1) // 2


cdef inline int merge(const int* a, int na, const int* b, int nb, int* out) noexcept nogil:
    """The union of two sorted lists."""
    cdef int i = 0, j = 0, n = 0, x, y
    while i < na and j < nb:
        x, y = a[i], b[j]
        out[n] = min(x, y)
        n, i, j = n + 1, i + (x <= y), j + (y <= x)
    memcpy(out + n, a + i, (na - i) * sizeof(int))
    memcpy(out + n + na - i, b + j, (nb - j) * sizeof(int))
    return n + na - i + nb - j


cdef class Cholesky:
    """Solves with the matrix whose element e couples the unknowns of the nodes `cells[e]`.

    Each of the `len(free)` nodes has `block` unknowns; those of a node that is not `free` are zero.
    `tree` is from `merge_tree`. The pattern is analysed once, and `factorise` may be called often.
    """

    cdef const int[::1] parent, lowest, element
    cdef const int[:, ::1] cells
    cdef int[::1] rank  # place of each node in the order of elimination; -1 if it is not free
    cdef int[::1] node  # the inverse
    cdef int[::1] members  # the fronts' lists of ranks, each sorted, end to end
    cdef int[::1] pivots
    cdef Py_ssize_t[::1] first
    cdef double[::1] rows
    cdef int block, fronts, widest
    cdef Py_ssize_t stack_size

    def __init__(self, tree, const int[:, ::1] cells, const unsigned char[::1] free, int block):
        self.parent, self.lowest, self.element = tree
        self.cells, self.block, self.fronts = cells, block, self.parent.shape[0]
        cdef int n = free.shape[0], done = 0
        cdef int[:, ::1] work = np.empty((2, max(n, self.fronts + 1)), np.int32)
        self.rank, self.node = np.empty(n, np.int32), np.empty(n, np.int32)
        self.pivots, self.first = np.zeros(self.fronts, np.int32), np.zeros(self.fronts + 1, np.intp)
        self.members = np.empty(3 * cells.shape[0] * (cells.shape[1] + 2) + n, np.int32)
        with nogil:
            self.rank_nodes(free, &work[0, 0], &work[1, 0])
            done = self.list_members(done, &work[0, 0], &work[1, 0])
        while done < self.fronts:
            self.members = np.concatenate([self.members, self.members])
            with nogil:
                done = self.list_members(done, &work[0, 0], &work[1, 0])
        self.rows = np.empty(self.measure() + 1)

    cdef void rank_nodes(self, const unsigned char[::1] free, int* owner, int* place) noexcept nogil:
        cdef int f, i, v, up
        for v in range(free.shape[0]):
            owner[v] = -1
        for f in range(self.fronts):
            if self.element[f] >= 0:
                for i in range(self.cells.shape[1]):
                    v = self.cells[self.element[f], i]
                    up = f if owner[v] < 0 else owner[v]
                    while up < f:
                        up = self.parent[up]
                    owner[v] = up
        for v in range(free.shape[0]):
            if free[v] and owner[v] >= 0:
                self.pivots[owner[v]] += 1
        place[0] = 0
        for f in range(self.fronts):
            place[f + 1] = place[f] + self.pivots[f]
        for v in range(free.shape[0]):
            self.rank[v] = -1
            if free[v] and owner[v] >= 0:
                self.rank[v], self.node[place[owner[v]]] = place[owner[v]], v
                place[owner[v]] += 1

    cdef int list_members(self, int begin, int* a, int* b) noexcept nogil:
        """List the fronts from `begin` on. Returns the first for which there is no room."""
        cdef int f, i, j, n, child, value
        for f in range(begin, self.fronts):
            n, child = 0, f - 1
            if self.element[f] >= 0:
                for i in range(self.cells.shape[1]):
                    value, j = self.rank[self.cells[self.element[f], i]], n
                    if value >= 0:
                        while j > 0 and a[j - 1] > value:
                            a[j] = a[j - 1]
                            j -= 1
                        a[j], n = value, n + 1
            while child >= self.lowest[f]:
                n = merge(a, n, self.passed_on(child), self.size(child) - self.pivots[child], b)
                a, b, child = b, a, self.lowest[child] - 1
            if self.first[f] + n >= self.members.shape[0]:
                return f
            memcpy(&self.members[self.first[f]], a, n * sizeof(int))
            self.first[f + 1] = self.first[f] + n
        return self.fronts

    cdef inline int size(self, int f) noexcept nogil:
        return <int>(self.first[f + 1] - self.first[f])

    cdef inline const int* passed_on(self, int f) noexcept nogil:
        return &self.members[self.first[f] + self.pivots[f]]

    cdef inline Py_ssize_t complement_size(self, int f) noexcept nogil:
        cdef int rest = self.block * (self.size(f) - self.pivots[f])
        return trapezoid(rest, rest)

    cdef Py_ssize_t measure(self) noexcept nogil:
        cdef Py_ssize_t entries = 0, height = 0
        cdef int f, child
        for f in range(self.fronts):
            child = f - 1
            while child >= self.lowest[f]:
                height -= self.complement_size(child)
                child = self.lowest[child] - 1
            height += self.complement_size(f)
            self.stack_size = max(self.stack_size, height)
            self.widest = max(self.widest, self.block * self.size(f))
            entries += trapezoid(self.block * self.size(f), self.block * self.pivots[f])
        return entries

    def factorise(self, ElementMatrices matrices not None, const double[:, :, ::1] extra=None):
        """Factorise, with the blocks `extra` (nodes, block, block) added on the diagonal.

        Returns whether the matrix is positive definite. If not, `solve` must not be called.
        """
        cdef int b = self.block, local = padded(b * self.cells.shape[1]), f, size, pivots, r, i, j, v
        cdef Py_ssize_t wide = padded(self.widest), ld, effort = 0
        cdef double[::1] space = np.empty(wide * wide + local * local + self.stack_size + 1)
        cdef int[::1] places = np.empty(self.rank.shape[0] + wide + local, np.int32)
        cdef double* front = &space[0]
        cdef double* matrix = front + wide * wide
        cdef double* top = matrix + local * local
        cdef double* out = &self.rows[0]
        cdef int* position = &places[0]
        cdef int* target = position + self.rank.shape[0]
        cdef bint definite = True
        with nogil:
            for f in range(self.fronts):
                size, pivots = b * self.size(f), b * self.pivots[f]
                if size == 0:
                    continue
                ld = padded(size)
                memset(front, 0, ld * ld * sizeof(double))
                for i in range(self.size(f)):
                    position[self.members[self.first[f] + i]] = b * i
                if self.element[f] >= 0:
                    matrices.fill(self.element[f], matrix, local)
                    self.add_element(self.element[f], matrix, front, ld, position, target)
                top = self.add_children(f, top, front, ld, position, target)
                if extra is not None:
                    for r in range(self.pivots[f]):
                        v = self.node[self.members[self.first[f] + r]]
                        for i in range(b):
                            for j in range(i, b):
                                front[(b * r + i) * ld + b * r + j] += extra[v, i, j]
                if pivots:
                    factor_front(front, size, pivots, &definite)
                if not definite:
                    break
                out = pack(front, ld, 0, pivots, size, out)
                top = pack(front, ld, pivots, size, size, top)
                effort += ld * ld + 256
                if effort > CHECK_EVERY:
                    effort = 0
                    with gil:
                        PyErr_CheckSignals()
        return definite

    cdef void add_element(
        self, int e, const double* matrix, double* front, Py_ssize_t ld, const int* position, int* target
    ) noexcept nogil:
        cdef int b = self.block, n = b * self.cells.shape[1], stride = padded(n), i, j, rank, p, q
        for i in range(self.cells.shape[1]):
            rank = self.rank[self.cells[e, i]]
            for j in range(b):
                target[b * i + j] = position[rank] + j if rank >= 0 else -1
        for i in range(n):
            p = target[i]
            if p >= 0:
                for j in range(i, n):
                    q = target[j]
                    if q >= 0:
                        front[min(p, q) * ld + max(p, q)] = matrix[i * stride + j]

    cdef double* add_children(
        self, int f, double* top, double* front, Py_ssize_t ld, const int* position, int* target
    ) noexcept nogil:
        """Pop the children's complements off the stack into the front. Returns the new top."""
        cdef int child = f - 1, b = self.block, n, i, j
        cdef const double* source
        cdef const int* ranks
        cdef double* row
        while child >= self.lowest[f]:
            n, ranks = self.size(child) - self.pivots[child], self.passed_on(child)
            for i in range(n):
                for j in range(b):
                    target[b * i + j] = position[ranks[i]] + j
            n *= b
            top -= self.complement_size(child)
            source = top
            for i in range(n):
                row = front + target[i] * ld
                for j in range(i, n):
                    row[target[j]] += source[j - i]
                source += n - i
            child = self.lowest[child] - 1
        return top

    def solve(self, const double[:, ::1] loads):
        """The solution for `loads` of shape (nodes, block), or for several such side by side."""
        cdef int n = loads.shape[0], b = self.block, f, v, c, column
        result = np.zeros((n, loads.shape[1]))
        cdef double[:, ::1] solution = result
        cdef double[::1] space = np.empty(<Py_ssize_t>n * b + self.widest + 1)
        cdef double* x = &space[0]
        cdef double* local = x + <Py_ssize_t>n * b
        cdef const double* u = &self.rows[0]
        with nogil:
            for column in range(loads.shape[1] // b):
                for v in range(n):
                    if self.rank[v] >= 0:
                        for c in range(b):
                            x[b * self.rank[v] + c] = loads[v, b * column + c]
                for f in range(self.fronts):
                    if self.pivots[f]:
                        self.gather(f, x, local)
                        forward(u, b * self.size(f), b * self.pivots[f], local)
                        self.scatter(f, self.size(f), local, x)
                        u += trapezoid(b * self.size(f), b * self.pivots[f])
                for f in range(self.fronts - 1, -1, -1):
                    if self.pivots[f]:
                        u -= trapezoid(b * self.size(f), b * self.pivots[f])
                        self.gather(f, x, local)
                        backward(u, b * self.size(f), b * self.pivots[f], local)
                        self.scatter(f, self.pivots[f], local, x)
                for v in range(n):
                    if self.rank[v] >= 0:
                        for c in range(b):
                            solution[v, b * column + c] = x[b * self.rank[v] + c]
        return result

    cdef inline void gather(self, int f, const double* x, double* local) noexcept nogil:
        cdef const int* ranks = &self.members[self.first[f]]
        cdef int b = self.block, i, c
        for c in range(b):
            for i in range(self.size(f)):
                local[b * i + c] = x[b * ranks[i] + c]

    cdef inline void scatter(self, int f, int count, const double* local, double* x) noexcept nogil:
        cdef const int* ranks = &self.members[self.first[f]]
        cdef int b = self.block, i, c
        for c in range(b):
            for i in range(count):
                x[b * ranks[i] + c] = local[b * i + c]


cdef inline double* pack(
    const double* front, Py_ssize_t ld, int begin, int end, int size, double* out
) noexcept nogil:
    """Copy rows `begin` to `end` of an upper triangle, without gaps. Returns the place after them."""
    cdef int r, j
    for r in range(begin, end):
        for j in range(size - r):
            out[j] = front[r * ld + r + j]
        out += size - r
    return out
