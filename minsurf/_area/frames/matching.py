"""Finds the path that each rod of a frame takes through a mesh from elsewhere."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Floats, Indices, Labels
from ..._checks import place
from ..._errors import InputError
from ..._frame import Frame
from ..._kernels.graphs import first_sides
from ..._kernels.nodes import number_nodes
from ..._kernels.tracing import Tracer
from ..._meshes import edge_keys
from ..._wire.series import norms
from ..result.triangles import small_triangles
from ..starts.matching import COARSENING, length_fractions, parameters_at
from .draft import Draft
from .problem import FrameProblem

SAMPLES = 200  # points on a rod, to which the distances of edges are measured
NEAR = 0.02  # of the frame's radius: edges that are nearer to a rod all serve it about as well
FEW = 4  # faces for each rod, with which some rod is likely to lack the vertex inside it that it needs
INLAND = 10  # an edge or a vertex off the mesh's boundary must be this many times nearer to be taken


class _Edges(NamedTuple):
    ends: Indices  # (k, 2)
    faces: np.ndarray  # how many each has

    @classmethod
    def of(cls, faces: Indices) -> _Edges:
        ahead = np.roll(faces, -1, axis=1)
        _, first, counts = np.unique(edge_keys(faces, ahead), return_index=True, return_counts=True)
        return cls(np.column_stack([faces.flat[first], ahead.flat[first]]), counts)


def frame_of_mesh(vertices: Floats, faces: Indices) -> Frame:
    """The frame of its free edges. A rod on which two sheets rest cannot be told from a crease."""
    edges = free_edges(faces)
    if not len(edges):
        raise InputError("the mesh is closed, so it has no boundary to hold a film")
    counts = np.bincount(edges.ravel())
    if (counts == 1).any():
        raise InputError(
            f"the mesh's boundary comes to an end at {place(vertices[(counts == 1).argmax()])}, as where two "
            "sheets rest on a rod: give the frame too"
        )
    return Frame.from_edges(vertices, edges)


def free_edges(faces: Indices) -> Indices:
    """Those (k, 2) with one face."""
    edges = _Edges.of(faces)
    return edges.ends[edges.faces == 1]


def matched(problem: FrameProblem, vertices: Floats, faces: Indices) -> tuple[Draft, Labels]:
    """The mesh in the problem's coordinates, and its labels. Raises InputError if it does not fit."""
    used, renamed = np.unique(faces, return_inverse=True)
    points, faces = problem.coordinates.points_in(vertices[used]), renamed.reshape(-1, 3).astype(np.int32)
    if len(faces) < FEW * len(problem.wires):
        points, faces = _quartered(points, faces)
    while min(map(len, paths := _paths(problem, points, _Edges.of(faces)))) == 2:
        points, faces = _quartered(points, faces)
    edges = np.concatenate([np.column_stack([path[:-1], path[1:]]) for path in paths])
    rod = np.repeat(np.arange(len(paths), dtype=np.int32), [len(path) - 1 for path in paths])
    along = [parameters_at(problem, w, length_fractions(points[path])) for w, path in enumerate(paths)]
    for wire, t in zip(problem.wires, along, strict=True):
        t[[0, -1]] = wire.interval
    parameters = np.concatenate([np.column_stack([t[:-1], t[1:]]) for t in along])
    draft = Draft(points, faces, _sizes(problem, points, faces), edges, rod, parameters)
    _check_paths(problem, draft, paths)
    loops = draft.loops()
    if not loops.all():
        raise _misfit(
            problem, points[faces[(loops == 0).argmax()]], "has a sheet that no loop of the frame holds"
        )
    if not (sums := draft.sums_on_rods(loops)).all():
        raise _misfit(problem, points[edges[(sums == 0).argmax()]], "does not end on the rod")
    return draft, loops


def _paths(problem: FrameProblem, points: Floats, edges: _Edges) -> list[Indices]:
    """For each rod, the shortest way between its ends, with edges dearer the further off they are."""
    tails, heads = edges.ends.T
    costs = (norms(points[tails] - points[heads]) + 1e-300) * np.where(edges.faces == 1, 1, INLAND)
    tracer = Tracer(points, edges.ends, costs)
    penalties = np.full(len(points), INLAND)
    penalties[edges.ends[edges.faces != 2]] = 1
    anchors: dict[int, int] = {}

    def nearest(point: Floats) -> int:
        return int((norms(points - point) * penalties).argmin())

    paths = []
    for w, (first, last) in enumerate(problem.frame._nodes.tolist()):
        track = problem.curves[w].points(parameters_at(problem, w, np.linspace(0, 1, SAMPLES)))
        for node, point in (first, track[0]), (last, track[-1]):
            if node not in anchors:
                anchors[node] = nearest(point)
        between = [nearest(track[k * SAMPLES // 3]) for k in (1, 2)] if first == last else []
        path = [anchors[first]]
        for stop in *between, anchors[last]:
            if not (onward := tracer.path(path[-1], stop, track, NEAR)):  # also if both are the same vertex
                raise _misfit(problem, track[SAMPLES // 2, None], "has no edges along the rod")
            path += onward
        paths.append(np.array(path, np.int32))
    return paths


def _check_paths(problem: FrameProblem, draft: Draft, paths: list[Indices]) -> None:
    """They must not meet but at the nodes, and must leave no edge of the mesh hanging."""
    first = np.unique(problem.frame._nodes, return_index=True)[1]
    nodes = np.array([path[[0, -1]] for path in paths]).ravel()[first]
    uses = np.bincount(np.concatenate([nodes, *(path[1:-1] for path in paths)]))
    if uses.max() > 1:
        raise _misfit(problem, draft.points[uses.argmax(), None], "has too few edges to follow each rod")
    free = free_edges(draft.faces)
    hanging = free[~np.isin(edge_keys(*free.T), edge_keys(*draft.edges.T))]
    if len(hanging):
        raise _misfit(problem, draft.points[hanging[0]], "has a free edge that is on no rod")


def _misfit(problem: FrameProblem, points: Floats, fault: str) -> InputError:
    return InputError(f"the mesh {fault}, at {place(problem.coordinates.points_out(points.mean(0)))}")


def _quartered(points: Floats, faces: Indices) -> tuple[Floats, Indices]:
    cells, count = number_nodes(faces, first_sides(faces)[0] // 3, len(points), 2)
    finer = np.resize(points, (count, 3))
    finer[cells[:, 3:]] = (points[faces[:, [1, 2, 0]]] + points[faces[:, [2, 0, 1]]]) / 2
    return finer, cells[:, small_triangles(2)].reshape(-1, 3)


def _sizes(problem: FrameProblem, points: Floats, faces: Indices) -> Floats:
    """The longest edge at each vertex, but for the finest detail."""
    ends = _Edges.of(faces).ends
    sizes = np.full(len(points), problem.largest / COARSENING)
    np.maximum.at(sizes, ends.ravel(), np.repeat(norms(points[ends[:, 0]] - points[ends[:, 1]]), 2))
    return sizes
