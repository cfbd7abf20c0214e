"""First meshes for a film with junctions: from the search, from an earlier film, or from the user."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._arrays import Labels
from ..._kernels.chain import FREE, NODE
from ..._kernels.foam import FoamChain, rod_intervals
from ..flat.harmonic import harmonic
from ..model.foam import FoamMesh
from ..starts.candidates import ROOM
from .draft import Draft
from .problem import FrameProblem

if TYPE_CHECKING:
    from ..._topology import Candidate


def candidate_foam(problem: FrameProblem, candidate: Candidate) -> FoamMesh:
    """The problem must have the pose of the candidate's skeleton."""
    skeleton = candidate.skeleton
    rim = skeleton.segments, skeleton.rod, skeleton.parameters
    sizes = np.full(len(candidate.own_points), np.inf)
    sizes[: len(skeleton.points)] = ROOM * skeleton.spacing
    draft = Draft(candidate.own_points, candidate.faces, sizes, *rim)
    return fitted(problem, draft, candidate.labels)


def fitted(problem: FrameProblem, draft: Draft, loops: Labels) -> FoamMesh:
    """The mesh with its rim moved onto the rods, and that move spread smoothly over it."""
    points, faces, sizes, edges, rod, t = draft
    start, end = rod_intervals(problem.outline)[rod].T[:, :, None]
    is_closed = np.array([wire.closed for wire in problem.wires])
    wrapped = start + (t - start) % (end - start)
    t = np.where(is_closed[rod, None], np.where(wrapped < end, wrapped, start), np.clip(t, start, end))

    label, following, preceding = np.full((3, len(points)), FREE, np.int32)
    label[edges] = rod[:, None]
    following[edges[:, 0]] = edges[:, 1]
    preceding[edges[:, 1]] = edges[:, 0]
    nodes = draft.tips()[~is_closed]
    label[nodes] = NODE
    following[nodes] = preceding[nodes] = FREE
    parameter, moves = np.zeros(len(points)), np.zeros_like(points)
    for side in (1, 0):
        parameter[edges[:, side]] = t[:, side]
        moves[edges[:, side]] = problem.outline.points(rod, t[:, side].copy()) - points[edges[:, side]]
    chain = FoamChain(problem.outline, points, faces, label, parameter, following, sizes, preceding, loops)
    mesh = FoamMesh.of(problem, chain)
    return mesh.moved(points + harmonic(mesh, moves))
