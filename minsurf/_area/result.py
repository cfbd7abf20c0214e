"""Turns what the solver found into a Film in the user's coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._film import Film
from .._wire import Wire
from .mesh import SLIDING
from .output import Sample
from .problem import Problem
from .pull import Pull, gradients, vertex_forces


def make_film(problem: Problem, sample: Sample, pull: Pull, area: float, status: str, **fields: Any) -> Film:
    frame, rim = problem.frame, pull.rim
    vertices, t = frame.points_out(sample.points), pull.parameters_at(sample.places)
    starts = np.searchsorted(sample.places, rim.starts)
    loops, contact_line = {}, None
    for first, low, high in zip(rim.starts[:-1], starts[:-1], starts[1:], strict=True):
        loop, w = sample.boundary[low:high], rim.wire[first]
        held = high - low
        if problem.support is not None:
            held = int(np.searchsorted(sample.places, (rim.wire == SLIDING).argmax())) + 1
            vertices[loop[held:]] = frame.points_out(problem.support._project(sample.points[loop[held:]]))
            t[held - 1] = problem.wires[w].interval[1]
        vertices[loop[:held]] = problem.wires[w](t[low : low + held])
        if problem.support is not None:
            contact_line = vertices[np.append(loop[held - 1 :], loop[0])]
        loops[w] = np.roll(loop[::-1], 1) if rim.reversed[first] else loop
    forces = np.zeros_like(vertices)
    on_boundary = vertex_forces(pull, sample.places, starts, frame.points_in(vertices[sample.boundary]))
    forces[sample.boundary] = frame.scale * frame.directions_out(on_boundary)
    gradient = gradients(problem, pull)
    return Film(
        vertices=vertices,
        faces=sample.faces,
        boundaries=[loops[w] for w in sorted(loops)],
        area=area * frame.scale**2,
        converged=status == "converged",
        status=status,
        forces=forces,
        gradient=gradient[0] if len(gradient) == 1 else gradient,
        contact_line=contact_line,
        _wires=tuple(problem.wires),
        _support=problem.given_support,
        **fields,
    )


def separated(film: Film, what: str) -> Film:
    """The film, marked as one whose topology is not the one asked for."""
    status = "separated" if film.converged else film.status
    return replace(film, status=status, message=f"{what}; {film.message}")


def parted(groups: Sequence[Sequence[int]]) -> str:
    names = [f"wire {g[0]}" if len(g) == 1 else "wires " + " and ".join(map(str, g)) for g in groups]
    others = ", and from ".join(names[1:])
    return f"no stable film joins all the wires (counted from 0): {names[0]} parted from {others}"


def side_by_side(wires: Sequence[Wire], parts: Sequence[tuple[list[int], Film]], state: Any) -> Film:
    """One result from the films on separate groups of the wires."""
    films = [film for _, film in parts]
    offsets = np.cumsum([0] + [len(film.vertices) for film in films], dtype=np.int32)[:-1]
    loops, gradient = {}, {}
    for (group, film), offset in zip(parts, offsets, strict=True):
        own = film.gradient if isinstance(film.gradient, list) else [film.gradient]
        for w, loop, part in zip(group, film.boundaries, own, strict=True):
            loops[w], gradient[w] = loop + offset, part
    area = sum(film.area for film in films)
    worst = max(films, key=lambda film: (not film.converged, film.error))
    return replace(
        worst,
        vertices=np.concatenate([film.vertices for film in films]),
        faces=np.concatenate([film.faces + offset for film, offset in zip(films, offsets, strict=True)]),
        boundaries=[loops[w] for w in sorted(loops)],
        area=area,
        error=sum(film.error * film.area for film in films) / area,
        forces=np.concatenate([film.forces for film in films]),
        gradient=[gradient[w] for w in sorted(gradient)],
        _wires=tuple(wires),
        _state=state,
    )
