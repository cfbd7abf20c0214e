"""Nested dissection of a disk mesh: the order in which its inner nodes are eliminated, as a tree of fronts.

A mesh with the symmetry of a hexagon has the same factor in each sector. One sector is dissected, its
fronts stand for all six, and a last front holds the seams between them.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memset

from minsurf._kernels.matrix cimport ListMatrix, Row

import numpy as np

cdef enum:
    LEAF = 24  # nodes in a part that is eliminated whole: smaller parts cost more in calls than they save
    UNRANKED = 2147483647
    SIGNAL_WORK = 4000000  # entries of fronts between two looks for Ctrl-C: about 50 ms


cdef class FrontTree:
    """The fronts for `matrix` without the rows `kept`, for nodes that lie at `uv` (n, 2).

    For a symmetric mesh, `sector` lists the nodes strictly inside one sector, and `turn` gives for every
    node the one that it becomes in the next. Otherwise both are None.
    """

    def __init__(
        self, ListMatrix matrix, const double[:, ::1] uv, const int[::1] kept, const int[::1] sector,
        const int[::1] turn,
    ):
        cdef int k
        self.matrix, self.uv, self.kept, self.inner = matrix, uv, kept, matrix.size - kept.shape[0]
        self.rank = np.zeros(matrix.size, np.int32)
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

    def __dealloc__(self):
        free(self.fronts)
        free(self.borders)

    cdef int spend(self, size_t work) except -1 nogil:
        """Count work, and now and then look for Ctrl-C."""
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
                    reach = max(reach, fabs(self.uv[u, 0] - self.uv[v, 0]))
                    reach = max(reach, fabs(self.uv[u, 1] - self.uv[v, 1]))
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
            for axis in range(2):
                low[axis], high[axis], total[axis] = INFINITY, -INFINITY, 0
            for k in range(first, last):
                for axis in range(2):
                    low[axis] = min(low[axis], nodes[k].at[axis])
                    high[axis] = max(high[axis], nodes[k].at[axis])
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
                        list_rank(self, f, self.borders[child.listed + k], last)
            for k in range(front.first, last):
                row = self.matrix.rows[self.order[k]]
                for j in range(row.start, row.start + row.count):
                    rank = self.rank[self.matrix.columns[j]]
                    front.loaded |= rank < 0
                    list_rank(self, f, rank, last)
            used += front.border
            self.widest = max(self.widest, front.copies * (front.pivots + front.border))
            self.spend(front.border * front.border // 8)
        return 0


cdef inline void list_rank(FrontTree tree, int f, int rank, int last) noexcept nogil:
    cdef int* border = tree.borders + tree.fronts[f].listed
    cdef int k = tree.fronts[f].border
    if rank >= last and tree.where[rank] != f:
        tree.where[rank] = f
        tree.fronts[f].border += 1
        while k > 0 and border[k - 1] > rank:
            border[k] = border[k - 1]
            k -= 1
        border[k] = rank
