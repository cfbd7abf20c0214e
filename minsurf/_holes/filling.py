"""Closes a mesh: each hole gets a patch from its own film."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._area import solve
from .._arrays import Floats, Indices
from .._checks import place, positive_number, real_array
from .._errors import InputError
from .._film import Progress
from .._meshes import Polygons, Rim, close_seams, edge_keys, rims_of, trace_boundary
from .._warnings import quietly, warn_input
from .._wire import Wire
from .._wire.series import unit
from .._writers import in_space
from .patches import Patch, patch_of_film
from .remeshing import LONGEST
from .shallow import shallow_patch
from .triangles import area_vectors

TOL = 1e-2  # of a film's area: flat triangles of the mesh's size follow it no closer
STEADY = TOL / 10  # the relative change in area, over STEADY_STEPS, at which a film has found its shape
STEADY_STEPS = 3
COARSER = 1.2  # times the size of a patch's triangles, to ask of `solve`, whose own come out smaller
FOLDED_BACK = -0.999  # the mean cosine between a patch and the faces around it, if it lies on their backs


@dataclass
class Filling:
    """What is to be added to a mesh, and how each of its holes fared."""

    points: list[Floats] = field(default_factory=list)  # numbered on from the mesh's vertices
    faces: list[Indices] = field(default_factory=list)  # a patch for each hole that was filled
    too_large: int = 0
    failures: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


def fill_holes(vertices: Any, faces: Any, *, edge_length: float | None = None) -> tuple[Floats, Indices]:
    """The mesh with each of its holes spanned by a soap film, as (vertices, faces).

    vertices, faces: (n, 3) points and (m, 3) triangles. They come first in the result, unchanged.
    edge_length: the size of the new triangles; by default, that of the faces around each hole.

    No edge of the mesh is split, and each patch is oriented like the faces around it. A hole that cannot be
    filled stays open, and an InputWarning names it.
    """
    vertices, faces = _checked(vertices, faces)
    if edge_length is not None:
        edge_length = positive_number(edge_length, "edge_length")
    filling = fill(vertices, Polygons.from_rows(faces), edge_length)
    for message in filling.failures + filling.doubts:
        warn_input(message)
    return np.vstack([vertices, *filling.points]), np.vstack([faces, *filling.faces])


def fill(
    vertices: Floats,
    faces: Polygons,
    edge_length: float | None = None,
    most_edges: int | None = None,
    progress: Callable[[list[Rim]], Iterable[Rim]] = iter,
) -> Filling:
    """The patches for the holes of up to `most_edges` edges. `progress` may watch them go by."""
    dim = vertices.shape[1]
    if dim not in (2, 3):
        raise InputError(f"holes are filled in a mesh with 2 or 3 coordinates, not {dim}")
    vertices = in_space(vertices)
    faces = close_seams(vertices, faces)
    loops, _, faults = trace_boundary(vertices, faces)
    small = [loop for loop in loops if most_edges is None or len(loop.vertices) <= most_edges]
    filling = Filling(too_large=len(loops) - len(small))
    filling.failures += [f"a hole is left open: {fault}" for fault in dict.fromkeys(faults)]
    rims = rims_of(vertices, faces, small)
    taken: set[int] = set()  # two holes that touch twice must not both join those two vertices
    count = len(vertices)
    for rim in progress(rims):
        try:
            patch = _patch(rim, edge_length, taken)
        except Exception as error:  # whatever stops one hole must not cost the others
            cause = str(error) if isinstance(error, InputError) else f"minsurf failed on it, with {error!r}"
            filling.failures.append(f"{rim.name} is left open: {cause}")
            continue
        added = patch.points[len(rim.points) :, :dim]
        triangles = np.append(rim.vertices, count + np.arange(len(added), dtype=np.int32))[patch.faces]
        chords = np.maximum(patch.faces, np.roll(patch.faces, 1, axis=1)) < len(rim.points)
        taken.update(edge_keys(triangles, np.roll(triangles, 1, axis=1))[chords].tolist())
        count += len(added)
        filling.points.append(added)
        filling.faces.append(triangles)
        if _lies_on_the_mesh(patch, rim):
            filling.doubts.append(
                f"{rim.name} is the outline of a flat part, so its patch lies on the back of that part; "
                "delete a stray part first, or leave a long outline open with minsurf fill --max-hole"
            )
    return filling


def _checked(vertices: Any, faces: Any) -> tuple[Floats, Indices]:
    """Scans have triangles that repeat a vertex, so those are allowed."""
    vertices = real_array(vertices, "vertices")
    corners = real_array(faces, "faces")
    if vertices.ndim != 2 or corners.ndim != 2 or corners.shape[1] != 3 or not len(corners):
        raise InputError(
            "vertices must have the shape (n, 3), and faces be triangles of the shape (m, 3), "
            f"not {vertices.shape} and {corners.shape}"
        )
    wrong = ((corners != corners.round()) | (corners < 0) | (corners >= len(vertices))).any(axis=1)
    if wrong.any():
        raise InputError(
            f"face {wrong.argmax()} is {place(corners[wrong.argmax()])}, "
            f"not three indices from 0 to {len(vertices) - 1}"
        )
    return vertices, corners.astype(np.int32)


def _patch(rim: Rim, edge_length: float | None, taken: set[int]) -> Patch:
    if len(rim.points) == 3 and (edge_length is None or rim.lengths.max() <= LONGEST * edge_length):
        return Patch(rim.points, np.array([[0, 1, 2]], np.int32))  # which is its own film
    edge_length = edge_length or rim.edge_length
    if patch := shallow_patch(rim, edge_length, taken):
        return patch
    with quietly():
        wire = Wire.from_points(rim.points)  # so that `solve` does not ask whether they are in order
        film = solve(
            wire, topology="disk", tol=TOL, edge_length=COARSER * edge_length, callback=_until_settled()
        )
    if not film.converged and film.status != "stopped":
        raise InputError(f"its film was not found, as {film.message}")
    return patch_of_film(film, [rim], edge_length, taken)


def _until_settled() -> Callable[[Progress], bool]:
    """A callback that stops a run once the area is steady.

    On a jagged rim, nine tenths of a run go into the bends at its corners, far below the size of a triangle.
    """
    areas: list[float] = []

    def is_settled(progress: Progress) -> bool:
        areas.append(progress.area)
        return len(areas) >= STEADY_STEPS and np.ptp(areas[-STEADY_STEPS:]) < STEADY * progress.area

    return is_settled


def _lies_on_the_mesh(patch: Patch, rim: Rim) -> bool:
    normal = unit(area_vectors(patch.points, patch.faces).sum(axis=0, keepdims=True))
    return bool((unit(rim.normals) @ normal[0]).mean() < FOLDED_BACK)
