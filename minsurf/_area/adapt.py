"""Raises the order on a mesh while that pays, and refines the mesh where it does not."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .._arrays import Flags, Floats
from .._kernels.climb import Climb, Stage, is_distorted, top_order
from .._kernels.errors import LOWEST
from .._kernels.exponents import corner_exponents, least_in_elements
from .._kernels.mesh import LARGE
from .._kernels.nodes import MAX_ORDER
from .._kernels.setting import SUNK
from .curved.draping import draped
from .curved.estimate import Estimate, flat_estimate, with_folds_of
from .curved.reference import comparison, interpolation
from .curved.sizing import refinement
from .curved.space import Space
from .curved.stability import stability
from .flat.inflate import inflate
from .flat.relax import relax, settle
from .flat.remesh import remeshed
from .model.contacts import GRAZING, depth, on_supports
from .model.mesh import FlatMesh
from .model.problem import Problem
from .monitor import Monitor, log

SKIPPING = 6  # on the way to this order or beyond, order 3 is not worth its time
EXTRA_ORDERS = 2  # beyond the cheapest one, rather than a new mesh
NEWTON_SHARE = 0.01  # of the tolerance that is left to the iteration
ROUNDS = 40
UNFOLDINGS = 5  # rounds spent on folds that are too small to matter to the area
COARSENING = 3  # of the sizes in each of those
FOLD_ROUNDS = 5  # least rounds of relaxation for a film with folds, since their cause travels slowly
PROGRESS = 0.8  # a round that lowers the error by less than this factor has made none
PATIENCE = 14  # rounds without progress after which a run has stalled
PROBES = 3  # and after which a film whose index is in doubt is taken as it is
# So has one whose rounds without progress add up to this many vertices, a few seconds' work, or to this many
# for each stop if that is more.
IDLE_VERTICES, IDLE_PER_STOP = 50_000, 25
NEUTRAL = 1e-8  # a film that this error leaves in doubt is at the very limit, which counts as stable
RESOLVED = 1e-4  # a run that stalls above this error has been sliding off a saddle, too slowly to arrive


@dataclass(frozen=True, eq=False)
class Solution:
    film: Estimate
    status: str
    index: int | None = None  # None if it is not known
    holds: bool = True  # whether there is such a film, even if this one has missed the tolerance
    reason: str = ""  # why a fluid has no equilibrium, or what is wrong with a film that has junctions


def converge(problem: Problem, mesh: FlatMesh, monitor: Monitor, tol: float | None = None) -> Solution:
    """From a relaxed mesh to a film that meets `tol`, by default the user's, or else to the best in reach."""
    return Adaptation.converge(problem, mesh, monitor, tol)


class Adaptation:
    def __init__(self, problem: Problem, monitor: Monitor, tol: float) -> None:
        self.problem = problem
        self.monitor = monitor
        self.stable = monitor.options.stable
        self.tol = tol  # it is lowered while the error leaves the index in doubt
        self.goal = NEWTON_SHARE * tol  # and so is this
        self.in_doubt = False
        self.has_index = False  # whether any film that was to be stable has had a negative eigenvalue
        self.unrefuted: Solution | None = None  # a film in doubt, until something speaks against it
        self.best: Estimate | None = None
        self.passed: list[Solution] = []  # films that met the tolerance, all but the last with folds
        self.limited = False  # whether `max_nodes` has held a mesh or an order back
        self.record = np.inf  # the error when there was last progress
        self.record_size = 0
        self.idle: list[int] = []  # the vertices of each mesh since then

    @classmethod
    def converge(cls, problem: Problem, mesh: FlatMesh, monitor: Monitor, tol: float | None) -> Solution:
        tol = tol or monitor.options.tol
        area = mesh.area
        monitor.options.check_size(problem, area)
        solution = cls(problem, monitor, max(tol, 2 * problem.noise / area)).run(mesh)
        if depth(problem, solution.film.iterate.nodes)[0] > GRAZING:
            solution = replace(solution, status="pierced", holds=False)
        elif solution.status == "converged" and solution.film.error > tol:
            solution = replace(solution, status="stalled")  # on the wire's own rounding
        log.debug("%s: area %.10g, error %.1e", solution.status, solution.film.area, solution.film.error)
        return solution

    def run(self, mesh: FlatMesh) -> Solution:
        last = False
        for count in range(ROUNDS):
            if depth(self.problem, mesh.points)[0] > SUNK:
                break
            exponents = self.exponents(mesh)
            film = self._climb(mesh, least_in_elements(exponents, mesh.elements), count == 0, last)
            if film is None or last or self._is_finished(film) or self.has_stalled(film):
                break
            sizes, last = refinement(film, exponents, self.tol, self.monitor.options.max_nodes)
            self.limited |= last
            if sizes is None:
                break
            mesh = self.next_mesh(film, sizes, count == 0)
        if self.passed and (not self.passed[-1].film.folds or self.may_keep_folds(mesh)):
            return self.passed[-1]
        if self.unrefuted and not self.limited:
            return self.unrefuted
        best = self.best or flat_estimate(self.problem, mesh)
        if self.limited:
            return Solution(best, "max_nodes")
        return Solution(best, "stalled", holds=best.error < RESOLVED and not self.in_doubt)

    def exponents(self, mesh: FlatMesh) -> Floats:
        return corner_exponents(self.problem.setting, mesh.links, mesh.points)

    def has_flaws(self, film: Estimate) -> bool:
        """Whether a film that meets the tolerance is still worth another mesh."""
        return film.folds > 0

    def may_keep_folds(self, mesh: FlatMesh) -> bool:
        """A fold that stays in any smooth film but a disk is where its topology is giving way."""
        return mesh.euler_characteristic == 1

    def _climb(self, mesh: FlatMesh, exponents: Floats, first: bool, last: bool) -> Estimate | None:
        """Solve at order 2, 3, ... while the tolerance is in sight. None if not even order 2 is allowed.

        The `first` mesh is given up at once if it will not do, and the `last` one is never.
        """
        climb = Climb(mesh.points, exponents, self.stable, first, last)
        lower = film = None
        while stages := self._next_stages(mesh, film):
            climb.aim(self.tol, self._newton_goal, self.in_doubt)
            for higher in climb.run(stages, film):
                lower, film = film, higher
                self._note(higher)
            stages.clear()  # they hold memory that the next order needs
            assert film is not None
            if film.meets(self.tol) and self._passes(film, lower):
                break
            climb.aim(self.tol, self._newton_goal, self.in_doubt)
            if climb.is_spoilt(film) and lower and film.folds and self.problem.filling is None:
                # What a failed order has done to the vertices is no basis for the next mesh.
                return with_folds_of(lower, film)
            if not climb.is_promising(film):
                break
            lower = None  # which frees it before the next order
        return film

    @property
    def _newton_goal(self) -> float:
        return min(self.goal, NEWTON_SHARE * self.tol)

    def needs_watching(self, mesh: FlatMesh) -> bool:
        """Whether Python has work to do between the orders. Or else the kernel takes them all at once."""
        is_plain = self.problem.filling is None and len(mesh.points) <= LARGE
        return not is_plain or self.monitor.options.callback is not None

    def _next_stages(self, mesh: FlatMesh, film: Estimate | None) -> list[Stage]:
        """For the order after the `film`'s. If it needs no watching, also for those up to the cheapest."""
        below, max_nodes = 1 if film is None else film.space.order, self.monitor.options.max_nodes
        order, top = self._next_order(mesh, below), top_order(self.tol)
        if order > (MAX_ORDER if self.in_doubt else min(top + EXTRA_ORDERS, MAX_ORDER)):
            return []
        if mesh.node_count(order) > max_nodes:
            self.limited = True
            return []
        if self.needs_watching(mesh):
            return [self._stage(mesh, below, order, film)]
        stages = [self._stage(mesh, below, order)]
        while (higher := self._next_order(mesh, order)) <= top and mesh.node_count(higher) <= max_nodes:
            stages.append(self._stage(mesh, order, higher))
            order = higher
        return stages

    def _next_order(self, mesh: FlatMesh, below: int) -> int:
        order = 2 if below == 1 else below + self.problem.setting.stride
        may_skip = order == LOWEST and top_order(self.tol) >= SKIPPING
        return order + (may_skip and mesh.node_count(order + 1) <= self.monitor.options.max_nodes)

    def _stage(self, mesh: FlatMesh, below: int, order: int, lower: Estimate | None = None) -> Stage:
        """`lower` is the film of the order `below`, if that is to have a say in the space."""
        space = Space(self.problem, mesh, order, is_deferred=lower is None)
        if lower is not None:
            self.hold(space, lower, self._newton_goal)
            if space.body is not None and lower.space.body is not None:
                space.body.free = lower.space.body.free
        space.make_room()
        body = None if space.body is None else space.body.posed
        tables = interpolation(below, order), comparison(below, order)
        return Stage(Estimate, space, body, *tables, self.monitor.ticker)

    def _note(self, film: Estimate) -> None:
        order, count = film.space.order, len(film.space.mesh.elements)
        log.debug("order %d on %d elements: area %.10g, error %.1e", order, count, film.area, film.error)
        if self.best is None or (film.outranks(self.best) if self.stable else film.error < self.best.error):
            self.best = film
        self.refute(film)
        self.monitor.curved(film)

    def refute(self, film: Estimate) -> None:
        """Forget what this film shows not to be at the bottom of its valley."""
        if self.unrefuted and film.is_clearly_below(self.unrefuted.film):
            self.unrefuted = None

    def hold(self, space: Space, lower: Estimate, goal: float) -> None:
        """Keep the nodes that are not worth moving at this order where they are.

        A large mesh keeps its folds. Each counts as error in full, and would make the second variation
        indefinite.
        """
        if len(space.mesh.points) > LARGE:
            space.leave_out(_negligible(lower, goal))
            if space.body is None:
                space.unknown_counts[space.cells[lower.folded]] = 0
                lower.forget_factor()

    def _passes(self, film: Estimate, lower: Estimate | None) -> bool:
        """Whether the index of a film that meets the tolerance is certain, and is what was asked for."""
        found = stability(film)
        if found is None:
            return False
        may_be_thin = self.problem.filling is not None and found.index == 0
        if found.settles(film, self.stable) or (may_be_thin and lower and found.is_steady_since(lower)):
            self.passed.append(Solution(film, "converged", found.index))
            return True
        log.debug("index %d with a margin of %.2g is in doubt", found.index, found.margin)
        if film.error <= NEUTRAL and not found.is_certain(film):
            self.passed.append(Solution(film, "converged", 0 if self.stable else found.index))
            return True
        self.has_index |= self.stable and found.index > 0
        self.unrefuted = None if self.has_index else Solution(film, "converged", found.index)
        self.in_doubt = True
        self.tol = min(self.tol, max(found.shift / 2, NEUTRAL))
        self.goal = min(self.goal, max(found.barrier / 2, NEWTON_SHARE * NEUTRAL))
        if found.is_certain(film):  # a saddle, which Newton's method leaves only if that gains enough
            self.goal /= 10
        return False

    def _is_finished(self, film: Estimate) -> bool:
        if not self.passed or self.passed[-1].film is not film:
            return False
        return (
            not self.has_flaws(film) or len(self.passed) > UNFOLDINGS or len(film.space.mesh.points) > LARGE
        )

    def has_stalled(self, film: Estimate) -> bool:
        size = len(film.space.mesh.points)
        self.idle.append(size)
        # The error must fall at least as fast as the mesh grows, which even flat triangles manage.
        if not self.record_size or film.error < PROGRESS * self.record * min(self.record_size / size, 1):
            self.record = film.error
            self.record_size = size
            self.idle.clear()
        if self.monitor.is_spent and film.iterate.areas[film.folded].sum() > RESOLVED * film.area:
            return True  # only relaxation could undo those folds
        if len(self.idle) >= (PROBES if self.unrefuted else PATIENCE):
            return True
        return sum(self.idle) > max(IDLE_VERTICES, IDLE_PER_STOP * self.problem.stop_count)

    def next_mesh(self, film: Estimate, sizes: Floats, first: bool) -> FlatMesh:
        """The relaxed mesh with these sizes on which to try again."""
        problem, monitor, flat = self.problem, self.monitor, film.space.mesh
        points = film.mesh.points
        if not self.stable:
            return settle(problem, flat.moved(points, sizes), monitor)
        if problem.filling is not None:
            if film.folds:
                return inflate(problem, problem.filling, flat.moved(points, sizes), monitor, order=2)
            mesh = on_supports(problem, draped(self._remeshed(flat.moved(points, sizes)), film))
            if film.equilibrium.settled:
                return mesh
            return inflate(problem, problem.filling, mesh, monitor, order=2)
        if film.folds:
            # If the error is small, a branch point is caught among tiny elements, and coarser ones let it go.
            sizes = COARSENING * flat.sizes if film.meets(self.tol) else sizes
            mesh = flat.moved(flat.points if film.space.order == 2 else points, sizes)
            return relax(problem, mesh, monitor, near=True, least=FOLD_ROUNDS if len(points) <= LARGE else 1)
        if first and is_distorted(film, flat.points):  # flat triangles would pull it back
            return on_supports(problem, self._remeshed(flat.moved(points, sizes)))
        return relax(problem, flat.moved(points, sizes), monitor, near=True)

    def _remeshed(self, mesh: FlatMesh) -> FlatMesh:
        return remeshed(self.problem, mesh, self.monitor.most_vertices).mesh


def _negligible(film: Estimate, share: float) -> Flags:
    """The elements with the least errors, as many as together have this share of the area."""
    ranked = np.sort(film.errors)
    return film.errors < ranked[np.searchsorted(np.cumsum(ranked[:-1]), share * film.area)]
