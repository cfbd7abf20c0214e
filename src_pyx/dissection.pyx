"""Eliminates a disk mesh's inner nodes: multifrontal Cholesky, ordered by nested dissection.

A load on the boundary reaches only the fronts whose part of the disk touches the boundary. So the
boundary's Schur complement is applied by a solve that skips nearly the whole factor.
"""

from libc.stdlib cimport free, malloc
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk, dtrsm, dtrsv
from scipy.linalg.cython_lapack cimport dpotrf

from minsurf._kernels.fronts cimport SECTORS, Front, FrontTree, checked, turned
from minsurf._kernels.matrix cimport Row

import numpy as np

cdef enum:
    NARROW = 4  # up to this many right-hand sides, BLAS's copying of a panel costs more than the solve
    STRIP = 32  # columns of a panel that stay in cache from one right-hand side to the next
    BLOCK = 192  # pivots at a time, so that Ctrl-C need not wait for a whole front


cdef class Dissection(FrontTree):
    """The factor of `matrix` without the rows `kept`, for nodes that lie at `uv` (n, 2).

    To save memory, parts of at most `forget` nodes away from the boundary are not stored: `extend`
    factorises them again. `sector` and `turn` are as for FrontTree.
    """

    cdef double[::1] pool  # NumPy's, which asks for large pages; the next three point into it
    cdef double* factor
    cdef double* updates[2]  # stacks, for the fronts of even and of odd depth
    cdef double[::1] scratch  # for `apply`, which is called many times

    def __init__(self, matrix, uv, kept, int forget=0, sector=None, turn=None):
        FrontTree.__init__(self, matrix, uv, kept, sector, turn)
        cdef int k
        self.scratch = np.empty(1)
        with nogil:
            self.find_room(forget)
            for k in range(self.count):
                self.eliminate(self.fronts + k)

    def apply(self, const double[:, ::1] values):
        """The Schur complement times `values`, of shape (kept, k)."""
        result = np.zeros((values.shape[0], values.shape[1]))
        cdef double[:, ::1] product = result
        cdef int width = values.shape[1], n, k, axis, rank
        if self.scratch.shape[0] < <Py_ssize_t>width * (self.inner + 1):
            self.scratch = np.empty(<Py_ssize_t>width * (self.inner + 1))
        cdef double* inside = &self.scratch[0]
        cdef const double* other
        cdef Row row
        with nogil:
            self.solve(values, inside, False)
            for n in range(values.shape[0]):
                row = self.matrix.rows[self.kept[n]]
                for k in range(row.start, row.start + row.count):
                    rank = self.rank[self.matrix.columns[k]]
                    if rank >= 0:
                        other = inside + <size_t>rank * width
                    else:
                        other = &values[-1 - rank, 0]
                    for axis in range(width):
                        product[n, axis] += self.matrix.values[k] * (other[axis] - values[n, axis])
        return result

    def extend(self, const double[:, ::1] values):
        """The discrete harmonic map, of shape (n, k), that has `values` at the kept nodes."""
        cdef double[:, ::1] inside = np.zeros((self.inner + 1, values.shape[1]))
        result = np.empty((self.matrix.size, values.shape[1]))
        cdef double[:, ::1] points = result
        cdef int v, axis, rank
        with nogil:
            self.solve(values, &inside[0, 0], True)
            for v in range(self.matrix.size):
                rank = self.rank[v]
                for axis in range(values.shape[1]):
                    points[v, axis] = inside[rank, axis] if rank >= 0 else values[-1 - rank, axis]
        return result

    cdef int find_room(self, int forget) except -1 nogil:
        """Lay out the panels and the updates. Forgotten subtrees share the factor's start."""
        cdef size_t[2] top, peak
        cdef size_t stored = 0, scratch = 0, shared = 0
        cdef int f, k, side
        cdef Front* front
        top[0] = top[1] = peak[0] = peak[1] = 0
        f = self.count - 1
        while f >= 0:
            front = self.fronts + f
            if not front.loaded and front.first + front.pivots - self.fronts[front.oldest].first <= forget:
                scratch = 0
                for k in range(front.oldest, f + 1):
                    self.fronts[k].forgotten, self.fronts[k].panel = True, scratch
                    scratch += panel_size(self.fronts + k)
                shared, f = max(shared, scratch), front.oldest
            f -= 1
        stored = shared
        for f in range(self.count):
            front, side = self.fronts + f, self.fronts[f].depth % 2
            if not front.forgotten:
                front.panel = stored
                stored += panel_size(front)
            front.update = top[side]
            top[side] += <size_t>front.border * front.border
            peak[side] = max(peak[side], top[side])
            for k in range(1, -1, -1):
                if front.children[k] >= 0:
                    top[1 - side] = self.fronts[front.children[k]].update
        with gil:
            self.pool = np.empty(stored + peak[0] + peak[1] + 1)
        self.factor = &self.pool[0]
        self.updates[0], self.updates[1] = self.factor + stored, self.factor + stored + peak[0]
        return 0

    cdef int eliminate(self, Front* front) except -1 nogil:
        """Gather a front's lower triangle by columns, factorise its pivots and leave its update."""
        cdef int p = front.pivots, b = front.border, n = p + b, i, j, k, side, shift
        cdef double* panel = self.factor + front.panel
        cdef double* update = self.updates[front.depth % 2] + front.update
        cdef double* column
        cdef const double* source
        cdef const int* border
        cdef int* where = &self.where[0]
        cdef Front* child
        cdef Row row
        memset(panel, 0, panel_size(front) * sizeof(double))
        for j in range(b):
            memset(update + <size_t>j * b + j, 0, (b - j) * sizeof(double))
        for i in range(p):
            where[front.first + i] = i
        for i in range(b):
            where[self.borders[front.listed + i]] = p + i
        for j in range(p):
            row, column = self.matrix.rows[self.order[front.first + j]], panel + <size_t>j * n
            column[j] = row.diagonal
            for k in range(row.start, row.start + row.count):
                i = self.rank[self.matrix.columns[k]]
                if i > front.first + j:
                    column[where[i]] = self.matrix.values[k]
        for side in range(2):
            if front.children[side] >= 0:
                child = self.fronts + front.children[side]
                border = self.borders + child.listed
                for j in range(child.border):
                    source = self.updates[child.depth % 2] + child.update + <size_t>j * child.border
                    k = where[border[j]]
                    column = panel + <size_t>k * n if k < p else update + <size_t>(k - p) * b
                    shift = 0 if k < p else p
                    for i in range(j, child.border):
                        column[where[border[i]] - shift] += source[i]
        if self.sector_size and front.copies == 1:
            self.add_sectors(front - 1, panel, n)
        return self.factorise(panel, update, p, b)

    cdef int factorise(self, double* panel, double* update, int p, int b) except -1 nogil:
        cdef int n = p + b, done = 0, count, left, below, info
        cdef double one = 1, minus = -1
        cdef double* block
        cdef double* rest
        while done < p:
            count = min(<int>BLOCK, p - done)
            left, below, block = p - done - count, n - done - count, panel + <size_t>done * (n + 1)
            dpotrf(b"L", &count, block, &n, &info)
            if info:
                with gil:
                    raise FloatingPointError("the stiffness matrix is not positive definite")
            dtrsm(b"R", b"L", b"T", b"N", &below, &count, &one, block, &n, block + count, &n)
            if left:
                block, rest = block + count, block + <size_t>count * (n + 1)
                dsyrk(b"L", b"N", &left, &count, &minus, block, &n, &one, rest, &n)
                dgemm(
                    b"N", b"T", &b, &left, &count, &minus, block + left, &n, block, &n, &one, rest + left, &n
                )
            if b:
                dsyrk(b"L", b"N", &b, &count, &minus, panel + <size_t>done * n + p, &n, &one, update, &b)
            done += count
            self.spend(<size_t>n * n)
        return 0

    cdef void add_sectors(self, Front* sector, double* panel, size_t n) noexcept nogil:
        """Add the first sector's update to the seams' panel, once for each turn."""
        cdef const int* border = self.borders + sector.listed
        cdef const double* update = self.updates[0] + sector.update
        cdef int turns, i, j, row, column, first = SECTORS * self.sector_size
        for turns in range(SECTORS):
            for j in range(sector.border):
                column = turned(self, border[j], turns) - first
                for i in range(j, sector.border):
                    row = turned(self, border[i], turns) - first
                    panel[min(row, column) * n + max(row, column)] += update[<size_t>j * sector.border + i]

    cdef int solve(self, const double[:, ::1] values, double* inside, bint everywhere) except -1 nogil:
        """Harmonic values by rank, in the loaded fronts. `everywhere` needs `inside` to be zero."""
        cdef int width = values.shape[1], f, n, k, axis, rank, ready = self.count
        cdef double* work = <double*>checked(malloc(sizeof(double) * width * (self.widest + 1)))
        cdef Front* front
        cdef Row row
        for f in range(self.count):
            front = self.fronts + f
            for k in range(front.copies if front.loaded else 0):
                rank = front.first + k * self.sector_size
                memset(inside + <size_t>rank * width, 0, sizeof(double) * front.pivots * width)
        for n in range(values.shape[0]):
            row = self.matrix.rows[self.kept[n]]
            for k in range(row.start, row.start + row.count):
                rank = self.rank[self.matrix.columns[k]]
                if rank >= 0:
                    for axis in range(width):
                        inside[<size_t>rank * width + axis] -= self.matrix.values[k] * values[n, axis]
        try:
            for f in range(self.count):
                if self.fronts[f].loaded:
                    self.substitute(self.fronts + f, inside, work, width, True)
            for f in range(self.count - 1, -1, -1):
                front = self.fronts + f
                if everywhere and front.forgotten and f < ready:
                    ready = front.oldest
                    for k in range(ready, f + 1):
                        self.eliminate(self.fronts + k)
                if everywhere or front.loaded:
                    self.substitute(front, inside, work, width, False)
        finally:
            free(work)
        return 0

    cdef void substitute(
        self, Front* front, double* inside, double* work, int width, bint forward
    ) noexcept nogil:
        """One front's share of a triangular solve, on a copy of its rows that is laid out by columns."""
        cdef int p = front.pivots, n = p + front.border, columns = width * front.copies, turns, i, axis
        cdef const int* border = self.borders + front.listed - p
        cdef double* row
        if p == 0:
            return
        for turns in range(front.copies):
            for i in range(n):
                row = inside + <size_t>width * turned(self, front.first + i if i < p else border[i], turns)
                for axis in range(width):
                    work[(turns * width + axis) * n + i] = 0 if forward and i >= p else row[axis]
        if columns <= NARROW:
            by_vectors(self.factor + front.panel, n, p, work, columns, forward)
        else:
            by_blocks(self.factor + front.panel, n, p, work, columns, forward)
        for turns in range(front.copies):
            for i in range(n if forward else p):
                row = inside + <size_t>width * turned(self, front.first + i if i < p else border[i], turns)
                for axis in range(width):
                    row[axis] = work[(turns * width + axis) * n + i] + (0 if i < p else row[axis])


cdef void by_blocks(double* panel, int n, int p, double* x, int width, bint forward) noexcept nogil:
    cdef int b = n - p
    cdef double one = 1, minus = -1
    if forward:
        dtrsm(b"L", b"L", b"N", b"N", &p, &width, &one, panel, &n, x, &n)
        dgemm(b"N", b"N", &b, &width, &p, &minus, panel + p, &n, x, &n, &one, x + p, &n)
    else:
        dgemm(b"T", b"N", &p, &width, &b, &minus, panel + p, &n, x + p, &n, &one, x, &n)
        dtrsm(b"L", b"L", b"T", b"N", &p, &width, &one, panel, &n, x, &n)


cdef void by_vectors(double* panel, int n, int p, double* x, int width, bint forward) noexcept nogil:
    cdef int strips = (p + STRIP - 1) // STRIP, unit = 1, k, first, count, below, axis
    cdef double one = 1, minus = -1
    cdef double* strip
    cdef double* own
    for k in range(strips):
        first = STRIP * (k if forward else strips - 1 - k)
        count = min(<int>STRIP, p - first)
        strip, below = panel + <size_t>first * n + first, n - first - count
        for axis in range(width):
            own = x + axis * n + first
            if forward:
                dtrsv(b"L", b"N", b"N", &count, strip, &n, own, &unit)
                dgemv(b"N", &below, &count, &minus, strip + count, &n, own, &unit, &one, own + count, &unit)
            else:
                dgemv(b"T", &below, &count, &minus, strip + count, &n, own + count, &unit, &one, own, &unit)
                dtrsv(b"L", b"T", b"N", &count, strip, &n, own, &unit)


cdef inline size_t panel_size(Front* front) noexcept nogil:
    return <size_t>front.pivots * (front.pivots + front.border)
