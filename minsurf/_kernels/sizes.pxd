from minsurf._kernels.sheet cimport Sheet


cdef void follow_bends(Sheet s, double finest) noexcept nogil
cdef void follow_corners(Sheet s, double reach, double finest) noexcept nogil
cdef int grade(Sheet s, double largest) except -1 nogil
cdef double size_between(Sheet s, int v, double largest) noexcept nogil
