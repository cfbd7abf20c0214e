"""Turns what the solver found into a Film in the user's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._film import Film
from ..._kernels.placing import Placing
from ..._kernels.pulls import Pull
from ..adapt import Solution
from ..curved.estimate import Estimate
from ..model.filling import Filling
from ..model.mesh import FlatMesh
from ..model.options import Options
from ..model.problem import Boundary, Problem
from ..starts.state import State, remember
from .forces import curved_pull, gradients, lid_gradients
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
        film.space.mesh,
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


def make_film(
    problem: Problem, mesh: FlatMesh, sample: Sample, pull: Pull, area: float, status: str, **fields: Any
) -> Film:
    """From a `sample` of the film on this `mesh`."""
    coordinates = problem.coordinates
    placing = Placing(coordinates.pose, mesh.links, pull, sample.points, sample.boundary, sample.places)
    placing.put_on_wires([(wire._local, wire._origin) for wire in problem.wires])
    contact_lines = placing.put_on_supports(problem.setting) if problem.supports else []
    gradient = gradients(problem, pull)
    return Film(
        vertices=placing.vertices,
        faces=sample.faces,
        boundaries=placing.loops(),
        area=area * coordinates.scale**2,
        converged=status == "converged",
        status=status,
        forces=placing.forces(),
        gradient=gradient[0] if len(gradient) == 1 else gradient,
        contact_line=contact_lines[0] if len(contact_lines) == 1 else None,
        contact_lines=contact_lines,
        _wires=tuple(problem.given.wires),
        _supports=tuple(problem.given.supports),
        **fields,
    )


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
