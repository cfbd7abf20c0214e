"""The edge sizes that bring elements' errors within a budget. An error goes as size^(2 order + 2)."""

from libc.math cimport pow

import numpy as np

# In one refinement an element shrinks by a factor between these two, since forecasts for less are unreliable,
# and more is lost in the slack that remeshing allows.
MOST = 1.0 / 3
cdef double LEAST = 0.8
cdef double AT_CORNER = 0.02  # grading lets a corner shrink much further
cdef double AT_FOLD = 0.6
cdef double CORNER_AIM = 0.2  # of an element's share at a corner, where halving adds only a few elements
cdef double FOLD_AIM = 0.01  # and at a fold, which a finer mesh may undo altogether
cdef double MEAN_EDGE = 0.75  # the size that a triangle has, over its longest side
cdef double SMALLEST = 1e-11  # size at which rounding leaves five digits of an edge


cdef inline double children(double error, double share, int order, double most) noexcept nogil:
    """Into how many an element must be cut."""
    return min(pow(error / share, 1.0 / (order + 1)), 1 / (most * most)) if error > share else 1


def equal_share(const double[::1] errors, double budget, int order):
    """The error that each element may have, if they are to add up to `budget` after refinement."""
    cdef double share = budget / errors.shape[0], most = MOST, total
    cdef int e, _
    for _ in range(3):
        total = 0
        for e in range(errors.shape[0]):
            total += min(errors[e], share) * children(errors[e], share, order, most)
        share *= min(budget / total, 10)
    return share


def new_elements(const double[::1] errors, double share, int order):
    """An upper guess: grading triples the children, and splits the neighbours of each refined element."""
    cdef double most = MOST, count = 0
    cdef int e
    for e in range(errors.shape[0]):
        if errors[e] > share:
            count += 3 * (children(errors[e], share, order, most) - 1) + 6
    return count


def refined_sizes(
    const double[::1] sizes, const double[::1] exponents, const int[:, ::1] elements,
    const double[::1] longest, const double[::1] errors, const unsigned char[::1] folded, double share,
    int order
):
    """New `sizes` (n,) that bring the `errors` (m,) of elements with these `longest` sides to a `share`.

    At a corner the error goes as size^(2 exponent). The `exponents` are by vertex.
    """
    result = np.empty(sizes.shape[0])
    cdef double[::1] out = result
    cdef double most = MOST, excess, smooth, graded, factor
    cdef int e, i, v
    for v in range(sizes.shape[0]):
        out[v] = max(sizes[v], SMALLEST)
    for e in range(elements.shape[0]):
        excess = errors[e] / share
        if not excess > (FOLD_AIM if folded[e] else 1):
            continue
        smooth = min(max(pow(excess, -0.5 / (order + 1)), most), LEAST)
        for i in range(3):
            v = elements[e, i]
            graded = max(pow(excess / CORNER_AIM, -0.5 / max(exponents[v], 1)), AT_CORNER)
            factor = AT_FOLD if folded[e] else min(graded, smooth)
            out[v] = max(min(out[v], MEAN_EDGE * longest[e] * factor), SMALLEST)
    return result
