from minsurf._kernels.energy cimport Energy, Iterate, Motions, State
from minsurf._kernels.frontal cimport LDL
from minsurf._kernels.hessian cimport Hessian, Step
from minsurf._kernels.memory cimport Pool


cdef class Equilibrium:
    cdef readonly Iterate iterate
    cdef readonly double gained, remaining
    cdef readonly bint settled
    cdef Hessian last
    cdef bint is_factorised  # whether that is still of use


cdef class Newton:
    cdef Energy energy
    cdef Motions motions
    cdef Hessian hessian
    cdef LDL untangler
    cdef Equilibrium outcome
    cdef object tick
    cdef bint has_tick
    cdef Pool pool
    cdef State[3] states
    cdef Pool[3] pools  # of those, so that the last one can be kept alone
    cdef State* now
    cdef State* lower  # what a line search has found
    cdef State* spare
    cdef State* evaluated  # the one whose derivatives are in the room that all three share
    cdef double* first  # a body's vertices at the start
    cdef Step step, following
    cdef bint has_following  # whether the last factorisation still serves, and has given the next step
    cdef int untanglings
    cdef double first_energy, goal, share

    cdef int set_up(self) except -1 nogil
    cdef void finish(self) noexcept nogil
    cdef int minimise(self, double goal, int steps, double share) except -1 nogil
    cdef int make_stationary(self, double goal, int steps, double share) except -1 nogil
    cdef int slide(self) except -1 nogil
