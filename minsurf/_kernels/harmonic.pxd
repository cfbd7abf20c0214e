from minsurf._kernels.energy cimport State
from minsurf._kernels.frontal cimport LDL, StoredMatrices
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.mesh cimport Links


cdef class Harmonic:
    cdef Links links
    cdef LDL solver
    cdef StoredMatrices stored

    cdef int set_up(self, const unsigned char* free) except -1 nogil
    cdef int solve(self, const double[:, ::1] points, double[:, ::1] values) except -1 nogil


cdef int untangle(Layout layout, LDL solver, State* state) except -1 nogil
