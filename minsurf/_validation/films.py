"""The fields that every film has."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._arrays import Indices
from .._checks import check_dimension
from .._film import Film
from .._wire import Wire
from .frames import check_frame
from .members import FARTHEST, FINEST, array, coordinates, indices, reals, require, whole_number
from .wires import check_wire


def check_film(film: Film) -> None:
    _check_mesh(film)
    _check_verdict(film)
    dim = film.vertices.shape[1]
    _check_wires(film._wires, dim)
    _check_boundaries(film)
    if film._frame is not None:
        check_frame(film._frame, film.boundaries)
    _check_gradient(film.gradient, dim)
    array(film.forces, "forces", np.float64, film.vertices.shape)
    _check_contact_lines(film, dim)
    require(isinstance(film._state, dict), "state", "is not a mapping")


def _check_mesh(film: Film) -> None:
    vertices = coordinates(film.vertices, "vertices", (None, None))
    check_dimension(vertices.shape[1], "vertices")
    faces = indices(film.faces, "faces", (None, 3), len(vertices), np.signedinteger)
    require(len(faces), "faces", "is empty")
    require(np.ptp(vertices, axis=0).max() >= FINEST, "vertices", "are all the same")
    require((faces != np.roll(faces, 1, axis=1)).all(), "faces", "has a triangle that repeats a corner")


def _check_boundaries(film: Film) -> None:
    """They are loops, but for the open rods of a frame."""
    count = len(film.vertices)
    require(isinstance(film.boundaries, list) and film.boundaries, "boundaries", "is not a list of loops")
    if film._frame is not None:
        require(len(film.boundaries) == len(film._wires), "boundaries", "does not have a path for each rod")
    sides = []
    for i, path in enumerate(film.boundaries):
        indices(path, f"boundaries/{i}", (None,), count, np.signedinteger)
        is_loop = film._frame is None or film._wires[i].closed
        require(
            len(path) >= 2 + is_loop, f"boundaries/{i}", f"is too short for a {'loop' if is_loop else 'rod'}"
        )
        sides.append(_sides(path, count)[: None if is_loop else -1])
    touching = film.faces[np.isin(film.faces, np.concatenate(film.boundaries)).any(axis=1)]
    require(
        np.isin(np.concatenate(sides), _sides(touching, count)).all(), "faces", "lacks a side of a boundary"
    )


def _sides(polygons: Indices, count: int) -> np.ndarray:
    """One number for each side of these polygons, whichever way it runs."""
    tails = polygons.astype(np.int64)
    heads = np.roll(tails, -1, axis=-1)
    return np.minimum(tails, heads) * count + np.maximum(tails, heads)


def _check_verdict(film: Film) -> None:
    kinds = {"area": float, "error": float, "converged": bool, "status": str, "message": str}
    for name, kind in kinds.items():
        require(isinstance(getattr(film, name), kind), name, f"is not a {kind.__name__}")
    reals(np.asarray(film.area), "area", (), FINEST**2, FARTHEST**2)
    for name in ("volume", "pressure", "_energy"):
        require(isinstance(getattr(film, name), float | None), name.lstrip("_"), "is not a number")
    if film._index is not None:
        whole_number(np.asarray(film._index), "index", 0)


def _check_contact_lines(film: Film, dim: int) -> None:
    require(film._supports == (), "supports", "cannot be stored")
    require(isinstance(film.contact_lines, list), "contact_lines", "is not a list")
    lines = {} if film.contact_line is None else {"contact_line": film.contact_line}
    lines |= {f"contact_lines/{i}": line for i, line in enumerate(film.contact_lines)}
    for name, line in lines.items():
        require(len(coordinates(line, name, (None, dim))) >= 2, name, "has too few points")


def _check_wires(wires: Any, dim: int) -> None:
    require(isinstance(wires, tuple), "wires", "is not a sequence")
    for i, wire in enumerate(wires):
        require(isinstance(wire, Wire), f"wires/{i}", "is not a wire")
        check_wire(wire, f"wires/{i}", dim)


def _check_gradient(gradient: Any, dim: int) -> None:
    several = isinstance(gradient, list)
    for i, part in enumerate(gradient if several else [gradient]):
        if part is not None:
            array(part, f"gradient/{i}" if several else "gradient", np.float64, (None, dim))
