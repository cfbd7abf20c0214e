"""The angles at a film's junctions, and by how much they miss those of Plateau's laws, in radians."""

from libc.math cimport acos, atan2, fabs, pi, sqrt

from minsurf._kernels.dense cimport cross, distance, dot, hinge_cosine, normalise
from minsurf._kernels.foam cimport AT_POINT, LANDING, PINNED
from minsurf._kernels.graphs cimport link_sides
from minsurf._kernels.junctions cimport find_tangent
from minsurf._kernels.labels cimport Label
from minsurf._kernels.tables cimport Side
from minsurf._kernels.triangulation cimport after, before

import numpy as np

cdef double BETWEEN_JUNCTIONS = acos(-1.0 / 3)  # the angle at a point


cdef inline double arccos(double cosine) noexcept nogil:
    return acos(max(-1, min(cosine, 1)))


def widest_angles(
    const double[:, ::1] points, const int[:, ::1] elements, const Label[::1] loops, const int[::1] kinds
):
    """The widest angle (n,) of a sheet at each point, landing and pinned vertex of a `FoamMesh`; else 0."""
    result = np.zeros(points.shape[0])
    cdef double[::1] out = result, totals = np.zeros(3 * elements.shape[0])
    # At each vertex, a list with one corner of each sheet, which holds that sheet's total.
    cdef int[::1] first = np.full(points.shape[0], -1, np.int32), later = np.empty(totals.shape[0], np.int32)
    cdef double[3] ahead, behind, normal
    cdef int t, i, k, v, corner
    for t in range(elements.shape[0]):
        for i in range(3):
            v = elements[t, i]
            if kinds[v] not in (AT_POINT, LANDING, PINNED):
                continue
            corner = first[v]
            while corner >= 0 and loops[corner // 3] != loops[t]:
                corner = later[corner]
            if corner < 0:
                corner = 3 * t + i
                later[corner] = first[v]
                first[v] = corner
            for k in range(3):
                ahead[k] = points[elements[t, after(i)], k] - points[v, k]
                behind[k] = points[elements[t, before(i)], k] - points[v, k]
            cross(ahead, behind, normal)
            totals[corner] += atan2(sqrt(dot(normal, normal, 3)), dot(ahead, behind, 3))
            out[v] = max(out[v], totals[corner])
    return result


def misses_along(
    const int[::1] kinds, const int[:, ::1] along, const int[:, ::1] on_sides, double[:, :, ::1] conormals,
    int node_count
):
    """For each vertex (n,), the most that a junction's edge there misses 120 degrees in the mean along it.

    Edges that reach a rod may be singular, and have no miss. `along` (k, p + 1) has the nodes of each edge,
    `on_sides` (s, p + 1) those of each side on one, and `conormals` (s, p + 1, 3) is spoilt.
    """
    result = np.zeros(kinds.shape[0])
    cdef double[::1] out = result
    cdef double[:, ::1] pulls = np.zeros((node_count, 3))
    cdef int order = along.shape[1] - 1, e, i, k, tail, head
    cdef double miss
    for e in range(on_sides.shape[0]):
        for i in range(1, order):
            normalise(&conormals[e, i, 0], 3)
            for k in range(3):
                pulls[on_sides[e, i], k] += conormals[e, i, k]
    for e in range(along.shape[0]):
        tail = along[e, 0]
        head = along[e, order]
        if max(kinds[tail], kinds[head]) > AT_POINT:
            continue
        # Three unit pulls at 120 degrees cancel. If one turns by a small angle, that is their sum.
        miss = 0
        for i in range(1, order):
            miss += sqrt(dot(&pulls[along[e, i], 0], &pulls[along[e, i], 0], 3)) / (order - 1)
        out[tail] = max(out[tail], miss)
        out[head] = max(out[head], miss)
    return result


def misses_at_points(mesh, Side side, const int[:, ::1] cells, const double[:, ::1] nodes):
    """For each vertex (n,) of a `FoamMesh` where four junctions meet, the most that an angle is off."""
    cdef const int[::1] kinds = mesh.kinds, counts = mesh.junction_counts, sides = mesh.junction_sides
    result = np.zeros(kinds.shape[0])
    cdef double[::1] out = result
    # At each vertex, a list of the ends 2 e + i of junctions' edges that have been seen there.
    cdef int[::1] first = np.full(kinds.shape[0], -1, np.int32)
    cdef int[::1] later = np.empty(2 * sides.shape[0], np.int32)
    cdef double[:, ::1] tangents = np.empty((2 * sides.shape[0], 3))
    cdef const int* places
    cdef int end, other, t, v
    cdef double angle
    for end in range(2 * sides.shape[0]):
        t = sides[end // 2] // 3
        places = &side.along[end % 2, sides[end // 2] % 3, 0]
        v = cells[t, places[0]]
        if kinds[v] != AT_POINT or counts[v] != 4:
            continue
        find_tangent(side, &nodes[0, 0], &cells[t, 0], places, &tangents[end, 0])
        normalise(&tangents[end, 0], 3)
        later[end] = other = first[v]
        first[v] = end
        while other >= 0:
            angle = arccos(dot(&tangents[end, 0], &tangents[other, 0], 3))
            out[v] = max(out[v], fabs(angle - BETWEEN_JUNCTIONS))
            other = later[other]
    return result


def mean_miss(const double[:, ::1] points, const int[:, ::1] faces):
    """The most that an angle at an edge with three `faces` (m, 3) is off, in the mean along such edges."""
    cdef int[::1] onward = np.empty(3 * faces.shape[0] + 1, np.int32)
    cdef double total = 0, length = 0, worst, cosine
    cdef const double* tail
    cdef const double* head
    cdef const double* apex
    cdef int first, side, other, _
    with nogil:
        link_sides(faces, &onward[0])
        for first in range(3 * faces.shape[0]):
            if onward[first] >= first or onward[onward[onward[first]]] != first:  # the last of three
                continue
            tail = &points[faces[first // 3, after(first % 3)], 0]
            head = &points[faces[first // 3, before(first % 3)], 0]
            worst = 0
            side = first
            for _ in range(3):
                other = onward[side]
                apex = &points[faces[side // 3, side % 3], 0]
                cosine = hinge_cosine(tail, head, apex, &points[faces[other // 3, other % 3], 0], 3)
                worst = max(worst, fabs(arccos(cosine) - pi / 3))
                side = other
            length += distance(tail, head, 3)
            total += distance(tail, head, 3) * worst
    return total / length if length else 0.0
