"""A guess at where each angle of the circle goes, and the Möbius maps that normalise it.

With angle 0 held, a Möbius map of the disk is x -> a x + b on the line x = -cot(angle / 2).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats
from .mapping import DiskMap
from .track import norms, running_sum

TURN = 2 * np.pi
CENTRING_ROUNDS = 100  # each gains a fixed factor, except on a long wire, where any centre is as good


class Guess(NamedTuple):
    """`angles` rise from 0 to 2π, and `places` with them. Past an open wire's end, places go on along
    `path`, which runs on the support to the wire's start."""

    angles: Floats
    places: Floats
    path: Floats | None = None

    @classmethod
    def of(cls, mapping: DiskMap, angles: Floats | None = None) -> Guess:
        """The boundary of a map, at its own angles or at these."""
        path = np.vstack([mapping.rim[len(mapping.places) - 1 :], mapping.rim[0]])
        return cls(
            np.append(mapping.disk.angles(), TURN) if angles is None else angles,
            mapping.places[0] + running_sum(mapping.lengths()),
            None if mapping.track.closed else path,
        )

    def places_at(self, angles: Floats) -> Floats:
        return np.interp(angles, self.angles, self.places)

    def angles_at(self, places: Floats) -> Floats:
        return np.interp(places, self.places, self.angles)

    def contact_at(self, angles: Floats, dim: int) -> Floats:
        """The points of `path` at these angles."""
        if self.path is None:
            return np.empty((0, dim))
        along = running_sum(norms(np.diff(self.path, axis=0)))
        wanted = self.places_at(angles) - (self.places[-1] - along[-1])
        return np.column_stack([np.interp(wanted, along, values) for values in self.path.T])

    def starting_at(self, place: float) -> Guess:
        """Turned so that angle 0 goes to this place of a closed wire."""
        length = self.places[-1] - self.places[0]
        places = self.places + length * np.floor((place - self.places[0]) / length)
        angle = np.interp(place, places, self.angles)
        later = places > place
        angles = np.concatenate([[angle], self.angles[later], self.angles[~later][1:] + TURN, [angle + TURN]])
        places = np.concatenate([[place], places[later], places[~later][1:] + length, [place + length]])
        return Guess(angles - angle, places)

    def through(self, angles: Floats, places: Floats) -> Guess:
        """Moved so that two more angles go to these places."""
        (a, b), (p, q) = _line(self.angles_at(places)), _line(angles)
        return self._seen_from(a - p * (b - a) / (q - p), (b - a) / (q - p))

    def centred(self) -> Guess:
        """Moved so that the angles are crowded least: the conformal barycentre of length goes to 0."""
        x, weights = _line(self._middles()), np.diff(self.places)
        shift, scale = 0.0, 1.0
        for _ in range(CENTRING_ROUNDS):
            pull = weights / (scale**2 + (x - shift) ** 2)
            shift, last = pull @ x / pull.sum(), (shift, scale)
            scale = np.sqrt(pull @ (x - shift) ** 2 / pull.sum())
            if np.hypot(shift - last[0], scale - last[1]) < 1e-6 * scale:
                break
        return self._seen_from(shift, scale)

    def lopsidedness(self) -> float:
        """From 0, when centred, to 1."""
        return float(abs(np.average(np.exp(1j * self._middles()), weights=np.diff(self.places))))

    def _middles(self) -> Floats:
        return (self.angles[1:] + self.angles[:-1]) / 2

    def _seen_from(self, shift: float, scale: float) -> Guess:
        if not scale > 0:  # rounding has merged the points that were to be moved apart
            return self
        angles = 2 * np.arctan2(scale, shift - _line(self.angles))
        angles[0], angles[-1] = 0, TURN
        return self._replace(angles=np.maximum.accumulate(angles))


def _line(angles: Floats) -> Floats:
    return -1 / np.tan(np.clip(angles, 1e-17, TURN) / 2)
