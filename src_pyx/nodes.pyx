"""The nodes of curved triangles: their numbers, and moving them.

An element of order p lists its 3 vertices, then the p - 1 nodes on each side i from vertex i + 1 to
vertex i + 2, then its inner nodes.
"""

from minsurf._kernels.batches cimport batch_count, consecutive, gather_nodes
from minsurf._kernels.dense cimport (
    LANES, MAX_DIM, apply_table, complete_basis, dot, lane, lanes, orthonormalise, vectorised
)
from minsurf._kernels.memory cimport Pool, release, take_lanes
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np


cdef int number_cells(
    const int[:, ::1] elements, const int[:, ::1] mates, int n, int order, int[:, ::1] cells
) noexcept nogil:
    """Set the `cells` of `number_nodes`, and return the total."""
    cdef int per_side = order - 1, per_element = cells.shape[1], t, i, j, u, far
    cdef bint aligned
    for t in range(elements.shape[0]):
        for i in range(3):
            cells[t, i] = elements[t, i]
            u = mates[t, i]
            if 0 <= u < t:  # it has numbered this side
                far = other_slot(&elements[u, 0], elements[t, after(i)], elements[t, before(i)])
                aligned = elements[u, after(far)] == elements[t, after(i)]
                for j in range(per_side):
                    cells[t, 3 + i * per_side + j] = cells[
                        u, 3 + far * per_side + (j if aligned else per_side - 1 - j)
                    ]
            else:
                for j in range(per_side):
                    cells[t, 3 + i * per_side + j] = n + j
                n += per_side
        for j in range(3 * order, per_element):
            cells[t, j] = n
            n += 1
    return n


def number_nodes(const int[:, ::1] elements, const int[:, ::1] mates, int n, int order):
    """Each element's nodes (m, k), and their total. The n vertices keep their numbers.

    `mates` (m, 3) has for each side an earlier element on that edge, if there is one, as neighbours do.
    """
    result = np.empty((elements.shape[0], (order + 1) * (order + 2) // 2), np.int32)
    return result, number_cells(elements, mates, n, order, result)


cdef vectorised transfer_batch(
    const double* nodes, int d, const int[:, ::1] cells, const double[:, ::1] matrix,
    const int[:, ::1] new_cells, const int* elements, int count, lanes* local, double* out
) noexcept nogil:
    """`out` gets the new nodes of `count` of the `elements`. `local` is scratch."""
    cdef lanes* values = local + cells.shape[1] * d
    cdef const double* origin
    cdef double* x
    cdef int which, e, i, k
    gather_nodes(nodes, d, &cells[0, 0], cells.shape[1], elements, local)
    apply_table(values, &matrix[0, 0], matrix.shape[1], local, d, cells.shape[1])
    for which in range(count):
        e = elements[which]
        for i in range(3):  # the vertices stay exactly where they are
            for k in range(d):
                out[<Py_ssize_t>new_cells[e, i] * d + k] = nodes[<Py_ssize_t>cells[e, i] * d + k]
        origin = nodes + <Py_ssize_t>cells[e, 0] * d
        for i in range(3, new_cells.shape[1]):
            x = out + <Py_ssize_t>new_cells[e, i] * d
            for k in range(d):
                x[k] = origin[k] + lane(values + i * d + k)[which]


cdef int transfer_into(
    const double* nodes, int d, const int[:, ::1] cells, const double[:, ::1] matrix,
    const int[:, ::1] new_cells, double* out
) except -1 nogil:
    cdef Pool pool = Pool(NULL)
    cdef lanes* local = take_lanes(&pool, (cells.shape[1] + matrix.shape[1]) * d)
    cdef int[LANES] elements
    cdef int b, size
    for b in range(batch_count(cells.shape[0])):
        size = consecutive(b * LANES, cells.shape[0], elements)
        transfer_batch(nodes, d, cells, matrix, new_cells, elements, size, local, out)
    release(&pool)
    return 0


def transfer(
    const double[:, ::1] nodes, const int[:, ::1] cells, const double[:, ::1] matrix,
    const int[:, ::1] new_cells, int count
):
    """The `count` nodes of `new_cells` on the same surface. `matrix` (k, padded new k) interpolates."""
    result = np.empty((count, nodes.shape[1]))
    cdef double[:, ::1] out = result
    transfer_into(&nodes[0, 0], nodes.shape[1], cells, matrix, new_cells, &out[0, 0])
    return result


def resolve(const double[:, ::1] vectors, const int[::1] starts, const double[:, ::1] directions):
    """Each node's vector (n, d) along its `directions` (unknowns, d), which begin at row `starts[v]`."""
    result = np.empty(directions.shape[0])
    cdef double[::1] parts = result
    cdef int v, u
    with nogil:
        for v in range(vectors.shape[0]):
            for u in range(starts[v], starts[v + 1]):
                parts[u] = dot(&directions[u, 0], &vectors[v, 0], vectors.shape[1])
    return result


def advance(
    const double[:, ::1] nodes, const int[::1] starts, const double[:, ::1] directions,
    const double[::1] amounts, double step
):
    """New nodes (n, d), moved by `step` times `amounts` (unknowns,) along the `directions` of `resolve`."""
    result = np.array(nodes)
    cdef double[:, ::1] moved = result
    cdef int v, u, k
    with nogil:
        for v in range(nodes.shape[0]):
            for u in range(starts[v], starts[v + 1]):
                for k in range(nodes.shape[1]):
                    moved[v, k] += step * amounts[u] * directions[u, k]
    return result


def complement(const double[:, ::1] first, const double[:, ::1] second):
    """For each pair of vectors, an orthonormal basis of what is normal to both: shape (n, d - 2, d)."""
    cdef int d = first.shape[1], v, k
    result = np.empty((first.shape[0], d - 2, d))
    cdef double[:, :, ::1] out = result
    cdef double[MAX_DIM] a, b
    with nogil:
        for v in range(first.shape[0]):
            for k in range(d):
                a[k] = first[v, k]
                b[k] = second[v, k]
            orthonormalise(a, b, d)
            complete_basis(a, b, d, &out[v, 0, 0])
    return result
