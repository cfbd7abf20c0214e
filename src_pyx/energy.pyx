"""The energy of a curved film, and the directions in which its nodes may move.

It is a sum of terms: the area and, with a fluid, those of a body. Nodes move across the film, and along the
supports that hold them. Each of these objects serves one thread.
"""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport dot
from minsurf._kernels.memory cimport release, take
from minsurf._kernels.views cimport as_real_blocks, as_real_rows, as_reals
from minsurf._kernels.volume cimport MOMENTS

ROUNDING = 4e-15
STRAIN = 0.4  # by which one step may stretch or turn a triangle; a well-shaped one then stays right side out
globals()["STRAIN"] = STRAIN
cdef double JUMP = 0.7  # of the largest edge: a contact line that jumps further may land anywhere


cdef double strain_between(
    const int[:, ::1] cells, const double* nodes, const double* moved, int d
) noexcept nogil:
    cdef Py_ssize_t first, other
    cdef double most = 0, sides, changes, side, change
    cdef int e, i, k
    for e in range(cells.shape[0]):
        first = <Py_ssize_t>cells[e, 0] * d
        sides = changes = 0
        for i in range(1, 3):
            other = <Py_ssize_t>cells[e, i] * d
            for k in range(d):
                side = nodes[other + k] - nodes[first + k]
                change = moved[other + k] - moved[first + k] - side
                sides += side * side
                changes += change * change
        most = max(most, changes / sides)
    return sqrt(most)


def strain(const int[:, ::1] elements, const double[:, ::1] points, const double[:, ::1] moved):
    """The most that a triangle's sides change, over their length, from `points` (n, d) to `moved` ones."""
    return strain_between(elements, &points[0, 0], &moved[0, 0], points.shape[1])


cdef class Energy:
    """Of the nodes of a `layout`, and of a posed `body` or None."""

    def __init__(self, Layout layout not None, BodyTerms body):
        self.layout = layout
        self.elements = layout.elements
        self.d = layout.dim
        self.side = layout.side
        self.guides = layout.guides
        self.body = body
        self.has_body = body is not None
        self.largest = layout.setting.largest

    def at(self, const double[:, ::1] nodes):
        """The Iterate with a copy of these `nodes` (n, d)."""
        cdef Iterate result = Iterate(self)
        self.take_derivatives(&result.state, &result.room.pool)
        self.take_state(&result.state, &result.room.pool)
        self.load(nodes, &result.state)
        with nogil:
            self.evaluate(&result.state)
        return result

    cdef int take_state(self, State* out, Pool* pool) except -1 nogil:
        """Give a state room for its nodes, and for what it has by element."""
        cdef size_t size = <size_t>self.layout.count * self.d, m = self.elements.cells.shape[0]
        out.nodes = <double*>take(pool, (size + 2 * m) * sizeof(double))
        out.areas = out.nodes + size
        out.alignment = out.areas + m
        return 0

    cdef int take_derivatives(self, State* out, Pool* pool) except -1 nogil:
        cdef size_t size = <size_t>self.layout.count * self.d, fields = 2 + MOMENTS if self.has_body else 1
        out.gradient = out.pull = <double*>take(pool, fields * size * sizeof(double))
        if self.has_body:
            out.gradient = out.pull + size
            out.filled.slopes = out.gradient + size
        return 0

    cdef int load(self, const double[:, ::1] nodes, State* out) except -1:
        if nodes.shape[0] != self.layout.count or nodes.shape[1] != self.d:
            raise ValueError("the nodes are those of another space")
        memcpy(out.nodes, &nodes[0, 0], nodes.shape[0] * nodes.shape[1] * sizeof(double))
        return 0

    cdef int evaluate(self, State* state) except -1 nogil:
        """Set the rest of a state from its nodes."""
        state.inverted = self.elements.integrate(
            state.nodes, self.layout.count, state.areas, state.alignment, state.pull, &state.area
        )
        state.energy = state.area
        if self.has_body:
            self.body.measure(state.nodes, state.pull, &state.filled, state.gradient)
            state.energy += state.filled.energy
        return 0

    cdef double strain(self, const double* nodes, const double* moved) noexcept nogil:
        return strain_between(self.elements.cells, nodes, moved, self.d)

    cdef void lump(self, const double* amounts, double* out) noexcept nogil:
        """`out` (n,) gets each element's amount, shared equally among its nodes."""
        cdef int k = self.elements.cells.shape[1], e, i
        cdef double share
        memset(out, 0, self.layout.count * sizeof(double))
        for e in range(self.elements.cells.shape[0]):
            share = amounts[e] / k
            for i in range(k):
                out[self.elements.cells[e, i]] += share


cdef class Iterate:
    """Nodes with their energy. It has the fields of its `State`, and of a body's `Filled`."""

    def __init__(self, Energy energy not None):
        self.owner = energy
        self.room = Room.__new__(Room)

    cdef object field(self, const double* values):
        if values == NULL:
            raise ValueError("this iterate is yet to be found")
        return self.room.real_rows(as_real_rows(values, self.owner.layout.count, self.owner.d))

    @property
    def nodes(self):
        if self.node_view is None:
            self.node_view = self.field(self.state.nodes)
        return self.node_view

    @property
    def areas(self):
        return self.room.reals(as_reals(self.state.areas, self.state.alignment - self.state.areas))

    @property
    def alignment(self):
        return self.room.reals(as_reals(self.state.alignment, self.state.alignment - self.state.areas))

    @property
    def pull(self):
        return self.field(self.state.pull)

    @property
    def gradient(self):
        return self.field(self.state.gradient)

    @property
    def area(self):
        return self.state.area

    @property
    def energy(self):
        return self.state.energy

    @property
    def volume(self):
        return self.state.filled.moments[0]

    @property
    def pressure(self):
        return self.state.filled.pressure

    @property
    def excess(self):
        """Of the volume over a given one; 0 if none is."""
        return self.state.filled.residuals[0] if self.owner.has_body and self.owner.body.holds_volume else 0.0

    @property
    def slopes(self):
        """Of a body's moments, (4, n, 3)."""
        return self.room.real_blocks(
            as_real_blocks(self.state.filled.slopes, MOMENTS, self.owner.layout.count, 3)
        )


cdef class Motions:
    """One direction for each unknown, where those of node v are numbered from `starts[v]`.

    They are along the film's normals inside, and across a contact line within its support. Or else, if
    `is_free`, each node with unknowns has one along every axis, less what the supports block.
    """

    def __init__(self, Energy energy not None, bint is_free):
        self.energy = energy
        self.is_free = is_free

    cdef int set_up(self, const int[::1] starts) except -1 nogil:
        cdef int count = self.energy.layout.count, d = self.energy.d
        cdef int width = d if self.is_free else (d - 2) * self.energy.guides.has_band
        release(&self.pool)
        self.starts = starts
        self.unknowns = starts[count]
        cdef double* rows = <double*>take(&self.pool, <size_t>self.unknowns * (d + width) * sizeof(double))
        self.moves = Moves(count, d, &starts[0], rows, rows + <size_t>self.unknowns * d, width)
        if self.energy.has_body:
            self.spare = <double*>take(&self.pool, 3 * <size_t>count * sizeof(double))
        return 0

    def __dealloc__(self):
        release(&self.pool)

    cdef int aim(self, const State* state) except -1 nogil:
        """Set the directions and the band."""
        cdef Py_ssize_t d = self.moves.d, u
        memset(self.moves.directions, 0, self.unknowns * (d + self.moves.width) * sizeof(double))
        if self.is_free:
            for u in range(self.unknowns):
                self.moves.directions[u * d + u % d] = 1
            return self.energy.guides.block(state.nodes, state.gradient, &self.moves)
        self.energy.elements.find_normals(
            state.nodes, self.moves.nodes, self.moves.starts, self.moves.directions
        )
        if self.energy.has_body:
            add_drift(&self.moves, self.energy.body.drift)
        return self.energy.guides.point_across(state.nodes, state.gradient, self.energy.side, &self.moves)

    cdef void resolve(self, const double* vectors, double factor, double* out) noexcept nogil:
        """`out` (unknowns,) gets `factor` times the parts of `vectors` (n, d) along the directions."""
        cdef Py_ssize_t d = self.moves.d, v, u
        for v in range(self.moves.nodes):
            for u in range(self.starts[v], self.starts[v + 1]):
                out[u] = factor * dot(self.moves.directions + u * d, vectors + v * d, d)

    cdef void displace(
        self, const double* nodes, const double* amounts, double length, double* out
    ) noexcept nogil:
        """`out` (n, d) gets the `nodes`, moved by `length` times the `amounts` (unknowns,)."""
        cdef Py_ssize_t d = self.moves.d, v, u, k
        cdef double amount
        memcpy(out, nodes, self.moves.nodes * d * sizeof(double))
        for v in range(self.moves.nodes):
            for u in range(self.starts[v], self.starts[v + 1]):
                amount = length * amounts[u]
                for k in range(d):
                    out[v * d + k] += amount * self.moves.directions[u * d + k]

    cdef int move(
        self, const double* nodes, const double* amounts, double length, State* out
    ) except -1 nogil:
        """`out` gets the state after such a move, and then one back onto the supports."""
        self.displace(nodes, amounts, length, out.nodes)
        self.energy.guides.move_onto(out.nodes, self.moves.nodes, self.moves.d)
        return self.energy.evaluate(out)

    cdef double safe_length(self, const double* nodes, const double* amounts) noexcept nogil:
        """The longest step up to 1 that keeps each contact line on its part of the support.

        A fluid may push the film far, so its steps are also cut to what the flat triangles can follow.
        """
        cdef double reach = JUMP * self.energy.largest
        cdef double length = min(
            1, reach / (self.energy.guides.largest_move(amounts, self.moves.starts) + 1e-300)
        )
        if not self.energy.has_body:
            return length
        self.displace(nodes, amounts, 1, self.spare)
        length = min(length, reach / largest_of(amounts, self.unknowns))
        return min(length, STRAIN / (self.energy.strain(nodes, self.spare) + 1e-300))


cdef void add_drift(Moves* moves, const double* drift) noexcept nogil:
    """Tilt each normal by its node's `drift`, or a contact line would run over the nodes beside it."""
    cdef double* direction
    cdef double across
    cdef Py_ssize_t v
    cdef int k
    for v in range(moves.nodes):
        if moves.starts[v + 1] > moves.starts[v]:
            direction = moves.directions + 3 * <Py_ssize_t>moves.starts[v]
            across = dot(drift + 3 * v, direction, 3)
            for k in range(3):
                direction[k] += drift[3 * v + k] - across * direction[k]
