"""The public function."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .._checks import place
from .._errors import InputError
from .._film import Film, Progress
from .._inputs import gather_wires
from .._support import Support, attach
from .._warnings import warn
from .._wire import Wire
from . import run, warm
from .fitting import fitted
from .options import DEFAULT_NODES, Options
from .problem import spatial_problem
from .user_mesh import UserMesh, checked_mesh

MAX_WIRES = 10_000


def solve(
    wires: Any = None,
    *,
    support: Support | None = None,
    tol: float = 1e-4,
    edge_length: float | None = None,
    start: Any = None,
    max_nodes: int = DEFAULT_NODES,
    callback: Callable[[Progress], Any] | None = None,
) -> Film:
    """The film of least area on one or more wires.

    wires: a Wire, an (n, d) array of points, a function of t in [0, 2π], a path, or a list of these.
    support: a surface on which the ends of an open wire stand, and on which the film's edge slides.
    tol: the relative error that `film.area` may have.
    edge_length: the size of the triangles in the result. It does not change the area.
    start: an earlier film to follow, or (vertices, faces) whose topology is kept. Without `wires`,
        its boundary is the wire.
    max_nodes: the most nodes of curved elements to use.
    callback: called with `iteration`, `area`, `error` and `nodes` as attributes of one argument.
        A true result stops the run.

    Bad input raises InputError. A film that misses `tol`, or falls apart, comes with a ConvergenceWarning.
    """
    film = _film(Options.checked(tol, edge_length, max_nodes, callback), wires, support, start)
    if film.status != "converged":
        warn(film.message, 2)
    return film


def _film(options: Options, given: Any, support: Support | None, start: Any) -> Film:
    mesh = None if start is None or isinstance(start, Film) else checked_mesh(start)
    wires, side = _checked_wires(given, support, start, mesh)
    vertices = start.vertices if isinstance(start, Film) else mesh.vertices if mesh else None
    if vertices is not None and (dim := vertices.shape[1]) != wires[0].dim:
        raise InputError(f"start is in {dim} dimensions, but the wire is in {wires[0].dim}")
    if isinstance(start, Film):
        if len(start.boundaries) != len(wires):
            raise InputError(f"start spans {len(start.boundaries)} wires, but there are {len(wires)}")
        if "groups" in start._state:
            return run.in_groups(wires, warm.groups(start), options)
        if not warm.fits(start, wires):
            mesh = checked_mesh((start.vertices, start.faces))
        elif support is not None or wires[0].dim > 2:
            return run.from_film(spatial_problem(wires, support, side), start, options)
    if mesh is not None:
        problem = spatial_problem(wires, support, side)
        return run.from_mesh(problem, fitted(problem, mesh), options)
    if support is not None:
        return run.on_support(wires[0], support, side, options)
    return run.on_closed_wires(wires, options)


def _checked_wires(
    given: Any, support: Support | None, start: Any, mesh: UserMesh | None
) -> tuple[list[Wire], int]:
    """The wires, and the side of the support that they are on."""
    if given is not None:
        wires = gather_wires(given)
    elif mesh is not None:
        wires = [Wire.from_points(mesh.vertices[loop]) for loop in mesh.loops]
    elif start is not None:
        wires = list(start._wires)
    else:
        raise InputError("give a wire, or a mesh as start=(vertices, faces)")
    if len(wires) > MAX_WIRES:
        raise InputError(f"a film may have at most {MAX_WIRES:,} wires, not {len(wires):,}")
    if support is not None:
        if len(wires) > 1:
            raise InputError(f"a support takes one wire, not {len(wires)}")
        wire, side = attach(wires[0], support)
        return [wire], side
    for w, wire in enumerate(wires):
        if not wire.closed:
            first, last = wire._ends
            name = "the wire" if len(wires) == 1 else f"wire {w}"
            raise InputError(
                f"{name} is open, and there is no support: its ends, {place(first)} and {place(last)}, "
                f"are {math.dist(first, last):.6g} apart"
            )
    return wires, 1
