"""Where a junction leaves a rod, and how far that place should move.

A junction leaves along the tangent, and the sheet between them is a s^(3/2) wide at the distance s. If it
leaves too late by d, the width is a (3 d / 2 + s) s^(1/2), and the area is too large by a multiple of d^3.
So the area cannot tell where to stop: for a negative d it still falls, as the junction dives behind the rod.
The shape can, and the tips are kept a little late.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._arrays import Flags, Floats, Indices
from ..._kernels.foam import LANDING, PINNED
from ..._kernels.junctions import SLIDE_STIFFNESS
from ..._wire.series import unit
from ..curved.space import Space
from ..model.foam import FoamMesh

WIDEST, WIDEST_FOLDED = 0.8, 0.3  # cosines of the angle in a sheet's corner up to which it is such a tip
LATE = 0.2  # of the first edge: the d that is aimed at, so that higher orders do not turn the tip over
REACH = 0.35  # and the most that a tip slides in a step


class Tips(NamedTuple):
    """The k sharp triangles that have one side on a rod, and one on a junction that ends there."""

    vertices: Indices  # (k, 3): the tip, and the next vertex along the rod and along the junction
    nodes: Indices  # (k, 2, order + 1) from the tip along those two sides

    @classmethod
    def of(cls, space: Space, mesh: FoamMesh, folded: Flags) -> Tips:
        """Among the `folded` elements, blunter ones count too."""
        element, side = np.divmod(np.tile(mesh.rim.sides, 2), 3)
        at_head = np.repeat([0, 1], len(mesh.rim.sides))
        other = (side + 2 - at_head) % 3
        along = space.reference.sides[np.array([at_head, 1 - at_head]).T, np.array([side, other]).T]
        chosen = mesh.at_junctions[element, other]
        nodes = space.cells[element[:, None, None], along][chosen]
        vertices = np.column_stack([nodes[:, 0, 0], nodes[:, :, -1]])
        is_tip = np.isin(mesh.kinds[vertices[:, 0]], (LANDING, PINNED))
        rod, junction = unit(mesh.points[vertices[:, 1:].T] - mesh.points[vertices[:, 0]])
        cosines = (rod * junction).sum(1)
        is_tip &= cosines > np.where(folded[element[chosen]], WIDEST_FOLDED, WIDEST)
        return cls(vertices[is_tip], nodes[is_tip])

    def lateness(self, space: Space, nodes: Floats) -> Floats:
        """How far each tip should open, over its first edge. It is negative if the tip should close."""
        rod, junction = (nodes[self.nodes] - nodes[self.nodes[:, :1, 0], None]).transpose(1, 0, 2, 3)
        reach = (junction[:, -1] * rod[:, -1]).sum(1) / (rod[:, -1] ** 2).sum(1)

        def across(fraction: float) -> Floats:
            here = space.reference.along_side(np.array([fraction]))[0] @ junction
            return here - np.einsum("kn,knd->kd", space.reference.along_side(fraction * reach), rod)

        width, along = across(1), unit(rod[:, -1])
        width -= (width * along).sum(1, keepdims=True) * along
        ratio = (across(0.5) * width).sum(1) / ((width**2).sum(1) + 1e-300)
        # At half the distance the width is 2^-1.5 of that if d is 0, and 2^-0.5 if d is huge.
        return (ratio - 2**-1.5) / np.maximum(2**-0.5 - ratio, 1e-3) / 1.5 - LATE

    def corrections(self, mesh: FoamMesh, lateness: Floats, gradient: Floats) -> tuple[Floats, Indices, bool]:
        """Moves (n, 3) along the rods; the tips to zip instead; and whether any dives behind its rod.

        A tip closes if its shape or its pull says so, and opens only if both do. It cannot slide if it is at
        a node or a corner, or back to back with another.
        """
        tip, on_rod, on_junction = self.vertices.T
        may_slide = (mesh.kinds[tip] == LANDING) & (np.bincount(tip)[tip] == 1)
        opening = unit(mesh.points[tip] - mesh.points[on_rod])
        side = mesh.points[tip] - mesh.points[on_junction]
        length = (side * opening).sum(1)
        stiffness = SLIDE_STIFFNESS + (side**2).sum(1) / length**2 - 1
        pulled = -(gradient[tip] * opening).sum(1) / stiffness
        slides = np.clip(np.minimum(lateness, pulled / length), -REACH, REACH) * length
        moves = np.zeros_like(mesh.points)
        moves[tip[may_slide]] = (slides[:, None] * opening)[may_slide]
        is_early = lateness < -LATE
        return moves, self.vertices[is_early & ~may_slide], bool(is_early.any())
