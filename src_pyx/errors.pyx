"""The error of each element of a curved film, from what the last rise in order changed.

docs/code.md derives it. Every array has an entry for each element, unless its shape is given.
"""

from libc.math cimport INFINITY, NAN, fabs, isnan, log, pi, pow, sin

from minsurf._kernels.energy cimport ROUNDING
from minsurf._kernels.flat cimport find_creases
from minsurf._kernels.memory cimport Pool, release, take, take_zeros
from minsurf._kernels.views cimport as_int_rows, as_reals, new_flags, new_real_blocks, new_real_rows

import numpy as np

cdef double SAFETY = 2.0  # on the sum of the changes still to come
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
cdef double BEND_WEIGHT = 4.0  # a triangle's integral of |second fundamental form|^2, over 1 - cos(its bend)
cdef int MARGIN_ITERATIONS = 2  # find the softest mode where that matters: if it is far the softest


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


cdef int measure_rim(Errors film) except -1 nogil:
    """Take room for all that the film has, and find its conormals, its gaps and its area."""
    cdef Py_ssize_t m = film.layout.numbers.shape[0], edges = film.layout.t.shape[0]
    cdef double* rows = <double*>take(&film.room.pool, 6 * m * sizeof(double))
    cdef double missed
    film.last = as_reals(rows, m)
    film.ratios = as_reals(rows + m, m)
    film.to_come = as_reals(rows + 2 * m, m)
    film.by_element = as_reals(rows + 3 * m, m)
    film.bends = as_reals(rows + 4 * m, m)
    film.lasting = as_reals(rows + 5 * m, m)
    film.is_folded = new_flags(&film.room.pool, m)
    film.outward = new_real_blocks(&film.room.pool, edges, film.layout.order + 1, film.layout.dim)
    film.gaps = new_real_rows(&film.room.pool, 2, edges)
    film.layout.measure_edges(state_of(film).nodes, film.outward, film.gaps, &missed)
    film.area = state_of(film).area + missed
    return 0


cdef void find_ratios(Errors film, Errors below) noexcept nogil:
    """For one order, of the last changes to those before. The last are calibrated first."""
    # What Newton's method left of a body's area has either sign, so it explains none of the change.
    cdef double left = 0 if film.layout.setting.has_body else below.equilibrium.remaining, ratio
    cdef int e
    calibrate(film.last, fabs(below.area - film.area), film.equilibrium.gained, left)
    for e in range(film.last.shape[0]):
        ratio = min(film.last[e], below.last[e]) / below.last[e]
        film.ratios[e] = min(ratio if below.rise == 1 else pow(ratio, 1.0 / below.rise), SLOWEST)


cdef void sum_changes_to_come(Errors film, const double[::1] exponents) noexcept nogil:
    """Changes that fall by the ratio q leave q / (1 - q) of the last one to come.

    An element at a corner may hide under a fast-falling part one that falls as order^(-4 exponent), so there
    q has a floor. The orders to come are a stride apart. After a greater rise, the sum is a forecast.
    """
    cdef int stride = film.layout.setting.stride, e
    cdef double likely, tail
    for e in range(film.last.shape[0]):
        likely = film.ratios[e]
        if exponents[e] < INFINITY:
            likely = max(likely, pow(1 - 1.0 / film.layout.order, 4 * exponents[e]))
        if stride > 1:
            likely = pow(likely, stride)
        tail = film.last[e] * max(SAFETY * likely / (1 - likely), LEAST_SHARE)
        if exponents[e] < REFLEX:
            tail *= REFLEX_SAFETY
        if film.layout.setting.has_body:
            tail *= BODY_SAFETY
        if film.rise > stride:
            tail *= max(likely, FASTEST)
        film.to_come[e] = tail


cdef int take_lasting(Errors film) except -1:
    cdef const double[::1] gains = film.lasting_gains()
    cdef int e
    for e in range(film.lasting.shape[0]):
        film.lasting[e] = SAFETY * gains[e]
    return 0


cdef int add_doubts(Errors film) except -1 nogil:
    """Add to the changes still to come: the gap to the wire, folds, the iteration's rest, and rounding.

    A folded element is doubted whole. A lid that is off moves a body's volume, and with it the area.
    """
    cdef const State* state = state_of(film)
    cdef double* errors = &film.by_element[0]
    cdef int m = film.by_element.shape[0], e
    cdef double total = SAFETY * film.equilibrium.remaining + film.layout.setting.noise
    total += SAFETY * film.area * film.layout.setting.lid_error
    if film.has_lasting:
        with gil:
            take_lasting(film)
    else:
        film.lasting[:] = 0
    find_creases(
        state.nodes, film.layout.dim, film.layout.links.elements, film.layout.links.neighbours, errors,
        &film.bends[0]
    )
    for e in range(m):
        errors[e] = film.to_come[e] + film.lasting[e]
    for e in range(film.gaps.shape[1]):
        errors[film.layout.links.sides[e] // 3] += film.gaps[1, e] + GAP_SHARE * fabs(film.gaps[0, e])
    film.folds = 0
    for e in range(m):
        film.is_folded[e] = state.alignment[e] < ALIGNED or film.bends[e] < CREASED
        if film.is_folded[e]:
            errors[e] = max(errors[e], state.areas[e])
            film.folds += 1
        total += errors[e]
    film.error = total / fabs(film.area) + ROUNDING / 2
    return 0


cdef double forecast_one(Errors film, int e, double exponent, int order) noexcept nogil:
    """At order 2 only corners and folds can be judged."""
    cdef int now = film.layout.order
    cdef double share, power
    if film.is_folded[e]:
        return max(film.by_element[e], state_of(film).areas[e])
    if now <= 2:
        if exponent >= order:
            return 1e-300
        # r^exponent is a polynomial if that is whole.
        return 1e-300 + SINGULAR_PART * film.last[e] * sin(pi * exponent) ** 2 * pow(order, -4 * exponent)
    if now >= order:
        return film.by_element[e] + 1e-300
    share = pow(max(film.ratios[e], FASTEST), order - now)
    if exponent < INFINITY:  # changes that have begun to fall slowly will fall ever more slowly
        power = max(log(film.ratios[e]) / log(1 - 1.0 / now), 4 * exponent)
        share = max(share, pow(now / <double>order, power))
    return film.by_element[e] * share + 1e-300


cdef class Errors:
    """Those of an `equilibrium` on a `layout`, once a kernel has called `compare` or Python `carry`.

    `area` has what the boundary edges miss, and `error` is relative to it. `rise` counts the orders since
    the film below. If it `has_lasting`, a subclass has `lasting_gains`: the area that no higher order gains.
    """

    def __init__(self, Layout layout not None, Equilibrium equilibrium not None, bint has_lasting):
        self.layout = layout
        self.equilibrium = equilibrium
        self.has_lasting = has_lasting
        self.room = Room.__new__(Room)
        self.known_margin = NAN
        self.rise = 1

    cdef int compare(
        self, Surface other, Rule rule, const double[::1] exponents, Errors below, bint has_below
    ) except -1 nogil:
        """With the `other` surface, by a `rule` as for `difference`. It is the film `below`, or is flat."""
        cdef int e
        measure_rim(self)
        self.layout.elements.compare(
            state_of(self).nodes, other.nodes, as_int_rows(other.cells, self.last.shape[0], other.k), rule,
            &self.last[0]
        )
        if has_below:
            self.rise = self.layout.order - below.layout.order
            find_ratios(self, below)
        else:
            self.ratios[:] = TYPICAL
        sum_changes_to_come(self, exponents)
        if has_below and self.layout.has_left_out:
            for e in range(self.last.shape[0]):
                self.to_come[e] += below.to_come[e] * self.layout.left_out[e]
        return add_doubts(self)

    def carry(self, const double[::1] last, const double[::1] ratios, const double[::1] tails, int rise):
        """Take the `changes` as they are given."""
        cdef int e
        self.rise = rise
        with nogil:
            measure_rim(self)
            for e in range(self.last.shape[0]):
                self.last[e] = last[e]
                self.ratios[e] = ratios[e]
                self.to_come[e] = tails[e]
            add_doubts(self)

    def leave_unknown(self):
        """For flat triangles, of which nothing is known but their area."""
        cdef int e
        measure_rim(self)
        self.area = state_of(self).area
        self.error = INFINITY
        self.ratios[:] = 1
        self.bends[:] = 1
        self.lasting[:] = 0
        self.is_folded[:] = False
        for e in range(self.last.shape[0]):
            self.last[e] = self.to_come[e] = self.by_element[e] = state_of(self).areas[e]

    def take_folds(self, Errors other not None):
        """Count as folded just the elements that are so in another film on this mesh."""
        cdef int e
        for e in range(self.is_folded.shape[0]):
            self.is_folded[e] = other.is_folded[e]
        self.folds = other.folds

    @property
    def changes(self):
        """In each element's area: the last, its ratio to the one before, and the `tails`. And the `rise`."""
        return self.room.reals(self.last), self.room.reals(self.ratios), self.tails, self.rise

    @property
    def tails(self):
        """The sum of the changes that are still to come."""
        return self.room.reals(self.to_come)

    @property
    def errors(self):
        """Absolute, for each element."""
        return self.room.reals(self.by_element)

    @property
    def folded(self):
        return self.room.flags(self.is_folded)

    @property
    def conormals(self):
        return self.room.real_blocks(self.outward)

    @property
    def is_measured(self):
        """Whether the error comes from two changes, the last over one stride. Or else it is a forecast."""
        return is_measured(self)

    def meets(self, double tol):
        return self.is_within(tol)

    cdef bint is_within(self, double tol) noexcept nogil:
        return is_measured(self) and self.error <= tol and self.equilibrium.settled

    cdef double folded_error(self) noexcept nogil:
        cdef double total = 0
        cdef int e
        for e in range(self.by_element.shape[0]):
            if self.is_folded[e]:
                total += self.by_element[e]
        return total

    cdef double forecast_into(self, const double[::1] exponents, int order, double* out) noexcept nogil:
        """`out`, unless it is NULL, gets the `forecast`. Returns its sum."""
        cdef double total = 0, error
        cdef int e
        for e in range(self.by_element.shape[0]):
            error = max(forecast_one(self, e, exponents[e], order), self.lasting[e])
            total += error
            if out != NULL:
                out[e] = error
        return total

    def forecast(self, const double[::1] exponents, int order):
        """Each element's error at a higher `order`."""
        result = np.empty(self.by_element.shape[0])
        cdef double[::1] out = result
        self.forecast_into(exponents, order, &out[0])
        return result

    cdef double find_margin(self, Hessian hessian) except -1 nogil:
        cdef const State* state = state_of(self)
        cdef Pool scratch = Pool(NULL)
        cdef double* weights = take_zeros(&scratch, self.bends.shape[0])
        cdef int e
        for e in range(self.bends.shape[0]):
            weights[e] = state.areas[e] / state.area
            if not self.is_folded[e]:
                weights[e] += BEND_WEIGHT * (1 - self.bends[e])
        hessian.energy.lump(weights, hessian.masses)
        release(&scratch)
        return hessian.softest_mode(hessian.masses, MARGIN_ITERATIONS, hessian.loads)

    def margin(self, Hessian hessian not None):
        """The least |nu| with H u = nu (|A|^2 + 1 / area) u, which no change of scale alters.

        The curvature A comes from the bends between the elements' flat triangles, unless they are folded.
        """
        cdef double margin = self.known_margin
        if hessian is not self.equilibrium.last or isnan(margin):
            with nogil:
                margin = self.find_margin(hessian)
        return margin


cdef inline bint is_measured(Errors film) noexcept nogil:
    return film.layout.order >= LOWEST and film.rise <= film.layout.setting.stride
