"""What a film keeps for a warm start, and the short way from it to the film on a wire that has moved."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._film import Film
from .._kernels.flat import thin_share
from .._wire import Wire
from .adapt import NEWTON_SHARE, meets
from .estimate import Estimate, carried_estimate, surplus
from .fitting import boundary_moves, carried, matched, snapped
from .mesh import FlatMesh
from .newton import minimise
from .options import Options
from .problem import Frame, Problem
from .relax import harmonic
from .sizing import LOWEST
from .surface import Space
from .user_mesh import checked_mesh

State = dict[str, np.ndarray]
TRAVEL = 0.15  # of the wire's radius; further from the last full solve, its estimate is not carried
NEWTON_STEPS = 6
THINNING = 0.02  # a mesh is remade when this share more of its triangles are thin
LOOSENING = 1.5  # of the sizes at each full solve, so that refinement which is no longer needed fades


def remember_groups(groups: list[list[int]]) -> State:
    labels = np.zeros(sum(map(len, groups)), np.int32)
    for label, group in enumerate(groups):
        labels[group] = label
    return {"groups": labels}


def groups(film: Film) -> list[list[int]]:
    labels = film._state["groups"]
    return [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]


def remember_mesh(problem: Problem, mesh: FlatMesh, nodes: Floats | None = None, order: int = 1) -> State:
    frame = problem.frame
    return {
        "origin": frame.origin,
        "nodes": frame.scale * frame.directions_out(mesh.points if nodes is None else nodes),
        "order": np.array(order),
        "elements": mesh.elements,
        "wire": mesh.wire,
        "parameter": mesh.parameter,
        "following": mesh.following,
        "caps": frame.scale * mesh.caps,
    }


def remember(film: Estimate) -> State:
    space = film.space
    state = remember_mesh(space.problem, space.mesh, film.iterate.nodes, space.order)
    return state | {"errors": film.tails / film.area} if space.order >= LOWEST and film.rise == 1 else state


def fits(start: Film, wires: list[Wire]) -> bool:
    """Whether `start` holds the solver's own mesh, on wires like these."""
    return "following" in start._state and [w.closed for w in start._wires] == [w.closed for w in wires]


def _nodes(problem: Problem, start: Film) -> Floats:
    frame = problem.frame
    return Frame(frame.origin - start._state["origin"], frame.scale, frame.axes).points_in(
        start._state["nodes"]
    )


def recall(problem: Problem, start: Film) -> FlatMesh:
    """The earlier film's mesh where it was, with the parameters that its vertices have on the new wires."""
    state = start._state
    parameter = state["parameter"].copy()
    for w, (old, new) in enumerate(zip(start._wires, problem.wires, strict=True)):
        on = state["wire"] == w
        parameter[on] = np.interp(parameter[on], *_landmarks(old, new))
    points, caps = _nodes(problem, start)[: len(parameter)], state["caps"] / problem.frame.scale
    return FlatMesh(points, state["elements"], state["wire"], parameter, state["following"], caps)


def _landmarks(old: Wire, new: Wire) -> tuple[Floats, Floats]:
    """Parameters that correspond: those of the user's points if they are as many, or else the corners."""
    if old._source is not None and new._source is not None and len(old._breaks) == len(new._breaks):
        return old._breaks, new._breaks
    if not len(old.corners):
        return old._breaks[[0, -1]], new._breaks[[0, -1]]
    before, after = (np.union1d(wire.corners, wire.interval) for wire in (old, new))
    return (before, after) if len(before) == len(after) else (before[[0, -1]], after[[0, -1]])


def loosened(problem: Problem, mesh: FlatMesh) -> tuple[FlatMesh, bool]:
    """A recalled mesh as the start of a full solve, and whether it is near the new film.

    If its vertices would move far, the wires may have another order, direction or first point. Then the
    film is matched to them by shape, if that moves it much less.
    """
    mesh = snapped(problem, replace(mesh, caps=LOOSENING * mesh.caps))
    move = np.abs(boundary_moves(problem, mesh)).max()
    near = bool(move < TRAVEL * min(problem.lengths) / (2 * np.pi))
    if not near:
        by_shape = matched(problem, checked_mesh((mesh.points, mesh.elements)))
        if np.abs(boundary_moves(problem, by_shape)).max() < 0.5 * move:
            mesh = by_shape
    return carried(problem, mesh), near


def follow(problem: Problem, mesh: FlatMesh, start: Film, options: Options) -> tuple[Estimate, State] | None:
    """Move the earlier film's nodes with the wire and correct them by Newton's method, at their order.

    Returns None if a full solve is due: the wire has moved too far since the last one, or has new
    corners, or the mesh or the error has grown too poor.
    """
    state, tol = start._state, options.tol
    if "errors" not in state or len(state["nodes"]) > options.max_nodes or not _has_corners(problem, mesh):
        return None
    moves = harmonic(mesh, boundary_moves(problem, mesh))
    travel = float(state.get("travel", 0)) + float(np.abs(moves - moves[0]).max())
    if travel > TRAVEL:
        return None
    space, nodes = Space(problem, mesh, int(state["order"])), _nodes(problem, start)
    if "weights" in state:
        weights, thin = state["weights"], float(state["thin"])
    else:
        errors, before = state["errors"] * start.area / problem.frame.scale**2, surplus(space, nodes)
        # The means keep an element whose surplus happens to vanish from getting a huge weight.
        weights = (errors + errors.mean()) / (before + before.mean())
        weights, thin = weights * (errors.sum() / (weights @ before)), thin_share(nodes, mesh.elements)
    nodes += space.interpolate(moves, mesh.elements, 1)
    minimum = minimise(space, space.attach(nodes), NEWTON_SHARE * tol, NEWTON_STEPS, share=0)
    film = carried_estimate(space, minimum, weights)
    if (
        not meets(film, tol)
        or film.unsound.any()
        or thin_share(film.iterate.nodes, mesh.elements) > thin + THINNING
    ):
        return None
    return film, remember(film) | {"weights": weights, "thin": np.array(thin), "travel": np.array(travel)}


def _has_corners(problem: Problem, mesh: FlatMesh) -> bool:
    """Whether the mesh has a vertex at every corner and joint."""
    for w, wire in enumerate(problem.wires if problem.has_corners else ()):
        marks, t = np.append(wire.corners, wire._joints), np.sort(mesh.parameter[mesh.wire == w])
        if (t[np.searchsorted(t[:-1], marks)] != marks).any():
            return False
    return True
