"""Brings a film of flat triangles to rest while keeping its mesh good. That is one call, without the GIL."""

from libc.math cimport fabs, pow
from libc.string cimport memcpy

from minsurf._kernels.energy cimport Energy
from minsurf._kernels.flat cimport THIN_SHARE, find_creases, sum_angles, thin_share, total_area
from minsurf._kernels.guides cimport Guides
from minsurf._kernels.harmonic cimport Harmonic
from minsurf._kernels.hessian cimport Hessian
from minsurf._kernels.layout cimport Layout
from minsurf._kernels.memory cimport Pool, release, take, take_zeros
from minsurf._kernels.mesh cimport LARGE, Mesh
from minsurf._kernels.newton cimport Newton
from minsurf._kernels.remesh cimport remesh
from minsurf._kernels.setting cimport SUNK, Setting
from minsurf._kernels.sheet cimport INNER, Sheet, is_branch_point
from minsurf._kernels.signals cimport count_work
from minsurf._kernels.views cimport as_real_rows, new_reals

cpdef enum:
    # Bends are resolved down to smaller shares of the usual size, round after round. A branch point is pinned
    # by a coarse mesh and crawls on a fine one, so the shares go down and up again while there is one.
    CYCLE = 30
    NEAR_FINEST = 12  # where in that a mesh begins whose bends are real already
    NEAR_ROUNDS = CYCLE - NEAR_FINEST

cdef enum:
    ROUNDS = 3 * CYCLE
    SHRINKING = 22  # rounds of a cycle, after which the share stays at its least
    POLISHES = 3  # further rounds, if a settled mesh has more than THIN_SHARE of thin triangles
    RUNAWAY = 2  # growth of a mesh that was near a film which shows that it is degenerating
    STRETCHES = 3  # doublings of a step that creeps
    SLIDES = 3  # on one mesh; a contact line that goes further needs a new one
    ROUND_COST = 256  # cheap operations for each vertex, at least

cdef double SETTLED = 5e-3  # relative gain in a round at which curved elements take over
cdef double FAR = 4 * SETTLED  # after a step that gains this, another on that mesh usually saves a round
cdef double SHARP = 0.45  # cosine of a bend that marks a branch point or a twist that is not resolved
cdef double NEGLIGIBLE = 1e-3  # of the area, in sharp triangles' squared sides, that a LARGE mesh may keep
globals()["SETTLED"] = SETTLED


cpdef double finest_share(int done, bint near) noexcept nogil:
    """Of the usual size, down to which bends are resolved once so many rounds are `done`."""
    cdef int place = (done + NEAR_FINEST * near) % CYCLE
    if done == 0 and not near:
        return 1
    return 0.3 * pow(0.84, place) if place < SHRINKING else 0.007


cdef class Relaxation:
    """Of a `mesh`, in place, on at most about `most` vertices. `guides` and `reference` are for order 1.

    It calls `cut` with the three vertices of each neck that has pinched, and that may `load` another mesh.
    After each round it calls `report` with the area, unless that is None. `effort` is vertices times rounds.
    """

    cdef Setting setting
    cdef Mesh mesh
    cdef Sheet sheet
    cdef Harmonic harmonic
    cdef Layout layout
    cdef Newton sliding, falling
    cdef object cut, report
    cdef bint has_report
    cdef int most
    cdef Pool scratch
    cdef readonly double area
    cdef readonly Py_ssize_t effort
    cdef readonly int rounds
    cdef readonly bint has_sunk, has_run_away, is_spent

    def __init__(
        self, Setting setting not None, Mesh mesh not None, reference, Guides guides not None, int most, cut,
        report
    ):
        self.setting = setting
        self.mesh = mesh
        self.sheet = Sheet(setting.outline)
        self.harmonic = Harmonic(mesh)
        self.layout = Layout(setting, mesh, reference, guides)
        energy = Energy(self.layout, None)
        self.sliding = Newton(Hessian(energy, is_free=True))
        self.falling = Newton(Hessian(energy))
        self.most = most
        self.cut = cut
        self.report = report
        self.has_report = report is not None

    def __dealloc__(self):
        release(&self.scratch)

    def run(self, bint near, int least, Py_ssize_t allowance):
        """Remesh and lower the area in turn, at `least` so often, until the film is smooth and at rest.

        `near` says that the mesh is near a film already, so that its bends are real from the start. It is
        given up when the effort passes the `allowance`.
        """
        with nogil:
            relax(self, near, least, allowance)


cdef int relax(Relaxation r, bint near, int least, Py_ssize_t allowance) except -1 nogil:
    cdef int most = NEAR_ROUNDS if near else ROUNDS, polishes = POLISHES, first_size = 0
    cdef Py_ssize_t work = 0
    cdef bint rough = False
    cdef double before = 0
    while r.rounds < most:
        take_every_stop(r, finest_share(r.rounds, near), 2 if r.rounds else 3)
        if r.rounds == 0:
            before = area_of(r.mesh)
            first_size = r.mesh.vertices
        lower(r, rough)
        r.rounds += 1
        r.effort += r.mesh.vertices
        count_work(&work, ROUND_COST * <Py_ssize_t>r.mesh.vertices)
        if r.has_report:
            with gil:
                r.report(r.area)

        r.has_sunk = r.rounds > NEAR_ROUNDS and depth_of(r) > SUNK
        r.has_run_away = near and r.mesh.vertices > max(RUNAWAY * first_size, <int>LARGE)
        r.is_spent = r.rounds > 1 and r.effort > allowance
        if r.has_sunk or r.has_run_away or r.is_spent:
            break
        rough = r.rounds < least or is_rough(r) or (r.rounds < most // 2 and is_branched(r))
        if fabs(before - r.area) < SETTLED * r.area and (not rough or r.mesh.vertices >= r.most):
            if polishes == 0 or thin_share(r.mesh.points, r.mesh.elements) < THIN_SHARE:
                break
            polishes -= 1
        before = r.area
    return 0


cdef inline double area_of(Mesh mesh) noexcept nogil:
    return total_area(mesh.points, mesh.elements)


cdef inline size_t bytes_of(Mesh mesh) noexcept nogil:
    """Of its points."""
    return mesh.points.shape[0] * mesh.points.shape[1] * sizeof(double)


cdef double depth_of(Relaxation r) except -1 nogil:
    cdef double depth
    r.setting.find_deepest(r.mesh.points, &depth)
    return depth


cdef int take_every_stop(Relaxation r, double finest, int sweeps) except -1 nogil:
    """Remesh, and cut a pinched neck. A coarse start follows its wires as their stops come in."""
    cdef int[3] neck
    cdef int skipped
    while True:
        skipped = remesh(r.setting, r.sheet, r.mesh, r.most, finest, sweeps, neck)
        if neck[0] >= 0:
            with gil:
                r.cut([neck[0], neck[1], neck[2]])
        if not skipped:
            return 0
        lower(r, False)


cdef int is_rough(Relaxation r) except -1 nogil:
    """Whether the film has a sharp crease, or a contact line a kink that no plate's outline explains."""
    cdef int m = r.mesh.elements.shape[0], t
    cdef double least = 1, squares = 0
    release(&r.scratch)
    cdef double* longest = take_zeros(&r.scratch, 2 * <size_t>m)
    cdef double* cosines = longest + m
    find_creases(&r.mesh.points[0, 0], r.sheet.d, r.mesh.elements, r.mesh.neighbours, longest, cosines)
    for t in range(m):
        least = min(least, cosines[t])
        if cosines[t] < SHARP:
            squares += longest[t] * longest[t]
    if r.mesh.vertices < LARGE:
        return least < SHARP or r.layout.guides.turns_sharply(r.mesh.points, SHARP)
    return squares > NEGLIGIBLE * r.area or (r.rounds <= POLISHES + 1 and least < 0)


cdef int is_branched(Relaxation r) except -1 nogil:
    """In three dimensions a film with a branch point never has the least area, however smooth it looks."""
    cdef int v
    if r.sheet.d != 3 or r.mesh.vertices > LARGE:
        return False
    release(&r.scratch)
    cdef double[::1] angles = new_reals(&r.scratch, r.mesh.vertices)
    sum_angles(r.mesh.points, r.mesh.elements, angles)
    for v in range(r.mesh.vertices):
        if is_branch_point(angles[v], r.mesh.label[v] == INNER):
            return True
    return False


cdef bint is_disk(Relaxation r) noexcept nogil:
    """Whether the Euler characteristic is 1, on one wire."""
    cdef int sides = r.mesh.elements.shape[0], v
    for v in range(r.mesh.vertices):
        sides += r.mesh.following[v] >= 0
    return r.setting.wire_count == 1 and r.mesh.vertices - sides // 2 == 1


cdef int lower(Relaxation r, bint rough) except -1 nogil:
    """One step down in `area`, and more if the mesh is `rough` or a disk is still far off.

    The harmonic step is slow on a neck, so there Newton's step follows instead.
    """
    cdef bint disk = is_disk(r)
    if r.setting.support_count:
        slide(r, rough, disk)
    else:
        take_harmonic_steps(r, rough, disk)
    if not disk:
        r.layout.set_up()
        r.falling.set_up()
        memcpy(r.falling.now.nodes, &r.mesh.points[0, 0], bytes_of(r.mesh))
        r.falling.minimise(0, 1, 0)
        memcpy(&r.mesh.points[0, 0], r.falling.now.nodes, bytes_of(r.mesh))
        r.area = area_of(r.mesh)
    return 0


cdef int slide(Relaxation r, bint rough, bint disk) except -1 nogil:
    """Harmonic steps with the contact lines free to slide, which couples the coordinates."""
    cdef double before
    cdef int v, _
    r.layout.set_up()
    r.layout.guides.rest(r.mesh.points)
    r.area = area_of(r.mesh)
    for v in range(r.mesh.vertices):
        r.layout.counts[v] = r.layout.dim if r.layout.counts[v] else 0
    r.sliding.set_up()
    memcpy(r.sliding.now.nodes, &r.mesh.points[0, 0], bytes_of(r.mesh))
    for _ in range(SLIDES):
        r.sliding.slide()
        memcpy(&r.mesh.points[0, 0], r.sliding.now.nodes, bytes_of(r.mesh))
        before = r.area
        r.area = area_of(r.mesh)
        if not (rough or (disk and r.area < (1 - FAR) * before)):
            break
    return 0


cdef int take_harmonic_steps(Relaxation r, bint rough, bint disk) except -1 nogil:
    cdef double before = area_of(r.mesh)
    r.harmonic.set_up(NULL)
    r.harmonic.solve(r.mesh.points, r.mesh.points)
    r.area = area_of(r.mesh)
    if rough or (disk and r.area < (1 - FAR) * before):
        take_stretched_step(r)
    return 0


cdef int take_stretched_step(Relaxation r) except -1 nogil:
    """Another harmonic step, which is doubled for as long as the area falls."""
    cdef Py_ssize_t n = r.mesh.vertices, d = r.sheet.d, i
    cdef double* points = &r.mesh.points[0, 0]
    cdef double stretch = 1, area
    cdef int _
    release(&r.scratch)
    cdef double* start = <double*>memcpy(take(&r.scratch, 3 * bytes_of(r.mesh)), points, bytes_of(r.mesh))
    cdef double* move = start + n * d
    cdef double* trial = move + n * d
    r.harmonic.solve(r.mesh.points, r.mesh.points)
    r.area = area_of(r.mesh)
    for i in range(n * d):
        move[i] = points[i] - start[i]
    for _ in range(STRETCHES):
        stretch *= 2
        for i in range(n * d):
            trial[i] = start[i] + stretch * move[i]
        area = total_area(as_real_rows(trial, n, d), r.mesh.elements)
        if area >= r.area:
            break
        memcpy(points, trial, bytes_of(r.mesh))
        r.area = area
    return 0
