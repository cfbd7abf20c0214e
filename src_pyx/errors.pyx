"""The error of each element of a curved film, from what the last rise in order changed.

docs/code.md derives it. Every array has an entry for each element, unless its shape is given.
"""

from libc.math cimport INFINITY, fabs, log, pi, pow, sin

from minsurf._kernels.energy cimport ROUNDING, Iterate
from minsurf._kernels.flat cimport find_creases
from minsurf._kernels.layout cimport Links

import numpy as np

SAFETY = 2.0  # on the sum of the changes still to come
BRANCHED = 0.5  # the least exponent: that at a branch point, or in a slit
cdef double REFLEX_SAFETY = 4.0  # and more where the film's slope has no bound: a twist may hide there
cdef double BODY_SAFETY = 3.0  # and round a fluid, where the area is not least, and its changes may cancel
cdef double SOFT_SAFETY = 10.0  # a change of shape counts in full up to this many times the change in area
cdef double REFLEX = 0.9  # an exponent below this is clearly less than a straight boundary's, which is 1
cdef double LEAST_SHARE = 0.15  # of the last change that counts as still to come, however fast they fall
cdef double SLOWEST = 0.67  # ratio of successive changes that is assumed at worst
cdef double FASTEST = 0.03  # and at best, where it is a forecast
cdef double TYPICAL = 0.25  # and at order 2, where there is only one change
cdef double SINGULAR_PART = 4.0  # of a corner element's first change, as measured on tilted polygons
cdef double GAP_SHARE = 0.1  # of the area between an edge and its wire: the conormal is only approximate
cdef double ALIGNED = 0.2  # an element that turns further than this cosine from its triangle is not trusted
cdef double CREASED = -0.2  # nor is one that meets a neighbour at a sharper cosine


def mark_corners(
    double[::1] exponents, const double[::1] angles, const int[:] vertices, const double[:] t,
    const double[::1] marks, double half_turn
):
    """Lower the `exponents` (n,) to `half_turn` over the `angles` (n,), at `vertices` whose t is a mark.

    The `marks` are sorted, and so are the vertices' parameters `t`.
    """
    cdef double least = BRANCHED
    cdef int j = 0, i, v
    for i in range(vertices.shape[0]):
        while j < marks.shape[0] and marks[j] < t[i]:
            j += 1
        if j < marks.shape[0] and marks[j] == t[i]:
            v = vertices[i]
            exponents[v] = min(exponents[v], max(half_turn / (angles[v] + 1e-9), least))


def least_in_elements(const double[::1] values, const int[:, ::1] elements):
    """The least of the `values` (n,) at each one's three vertices."""
    result = np.empty(elements.shape[0])
    cdef double[::1] out = result
    cdef int e
    for e in range(elements.shape[0]):
        out[e] = min(values[elements[e, 0]], values[elements[e, 1]], values[elements[e, 2]])
    return result


cdef void calibrate(double[::1] changes, double area, double gained, double left) noexcept nogil:
    """Bring `changes` of shape (in and out), in Dirichlet's norm, into line with what else is known.

    Quadrature and the wire's interpolation change the `area` without changing the shape. A move along a soft
    mode changes the shape, but neither the area nor what Newton's method has `gained`. What that had `left`
    at the order below was not this order's doing.
    """
    cdef double shape = 0, factor
    cdef int e
    for e in range(changes.shape[0]):
        shape += changes[e]
    factor = max(area / shape, min(SOFT_SAFETY * max(area, gained) / shape + ROUNDING, 1.0))
    factor *= max(1 - left / (factor * shape), 0.5)
    for e in range(changes.shape[0]):
        changes[e] *= factor


def find_changes(Iterate iterate not None, double[::1] last, const double[::1] exponents, below, int stride):
    """The ratios for one order of the `last` changes to those before, and the sum of those to come.

    The last are the `difference` from the film below, and are calibrated. Changes that fall by the ratio q
    leave q / (1 - q) of the last one to come. An element at a corner may hide under a fast-falling part one
    that falls as order^(-4 exponent), so there q has a floor. The orders to come are `stride` apart.

    `below` is None at order 2. Or else it has the changes before, the rises in order that made those and the
    last, and the other arguments of `calibrate`. After a rise of more than `stride`, the sum is a forecast.
    """
    result = np.empty(last.shape[0]), np.empty(last.shape[0])
    cdef double[::1] ratios = result[0], tails = result[1]
    cdef const double[::1] before = None
    cdef int order = iterate.owner.side.nodes - 1, earlier_rise = 1, rise = 1, e
    cdef double safety = SAFETY, likely, area, gained, left
    if below is not None:
        before, earlier_rise, rise, area, gained, left = below
        calibrate(last, area, gained, left)
    for e in range(last.shape[0]):
        likely = TYPICAL
        if before is not None:
            likely = min(last[e], before[e]) / before[e]
            likely = min(likely if earlier_rise == 1 else pow(likely, 1.0 / earlier_rise), SLOWEST)
        ratios[e] = likely
        if exponents[e] < INFINITY:
            likely = max(likely, pow(1 - 1.0 / order, 4 * exponents[e]))
        if stride > 1:
            likely = pow(likely, stride)
        tails[e] = last[e] * max(safety * likely / (1 - likely), LEAST_SHARE)
        if exponents[e] < REFLEX:
            tails[e] *= REFLEX_SAFETY
        if iterate.owner.has_body:
            tails[e] *= BODY_SAFETY
        if rise > stride:
            tails[e] *= max(likely, FASTEST)
    return result


def add_doubts(
    const double[::1] tails, const double[:, ::1] gaps, Links links not None, Iterate iterate not None,
    double elsewhere, double area
):
    """Each element's error, the least cosine of its bends, and whether it is folded; and two totals.

    Those are the number of folds, and the film's error over its `area`. To the `tails` are added the doubts
    in the `gaps` (2, k) of the rim. A folded element is doubted whole. `elsewhere` is an error of no element.
    """
    cdef int m = tails.shape[0], folds = 0, e
    table, flags = np.empty((2, m)), np.empty(m, bool)
    cdef double[:, ::1] rows = table
    cdef double[::1] errors = rows[0], bends = rows[1]
    cdef unsigned char[::1] folded = flags
    cdef double error = elsewhere
    find_creases(
        iterate.state.nodes, iterate.owner.d, links.elements, links.neighbours, &errors[0], &bends[0]
    )
    for e in range(m):
        errors[e] = tails[e]
    for e in range(links.sides.shape[0]):
        errors[links.sides[e] // 3] += gaps[1, e] + GAP_SHARE * fabs(gaps[0, e])
    for e in range(m):
        folded[e] = iterate.state.alignment[e] < ALIGNED or bends[e] < CREASED
        if folded[e]:
            errors[e] = max(errors[e], iterate.state.areas[e])
            folds += 1
        error += errors[e]
    return table[0], table[1], flags, folds, error / fabs(area) + ROUNDING / 2


def forecast_errors(
    const double[::1] errors, const double[::1] last, const double[::1] ratios, const double[::1] exponents,
    const unsigned char[::1] folded, Iterate iterate not None, int now, int order
):
    """The `errors` of order `now` at a higher `order`, and their sum.

    At order 2 only corners and folds can be judged.
    """
    result = np.empty(errors.shape[0])
    cdef double[::1] out = result
    cdef double total = 0, power, share
    cdef int e
    for e in range(errors.shape[0]):
        if folded[e]:
            out[e] = max(errors[e], iterate.state.areas[e])
        elif now <= 2:
            power = exponents[e]
            out[e] = 1e-300
            if power < order:  # r^power is a polynomial if the power is whole
                out[e] += SINGULAR_PART * last[e] * sin(pi * power) ** 2 * pow(order, -4 * power)
        elif now < order:
            share = pow(max(ratios[e], FASTEST), order - now)
            if exponents[e] < INFINITY:  # changes that have begun to fall slowly will fall ever more slowly
                power = max(log(ratios[e]) / log(1 - 1.0 / now), 4 * exponents[e])
                share = max(share, pow(now / <double>order, power))
            out[e] = errors[e] * share + 1e-300
        else:
            out[e] = errors[e] + 1e-300
        total += out[e]
    return result, total
