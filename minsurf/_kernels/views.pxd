# Memoryviews that are made without the GIL: of memory that is there, or of new and unset memory from a pool.

from minsurf._kernels.memory cimport Pool, take


cdef extern from "views.h" nogil:
    unsigned char[::1] as_flags "MINSURF_VIEW_1" (const unsigned char* first, Py_ssize_t n)
    int[::1] as_ints "MINSURF_VIEW_1" (const int* first, Py_ssize_t n)
    int[:, ::1] as_int_rows "MINSURF_VIEW_2" (const int* first, Py_ssize_t n, Py_ssize_t k)
    double[::1] as_reals "MINSURF_VIEW_1" (const double* first, Py_ssize_t n)
    double[:, ::1] as_real_rows "MINSURF_VIEW_2" (const double* first, Py_ssize_t n, Py_ssize_t k)
    double[:, :, ::1] as_real_blocks "MINSURF_VIEW_3" (
        const double* first, Py_ssize_t n, Py_ssize_t k, Py_ssize_t d
    )


cdef inline unsigned char[::1] new_flags(Pool* pool, Py_ssize_t n) nogil:
    return as_flags(<unsigned char*>take(pool, n), n)


cdef inline int[::1] new_ints(Pool* pool, Py_ssize_t n) nogil:
    return as_ints(<int*>take(pool, n * sizeof(int)), n)


cdef inline int[:, ::1] new_int_rows(Pool* pool, Py_ssize_t n, Py_ssize_t k) nogil:
    return as_int_rows(<int*>take(pool, n * k * sizeof(int)), n, k)


cdef inline double[::1] new_reals(Pool* pool, Py_ssize_t n) nogil:
    return as_reals(<double*>take(pool, n * sizeof(double)), n)


cdef inline double[:, ::1] new_real_rows(Pool* pool, Py_ssize_t n, Py_ssize_t k) nogil:
    return as_real_rows(<double*>take(pool, n * k * sizeof(double)), n, k)


cdef inline double[:, :, ::1] new_real_blocks(Pool* pool, Py_ssize_t n, Py_ssize_t k, Py_ssize_t d) nogil:
    return as_real_blocks(<double*>take(pool, n * k * d * sizeof(double)), n, k, d)
