from minsurf._kernels.triangulation cimport after, before


cdef inline int tail_of(const int[:, ::1] elements, int side) noexcept nogil:
    return elements[side // 3, after(side % 3)]


cdef inline int head_of(const int[:, ::1] elements, int side) noexcept nogil:
    return elements[side // 3, before(side % 3)]


cdef int link_sides(const int[:, ::1] elements, int* onward) except -1 nogil
