"""From a curved film with junctions to the `Film` that users get."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..._arrays import Floats, Indices
from ..._film import Film
from ..._invariants import oriented
from ..._kernels.loads import balanced
from ..._wire.series import norms, summed_rows
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..model.foam import FoamMesh
from ..model.options import Options
from ..result.forces import Pull, wire_loads
from ..result.messages import describe, folds
from .laws import uncrossed
from .problem import FrameProblem
from .state import remember
from .triangles import foam_sample


def foam_film(problem: FrameProblem, solution: Solution, options: Options) -> Film:
    film, coordinates, mesh = solution.film, problem.coordinates, solution.film.mesh
    assert isinstance(mesh, FoamMesh)
    edge_length = options.edge_length and options.edge_length / coordinates.scale
    (points, faces, tails, places), crossing = foam_sample(film, edge_length, options.max_nodes)
    solution = uncrossed(problem, solution, crossing)
    pull, track = _pull(film, mesh), mesh.track
    starts = np.searchsorted(places, track.starts)
    heads = np.concatenate([tails[1:], tails[:1]])
    heads[starts[1:] - 1] = track.ends[track.starts[1:] - 1, 1]

    vertices = coordinates.points_out(points)
    paths = _put_on_rods(problem, vertices, tails, heads, pull.parameters_at(places), starts.tolist())
    forces = _forces(pull, places, tails, heads, points)
    loads = wire_loads(problem, pull)
    # A film with a fault of its own has met the tolerance.
    status = describe("converged" if solution.reason else solution.status, film.error, options)
    return Film(
        vertices=vertices,
        faces=oriented(faces, np.column_stack([tails, heads])),
        boundaries=paths,
        area=film.area * coordinates.scale**2,
        error=film.error,
        converged=solution.status == "converged",
        status=solution.status,
        message=", though ".join(filter(None, [solution.reason, status])) + folds(film),
        forces=coordinates.scale * coordinates.directions_out(forces),
        gradient=problem.frame._pull_back([loads[w] for w in range(len(paths))]),
        _index=solution.index,
        _wires=problem.frame._rods,
        _frame=problem.frame,
        _state=remember(problem, mesh),
    )


def _put_on_rods(
    problem: FrameProblem, vertices: Floats, tails: Indices, heads: Indices, t: Floats, starts: list[int]
) -> list[Indices]:
    """Each rod's path, from the edges along all of them. Its `vertices` are put exactly on it, in place."""
    paths = []
    for rod, (low, high) in zip(problem.wires, pairwise(starts), strict=True):
        path, along = tails[low:high], t[low:high]
        if not rod.closed:
            path = np.concatenate([path, heads[high - 1 : high]])
            along = np.concatenate([along, rod._breaks[-1:]])
        vertices[path] = rod._local.points(along) + rod._origin
        paths.append(path)
    return paths


def _pull(film: Estimate, mesh: FoamMesh) -> Pull:
    """The sum of the sheets' conormals, corrected to agree with the far more accurate reactions."""
    space, reactions = film.space, film.iterate.pull
    once = mesh.rod_edges.searchsorted(np.arange(len(mesh.track.ends)))
    nodes, weights = space.rim_nodes[once], space.reference.side_weights
    density = np.add.reduceat(film.conormals, once)
    shares = norms(film.conormals[once]) + 1e-300
    missing = reactions - summed_rows(
        nodes.ravel(), (density * weights[:, None]).reshape(-1, 3), len(reactions)
    )
    density += (
        missing[nodes] * (shares / np.bincount(nodes.ravel(), shares.ravel())[nodes] / weights)[..., None]
    )
    return Pull(mesh.track, space.reference, space.rim_parameters[once], density)


def _forces(pull: Pull, places: Floats, tails: Indices, heads: Indices, points: Floats) -> Floats:
    fractions, loads = pull.rule[0], pull.loads(places)[1]
    forces = summed_rows(tails, (fractions - 1) @ loads, len(points))
    forces -= summed_rows(heads, fractions @ loads, len(points))
    return balanced(points, forces)
