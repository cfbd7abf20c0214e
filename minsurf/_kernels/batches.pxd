# Elements are worked on in batches of LANES, one in each lane, so that all their arithmetic is on vectors.

from minsurf._kernels.dense cimport LANES, lane, lanes, unrolled


cdef struct Batch:
    # A slot is a row and a column of the elements' matrices. In each lane it is one unknown, or none.
    const int* elements  # (LANES,); a short batch repeats its last one
    int slots
    int inner  # the first slots, whose nodes are inside their elements
    const int* local  # (slots,) the place of each one's node in the element
    const int* number  # (slots, LANES) of its unknown in the whole system, or -1


cdef inline int matrix_side(int slots) noexcept nogil:
    """Of a batch's matrix: a multiple of 3, as `add_gram` needs."""
    return (slots + 2) // 3 * 3


cdef inline int batch_count(int elements) noexcept nogil:
    return (elements + LANES - 1) // LANES


cdef inline int consecutive(int first, int total, int* elements) noexcept nogil:
    """`elements` (out) is the batch from `first` on, of `total` in all. Returns how many differ."""
    cdef int which
    for which in range(LANES):
        elements[which] = min(first + which, total - 1)
    return min(<int>LANES, total - first)


cdef inline unrolled gather_nodes(
    const double* nodes, int d, const int* cells, int k, const int* elements, lanes* out
) noexcept nogil:
    """`out` (k, d) gets the `nodes` (n, d) of the `elements`, each relative to its first."""
    cdef const int* cell
    cdef const double* origin
    cdef const double* x
    cdef int which, i, c
    for which in range(LANES):
        cell = cells + <Py_ssize_t>elements[which] * k
        origin = nodes + <Py_ssize_t>cell[0] * d
        for i in range(k):
            x = nodes + <Py_ssize_t>cell[i] * d
            for c in range(d):
                lane(out + i * d + c)[which] = x[c] - origin[c]


cdef inline unrolled scatter_loads(
    const lanes* loads, int d, const int* cells, int k, int count, double* out
) noexcept nogil:
    """Add the `loads` (k, d) to `out` (n, d), for the `count` elements that begin at `cells`."""
    cdef double* x
    cdef int which, i, c
    for which in range(count):
        for i in range(k):
            x = out + <Py_ssize_t>cells[which * k + i] * d
            for c in range(d):
                x[c] += lane(loads + i * d + c)[which]


cdef inline unrolled gather_directions(
    const double* directions, int d, const Batch* batch, lanes* out
) noexcept nogil:
    """`out` (slots, d) gets the `directions` (unknowns, d) of a batch, and zero where there is no unknown."""
    cdef Py_ssize_t u
    cdef int which, i, c
    for i in range(batch.slots):
        for which in range(LANES):
            u = batch.number[i * LANES + which]
            for c in range(d):
                lane(out + i * d + c)[which] = directions[u * d + c] if u >= 0 else 0
