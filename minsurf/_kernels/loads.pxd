cdef int balance(const double[:, ::1] points, double[:, ::1] forces) except -1 nogil
