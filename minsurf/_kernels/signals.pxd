from cpython.exc cimport PyErr_CheckSignals


cdef inline int answer_signals(Py_ssize_t step) except -1 nogil:
    """Let Ctrl-C through at every 16,384th step of a loop. Small meshes never wait for the GIL."""
    if step & 16383 == 16383:
        with gil:
            PyErr_CheckSignals()
    return 0
