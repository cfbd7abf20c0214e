"""What a film keeps for a warm start: the `state/*` arrays of a checkpoint. See docs/checkpoints.md."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices
from ..._film import Film
from ..._kernels.errors import LOWEST
from ..._kernels.nodes import MAX_ORDER
from ..._kernels.recalling import carried_parameters
from ..._wire import Wire
from ..curved.estimate import Estimate
from ..model.connectivity import grouped
from ..model.coordinates import Coordinates
from ..model.mesh import FlatMesh
from ..model.problem import Problem
from ..model.validation import require, validate

STRAY = 10  # nodes this many times as far out as the vertices that sample them belong to another film
HUGE = 1e100  # no error or weight comes near this, and products of smaller ones stay finite

State = Mapping[str, np.ndarray]


class Carried(NamedTuple):
    """What a chain of warm starts hands on from the last full solve."""

    weights: Floats  # times each element's surplus give its error
    thin: float  # the share of thin triangles that the mesh had
    travel: float  # how far the wires have moved since


class StoredMesh(NamedTuple):
    """A `FlatMesh` and the nodes on it, in the user's units and relative to `origin`."""

    origin: Floats
    nodes: Floats
    order: int
    elements: Indices
    label: Indices
    parameter: Floats
    following: Indices
    sizes: Floats
    backwards: Indices  # the wires that its edge follows from end to start
    errors: Floats | None = None  # each element's changes still to come, over the area

    @property
    def backward_wires(self) -> frozenset[int]:
        return frozenset(self.backwards.tolist())

    def nodes_in(self, problem: Problem, count: int | None = None) -> Floats:
        """The first `count`, or all."""
        own = problem.coordinates
        return Coordinates(own.origin - self.origin, own.scale, own.axes).points_in(self.nodes[:count])

    def mesh(self, nodes: Floats, parameter: Floats, scale: float) -> FlatMesh:
        points = np.ascontiguousarray(nodes[: len(parameter)])
        return FlatMesh(points, self.elements, self.label, parameter, self.following, self.sizes / scale)


def remember_groups(groups: list[list[int]]) -> State:
    labels = np.zeros(sum(map(len, groups)), np.int32)
    for label, group in enumerate(groups):
        labels[group] = label
    return {"groups": labels}


def remember_mesh(problem: Problem, mesh: FlatMesh, nodes: Floats | None = None, order: int = 1) -> State:
    coordinates = problem.coordinates
    return {
        "origin": coordinates.origin,
        "nodes": coordinates.scale * coordinates.directions_out(mesh.points if nodes is None else nodes),
        "order": np.array(order),
        "elements": mesh.elements,
        "label": mesh.label,
        "parameter": mesh.parameter,
        "following": mesh.following,
        "sizes": coordinates.scale * mesh.sizes,
        "backwards": np.array(sorted(problem.backwards), np.int32),
    }


def remember(film: Estimate, carried: Carried | None = None) -> State:
    space = film.space
    state = dict(remember_mesh(space.problem, space.mesh, film.iterate.nodes, space.order))
    if film.is_measured:
        state["errors"] = film.tails / film.area
    if carried is not None:
        state |= {name: np.asarray(value) for name, value in carried._asdict().items()}
    return state


def stored_groups(film: Film) -> list[list[int]] | None:
    """The wires of each part, if the film has fallen apart."""
    return grouped(film._state["groups"]) if "groups" in film._state else None


def stored_mesh(film: Film) -> StoredMesh | None:
    """None for a film that has fallen apart, or that `solve` did not make."""
    if "following" not in film._state:
        return None
    arrays = {name: film._state[name] for name in StoredMesh._fields if name in film._state}
    return StoredMesh(**arrays | {"order": int(arrays["order"])})  # type: ignore[arg-type]


def stored_carried(film: Film) -> Carried | None:
    state = film._state
    return (
        Carried(state["weights"], float(state["thin"]), float(state["travel"]))
        if "weights" in state
        else None
    )


def recall(problem: Problem, start: Film, stored: StoredMesh) -> FlatMesh:
    """The earlier film's mesh where it was, with the parameters that its vertices have on the new wires."""
    pairs = list(map(landmarks, _followed(start, stored), problem.wires))
    parameter = carried_parameters(stored.parameter, stored.label, stored.following, pairs)
    return stored.mesh(stored.nodes_in(problem, len(parameter)), parameter, problem.coordinates.scale)


def _followed(film: Film, stored: StoredMesh) -> list[Wire]:
    backwards = stored.backward_wires
    return [wire._reversed() if w in backwards else wire for w, wire in enumerate(film._wires)]


def landmarks(old: Wire, new: Wire) -> tuple[Floats, Floats]:
    """Parameters that correspond: those of the user's points if they are as many, or else the corners."""
    if old._source is not None and new._source is not None and len(old._breaks) == len(new._breaks):
        return old._breaks, new._breaks
    if not len(old.corners):
        return old._breaks[[0, -1]], new._breaks[[0, -1]]
    before, after = (np.union1d(wire.corners, wire.interval) for wire in (old, new))
    return (before, after) if len(before) == len(after) else (before[[0, -1]], after[[0, -1]])


def check_state(film: Film) -> None:
    """Raise KeyError, TypeError or ValueError unless a warm start can trust what the film has stored."""
    if "groups" in film._state:
        groups = film._state["groups"]
        require(groups.shape == (len(film._wires),) and groups.dtype.kind == "i", "groups other wires")
        return
    stored = stored_mesh(film)
    if stored is None:
        raise KeyError("following")
    dim = film.vertices.shape[1]
    for array, shape in ((stored.origin, (dim,)), (stored.nodes, (len(stored.nodes), dim))):
        require_numbers(array, shape)
    require(stored.backwards.ndim == 1 and stored.backwards.dtype.kind == "i", "has arrays of the wrong type")
    open_wires = {w for w, wire in enumerate(film._wires) if not wire.closed}
    require(stored.backward_wires <= open_wires, "turns a wire that is not open")
    require(stored.sizes.dtype == np.float64, "has arrays of the wrong type")
    mesh = stored.mesh(stored.nodes, stored.parameter, 1.0)
    validate(mesh, _followed(film, stored))
    require(1 <= stored.order <= MAX_ORDER, "has an impossible order")
    require(len(stored.nodes) == mesh.node_count(stored.order), "has nodes of another order")
    reach = np.abs(film.vertices - stored.origin).max()
    extent = np.ptp(film.vertices, axis=0).max()
    require(
        reach <= STRAY**6 * extent and np.abs(stored.nodes).max() <= STRAY * reach, "is not where the film is"
    )
    require(mesh.area > 0, "has no area")
    carried = stored_carried(film)
    for by_element in (stored.errors, carried and carried.weights):
        if by_element is not None:
            require_numbers(by_element, (len(mesh.elements),))
            require(0 <= by_element.min() <= by_element.max() < HUGE, "has impossible errors")
    require(stored.errors is None or stored.order >= LOWEST, "has errors that its order cannot give")
    require(carried is None or min(carried.thin, carried.travel) >= 0, "has an impossible history")


def require_numbers(array: np.ndarray, shape: tuple[int, ...]) -> None:
    require(array.shape == shape and array.dtype == np.float64, "has arrays of the wrong shape or type")
    require(np.isfinite(array).all(), "is not finite")
