"""Evens out a step where the triangles cannot follow it, and leaves it whole elsewhere."""

from minsurf._kernels.dense cimport complete_basis, dot
from minsurf._kernels.signals cimport count_work

cdef double KEPT = 0.15  # of its area that a triangle keeps, so that a vanishing sheet is not turned over
cdef double HOLD = 0.6  # the factor by which the differences between a triangle's moves shrink at a time
cdef int SWEEPS = 30  # in which they shrink towards their mean; in as many more, towards zero


cpdef bint hold_back(
    const double[:, ::1] x, const int[:, ::1] elements, double[:, ::1] moves, double strain,
    const unsigned char[::1] free, const double[:, ::1] tangents
) except -1:
    """Even out `moves` (n, 3), in place, until they crush no triangle and change none by more than `strain`.

    A vertex that is not `free` may move only along its unit or zero tangent. Small triangles are carried
    along by the others: if they lagged, they would pin the film. Returns whether any move was changed.
    """
    cdef bint held = False, again = True
    cdef Py_ssize_t work = 0
    cdef int sweep = 0, t, i, k
    with nogil:
        while again and sweep < 2 * SWEEPS:
            count_work(&work, 32 * elements.shape[0])
            again = False
            sweep += 1
            for t in range(elements.shape[0]):
                if follows(&x[0, 0], &moves[0, 0], &elements[t, 0], strain):
                    continue
                held = again = True
                if sweep <= SWEEPS:
                    even_out(&moves[0, 0], &elements[t, 0], &free[0], &tangents[0, 0])
                    continue
                for i in range(3):
                    for k in range(3):
                        moves[elements[t, i], k] *= HOLD
    return held


cdef void even_out(
    double* moves, const int* corners, const unsigned char* free, const double* tangents
) noexcept nogil:
    cdef double[3] mean, change
    cdef double along
    cdef int i, k, v
    for k in range(3):
        mean[k] = (moves[3 * corners[0] + k] + moves[3 * corners[1] + k] + moves[3 * corners[2] + k]) / 3
    for i in range(3):
        v = corners[i]
        for k in range(3):
            change[k] = (1 - HOLD) * (mean[k] - moves[3 * v + k])
        along = dot(change, tangents + 3 * v, 3)
        for k in range(3):
            moves[3 * v + k] += change[k] if free[v] else along * tangents[3 * v + k]


cdef bint follows(const double* x, const double* moves, const int* corners, double strain) noexcept nogil:
    cdef double[6] sides, changes
    cdef double[3] before, after
    cdef int k
    for k in range(6):
        sides[k] = x[3 * corners[1 + k // 3] + k % 3] - x[3 * corners[0] + k % 3]
        changes[k] = moves[3 * corners[1 + k // 3] + k % 3] - moves[3 * corners[0] + k % 3]
    if dot(changes, changes, 6) > strain * strain * dot(sides, sides, 6):
        return False
    complete_basis(sides, sides + 3, 3, before)
    for k in range(6):
        sides[k] += changes[k]
    complete_basis(sides, sides + 3, 3, after)
    return dot(before, after, 3) >= KEPT * dot(before, before, 3)
