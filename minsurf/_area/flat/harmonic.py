"""Fields that are harmonic on a film of flat triangles."""

from __future__ import annotations

from ..._arrays import Flags, Floats
from ..._kernels.harmonic import made_harmonic
from ..model.mesh import FlatMesh


def harmonic(mesh: FlatMesh, values: Floats, free: Flags | None = None) -> Floats:
    """`values` (n, k), with those at the `free` inner vertices, by default all, made harmonic on the film."""
    return made_harmonic(mesh.links, mesh.points, values, free)
