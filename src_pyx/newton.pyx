"""Newton's method on one space: for a minimum of the energy, or for the nearest stationary surface.

A whole run is without the GIL, and its steps allocate no arrays.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

from minsurf._kernels.energy cimport MOST_STRAIN, ROUNDING, Energy, Iterate, Motions, State, largest_of
from minsurf._kernels.hessian cimport SEMIDEFINITE, Hessian, Step
from minsurf._kernels.memory cimport Pool, release, take
from minsurf._kernels.volume cimport MOMENTS

cdef enum:
    BACKTRACKS = 12  # down to steps of 1e-5
    SLIDING_BACKTRACKS = 6  # a sliding step that must be shorter than 1% is not worth taking
    UNTANGLINGS = 2  # harmonic steps that are tried in place of one that turns elements inside out
    SADDLE_STEPS = 8

BACKTRACK = 0.4  # by which a step that gains too little is shortened
cdef double SHORTER = BACKTRACK
# A factorisation that leaves at most this share of a step's change serves the next too. A fluid's area
# changes to first order with the directions of its nodes, so after a small gain in its energy those are new.
cdef double REUSE = 0.01
cdef double UNDERSTATED = 4  # a blend is stiffer than the film, so this many times its prediction is left
cdef double TANGLED = 100  # inverted elements with this many times the goal in area: the mesh cannot follow
cdef double ARMIJO = 0.2  # share of the predicted gain that a step must bring
cdef double SURPRISE = 1.5  # where a blend has gained this many times its prediction, a longer step is tried
cdef double OVERSHOOT = 2.5  # this long
cdef double FIRST_NUDGE = 0.01  # of a soft mode's width; doubling it SADDLE_STEPS times passes that width
# Towards a stationary surface, a step longer than this share of the largest edge outruns the linear model,
# and may land nearer another one.
cdef double REACH = 0.3


cdef inline void exchange(State** a, State** b) noexcept nogil:
    a[0], b[0] = b[0], a[0]


cdef class Newton:
    """One run from `nodes` (n, d), which factorises the `hessian`. It calls `tick` before each step.

    Afterwards `iterate` is the last one. `gained` is the energy that the steps have changed, without its
    sign, and `remaining` about what further ones would. `settled` says whether they were converging at the
    end, and `is_factorised` whether the hessian is still of use.
    """

    cdef Energy energy
    cdef Motions motions
    cdef Hessian hessian
    cdef const double[:, ::1] first  # of a body
    cdef object tick, untangled
    cdef bint has_tick, is_large
    cdef Pool pool
    cdef tuple iterates
    cdef State* now
    cdef State* lower  # what a line search has found
    cdef State* spare
    cdef State* evaluated  # the one whose derivatives are in the room that all three share
    cdef Step step, following
    cdef bint has_following  # whether the last factorisation still serves, and has given the next step
    cdef int untanglings
    cdef double first_energy, goal, share
    cdef readonly double gained, remaining
    cdef readonly bint settled, is_factorised

    def __init__(self, Hessian hessian not None, const double[:, ::1] nodes, tick=None):
        self.hessian = hessian
        self.energy = hessian.energy
        self.motions = hessian.motions
        if self.energy.has_body:
            self.first = nodes
        self.tick = tick
        self.has_tick = tick is not None
        cdef Iterate start = Iterate(self.energy)
        start.load(nodes)
        self.iterates = start, Iterate(self.energy, start), Iterate(self.energy, start)
        self.now = &start.state
        self.lower = &(<Iterate>self.iterates[1]).state
        self.spare = &(<Iterate>self.iterates[2]).state
        self.step.amounts = <double*>take(&self.pool, 2 * hessian.unknowns * sizeof(double))
        self.following.amounts = self.step.amounts + hessian.unknowns
        self.remaining = INFINITY

    def __dealloc__(self):
        release(&self.pool)

    @property
    def iterate(self):
        for iterate in self.iterates:
            if &(<Iterate>iterate).state == self.now:
                return iterate

    cdef int try_move(self, const double* amounts, double length, State* out) except -1 nogil:
        """`out` gets the state after a move from `now`, whose derivatives are lost."""
        self.evaluated = out
        return self.motions.move(self.now.nodes, amounts, length, out)

    cdef int refresh(self) except -1 nogil:
        """Make the derivatives those of `now`. They are already if it is the last state that was tried."""
        if self.evaluated != self.now:
            self.evaluated = self.now
            self.energy.evaluate(self.now)
        return 0

    cdef int begin(self, double goal, double share) except -1 nogil:
        self.evaluated = NULL
        self.refresh()
        self.first_energy = self.now.energy
        self.goal = max(goal, ROUNDING) * self.now.area
        self.share = share
        return 0

    cdef int call_tick(self) except -1 nogil:
        if self.has_tick:
            with gil:
                self.tick()
        return 0

    cdef inline double merit(self, const State* state) noexcept nogil:
        return self.hessian.merit(state, &self.step)

    def minimise(self, double goal, int steps, double share, untangled, bint is_large):
        """Lower the energy until `steps` are spent, or what is left to gain is below `goal` times the area.

        It is also enough if what is left is below `share` of what has been gained. `untangled` gives better
        nodes for an Iterate from which a step would turn elements inside out. If the mesh `is_large`, small
        elements are not worth that.
        """
        cdef int _
        self.untangled = untangled
        self.untanglings = UNTANGLINGS
        self.is_large = is_large
        with nogil:
            self.begin(goal, share)
            for _ in range(steps):
                self.call_tick()
                if not self.advance():
                    break
            self.refresh()
        self.gained = fabs(self.first_energy - self.now.energy)

    cdef int advance(self) except -1 nogil:
        """One step down. This and the methods after it return whether another is worth taking."""
        self.refresh()
        if self.has_following:
            self.step, self.following = self.following, self.step
            self.has_following = False
        elif self.factorise_most_exact():
            self.hessian.find_step(self.now, &self.step)
        else:
            self.remaining = INFINITY
            self.settled = False
            return False
        self.settled = self.hessian.exactness == 1
        self.remaining = self.step.change * (1 if self.settled else UNDERSTATED)
        cdef double enough = max(
            self.goal, self.share * (fabs(self.first_energy - self.now.energy) + self.step.gain)
        )
        if not self.settled and self.step.gain < enough:
            return self.leave_saddle(enough)
        if not self.line_search():
            return False
        cdef bint is_curved = self.energy.side.nodes > 2
        if is_curved and self.lower.inverted > self.now.inverted and not self.avoid_inversion():
            return True
        return self.accept(enough)

    cdef int accept(self, double enough) except -1 nogil:
        exchange(&self.now, &self.lower)
        exchange(&self.lower, &self.spare)  # so that a run of full steps never touches a third state's memory
        self.refresh()
        if self.now.inverted and self.inverted_area(self.now, self.now) > TANGLED * self.goal:
            self.settled = False  # more steps would only harm the mesh
            return False
        if self.energy.has_body and self.energy.strain(&self.first[0, 0], self.now.nodes) > MOST_STRAIN:
            self.settled = False  # the fluid is on its way somewhere, and needs a new mesh to get there
            return False
        if self.settled and not self.energy.guides.on_plate:  # there, other nodes may be held by now
            self.turn_with_supports()
            self.hessian.find_step(self.now, &self.following)
            self.remaining = self.following.change
            self.has_following = self.following.change <= REUSE * self.step.change
            if self.energy.has_body and not self.has_following and self.remaining >= enough:
                self.aim_again()
        return not self.settled or self.remaining >= enough

    cdef int aim_again(self) except -1 nogil:
        """If the energy is all but at rest, a body's next step needs new directions but no new factor."""
        if self.following.gain <= REUSE * REUSE * self.step.gain:
            self.motions.aim(self.now)
            self.hessian.find_step(self.now, &self.following)
            self.has_following = True
        return 0

    cdef int turn_with_supports(self) except -1 nogil:
        """Keep the directions of contact lines within their supports, though the factorisation stays.

        On a curved one they would else feel its reaction. Beyond three dimensions their basis might jump.
        """
        if self.energy.guides.line_count and self.energy.d == 3:
            self.energy.guides.point_across(
                self.now.nodes, self.now.gradient, self.energy.side, &self.motions.moves
            )
        return 0

    cdef int leave_saddle(self, double enough) except -1 nogil:
        """At rest on an indefinite second variation: follow its softest mode while the energy falls."""
        cdef double* mode = self.following.amounts
        cdef double length, least
        cdef int way, _
        self.energy.lump(self.now.areas, self.hessian.masses)
        self.hessian.softest_mode(self.hessian.masses, SADDLE_STEPS, mode)
        cdef double width = sqrt(self.hessian.weighted_square(self.hessian.masses, mode))
        for way in range(2):
            length = (1 - 2 * way) * FIRST_NUDGE * width
            least = self.merit(self.now)
            for _ in range(SADDLE_STEPS):
                self.try_move(mode, length, self.spare)
                if not self.merit(self.spare) < least:
                    break
                exchange(&self.lower, &self.spare)
                least = self.merit(self.lower)
                length *= 2
            if least < self.merit(self.now) - enough:
                exchange(&self.now, &self.lower)
                return True
        self.settled = True
        return False

    cdef int factorise_most_exact(self) except -1 nogil:
        self.is_factorised = self.hessian.factorise_most_exact(self.now)
        return self.is_factorised

    cdef int line_search(self) except -1 nogil:
        """Set `lower` to a state along the step that gains enough, and return whether there is one."""
        cdef double length = self.motions.safe_length(self.now.nodes, self.step.amounts), gained
        cdef bint is_bare = not self.energy.has_body, is_sound
        cdef int _
        for _ in range(BACKTRACKS):
            self.try_move(self.step.amounts, length, self.spare)
            gained = self.merit(self.now) - self.merit(self.spare)
            is_sound = is_bare or self.spare.inverted <= self.now.inverted
            if is_sound and gained >= ARMIJO * length * self.step.gain - ROUNDING * self.now.area:
                break
            length *= SHORTER
        else:
            return False
        exchange(&self.lower, &self.spare)
        if is_bare and self.hessian.exactness < 1 and length == 1 and gained > SURPRISE * self.step.gain:
            self.try_move(self.step.amounts, OVERSHOOT, self.spare)
            if self.merit(self.spare) < self.merit(self.lower):
                exchange(&self.lower, &self.spare)
        return True

    cdef double inverted_area(self, const State* measured, const State* judged) noexcept nogil:
        """The area in one state of the elements that are inside out in another."""
        cdef double total = 0
        cdef int e
        for e in range(self.energy.elements.cells.shape[0]):
            if judged.alignment[e] < 0:
                total += measured.areas[e]
        return total

    cdef int avoid_inversion(self) except -1 nogil:
        """`lower` has more elements inside out. Returns False if `now` was changed, and True to go there."""
        if self.is_large and self.inverted_area(self.now, self.lower) < self.goal:
            self.hold_inverted()  # they are too small to be worth another solve
            self.line_search()
            return True
        if not self.untanglings:
            return True
        self.untanglings -= 1
        self.refresh()
        with gil:
            iterate = self.iterate
            (<Iterate>iterate).load(self.untangled(iterate))
        self.evaluated = NULL
        self.refresh()
        return False

    cdef void hold_inverted(self) noexcept nogil:
        """Take out of the step the nodes of the elements that it turns inside out."""
        cdef int e, i, v, u
        for e in range(self.energy.elements.cells.shape[0]):
            if self.lower.alignment[e] < 0:
                for i in range(self.energy.elements.cells.shape[1]):
                    v = self.energy.elements.cells[e, i]
                    for u in range(self.motions.starts[v], self.motions.starts[v + 1]):
                        self.step.amounts[u] = 0

    def make_stationary(self, double goal, int steps, double share):
        """Like `minimise`, but the energy may rise: a step must only shorten the next one."""
        cdef int _
        with nogil:
            self.begin(goal, share)
            for _ in range(steps):
                self.call_tick()
                self.motions.aim(self.now)
                self.is_factorised = self.hessian.factorise(self.now, 1, False)
                if not self.is_factorised:
                    break
                self.hessian.find_step(self.now, &self.step)
                self.goal = max(self.goal, share * self.step.gain)
                if not self.take_damped_step():
                    self.remaining = self.step.gain
                    self.settled = self.remaining < self.goal
                    break
                self.gained = max(self.gained, self.step.gain)
                self.remaining = self.following.change
                self.settled = self.remaining < self.goal
                if self.settled:
                    break
            self.refresh()

    cdef int take_damped_step(self) except -1 nogil:
        """Go to the first state along the step from which the next one is shorter. False if none is."""
        cdef double length = min(
            1, REACH * self.energy.largest / largest_of(self.step.amounts, self.hessian.unknowns)
        )
        cdef const double* masses = self.hessian.masses
        cdef int _
        self.energy.lump(self.now.areas, self.hessian.masses)
        cdef double square = self.hessian.weighted_square(masses, self.step.amounts)
        for _ in range(BACKTRACKS):
            self.try_move(self.step.amounts, length, self.spare)
            self.hessian.find_step(self.spare, &self.following)
            if self.hessian.weighted_square(masses, self.following.amounts) <= (1 - length / 2) * square:
                exchange(&self.now, &self.spare)
                return True
            length *= SHORTER
        return False

    cdef int factorise_smoothest(self) except -1 nogil:
        self.begin(0, 0)
        self.motions.aim(self.now)
        return self.hessian.factorise(self.now, SEMIDEFINITE, True)

    def restore(self):
        """One step towards a body's constraints alone, as smooth as can be. It wakes no soft mode."""
        cdef double* amounts = self.step.amounts
        cdef double[MOMENTS] forces
        with nogil:
            if self.factorise_smoothest():
                memset(amounts, 0, self.hessian.unknowns * sizeof(double))
                self.hessian.add_restoring(self.now, amounts, forces)
                self.try_move(amounts, self.motions.safe_length(self.now.nodes, amounts), self.lower)
                exchange(&self.now, &self.lower)

    def slide(self):
        """For free motions: Pinkall and Polthier's step with sliding contact lines, if it gains."""
        cdef double length
        cdef int _
        with nogil:
            if self.factorise_smoothest():
                self.hessian.find_step(self.now, &self.step)
                length = self.motions.safe_length(self.now.nodes, self.step.amounts)
                for _ in range(SLIDING_BACKTRACKS):
                    self.try_move(self.step.amounts, length, self.lower)
                    if self.lower.area < self.now.area:
                        exchange(&self.now, &self.lower)
                        break
                    length *= SHORTER
                self.refresh()
