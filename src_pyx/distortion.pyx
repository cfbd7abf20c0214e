"""How far a piecewise linear map of the disk is from conformal, triangle by triangle."""

from libc.math cimport sqrt

from minsurf._kernels.triangulation cimport Triangulation, after, before, other_slot

import numpy as np


def measure(Triangulation mesh, const double[:, ::1] uv, const double[:, ::1] points):
    """Each triangle's area and Dirichlet energy under uv (n, 2) -> points (n, d). Signed areas if d = 2."""
    result = np.empty((2, mesh.triangle_count))
    cdef double[:, ::1] out = result
    cdef int t, a, b, c, i, j, dim = points.shape[1]
    cdef double pu, pv, qu, qv, p, q, minor = 0, squared, stretch
    with nogil:
        for t in range(mesh.triangle_count):
            a, b, c = mesh.corner[3 * t], mesh.corner[3 * t + 1], mesh.corner[3 * t + 2]
            pu, pv = uv[b, 0] - uv[a, 0], uv[b, 1] - uv[a, 1]
            qu, qv = uv[c, 0] - uv[a, 0], uv[c, 1] - uv[a, 1]
            squared = stretch = 0
            for i in range(dim):
                p, q = points[b, i] - points[a, i], points[c, i] - points[a, i]
                stretch += (p * qv - q * pv) ** 2 + (q * pu - p * qu) ** 2
                for j in range(i):
                    minor = (points[b, j] - points[a, j]) * q - (points[c, j] - points[a, j]) * p
                    squared += minor * minor
            out[0, t] = (minor if dim == 2 else sqrt(squared)) / 2
            out[1, t] = stretch / (4 * (pu * qv - pv * qu))
    return result


def creased(Triangulation mesh, const double[:, ::1] points, double cosine):
    """Flags the smaller of any two neighbours whose opening angle has a cosine above `cosine` > 0."""
    result = np.zeros(mesh.triangle_count, np.uint8)
    cdef unsigned char[::1] flags = result
    cdef int t, i, u, a, b, near, far, axis
    cdef double e, p, q, ee, ep, eq, pp, pq, qq
    with nogil:
        for t in range(mesh.triangle_count):
            for i in range(3):
                u = mesh.across[3 * t + i]
                if u < t:
                    continue
                a, b = mesh.corner[3 * t + after(i)], mesh.corner[3 * t + before(i)]
                near, far = mesh.corner[3 * t + i], mesh.corner[3 * u + other_slot(mesh.corner + 3 * u, a, b)]
                ee = ep = eq = pp = pq = qq = 0
                for axis in range(points.shape[1]):
                    e = points[b, axis] - points[a, axis]
                    p, q = points[near, axis] - points[a, axis], points[far, axis] - points[a, axis]
                    ee, ep, eq = ee + e * e, ep + e * p, eq + e * q
                    pp, pq, qq = pp + p * p, pq + p * q, qq + q * q
                pp, pq, qq = ee * pp - ep * ep, ee * pq - ep * eq, ee * qq - eq * eq  # across the edge
                if pq > 0 and pq * pq > cosine * cosine * pp * qq:
                    flags[t if pp < qq else u] = 1
    return result.view(np.bool_)
