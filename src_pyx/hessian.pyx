"""The energy's second derivative along the nodes' motions, factorised. A body's constraints border it."""

from libc.math cimport fabs, sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.copies cimport copied
from minsurf._kernels.dense cimport dot
from minsurf._kernels.energy cimport Iterate, largest_of
from minsurf._kernels.jacobi cimport diagonalise
from minsurf._kernels.memory cimport release, take, take_zeros

import numpy as np

cdef enum:
    BLENDS = 5

SEMIDEFINITE = 0.5
cdef double[BLENDS] EXACTNESS = [1.0, 0.98, 0.9, SEMIDEFINITE, 0.0]  # tried in turn, until one is definite
cdef double SPRING = 1e-7  # for each unit of area: it keeps a body that is free to slide from being singular
cdef double GOLDEN = (sqrt(5) - 1) / 2


cdef inline double inner(const double* a, const double* b, Py_ssize_t n) noexcept nogil:
    """A long dot product, in four sums that do not wait for each other."""
    cdef double[4] sums = [0, 0, 0, 0]
    cdef Py_ssize_t i, k
    for i in range(n // 4):
        for k in range(4):
            sums[k] += a[4 * i + k] * b[4 * i + k]
    for i in range(n - n % 4, n):
        sums[0] += a[i] * b[i]
    return (sums[0] + sums[1]) + (sums[2] + sums[3])


cdef inline void subtract(double* out, double factor, const double* values, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(n):
        out[i] -= factor * values[i]


cdef int fill_band(Hessian h, const State* state, double exactness) noexcept nogil:
    """Set the band, and return its width. A blend that must not be indefinite gets a positive diagonal."""
    cdef int width = h.motions.moves.width
    cdef Py_ssize_t u, v
    if width and exactness <= SEMIDEFINITE and not h.motions.is_free:
        for u in range(h.unknowns):
            h.band[u] = fabs(h.motions.moves.band[u * width])
        width = 1
    else:
        memcpy(h.band, h.motions.moves.band, h.unknowns * width * sizeof(double))
    if not h.energy.has_body:
        return width
    h.energy.lump(state.areas, h.masses)
    for v in range(h.energy.layout.count):
        for u in range(h.motions.starts[v], h.motions.starts[v + 1]):
            h.band[u] = (h.band[u] if width else 0) + SPRING * h.masses[v]
    return 1


cdef void set_border(Hessian h, const State* state) noexcept nogil:
    """Each negative eigenvalue of C^T H^-1 C is one of H that the constraints take away."""
    cdef Py_ssize_t n = h.unknowns, size = 3 * <Py_ssize_t>h.energy.layout.count
    cdef double[MOMENTS * MOMENTS] values, axes
    cdef int c = h.constraints, i, j, k
    cdef double value, share
    memset(h.normals, 0, c * n * sizeof(double))
    for j in range(MOMENTS):
        h.motions.resolve(state.filled.slopes + j * size, -1, h.loads)
        for i in range(c):
            subtract(h.normals + i * n, h.energy.body.rows[i][j], h.loads, n)
    for i in range(c):
        h.solver.solve_into(h.normals + i * n, h.responses + i * n)
        for j in range(i + 1):
            values[i * c + j] = values[j * c + i] = inner(h.normals + j * n, h.responses + i * n, n)
    diagonalise(values, axes, c)
    memset(h.stiffness, 0, sizeof(h.stiffness))
    memset(h.penalty, 0, sizeof(h.penalty))
    for k in range(c):
        value = values[k * c + k]
        if value == 0:
            continue
        h.negatives = max(h.negatives - (value < 0), 0)
        for i in range(c):
            for j in range(c):
                share = axes[i * c + k] * axes[j * c + k]
                h.stiffness[i][j] += share / value
                h.penalty[i][j] += 2 * share / fabs(value)


cdef object moves_of(Motions motions, const double* amounts):
    result = np.empty((motions.moves.nodes, motions.moves.d))
    cdef double[:, ::1] out = result, rest = np.zeros((motions.moves.nodes, motions.moves.d))
    motions.displace(&rest[0, 0], amounts, 1, &out[0, 0])
    return result


cdef class Hessian:
    """Of an `energy`, along the `Motions` of its layout's unknowns. It serves one thread.

    Its factor lives in the layout's solver, so it lasts until that is next used to factorise.
    """

    def __init__(self, Energy energy not None, bint is_free=False):
        self.energy = energy
        self.solver = energy.layout.factors
        self.motions = Motions(energy, is_free)
        self.constraints = energy.body.constraints if energy.has_body else 0

    cdef int set_up(self) except -1 nogil:
        """For the layout as it is now."""
        if <void*>self.solver != <void*>self.energy.layout.factors:
            raise ValueError("the solver has been forgotten")
        self.energy.layout.analyse()
        self.motions.set_up(self.solver.start)
        self.unknowns = self.solver.unknowns
        self.blend = 0
        cdef Py_ssize_t count = self.energy.layout.count
        cdef int rows = 1 + 2 * self.constraints + max(self.motions.moves.width, <int>self.energy.has_body)
        release(&self.pool)
        self.masses = <double*>take(&self.pool, (count + rows * self.unknowns) * sizeof(double))
        self.loads = self.masses + count
        self.normals = self.loads + self.unknowns
        self.responses = self.normals + self.constraints * self.unknowns
        self.band = self.responses + self.constraints * self.unknowns
        return 0

    def __dealloc__(self):
        release(&self.pool)

    cdef int factorise(self, const State* state, double exactness, bint definite) except -1 nogil:
        """After the motions are aimed. False if it is singular, or is not `definite` though it must be."""
        cdef const double* directions = self.motions.moves.directions
        cdef double share = max(exactness - SEMIDEFINITE, 0) / (1 - SEMIDEFINITE)  # of a body's terms
        cdef (void*)[2] terms = [<void*>self.energy.elements, <void*>self.energy.body]
        cdef bint has_terms = self.energy.has_body and share > 0
        self.energy.elements.choose(state.nodes, directions, exactness, self.solver.widest_element)
        if has_terms:
            self.energy.body.linearise(
                state.nodes, &state.filled, self.motions.moves.starts, directions, share
            )
        cdef int width = fill_band(self, state, exactness)
        cdef bint is_strict = definite and not self.constraints
        if not self.solver.decompose(terms, 1 + has_terms, self.band, width, is_strict):
            return False
        self.exactness = exactness
        self.level = state.energy
        self.negatives = self.solver.negatives
        if self.constraints:
            set_border(self, state)
        return not (definite and self.negatives)

    cdef int factorise_most_exact(self, const State* state) except -1 nogil:
        """Become the most exact definite blend, from one above the last downwards. False if none is."""
        cdef int blend
        self.motions.aim(state)
        for blend in range(max(self.blend - 1, 0), BLENDS):
            if self.factorise(state, EXACTNESS[blend], True):
                self.blend = blend
                return True
        return False

    cdef void respond(self, const double* loads, double* out) noexcept nogil:
        """`out` gets the response that keeps to the constraints. It may be the `loads` themselves."""
        cdef Py_ssize_t n = self.unknowns
        cdef double[MOMENTS] misses
        cdef int i
        self.solver.solve_into(loads, out)
        for i in range(self.constraints):
            misses[i] = inner(out, self.normals + i * n, n)
        for i in range(self.constraints):
            subtract(out, dot(self.stiffness[i], misses, self.constraints), self.responses + i * n, n)

    cdef void add_restoring(self, const State* state, double* amounts, double* forces) noexcept nogil:
        """Add to `amounts` the move that meets the constraints. `forces` (out) are those that make it."""
        cdef int i
        for i in range(self.constraints):
            forces[i] = dot(self.stiffness[i], state.filled.residuals, self.constraints)
            subtract(amounts, forces[i], self.responses + i * self.unknowns, self.unknowns)

    cdef void find_step(self, const State* state, Step* out) noexcept nogil:
        """Newton's step from a state, which need not be where this was factorised."""
        cdef Py_ssize_t n = self.unknowns, u
        cdef double[MOMENTS] forces, works
        cdef double force
        cdef int c = self.constraints, i
        self.motions.resolve(state.gradient, -1, self.loads)
        self.respond(self.loads, out.amounts)
        out.gain = 0
        if self.negatives:  # on a saddle, gains along stable and unstable modes must not cancel
            for u in range(n):
                out.gain += 0.5 * fabs(out.amounts[u] * self.loads[u])
        else:
            out.gain = 0.5 * inner(out.amounts, self.loads, n)
        out.change = out.gain
        if not self.energy.has_body:
            return
        self.add_restoring(state, out.amounts, forces)
        for i in range(c):
            works[i] = inner(self.loads, self.responses + i * n, n)
        for i in range(c):
            out.multipliers[i] = -dot(self.stiffness[i], works, c) - forces[i]
            force = forces[i] + dot(self.penalty[i], state.filled.residuals, c)
            out.gain += 0.5 * force * state.filled.residuals[i]
        if self.energy.body.holds_volume:  # the loads have the estimated pressure in them
            out.multipliers[0] += state.filled.pressure
        self.motions.resolve(state.pull, 1, self.loads)
        out.change = max(out.gain, fabs(inner(out.amounts, self.loads, n)))

    cdef double merit(self, const State* state, const Step* step) noexcept nogil:
        """What a line search along a step lowers: the energy, or else its augmented Lagrangian."""
        cdef double added = 0, force
        cdef int i
        for i in range(self.constraints):
            force = dot(self.penalty[i], state.filled.residuals, self.constraints) / 2 - step.multipliers[i]
            added += force * state.filled.residuals[i]
        return state.energy + added

    cdef double weighted_square(self, const double* weights, const double* amounts) noexcept nogil:
        """The sum of the squared `amounts` (unknowns,), each times the weight of its node."""
        cdef double total = 0
        cdef int v, u
        for v in range(self.energy.layout.count):
            for u in range(self.motions.starts[v], self.motions.starts[v + 1]):
                total += weights[v] * amounts[u] * amounts[u]
        return total

    cdef double softest_mode(self, const double* weights, int iterations, double* out) noexcept nogil:
        """By inverse iteration: the u for which H u = stiffness W u has the eigenvalue nearest to zero.

        W is diagonal, with `weights` (nodes,). `out` gets u, whose largest entry is 1. The stiffness is
        returned without its sign, and is approached from above.
        """
        cdef double before = 0, even, largest
        cdef Py_ssize_t u
        cdef int v, _
        for u in range(self.unknowns):  # evenly spread numbers hold some of every mode, as random ones do
            even = GOLDEN * (<double>u * u)
            out[u] = even - <long long>even - 0.25
        for _ in range(iterations):
            before = self.weighted_square(weights, out)
            for v in range(self.energy.layout.count):
                for u in range(self.motions.starts[v], self.motions.starts[v + 1]):
                    out[u] *= weights[v]
            self.respond(out, out)
        cdef double stiffness = sqrt(before / (self.weighted_square(weights, out) + 1e-300))
        largest = largest_of(out, self.unknowns)
        for u in range(self.unknowns):
            out[u] /= largest
        return stiffness

    def factorise_at(self, Iterate iterate not None, bint definite):
        """Become the most exact blend that is `definite`, or else the true one. False if that fails."""
        cdef bint is_regular
        with nogil:
            self.set_up()
            if definite:
                is_regular = self.factorise_most_exact(&iterate.state)
            else:
                self.motions.aim(&iterate.state)
                is_regular = self.factorise(&iterate.state, 1, False)
        return is_regular

    def soften(self, Iterate iterate not None):
        """Become a less exact blend, whose steps are shorter. False if there is none."""
        cdef bint is_regular
        if self.blend == BLENDS - 1:
            return False
        self.blend += 2
        with nogil:
            is_regular = self.factorise_most_exact(&iterate.state)
        return is_regular

    def forget(self):
        """Let go of the solver and the motions, to save memory. Only `exactness` may be asked for then."""
        self.solver = None
        self.motions = None
        self.exactness = 0
        release(&self.pool)

    @property
    def directions(self):
        """A copy of those of the unknowns, (unknowns, d)."""
        return copied(self.motions.moves.directions, self.unknowns, self.energy.d)

    def response(self, const double[:, ::1] forces):
        """The moves (n, d) with which the nodes give way to these `forces` (n, d)."""
        with nogil:
            self.motions.resolve(&forces[0, 0], 1, self.loads)
            self.respond(self.loads, self.loads)
        return moves_of(self.motions, self.loads)

    def step(self, Iterate iterate not None):
        """Newton's step: the nodes' moves (n, d), and the gain that it promises."""
        cdef double[::1] amounts = np.empty(self.unknowns + 1)
        cdef Step step
        step.amounts = &amounts[0]
        with nogil:
            self.find_step(&iterate.state, &step)
        return moves_of(self.motions, step.amounts), step.gain

    def pressure(self, Iterate iterate not None):
        """Of a body: the multiplier of a given volume, far more exact than the iterate's estimate."""
        cdef Pool scratch = Pool(NULL)
        cdef Step step
        if not self.energy.body.holds_volume:
            return iterate.state.filled.pressure
        step.amounts = take_zeros(&scratch, self.unknowns)
        with nogil:
            self.find_step(&iterate.state, &step)
        release(&scratch)
        return step.multipliers[0]
