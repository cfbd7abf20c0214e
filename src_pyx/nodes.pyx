"""The nodes of curved triangles: their numbers, and moving them.

An element of order p lists its 3 vertices, then the p - 1 nodes on each side i from vertex i + 1 to
vertex i + 2, then its inner nodes.
"""

from libc.string cimport memset

from minsurf._kernels.dense cimport MAX_DIM, complete_basis, dot, orthonormalise, padded, subtract_product
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np


def number_nodes(const int[:, ::1] elements, const int[:, ::1] mates, int n, int order):
    """Each element's nodes (m, k), and their total. The n vertices keep their numbers.

    `mates` (m, 3) has for each side an earlier element on that edge, if there is one, as neighbours do.
    """
    cdef int per_side = order - 1, per_element = (order + 1) * (order + 2) // 2, t, i, j, u, far
    result = np.empty((elements.shape[0], per_element), np.int32)
    cdef int[:, ::1] cells = result
    cdef bint aligned
    with nogil:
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
    return result, n


def rim_nodes(
    const int[:, ::1] cells, int count, int d, const int[:, :, ::1] along, const int[::1] sides,
    const int[::1] against, const int[::1] label
):
    """For the k edges of a `Rim`: their nodes' places in the elements, and their numbers, (k, p + 1).

    `along[against, i]` lists the places along side i. The third result is the number of unknowns at each of
    the `count` nodes: none on a wire, and else d - 2, since a move along the film changes nothing.
    """
    table = np.empty((2, sides.shape[0], along.shape[2]), np.int32)
    counts = np.empty(count, np.uint8)
    cdef int[:, :, ::1] out = table
    cdef unsigned char[::1] unknowns = counts
    cdef int e, j
    with nogil:
        memset(&unknowns[0], d - 2, count)
        for e in range(sides.shape[0]):
            for j in range(along.shape[2]):
                out[0, e, j] = along[against[e], sides[e] % 3, j]
                out[1, e, j] = cells[sides[e] // 3, out[0, e, j]]
                if label[e] >= 0:
                    unknowns[out[1, e, j]] = 0
    return table[0], table[1], counts


def transfer(
    const double[:, ::1] nodes, const int[:, ::1] cells, const double[:, ::1] matrix,
    const int[:, ::1] new_cells, int count
):
    """The `count` nodes of `new_cells` on the same surface. `matrix` (k, padded new k) interpolates."""
    cdef int d = nodes.shape[1], rows = padded(d), wide = matrix.shape[1], e, i, k
    result = np.empty((count, d))
    cdef double[:, ::1] out = result
    cdef double[::1] space = np.zeros(rows * (wide + cells.shape[1]))
    cdef double* values = &space[0]
    cdef double* local = values + rows * wide
    with nogil:
        for e in range(cells.shape[0]):
            for i in range(cells.shape[1]):
                for k in range(d):
                    local[i * rows + k] = nodes[cells[e, 0], k] - nodes[cells[e, i], k]
            memset(values, 0, rows * wide * sizeof(double))
            for k in range(0, rows, 4):
                subtract_product(
                    values + k * wide, wide, local + k, rows, &matrix[0, 0], wide, wide, cells.shape[1]
                )
            for i in range(new_cells.shape[1]):
                for k in range(d):
                    out[new_cells[e, i], k] = (
                        nodes[cells[e, i], k] if i < 3 else nodes[cells[e, 0], k] + values[k * wide + i]
                    )
    return result


def bend(
    double[:, ::1] nodes, const int[:, ::1] cells, const int[::1] sides, const int[:, ::1] local,
    const double[:, :, ::1] targets, const double[:, :, ::1] blend
):
    """Move the nodes `local[j]` of side `sides[j]` to `targets[j]`, and the inner nodes with them.

    `blend[i]` (inner nodes, p - 1) extends a move of side i smoothly, which keeps the order of accuracy.
    """
    cdef int inner = local.shape[1] - 2, d = nodes.shape[1], j, i, k, r, e, side, v, place
    cdef double move
    with nogil:
        for j in range(sides.shape[0]):
            e = sides[j] // 3
            side = sides[j] % 3
            for i in range(1, inner + 1):
                v = cells[e, local[j, i]]
                place = local[j, i] - 3 - side * inner
                for k in range(d):
                    move = targets[j, i, k] - nodes[v, k]
                    for r in range(blend.shape[1]):
                        nodes[cells[e, 3 * inner + 3 + r], k] += move * blend[side, r, place]
        for j in range(sides.shape[0]):  # only now, since sheets that rest on one rod share these nodes
            for i in range(1, inner + 1):
                for k in range(d):
                    nodes[cells[sides[j] // 3, local[j, i]], k] = targets[j, i, k]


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
