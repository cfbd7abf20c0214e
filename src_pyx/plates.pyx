"""What the outline of a plate does to the nodes of a contact line."""

from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport corner_dot, dot


cdef void hold_if_pressed(
    Surface plate, const double* point, const double* gradient, double least, double* direction, double* band
) noexcept nogil:
    """Take away a node's one `direction` if the film presses it on a side, at a sine of at `least` this."""
    cdef double slope = dot(direction, gradient, 3), downhill = (slope < 0) - (slope > 0)
    cdef int side
    for side in range(plate.sides):
        if plate.is_at_side(point, side) and downhill * dot(direction, &plate.outward[side, 0], 3) >= least:
            memset(direction, 0, 3 * sizeof(double))
            band[0] = 1
            return


def hold_at_edge(
    Surface plate not None, const double[::1] point, const double[::1] gradient, double least,
    double[::1] direction, double[::1] band
):
    """For one node on a plate, with its rows of the directions and the band (in and out): as on a line."""
    hold_if_pressed(plate, &point[0], &gradient[0], least, &direction[0], &band[0])


cdef bint any_side_holds(Surface plate, const double* p, const double* q) noexcept nogil:
    cdef int side
    for side in range(plate.sides):
        if plate.is_at_side(p, side) and plate.is_at_side(q, side):
            return True
    return False


cdef void fill_plate_corners(
    Surface plate, const int* line, int edges, bint closed, double[:, ::1] points
) noexcept nogil:
    """Where an edge of the `line` of vertices cuts off a corner, move its nearer end into that."""
    cdef int sides = plate.sides, e, side, behind
    cdef bint p_slides, q_slides, q_is_nearer
    cdef const double* corner
    cdef double* p
    cdef double* q
    for e in range(edges):
        p = &points[line[e], 0]
        q = &points[line[e + 1], 0]
        if any_side_holds(plate, p, q):
            continue
        for side in range(sides):
            behind = (side + sides - 1) % sides  # corner i lies between sides i - 1 and i
            if (plate.is_at_side(p, side) and plate.is_at_side(q, behind)) or (
                plate.is_at_side(q, side) and plate.is_at_side(p, behind)
            ):
                corner = &plate.corners[side, 0]
                p_slides = closed or e > 0
                q_slides = closed or e + 1 < edges
                q_is_nearer = corner_dot(corner, q, q, 3) < corner_dot(corner, p, p, 3)
                if p_slides and not (q_slides and q_is_nearer):
                    memcpy(p, corner, 3 * sizeof(double))
                elif q_slides:
                    memcpy(q, corner, 3 * sizeof(double))
