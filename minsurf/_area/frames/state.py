"""What a film with junctions keeps for a warm start. See docs/checkpoints.md."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Labels
from ..._film import Film
from ..._kernels.edges import Edges
from ..._meshes import edge_keys
from ..model.foam import FoamMesh
from ..model.validation import require
from ..starts.state import STRAY, State, landmarks, require_numbers
from .draft import Draft
from .problem import FrameProblem


def remember(problem: FrameProblem, mesh: FoamMesh) -> State:
    """A `Draft` in the user's units and relative to `origin`, with its edges in order along the rods."""
    coordinates, track = problem.coordinates, mesh.track
    points = coordinates.scale * coordinates.directions_out(mesh.points)
    draft = Draft(
        points, mesh.elements, coordinates.scale * mesh.sizes, track.ends, track.label, track.parameters
    )
    return {"origin": coordinates.origin} | draft._asdict()


def _stored(film: Film) -> Draft:
    return Draft._make(np.asarray(film._state[name], order="C") for name in Draft._fields)


def has_same_rods(problem: FrameProblem, start: Film) -> bool:
    if (
        start._frame is None
        or not start._state
        or not np.array_equal(start._frame._nodes, problem.frame._nodes)
    ):
        return False
    return [rod.closed for rod in start._wires] == [rod.closed for rod in problem.wires]


def recall(problem: FrameProblem, start: Film) -> tuple[Draft, Labels]:
    """The earlier film's mesh where it was, with the parameters that it has on the new rods."""
    draft, coordinates = _stored(start), problem.coordinates
    points = replace(coordinates, origin=coordinates.origin - start._state["origin"]).points_in(draft.points)
    t = draft.parameters.copy()
    starts = np.searchsorted(draft.rod, np.arange(len(problem.wires) + 1))
    for w, (old, new) in enumerate(zip(start._wires, problem.wires, strict=True)):
        own = slice(starts[w], starts[w + 1])
        t[own] = np.interp(t[own], *landmarks(old, new))
    loops = draft.loops(Edges(draft.faces, len(points)))
    return draft._replace(points=points, sizes=draft.sizes / coordinates.scale, parameters=t), loops


def check_foam_state(film: Film) -> None:
    """Raise KeyError, TypeError or ValueError unless a warm start can trust what the film has stored."""
    draft, origin, dim = _stored(film), film._state["origin"], film.vertices.shape[1]
    points, faces, sizes, edges, rod, parameters = draft
    for reals, shape in (origin, (dim,)), (points, (len(points), dim)), (parameters, (len(rod), 2)):
        require_numbers(reals, shape)
    for whole, shape in (faces, (len(faces), 3)), (edges, (len(rod), 2)), (rod, (len(edges),)):
        require(whole.shape == shape and whole.dtype == np.int32, "has arrays of the wrong shape or type")
    require(
        sizes.shape == (len(points),) and sizes.dtype == np.float64, "has arrays of the wrong shape or type"
    )
    require((sizes > 0).all(), "asks for edges of no length")
    require(np.array_equal(np.unique(faces), np.arange(len(points))), "refers to other vertices than it has")
    require((faces != np.roll(faces, 1, axis=1)).all(), "has a triangle with a repeated vertex")
    require(len(np.unique(np.sort(faces), axis=0)) == len(faces), "has a triangle twice")
    reach = np.abs(film.vertices - origin).max()
    extent = np.ptp(film.vertices, axis=0).max()
    require(reach <= STRAY * extent and np.abs(points).max() <= STRAY * reach, "is not where the film is")
    _check_paths(film, draft)
    table = Edges(faces, len(points))
    loops = draft.loops(table)
    require(loops.all() and draft.sums_on_rods(loops, table).all(), "does not span its rods")


def _check_paths(film: Film, draft: Draft) -> None:
    assert film._frame is not None
    edges, rod, nodes = draft.edges, draft.rod, film._frame._nodes
    require((np.diff(rod) >= 0).all() and set(rod.tolist()) == set(range(len(nodes))), "lacks a rod")
    require(edges.min() >= 0 and edges.max() < len(draft.points), "refers to vertices that it lacks")
    require(len(np.unique(edge_keys(*edges.T))) == len(edges), "has an edge on a rod twice")
    inside = []
    for w, wire in enumerate(film._wires):
        path, t = edges[rod == w], draft.parameters[rod == w]
        require(len(path) > 1 and (path[1:, 0] == path[:-1, 1]).all(), "has a gap along a rod")
        require((t[1:, 0] == t[:-1, 1]).all() and (np.diff(t[:, 0]) >= 0).all(), "runs back along a rod")
        require(wire.interval[0] <= t.min() and t.max() <= wire.interval[1], "has parameters beyond its rod")
        require(wire.closed or (t[0, 0], t[-1, 1]) == wire.interval, "does not reach the ends of a rod")
        inside.append(path[1:, 0])
    tips = draft.tips()
    at_nodes = tips.ravel()[np.unique(nodes, return_index=True)[1]]
    require((tips == at_nodes[nodes]).all(), "has rods that part at a node")
    require(np.bincount(np.concatenate([at_nodes, *inside])).max() == 1, "has rods that meet off a node")
