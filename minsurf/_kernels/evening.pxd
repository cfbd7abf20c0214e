from minsurf._kernels.sheet cimport Sheet


cdef int even_out(Sheet s) except -1 nogil
