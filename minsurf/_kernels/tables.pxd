cdef class Rule:
    cdef const double[::1] weights
    cdef const double[:, ::1] by_node  # (nodes, padded rows), where each point has a row for each quantity
    cdef const double[:, ::1] by_point  # (rows, padded nodes)
    cdef int points


cdef class Side:
    cdef int nodes, points
    cdef const double[::1] fractions, node_weights  # (nodes,) Gauss and Lobatto's rule
    cdef const double[:, ::1] node_slopes  # (nodes, nodes): from values at the nodes to derivatives there
    cdef const double[:, ::1] to_powers  # (nodes, nodes): and to a power series on [-1, 1]
    cdef const double[::1] places, weights  # (points,) Gauss's rule
    cdef const double[:, ::1] values, slopes  # (points, nodes): of the basis functions there
    cdef const int[:, :, ::1] along  # (2, 3, nodes): each side's places in the element, forwards and back
    cdef const double[:, :, ::1] blend  # (3, inner nodes, nodes - 2): how the inner ones follow those
