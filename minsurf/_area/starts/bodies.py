"""Poses a problem with a fluid: its place and its size, the lids on its wires, and which side is out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._arrays import Floats
from ..._errors import InputError
from ..._fluid import Fluid
from ..._kernels.nodes import MAX_ORDER
from ..._kernels.volume import VolumeElements
from ..._support import Plane, Support
from ..._wire.series import norms
from ..curved.estimate import Estimate
from ..curved.space import Space
from ..model.coordinates import Coordinates, unit_coordinates
from ..model.mesh import FlatMesh
from ..model.problem import Boundary, Problem
from .drops import centres, volume_under

ON = 1e-9  # of the body's size: `near` is on a support, and so does not pick a side of it
FLAT = 1e-3  # a start that encloses less than this, in a problem of unit size, has no inside yet


def near_point(supports: Sequence[Support], fluid: Fluid) -> Floats:
    if fluid._near is not None:
        return fluid._near
    plane = next((support for support in supports if isinstance(support, Plane)), None)
    if plane is None:
        raise InputError(
            "with no wire and no plane, the fluid needs `near`: a point that picks its place and side"
        )
    is_on_plate = plane._sides is None or (plane._sides[0] @ plane._point < plane._sides[1]).all()
    return plane._point if is_on_plate or plane._outline is None else plane._outline.mean(0)


def fluid_sides(supports: Sequence[Support], fluid: Fluid) -> list[int]:
    """With no wire: the side of each support that `near` is on, or else its positive one."""
    near, size = near_point(supports, fluid), _ball_radius(fluid) or 1.0
    heights = [support._in_frame(near, size)._distance(np.zeros((1, 3)))[0] for support in supports]
    if not np.isfinite(heights).all():
        raise InputError("a support's function has no value at `near`")
    return [-1 if height < -ON else 1 for height in heights]


def body_coordinates(boundary: Boundary, fluid: Fluid, near: Floats | None) -> tuple[Coordinates, float]:
    """Coordinates in which the body is expected to fit the unit ball, and its radius in those."""
    radius = _expected_radius(boundary, fluid)
    if boundary.wires:
        unit = unit_coordinates(boundary.wires)
        local = [support._in_frame(unit.origin, unit.scale) for support in boundary.supports]
        gap = min((abs(support._distance(np.zeros((1, 3)))[0]) for support in local), default=0)
        scale = max(unit.scale * np.hypot(1, gap), 1.5 * radius)
        return Coordinates(unit.origin, scale), max(radius, unit.scale) / scale
    point = near_point(boundary.supports, fluid) if near is None else near
    size = radius or 1.0
    local = [support._in_frame(point, size) for support in boundary.supports]
    feet = centres(local, boundary.sides, 0)
    gap = size * float(norms(feet - feet.mean(0)).max())
    radius = radius or gap
    if not radius:
        raise InputError("with no wire, no gap and no pressure, nothing gives the fluid a size")
    scale = max(radius, gap)
    return Coordinates(point + size * feet.mean(0), scale), radius / scale


def _ball_radius(fluid: Fluid) -> float:
    """Of a half ball with the fluid's volume, or with its pressure."""
    if fluid._volume is not None:
        return float(np.cbrt(abs(fluid._volume) * 1.5 / np.pi))
    return 2 * fluid._tension / abs(fluid._pressure) if fluid._pressure else 0.0


def _expected_radius(boundary: Boundary, fluid: Fluid) -> float:
    """That of the widest of a half ball, a flat cap and a puddle. Wires bound what a pressure does."""
    if fluid._volume is None:
        return 0.0 if boundary.wires else _ball_radius(fluid)
    radius = _ball_radius(fluid)
    if boundary.supports:
        angle = np.radians(min(support._angle for support in boundary.supports))
        cap = np.sin(angle) * np.cbrt(2 / (2 - 3 * np.cos(angle) + np.cos(angle) ** 3))
        widening = np.sqrt(np.linalg.norm(fluid._weight) / fluid._tension) * radius / (3 * np.sin(angle / 2))
        radius *= max(1, cap, np.sqrt(widening))
    return radius


def lid_moments(lid: Estimate) -> Floats:
    """Of the cone from the origin to a disk, turning as its wire does. The top order follows the wire."""
    space = Space(lid.space.problem, lid.space.mesh, MAX_ORDER)
    nodes = space.attach(space.interpolate(lid.iterate.nodes, lid.space.cells, lid.space.order))
    cones = VolumeElements(space.cells, space.reference.volume_rule).measure(nodes)[0]
    return cones * (-1 if space.mesh.rim.reversed[0] else 1)


def facing_out(problem: Problem, mesh: FlatMesh) -> FlatMesh:
    """The mesh with its faces pointing out of the fluid. With no inside, the longest wire decides."""
    volume = volume_under(problem, mesh)
    if problem.wires and not problem.supports and (len(problem.wires) == 1 or abs(volume) < FLAT):
        longest = mesh.rim.label == np.argmax(problem.lengths)
        is_right = not mesh.rim.reversed[longest][0]
    else:
        is_right = volume > 0
    return mesh if is_right else replace(mesh, elements=np.ascontiguousarray(mesh.elements[:, ::-1]))
