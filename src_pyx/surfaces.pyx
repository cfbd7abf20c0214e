"""Supports as the solvers' kernels see them. They are read-only, so threads may share them."""

from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from minsurf._kernels.copies cimport copied, copy_back
from minsurf._kernels.dense cimport MAX_DIM, corner_dot, dot, normalise, reject

import numpy as np

cdef double AT_EDGE = 1e-9  # in a problem of unit size, a point this near a plate's edge is on it


cdef class Surface:
    """Its methods take (n, d) points, and return what those of a `Support` do."""

    cdef int measure(
        self, const double* points, int n, int d, double* heights, double* normals, double* curvatures
    ) except -1 nogil:
        raise NotImplementedError()

    cdef int move_onto(self, double* points, int n, int d) except -1 nogil:
        raise NotImplementedError()

    cdef bint is_at_side(self, const double* point, int side) noexcept nogil:
        return dot(point, &self.outward[side, 0], 3) > self.reach[side] - AT_EDGE

    cdef bint is_at_edge(self, const double* point) noexcept nogil:
        cdef int side
        for side in range(self.sides):
            if self.is_at_side(point, side):
                return True
        return False

    def distance(self, const double[:, ::1] points):
        result = np.empty(points.shape[0])
        cdef double[::1] out = result
        if points.shape[0]:
            self.measure(&points[0, 0], points.shape[0], points.shape[1], &out[0], NULL, NULL)
        return result

    def normals(self, const double[:, ::1] points):
        result = np.empty((points.shape[0], points.shape[1]))
        cdef double[:, ::1] out = result
        if points.shape[0]:
            self.measure(&points[0, 0], points.shape[0], points.shape[1], NULL, &out[0, 0], NULL)
        return result

    def curvature(self, const double[:, ::1] points):
        result = np.empty((points.shape[0], points.shape[1], points.shape[1]))
        cdef double[:, :, ::1] out = result
        if points.shape[0]:
            self.measure(&points[0, 0], points.shape[0], points.shape[1], NULL, NULL, &out[0, 0, 0])
        return result

    def project(self, const double[:, ::1] points):
        result = np.empty((points.shape[0], points.shape[1]))
        cdef double[:, ::1] out = result
        if points.shape[0]:
            memcpy(&out[0, 0], &points[0, 0], points.shape[0] * points.shape[1] * sizeof(double))
            self.move_onto(&out[0, 0], points.shape[0], points.shape[1])
        return result

    def at_sides(self, const double[:, ::1] points):
        """Whether each point is on or beyond each side of a plate, (n, sides)."""
        result = np.empty((points.shape[0], self.sides), np.uint8)
        cdef unsigned char[:, ::1] out = result
        cdef int v, side
        for v in range(points.shape[0]):
            for side in range(self.sides):
                out[v, side] = self.is_at_side(&points[v, 0], side)
        return result.view(bool)


cdef class FlatSurface(Surface):
    """The plane through `point` with a unit `normal`. A plate has `corners` and `sides`, as in `Support`."""

    cdef const double[::1] point, normal

    def __init__(self, point, normal, corners=None, sides=None):
        self.is_plane = True
        self.point = point
        self.normal = normal
        if corners is not None:
            self.corners = np.ascontiguousarray(corners)
            self.outward = np.ascontiguousarray(sides[0])
            self.reach = sides[1]
            self.sides = len(corners)

    cdef inline double height(self, const double* x) noexcept nogil:
        cdef double total = 0
        cdef int k
        for k in range(self.normal.shape[0]):
            total += (x[k] - self.point[k]) * self.normal[k]
        return total

    cdef int measure(
        self, const double* points, int n, int d, double* heights, double* normals, double* curvatures
    ) except -1 nogil:
        cdef Py_ssize_t v
        check_dimension(d, self.normal.shape[0])
        for v in range(n):
            if heights != NULL:
                heights[v] = self.height(points + v * d)
            if normals != NULL:
                memcpy(normals + v * d, &self.normal[0], d * sizeof(double))
        if curvatures != NULL:
            memset(curvatures, 0, <size_t>n * d * d * sizeof(double))
        return 0

    cdef int move_onto(self, double* points, int n, int d) except -1 nogil:
        cdef double height
        cdef double* x
        cdef Py_ssize_t v
        cdef int k
        check_dimension(d, self.normal.shape[0])
        for v in range(n):
            x = points + v * d
            height = self.height(x)
            for k in range(d):
                x[k] -= height * self.normal[k]
            for k in range(self.sides):
                if dot(x, &self.outward[k, 0], 3) > self.reach[k]:
                    self.move_to_outline(x)
                    break
        return 0

    cdef void move_to_outline(self, double* x) noexcept nogil:
        cdef double[3] foot, nearest
        cdef double least = INFINITY, along
        cdef const double* a
        cdef const double* b
        cdef int side, k
        for side in range(self.sides):
            a = &self.corners[side, 0]
            b = &self.corners[(side + 1) % self.sides, 0]
            along = min(max(corner_dot(a, x, b, 3) / corner_dot(a, b, b, 3), 0), 1)
            for k in range(3):
                foot[k] = a[k] + along * (b[k] - a[k])
            if side == 0 or corner_dot(x, foot, foot, 3) < least:
                least = corner_dot(x, foot, foot, 3)
                nearest = foot
        memcpy(x, nearest, 3 * sizeof(double))


cdef class RoundSurface(Surface):
    """The points at `radius` from the line through `center` along a unit `axis`. A sphere's is zero."""

    cdef const double[::1] center, axis
    cdef double radius

    def __init__(self, center, axis, radius):
        self.center = center
        self.axis = axis
        self.radius = radius

    cdef double polar(self, const double* x, double* outward) noexcept nogil:
        """The distance from the centre or axis, and the `outward` direction (out). On it, any serves."""
        cdef int d = self.axis.shape[0], k, across = 0
        for k in range(d):
            outward[k] = x[k] - self.center[k]
        reject(outward, &self.axis[0], d)
        cdef double radius = normalise(outward, d)
        if radius == 0:
            for k in range(d):
                if fabs(self.axis[k]) < fabs(self.axis[across]):
                    across = k
            outward[across] = 1
            reject(outward, &self.axis[0], d)
            normalise(outward, d)
        return radius

    cdef int measure(
        self, const double* points, int n, int d, double* heights, double* normals, double* curvatures
    ) except -1 nogil:
        cdef double[MAX_DIM] outward
        cdef double radius
        cdef Py_ssize_t v
        cdef int i, j
        check_dimension(d, self.axis.shape[0])
        for v in range(n):
            radius = self.polar(points + v * d, outward)
            if heights != NULL:
                heights[v] = radius - self.radius
            if normals != NULL:
                memcpy(normals + v * d, outward, d * sizeof(double))
            if curvatures == NULL:
                continue
            radius = max(radius, 1e-12 * self.radius)
            for i in range(d):
                for j in range(d):
                    curvatures[(v * d + i) * d + j] = (
                        (i == j) - self.axis[i] * self.axis[j] - outward[i] * outward[j]
                    ) / radius
        return 0

    cdef int move_onto(self, double* points, int n, int d) except -1 nogil:
        cdef double[MAX_DIM] outward
        cdef double gap
        cdef Py_ssize_t v
        cdef int k
        check_dimension(d, self.axis.shape[0])
        for v in range(n):
            gap = self.radius - self.polar(points + v * d, outward)
            for k in range(d):
                points[v * d + k] += gap * outward[k]
        return 0


cdef class CalledSurface(Surface):
    """A `support` whose geometry is in Python. It has no outline."""

    cdef object support

    def __init__(self, support):
        self.support = support

    cdef int measure(
        self, const double* points, int n, int d, double* heights, double* normals, double* curvatures
    ) except -1 nogil:
        with gil:
            if heights != NULL:
                copy_back(self.support._distance(copied(points, n, d)), heights, n)
            if normals != NULL:
                copy_back(self.support._normals(copied(points, n, d)), normals, <Py_ssize_t>n * d)
            if curvatures != NULL:
                copy_back(self.support._curvature(copied(points, n, d)), curvatures, <Py_ssize_t>n * d * d)
        return 0

    cdef int move_onto(self, double* points, int n, int d) except -1 nogil:
        with gil:
            return copy_back(self.support._project(copied(points, n, d)), points, <Py_ssize_t>n * d)


cdef inline int check_dimension(int given, int own) except -1 nogil:
    if given != own:
        raise ValueError("the points and the support differ in dimension")
    return 0
