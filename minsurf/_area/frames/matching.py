"""Finds the path that each rod of a frame takes through a mesh from elsewhere."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..._arrays import Floats, Indices, Labels
from ..._checks import place
from ..._errors import InputError
from ..._frame import Frame
from ..._kernels.edges import Edges
from ..._kernels.graphs import first_sides
from ..._kernels.nodes import number_nodes
from ..._kernels.tracing import Tracer, length_fractions
from ..._wire.series import norms
from ..result.triangles import small_triangles
from ..starts.matching import COARSENING, parameters_at
from .draft import Draft
from .problem import FrameProblem

SAMPLES = 200  # points on a rod, to which the distances of edges are measured
NEAR = 0.02  # of the frame's radius: edges that are nearer to a rod all serve it about as well
FEW = 4  # faces for each rod, with which some rod is likely to lack the vertex inside it that it needs
INLAND = 10  # an edge or a vertex off the mesh's boundary must be this many times nearer to be taken


def frame_of_mesh(vertices: Floats, faces: Indices) -> Frame:
    """The frame of its free edges. A rod on which two sheets rest cannot be told from a crease."""
    table = Edges(np.ascontiguousarray(faces, np.int32), len(vertices))
    edges = table.ends[table.counts == 1]
    if not len(edges):
        raise InputError("the mesh is closed, so it has no boundary to hold a film")
    counts = np.bincount(edges.ravel())
    if (counts == 1).any():
        raise InputError(
            f"the mesh's boundary comes to an end at {place(vertices[(counts == 1).argmax()])}, as where two "
            "sheets rest on a rod: give the frame too"
        )
    return Frame.from_edges(vertices, edges)


def matched(problem: FrameProblem, vertices: Floats, faces: Indices) -> tuple[Draft, Labels]:
    """The mesh in the problem's coordinates, and its labels. Raises InputError if it does not fit."""
    is_used = np.bincount(faces.ravel(), minlength=len(vertices)) > 0
    points = problem.coordinates.points_in(vertices[is_used])
    faces = (np.cumsum(is_used, dtype=np.int32) - 1).take(faces)
    if len(faces) < FEW * len(problem.wires):
        points, faces = _quartered(points, faces)
    while min(map(len, paths := _paths(problem, points, table := Edges(faces, len(points))))) == 2:
        points, faces = _quartered(points, faces)
    draft = Draft(points, faces, _sizes(problem, points, table), *_rod_edges(problem, points, paths))
    _check_paths(problem, draft, paths, table)
    loops = draft.loops(table)
    if not loops.all():
        raise _misfit(
            problem, points[faces[(loops == 0).argmax()]], "has a sheet that no loop of the frame holds"
        )
    if not (sums := draft.sums_on_rods(loops, table)).all():
        raise _misfit(problem, points[draft.edges[(sums == 0).argmax()]], "does not end on the rod")
    return draft, loops


def _paths(problem: FrameProblem, points: Floats, table: Edges) -> list[list[int]]:
    """For each rod, the shortest way between its ends, with edges dearer the further off they are."""
    costs = (_lengths(points, table) + 1e-300) * np.where(table.counts == 1, 1, INLAND)
    tracer = Tracer(points, table.ends, costs)
    penalties = np.full(len(points), float(INLAND))
    penalties[table.ends[table.counts != 2]] = 1
    fractions = np.arange(SAMPLES) / (SAMPLES - 1)
    anchors: dict[int, int] = {}
    paths = []
    for w, (first, last) in enumerate(problem.frame._nodes.tolist()):
        track = problem.curves[w].points(parameters_at(problem, w, fractions))
        for node, end in (first, 0), (last, -1):
            if node not in anchors:
                anchors[node] = tracer.nearest(track[end], penalties)
        thirds = (SAMPLES // 3, 2 * SAMPLES // 3) if first == last else ()
        path = [anchors[first]]
        for stop in *(tracer.nearest(track[k], penalties) for k in thirds), anchors[last]:
            if not (onward := tracer.path(path[-1], stop, track, NEAR)):  # also if both are the same vertex
                raise _misfit(problem, track[SAMPLES // 2, None], "has no edges along the rod")
            path += onward
        paths.append(path)
    return paths


def _rod_edges(
    problem: FrameProblem, points: Floats, paths: list[list[int]]
) -> tuple[Indices, Indices, Floats]:
    """The last three fields of a `Draft`. Each path's vertices divide its rod as they do the path."""
    edges: list[tuple[int, int]] = []
    rod: list[int] = []
    parameters: list[tuple[float, float]] = []
    for w, path in enumerate(paths):
        t = parameters_at(problem, w, length_fractions(points.take(path, axis=0))).tolist()
        t[0], t[-1] = problem.wires[w].interval
        edges += pairwise(path)
        rod += [w] * (len(path) - 1)
        parameters += pairwise(t)
    return np.array(edges, np.int32), np.array(rod, np.int32), np.array(parameters)


def _check_paths(problem: FrameProblem, draft: Draft, paths: list[list[int]], table: Edges) -> None:
    """They must not meet but at the nodes, and must leave no edge of the mesh hanging."""
    anchors = {}
    for (first, last), path in zip(problem.frame._nodes.tolist(), paths, strict=True):
        anchors[first] = path[0]
        anchors[last] = path[-1]
    uses = np.bincount([*anchors.values(), *(vertex for path in paths for vertex in path[1:-1])])
    if uses.max() > 1:
        raise _misfit(problem, draft.points[uses.argmax(), None], "has too few edges to follow each rod")
    is_hanging = table.counts == 1
    is_hanging[table.find(draft.edges)] = False
    if is_hanging.any():
        raise _misfit(
            problem, draft.points[table.ends[is_hanging.argmax()]], "has a free edge that is on no rod"
        )


def _misfit(problem: FrameProblem, points: Floats, fault: str) -> InputError:
    return InputError(f"the mesh {fault}, at {place(problem.coordinates.points_out(points.mean(0)))}")


def _quartered(points: Floats, faces: Indices) -> tuple[Floats, Indices]:
    cells, count = number_nodes(faces, first_sides(faces)[0] // 3, len(points), 2)
    finer = np.resize(points, (count, 3))
    finer[cells[:, 3:]] = (points[faces[:, [1, 2, 0]]] + points[faces[:, [2, 0, 1]]]) / 2
    return finer, cells[:, small_triangles(2)].reshape(-1, 3)


def _sizes(problem: FrameProblem, points: Floats, table: Edges) -> Floats:
    """The longest edge at each vertex, but for the finest detail."""
    sizes = np.full(len(points), problem.largest / COARSENING)
    np.maximum.at(sizes, table.ends.ravel(), _lengths(points, table).repeat(2))
    return sizes


def _lengths(points: Floats, table: Edges) -> Floats:
    tails, heads = points.take(table.ends.T, axis=0)
    return norms(heads - tails)
