"""Tells whether a film with junctions has changed its topology."""

from __future__ import annotations

import numpy as np

from ..._kernels.foam import AT_POINT
from ..._wire.series import norms
from ..model.connectivity import components
from ..model.foam import FoamMesh

SLIVER = 1e-3  # of the area. Smaller sheets along the rods come and go with the mesh


def change_of_form(before: FoamMesh, after: FoamMesh) -> str:
    """The start of a message, or nothing. The two meshes must have their labels from the same start."""
    points = [int(np.count_nonzero(mesh.kinds == AT_POINT)) for mesh in (before, after)]
    if points[0] == points[1] and _has_sheets_of(before, after) and _has_sheets_of(after, before):
        return ""
    sheets = [int(components(mesh.neighbours).max()) + 1 for mesh in (before, after)]
    return (
        f"the film has jumped to another form: its sheets went from {sheets[0]} to {sheets[1]}, and its "
        f"junction points from {points[0]} to {points[1]}; "
    )


def _has_sheets_of(mesh: FoamMesh, other: FoamMesh) -> bool:
    a, b, c = other.points[other.elements.T]
    labels, sheet = np.unique(other.loops, return_inverse=True)
    areas = np.bincount(sheet, norms(np.cross(b - a, c - a)))
    return bool(np.isin(labels[areas > SLIVER * areas.sum()], mesh.loops).all())
