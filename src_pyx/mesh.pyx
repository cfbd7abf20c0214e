"""A mesh of flat triangles as the kernels see it: how it hangs together, and its boundary."""

from libc.string cimport memcpy

from minsurf._kernels.memory cimport Pool, release, take, take_ints
from minsurf._kernels.ordering cimport find_merges
from minsurf._kernels.triangulation cimport after, before
from minsurf._kernels.views cimport as_int_rows, as_ints, as_real_rows, as_reals, new_int_rows, new_real_rows


cdef int loop_start(
    int v, const int[::1] following, const int[::1] label, const double[::1] parameter
) noexcept nogil:
    """The vertex at which the loop through v begins: at the least parameter of its first wire.

    A loop on supports alone begins where it goes from one to the next, if it does.
    """
    cdef int first = v, a = following[v]
    while a != v:
        if label[a] >= 0:
            if not 0 <= label[first] <= label[a]:
                first = a
            elif label[a] == label[first] and parameter[a] < parameter[first]:
                first = a
        a = following[a]
    if label[first] < 0:
        while label[following[a]] == label[a] and following[a] != v:
            a = following[a]
        first = following[a]
    return first


cdef int trace_loops(Links links, int* side_at) except -1 nogil:
    """Set the rim's arrays. `side_at` (n,; spoilt) has the side of the edge from each vertex, or -1."""
    cdef const int* following = &links.following[0]
    cdef int count = 0, loops = 0, a, v
    for v in range(links.vertices):
        count += side_at[v] >= 0
    cdef int[:, ::1] ends = new_int_rows(&links.room.pool, count, 2)
    cdef double[:, ::1] parameters = new_real_rows(&links.room.pool, count, 2)
    cdef int* sides = <int*>take(&links.room.pool, (5 * <size_t>count + 1) * sizeof(int))
    cdef int* against = sides + count
    cdef int* labels = against + count
    cdef int* previous = labels + count
    cdef int* starts = previous + count
    count = 0
    for v in range(links.vertices):
        if side_at[v] < 0:
            continue
        starts[loops] = count
        a = loop_start(v, links.following, links.label, links.parameter)
        while side_at[a] >= 0:
            ends[count, 0] = a
            ends[count, 1] = following[a]
            parameters[count, 0] = links.parameter[a]
            parameters[count, 1] = links.parameter[following[a]]
            sides[count] = side_at[a]
            against[count] = links.elements[side_at[a] // 3, after(side_at[a] % 3)] != a
            labels[count] = links.label[a]
            previous[count] = count - 1
            count += 1
            side_at[a] = -1
            a = following[a]
        previous[starts[loops]] = count - 1
        loops += 1
    starts[loops] = count
    links.ends = ends
    links.parameters = parameters
    links.sides = as_ints(sides, count)
    links.against = as_ints(against, count)
    links.edge_label = as_ints(labels, count)
    links.previous = as_ints(previous, count)
    links.starts = as_ints(starts, loops + 1)
    return 0


cdef int list_arcs(
    const int[::1] label, const int[::1] previous, const int[::1] starts, Arc* out
) noexcept nogil:
    """`out`, unless it is NULL, gets the arcs of a rim. Returns how many there are."""
    cdef int k = label.shape[0], count = 0, loop, low, e
    for loop in range(starts.shape[0] - 1):
        low = starts[loop]
        for e in range(low + 1, starts[loop + 1] + 1):
            if e == starts[loop + 1] or label[e] != label[low]:
                if out != NULL:
                    out[count] = Arc(label[low], low, e, label[(previous[low] + k) % k] == label[low])
                count += 1
                low = e
    return count


def find_arcs(const int[::1] label, const int[::1] previous, const int[::1] starts):
    """For each longest run of a `Rim`'s edges with one label: that, their slice, and if it is a loop."""
    cdef Pool pool = Pool(NULL)
    cdef Arc* arcs = <Arc*>take(&pool, label.shape[0] * sizeof(Arc))
    cdef int count = list_arcs(label, previous, starts, arcs)
    try:
        return [(arcs[i].label, slice(arcs[i].first, arcs[i].stop), arcs[i].closed) for i in range(count)]
    finally:
        release(&pool)


cdef class Links:
    """All of a `FlatMesh` that stays when its vertices move. Its spaces share this, which saves time.

    A mesh with junctions brings its own `mates` and `rim`. Any other rim is traced when it is needed.
    """

    def __cinit__(self):
        self.room = Room.__new__(Room)

    def __init__(self, elements, label, parameter, following, neighbours, mates=None, rim=None):
        self.elements = elements
        self.label = label
        self.parameter = parameter
        self.following = following
        self.vertices = self.label.shape[0]
        self.neighbours = neighbours
        self.mates = self.neighbours
        if mates is not None:
            self.mates = mates
        if rim is not None:
            self.ends = rim.ends
            self.sides = rim.sides
            self.against = rim.reversed
            self.edge_label = rim.label
            self.parameters = rim.parameters
            self.has_rim = True

    cdef int find_rim(self) except -1 nogil:
        if self.has_rim:
            return 0
        cdef Pool scratch = Pool(NULL)
        cdef int* side_at = take_ints(&scratch, self.vertices, -1)
        cdef int t, i, a, b
        for t in range(self.elements.shape[0]):
            for i in range(3):
                if self.neighbours[t, i] < 0:
                    a = self.elements[t, after(i)]
                    b = self.elements[t, before(i)]
                    side_at[a if self.following[a] == b else b] = 3 * t + i
        try:
            trace_loops(self, side_at)
        finally:
            release(&scratch)
        self.arc_count = list_arcs(self.edge_label, self.previous, self.starts, NULL)
        self.arcs = <Arc*>take(&self.room.pool, self.arc_count * sizeof(Arc))
        list_arcs(self.edge_label, self.previous, self.starts, self.arcs)
        self.has_rim = True
        return 0

    cdef int find_tree(self) except -1 nogil:
        cdef int* rows
        cdef int size
        if not self.has_tree:
            rows = find_merges(self.elements, self.vertices, &self.room.pool, &size)
            self.merges = as_int_rows(rows, 2, size)
            self.has_tree = True
        return 0

    def traced_rim(self):
        """The fields of a `Rim`: the boundary edges, loop after loop, in the direction of `following`."""
        self.find_rim()
        if self.arcs == NULL:
            raise ValueError("this rim was given")
        cdef Room room = self.room
        return (
            room.int_rows(self.ends), room.ints(self.sides), room.ints(self.against),
            room.ints(self.edge_label), room.ints(self.previous), room.ints(self.starts),
            room.real_rows(self.parameters)
        )


cdef inline void* copy_of(Pool* pool, const void* values, size_t size) except NULL:
    return memcpy(take(pool, size), values, size)


cdef class Mesh(Links):
    """A copy of a `FlatMesh`, which kernels may change in every way."""

    def __init__(self, points, elements, label, parameter, following, sizes, neighbours):
        self.load(points, elements, label, parameter, following, sizes, neighbours)

    def load(
        self, const double[:, ::1] points, const int[:, ::1] elements, const int[::1] label,
        const double[::1] parameter, const int[::1] following, const double[::1] sizes,
        const int[:, ::1] neighbours
    ):
        """Become a copy of another mesh."""
        cdef size_t n = points.shape[0], d = points.shape[1], m = elements.shape[0]
        cdef Pool* pool = &self.room.pool
        self.room.clear()
        self.has_rim = self.has_tree = False
        self.vertices = n
        self.points = as_real_rows(<double*>copy_of(pool, &points[0, 0], n * d * sizeof(double)), n, d)
        self.elements = as_int_rows(<int*>copy_of(pool, &elements[0, 0], 3 * m * sizeof(int)), m, 3)
        self.label = as_ints(<int*>copy_of(pool, &label[0], n * sizeof(int)), n)
        self.parameter = as_reals(<double*>copy_of(pool, &parameter[0], n * sizeof(double)), n)
        self.following = as_ints(<int*>copy_of(pool, &following[0], n * sizeof(int)), n)
        self.sizes = as_reals(<double*>copy_of(pool, &sizes[0], n * sizeof(double)), n)
        self.neighbours = as_int_rows(<int*>copy_of(pool, &neighbours[0, 0], 3 * m * sizeof(int)), m, 3)
        self.mates = self.neighbours

    def arrays(self):
        """Those of the constructor. They are no copies, so the points follow any later move."""
        cdef Room room = self.room
        return (
            room.real_rows(self.points), room.int_rows(self.elements), room.ints(self.label),
            room.reals(self.parameter), room.ints(self.following), room.reals(self.sizes),
            room.int_rows(self.neighbours)
        )
