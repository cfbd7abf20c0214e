"""The public function."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from .._arrays import Floats
from .._checks import place
from .._errors import InputError
from .._film import Film, Progress
from .._fluid import Fluid
from .._frame import Frame
from .._gathering import WireLike
from .._inputs import gather_boundary
from .._memory import keep_small_heap
from .._support import Support, check_right_angle, gather_supports, stand
from .._warnings import warn
from .._wire import Wire
from .frames.matching import frame_of_mesh
from .model.options import DEFAULT_NODES, Options
from .model.problem import Boundary
from .result.crossing import warn_of_crossing
from .routes.cold import cold_film
from .routes.fluid import fluid_boundary, fluid_film
from .routes.frame import Start, frame_film
from .routes.topology import SEARCHED, check_topology, followed_film, least_film
from .routes.warm import from_film, from_mesh
from .starts.user_mesh import UserMesh, has_junctions, manifold_mesh, welded_mesh

MAX_WIRES = 10_000

keep_small_heap()


def solve(
    wires: WireLike | Frame | Sequence[WireLike | Frame] | None = None,
    *,
    support: Support | Sequence[Support] | None = None,
    topology: Literal["disk", "orientable", "any", "junctions"] | None = None,
    fluid: Fluid | None = None,
    stable: bool = True,
    tol: float = 1e-4,
    edge_length: float | None = None,
    start: Film | tuple[ArrayLike, ArrayLike] | None = None,
    max_nodes: int = DEFAULT_NODES,
    callback: Callable[[Progress], Any] | None = None,
) -> Film:
    """The film of least area on wires or a frame, or round a fluid.

    wires: a Wire, an (n, d) array of points, a function of t in [0, 2π], a path, a Frame, or a list of these.
    support: a surface on which open wires end and the film's edge slides, or a list of these.
    topology: "any" searches for the least embedded film, and "orientable" for the least two-sided one.
        "junctions" closes off every loop, with sheets that may meet in threes. "disk" is genus 0, even if
        that crosses itself. None is the start's own; else "junctions" on a Frame; else the disk, with an
        InputWarning if it does cross.
    fluid: a body that the film encloses, with the supports and the wires. It needs only one of those.
    stable: False goes from `start` to the nearest stationary surface, whatever its `index`.
    tol: the relative error that `film.area` may have.
    edge_length: the size of the triangles in the result. It does not change the area.
    start: an earlier film to follow, or (vertices, faces). Its topology is kept, unless it has junctions
        and gives way. Without `wires`, its boundary is the wire.
    max_nodes: the most nodes of curved elements to use.
    callback: called with `iteration`, `area`, `error` and `nodes` as attributes of one argument.
        A true result stops the run.

    Bad input raises InputError. A film that misses `tol`, or falls apart, comes with a ConvergenceWarning.
    """
    options = Options.checked(tol, edge_length, max_nodes, callback, stable)
    if start is None and not options.stable:
        raise InputError(
            "stable=False needs a start: an earlier film, or a mesh near the surface that you want"
        )
    origin = start if start is None or isinstance(start, Film) else welded_mesh(start)
    supports = gather_supports(support)
    given = None if wires is None else gather_boundary(wires)
    if _wants_junctions(given, origin, topology):
        if supports or fluid is not None:
            raise InputError(f"a film with junctions takes no {'support' if supports else 'fluid'}")
        film = _junction_film(given, origin, topology, options)
    else:
        mesh = manifold_mesh(*origin) if isinstance(origin, tuple) else origin
        film = _smooth_film(_plain_wires(given, topology), supports, fluid, mesh, topology, options)
    if film.status != "converged":
        warn(film.message, 2)
    return film


def _wants_junctions(given: Frame | list[Wire] | None, start: Start | None, topology: Any) -> bool:
    if topology is not None:
        return isinstance(topology, str) and topology == "junctions"
    if isinstance(given, Frame) or start is None:
        return isinstance(given, Frame)
    return start._frame is not None if isinstance(start, Film) else has_junctions(*start)


def _junction_film(
    given: Frame | list[Wire] | None, start: Start | None, topology: str | None, options: Options
) -> Film:
    if topology is not None and not options.stable:
        raise InputError('topology="junctions" finds the least film, so it does not go with stable=False')
    if isinstance(given, Frame):
        frame = given
    elif given is None and isinstance(start, tuple):
        frame = frame_of_mesh(*start)
    elif given is None and isinstance(start, Film) and start._frame is not None:
        frame = start._frame
    else:
        frame = Frame._of_closed(_wires(given, start if isinstance(start, Film) else None))
    if start is not None:
        _check_dimension(start.vertices if isinstance(start, Film) else start[0], frame._rods)
    return frame_film(frame, start, topology is not None, options)


def _plain_wires(given: Frame | list[Wire] | None, topology: Any) -> list[Wire] | None:
    if not isinstance(given, Frame):
        return given
    if not all(rod.closed for rod in given._rods):
        raise InputError(f'the film on wires that meet has topology="junctions", not {topology!r}')
    return list(given._rods)


def _smooth_film(
    wires: list[Wire] | None,
    supports: list[Support],
    fluid: Fluid | None,
    origin: Film | UserMesh | None,
    topology: str | None,
    options: Options,
) -> Film:
    if fluid is None:
        return _bare_film(_boundary(_wires(wires, origin), supports), topology, origin, options)
    if topology not in (None, "disk"):
        raise InputError(f"a fluid is enclosed by a film of genus 0, so it takes no topology={topology!r}")
    is_drop = wires is None and (origin is None or (bool(supports) and not isinstance(origin, Film)))
    boundary = fluid_boundary([] if is_drop else _wires(wires, origin), supports, fluid)
    _check_start(origin, boundary)
    return fluid_film(boundary, fluid, origin, options)


def _bare_film(
    boundary: Boundary, topology: str | None, start: Film | UserMesh | None, options: Options
) -> Film:
    _check_start(start, boundary)
    check_topology(topology, start, boundary, options)
    if topology in SEARCHED:
        return least_film(boundary, start, str(topology), options)
    if isinstance(start, Film):
        return (followed_film if topology is None else from_film)(boundary, start, options)
    if start is not None:
        return from_mesh(boundary, start, options)
    film = cold_film(boundary, options)
    if topology is None:
        warn_of_crossing(film)
    return film


def _wires(given: list[Wire] | None, start: Film | UserMesh | None) -> list[Wire]:
    if given is not None:
        wires = given
    elif isinstance(start, Film):
        wires = list(start._wires)
    elif start is not None:
        wires = [Wire.from_points(start.vertices[loop]) for loop in start.loops]
    else:
        raise InputError("give a wire, or a mesh as start=(vertices, faces)")
    if len(wires) > MAX_WIRES:
        raise InputError(f"a film may have at most {MAX_WIRES:,} wires, not {len(wires):,}")
    return wires


def _boundary(wires: list[Wire], supports: list[Support]) -> Boundary:
    if not wires:
        raise InputError("start is a drop with no wire, so it needs its fluid again")
    for support in supports:
        check_right_angle(support)
    if supports:
        standing, sides = stand(wires, supports)
        return Boundary(standing, supports, sides)
    for w, wire in enumerate(wires):
        if not wire.closed:
            first, last = wire._ends
            name = "the wire" if len(wires) == 1 else f"wire {w}"
            raise InputError(
                f"{name} is open, and there is no support: its ends, {place(first)} and {place(last)}, "
                f"are {math.dist(first, last):.6g} apart. Wires that end on one another make a minsurf.Frame"
            )
    return Boundary(wires)


def _check_start(start: Film | UserMesh | None, boundary: Boundary) -> None:
    if start is None:
        return
    wires = boundary.wires
    _check_dimension(start.vertices, wires)
    if not isinstance(start, Film):
        return
    if (count := len(start._wires if start._state else start.boundaries)) != len(wires):
        raise InputError(f"start spans {count} wires, but there are {len(wires)}")


def _check_dimension(vertices: Floats, wires: Sequence[Wire]) -> None:
    if (dim := vertices.shape[1]) != (own := wires[0].dim if wires else 3):
        raise InputError(f"start is in {dim} dimensions, but the wire is in {own}")
