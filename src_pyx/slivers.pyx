"""Removes the narrow faces of a triangle mesh in space, by collapses and flips that keep its topology.

The mesh need not be a manifold, or oriented. A face's width is its least height. Every change widens the
narrowest of the faces that it touches, so the changes come to an end.
"""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt

from minsurf._kernels.dense cimport corner_dot, cross, distance, dot, normalise
from minsurf._kernels.signals cimport count_work

import numpy as np

cdef double GAIN = 1.01  # the least factor by which a change widens a face, so that none follows rounding


def remove_slivers(points, faces, double width, tolerances):
    """The `faces` (m, 3) on the same `points` (n, 3), with fewer that are narrower than `width`.

    At each face, the surface moves by about `tolerances` (m,) at most. A face with a negative one stays.
    Faces keep their rows, and those that are gone hold -1. The result may cross itself.
    """
    cdef Mesh mesh = Mesh(points, faces, tolerances)
    with nogil:
        mesh.widen(width)
    return np.asarray(mesh.corners).reshape(-1, 3)


@cython.internal
cdef class Mesh:
    """Corner 3f + k is corner k of face f. Each vertex has a linked list of its corners."""

    cdef const double[:, ::1] points
    cdef int[::1] corners  # the vertex of each
    cdef int[::1] first  # each vertex's first corner, or -1
    cdef int[::1] following  # the next corner of the same vertex, or -1
    cdef const double[::1] tolerances
    cdef int[::1] changed  # the last sweep in which a face of each vertex changed
    cdef double[::1] strayed  # how far the surface has moved at each vertex
    cdef int sweep
    cdef Py_ssize_t work

    def __init__(self, points, faces, tolerances):
        cdef int corner
        self.points = np.ascontiguousarray(points)
        self.corners = np.array(faces, np.int32, order="C").ravel()
        self.first = np.full(len(points), -1, np.int32)
        self.following = np.empty(faces.size, np.int32)
        self.tolerances = tolerances
        self.changed = np.zeros(len(points), np.int32)
        self.strayed = np.zeros(len(points))
        for corner in range(self.corners.shape[0]):
            self.attach(corner, self.corners[corner])

    cdef int widen(self, double width) except -1 nogil:
        cdef bint has_changed = True
        cdef int face
        while has_changed:
            has_changed = False
            self.sweep += 1
            for face in range(self.tolerances.shape[0]):
                if self.is_due(face) and self.width_of(face) < width:
                    count_work(&self.work, 1000)
                    has_changed |= self.mend(face)
        return 0

    cdef inline bint is_due(self, int face) noexcept nogil:
        cdef const int* own = &self.corners[3 * face]
        if own[0] < 0:
            return False
        return max(self.changed[own[0]], self.changed[own[1]], self.changed[own[2]]) >= self.sweep - 1

    cdef bint mend(self, int face) noexcept nogil:
        """Collapse the face's shortest side, or flip its longest, or collapse one of those two others."""
        cdef int widest = 3 * face, sharpest = 3 * face, corner
        for corner in range(3 * face + 1, 3 * face + 3):
            if self.far_side(corner) > self.far_side(widest):
                widest = corner
            if self.far_side(corner) <= self.far_side(sharpest):
                sharpest = corner
        if self.collapse_far_side(sharpest) or self.flip(widest):
            return True
        for corner in range(3 * face, 3 * face + 3):
            if corner != sharpest and self.collapse_far_side(corner):
                return True
        return False

    cdef bint collapse_far_side(self, int corner) noexcept nogil:
        """Move whichever end changes the surface less."""
        cdef int lost = self.vertex(corner, 1), kept = self.vertex(corner, 2)
        cdef double error = self.collapse_error(lost, kept), other = self.collapse_error(kept, lost)
        if other < error:
            lost, kept = kept, lost
            error = other
        if error == INFINITY or not self.keeps_topology(lost, kept):
            return False
        self.strayed[kept] = max(self.strayed[kept], error)
        while self.first[lost] >= 0:
            corner = self.first[lost]
            self.mark(corner)
            if self.has(corner, kept):
                self.delete(corner // 3)
            else:
                self.detach(corner)
                self.attach(corner, kept)
        return True

    cdef double collapse_error(self, int lost, int kept) noexcept nogil:
        """How far from its first place the surface would be at `lost`; infinite if it may not move."""
        cdef double before = INFINITY, after = INFINITY, error = 0, tolerance = INFINITY
        cdef double[3] old, new
        cdef int corner = self.first[lost], a, b
        while corner >= 0:
            tolerance = min(tolerance, self.tolerances[corner // 3])
            a = self.vertex(corner, 1)
            b = self.vertex(corner, 2)
            before = min(before, self.width(lost, a, b))
            if not self.has(corner, kept):
                after = min(after, self.width(kept, a, b))
                self.normal(lost, a, b, old)
                self.normal(kept, a, b, new)
                if dot(old, new, 3) <= 0:
                    return INFINITY
                error = max(error, self.height(lost, kept, new))
            corner = self.following[corner]
        if after <= GAIN * before or after == INFINITY:
            return INFINITY
        error = self.strayed[lost] + max(error, self.border_error(lost, kept))
        return error if error <= tolerance else INFINITY

    cdef double border_error(self, int lost, int kept) noexcept nogil:
        """How far the border, whose edges have not just two faces, would move. It must keep its course."""
        cdef int corner = self.first[lost], beyond = -1, other, k
        while corner >= 0:
            for k in range(1, 3):
                other = self.vertex(corner, k)
                if other != kept and other != beyond and self.faces_on(lost, other) != 2:
                    if beyond >= 0:
                        return INFINITY
                    beyond = other
            corner = self.following[corner]
        if beyond < 0:
            return 0 if self.faces_on(lost, kept) == 2 else INFINITY
        if self.faces_on(lost, kept) != self.faces_on(lost, beyond):
            return INFINITY
        if corner_dot(self.at(lost), self.at(kept), self.at(beyond), 3) >= 0:
            return distance(self.at(lost), self.at(kept), 3)
        return self.width(lost, kept, beyond)

    cdef bint keeps_topology(self, int lost, int kept) noexcept nogil:
        """The link condition: the two have no neighbours in common but on their own faces."""
        cdef int corner = self.first[lost], other, k
        while corner >= 0:
            for k in range(1, 3):
                other = self.vertex(corner, k)
                if other != kept and self.faces_on(kept, other) and not self.is_face(lost, kept, other):
                    return False
            if self.is_face(kept, self.vertex(corner, 1), self.vertex(corner, 2)):
                if not self.has(corner, kept):
                    return False
            corner = self.following[corner]
        return True

    cdef bint flip(self, int corner) noexcept nogil:
        """The faces cab, with this corner at c, and dba become cad and dbc."""
        cdef int c = self.corners[corner], a = self.vertex(corner, 1), b = self.vertex(corner, 2)
        cdef int across = self.first[a], d
        cdef double[3] old, left, right
        if self.faces_on(a, b) != 2:
            return False
        while across // 3 == corner // 3 or not self.has(across, b):
            across = self.following[across]
        d = self.vertex(across, 1) + self.vertex(across, 2) - b
        if c == d or self.faces_on(c, d):
            return False
        cdef double before = min(self.width(c, a, b), self.width(d, b, a))
        if min(self.width(c, a, d), self.width(d, b, c)) <= GAIN * before:
            return False
        self.normal(d, b, a, old)
        self.normal(c, a, d, left)
        self.normal(d, b, c, right)
        cdef double error = max(self.strayed[a], self.strayed[b]) + self.height(c, d, old)
        cdef double tolerance = min(self.tolerances[corner // 3], self.tolerances[across // 3])
        if min(dot(old, left, 3), dot(old, right, 3)) <= 0 or error > tolerance:
            return False
        self.strayed[c] = max(self.strayed[c], error)
        self.strayed[d] = max(self.strayed[d], error)
        self.mark(corner)
        self.mark(across)
        corner = turned(corner, 2)
        self.detach(corner)
        self.attach(corner, d)
        self.detach(across)
        self.attach(across, c)
        return True

    cdef inline void attach(self, int corner, int vertex) noexcept nogil:
        self.corners[corner] = vertex
        self.following[corner] = self.first[vertex]
        self.first[vertex] = corner

    cdef inline void detach(self, int corner) noexcept nogil:
        cdef int* link = &self.first[self.corners[corner]]
        while link[0] != corner:
            link = &self.following[link[0]]
        link[0] = self.following[corner]

    cdef inline void delete(self, int face) noexcept nogil:
        cdef int corner
        for corner in range(3 * face, 3 * face + 3):
            self.detach(corner)
            self.corners[corner] = -1

    cdef inline void mark(self, int corner) noexcept nogil:
        cdef int k
        for k in range(3):
            self.changed[self.vertex(corner, k)] = self.sweep

    cdef inline int vertex(self, int corner, int steps) noexcept nogil:
        return self.corners[turned(corner, steps)]

    cdef inline bint has(self, int corner, int vertex) noexcept nogil:
        """Whether the vertex is at another corner of the same face."""
        return self.vertex(corner, 1) == vertex or self.vertex(corner, 2) == vertex

    cdef int faces_on(self, int a, int b) noexcept nogil:
        cdef int corner = self.first[a], count = 0
        while corner >= 0:
            count += self.has(corner, b)
            corner = self.following[corner]
        return count

    cdef bint is_face(self, int a, int b, int c) noexcept nogil:
        cdef int corner = self.first[a]
        while corner >= 0 and not (self.has(corner, b) and self.has(corner, c)):
            corner = self.following[corner]
        return corner >= 0

    cdef inline const double* at(self, int vertex) noexcept nogil:
        return &self.points[vertex, 0]

    cdef inline double far_side(self, int corner) noexcept nogil:
        return distance(self.at(self.vertex(corner, 1)), self.at(self.vertex(corner, 2)), 3)

    cdef inline double width_of(self, int face) noexcept nogil:
        return self.width(self.corners[3 * face], self.corners[3 * face + 1], self.corners[3 * face + 2])

    cdef double width(self, int a, int b, int c) noexcept nogil:
        cdef const double* p = self.at(a)
        cdef const double* q = self.at(b)
        cdef const double* r = self.at(c)
        cdef double square = max(corner_dot(p, q, q, 3), corner_dot(q, r, r, 3), corner_dot(r, p, p, 3))
        cdef double[3] normal
        return self.normal(a, b, c, normal) / sqrt(square) if square else 0

    cdef inline double normal(self, int a, int b, int c, double* out) noexcept nogil:
        """Out: a triangle's unit normal. Returns twice its area."""
        cdef double[3] u, v
        cdef int k
        for k in range(3):
            u[k] = self.points[b, k] - self.points[a, k]
            v[k] = self.points[c, k] - self.points[a, k]
        cross(u, v, out)
        return normalise(out, 3)

    cdef inline double height(self, int vertex, int base, const double* normal) noexcept nogil:
        """The distance of a vertex from the plane through `base`."""
        cdef double total = 0
        cdef int k
        for k in range(3):
            total += (self.points[vertex, k] - self.points[base, k]) * normal[k]
        return fabs(total)


cdef inline int turned(int corner, int steps) noexcept nogil:
    """The corner that many steps on in the same face."""
    return corner - corner % 3 + (corner + steps) % 3
