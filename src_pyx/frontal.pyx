"""Multifrontal LDL^T factorisation of a sum of symmetric element matrices, with its inertia.

The global matrix is never formed: elements are made as the fronts of a `Pattern` need them.

There is no pivoting. A leading block of a second variation is that of a part of the film, which is
singular only if that part is at the very limit of stability. By Sylvester's law, the negative pivots are
as many as the negative eigenvalues.
"""

from libc.string cimport memcpy, memset

from minsurf._kernels.batches cimport matrix_side
from minsurf._kernels.dense cimport LANES, lane, padded
from minsurf._kernels.elimination cimport (
    Work, add_band, add_child, add_element, add_inner_band, clear_matrix, condense, factor_front, store_front
)
from minsurf._kernels.memory cimport Pool, release, take, take_lanes, take_zeros
from minsurf._kernels.mesh cimport Links
from minsurf._kernels.pattern cimport Front, trapezoid
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.substitution cimport backward, backward_inner, forward, forward_inner

import numpy as np

cdef enum:
    MAX_TERMS = 8  # of an energy; there is room for twice as many as any has


cdef class ElementMatrices:
    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        pass


cdef class StoredMatrices(ElementMatrices):
    """Element matrices `values` (m, k, k), for nodes that have at most one unknown.

    With `rows` (m,), element e has the matrix `values[rows[e]]`, or none if that is negative.
    """

    def __init__(self, const double[:, :, ::1] values, const int[::1] rows=None):
        self.values = values
        self.rows = rows
        self.has_rows = rows is not None

    cdef void add(self, const Batch* batch, lanes* out) noexcept nogil:
        cdef int side = matrix_side(batch.slots), row, which, i, j
        for which in range(LANES):
            row = self.rows[batch.elements[which]] if self.has_rows else batch.elements[which]
            if row < 0:
                continue
            for i in range(batch.slots):
                if batch.number[i * LANES + which] < 0:
                    continue
                for j in range(i, batch.slots):
                    if batch.number[j * LANES + which] >= 0:
                        lane(out + i * side + j)[which] += self.values[row, batch.local[i], batch.local[j]]


cdef void make_batch(Work* w, const Batch* batch) noexcept nogil:
    cdef int i
    clear_matrix(w.matrix, matrix_side(batch.slots))
    for i in range(w.term_count):
        (<ElementMatrices>w.terms[i]).add(batch, w.matrix)
    if w.band_width:
        add_inner_band(w, batch)
    condense(w, batch)


cdef int eliminate(LDL self, Work* w) except -1 nogil:
    """Assemble and factorise each front in turn."""
    cdef const Front* front
    cdef const int* members
    cdef Py_ssize_t ld, effort = 0
    cdef int queued = 0, f, i, _
    for f in range(self.front_count):
        front = self.fronts + f
        members = self.members + front.first
        ld = padded(front.size)
        for i in range(front.size):
            w.position[members[i]] = i
        for _ in range(front.elements):
            if queued % LANES == 0:
                make_batch(w, self.batches + queued // LANES)
                if w.failed:
                    return 0
            add_element(w, self.batches + queued // LANES, queued % LANES, ld)
            queued += 1
        for _ in range(front.children):
            w.pending -= 1
            add_child(w, self.fronts + w.pending[0], self.members, ld)
        if w.band_width:
            add_band(w, members, front.pivots, ld)
        factor_front(w, front.size, front.pivots)
        if w.failed:
            return 0
        store_front(w, front.size, front.pivots)
        w.pending[0] = f
        w.pending += 1
        count_work(&effort, ld * ld + 256)
    return 0


cdef class LDL(Pattern):
    """Solves with a matrix of this pattern, which `factorise` may set often. It serves one thread."""

    cdef int set_up(
        self, Links links, const int[:, ::1] cells, const unsigned char[::1] counts
    ) except -1 nogil:
        cdef Pool* pool = &self.room.pool
        Pattern.set_up(self, links, cells, counts)
        self.inner_rows = take_lanes(pool, self.inner_entries + self.entries // LANES + 3)
        self.rows = <double*>(self.inner_rows + self.inner_entries)
        self.vector = take_zeros(pool, self.unknowns + 1) + 1
        self.local = take_zeros(pool, max(self.widest_front + LANES, self.widest_element * LANES))
        return 0

    def factorise(self, list terms not None, const double[:, ::1] band=None, bint definite=True):
        """Factorise the sum of the ElementMatrices `terms`. Returns whether `solve` may be called.

        `band` (unknowns, b) is added: entry i, j couples unknowns i and i + j, and is zero unless they
        belong to one node. With `definite`, the first negative pivot ends the work, and the result is False.
        """
        cdef int count = len(terms), width = 0 if band is None or self.unknowns == 0 else band.shape[1], i
        cdef (void*)[MAX_TERMS] pointers
        cdef bint is_regular
        if count > MAX_TERMS:
            raise ValueError("too many terms")
        for i in range(count):
            pointers[i] = <void*><ElementMatrices?>terms[i]
        with nogil:
            is_regular = self.decompose(pointers, count, &band[0, 0] if width else NULL, width, definite)
        return is_regular

    cdef int decompose(
        self, void** terms, int count, const double* band, int width, bint definite
    ) except -1 nogil:
        """As `factorise`, for `count` terms and a band of this `width`."""
        cdef size_t wide = padded(self.widest_front), side = matrix_side(self.widest_element)
        cdef Pool scratch = Pool(NULL)
        cdef Work w
        w.terms = terms
        w.term_count = count
        w.band = band
        w.band_width = width
        w.definite = definite
        w.failed = False
        w.negatives = 0
        w.inner_rows = self.inner_rows
        w.rows = self.rows
        try:
            w.matrix = take_lanes(&scratch, side * side)
            w.front = take_zeros(&scratch, wide * wide + LANES)
            w.stack = <double*>take(&scratch, (self.stack_size + LANES) * sizeof(double))
            w.position = <int*>take(&scratch, (self.unknowns + self.front_count + 2 * wide) * sizeof(int))
            w.pending = w.position + self.unknowns
            w.target = w.pending + self.front_count
            w.source = w.target + wide
            eliminate(self, &w)
        finally:
            release(&scratch)
        memset(self.rows + self.entries, 0, LANES * sizeof(double))
        self.negatives = w.negatives
        return not w.failed

    cdef void solve_into(self, const double* loads, double* out) noexcept nogil:
        memcpy(self.vector, loads, self.unknowns * sizeof(double))
        self.substitute()
        memcpy(out, self.vector, self.unknowns * sizeof(double))

    def solve(self, loads):
        """The solution for `loads` of shape (unknowns,), or for each column of (unknowns, k)."""
        result = np.empty(loads.shape)
        if self.unknowns == 0:
            return result
        cdef const double[:, ::1] given = loads.reshape(self.unknowns, -1)
        cdef double[:, ::1] solution = result.reshape(self.unknowns, -1)
        cdef int u, column
        with nogil:
            for column in range(given.shape[1]):
                for u in range(self.unknowns):
                    self.vector[u] = given[u, column]
                self.substitute()
                for u in range(self.unknowns):
                    solution[u, column] = self.vector[u]
        return result

    cdef void correct(self, double[:, ::1] values, const double[:, ::1] loads, double factor) noexcept nogil:
        """Add to `values` (nodes, k) `factor` times the solution for each column of `loads` (nodes, k).

        No node may have more than one unknown.
        """
        cdef int v, column
        for column in range(values.shape[1]):
            for v in range(values.shape[0]):
                if self.start[v + 1] > self.start[v]:
                    self.vector[self.start[v]] = loads[v, column]
            self.substitute()
            for v in range(values.shape[0]):
                if self.start[v + 1] > self.start[v]:
                    values[v, column] += factor * self.vector[self.start[v]]

    cdef void substitute(self) noexcept nogil:
        """Turn the loads in `vector` into the solution."""
        cdef const lanes* inner = self.inner_rows
        cdef const double* rows = self.rows
        cdef const Front* front
        cdef int i
        (self.vector - 1)[0] = 0
        for i in range(self.batch_count):
            if self.batches[i].inner:
                forward_inner(inner, self.batches + i, self.vector, <lanes*>self.local)
                inner += trapezoid(self.batches[i].slots, self.batches[i].inner)
        for i in range(self.front_count):
            front = self.fronts + i
            forward(rows, front, self.members + front.first, self.vector, self.local)
            rows += trapezoid(front.size, front.pivots)
        for i in range(self.front_count - 1, -1, -1):
            front = self.fronts + i
            rows -= trapezoid(front.size, front.pivots)
            backward(rows, front, self.members + front.first, self.vector, self.local)
        for i in range(self.batch_count - 1, -1, -1):
            if self.batches[i].inner:
                inner -= trapezoid(self.batches[i].slots, self.batches[i].inner)
                backward_inner(inner, self.batches + i, self.vector, <lanes*>self.local)
