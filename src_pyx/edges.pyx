"""The edges of a triangle mesh, of which any number of faces may share one."""

from libc.stdint cimport int64_t

from minsurf._kernels.graphs cimport head_of, tail_of

import numpy as np


cdef inline int end_of(const int[:, ::1] faces, int side, bint higher) noexcept nogil:
    cdef int a = tail_of(faces, side), b = head_of(faces, side)
    return max(a, b) if higher else min(a, b)


cdef void sort_sides(
    const int[:, ::1] faces, bint higher, const int[::1] sides, int[::1] starts, int[::1] out
) noexcept nogil:
    """`out` gets the `sides` (3 m,) in the order of one end, by counting. `starts` (n + 1,) is spoilt."""
    cdef int k, v
    starts[:] = 0
    for k in range(sides.shape[0]):
        starts[end_of(faces, k, higher) + 1] += 1
    for v in range(1, starts.shape[0]):
        starts[v] += starts[v - 1]
    for k in range(sides.shape[0]):
        v = end_of(faces, sides[k], higher)
        out[starts[v]] = sides[k]
        starts[v] += 1


cdef class Edges:
    """Those of the `faces` (m, 3) on n vertices, in the order of their lower and then their higher ends.

    `ends` (k, 2) run as in their first faces. `counts` (k,) are their numbers of faces, and `of_faces` (m, 3)
    has the edge opposite each corner.
    """

    cdef readonly object ends, counts, of_faces

    def __init__(self, const int[:, ::1] faces, int n):
        cdef int sides = 3 * faces.shape[0], edge = -1, k, side, a, b
        self.ends = np.empty((sides, 2), np.int32)
        self.counts = np.zeros(sides, np.int32)
        self.of_faces = np.empty((faces.shape[0], 3), np.int32)
        cdef int[:, ::1] ends = self.ends, of_faces = self.of_faces
        cdef int[::1] counts = self.counts, order = np.arange(sides, dtype=np.int32)
        cdef int[::1] between = np.empty(sides, np.int32), starts = np.empty(n + 1, np.int32)
        with nogil:
            sort_sides(faces, True, order, starts, between)
            sort_sides(faces, False, between, starts, order)
            for k in range(sides):
                side = order[k]
                a = tail_of(faces, side)
                b = head_of(faces, side)
                if edge < 0 or name(a, b) != name(ends[edge, 0], ends[edge, 1]):
                    edge += 1
                    ends[edge, 0] = a
                    ends[edge, 1] = b
                counts[edge] += 1
                of_faces[side // 3, side % 3] = edge
        self.ends = self.ends[:edge + 1]
        self.counts = self.counts[:edge + 1]

    def find(self, const int[:, ::1] pairs):
        """The edge between each of these pairs (j, 2) of vertices, or -1 if there is none."""
        result = np.empty(pairs.shape[0], np.int32)
        cdef int[::1] out = result
        cdef const int[:, ::1] ends = self.ends
        cdef int k, low, high, middle
        cdef int64_t wanted
        for k in range(pairs.shape[0]):
            wanted = name(pairs[k, 0], pairs[k, 1])
            low = 0
            high = ends.shape[0]
            while low < high:
                middle = low + (high - low) // 2
                if name(ends[middle, 0], ends[middle, 1]) < wanted:
                    low = middle + 1
                else:
                    high = middle
            out[k] = low if low < ends.shape[0] and name(ends[low, 0], ends[low, 1]) == wanted else -1
        return result


cdef inline int64_t name(int a, int b) noexcept nogil:
    return (<int64_t>min(a, b) << 32) + max(a, b)
