"""Newton's method on one space: for a minimum of the energy, or for the nearest stationary surface.

A whole run is without the GIL, and its steps allocate no arrays.
"""

from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memcpy, memset

from minsurf._kernels.energy cimport ROUNDING, STRAIN, largest_of
from minsurf._kernels.harmonic cimport untangle
from minsurf._kernels.hessian cimport SEMIDEFINITE
from minsurf._kernels.memory cimport hand_over, release, take
from minsurf._kernels.mesh cimport LARGE
from minsurf._kernels.volume cimport MOMENTS

cdef enum:
    BACKTRACKS = 12  # down to steps of 1e-5
    SLIDING_BACKTRACKS = 6  # a sliding step that must be shorter than 1% is not worth taking
    UNTANGLINGS = 2  # harmonic steps that are tried in place of one that turns elements inside out
    SADDLE_STEPS = 8

cdef double BACKTRACK = 0.4  # by which a step that gains too little is shortened
globals()["BACKTRACK"] = BACKTRACK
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


cdef class Equilibrium:
    """The last `iterate` of a run. The constructor makes that of one which has not begun.

    `gained` is the energy that the steps have changed, without its sign, and `remaining` about what further
    ones would. `settled` says whether they were converging at the end.
    """

    def __init__(self, Iterate iterate not None):
        self.iterate = iterate
        self.remaining = INFINITY

    @property
    def hessian(self):
        """The last one, if it is still of use."""
        return self.last if self.is_factorised else None

    @property
    def pressure(self):
        """Of a body."""
        return self.last.pressure(self.iterate) if self.is_factorised else self.iterate.pressure


cdef class Newton:
    """Runs that factorise the `hessian`, and call `tick` before each step.

    A kernel calls `set_up`, puts the nodes into `now`, and takes steps. `finish` then gives the `outcome`.
    """

    def __init__(self, Hessian hessian not None, tick=None):
        self.hessian = hessian
        self.energy = hessian.energy
        self.motions = hessian.motions
        self.untangler = LDL.__new__(LDL)
        self.outcome = Equilibrium(Iterate(self.energy))
        self.outcome.last = hessian
        self.tick = tick
        self.has_tick = tick is not None

    def __dealloc__(self):
        release_all(self)

    cdef int set_up(self) except -1 nogil:
        cdef int i
        release_all(self)
        self.hessian.set_up()
        self.outcome.iterate.room.clear()
        self.energy.take_derivatives(self.states, &self.outcome.iterate.room.pool)
        for i in range(3):
            self.states[i] = self.states[0]
            self.energy.take_state(self.states + i, self.pools + i)
        self.now = self.states
        self.lower = self.states + 1
        self.spare = self.states + 2
        self.step.amounts = <double*>take(&self.pool, 2 * self.hessian.unknowns * sizeof(double))
        self.following.amounts = self.step.amounts + self.hessian.unknowns
        self.has_following = self.outcome.settled = self.outcome.is_factorised = False
        self.outcome.gained = 0
        self.outcome.remaining = INFINITY
        return 0

    cdef void finish(self) noexcept nogil:
        self.outcome.iterate.state = self.now[0]
        hand_over(self.pools + (self.now - self.states), &self.outcome.iterate.room.pool)
        release_all(self)

    def solve(self, const double[:, ::1] nodes, double goal, int steps, double share, bint stable):
        """The Equilibrium of `minimise`, or else of `make_stationary`, from the `nodes` once attached."""
        self.set_up()
        self.energy.load(nodes, self.now)
        with nogil:
            self.energy.layout.bend_edges(self.now.nodes)
            if stable:
                self.minimise(goal, steps, share)
            else:
                self.make_stationary(goal, steps, share)
            self.finish()
        return self.outcome

    cdef int minimise(self, double goal, int steps, double share) except -1 nogil:
        """Lower the energy until `steps` are spent, or what is left to gain is below `goal` times the area.

        It is also enough if what is left is below `share` of what has been gained.
        """
        cdef size_t size = <size_t>self.energy.layout.links.vertices * self.energy.d * sizeof(double)
        cdef int _
        if self.energy.has_body:
            self.first = <double*>memcpy(take(&self.pool, size), self.now.nodes, size)
        self.untanglings = UNTANGLINGS
        begin(self, goal, share)
        for _ in range(steps):
            call_tick(self)
            if not advance(self):
                break
        refresh(self)
        self.outcome.gained = fabs(self.first_energy - self.now.energy)
        return 0

    cdef int make_stationary(self, double goal, int steps, double share) except -1 nogil:
        """Like `minimise`, but the energy may rise: a step must only shorten the next one."""
        cdef int _
        begin(self, goal, share)
        for _ in range(steps):
            call_tick(self)
            self.motions.aim(self.now)
            self.outcome.is_factorised = self.hessian.factorise(self.now, 1, False)
            if not self.outcome.is_factorised:
                break
            self.hessian.find_step(self.now, &self.step)
            self.goal = max(self.goal, share * self.step.gain)
            if not take_damped_step(self):
                self.outcome.remaining = self.step.gain
                self.outcome.settled = self.outcome.remaining < self.goal
                break
            self.outcome.gained = max(self.outcome.gained, self.step.gain)
            self.outcome.remaining = self.following.change
            self.outcome.settled = self.outcome.remaining < self.goal
            if self.outcome.settled:
                break
        refresh(self)
        return 0

    def restore(self, const double[:, ::1] nodes):
        """The Iterate after a smooth step towards a body's constraints alone, which wakes no soft mode."""
        cdef double[MOMENTS] forces
        self.set_up()
        self.energy.load(nodes, self.now)
        cdef double* amounts = self.step.amounts
        with nogil:
            if factorise_smoothest(self):
                memset(amounts, 0, self.hessian.unknowns * sizeof(double))
                self.hessian.add_restoring(self.now, amounts, forces)
                try_move(self, amounts, self.motions.safe_length(self.now.nodes, amounts), self.lower)
                exchange(&self.now, &self.lower)
            self.finish()
        return self.outcome.iterate

    cdef int slide(self) except -1 nogil:
        """For free motions: Pinkall and Polthier's step with sliding contact lines, if it gains."""
        cdef int _
        if not factorise_smoothest(self):
            return 0
        self.hessian.find_step(self.now, &self.step)
        cdef double length = self.motions.safe_length(self.now.nodes, self.step.amounts)
        for _ in range(SLIDING_BACKTRACKS):
            try_move(self, self.step.amounts, length, self.lower)
            if self.lower.area < self.now.area:
                exchange(&self.now, &self.lower)
                break
            length *= BACKTRACK
        return 0


cdef void release_all(Newton run) noexcept nogil:
    cdef int i
    release(&run.pool)
    for i in range(3):
        release(run.pools + i)


cdef int try_move(Newton run, const double* amounts, double length, State* out) except -1 nogil:
    """`out` gets the state after a move from `now`, whose derivatives are lost."""
    run.evaluated = out
    return run.motions.move(run.now.nodes, amounts, length, out)


cdef int refresh(Newton run) except -1 nogil:
    """Make the derivatives those of `now`. They are already if it is the last state that was tried."""
    if run.evaluated != run.now:
        run.evaluated = run.now
        run.energy.evaluate(run.now)
    return 0


cdef int begin(Newton run, double goal, double share) except -1 nogil:
    run.evaluated = NULL
    refresh(run)
    run.first_energy = run.now.energy
    run.goal = max(goal, ROUNDING) * run.now.area
    run.share = share
    return 0


cdef int call_tick(Newton run) except -1 nogil:
    if run.has_tick:
        with gil:
            run.tick()
    return 0


cdef inline double merit(Newton run, const State* state) noexcept nogil:
    return run.hessian.merit(state, &run.step)


cdef int advance(Newton run) except -1 nogil:
    """One step down. This and the functions after it return whether another is worth taking."""
    refresh(run)
    if run.has_following:
        run.step, run.following = run.following, run.step
        run.has_following = False
    elif factorise_most_exact(run):
        run.hessian.find_step(run.now, &run.step)
    else:
        run.outcome.remaining = INFINITY
        run.outcome.settled = False
        return False
    run.outcome.settled = run.hessian.exactness == 1
    run.outcome.remaining = run.step.change * (1 if run.outcome.settled else UNDERSTATED)
    cdef double enough = max(
        run.goal, run.share * (fabs(run.first_energy - run.now.energy) + run.step.gain)
    )
    if not run.outcome.settled and run.step.gain < enough:
        return leave_saddle(run, enough)
    if not line_search(run):
        return False
    cdef bint is_curved = run.energy.side.nodes > 2
    if is_curved and run.lower.inverted > run.now.inverted and not avoid_inversion(run):
        return True
    return accept(run, enough)


cdef int accept(Newton run, double enough) except -1 nogil:
    exchange(&run.now, &run.lower)
    exchange(&run.lower, &run.spare)  # so that a run of full steps never touches a third state's memory
    refresh(run)
    if run.now.inverted and inverted_area(run) > TANGLED * run.goal:
        run.outcome.settled = False  # more steps would only harm the mesh
        return False
    if run.energy.has_body and run.energy.strain(run.first, run.now.nodes) > STRAIN:
        run.outcome.settled = False  # the fluid is on its way somewhere, and needs a new mesh to get there
        return False
    if run.outcome.settled and not run.energy.guides.on_plate:  # there, other nodes may be held by now
        turn_with_supports(run)
        run.hessian.find_step(run.now, &run.following)
        run.outcome.remaining = run.following.change
        run.has_following = run.following.change <= REUSE * run.step.change
        if run.energy.has_body and not run.has_following and run.outcome.remaining >= enough:
            aim_again(run)
    return not run.outcome.settled or run.outcome.remaining >= enough


cdef int aim_again(Newton run) except -1 nogil:
    """If the energy is all but at rest, a body's next step needs new directions but no new factor."""
    if run.following.gain <= REUSE * REUSE * run.step.gain:
        run.motions.aim(run.now)
        run.hessian.find_step(run.now, &run.following)
        run.has_following = True
    return 0


cdef int turn_with_supports(Newton run) except -1 nogil:
    """Keep the directions of contact lines within their supports, though the factorisation stays.

    On a curved one they would else feel its reaction. Beyond three dimensions their basis might jump.
    """
    if run.energy.guides.line_count and run.energy.d == 3:
        run.energy.guides.point_across(
            run.now.nodes, run.now.gradient, run.energy.side, &run.motions.moves
        )
    return 0


cdef int leave_saddle(Newton run, double enough) except -1 nogil:
    """At rest on an indefinite second variation: follow its softest mode while the energy falls."""
    cdef double* mode = run.following.amounts
    cdef double length, least
    cdef int way, _
    run.energy.lump(run.now.areas, run.hessian.masses)
    run.hessian.softest_mode(run.hessian.masses, SADDLE_STEPS, mode)
    cdef double width = sqrt(run.hessian.weighted_square(run.hessian.masses, mode))
    for way in range(2):
        length = (1 - 2 * way) * FIRST_NUDGE * width
        least = merit(run, run.now)
        for _ in range(SADDLE_STEPS):
            try_move(run, mode, length, run.spare)
            if not merit(run, run.spare) < least:
                break
            exchange(&run.lower, &run.spare)
            least = merit(run, run.lower)
            length *= 2
        if least < merit(run, run.now) - enough:
            exchange(&run.now, &run.lower)
            return True
    run.outcome.settled = True
    return False


cdef int factorise_most_exact(Newton run) except -1 nogil:
    run.outcome.is_factorised = run.hessian.factorise_most_exact(run.now)
    return run.outcome.is_factorised


cdef int line_search(Newton run) except -1 nogil:
    """Set `lower` to a state along the step that gains enough, and return whether there is one."""
    cdef double length = run.motions.safe_length(run.now.nodes, run.step.amounts), gained
    cdef bint is_bare = not run.energy.has_body, is_sound
    cdef int _
    for _ in range(BACKTRACKS):
        try_move(run, run.step.amounts, length, run.spare)
        gained = merit(run, run.now) - merit(run, run.spare)
        is_sound = is_bare or run.spare.inverted <= run.now.inverted
        if is_sound and gained >= ARMIJO * length * run.step.gain - ROUNDING * run.now.area:
            break
        length *= BACKTRACK
    else:
        return False
    exchange(&run.lower, &run.spare)
    if is_bare and run.hessian.exactness < 1 and length == 1 and gained > SURPRISE * run.step.gain:
        try_move(run, run.step.amounts, OVERSHOOT, run.spare)
        if merit(run, run.spare) < merit(run, run.lower):
            exchange(&run.lower, &run.spare)
    return True


cdef double inverted_area(Newton run) noexcept nogil:
    """The area of the elements that are inside out."""
    cdef double total = 0
    cdef int e
    for e in range(run.energy.elements.cells.shape[0]):
        if run.now.alignment[e] < 0:
            total += run.now.areas[e]
    return total


cdef int avoid_inversion(Newton run) except -1 nogil:
    """`lower` has more elements inside out. Returns False if `now` was changed, and True to go there."""
    # On a large mesh the first harmonic step undoes most folds, and another is not worth its solve.
    cdef bint has_had_one = run.energy.layout.order > 2 or run.untanglings < UNTANGLINGS
    if run.energy.layout.links.vertices > LARGE and has_had_one:
        hold_inverted(run)
        line_search(run)
        return True
    if not run.untanglings:
        return True
    run.untanglings -= 1
    refresh(run)
    untangle(run.energy.layout, run.untangler, run.now)
    run.evaluated = NULL
    refresh(run)
    return False


cdef void hold_inverted(Newton run) noexcept nogil:
    """Take out of the step the nodes of the elements that it turns inside out."""
    cdef int e, i, v, u
    for e in range(run.energy.elements.cells.shape[0]):
        if run.lower.alignment[e] < 0:
            for i in range(run.energy.elements.cells.shape[1]):
                v = run.energy.elements.cells[e, i]
                for u in range(run.motions.starts[v], run.motions.starts[v + 1]):
                    run.step.amounts[u] = 0


cdef int take_damped_step(Newton run) except -1 nogil:
    """Go to the first state along the step from which the next one is shorter. False if none is."""
    cdef double length = min(
        1, REACH * run.energy.largest / largest_of(run.step.amounts, run.hessian.unknowns)
    )
    cdef const double* masses = run.hessian.masses
    cdef int _
    run.energy.lump(run.now.areas, run.hessian.masses)
    cdef double square = run.hessian.weighted_square(masses, run.step.amounts)
    for _ in range(BACKTRACKS):
        try_move(run, run.step.amounts, length, run.spare)
        run.hessian.find_step(run.spare, &run.following)
        if run.hessian.weighted_square(masses, run.following.amounts) <= (1 - length / 2) * square:
            exchange(&run.now, &run.spare)
            return True
        length *= BACKTRACK
    return False


cdef int factorise_smoothest(Newton run) except -1 nogil:
    begin(run, 0, 0)
    run.motions.aim(run.now)
    return run.hessian.factorise(run.now, SEMIDEFINITE, True)
