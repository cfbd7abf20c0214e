"""The energy of a curved film, and the directions in which its nodes may move.

It is a sum of terms: the area and, with a fluid, those of a body. Nodes move across the film, and along the
supports that hold them. Each of these objects serves one thread.
"""

from libc.math cimport sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.dense cimport dot
from minsurf._kernels.memory cimport release, take
from minsurf._kernels.volume cimport MOMENTS

import numpy as np

ROUNDING = 4e-15
STRAIN = 0.4  # by which one step may stretch or turn a triangle; a well-shaped one then stays right side out
MOST_STRAIN = STRAIN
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
    """Of `elements` with `count` nodes and sides like `side`, and of a posed `body` or None.

    `largest` is the length of the longest edges that the problem's meshes have.
    """

    def __init__(
        self, AreaElements elements not None, int count, Side side not None, Guides guides not None,
        BodyTerms body, double largest
    ):
        self.elements = elements
        self.count = count
        self.d = elements.d
        self.side = side
        self.guides = guides
        self.body = body
        self.has_body = body is not None
        self.largest = largest

    def at(self, const double[:, ::1] nodes):
        """The Iterate with a copy of these `nodes` (n, d)."""
        cdef Iterate result = Iterate(self)
        result.load(nodes)
        with nogil:
            self.evaluate(&result.state)
        return result

    cdef int evaluate(self, State* state) except -1 nogil:
        """Set the rest of a state from its nodes."""
        state.inverted = self.elements.integrate(
            state.nodes, self.count, state.areas, state.alignment, state.pull, &state.area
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
        memset(out, 0, self.count * sizeof(double))
        for e in range(self.elements.cells.shape[0]):
            share = amounts[e] / k
            for i in range(k):
                out[self.elements.cells[e, i]] += share


cdef class Iterate:
    """Nodes with their energy. It has the fields of its `State`, and of a body's `Filled`.

    Its derivatives share their room with those of a `sibling`, and are of whichever was evaluated last.
    """

    def __init__(self, Energy energy not None, Iterate sibling=None):
        cdef Py_ssize_t size = <Py_ssize_t>energy.count * energy.d, m = energy.elements.cells.shape[0]
        cdef double[::1] derivatives
        self.owner = energy
        if sibling is not None:
            self.derivatives = sibling.derivatives
            self.state = sibling.state
        else:
            derivatives = self.derivatives = np.empty(size * (2 + MOMENTS if energy.has_body else 1))
            self.state.gradient = self.state.pull = &derivatives[0]
            if energy.has_body:
                self.state.gradient = self.state.pull + size
                self.state.filled.slopes = self.state.gradient + size
        self.block = np.empty(size + 2 * m)
        cdef double[::1] block = self.block
        self.state.nodes = &block[0]
        self.state.areas = self.state.nodes + size
        self.state.alignment = self.state.areas + m

    cdef int load(self, const double[:, ::1] nodes) except -1:
        if nodes.shape[0] != self.owner.count or nodes.shape[1] != self.owner.d:
            raise ValueError("the nodes are those of another space")
        memcpy(self.state.nodes, &nodes[0, 0], nodes.shape[0] * nodes.shape[1] * sizeof(double))
        return 0

    cdef object part(self, const double* first, Py_ssize_t size):
        return self.block[first - self.state.nodes : first - self.state.nodes + size]

    cdef object derivative(self, const double* first, Py_ssize_t fields):
        cdef Py_ssize_t start = first - self.state.pull, d = self.owner.d
        return self.derivatives[start : start + fields * self.owner.count * d].reshape(-1, d)

    @property
    def nodes(self):
        if self.node_view is None:
            self.node_view = self.block[: self.state.areas - self.state.nodes].reshape(-1, self.owner.d)
        return self.node_view

    @property
    def areas(self):
        return self.part(self.state.areas, self.state.alignment - self.state.areas)

    @property
    def alignment(self):
        return self.part(self.state.alignment, self.state.alignment - self.state.areas)

    @property
    def pull(self):
        return self.derivative(self.state.pull, 1)

    @property
    def gradient(self):
        return self.derivative(self.state.gradient, 1)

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
        return self.derivative(self.state.filled.slopes, MOMENTS).reshape(MOMENTS, -1, 3)


cdef class Motions:
    """One direction for each unknown, where those of node v are numbered from `starts[v]`.

    They are along the film's normals inside, and across a contact line within its support. Or else, if
    `is_free`, each node with unknowns has one along every axis, less what the supports block.
    """

    def __init__(self, Energy energy not None, const int[::1] starts, bint is_free=False):
        self.energy = energy
        self.starts = starts
        self.unknowns = starts[energy.count]
        self.is_free = is_free
        cdef bint has_band = is_free or energy.guides.line_count or energy.guides.has_hooks
        cdef int width = (energy.d if is_free else energy.d - 2) * has_band
        cdef size_t size = <size_t>self.unknowns * (energy.d + width)
        cdef double* rows = <double*>take(&self.pool, size * sizeof(double))
        self.moves = Moves(
            energy.count, energy.d, &starts[0], rows, rows + <size_t>self.unknowns * energy.d, width
        )
        if energy.has_body:
            self.spare = <double*>take(&self.pool, 3 * <size_t>energy.count * sizeof(double))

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
        return min(length, MOST_STRAIN / (self.energy.strain(nodes, self.spare) + 1e-300))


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
