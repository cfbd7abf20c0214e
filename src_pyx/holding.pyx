"""Shortens a step where the triangles cannot follow it, and leaves it whole elsewhere."""

from minsurf._kernels.dense cimport complete_basis, dot
from minsurf._kernels.signals cimport count_work

cdef double KEPT = 0.15  # of its area that a triangle keeps, so that a vanishing sheet is not turned over
cdef double HOLD = 0.7  # the factor by which a move is shortened at a time
cdef int SWEEPS = 40  # which leave a millionth of it


def hold_back(const double[:, ::1] x, const int[:, ::1] elements, double[:, ::1] moves, double strain):
    """Shorten `moves` (n, 3), in place, until they crush no triangle and change none by more than `strain`.

    Returns whether any was.
    """
    cdef bint held = False, again = True
    cdef Py_ssize_t work = 0
    cdef int sweep = 0, t, i, k
    with nogil:
        while again and sweep < SWEEPS:
            count_work(&work, 32 * elements.shape[0])
            again = False
            sweep += 1
            for t in range(elements.shape[0]):
                if not follows(&x[0, 0], &moves[0, 0], &elements[t, 0], strain):
                    held = again = True
                    for i in range(3):
                        for k in range(3):
                            moves[elements[t, i], k] *= HOLD
    return held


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
