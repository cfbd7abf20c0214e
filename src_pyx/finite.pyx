"""The commonest check on input. NumPy's takes several times as long on a few numbers."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport isfinite


def is_finite(array):
    """For a contiguous array of float64, of any shape."""
    cdef Py_buffer view
    cdef Py_ssize_t i
    cdef bint finite = True
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    for i in range(view.len // <Py_ssize_t>sizeof(double)):
        finite &= isfinite((<const double*>view.buf)[i]) != 0
    PyBuffer_Release(&view)
    return finite
