"""The pieces whose union is a thickened triangle mesh.

Where the two offsets of a sheet stay clear of one another, they and a wall round their edge make one slab.
At a junction, slabs overlap. Every other face, at a crossing or a tight bend, gives a convex block.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._invariants import corner_fans, crossing_pairs, junction_edges, next_corners, side_pairs
from .._kernels.graphs import linked
from .._wire.series import unit
from .nodes import node_blocks
from .pieces import THICKENING, WIDENING, Pieces

LEAST_COSINE = 0.85  # between the normals of a face and of its corner, about 30°: beyond that is a crease
CELL = 0.25  # of the thickness: smaller faces share a block, which then bulges by a few percent at most
NEEDLE = 1e-6  # a face's width over its length, below which its neighbours' blocks cover it


def thicken(vertices: Floats, faces: Indices, sheets: Indices, random: np.random.Generator) -> Pieces:
    """The pieces of the mesh at a thickness of 1. `sheets` has a number for each face's."""
    corners = vertices[faces]
    sides = np.roll(corners, -1, axis=1) - corners
    normals = np.cross(sides[:, 0], sides[:, 1])
    is_needle = np.linalg.norm(normals, axis=1) <= NEEDLE * (sides**2).sum(axis=2).max(axis=1)
    normals = unit(normals) * ~is_needle[:, None]
    offsets = _offsets(faces, corners, normals) / 2
    is_creased = (unit(offsets) * normals[:, None]).sum(axis=2) < LEAST_COSINE
    cuts = junction_edges(faces)
    nodes = []
    if len(cuts):  # one slab for both sheets on a rod would cross itself where they meet again at a junction
        creases, neighbours = _creases(faces, sheets)
        cuts = np.vstack([cuts, creases])
        changes = THICKENING * random.uniform(-1, 1, sheets.max() + 1)
        offsets *= 1 + (changes[sheets] * np.isin(sheets, neighbours))[:, None, None]
        nodes = node_blocks(vertices, faces, creases, offsets, random)
    corners = corners + _overhangs(faces, cuts, corners, random)
    is_block = (is_creased | np.isin(faces, faces[is_needle])).any(axis=1) | _turns_over(corners, offsets)
    slabs, is_block = _slabs(faces, cuts, corners, offsets, is_block)
    chosen = np.flatnonzero(is_block & ~is_needle)
    blocks = [
        _block(corners[group], offsets[group], normals[group] / 2, is_creased[group], random)
        for group in _groups(chosen, _clusters(corners[chosen]))
    ]
    return Pieces(slabs, blocks + nodes)


def _creases(faces: Indices, sheets: Indices) -> tuple[Indices, Indices]:
    """The edges (k, 2) on which just two sheets meet, which they do on a rod, and those sheets (k, 2)."""
    first, second = side_pairs(faces)
    pairs = sheets[np.column_stack([first, second]) // 3]
    is_crease = pairs[:, 0] != pairs[:, 1]
    return faces.ravel()[np.column_stack([first, next_corners(first)])[is_crease]], pairs[is_crease]


def _offsets(faces: Indices, corners: Floats, normals: Floats) -> Floats:
    """(m, 3, 3) for each corner, the step along its vertex's normal that moves the faces forward by 1."""
    ahead = np.roll(corners, -1, axis=1) - corners
    behind = np.roll(corners, 1, axis=1) - corners
    angles = np.arctan2(np.linalg.norm(np.cross(ahead, behind), axis=2), (ahead * behind).sum(axis=2))
    front, back = corner_fans(faces)
    count = max(front.max(), back.max()) + 1
    angles[~normals.any(axis=1)] = 0
    weighted = np.column_stack([(angles[..., None] * normals[:, None]).reshape(-1, 3), angles.ravel()])
    sums = np.column_stack([np.bincount(front.ravel(), column, count) for column in weighted.T])
    totals = np.maximum(sums[front, 3:] + sums[back, 3:], np.finfo(float).tiny)
    means = (sums[front, :3] - sums[back, :3]) / totals
    # The length of the mean normal is the mean cosine between it and the faces' normals.
    return unit(means) / np.maximum(np.linalg.norm(means, axis=2, keepdims=True), LEAST_COSINE)


def _overhangs(faces: Indices, cuts: Indices, corners: Floats, random: np.random.Generator) -> Floats:
    """(m, 3, 3) steps that take each sheet just past the cuts, so that the slabs leave no seam."""
    is_moved = np.isin(faces, cuts)
    steps = np.zeros_like(corners)
    if not is_moved.any():
        return steps
    opposite = (np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1))[is_moved]
    arms = (corners - np.roll(corners, 1, axis=1))[is_moved]
    along = unit(opposite)
    heights = arms - (arms * along).sum(axis=1, keepdims=True) * along
    fan = np.unique(corner_fans(faces, cuts).min(axis=0)[is_moved], return_inverse=True)[1]
    # The gradient of a sheet's area at a vertex of its edge points out of it.
    outward = np.zeros((fan.max() + 1, 3))
    np.add.at(outward, fan, unit(heights) * np.linalg.norm(opposite, axis=1, keepdims=True))
    room = np.ones(len(outward))
    np.minimum.at(room, fan, np.linalg.norm(heights, axis=1))
    steps[is_moved] = (unit(outward) * (WIDENING * random.uniform(1, 2, len(room)) * room)[:, None])[fan]
    return steps


def _turns_over(corners: Floats, offsets: Floats) -> Flags:
    """Which faces are turned inside out by either offset, as it passes a centre of curvature."""
    moved = np.stack([corners + offsets, corners - offsets])
    normals = np.cross(moved[:, :, 1] - moved[:, :, 0], moved[:, :, 2] - moved[:, :, 0])
    return ((normals[:, :, None] * offsets).sum(axis=3) <= 0).any(axis=(0, 2))


def _slabs(
    faces: Indices, cuts: Indices, corners: Floats, offsets: Floats, is_block: Flags
) -> tuple[list[tuple[Floats, Indices]], Flags]:
    """A slab for each patch between the blocks, and the blocks with those faces that no slab could hold."""
    slabs = []
    is_block = is_block.copy()
    waiting = [(patch, 0) for patch in _patches(faces, cuts, np.flatnonzero(~is_block))]
    while waiting:
        patch, rings = waiting.pop()
        points, triangles, owners = _slab(faces[patch], cuts, corners[patch], offsets[patch])
        crossed = owners[crossing_pairs(points, triangles, len(triangles))]
        if not len(crossed):
            slabs.append((points, triangles))
            continue
        is_cut = np.isin(np.arange(len(patch)), crossed)
        for _ in range(rings):
            is_cut |= np.isin(faces[patch], faces[patch[is_cut]]).any(axis=1)
        is_block[patch[is_cut]] = True
        # The walls of a cut may cross again, so cuts widen ever faster.
        waiting += [(part, 2 * rings + 1) for part in _patches(faces, cuts, patch[~is_cut])]
    return slabs, is_block


def _patches(faces: Indices, cuts: Indices, chosen: np.ndarray) -> list[np.ndarray]:
    """The `chosen` faces, in groups that hang together by edges other than the `cuts`."""
    first, second = side_pairs(faces[chosen], cuts)
    return _groups(chosen, linked(len(chosen), first // 3, second // 3))


def _clusters(corners: Floats) -> np.ndarray:
    """A label for each face, which small ones share with the others in their cell of a grid."""
    is_large = np.ptp(corners, axis=1).max(axis=1) > CELL
    cells = np.column_stack([corners.mean(axis=1) // CELL, is_large * np.arange(1, len(corners) + 1)])
    return np.unique(cells, axis=0, return_inverse=True)[1].ravel()


def _groups(items: np.ndarray, labels: np.ndarray) -> list[np.ndarray]:
    """The items with each of the labels 0, 1, ..."""
    return np.split(items[np.argsort(labels, kind="stable")], np.bincount(labels).cumsum())[:-1]


def _slab(
    faces: Indices, cuts: Indices, corners: Floats, offsets: Floats
) -> tuple[Floats, Indices, np.ndarray]:
    """The points and triangles of a thickened patch, and the face that each triangle comes from."""
    front, back = fans = corner_fans(faces, cuts)
    points = np.empty((fans.max() + 1, 3))
    points[front] = corners + offsets
    points[back] = corners - offsets
    tails = np.setdiff1d(np.arange(faces.size), np.concatenate(side_pairs(faces, cuts)))
    heads = next_corners(tails)
    # A wall twists, so it needs points on the patch's own edge, or its diagonals would cut into the film.
    _, first, numbers = np.unique(
        fans.min(axis=0).flat[np.append(tails, heads)], return_index=True, return_inverse=True
    )
    middle = len(points) + numbers.reshape(2, -1)
    points = np.vstack([points, corners.reshape(-1, 3)[np.append(tails, heads)[first]]])
    rows = [front.ravel()[[tails, heads]], middle, back.ravel()[[tails, heads]]]
    walls = [
        np.column_stack(triangle)
        for upper, lower in pairwise(rows)
        for triangle in ((upper[1], upper[0], lower[0]), (upper[1], lower[0], lower[1]))
    ]
    owners = np.concatenate([np.tile(np.arange(len(faces)), 2), np.tile(tails // 3, len(walls))])
    return points, np.concatenate([front, back[:, ::-1], *walls]), owners


def _block(
    corners: Floats, offsets: Floats, normals: Floats, is_creased: Flags, random: np.random.Generator
) -> Floats:
    """Points whose hull holds these faces' part of the slab. At a crease, it keeps its full thickness."""
    prisms = np.stack([corners, offsets])
    widening = WIDENING * random.uniform(1, 2) / max(1, np.ptp(corners, axis=(0, 1)).max())
    corners, offsets = prisms + widening * (prisms - prisms.mean(axis=2, keepdims=True))
    bases = np.concatenate([corners.reshape(-1, 3), corners[is_creased]])
    steps = np.concatenate([offsets.reshape(-1, 3), normals[is_creased.nonzero()[0]]])
    steps *= 1 + THICKENING * random.uniform(1, 2)
    return np.concatenate([bases + steps, bases - steps])
