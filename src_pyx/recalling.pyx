"""Puts the boundary of an earlier film's mesh on wires that have moved. The arrays are a `FlatMesh`'s."""

from minsurf._kernels.dense cimport MAX_DIM
from minsurf._kernels.mesh cimport Arc, Links
from minsurf._kernels.setting cimport Setting

import numpy as np


cdef double interpolated(double t, const double[::1] old, const double[::1] new) noexcept:
    """As NumPy's `interp`, and exact at the landmarks."""
    cdef Py_ssize_t low = 0, high = old.shape[0] - 1, middle
    if t >= old[high]:
        return new[high]
    while high - low > 1:
        middle = (low + high) // 2
        if old[middle] <= t:
            low = middle
        else:
            high = middle
    if t <= old[low]:
        return new[low]
    return min(new[low] + (new[high] - new[low]) / (old[high] - old[low]) * (t - old[low]), new[high])


def carried_parameters(
    const double[::1] parameter, const int[::1] label, const int[::1] following, list landmarks not None
):
    """New parameters. For each wire, `landmarks` has rising parameters on the old one, and on the new."""
    result = np.empty(parameter.shape[0])
    cdef double[::1] out = result
    cdef const double[::1] old = None, new = None
    cdef int taken = -1, v
    out[:] = parameter
    for v in range(parameter.shape[0]):
        if label[v] < 0:
            continue
        if label[v] != taken:
            taken = label[v]
            old, new = landmarks[taken]
        out[v] = interpolated(parameter[v], old, new)
        if label[following[v]] < 0:  # the end of an open wire
            out[following[v]] = interpolated(parameter[following[v]], old, new)
    return result


def moves_onto_wires(Setting setting not None, Links links not None, const double[:, ::1] points):
    """For each vertex, the move that puts it at its parameter on its wire. It is zero if it is on none."""
    result = np.zeros((points.shape[0], points.shape[1]))
    cdef double[:, ::1] moves = result
    cdef double[MAX_DIM] target
    cdef int v, end, w, k
    for v in range(links.vertices):
        if links.label[v] < 0:
            continue
        for end in range(2 if links.label[links.following[v]] < 0 else 1):
            w = links.following[v] if end else v
            setting.outline.point(links.label[v], links.parameter[w], target)
            for k in range(points.shape[1]):
                moves[w, k] = target[k] - points[w, k]
    return result


cdef bint has_marks(Links links, const Arc* arc, const double[::1] marks) noexcept:
    cdef int found = 0, e
    for e in range(arc.first, arc.stop):
        if found < marks.shape[0] and marks[found] == links.parameters[e, 0]:
            found += 1
    return found == marks.shape[0]


def has_every_corner(Setting setting not None, Links links not None):
    """Whether the mesh has a vertex at every corner and joint."""
    cdef const Arc* arc
    cdef int j
    links.find_rim()
    for j in range(links.arc_count):
        arc = links.arcs + j
        if arc.label >= 0 and setting.marks:
            corners, joints = setting.marks[arc.label]
            if not (has_marks(links, arc, corners) and has_marks(links, arc, joints)):
                return False
    return True


def largest_change(const double[:, ::1] moves):
    """Of any coordinate of the `moves` (n, d) from that of the first."""
    cdef double largest = 0
    cdef int v, k
    for v in range(moves.shape[0]):
        for k in range(moves.shape[1]):
            largest = max(largest, abs(moves[v, k] - moves[0, k]))
    return largest
