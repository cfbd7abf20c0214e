"""The Python half of src_c/libminsurf.c. Arrays arrive as addresses, with 0 for NULL."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from typing import Any

import numpy as np

from .._area import solve
from .._arrays import Floats
from .._checks import MAX_POINTS, check_dimension
from .._errors import InputError
from .._film import Film
from .._fluid import Fluid
from .._frame import Frame
from .._frame.doubts import GAP_OPTION
from .._loading import load
from .._warnings import collected_input_warnings, quietly
from .._wire import Wire

OK, NOT_CONVERGED, BAD_INPUT, FAILED = range(4)
VOLUME, PRESSURE = range(2)
SOLVERS = ("solve", "solve_fluid", "solve_frame")


def call(name: str, arguments: tuple[Any, ...]) -> tuple[int, bytes, bytes, Film | None]:
    """Run one function of the interface. Returns its status, its message, any warning and any new film."""
    with collected_input_warnings() as doubts:
        status, message, film = _outcome(name, arguments)
    warning = ". ".join(doubts) if name == "solve_frame" else ""
    return status, _encoded(message), _encoded(warning), film


def _outcome(name: str, arguments: tuple[Any, ...]) -> tuple[int, str, Film | None]:
    try:
        if name not in (*SOLVERS, "load") and arguments[0] is None:
            raise InputError("the film is NULL")
        film = _FUNCTIONS[name](*arguments)
    except InputError as error:
        return BAD_INPUT, str(error), None
    except Exception as error:  # nothing may be raised into C
        return FAILED, f"{type(error).__name__}: {error}", None
    if name in SOLVERS and film.status != "converged":
        return NOT_CONVERGED, film.message, film
    return OK, "", film


def _encoded(message: str) -> bytes:
    return message.replace(GAP_OPTION, "gap").replace("\0", " ").encode(errors="replace")


def _view(address: int, dtype: type, count: int, name: str) -> np.ndarray:
    if not address:
        raise InputError(f"{name} is NULL")
    memory = (ctypes.c_char * (count * np.dtype(dtype).itemsize)).from_address(address)
    return np.frombuffer(memoryview(memory), dtype)


def _fill(address: int, dtype: type, values: Any) -> None:
    if address and np.size(values):
        _view(address, dtype, np.size(values), "a result")[:] = np.ravel(values)


def _path(path: bytes | None) -> str:
    if path is None:
        raise InputError("the path is NULL")
    return os.fsdecode(path)


def _gradients(film: Film) -> list[Floats | None]:
    return film.gradient if isinstance(film.gradient, list) else [film.gradient]


def _wires(points: int, counts: int, wires: int, dim: int, smooth: int) -> list[Wire]:
    check_dimension(dim, "a point")
    if not 1 <= wires <= MAX_POINTS:
        raise InputError(f"the number of wires must be from 1 to {MAX_POINTS:,}, not {wires}")
    sizes = _view(counts, np.intc, wires, "counts").tolist()
    for size in sizes:
        if not 3 <= size <= MAX_POINTS:
            raise InputError(f"a wire must have from 3 to {MAX_POINTS:,} points, not {size}")
    rows = _view(points, np.float64, sum(sizes) * dim, "points").reshape(-1, dim)
    return [Wire.from_points(loop, smooth=bool(smooth)) for loop in np.split(rows, np.cumsum(sizes)[:-1])]


def _film(
    wires: list[Wire] | Frame, tol: float, edge: float, start: Film | None, fluid: Fluid | None = None
) -> Film:
    with quietly(), collected_input_warnings():  # they name options that this interface does not have
        return solve(wires, fluid=fluid, tol=tol, edge_length=edge or None, start=start)


def _solve(
    points: int, counts: int, wires: int, dim: int, smooth: int, tol: float, edge: float, start: Film | None
) -> Film:
    return _film(_wires(points, counts, wires, dim, smooth), tol, edge, start)


def _solve_fluid(
    points: int,
    counts: int,
    wires: int,
    smooth: int,
    given: int,
    amount: float,
    tension: float,
    weight: int,
    tol: float,
    edge: float,
    start: Film | None,
) -> Film:
    if given not in (VOLUME, PRESSURE):
        raise InputError(f"given must be MINSURF_VOLUME or MINSURF_PRESSURE, not {given}")
    fluid = Fluid(
        amount if given == VOLUME else None,
        pressure=amount if given == PRESSURE else None,
        tension=tension,
        density=1.0,
        gravity=_view(weight, np.float64, 3, "weight") if weight else (0, 0, 0),
    )
    return _film(_wires(points, counts, wires, 3, smooth), tol, edge, start, fluid)


def _solve_frame(
    points: int,
    count: int,
    edges: int,
    edge_count: int,
    gap: float,
    tol: float,
    edge: float,
    start: Film | None,
) -> Film:
    for name, size in (("points", count), ("edges", edge_count)):
        if not 3 <= size <= MAX_POINTS:
            raise InputError(f"a frame must have from 3 to {MAX_POINTS:,} {name}, not {size}")
    rows = _view(points, np.float64, 3 * count, "points").reshape(-1, 3)
    pairs = _view(edges, np.intc, 2 * edge_count, "edges").reshape(-1, 2)
    return _film(Frame.from_edges(rows, pairs, gap=gap or None), tol, edge, start)


def _fluid(film: Film, *addresses: int) -> None:
    if film.volume is None:
        raise InputError("the film encloses no fluid")
    for address, value in zip(addresses, (film.volume, film.pressure, film.energy), strict=True):
        _fill(address, np.float64, value)


def _area(film: Film, area: int, error: int) -> None:
    _fill(area, np.float64, film.area)
    _fill(error, np.float64, film.error)


def _sizes(film: Film, *addresses: int) -> None:
    points = sum(len(gradient) for gradient in _gradients(film) if gradient is not None)
    sizes = len(film.vertices), len(film.faces), points, film.vertices.shape[1]
    for address, size in zip(addresses, sizes, strict=True):
        _fill(address, np.intc, size)


def _mesh(film: Film, vertices: int, faces: int) -> None:
    _fill(vertices, np.float64, film.vertices)
    _fill(faces, np.intc, film.faces)


def _sheets(film: Film, count: int, sheets: int) -> None:
    _fill(count, np.intc, film.sheets.max() + 1)
    _fill(sheets, np.intc, film.sheets)


def _junction_arrays(film: Film) -> tuple[list[int], list[int], list[int]]:
    vertices = [vertex for path in film.junctions for vertex in path.tolist()]
    return [len(path) for path in film.junctions], vertices, film.junction_points.tolist()


def _junction_sizes(film: Film, *addresses: int) -> None:
    for address, values in zip(addresses, _junction_arrays(film), strict=True):
        _fill(address, np.intc, len(values))


def _junctions(film: Film, *addresses: int) -> None:
    for address, values in zip(addresses, _junction_arrays(film), strict=True):
        _fill(address, np.intc, values)


def _gradient(film: Film, address: int) -> None:
    known = [gradient.ravel() for gradient in _gradients(film) if gradient is not None]
    if len(known) < len(_gradients(film)):
        raise InputError("the film has no gradient, because its wires were not all made from points")
    values = np.concatenate(known)
    _view(address, np.float64, len(values), "gradient")[:] = values


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "solve": _solve,
    "solve_fluid": _solve_fluid,
    "solve_frame": _solve_frame,
    "fluid": _fluid,
    "area": _area,
    "sizes": _sizes,
    "mesh": _mesh,
    "sheets": _sheets,
    "junction_sizes": _junction_sizes,
    "junctions": _junctions,
    "gradient": _gradient,
    "save": lambda film, path: film.save(_path(path)),
    "load": lambda path: load(_path(path)),
}
