from minsurf._kernels.memory cimport Pool


cdef class Room:
    cdef Pool pool
    cdef int loans

    cdef void clear(self) noexcept nogil
    cdef object lend(self, const void* first, Py_ssize_t size, object kind, object shape)
    cdef object flags(self, const unsigned char[::1] values)
    cdef object counts(self, const unsigned char[::1] values)
    cdef object ints(self, const int[::1] values)
    cdef object int_rows(self, const int[:, ::1] values)
    cdef object reals(self, const double[::1] values)
    cdef object real_rows(self, const double[:, ::1] values)
    cdef object real_blocks(self, const double[:, :, ::1] values)
