cdef int link_sides(const int[:, ::1] elements, int* onward) except -1 nogil
