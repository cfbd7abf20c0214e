"""Newton's method on the boundary nodes, with the interior eliminated."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._arrays import Flags, Floats
from .defects import WIDEST, widest_gap
from .mapping import DiskMap
from .problem import Options
from .quadratic import Limits, Quadratic, Schur

NEARLY_AT_REST = 0.1  # of the spacing: longer steps overshoot, and a check then would refine in vain
CHECK_EVERY = 8  # steps, if they stay longer than that
BOLD_SHARES = (1.0, 0.5, 0.25)  # of a step that may cross corners
SHARES = tuple(0.5**k for k in range(12))  # of one that may not
DAMPINGS = (0.0, 1.0, 100.0)  # the last makes a short step down the gradient
MOST_MULTIPLE = 1024
ROUNDING = 1e-14  # of the energy


class Newton:
    """Steps over one mesh. The unknowns are the places of the wire's nodes, then the free nodes' moves."""

    def __init__(self, mapping: DiskMap, options: Options) -> None:
        self.mapping, self.options = mapping, options
        self.tolerance = options.step_tol
        self.schur = Schur(mapping)
        self.slopes = self.schur.times(mapping.held())
        self.reach = np.full(len(mapping.places), mapping.spacing / 4)
        self.unchecked = 0

    def restart(self, places: Floats, contact: Floats) -> None:
        self.mapping.move(places, contact)
        self.slopes = self.schur.times(self.mapping.held())

    def advance(self, most: int) -> tuple[int, float]:
        """One step. Returns 1 and the longest move that it called for, which is NaN if none helps."""
        model, corner_room = self._model()
        cornered = len(self.mapping.track.corners) > 0
        attempts = [(True, 0.0)] * cornered + [(False, damping) for damping in DAMPINGS]
        for bold, damping in attempts:
            # The energy has a kink at each corner. A bold step only keeps nodes on corners to their side.
            room = np.where(corner_room > 0, np.inf, 0.0) if bold else corner_room
            limits = self._limits(model, room)
            step = model.minimise(limits, damping)
            move = float(np.abs(step).max()) * (1 + damping)
            taken = self._descend(model, step, room, BOLD_SHARES if bold else SHARES)
            if taken == 1 and not model.convex:
                self._press_on(model, step, room, limits.longest_multiple(step))
            if -(model.gradient @ step) < ROUNDING * self.energy() and model.gradient @ step <= 0:
                move = min(move, self.tolerance)  # as near as rounding lets it come
            if move <= self.tolerance:
                return 1, move if model.convex else max(move, self._leave_saddle())
            if taken:
                return 1, move
        return 1, np.nan

    def wants_check(self, move: float) -> bool:
        self.unchecked = (self.unchecked + 1) % CHECK_EVERY
        return not (self.unchecked and move > NEARLY_AT_REST * self.mapping.spacing)

    def energy(self) -> float:
        return float(np.vdot(self.mapping.held(), self.slopes)) / 2

    def _model(self) -> tuple[Quadratic, Floats]:
        """The energy to second order, and how far back and on each node of the wire meets a corner."""
        mapping, count = self.mapping, len(self.mapping.places)
        (tangents, bends), room = mapping.track.rail.frames(mapping.places, self.slopes[:count])
        room[:, mapping.fixed] = 0
        if len(mapping.track.corners):  # those that a node crosses in a step act on it as curvature
            bends += mapping.track.kinks(mapping.places, self.reach) * (room.min(axis=0) > 0)[:, None]
        moving = _movable(room)
        nodes, vectors = np.arange(count), tangents * moving[:, None]
        curvature = np.where(moving, np.einsum("ij,ij->i", bends, self.slopes[:count]), 1.0)
        if len(mapping.contact):
            axes, bending = self._free_axes()
            nodes = np.append(nodes, np.arange(count, len(mapping.rim)).repeat(axes.shape[1]))
            vectors, curvature = np.vstack([vectors, *axes]), np.append(curvature, bending)
        gradient = np.einsum("ij,ij->i", vectors, self.slopes[nodes])
        return Quadratic(self.schur, nodes, vectors, gradient, curvature), room

    def _free_axes(self) -> tuple[Floats, Floats]:
        """The support's principal directions at the free nodes, and the curvature of the energy from each."""
        surface, contact = self.mapping.problem.surface, self.mapping.contact
        assert surface is not None
        normals = surface._normals(contact)
        across = normals[:, :, None] * normals[:, None, :]
        along = np.eye(contact.shape[1]) - across
        shape = along @ surface._curvature(contact) @ along
        last = 1 + np.abs(shape).sum(axis=(1, 2), keepdims=True)  # sorts the normal after the tangents
        values, vectors = np.linalg.eigh(shape + last * across)
        pressure = np.einsum(
            "ij,ij->i", normals, self.slopes[len(self.mapping.places) : len(self.mapping.rim)]
        )
        return vectors.transpose(0, 2, 1)[:, :-1], -pressure[:, None] * values[:, :-1]

    def _limits(self, model: Quadratic, room: Floats) -> Limits:
        """Nodes keep their order, open no wide gap, stay within `room` and stay on the plate."""
        mapping, count = self.mapping, len(self.mapping.places)
        gaps, moving = mapping.gaps(), _movable(room)
        pairs = np.column_stack([np.arange(len(gaps)), np.arange(1, len(gaps) + 1) % count])
        singles = np.arange(count)[:, None].repeat(2, axis=1)
        closing, forward = moving[pairs] * [1.0, -1.0], moving[singles] * [1.0, 0.0]
        unknowns = np.vstack([pairs, pairs, singles, singles])
        weights = np.vstack([closing, -closing, -forward, forward])
        rooms = np.concatenate([gaps, widest_gap(mapping, self.options) - gaps, *room])
        surface = mapping.problem.surface
        if surface is not None and surface._sides is not None and len(mapping.contact):
            normals, offsets = surface._sides
            own = np.arange(count, len(model.nodes)).reshape(len(mapping.contact), -1)
            outward = (model.vectors[own] @ normals.T).transpose(0, 2, 1).reshape(-1, own.shape[1])
            width = max(own.shape[1], 2)
            unknowns = np.vstack([_widened(unknowns, width), _widened(own.repeat(len(offsets), 0), width)])
            weights = np.vstack([_widened(weights, width), _widened(outward, width)])
            rooms = np.append(rooms, offsets - mapping.contact @ normals.T)
        used = np.isfinite(rooms) & weights.any(axis=1)
        return Limits(unknowns[used], weights[used], np.maximum(rooms[used], 0))

    def _descend(self, model: Quadratic, step: Floats, room: Floats, shares: Iterable[float]) -> float:
        """Take the first share of the step that lowers the energy, and return it; 0 if there is none."""
        mapping, count = self.mapping, len(self.mapping.places)
        places, contact, before, energy = mapping.places, mapping.contact, mapping.held(), self.energy()
        slides = np.clip(step[:count], -room[0], room[1])
        shifts = model.displacements(step)[count : len(mapping.rim)]
        promised = model.gradient @ step
        if promised > ROUNDING * energy:
            return 0.0
        for share in shares:
            moved = _in_order(places + share * slides, ~_movable(room), mapping.track.length)
            mapping.move(moved, contact + share * shifts)
            slopes = self.schur.times(mapping.held())
            change = np.vdot(mapping.held() - before, slopes + self.slopes) / 2  # exact for a quadratic
            if change <= 0.01 * share * promised + ROUNDING * energy:
                self.slopes, self.reach = slopes, np.maximum(np.abs(moved - places), 1e-9)
                return share
        mapping.move(places, contact)
        return 0.0

    def _press_on(self, model: Quadratic, step: Floats, room: Floats, most: float) -> None:
        """Without all of its negative curvature, a step falls short. Double it while the energy falls."""
        made = 1.0
        while 2 * made <= min(most, MOST_MULTIPLE) and self._descend(model, step, room, [made]):
            made *= 2

    def _leave_saddle(self) -> float:
        """A symmetric start can lead to a saddle. Step off it, and return the length of that step."""
        if self.mapping.gaps().max() > WIDEST * self.mapping.spacing:  # a collapse has nothing to gain
            return 0.0
        self.reach[:] = 1e-9
        model, room = self._model()
        limits = self._limits(model, room)
        direction = model.downhill_bend(limits)
        if direction is None:
            return 0.0
        direction *= -1 if model.gradient @ direction > 0 else 1
        energy = self.energy()
        self._descend(model, self.mapping.spacing / 4 * direction, room, SHARES[:6])
        return float(self.reach.max()) if self.energy() < energy * (1 - 1e-10) else 0.0


def _movable(room: Floats) -> Flags:
    return room.max(axis=0) > 0


def _widened(rows: np.ndarray, width: int) -> np.ndarray:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])))


def _in_order(places: Floats, still: Flags, length: float) -> Floats:
    """Undo the slight overlaps that springs allow, without moving the nodes that are `still`."""
    ceilings = np.minimum.accumulate(np.where(still, places, places[0] + length)[::-1])[::-1]
    return np.maximum.accumulate(np.minimum(places, ceilings))
