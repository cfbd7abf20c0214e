"""Cuts a triangle mesh along the zeros of a function."""

cimport cython
from libc.math cimport copysign, fabs

from minsurf._kernels.triangulation cimport after, before, other_slot

import numpy as np


@cython.internal
cdef class Clipper:
    cdef const double[:, ::1] points
    cdef const int[:, ::1] faces, neighbours
    cdef double[::1] heights
    cdef double[:, ::1] new_points
    cdef int[:, ::1] new_faces
    cdef int[:, ::1] crossings  # the new point on each side, or -1
    cdef int[::1] number  # each old point's new one
    cdef int point_count, face_count

    cdef int crossing(self, int t, int i):
        """The new point on side i of triangle t."""
        cdef int a = self.faces[t, after(i)], b = self.faces[t, before(i)], u = self.neighbours[t, i], k
        cdef double share = self.heights[a] / (self.heights[a] - self.heights[b]), step
        if self.crossings[t, i] >= 0:
            return self.crossings[t, i]
        for k in range(self.points.shape[1]):
            step = self.points[b, k] - self.points[a, k]
            self.new_points[self.point_count, k] = self.points[a, k] + share * step
        if u >= 0:
            self.crossings[u, other_slot(&self.faces[u, 0], a, b)] = self.point_count
        self.point_count += 1
        return self.point_count - 1

    cdef void add_face(self, int a, int b, int c) noexcept:
        self.new_faces[self.face_count, 0] = a
        self.new_faces[self.face_count, 1] = b
        self.new_faces[self.face_count, 2] = c
        self.face_count += 1

    cdef int clip_face(self, int t) except -1:
        cdef int[3] kept
        cdef int above = 0, odd = 0, i, ab, ac
        for i in range(3):
            kept[i] = self.number[self.faces[t, i]]
            above += kept[i] >= 0
        if above == 3:
            self.add_face(kept[0], kept[1], kept[2])
        if above % 3 == 0:
            return 0
        while (kept[odd] >= 0) != (above == 1):
            odd += 1
        ab = self.crossing(t, before(odd))
        ac = self.crossing(t, after(odd))
        if above == 1:
            self.add_face(kept[odd], ab, ac)
        else:
            self.add_face(ab, kept[after(odd)], kept[before(odd)])
            self.add_face(ab, kept[before(odd)], ac)
        return 0


def clipped(points, faces, neighbours, heights, double clear):
    """The points and faces of the part of a mesh where the `heights` (n,) are positive.

    Those near zero count as `clear` of it. Every point must be in some face.
    """
    cdef Clipper c = Clipper()
    cdef int n = len(points), m = len(faces), v, t
    result = np.empty((n + 2 * m, points.shape[1])), np.empty((2 * m, 3), np.int32)
    c.new_points, c.new_faces = result
    c.points = points
    c.faces = faces
    c.neighbours = neighbours
    c.heights = np.array(heights)
    c.crossings = np.full((m, 3), -1, np.int32)
    c.number = np.full(n, -1, np.int32)
    for v in range(n):
        if fabs(c.heights[v]) < clear:
            c.heights[v] = copysign(clear, c.heights[v])
        if c.heights[v] > 0:
            c.number[v] = c.point_count
            for t in range(c.points.shape[1]):
                c.new_points[c.point_count, t] = c.points[v, t]
            c.point_count += 1
    for t in range(m):
        c.clip_face(t)
    return result[0][:c.point_count], result[1][:c.face_count]
