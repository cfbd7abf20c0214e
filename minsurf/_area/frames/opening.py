"""Opens a vertex that breaks Plateau's laws, where no pull gains.

Round the vertex, the sheets cut a sphere into regions. Blow a small bubble there, and every junction meets
it in a lawful point. Then burst its wall to one region. In a cube's cone, that leaves the central square.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._arrays import Floats, Indices
from ..._kernels.chain import FREE
from ..._kernels.junctions import perpendiculars
from ..model.foam import FoamMesh

RADIUS = 0.4  # of the bubble, over the edges at the vertex
FINER = 0.7  # of those edges, the size that is asked for there: coarse triangles may be what held the cone

Step = tuple[int, int]  # along an edge of the link


def with_burst_bubble(mesh: FoamMesh, vertex: int, choice: int) -> FoamMesh:
    """The mesh with the vertex opened. Only `chain` may be called on it.

    Which wall must burst is not known beforehand, so `choice` counts through them, from the largest.
    """
    star = (mesh.elements == vertex).any(1)
    link = mesh.elements[star][mesh.elements[star] != vertex].reshape(-1, 2)
    labels = {}
    for (p, q), label in zip(link.tolist(), mesh.loops[star].tolist(), strict=True):
        labels[p, q] = labels[q, p] = label
    ring = np.unique(link)
    arms = mesh.points - mesh.points[vertex]
    regions = _regions(link, arms)
    if len(ring) - len(link) + len(regions) != 2:  # the link crosses itself, or is in pieces
        return mesh
    regions.sort(key=lambda region: -_perimeter(region, arms))
    regions = regions[choice % len(regions) :] + regions[: choice % len(regions)]

    inner = dict(zip(ring.tolist(), range(len(arms), len(arms) + len(ring)), strict=True))
    points = list(RADIUS * arms[ring])
    faces = []
    for p, q in link.tolist():
        faces += [(p, q, inner[q], labels[p, q]), (p, inner[q], inner[p], labels[p, q])]
    for region, label in zip(regions, _walls(regions, labels), strict=True):
        if label:
            faces += [(inner[p], inner[q], len(arms) + len(points), label) for p, q in region]
            points.append(RADIUS * arms[[p for p, _ in region]].mean(0))
    size = min(mesh.sizes[vertex], FINER * np.linalg.norm(arms[ring], axis=1).mean())
    return _with(mesh, ~star, mesh.points[vertex] + np.array(points), np.array(faces), size)


def _regions(link: Indices, arms: Floats) -> list[list[Step]]:
    """The faces of the link as a map on the sphere: at each vertex, a walk takes the next edge round."""
    onward: dict[Step, Step] = {}
    for p in np.unique(link).tolist():
        around = link[(link == p).any(1)].sum(1) - p
        x, y = perpendiculars(arms[[p]])[0] @ arms[around].T
        around = around[np.argsort(np.arctan2(y, x))].tolist()
        onward |= {
            (before, p): (p, after) for before, after in zip(around, np.roll(around, 1).tolist(), strict=True)
        }
    regions = []
    while onward:
        region = [next(iter(onward))]
        while (step := onward.pop(region[-1])) != region[0]:
            region.append(step)
        regions.append(region)
    return regions


def _perimeter(region: list[Step], arms: Floats) -> float:
    tails, heads = arms[np.array(region).T]
    return float(np.arctan2(np.linalg.norm(np.cross(tails, heads), axis=1), (tails * heads).sum(1)).sum())


def _walls(regions: list[list[Step]], labels: dict[Step, int]) -> list[int]:
    """The label of the bubble's wall to each region. The first has none, and each sheet is the sum of two."""
    owner = {step: number for number, region in enumerate(regions) for step in region}
    walls = {0: 0}
    queue = [0]
    for number in queue:
        for p, q in regions[number]:
            if (other := owner[q, p]) not in walls:
                walls[other] = walls[number] ^ labels[p, q]
                queue.append(other)
    return [walls[number] for number in range(len(regions))]


def _with(mesh: FoamMesh, kept: np.ndarray, points: Floats, faces: np.ndarray, size: float) -> FoamMesh:
    """With new free `points`, and new `faces` (k, 4) that have their labels last."""
    free = np.full(len(points), FREE, np.int32)
    return replace(
        mesh,
        points=np.vstack([mesh.points, points]),
        elements=np.vstack([mesh.elements[kept], faces[:, :3].astype(np.int32)]),
        loops=np.append(mesh.loops[kept], faces[:, 3]),
        label=np.append(mesh.label, free),
        following=np.append(mesh.following, free),
        preceding=np.append(mesh.preceding, free),
        parameter=np.append(mesh.parameter, np.zeros(len(points))),
        sizes=np.append(mesh.sizes, np.full(len(points), size)),
    )
