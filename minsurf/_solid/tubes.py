"""The pieces whose union is a round rod along a wire: tubes where it bends gently, and balls between them."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .._arrays import Flags, Floats, Indices
from .._invariants import self_crossing
from .axes import SAG, Axis
from .pieces import Pieces

SIDES = 24  # of a tube's section, which then strays from its circle by 0.6% of the radius
STEP = 2 * np.pi / SIDES
CIRCUMRADIUS = np.sqrt(STEP / np.sin(STEP))  # of the section that has the area of the unit circle
SHARPEST_MITRE = 2 * STEP  # a mitre at this turn sticks out by 3.5% of the radius, like a ball
BALL_POINTS = 200  # as far apart as the corners of a section
BALL = 1.035  # of the radius: the hull of that many points then holds the ends of the tubes
SAME_JOINT = 1e-3  # of the radius: a ball that is off by this much still holds the ends of the tubes


def rods(axes: list[Axis], radius: float, random: np.random.Generator) -> Pieces:
    """The pieces of a rod along each axis. Rods that meet at a node share its ball."""
    from scipy.spatial import KDTree

    parts = [_rod(*axis, radius, random) for axis in axes]
    centres = np.vstack([np.empty((0, 3)), *(joints for _, joints in parts)])
    repeated = KDTree(centres).query_pairs(SAME_JOINT * radius, output_type="ndarray")[:, 1]
    balls = [centre + _ball(radius, random) for centre in np.delete(centres, repeated, axis=0)]
    return Pieces([tube for tubes, _ in parts for tube in tubes], balls)


def _rod(
    path: Floats, closed: bool, radius: float, random: np.random.Generator
) -> tuple[list[tuple[Floats, Indices]], Floats]:
    """The tubes along one wire, and the centres of the balls that join and end them."""
    if closed and len(path) == 2:  # the wire is a speck within the rod
        return [], path[:1]
    is_joint = _joints(path, radius, closed)
    if not is_joint.any():
        ring = _tube(path, radius, random, closed=True)
        if self_crossing(*ring) is None:
            return [ring], path[:0]
        is_joint[[0, -1]] = True
    if closed:  # it is to start and end on a joint
        order = (is_joint.argmax() + np.arange(len(path))) % (len(path) - 1)
        path, is_joint = path[order], is_joint[order]
    tubes = []
    waiting = list(pairwise(np.flatnonzero(is_joint)))
    while waiting:
        first, last = waiting.pop()
        tube = _tube(path[first : last + 1], radius, random, closed=False)
        if last == first + 1 or self_crossing(*tube) is None:
            tubes.append(tube)
        else:
            middle = (first + last) // 2
            is_joint[middle] = True
            waiting += [(first, middle), (middle, last)]
    is_joint[-1] = not closed
    return tubes, path[is_joint]


def _joints(path: Floats, radius: float, closed: bool) -> Flags:
    """Which points take a ball: free ends, sharp turns, and those whose mitre would run into the next."""
    steps = np.diff(path, axis=0)
    before = np.roll(steps, 1, axis=0)
    turns = np.arctan2(np.linalg.norm(np.cross(before, steps), axis=1), (before * steps).sum(axis=1))
    room = np.minimum(np.linalg.norm(before, axis=1), np.linalg.norm(steps, axis=1)) / 2
    is_joint = (turns > SHARPEST_MITRE) | (BALL * radius * np.tan(turns / 2) > room)
    is_joint[0] |= not closed
    return np.append(is_joint, is_joint[0])


def _tube(path: Floats, radius: float, random: np.random.Generator, closed: bool) -> tuple[Floats, Indices]:
    """Prisms along the path, which meet at mitres. Open ends are flat, and stop just short of the path's."""
    steps = np.diff(path, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    directions = steps / lengths[:, None]
    before = np.vstack([directions[-1 if closed else 0], directions])
    after = np.vstack([directions, directions[0 if closed else -1]])
    mitres = (before + after) / (1 + (before * after).sum(axis=1, keepdims=True))

    # A spoke is carried along without twist, by reflection in each mitre.
    spokes = np.empty_like(path)
    spoke = np.cross(before[0], random.normal(size=3))
    spoke /= np.linalg.norm(spoke)
    for k, mitre in enumerate(mitres):
        spokes[k] = spoke
        spoke = spoke - (spoke @ after[k]) * mitre
    others = np.cross(before, spokes)
    angles = np.tile(STEP * np.arange(SIDES), (len(path), 1))
    if closed:  # the twist that is left after one round is spread along it
        twist = np.arctan2(spokes[0] @ others[-1], spokes[0] @ spokes[-1])
        angles += twist * np.append(0, lengths.cumsum())[:, None] / lengths.sum()
    sections = np.cos(angles)[..., None] * spokes[:, None] + np.sin(angles)[..., None] * others[:, None]
    sections -= (sections * mitres[:, None]).sum(axis=2, keepdims=True) * before[:, None]
    rings = path[:, None] + CIRCUMRADIUS * radius * sections

    numbers = np.arange(len(path) * SIDES, dtype=np.int32).reshape(-1, SIDES)
    if closed:
        numbers[-1] = numbers[0]
        return rings[:-1].reshape(-1, 3), _mantle(numbers)
    rings[0] += SAG * min(radius, lengths[0]) * random.uniform(1, 2) * directions[0]
    rings[-1] -= SAG * min(radius, lengths[-1]) * random.uniform(1, 2) * directions[-1]
    fan = np.array([(0, k, k + 1) for k in range(1, SIDES - 1)])
    return rings.reshape(-1, 3), np.vstack([_mantle(numbers), numbers[0][fan[:, ::-1]], numbers[-1][fan]])


def _mantle(rings: Indices) -> Indices:
    """The triangles between each ring of vertices and the next."""
    turned = np.roll(rings, -1, axis=1)
    lower = np.stack([rings[:-1], turned[:-1], turned[1:]], axis=-1)
    upper = np.stack([rings[:-1], turned[1:], rings[1:]], axis=-1)
    return np.vstack([lower, upper]).reshape(-1, 3)


def _ball(radius: float, random: np.random.Generator) -> Floats:
    """A Fibonacci lattice on a sphere, turned at random."""
    heights = 1 - (2 * np.arange(BALL_POINTS) + 1) / BALL_POINTS
    turns = np.arange(BALL_POINTS) * np.pi * (3 - np.sqrt(5))
    widths = np.sqrt(1 - heights**2)
    lattice = np.column_stack([widths * np.cos(turns), widths * np.sin(turns), heights])
    return BALL * radius * lattice @ np.linalg.qr(random.normal(size=(3, 3)))[0]
