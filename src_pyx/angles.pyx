"""By how much the angles at a film's junctions miss those of Plateau's laws, in radians."""

from libc.math cimport acos, fabs, pi

from minsurf._kernels.dense cimport distance, hinge_cosine
from minsurf._kernels.graphs cimport link_sides
from minsurf._kernels.triangulation cimport after, before

import numpy as np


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
                worst = max(worst, fabs(acos(max(-1, min(cosine, 1))) - pi / 3))
                side = other
            length += distance(tail, head, 3)
            total += distance(tail, head, 3) * worst
    return total / length if length else 0.0
