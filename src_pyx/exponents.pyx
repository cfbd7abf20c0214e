"""How a film grows with the distance from each vertex: as a power, which is infinite where it is smooth."""

from libc.math cimport INFINITY, pi

from minsurf._kernels.flat cimport sum_angles
from minsurf._kernels.mesh cimport Arc, Links
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.sheet cimport INNER, SLIDING, is_branch_point
from minsurf._kernels.surfaces cimport Surface

import numpy as np

cdef double BRANCHED = 0.5  # the least exponent: that at a branch point, or in a slit
cdef double AT_PLATE = 0.8  # the exponent assumed on a plate, whose edge may put a kink anywhere in the line
globals()["BRANCHED"] = BRANCHED


cdef inline void mark(double* exponents, const double* angles, int v, double half_turn) noexcept nogil:
    exponents[v] = min(exponents[v], max(half_turn / (angles[v] + 1e-9), BRANCHED))


cdef void mark_wire(
    double* exponents, const double* angles, Links links, const Arc* arc, const double[::1] marks,
    double half_turn
) noexcept nogil:
    """`mark` the vertices of an arc whose parameters are among the sorted `marks`."""
    cdef int j = 0, e
    for e in range(arc.first, arc.stop):
        while j < marks.shape[0] and marks[j] < links.parameters[e, 0]:
            j += 1
        if j < marks.shape[0] and marks[j] == links.parameters[e, 0]:
            mark(exponents, angles, links.ends[e, 0], half_turn)


cdef void mark_contact_line(
    double* exponents, const double* angles, Setting setting, Links links, const Arc* arc
) noexcept nogil:
    cdef int e
    if (<Surface>setting.surfaces[SLIDING - arc.label]).sides:
        for e in range(arc.first + (not arc.closed), arc.stop):
            exponents[links.ends[e, 0]] = AT_PLATE
    if not arc.closed and links.edge_label[links.previous[arc.first]] < 0:
        mark(exponents, angles, links.ends[arc.first, 0], pi)


def corner_exponents(Setting setting not None, Links links not None, const double[:, ::1] points):
    """With a the film's angle at a vertex, it is pi / a between two wires or two supports, and half of that
    between a wire and a support. Where only the wire's curvature jumps, it is 2 pi / a.
    """
    result = np.empty(links.vertices)
    cdef double[::1] exponents = result, angles = np.empty(links.vertices)
    cdef const Arc* arc
    cdef int v, j
    sum_angles(points, links.elements, angles)
    for v in range(links.vertices):
        exponents[v] = BRANCHED if is_branch_point(angles[v], links.label[v] == INNER) else INFINITY
    links.find_rim()
    for j in range(links.arc_count):
        arc = links.arcs + j
        if arc.label < 0:
            mark_contact_line(&exponents[0], &angles[0], setting, links, arc)
        elif setting.marks:
            corners, joints = setting.marks[arc.label]
            mark_wire(&exponents[0], &angles[0], links, arc, corners, pi)
            mark_wire(&exponents[0], &angles[0], links, arc, joints, 2 * pi)
            if not arc.closed:
                mark(&exponents[0], &angles[0], links.ends[arc.first, 0], pi / 2)
                mark(&exponents[0], &angles[0], links.ends[arc.stop - 1, 1], pi / 2)
    return result


def least_in_elements(const double[::1] values, const int[:, ::1] elements):
    """The least of the `values` (n,) at each one's three vertices."""
    result = np.empty(elements.shape[0])
    cdef double[::1] out = result
    cdef int e
    for e in range(elements.shape[0]):
        out[e] = min(values[elements[e, 0]], values[elements[e, 1]], values[elements[e, 2]])
    return result
