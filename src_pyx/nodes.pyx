"""The nodes of curved triangles: their numbers, and moving them.

An element of order p lists its 3 vertices, then the p - 1 nodes on each side i from vertex i + 1 to
vertex i + 2, then its inner nodes.
"""

from libc.string cimport memset

from minsurf._kernels.dense cimport MAX_DIM, complete_basis, dot, orthonormalise, padded, subtract_product
from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np


def number_nodes(const int[:, ::1] elements, const int[:, ::1] neighbours, int n, int order):
    """Each element's nodes, and their total. The n vertices keep their numbers."""
    cdef int m = elements.shape[0], k = (order + 1) * (order + 2) // 2, inner = order - 1, t, i, j, u, far, a
    result = np.empty((m, k), np.int32)
    cdef int[:, ::1] cells = result
    with nogil:
        for t in range(m):
            for i in range(3):
                cells[t, i], u, a = elements[t, i], neighbours[t, i], elements[t, after(i)]
                if 0 <= u < t:
                    far = other_slot(&elements[u, 0], a, elements[t, before(i)])
                    for j in range(inner):
                        cells[t, 3 + i * inner + j] = cells[
                            u, 3 + far * inner + (j if elements[u, after(far)] == a else inner - 1 - j)
                        ]
                else:
                    for j in range(inner):
                        cells[t, 3 + i * inner + j], n = n, n + 1
            for j in range(3 * order, k):
                cells[t, j], n = n, n + 1
    return result, n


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
            e, side = sides[j] // 3, sides[j] % 3
            for i in range(1, inner + 1):
                v, place = cells[e, local[j, i]], local[j, i] - 3 - side * inner
                for k in range(d):
                    move = targets[j, i, k] - nodes[v, k]
                    nodes[v, k] = targets[j, i, k]
                    for r in range(blend.shape[1]):
                        nodes[cells[e, 3 * inner + 3 + r], k] += move * blend[side, r, place]


def descend(solver, const double[:, :, ::1] directions, const double[:, ::1] gradient):
    """Newton's move for each node, from a factorised `solver`, and the drop in area that it predicts."""
    cdef int n = directions.shape[0], block = directions.shape[1], d = directions.shape[2], v, j
    cdef double drop = 0
    cdef double[:, ::1] loads = np.empty((n, block))
    with nogil:
        for v in range(n):
            for j in range(block):
                loads[v, j] = -dot(&directions[v, j, 0], &gradient[v, 0], d)
    amounts = solver.solve(loads)
    cdef const double[:, ::1] u = amounts
    with nogil:
        for v in range(n):
            for j in range(block):
                drop += 0.5 * u[v, j] * loads[v, j]
    return amounts, drop


def advance(
    const double[:, ::1] nodes, const double[:, :, ::1] directions, const double[:, ::1] amounts, double step
):
    """The nodes, moved by `step` times `amounts` (n, block) along `directions` (n, block, d)."""
    result = np.empty((nodes.shape[0], nodes.shape[1]))
    cdef double[:, ::1] out = result
    cdef int v, j, k
    cdef double move
    with nogil:
        for v in range(nodes.shape[0]):
            for k in range(nodes.shape[1]):
                move = 0
                for j in range(directions.shape[1]):
                    move += amounts[v, j] * directions[v, j, k]
                out[v, k] = nodes[v, k] + step * move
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
                a[k], b[k] = first[v, k], second[v, k]
            orthonormalise(a, b, d)
            complete_basis(a, b, d, &out[v, 0, 0])
    return result
