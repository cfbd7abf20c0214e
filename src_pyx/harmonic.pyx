"""Pinkall and Polthier's step, which makes the positions harmonic on the film as it is.

It never fails, and it undoes folds. It also carries branch points to the wire, where they vanish: a move
along the normals cannot.
"""

from minsurf._kernels.flat cimport add_cotangents
from minsurf._kernels.memory cimport Pool, release, take_zeros
from minsurf._kernels.sheet cimport INNER
from minsurf._kernels.views cimport as_real_blocks, as_real_rows, new_flags

import numpy as np


cdef class Harmonic:
    """On flat triangles with these `links`. It serves one thread."""

    def __init__(self, Links links not None):
        self.links = links
        self.solver = LDL.__new__(LDL)
        self.stored = StoredMatrices.__new__(StoredMatrices)

    cdef int set_up(self, const unsigned char* free) except -1 nogil:
        """For the links as they are now. The `free` inner vertices move, or all if that is NULL."""
        cdef Pool scratch = Pool(NULL)
        cdef unsigned char[::1] counts = new_flags(&scratch, self.links.vertices)
        cdef int v
        for v in range(self.links.vertices):
            counts[v] = self.links.label[v] == INNER and (free == NULL or free[v])
        try:
            self.solver.set_up(self.links, self.links.elements, counts)
        finally:
            release(&scratch)
        return 0

    cdef int solve(self, const double[:, ::1] points, double[:, ::1] values) except -1 nogil:
        """Make the `values` (n, k) harmonic on the film with these `points`, which they may be."""
        cdef Py_ssize_t m = self.links.elements.shape[0], n = values.shape[0], k = values.shape[1]
        cdef Pool scratch = Pool(NULL)
        cdef double* room = take_zeros(&scratch, 9 * m + n * k)
        cdef double[:, :, ::1] matrices = as_real_blocks(room, m, 3, 3)
        cdef double[:, ::1] loads = as_real_rows(room + 9 * m, n, k)
        cdef void* term = <void*>self.stored
        add_cotangents(points, self.links.elements, values, matrices, loads)
        self.stored.values = matrices
        try:
            if self.solver.decompose(&term, 1, NULL, 0, True):
                self.solver.correct(values, loads, 1)
        finally:
            release(&scratch)
        return 0


def made_harmonic(Links links not None, const double[:, ::1] points, values, const unsigned char[::1] free):
    """New `values` (n, k), which are harmonic at the `free` inner vertices, or at all if that is None."""
    cdef Harmonic harmonic = Harmonic(links)
    result = np.array(values, float, order="C")
    cdef double[:, ::1] out = result
    cdef const unsigned char* flags = NULL
    if free is not None:
        flags = &free[0]
    with nogil:
        harmonic.set_up(flags)
        harmonic.solve(points, out)
    return result


cdef int untangle(Layout layout, LDL solver, State* state) except -1 nogil:
    """Take the step on curved elements, with the boundary held. The `solver` is scratch.

    It carries a small, tight twist along with the film round it, which moves along the normals would crush.
    Only the `state`'s nodes are changed.
    """
    cdef Py_ssize_t n = layout.count, d = layout.dim, u
    cdef Pool scratch = Pool(NULL)
    cdef unsigned char[::1] free = new_flags(&scratch, n)
    cdef void* term = <void*>layout.elements
    cdef double* directions
    cdef int v, e, i
    for v in range(n):
        free[v] = layout.counts[v] > 0
    for e in range(layout.rim_numbers.shape[0]):
        for i in range(layout.rim_numbers.shape[1]):
            free[layout.rim_numbers[e, i]] = False
    try:
        solver.set_up(layout.links, layout.numbers, free)
        directions = take_zeros(&scratch, solver.unknowns * d)
        for u in range(solver.unknowns):
            directions[u * d] = 1  # Dirichlet's energy is the same for every coordinate
        layout.elements.choose(state.nodes, directions, 0, solver.widest_element)
        if solver.decompose(&term, 1, NULL, 0, True):
            solver.correct(as_real_rows(state.nodes, n, d), as_real_rows(state.gradient, n, d), -1)
    finally:
        release(&scratch)
        solver.room.clear()
    return 0
