# The dense steps of an `LDL`: on one batch of elements, and on one front.

from libc.math cimport copysign, fabs, sqrt
from libc.string cimport memset

from minsurf._kernels.batches cimport Batch, matrix_side
from minsurf._kernels.dense cimport LANES, ZERO, lane, lanes, padded, subtract_product, unrolled, vectorised
from minsurf._kernels.pattern cimport Front, complement_size

cdef enum:
    BLOCK = 64  # pivots a pass, so that their rows stay in cache


cdef struct Work:
    # The state of one factorisation.
    void** terms
    int term_count
    const double* band
    int band_width  # 0 if there is none
    bint definite
    bint failed  # at a pivot that is zero, or is negative though the matrix was to be `definite`
    int negatives
    lanes* matrix  # of the present batch
    double* front
    int* position  # of each unknown in the present front
    int* target  # of each row of an element or a complement in that
    int* source  # and the slots of an element's rows
    int* pending  # the fronts whose complements are on the stack, up to here
    double* stack  # its top
    lanes* inner_rows  # where the next ones go
    double* rows


cdef inline void judge_pivot(Work* w, double pivot) noexcept nogil:
    if not pivot > 0:
        w.negatives += 1
        w.failed = w.failed or w.definite or not pivot < 0


cdef inline vectorised clear_matrix(lanes* matrix, int side) noexcept nogil:
    cdef int i, j
    for i in range(side):
        for j in range(i - i % 3, side):
            matrix[i * side + j] = ZERO


cdef inline void add_inner_band(Work* w, const Batch* batch) noexcept nogil:
    """A node's unknowns are in neighbouring slots."""
    cdef Py_ssize_t side = matrix_side(batch.slots), u
    cdef int s, which, j
    for s in range(batch.inner):
        for which in range(LANES):
            u = batch.number[s * LANES + which]
            if u >= 0:
                for j in range(min(w.band_width, batch.inner - s)):
                    if batch.number[(s + j) * LANES + which] == u + j:
                        lane(w.matrix + s * side + s + j)[which] += w.band[u * w.band_width + j]


cdef inline vectorised condense(Work* w, const Batch* batch) noexcept nogil:
    """Eliminate the inner slots of a batch's matrices. Their rows are stored with the diagonal inverted."""
    cdef Py_ssize_t side = matrix_side(batch.slots)
    cdef int n = batch.slots, s, r, j, which
    cdef lanes inverse, factor
    cdef lanes* row
    for s in range(batch.inner):
        row = w.matrix + s * side
        for which in range(LANES):
            if batch.number[s * LANES + which] < 0:
                lane(row + s)[which] = 1
            judge_pivot(w, lane(row + s)[which])
        if w.failed:
            return
        inverse = 1 / row[s]
        w.inner_rows[0] = inverse
        for r in range(s + 1, n):
            w.inner_rows[r - s] = factor = inverse * row[r]
            for j in range(r, n):
                w.matrix[r * side + j] = w.matrix[r * side + j] - factor * row[j]
        w.inner_rows += n - s


cdef inline void add_element(Work* w, const Batch* batch, int which, Py_ssize_t ld) noexcept nogil:
    """Add what is left of the matrix in lane which to the front."""
    cdef Py_ssize_t side = matrix_side(batch.slots)
    cdef const double* row
    cdef int n = 0, i, j, a, b
    for i in range(batch.inner, batch.slots):
        if batch.number[i * LANES + which] >= 0:
            w.source[n] = i
            w.target[n] = w.position[batch.number[i * LANES + which]]
            n += 1
    for i in range(n):
        row = lane(w.matrix + w.source[i] * side) + which
        a = w.target[i]
        for j in range(i, n):
            b = w.target[j]
            w.front[min(a, b) * ld + max(a, b)] += row[w.source[j] * LANES]


cdef inline void add_child(Work* w, const Front* child, const int* members, Py_ssize_t ld) noexcept nogil:
    """Pop a child's complement off the stack into the front."""
    cdef int n = child.size - child.pivots, i, j
    cdef const int* target = w.target
    cdef double* row
    for i in range(n):
        w.target[i] = w.position[members[child.first + child.pivots + i]]
    w.stack -= complement_size(child)
    cdef const double* source = w.stack
    for i in range(n):
        row = w.front + target[i] * ld
        for j in range(i, n):
            row[target[j]] += source[j - i]
        source += n - i


cdef inline void add_band(Work* w, const int* members, int pivots, Py_ssize_t ld) noexcept nogil:
    """A node's unknowns are eliminated together and in order, so they are neighbours in the front."""
    cdef int r, j
    for r in range(pivots):
        for j in range(min(w.band_width, pivots - r)):
            w.front[r * ld + r + j] += w.band[<Py_ssize_t>members[r] * w.band_width + j]


cdef inline void undo_negative_rows(double* f, int size, int low, int high, int panel) noexcept nogil:
    """The product subtracts each factored row's outer product, but that of a negative pivot must be added."""
    cdef Py_ssize_t ld = padded(size)
    cdef const double* above
    cdef int s, r, j
    for s in range(low, high):
        above = f + s * ld
        if above[s] < 0:
            for r in range(panel, min(panel + 4, size)):
                for j in range(r, size):
                    f[r * ld + j] += 2 * above[r] * above[j]


cdef inline unrolled factor_panel(Work* w, double* f, Py_ssize_t ld, int width, int pivots) noexcept nogil:
    """Factorise the first `pivots` of four rows that begin at their diagonal f, and update the others."""
    cdef double[4][4] factor
    cdef double[4] scale
    cdef lanes[4] u
    cdef double pivot
    cdef int s, r, j
    for s in range(4):
        scale[s] = 1
        for r in range(s + 1, 4):
            factor[r][s] = 0
        if s < pivots:
            pivot = f[s * ld + s]
            judge_pivot(w, pivot)
            scale[s] = 1 / sqrt(fabs(pivot))
            f[s * ld + s] = copysign(scale[s], pivot)
            for j in range(s + 1, 4):
                f[s * ld + j] *= scale[s]
            for r in range(s + 1, 4):
                factor[r][s] = copysign(1, pivot) * f[s * ld + r]
                for j in range(r, 4):
                    f[r * ld + j] -= factor[r][s] * f[s * ld + j]
    for j in range(4 // LANES, width // LANES):
        for r in range(4):
            u[r] = (<lanes*>(f + r * ld))[j]
            for s in range(r):
                u[r] = u[r] - factor[r][s] * u[s]
            u[r] = scale[r] * u[r]
            (<lanes*>(f + r * ld))[j] = u[r]


cdef inline vectorised factor_front(Work* w, int size, int pivots) noexcept nogil:
    """Factorise the first `pivots` rows of the front's upper triangle, and leave their complement below.

    The matrix is the sum of s u u^T over the factored rows u, with s the pivot's sign. A row's diagonal is
    stored inverted, and carries s.
    """
    cdef Py_ssize_t ld = padded(size)
    cdef int before = w.negatives, block, low, high, panel
    cdef double* above
    for block in range((pivots + BLOCK - 1) // BLOCK):
        low = block * BLOCK
        high = min(low + BLOCK, pivots)
        for panel in range(low, size, 4):
            if panel > low:
                above = w.front + low * ld + panel
                subtract_product(
                    w.front + panel * ld + panel, ld, above, ld, above, ld, ld - panel, min(panel, high) - low
                )
                if w.negatives > before:
                    undo_negative_rows(w.front, size, low, min(panel, high), panel)
            if panel < high:
                factor_panel(w, w.front + panel * ld + panel, ld, ld - panel, high - panel)
                if w.failed:
                    return


cdef inline vectorised store_front(Work* w, int size, int pivots) noexcept nogil:
    """Move the pivots' rows to the factor and the rest to the stack, without gaps, and leave zeros.

    Up to LANES numbers are written beyond the end of each.
    """
    cdef Py_ssize_t ld = padded(size)
    cdef double** out
    cdef lanes* row
    cdef int r, j
    for r in range(size):
        out = &w.rows if r < pivots else &w.stack
        row = <lanes*>(w.front + r * ld + r)
        for j in range((size - r + LANES - 1) // LANES):
            (<lanes*>out[0])[j] = row[j]
        out[0] += size - r
    for r in range(0, ld, 4):
        memset(w.front + r * ld + r, 0, (4 * ld - r) * sizeof(double))
