"""A film's solid, checked not to cross itself, and its files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._arrays import Floats, Indices
from .._checks import positive_number, real_array
from .._errors import InputError
from .._invariants import self_crossing
from .._warnings import warn_input
from .._wire import Wire
from .._writers import in_space, write_mesh
from .axes import axis_of
from .reaching import reached
from .sheets import thicken
from .slivers import cleaned, coarsened
from .tubes import rods
from .union import library, union

FINEST = 1e-5  # the least ratio of two lengths: a hundredth of it is the rounding in a printer's software
ATTEMPTS = 4  # each puts the pieces in another general position


class Solid(NamedTuple):
    """A closed surface with outward faces."""

    vertices: Floats
    faces: Indices


def solid(
    vertices: Floats,
    faces: Indices,
    sheets: Indices,
    rim: Indices,
    wires: Sequence[Wire],
    thickness: float,
    wire_radius: float,
) -> Solid:
    """The union of the faces, at this thickness, and of rods along the wires.

    `sheets` has a number for each face's sheet, and `rim` the vertices on the wires and supports.
    """
    check_solid(vertices.shape[1])
    vertices = in_space(vertices)
    thickness, wire_radius = _lengths(thickness, wire_radius, float(np.ptp(vertices, axis=0).max()))
    origin = vertices.mean(axis=0)
    radius = wire_radius / thickness  # from here on, the thickness is the unit
    least = min(1, radius) or 1
    axes = [axis_of(wire, origin, thickness, radius) for wire in wires] if radius else []
    vertices, faces, parents = reached((vertices - origin) / thickness, faces, rim, axes, radius)
    faces, sheets = coarsened(vertices, faces, sheets[parents], least)
    for seed in range(ATTEMPTS):
        random = np.random.default_rng(seed)
        slabs = thicken(vertices, faces, sheets, random)
        points, triangles, bodies = union(slabs, rods(axes, radius, random))
        if surface := cleaned(origin + thickness * points, triangles, least * thickness):
            if bodies > 1:
                warn_input(f"the solid is in {bodies} pieces, because the film's parts do not touch")
            return Solid(*surface)
    raise InputError(
        f"at a thickness of {thickness:g} and a wire radius of {wire_radius:g}, the solid's surface touches "
        "itself; change one of them a little, or move a film that is far from the origin nearer to it"
    )


def check_solid(dim: int) -> None:
    """Raise an error if a film with this many coordinates cannot be made solid here."""
    if dim > 3:
        raise InputError(f"a solid needs a film in two or three dimensions, not {dim}")
    library()


def write_solid(path: str | os.PathLike[str], vertices: Floats, faces: Indices) -> None:
    """Write a mesh file. An STL file is text if single precision would make the surface cross itself."""
    is_delicate = False
    if Path(path).suffix.lower() == ".stl":
        mantissas, exponents = np.frexp(vertices)  # which cannot overflow
        rounded = np.ldexp(mantissas.astype(np.float32).astype(float), exponents)
        is_delicate = not np.ptp(rounded, axis=0).all() or self_crossing(rounded, faces) is not None
    write_mesh(path, vertices, faces, exact=is_delicate)


def _lengths(thickness: float, wire_radius: float, size: float) -> tuple[float, float]:
    thickness = positive_number(thickness, "thickness")
    radius = real_array(wire_radius, "wire_radius")
    if radius.ndim or radius < 0:
        raise InputError(f"wire_radius must be one positive number or 0, not {radius.tolist()}")
    lengths = {"the film's size": size, "the thickness": thickness, "the wire radius": float(radius)}
    least, *_, greatest = sorted(filter(lengths.get, lengths), key=lengths.__getitem__)
    if lengths[least] < FINEST * lengths[greatest]:
        raise InputError(
            f"{least}, {lengths[least]:g}, is less than {FINEST:g} of {greatest}, {lengths[greatest]:g}; "
            "all lengths are in the wire's units"
        )
    return thickness, float(radius)
