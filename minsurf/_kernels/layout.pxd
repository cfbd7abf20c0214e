from minsurf._kernels.elements cimport AreaElements
from minsurf._kernels.frontal cimport LDL
from minsurf._kernels.guides cimport Guides
from minsurf._kernels.mesh cimport Links
from minsurf._kernels.room cimport Room
from minsurf._kernels.setting cimport Setting
from minsurf._kernels.tables cimport Side


cdef class Layout:
    cdef Setting setting
    cdef Links links
    cdef Side side
    cdef readonly AreaElements elements
    cdef readonly Guides guides
    cdef LDL factors
    cdef Room room
    cdef readonly int order, dim, count
    cdef bint is_laid_out, is_analysed, has_left_out
    cdef int[:, ::1] numbers  # (m, k)
    cdef int[:, ::1] rim_places, rim_numbers  # (edges, p + 1)
    cdef double[:, ::1] t
    cdef unsigned char[::1] counts  # of each node's unknowns
    cdef unsigned char[::1] left_out  # (m,)

    cdef int set_up(self) except -1 nogil
    cdef int analyse(self) except -1 nogil
    cdef int bend_edges(self, double* nodes) except -1 nogil
    cdef int measure_edges(
        self, const double* nodes, double[:, :, ::1] conormals, double[:, ::1] gaps, double* missed
    ) except -1 nogil
