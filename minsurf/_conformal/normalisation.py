"""What picks one map out of the three-parameter family: three boundary points, or an inner point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._arrays import Floats, Indices
from .._checks import place, real_array
from .._errors import InputError
from .disk import Disk
from .problem import Problem
from .track import norms


@dataclass(frozen=True)
class Normalisation:
    """Boundary indices of the starting mesh with their places, and the image of 0. None where not given."""

    indices: np.ndarray | None = None
    places: Floats | None = None
    centre: Floats | None = None
    direction: Floats | None = None  # of the derivative at 0

    @property
    def is_papers(self) -> bool:
        """Whether the user fixed three points. Then the start and the refinement are the paper's too."""
        return self.indices is not None and self.centre is None

    def on(self, disk: Disk, old: Disk) -> Normalisation:
        """With the indices carried from one starting mesh to the nearest nodes of another, if they differ."""
        if self.indices is None:
            return self
        nodes = np.roll(old.boundary, -int((old.boundary == old.first).argmax()))
        points = old.nodes[nodes[nodes < old.first_inserted][self.indices]]
        indices = norms(disk.nodes[disk.boundary] - points[:, None]).argmin(axis=1)
        return replace(self, indices=indices) if len(set(indices)) == len(indices) else Normalisation()

    def fixes_the_nodes_of(self, other: Normalisation) -> bool:
        mine, theirs = (set(() if n.indices is None else n.indices.tolist()) for n in (self, other))
        return mine == theirs and (self.centre is None) == (other.centre is None)


def checked_normalisation(
    problem: Problem, boundary_count: int, fixed: Any, center: Any, direction: Any
) -> Normalisation:
    if center is None:
        if direction is not None:
            raise InputError("direction needs center, the point that the middle of the disk maps to")
        return Normalisation() if fixed is None else Normalisation(*problem.pins(fixed, 3, boundary_count))
    centre = checked_centre(problem, center)
    if fixed is not None:
        if direction is not None:
            raise InputError("with center, give one fixed point or a direction, not both")
        return Normalisation(*problem.pins(fixed, 1, boundary_count), centre)
    return Normalisation(centre=centre, direction=_checked_direction(problem, direction))


def checked_centre(problem: Problem, center: Any) -> Floats:
    """The point at unit size."""
    track = problem.track
    if not track.closed or track.plane is None:
        raise InputError("center needs a closed planar wire: elsewhere no point of the film is known ahead")
    given = _vector(center, "center", problem.wire.dim)
    centre = (given - track.origin) / track.scale
    arms = (track.samples - centre) @ track.plane.T
    if norms(track.samples[0] - centre - arms[0] @ track.plane) > 1e-6:
        raise InputError(f"center, {place(given)}, is not in the wire's plane")
    z = arms @ np.array([1, 1j])
    turns = np.angle(z[1:] * z[:-1].conj())
    if abs(turns.sum()) < np.pi or np.abs(turns).max() > np.pi - 1e-9 or np.abs(z).min() < 1e-12:
        raise InputError(f"center, {place(given)}, is not inside the wire")
    return centre


def _vector(value: Any, name: str, dim: int) -> Floats:
    vector = real_array((value.real, value.imag) if isinstance(value, complex) else value, name)
    if vector.shape != (dim,):
        raise InputError(f"{name} must have the wire's {dim} coordinates, not shape {vector.shape}")
    return vector


def _checked_direction(problem: Problem, direction: Any) -> Floats:
    plane, dim = problem.track.plane, problem.wire.dim
    assert plane is not None
    if direction is None:  # along the first axis that is not steep to the plane
        return np.eye(dim)[(norms(plane.T) > 0.999 * np.sqrt(2 / dim) / 2).argmax()]
    if dim == 2 and not isinstance(direction, complex) and np.ndim(direction) == 0:
        angle = real_array(direction, "direction")
        return np.array([np.cos(angle), np.sin(angle)])
    vector = _vector(direction, "direction", dim)
    if norms(plane @ vector) <= 1e-9 * norms(vector):
        raise InputError("direction must not be zero or at a right angle to the wire's plane")
    return vector


def middle_node(disk: Disk) -> int:
    node = int(norms(disk.uv).argmin())
    if norms(disk.uv[node]) > 1e-9:
        raise InputError("center needs a mesh with a node at (0, 0)")
    return node


def turned_disk(
    problem: Problem, wanted: Normalisation, disk: Disk, faces: Indices, points: Floats
) -> Floats:
    """The disk's nodes, mirrored and turned to make the map the Riemann map. Neither changes the matrix."""
    if wanted.centre is None:
        return disk.uv
    plane, z = problem.track.plane, disk.uv @ np.array([1, 1j])
    assert plane is not None
    if problem.wire.dim == 2 and np.linalg.det(plane) < 0:  # a clockwise wire
        plane, z = plane[::-1], z.conj() * z[disk.boundary[0]] ** 2
    if wanted.direction is not None:
        axes, middle = np.array([1, 1j]) @ plane, middle_node(disk)
        ring = np.setdiff1d(faces[(faces == middle).any(axis=1)], [middle])
        w = points[ring] @ axes
        derivative = np.vdot(z[ring] - z[ring].mean(), w - w.mean())
        z = z * np.exp(1j * np.angle(derivative / (wanted.direction @ axes)))
    return np.column_stack([z.real, z.imag])
