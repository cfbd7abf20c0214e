"""Tells whether a film with junctions has changed its topology, and whether two are the same."""

from __future__ import annotations

import numpy as np

from ..._arrays import Floats
from ..._kernels.foam import AT_POINT
from ..model.connectivity import components
from ..model.foam import FoamMesh

SLIVER = 1e-3  # of the area. Smaller sheets along the rods come and go with the mesh
SAME_RELAXED = 0.02  # of the area, that two relaxed meshes of one film have in different sheets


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
    own, others = set(mesh.loops.tolist()), sorted(set(other.loops.tolist()))
    is_lacking = [label not in own for label in others]
    return not any(is_lacking) or not (_shares(other)[is_lacking] > SLIVER).any()


def distinct(meshes: list[FoamMesh]) -> list[FoamMesh]:
    """From the least, without those that are an earlier one again, or its mirror image."""
    from ..._topology import are_alike

    kept: list[FoamMesh] = []
    for mesh in sorted(meshes, key=lambda mesh: mesh.area):
        if not any(are_alike(_shares(mesh), _shares(other), SAME_RELAXED) for other in kept):
            kept.append(mesh)
    return kept


def _shares(mesh: FoamMesh) -> Floats:
    from ..._topology import sheet_shares

    return sheet_shares(mesh.points, mesh.elements, mesh.loops)
