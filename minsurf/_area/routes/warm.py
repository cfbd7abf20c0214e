"""The film from a start: a user's mesh, or an earlier film whose wires have moved."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._film import Film
from ..._kernels.flat import thin_share
from ..._kernels.recalling import has_every_corner, largest_change
from ..._support import misses
from ..._wire import Wire
from ..adapt import NEWTON_SHARE, Solution, converge
from ..curved.estimate import carried_estimate, surplus
from ..curved.newton import newton_for
from ..curved.space import Space
from ..curved.stability import stability
from ..flat.harmonic import harmonic
from ..flat.necks import Parted
from ..flat.relax import settle
from ..model.contacts import GRAZING, contact_lines, depth
from ..model.coordinates import is_planar
from ..model.mesh import FlatMesh
from ..model.options import Options
from ..model.problem import Boundary, Problem, spatial_problem
from ..monitor import Monitor, log
from ..result.film import curved_film, separated
from ..starts.fitting import boundary_moves, carried, snapped
from ..starts.matching import matched
from ..starts.state import Carried, StoredMesh, recall, remember, stored_carried, stored_groups, stored_mesh
from ..starts.user_mesh import UserMesh, checked_mesh
from .attempts import attempt, searched
from .cold import cold_film, in_groups

TRAVEL = 0.15  # of the wire's radius; further from the last full solve, its estimate is not carried
NEWTON_STEPS = 6  # a move that needs more is too large for the mesh
THINNING = 0.02  # a mesh is remade when this share more of its triangles are thin
LOOSENING = 1.5  # of the sizes at each full solve, so that refinement which is no longer needed fades


def from_mesh(boundary: Boundary, given: UserMesh, options: Options) -> Film:
    problem = spatial_problem(boundary)
    problem, mesh = matched(problem, given._replace(vertices=problem.coordinates.points_in(given.vertices)))
    return _full_solve(problem, snapped(problem, mesh), options, near=False)


def from_film(boundary: Boundary, start: Film, options: Options) -> Film:
    if (groups := stored_groups(start)) is not None:
        is_whole = len(groups) == 1 and not boundary.supports
        return cold_film(boundary, options) if is_whole else in_groups(boundary, groups, options)
    stored = stored_mesh(start)
    if stored is None or not fits(stored, start._wires, boundary):
        return from_mesh(boundary, checked_mesh((start.vertices, start.faces)), options)
    if boundary.wires[0].dim == 2 and not boundary.supports:
        return cold_film(boundary, options)
    problem = spatial_problem(boundary, stored.backward_wires)
    mesh = recall(problem, start, stored)
    if not is_on_its_supports(problem, mesh):
        return from_mesh(boundary, checked_mesh((start.vertices, start.faces)), options)
    if (film := _followed(problem, mesh, start, stored, options)) is not None:
        return film
    if not boundary.supports and is_planar(boundary.wires):
        return cold_film(boundary, options)  # a planar film has no branches to follow
    return _loosened(problem, mesh, options)


def fits(stored: StoredMesh, earlier: Sequence[Wire], boundary: Boundary) -> bool:
    """Whether the stored mesh's labels mean something on this boundary."""
    has_supports = stored.label.min() >= -1 - len(boundary.supports)
    return has_supports and [w.closed for w in earlier] == [w.closed for w in boundary.wires]


def is_on_its_supports(problem: Problem, mesh: FlatMesh) -> bool:
    """Whether each contact line is nearer to its own support than to others, as they may be reordered."""
    for line in contact_lines(problem, mesh) if len(problem.supports) > 1 else ():
        points = mesh.points[mesh.rim.ends[line.edges].ravel()]
        if min(problem.supports, key=lambda support: misses(support, points).sum()) is not line.support:
            return False
    return True


def _full_solve(problem: Problem, mesh: FlatMesh, options: Options, near: bool) -> Film:
    """From a labelled mesh whose boundary is not in place yet. It keeps its topology, or says so."""
    mesh = carried(problem, mesh)

    def search(problem: Problem, monitor: Monitor) -> Solution:
        if options.stable:
            return attempt("the given mesh", problem, mesh, monitor, near)
        monitor.starting("the given mesh, towards any stationary surface")
        return converge(problem, settle(problem, mesh, monitor), monitor)

    try:
        solution = searched(search, problem, options)
    except Parted as parted:
        return in_groups(problem.given, parted.groups, options)
    film = curved_film(solution, options)
    if solution.film.space.mesh.euler_characteristic != mesh.euler_characteristic:
        return separated(film, "a handle of the mesh has pinched off, so the film's genus is lower")
    return film


def _loosened(problem: Problem, mesh: FlatMesh, options: Options) -> Film:
    """A full solve from a recalled mesh.

    If its vertices would move far, the wires may have another order, direction or first point. Then the
    film is matched to them by shape, if that moves it much less.
    """
    mesh = snapped(problem, replace(mesh, sizes=LOOSENING * mesh.sizes))
    move = np.abs(boundary_moves(problem, mesh)).max()
    near = bool(move < TRAVEL * min(problem.lengths) / (2 * np.pi))
    if not near:
        with suppress(InputError):
            directed, by_shape = matched(problem, checked_mesh((mesh.points, mesh.elements)))
            by_shape = snapped(directed, by_shape)
            if np.abs(boundary_moves(directed, by_shape)).max() < move / 2:
                problem, mesh = directed, by_shape
    return _full_solve(problem, mesh, options, near)


def _followed(
    problem: Problem, mesh: FlatMesh, start: Film, stored: StoredMesh, options: Options
) -> Film | None:
    """Move the earlier film's nodes with the wire and correct them by Newton's method, at their order.

    None if a full solve is due: the wire has moved too far since the last one, or has new corners, or the
    mesh, the error or the film's stability has grown too poor.
    """
    if stored.errors is None or len(stored.nodes) > options.max_nodes:
        return None
    if not has_every_corner(problem.setting, mesh.links):
        return None
    moves = harmonic(mesh, boundary_moves(problem, mesh))
    history = stored_carried(start)
    travel = (history.travel if history else 0) + largest_change(moves)
    if travel > TRAVEL:
        return None
    space, nodes = Space(problem, mesh, stored.order), stored.nodes_in(problem)
    if history is None:
        errors = stored.errors * start.area / problem.coordinates.scale**2
        history = Carried(_weights(errors, surplus(space, nodes)), thin_share(nodes, mesh.elements), 0)
    nodes += space.interpolate(moves, mesh.elements, 1)
    newton = newton_for(options.stable)
    equilibrium = newton(space, nodes, NEWTON_SHARE * options.tol, NEWTON_STEPS, share=0)
    film = carried_estimate(space, equilibrium, history.weights)

    nodes = film.iterate.nodes
    is_sound = not film.folds and thin_share(nodes, mesh.elements) <= history.thin + THINNING
    found = stability(film) if is_sound and film.meets(options.tol) else None
    if not (found and found.settles(film, options.stable)) or depth(problem, nodes)[0] > GRAZING:
        log.debug("following the earlier film failed, at an error of %.1e", film.error)
        return None
    log.debug("followed the earlier film at order %d", space.order)
    options.check_size(problem, film.area)
    options.report(film.area * problem.coordinates.scale**2, film.error, space.count)
    state = remember(film, history._replace(travel=travel))
    return curved_film(Solution(film, "converged", found.index), options, state)


def _weights(errors: np.ndarray, surplus: np.ndarray) -> np.ndarray:
    """The means keep an element whose surplus happens to vanish from getting a huge weight."""
    weights = (errors + errors.mean()) / (surplus + surplus.mean())
    return weights * (errors.sum() / (weights @ surplus + 1e-300))
