"""Eliminates a disk mesh's inner nodes: multifrontal Cholesky, ordered by nested dissection.

A load on the boundary reaches only the fronts whose part of the disk touches the boundary. So the
boundary's Schur complement is applied by a solve that skips nearly the whole factor.

A mesh with the symmetry of a hexagon has the same factor in each sector. One sector is dissected, its
fronts solve for all six at once, and a last front holds the seams between them.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dgemm, dgemv, dsyrk, dtrsm, dtrsv
from scipy.linalg.cython_lapack cimport dpotrf

from minsurf._kernels.matrix cimport ListMatrix, Row

import numpy as np

cdef enum:
    LEAF = 24  # nodes in a part that is eliminated whole: smaller parts cost more in calls than they save
    SECTORS = 6
    UNRANKED = 2147483647
    NARROW = 4  # up to this many right-hand sides, BLAS's copying of a panel costs more than the solve
    STRIP = 32  # columns of a panel that stay in cache from one right-hand side to the next
    BLOCK = 192  # pivots at a time, so that Ctrl-C need not wait for a whole front
    SIGNAL_WORK = 4000000  # entries of fronts between two looks for Ctrl-C: about 50 ms


cdef struct Node:
    double[2] at
    float reach  # no neighbour is further along either axis
    int index


cdef struct Front:
    int first, pivots, border  # it eliminates the ranks first to first + pivots, and updates `border` others
    int[2] children  # -1 for none
    int oldest  # its subtree is the fronts from this one to itself
    int depth
    int copies  # how many sectors it stands for
    bint loaded  # whether its subtree touches a kept node
    bint forgotten  # whether its panel is overwritten by later ones
    size_t listed, panel, update  # where its border, its columns of the factor and its update start


cdef void* checked(void* memory) except NULL nogil:
    if memory == NULL:
        with gil:
            raise MemoryError()
    return memory


cdef class Dissection:
    """The factor of `matrix` without the rows `kept`, for nodes that lie at `uv` (n, 2).

    To save memory, parts of at most `forget` nodes away from the boundary are not stored: `extend`
    factorises them again. For a symmetric mesh, `sector` lists the nodes strictly inside one sector, and
    `turn` gives for every node the one that it becomes in the next.
    """

    cdef ListMatrix matrix
    cdef const double[:, ::1] uv
    cdef const int[::1] kept
    cdef int[::1] rank  # a node's place in the elimination, or -1 - its place in `kept`
    cdef int[::1] order, where
    cdef Front* fronts
    cdef int* borders
    cdef double[::1] pool  # NumPy's, which asks for large pages; the next three point into it
    cdef double* factor
    cdef double* updates[2]  # stacks, for the fronts of even and of odd depth
    cdef double[::1] scratch  # for `apply`, which is called many times
    cdef int[:, ::1] seams  # the rank that each rank on a seam has after so many turns
    cdef int sector_size, inner, count, room, widest
    cdef size_t work

    def __init__(
        self, ListMatrix matrix, const double[:, ::1] uv, const int[::1] kept, int forget=0,
        const int[::1] sector=None, const int[::1] turn=None,
    ):
        cdef int k
        self.matrix, self.uv, self.kept, self.inner = matrix, uv, kept, matrix.size - kept.shape[0]
        self.rank, self.scratch = np.zeros(matrix.size, np.int32), np.empty(1)
        self.order, self.where = np.empty((2, self.inner + 1), np.int32)
        if sector is not None:
            self.sector_size = sector.shape[0]
            self.seams = np.empty((SECTORS, self.inner - SECTORS * self.sector_size), np.int32)
            self.rank[:] = UNRANKED
        with nogil:
            for k in range(self.sector_size):
                self.rank[sector[k]] = 0
            for k in range(kept.shape[0]):
                self.rank[kept[k]] = -1 - k
            self.find_order()
            if self.sector_size:
                self.order_other_sectors(turn)
            self.find_borders()
            self.find_room(forget)
            for k in range(self.count):
                self.eliminate(self.fronts + k)

    def __dealloc__(self):
        free(self.fronts)
        free(self.borders)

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

    cdef int spend(self, size_t work) except -1 nogil:
        self.work += work
        if self.work > SIGNAL_WORK:
            self.work = 0
            with gil:
                PyErr_CheckSignals()
        return 0

    cdef int find_order(self) except -1 nogil:
        cdef Node* nodes = <Node*>checked(malloc((self.inner + 1) * sizeof(Node)))
        cdef int v, k, u, n = 0
        cdef double reach
        cdef Row row
        for v in range(self.matrix.size):
            if self.rank[v] == 0:
                row, reach = self.matrix.rows[v], 0
                for k in range(row.start, row.start + row.count):
                    u = self.matrix.columns[k]
                    reach = max(reach, fabs(self.uv[u, 0] - self.uv[v, 0]), fabs(self.uv[u, 1] - self.uv[v, 1]))
                nodes[n].at[0], nodes[n].at[1] = self.uv[v, 0], self.uv[v, 1]
                nodes[n].reach, nodes[n].index = 1.001 * reach, v
                n += 1
        try:
            if n:
                self.dissect(nodes, 0, n, 0)
            for k in range(n):
                self.order[k], self.rank[nodes[k].index] = nodes[k].index, k
        finally:
            free(nodes)
        return 0

    cdef int order_other_sectors(self, const int[::1] turn) except -1 nogil:
        cdef Front last
        cdef int k, v, turns
        memset(&last, 0, sizeof(Front))
        last.first, last.oldest, last.depth, last.copies = SECTORS * self.sector_size, self.count, 1, 1
        last.children[0] = last.children[1] = -1
        for k in range(self.sector_size, last.first):
            self.order[k] = turn[self.order[k - self.sector_size]]
            self.rank[self.order[k]] = k
        for v in range(self.matrix.size):
            if self.rank[v] == UNRANKED:
                self.rank[v], self.order[last.first + last.pivots] = last.first + last.pivots, v
                last.pivots += 1
        for k in range(last.pivots):
            v = self.order[last.first + k]
            for turns in range(SECTORS):
                self.seams[turns, k], v = self.rank[v], turn[v]
        return self.append(&last)

    cdef inline int turned(self, int rank, int turns) noexcept nogil:
        """A rank of the first sector or of a seam, after so many turns."""
        if turns == 0 or rank < self.sector_size:
            return rank + turns * self.sector_size
        return self.seams[turns, rank - SECTORS * self.sector_size]

    cdef bint crosses(self, Node* node, int axis, double cut) noexcept nogil:
        """Whether a node below the cut has a neighbour above it that is in no separator yet."""
        cdef Row row
        cdef int k, u
        if node.at[axis] + node.reach >= cut:
            row = self.matrix.rows[node.index]
            for k in range(row.start, row.start + row.count):
                u = self.matrix.columns[k]
                if self.uv[u, axis] >= cut and self.rank[u] == 0:
                    return True
        return False

    cdef int dissect(self, Node* nodes, int first, int last, int depth) except -1 nogil:
        """Sort nodes[first:last] into two halves and their separator. Returns the separator's front."""
        cdef Front front
        cdef int k, axis, below = first, above = last
        cdef double[2] low, high, total
        cdef double cut
        memset(&front, 0, sizeof(Front))
        front.oldest, front.depth, front.first = self.count, depth, first
        front.copies = SECTORS if self.sector_size else 1
        front.children[0] = front.children[1] = -1
        self.spend(last - first)
        if last - first > LEAF:
            low[0], low[1], high[0], high[1], total[0], total[1] = INFINITY, INFINITY, -INFINITY, -INFINITY, 0, 0
            for k in range(first, last):
                for axis in range(2):
                    low[axis], high[axis] = min(low[axis], nodes[k].at[axis]), max(high[axis], nodes[k].at[axis])
                    total[axis] += nodes[k].at[axis] - nodes[first].at[axis]
            axis = high[1] - low[1] > high[0] - low[0]
            cut = nodes[first].at[axis] + total[axis] / (last - first)
            if low[axis] < cut <= high[axis]:
                k = first
                while k < above:
                    if nodes[k].at[axis] >= cut:
                        k += 1
                    elif self.crosses(nodes + k, axis, cut):
                        self.rank[nodes[k].index] = 1
                        above -= 1
                        nodes[k], nodes[above] = nodes[above], nodes[k]
                    else:
                        nodes[k], nodes[below] = nodes[below], nodes[k]
                        below, k = below + 1, k + 1
                if below > first:
                    front.children[0] = self.dissect(nodes, first, below, depth + 1)
                front.children[1] = self.dissect(nodes, below, above, depth + 1)
                front.first = above
        front.pivots = last - front.first
        return self.append(&front)

    cdef int append(self, Front* front) except -1 nogil:
        if self.count == self.room:
            self.room = 2 * self.room + 64
            self.fronts = <Front*>checked(realloc(self.fronts, self.room * sizeof(Front)))
        self.fronts[self.count] = front[0]
        self.count += 1
        return self.count - 1

    cdef int find_borders(self) except -1 nogil:
        """List, in rising order, the later ranks that each front's subtree touches."""
        cdef size_t used = 0, room = 0, need
        cdef int f, side, k, j, rank, last
        cdef Front* front
        cdef Front* child
        cdef Row row
        for k in range(self.inner):
            self.where[k] = -1  # here, the last front that listed this rank
        for f in range(self.count):
            front = self.fronts + f
            front.listed, last, need = used, front.first + front.pivots, used + self.inner
            if need > room:
                room = 2 * need
                self.borders = <int*>checked(realloc(self.borders, room * sizeof(int)))
            for side in range(2):
                if front.children[side] >= 0:
                    child = self.fronts + front.children[side]
                    front.loaded |= child.loaded
                    for k in range(child.border):
                        self.list_rank(f, self.borders[child.listed + k], last)
            for k in range(front.first, last):
                row = self.matrix.rows[self.order[k]]
                for j in range(row.start, row.start + row.count):
                    rank = self.rank[self.matrix.columns[j]]
                    front.loaded |= rank < 0
                    self.list_rank(f, rank, last)
            used += front.border
            self.widest = max(self.widest, front.copies * (front.pivots + front.border))
            self.spend(front.border * front.border // 8)
        return 0

    cdef inline void list_rank(self, int f, int rank, int last) noexcept nogil:
        cdef int* border = self.borders + self.fronts[f].listed
        cdef int k = self.fronts[f].border
        if rank >= last and self.where[rank] != f:
            self.where[rank] = f
            self.fronts[f].border += 1
            while k > 0 and border[k - 1] > rank:
                border[k] = border[k - 1]
                k -= 1
            border[k] = rank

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
                dgemm(b"N", b"T", &b, &left, &count, &minus, block + left, &n, block, &n, &one, rest + left, &n)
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
                column = self.turned(border[j], turns) - first
                for i in range(j, sector.border):
                    row = self.turned(border[i], turns) - first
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
                row = inside + <size_t>width * self.turned(front.first + i if i < p else border[i], turns)
                for axis in range(width):
                    work[(turns * width + axis) * n + i] = 0 if forward and i >= p else row[axis]
        if columns <= NARROW:
            substitute_by_vectors(self.factor + front.panel, n, p, work, columns, forward)
        else:
            substitute_by_blocks(self.factor + front.panel, n, p, work, columns, forward)
        for turns in range(front.copies):
            for i in range(n if forward else p):
                row = inside + <size_t>width * self.turned(front.first + i if i < p else border[i], turns)
                for axis in range(width):
                    row[axis] = work[(turns * width + axis) * n + i] + (0 if i < p else row[axis])


cdef void substitute_by_blocks(double* panel, int n, int p, double* x, int width, bint forward) noexcept nogil:
    cdef int b = n - p
    cdef double one = 1, minus = -1
    if forward:
        dtrsm(b"L", b"L", b"N", b"N", &p, &width, &one, panel, &n, x, &n)
        dgemm(b"N", b"N", &b, &width, &p, &minus, panel + p, &n, x, &n, &one, x + p, &n)
    else:
        dgemm(b"T", b"N", &p, &width, &b, &minus, panel + p, &n, x + p, &n, &one, x, &n)
        dtrsm(b"L", b"L", b"T", b"N", &p, &width, &one, panel, &n, x, &n)


cdef void substitute_by_vectors(double* panel, int n, int p, double* x, int width, bint forward) noexcept nogil:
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
