"""Turns what the solver found into a Film in the user's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..._arrays import Floats, Indices
from ..._film import Film
from ..._kernels.sheet import SLIDING
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..model.filling import Filling
from ..model.mesh import Rim
from ..model.options import Options
from ..model.problem import Boundary, Problem
from ..starts.state import State, remember
from .forces import Pull, curved_pull, gradients, lid_gradients, vertex_forces
from .messages import describe, folds, piercing
from .triangles import Sample, sample


def curved_film(solution: Solution, options: Options, state: State | None = None) -> Film:
    film, status = solution.film, solution.status
    problem = film.space.problem
    if status == "pierced":
        message = piercing(problem, film.iterate.nodes)
    elif solution.reason:
        message = f"there is no equilibrium: {solution.reason}"
    else:
        message = describe(status, film.error, options) + folds(film)
    if problem.filling is None:
        film.forget_factor()
    film.space.tidy_memory()
    edge_length = options.edge_length and options.edge_length / problem.coordinates.scale
    result = make_film(
        problem,
        sample(film, edge_length, options.max_nodes),
        curved_pull(film),
        film.area,
        status,
        error=film.error,
        message=message,
        _index=solution.index,
        _state=state or remember(film),
    )
    return result if problem.filling is None else _with_fluid(result, film, problem.filling)


def _with_fluid(result: Film, film: Estimate, filling: Filling) -> Film:
    """What was found at unit tension, in the fluid's own units."""
    fluid = filling.fluid
    own = result.gradient if isinstance(result.gradient, list) else [result.gradient]
    gradient = [
        None if part is None or lid is None else fluid._tension * (part + lid)
        for part, lid in zip(own, lid_gradients(film), strict=True)
    ]
    return replace(
        result,
        forces=fluid._tension * result.forces,
        gradient=gradient[0] if len(gradient) == 1 else gradient or None,
        volume=film.iterate.volume * filling.coordinates.scale**3,
        pressure=filling.pressure_out(film.pressure) if fluid._pressure is None else fluid._pressure,
        _energy=filling.energy_out(film.energy),
    )


def make_film(problem: Problem, sample: Sample, pull: Pull, area: float, status: str, **fields: Any) -> Film:
    coordinates, rim = problem.coordinates, pull.rim
    # The first of the sample's boundary vertices on each edge of the rim, and one more for the end.
    first = sample.places.searchsorted(np.arange(len(rim.label) + 1.0)).tolist()
    starts = rim.starts.tolist()
    vertices, contact_lines = _placed(problem, sample, pull, first)
    forces = np.zeros(vertices.shape)
    on_boundary = coordinates.points_in(vertices.take(sample.boundary, axis=0))
    pulls = vertex_forces(pull, sample.places, [first[edge] for edge in starts], on_boundary)
    forces[sample.boundary] = coordinates.scale * coordinates.directions_out(pulls)
    gradient = gradients(problem, pull)
    return Film(
        vertices=vertices,
        faces=sample.faces,
        boundaries=_loops(rim, sample.boundary, first),
        area=area * coordinates.scale**2,
        converged=status == "converged",
        status=status,
        forces=forces,
        gradient=gradient[0] if len(gradient) == 1 else gradient,
        contact_line=contact_lines[0] if len(contact_lines) == 1 else None,
        contact_lines=contact_lines,
        _wires=tuple(problem.given.wires),
        _supports=tuple(problem.given.supports),
        **fields,
    )


def _placed(problem: Problem, sample: Sample, pull: Pull, first: list[int]) -> tuple[Floats, list[Floats]]:
    """The sample's points with the boundary exactly on the wires and supports, and the contact lines."""
    rim, t = pull.rim, pull.parameters_at(sample.places)
    loop_starts = {high: low for low, high in pairwise(rim.starts.tolist())}
    vertices, lines = problem.coordinates.points_out(sample.points), []
    for label, edges, closed in rim.arcs:
        own = slice(first[edges.start], first[edges.stop])
        held = sample.boundary[own]
        if label < 0 or not closed:  # an arc's last vertex, at the end of a loop, is the loop's first
            last = first[loop_starts.get(edges.stop, edges.stop)]
            held = np.concatenate([held, sample.boundary[last : last + 1]])
        if label < 0:  # its ends are in place
            feet = problem.supports[SLIDING - label]._project(sample.points.take(held[1:-1], axis=0))
            vertices[held[1:-1]] = problem.coordinates.points_out(feet)
            lines.append(held)
        else:
            wire = problem.wires[label]
            at = t[own] if closed else np.concatenate([t[own], wire._breaks[-1:]])
            vertices[held] = wire._local.points(at) + wire._origin
    return vertices, [vertices.take(line, axis=0) for line in lines]


def _loops(rim: Rim, boundary: Indices, first: list[int]) -> list[Indices]:
    """The boundary loops, turning as the faces do, in order of their first wire. Those on none come last."""
    loops = []
    for low, high in pairwise(rim.starts.tolist()):
        loop, label = boundary[first[low] : first[high]], int(rim.label[low])
        loops.append(
            ((label < 0, abs(label)), np.concatenate([loop[:1], loop[:0:-1]]) if rim.reversed[low] else loop)
        )
    return [loop for _, loop in sorted(loops, key=lambda pair: pair[0])]


def separated(film: Film, what: str) -> Film:
    """The film, marked as one whose topology is not the one asked for."""
    status = "separated" if film.converged else film.status
    return replace(film, status=status, message=f"{what}; {film.message}")


def side_by_side(boundary: Boundary, parts: Sequence[tuple[list[int], Film]], state: State) -> Film:
    """One result from the films on separate groups of the wires."""
    films = [film for _, film in parts]
    offsets = np.cumsum([0] + [len(film.vertices) for film in films], dtype=np.int32)[:-1]
    loops = []
    gradient: dict[int, Floats | None] = {}
    for (group, film), offset in zip(parts, offsets, strict=True):
        own = film.gradient if isinstance(film.gradient, list) else [film.gradient]
        gradient |= dict(zip(group, own, strict=True))
        leaders = _first_wires(boundary, group)
        ranks = leaders + [len(boundary.wires)] * (len(film.boundaries) - len(leaders))
        loops += [(rank, loop + offset) for rank, loop in zip(ranks, film.boundaries, strict=True)]
    area = sum(film.area for film in films)
    lines = [line for film in films for line in film.contact_lines]
    indices = [film.index for film in films]
    return replace(
        max(films, key=lambda film: (not film.converged, film.error)),
        vertices=np.concatenate([film.vertices for film in films]),
        faces=np.concatenate([film.faces + offset for film, offset in zip(films, offsets, strict=True)]),
        boundaries=[loop for _, loop in sorted(loops, key=lambda pair: pair[0])],
        area=area,
        error=sum(film.error * film.area for film in films) / area,
        forces=np.concatenate([film.forces for film in films]),
        gradient=[gradient[w] for w in sorted(gradient)],
        contact_line=lines[0] if len(lines) == 1 else None,
        contact_lines=lines,
        _index=None if None in indices else sum(filter(None, indices)),
        _wires=tuple(boundary.wires),
        _supports=tuple(boundary.supports),
        _state=state,
    )


def _first_wires(boundary: Boundary, group: list[int]) -> list[int]:
    """The first wire of each boundary loop on a connected group: its open wires share one loop."""
    open_wires = [w for w in group if not boundary.wires[w].closed]
    return sorted([w for w in group if boundary.wires[w].closed] + open_wires[:1])
