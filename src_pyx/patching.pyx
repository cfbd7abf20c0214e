"""The inner loops of remeshing a hole's patch, which is an oriented manifold in space.

A triangle's quality is its area seen along a normal, over its squared sides: 1 if it is equilateral, and
negative if it is turned over.
"""

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, fabs, sqrt

from minsurf._kernels.dense cimport cross, distance, dot, normalise
from minsurf._kernels.signals cimport answer_signals

import numpy as np


def qualities(const double[:, ::1] points, const double[:, ::1] normals, const int[:, :] faces):
    """(m,) for the first three vertices in each row, along the mean normal of all that are in the row."""
    cdef double[::1] result = np.empty(faces.shape[0])
    cdef double[3] normal
    cdef int face, corner, k
    with nogil:
        for face in range(faces.shape[0]):
            for k in range(3):
                normal[k] = 0
                for corner in range(faces.shape[1]):
                    normal[k] += normals[faces[face, corner], k]
            normalise(normal, 3)
            result[face] = quality(
                &points[faces[face, 0], 0], &points[faces[face, 1], 0], &points[faces[face, 2], 0], normal
            )
    return np.asarray(result)


cdef class Collapser:
    """Chooses collapses in the `faces` (m, 3), whose `points` have `normals` (n, 3) and edge `sizes` (n,).

    An edge is too long at `longest` times its size, a quality below `poor` is poor, and qualities that differ
    by `rounding` are the same.
    """

    cdef const double[:, ::1] points, normals
    cdef const double[::1] sizes
    cdef int[::1] starts  # the faces round point v are the rows from starts[v] to starts[v + 1] of `sides`
    cdef int[:, ::1] sides  # the ends of each one's far side
    cdef double longest, poor, rounding

    def __init__(self, points, normals, sizes, const int[:, :] faces, longest, poor, rounding):
        cdef int face, k, row
        self.points = points
        self.normals = normals
        self.sizes = sizes
        self.longest = longest
        self.poor = poor
        self.rounding = rounding
        self.starts = np.bincount(np.ravel(faces), minlength=len(points) + 1).cumsum(dtype=np.int32)
        self.sides = np.empty((3 * faces.shape[0], 2), np.int32)
        for face in range(faces.shape[0]):
            for k in range(3):
                self.starts[faces[face, k]] -= 1
                row = self.starts[faces[face, k]]
                self.sides[row, 0] = faces[face, (k + 1) % 3]
                self.sides[row, 1] = faces[face, (k + 2) % 3]

    def choose(self, const int[::1] lost, const int[::1] kept, bint keep_shape):
        """(k,) which inner points of `lost` move onto their neighbours in `kept`.

        Each in turn does if it may, and if neither is an earlier one's lost point, or a neighbour of that.
        """
        cdef unsigned char[::1] chosen = np.zeros(lost.shape[0], np.uint8)
        cdef unsigned char[::1] is_taken = np.zeros(self.points.shape[0], np.uint8)
        cdef int k, row
        with nogil:
            for k in range(lost.shape[0]):
                answer_signals(k)
                if is_taken[lost[k]] or is_taken[kept[k]] or not self.keeps_topology(lost[k], kept[k]):
                    continue
                if keep_shape and not self.keeps_shape(lost[k], kept[k]):
                    continue
                chosen[k] = True
                is_taken[lost[k]] = True
                for row in range(self.starts[lost[k]], self.starts[lost[k] + 1]):
                    is_taken[self.sides[row, 0]] = True
        return np.asarray(chosen).view(bool)

    cdef bint keeps_topology(self, int lost, int kept) noexcept nogil:
        """The link condition: with a third common neighbour, two edges would become one with four faces."""
        cdef int common = 0, row, other
        for row in range(self.starts[lost], self.starts[lost + 1]):
            for other in range(self.starts[kept], self.starts[kept + 1]):
                if self.sides[row, 0] == self.sides[other, 0] or self.sides[row, 0] == self.sides[other, 1]:
                    common += 1
                    break
        return common == 2

    cdef bint keeps_shape(self, int lost, int kept) noexcept nogil:
        """Whether the collapse spoils no triangle, and makes no long edge but to mend a poor one."""
        cdef const double* old = &self.points[lost, 0]
        cdef const double* new = &self.points[kept, 0]
        cdef const double* normal = &self.normals[lost, 0]
        cdef double before = INFINITY, after = 1, stretch = 0, size
        cdef int row, a, b
        for row in range(self.starts[lost], self.starts[lost + 1]):
            a = self.sides[row, 0]
            b = self.sides[row, 1]
            size = (self.sizes[kept] + self.sizes[a]) / 2
            stretch = max(stretch, distance(new, &self.points[a, 0], 3) / size)
            before = min(before, quality(old, &self.points[a, 0], &self.points[b, 0], normal))
            if a != kept and b != kept:  # or else the face vanishes
                after = min(after, quality(new, &self.points[a, 0], &self.points[b, 0], normal))
        if after < min(before, self.poor) - self.rounding:
            return False
        return stretch <= self.longest or before < min(after, self.poor) or fabs(before) < self.rounding


cdef inline double quality(
    const double* a, const double* b, const double* c, const double* normal
) noexcept nogil:
    cdef double[3] u, v, area
    cdef int k
    for k in range(3):
        u[k] = b[k] - a[k]
        v[k] = c[k] - a[k]
    cross(u, v, area)
    return sqrt(3) * dot(area, normal, 3) / max(dot(u, u, 3) + dot(v, v, 3) - dot(u, v, 3), DBL_MIN)
