# For the few calls from a kernel back into Python, which must not be handed the kernel's own memory.

from libc.string cimport memcpy


cdef inline object copied(const double* values, Py_ssize_t rows, Py_ssize_t columns):
    """A new array (rows, columns)."""
    import numpy
    result = numpy.empty((rows, columns))
    cdef double[:, ::1] out = result
    if rows * columns:
        memcpy(&out[0, 0], values, rows * columns * sizeof(double))
    return result


cdef inline int copy_back(object array, double* out, Py_ssize_t count) except -1:
    """`out` gets the `count` numbers of an array of any shape."""
    import numpy
    cdef const double[::1] values = numpy.ascontiguousarray(array, float).reshape(count)
    if count:
        memcpy(out, &values[0], count * sizeof(double))
    return 0
