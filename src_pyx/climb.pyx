"""Solves one mesh at order after order, while the tolerance is in sight: in one call, without the GIL."""

cimport cython
from libc.math cimport log10, rint

from minsurf._kernels.energy cimport Energy
from minsurf._kernels.errors cimport LOWEST, Errors, Surface, state_of
from minsurf._kernels.flat cimport THIN_SHARE, thin_share
from minsurf._kernels.hessian cimport Hessian
from minsurf._kernels.memory cimport Pool, release, take
from minsurf._kernels.mesh cimport LARGE
from minsurf._kernels.newton cimport Newton
from minsurf._kernels.nodes cimport MAX_ORDER, transfer_into
from minsurf._kernels.tables cimport Rule
from minsurf._kernels.views cimport as_int_rows, as_real_rows

cpdef enum:
    NEWTON_STEPS = 12

cdef double ORDERS_A_DIGIT = 0.66  # at which a smooth film reaches a tolerance most cheaply, as measured
cdef double AIM = 0.35  # share of the tolerance that a refinement aims at, so that one is usually enough
cdef double HOPELESS = 30  # the forecast after a skipped order is rough, so it must miss by this to count
cdef double SHARE = 2e-3  # of its gain that an order may leave to the next one
globals().update(AIM=AIM, SHARE=SHARE)


cpdef int top_order(double tol) noexcept nogil:
    """The cheapest for a smooth film."""
    return min(max(<int>rint(1 - ORDERS_A_DIGIT * log10(tol)), LOWEST + 1), MAX_ORDER - 1)


cdef class Stage:
    """All that solving one order takes, made beforehand. Its `film` is of the class `kind`.

    The `matrix` interpolates the order below, and the `rule` compares with it. `tick` is as for `Newton`.
    """

    cdef Newton newton
    cdef readonly Errors film
    cdef const double[:, ::1] matrix
    cdef Rule rule

    def __init__(self, kind, space, body, matrix, Rule rule not None, tick):
        self.newton = Newton(Hessian(Energy(space, body)), tick)
        self.film = kind(space, self.newton.outcome)
        self.matrix = matrix
        self.rule = rule


@cython.final
cdef class Climb:
    """On the mesh with these `points`, and `exponents` by element, towards films that are `stable` or not.

    If it `is_first`, the mesh is given up at once if it will not do. If it `is_last`, it never is.
    """

    cdef const double[:, ::1] points
    cdef const double[::1] exponents
    cdef bint stable, is_first, is_last, in_doubt
    cdef double tol, goal

    def __init__(self, points, exponents, bint stable, bint is_first, bint is_last):
        self.points = points
        self.exponents = exponents
        self.stable = stable
        self.is_first = is_first
        self.is_last = is_last

    def aim(self, double tol, double goal, bint in_doubt):
        """Set the error that a film may have, and Newton's `goal`. The film's index may be `in_doubt`."""
        self.tol = tol
        self.goal = goal
        self.in_doubt = in_doubt

    def run(self, list stages not None, Errors below):
        """Solve the `stages` in turn, until one meets the tolerance or is not promising. Returns their films.

        `below` is the film before the first, or None.
        """
        cdef int count = len(stages), done = 0, i
        cdef Pool pool = Pool(NULL)
        cdef void** queue = <void**>take(&pool, count * sizeof(void*))
        cdef void* lower = NULL if below is None else <void*>below
        try:
            for i in range(count):
                queue[i] = <void*><Stage?>stages[i]
            with nogil:
                while done < count:
                    solve(self, <Stage>queue[done], lower)
                    lower = <void*>(<Stage>queue[done]).film
                    done += 1
                    if (<Errors>lower).is_within(self.tol):
                        prepare_verdict(<Errors>lower)
                        break
                    if not self.is_promising(<Errors>lower):
                        break
        finally:
            release(&pool)
        return [(<Stage>stage).film for stage in stages[:done]]

    cpdef bint is_spoilt(self, Errors film) noexcept nogil:
        """Whether Newton's method has failed, or has left folds that matter."""
        return not film.equilibrium.settled or film.folded_error() > AIM * self.tol * film.area

    cpdef bint is_promising(self, Errors film) noexcept nogil:
        """Whether the next order is worth solving."""
        cdef int order = film.layout.order, stride = film.layout.setting.stride
        if self.is_spoilt(film):
            return False
        if self.is_last or (order == 2 and not self.is_first) or is_too_soon(self, film):
            return True
        cdef int top = max(top_order(self.tol), order + stride)
        cdef double expected = film.forecast_into(self.exponents, top, NULL) / film.area
        if expected > self.tol * (HOPELESS if film.rise > stride else 1):
            return False
        return not (order == 2 and is_distorted(film, self.points))


cdef int solve(Climb climb, Stage stage, void* below) except -1 nogil:
    """From the `Errors` at `below`, or from the flat triangles if that is NULL."""
    cdef double share = 0 if climb.in_doubt else SHARE
    cdef Surface start = Surface(&climb.points[0, 0], &stage.film.layout.links.elements[0, 0], 3)
    if below != NULL:
        start.nodes = state_of(<Errors>below).nodes
        start.cells = &(<Errors>below).layout.numbers[0, 0]
        start.k = (<Errors>below).layout.numbers.shape[1]
    stage.newton.set_up()
    transfer_into(
        start.nodes, climb.points.shape[1], as_int_rows(start.cells, climb.exponents.shape[0], start.k),
        stage.matrix, stage.film.layout.numbers, stage.newton.now.nodes
    )
    stage.film.layout.bend_edges(stage.newton.now.nodes)
    if climb.stable:
        stage.newton.minimise(climb.goal, NEWTON_STEPS, share)
    else:
        stage.newton.make_stationary(climb.goal, NEWTON_STEPS, share)
    stage.newton.finish()
    if below == NULL:
        return stage.film.compare(start, stage.rule, climb.exponents, stage.film, False)
    return stage.film.compare(start, stage.rule, climb.exponents, <Errors>below, True)


cdef int prepare_verdict(Errors film) except -1 nogil:
    """Find the margin of stability now if Newton's last factorisation may give it."""
    if film.equilibrium.is_factorised and film.equilibrium.last.exactness == 1:
        film.known_margin = film.find_margin(film.equilibrium.last)
    return 0


cdef bint is_too_soon(Climb climb, Errors film) noexcept nogil:
    """Whether the forecast is too poor to give up a mesh on which another order is cheap.

    Near the limit of stability the soft mode's shift swamps it, and a new mesh may lose the film. With a
    fluid the area is not what is minimised, so its first changes say little of the next.
    """
    cdef bint is_early = film.layout.setting.has_body and film.layout.order == 2 * film.layout.setting.stride
    return (climb.in_doubt or is_early) and film.layout.count < LARGE


cpdef bint is_distorted(Errors film, const double[:, ::1] points) noexcept nogil:
    """Whether the vertices have moved so far from the flat film's `points` that its triangles grew thin."""
    cdef double before = thin_share(points, film.layout.links.elements)
    cdef double after = thin_share(
        as_real_rows(state_of(film).nodes, points.shape[0], points.shape[1]), film.layout.links.elements
    )
    return after > THIN_SHARE + before
