from minsurf._kernels.energy cimport State
from minsurf._kernels.hessian cimport Hessian
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.newton cimport Equilibrium
from minsurf._kernels.room cimport Room
from minsurf._kernels.tables cimport Rule

cpdef enum:
    LOWEST = 3  # the order from which a film may be called converged: it has two changes to compare


cdef struct Surface:
    # Curved or flat triangles.
    const double* nodes
    const int* cells
    int k  # nodes to an element


cdef class Errors:
    cdef Layout layout
    cdef readonly Equilibrium equilibrium
    cdef Room room
    cdef bint has_lasting
    cdef readonly double area, error
    cdef readonly int folds, rise
    cdef double known_margin  # of the equilibrium's own factorisation; NaN until it is found
    cdef double[:, :, ::1] outward
    cdef double[:, ::1] gaps
    cdef double[::1] last, ratios, to_come, lasting, by_element, bends
    cdef unsigned char[::1] is_folded

    cdef int compare(
        self, Surface other, Rule rule, const double[::1] exponents, Errors below, bint has_below
    ) except -1 nogil
    cdef bint is_within(self, double tol) noexcept nogil
    cdef double folded_error(self) noexcept nogil
    cdef double forecast_into(self, const double[::1] exponents, int order, double* out) noexcept nogil
    cdef double find_margin(self, Hessian hessian) except -1 nogil


cdef inline State* state_of(Errors film) noexcept nogil:
    return &film.equilibrium.iterate.state
