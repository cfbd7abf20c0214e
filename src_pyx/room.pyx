"""Memory that a kernel takes without the GIL, and that Python may see later as arrays, without a copy."""

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo

from minsurf._kernels.memory cimport release

import numpy as np

cdef object ndarray = np.ndarray
cdef object FLAG = np.dtype(bool), COUNT = np.dtype(np.uint8)
cdef object INT = np.dtype(np.int32), REAL = np.dtype(float)


@cython.internal
@cython.no_gc
cdef class Loan:
    """The base of one array. It keeps the room alive."""

    cdef Room room
    cdef const void* first
    cdef Py_ssize_t size

    def __getbuffer__(self, Py_buffer* buffer, int flags):
        PyBuffer_FillInfo(buffer, self, <void*>self.first, self.size, False, flags)

    def __dealloc__(self):
        if self.room is not None:
            self.room.loans -= 1


cdef class Room:
    """The views that its methods turn into arrays must be of memory from its `pool`."""

    def __dealloc__(self):
        release(&self.pool)

    cdef void clear(self) noexcept nogil:
        """Make way for new contents. The old stay if any array still shows them."""
        if not self.loans:
            release(&self.pool)

    cdef object lend(self, const void* first, Py_ssize_t size, object kind, object shape):
        if size == 0:
            return ndarray(shape, kind)
        cdef Loan loan = Loan.__new__(Loan)
        loan.room = self
        loan.first = first
        loan.size = size
        self.loans += 1
        return ndarray(shape, kind, loan)

    cdef object flags(self, const unsigned char[::1] values):
        return self.lend(&values[0] if values.shape[0] else NULL, values.shape[0], FLAG, values.shape[0])

    cdef object counts(self, const unsigned char[::1] values):
        return self.lend(&values[0] if values.shape[0] else NULL, values.shape[0], COUNT, values.shape[0])

    cdef object ints(self, const int[::1] values):
        cdef Py_ssize_t size = values.shape[0] * sizeof(int)
        return self.lend(&values[0] if size else NULL, size, INT, values.shape[0])

    cdef object int_rows(self, const int[:, ::1] values):
        cdef Py_ssize_t size = values.shape[0] * values.strides[0]
        return self.lend(&values[0, 0] if size else NULL, size, INT, (values.shape[0], values.shape[1]))

    cdef object reals(self, const double[::1] values):
        cdef Py_ssize_t size = values.shape[0] * sizeof(double)
        return self.lend(&values[0] if size else NULL, size, REAL, values.shape[0])

    cdef object real_rows(self, const double[:, ::1] values):
        cdef Py_ssize_t size = values.shape[0] * values.strides[0]
        return self.lend(&values[0, 0] if size else NULL, size, REAL, (values.shape[0], values.shape[1]))

    cdef object real_blocks(self, const double[:, :, ::1] values):
        cdef Py_ssize_t size = values.shape[0] * values.strides[0]
        shape = values.shape[0], values.shape[1], values.shape[2]
        return self.lend(&values[0, 0, 0] if size else NULL, size, REAL, shape)
