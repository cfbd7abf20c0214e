"""What a film keeps for a warm start, and the short way from it to the film on a wire that has moved."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._arrays import Floats
from .._film import Film
from .._wire import Wire
from .estimate import Estimate
from .fitting import carried, snapped
from .mesh import FlatMesh
from .problem import Problem

State = dict[str, np.ndarray]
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
    return remember_mesh(space.problem, space.mesh, film.iterate.nodes, space.order)


def fits(start: Film, wires: list[Wire]) -> bool:
    """Whether `start` holds the solver's own mesh, on wires like these."""
    return "following" in start._state and [w.closed for w in start._wires] == [w.closed for w in wires]


def _nodes(problem: Problem, start: Film) -> Floats:
    frame = problem.frame
    return replace(frame, origin=frame.origin - start._state["origin"]).points_in(start._state["nodes"])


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
    before, after = (np.union1d(wire.corners, wire.interval) for wire in (old, new))
    return (before, after) if len(before) == len(after) else (before[[0, -1]], after[[0, -1]])


def loosened(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """A recalled mesh as the start of a full solve."""
    return carried(problem, snapped(problem, replace(mesh, caps=LOOSENING * mesh.caps)))


def follow(problem: Problem, mesh: FlatMesh, start: Film, tol: float, max_nodes: int) -> Estimate | None:
    return None
