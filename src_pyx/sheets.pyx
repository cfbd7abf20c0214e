"""Where the sheets of a film with junctions meet one another, and its rods.

Side 3 t + i is opposite corner i of triangle t.
"""

from libc.stdlib cimport qsort

from minsurf._kernels.chain cimport NODE
from minsurf._kernels.graphs cimport head_of, link_sides, tail_of
from minsurf._kernels.memory cimport take, take_ints
from minsurf._kernels.room cimport Room
from minsurf._kernels.views cimport as_ints, new_flags, new_int_rows, new_ints, new_real_rows


cdef struct Rest:  # a side on a rod
    int rod, side
    int first  # the first side on the same edge
    int[2] ends  # in the rod's direction
    double[2] parameters


cdef int compare_rests(const void* one, const void* other) noexcept nogil:
    cdef const Rest* a = <const Rest*>one
    cdef const Rest* b = <const Rest*>other
    if a.rod != b.rod:
        return a.rod - b.rod
    if a.parameters[0] != b.parameters[0]:
        return -1 if a.parameters[0] < b.parameters[0] else 1
    return a.first - b.first if a.first != b.first else a.side - b.side


cdef class Sheets:
    """From the arrays of a `FoamMesh`, which describes the attributes."""

    cdef readonly object neighbours, mates, at_junctions, junction_sides, junction_counts, rod_edges
    cdef readonly int edge_count
    cdef Room room
    cdef const int[:, ::1] elements
    cdef Rest* rests  # rod after rod, and in order along each
    cdef int rest_count

    def __init__(
        self, const int[:, ::1] elements, const int[::1] label, const double[::1] parameter,
        const int[::1] following, const int[::1] preceding, const double[:, ::1] intervals
    ):
        self.room = Room.__new__(Room)
        self.elements = elements
        self.link(following, preceding)
        self.order_rests(label, parameter, intervals)

    cdef int link(self, const int[::1] following, const int[::1] preceding) except -1:
        """Set the attributes but for `rod_edges`, and the `rests` but for their places on the rods."""
        cdef Room room = self.room
        cdef int m = self.elements.shape[0], n = following.shape[0], junctions = 0, side, other, sheets, a, b
        cdef int[:, ::1] neighbours = new_int_rows(&room.pool, m, 3), mates = new_int_rows(&room.pool, m, 3)
        cdef unsigned char[::1] at_junctions = new_flags(&room.pool, 3 * m)
        cdef int[::1] junction_sides = new_ints(&room.pool, m)
        cdef int[::1] counts = as_ints(take_ints(&room.pool, n, 0), n)
        cdef int* onward = take_ints(&room.pool, 3 * m, -1)
        cdef bint is_against, is_on_rod
        cdef int first
        link_sides(self.elements, onward)
        for side in range(3 * m):
            a = tail_of(self.elements, side)
            b = head_of(self.elements, side)
            if runs_along(following, preceding, a, b) or runs_along(following, preceding, b, a):
                self.rest_count += 1
        cdef Rest* rest = <Rest*>take(&room.pool, self.rest_count * sizeof(Rest))
        self.rests = rest
        for side in range(3 * m):
            first = side
            sheets = 1
            other = onward[side]
            while other != side:
                first = min(first, other)
                sheets += 1
                other = onward[other]
            a = tail_of(self.elements, side)
            b = head_of(self.elements, side)
            is_against = runs_along(following, preceding, b, a)
            is_on_rod = is_against or runs_along(following, preceding, a, b)
            self.edge_count += first == side
            mates[side // 3, side % 3] = first // 3
            neighbours[side // 3, side % 3] = onward[side] // 3 if sheets == 2 and not is_on_rod else -1
            at_junctions[side] = sheets > 2 and not is_on_rod
            if at_junctions[side] and first == side:
                junction_sides[junctions] = side
                junctions += 1
                counts[a] += 1
                counts[b] += 1
            if is_on_rod:
                rest.side = side
                rest.first = first
                rest.ends[is_against] = a
                rest.ends[not is_against] = b
                rest += 1
        self.neighbours = room.int_rows(neighbours)
        self.mates = room.int_rows(mates)
        self.at_junctions = room.flags(at_junctions).reshape(m, 3)
        self.junction_sides = room.ints(junction_sides[:junctions])
        self.junction_counts = room.ints(counts)
        return 0

    cdef int order_rests(
        self, const int[::1] label, const double[::1] parameter, const double[:, ::1] intervals
    ) except -1:
        cdef int[::1] edges = new_ints(&self.room.pool, self.rest_count)
        cdef Rest* rest
        cdef int k, end, v
        for k in range(self.rest_count):
            rest = self.rests + k
            rest.rod = max(label[rest.ends[0]], label[rest.ends[1]])
            for end in range(2):
                v = rest.ends[end]
                rest.parameters[end] = intervals[rest.rod, end] if label[v] == NODE else parameter[v]
        qsort(self.rests, self.rest_count, sizeof(Rest), compare_rests)
        for k in range(self.rest_count):
            edges[k] = edges[k - 1] + (self.rests[k].first != self.rests[k - 1].first) if k else 0
        self.rod_edges = self.room.ints(edges)
        return 0

    def rim(self, bint each_edge_once):
        """The fields of a `Rim`, in which each rod stands for a loop."""
        cdef Room room = self.room
        cdef int most = self.rest_count, count = 0, rods = 0, k, end
        cdef int[:, ::1] ends = new_int_rows(&room.pool, most, 2)
        cdef double[:, ::1] parameters = new_real_rows(&room.pool, most, 2)
        cdef int[::1] sides = new_ints(&room.pool, most), against = new_ints(&room.pool, most)
        cdef int[::1] label = new_ints(&room.pool, most), previous = new_ints(&room.pool, most)
        cdef int[::1] starts = new_ints(&room.pool, most + 1)
        cdef const Rest* rest
        for k in range(most):
            rest = self.rests + k
            if each_edge_once and k and rest.first == self.rests[k - 1].first:
                continue
            if k == 0 or rest.rod != self.rests[k - 1].rod:
                starts[rods] = count
                rods += 1
            for end in range(2):
                ends[count, end] = rest.ends[end]
                parameters[count, end] = rest.parameters[end]
            sides[count] = rest.side
            against[count] = rest.ends[0] != tail_of(self.elements, rest.side)
            label[count] = rest.rod
            previous[count] = count - 1
            count += 1
        starts[rods] = count
        return (
            room.int_rows(ends[:count]), room.ints(sides[:count]), room.ints(against[:count]),
            room.ints(label[:count]), room.ints(previous[:count]), room.ints(starts[:rods + 1]),
            room.real_rows(parameters[:count])
        )


cdef inline bint runs_along(const int[::1] following, const int[::1] preceding, int a, int b) noexcept:
    """Whether a rod leads straight from a to b. One of them may be a node, which does not know its rods."""
    return following[a] == b or preceding[b] == a
