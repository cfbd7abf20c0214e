from minsurf._kernels.energy cimport Energy, Motions, State
from minsurf._kernels.frontal cimport LDL
from minsurf._kernels.memory cimport Pool
from minsurf._kernels.volume cimport MOMENTS

cdef double SEMIDEFINITE  # the exactness up to which a blend with Dirichlet's energy is never indefinite


cdef struct Step:
    double* amounts  # for each unknown
    double gain  # the fall in `merit` that the quadratic model predicts, without its sign
    double change  # in the energy or in the area, whichever is more
    double[MOMENTS] multipliers  # of the constraints; the volume's is the pressure


cdef class Hessian:
    cdef Energy energy
    cdef Motions motions
    cdef LDL solver
    cdef Pool pool
    cdef Py_ssize_t unknowns
    cdef readonly double exactness  # 1 for the true one; below that, it is blended with Dirichlet's energy's
    cdef readonly double level  # the energy where it was factorised
    cdef readonly int negatives  # within the constraints
    cdef int blend  # the last that was definite
    cdef double* loads  # scratch, (unknowns,)
    cdef double* masses  # scratch, (nodes,)
    cdef double* band
    cdef int constraints  # their gradients C border the matrix H
    cdef double* normals  # C, (constraints, unknowns)
    cdef double* responses  # H^-1 C
    cdef double[MOMENTS][MOMENTS] stiffness  # (C^T H^-1 C)^-1
    cdef double[MOMENTS][MOMENTS] penalty  # twice that, with the signs of its eigenvalues dropped

    cdef int set_up(self) except -1 nogil
    cdef int factorise(self, const State* state, double exactness, bint definite) except -1 nogil
    cdef int factorise_most_exact(self, const State* state) except -1 nogil
    cdef void respond(self, const double* loads, double* out) noexcept nogil
    cdef void add_restoring(self, const State* state, double* amounts, double* forces) noexcept nogil
    cdef void find_step(self, const State* state, Step* out) noexcept nogil
    cdef double merit(self, const State* state, const Step* step) noexcept nogil
    cdef double softest_mode(self, const double* weights, int iterations, double* out) noexcept nogil
    cdef double weighted_square(self, const double* weights, const double* amounts) noexcept nogil
