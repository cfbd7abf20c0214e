"""A fluid in the solver's units, in which the tension is 1."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._arrays import Floats
from ..._fluid import Fluid
from ..._lazy import lazy
from .coordinates import Coordinates

ROOM = 5.0  # a body that reaches this many times further than it is expected to has run away


@dataclass(frozen=True)
class Filling:
    fluid: Fluid
    coordinates: Coordinates  # a body that is free to slide stays over their origin
    radius: float  # that the body is expected to have
    lids: tuple[Any, ...]  # the least-area disk on each wire, as a curved film
    lid_moments: Floats  # (wires, 4): of the cones from the origin to those, turning as their wires do

    @property
    def volume(self) -> float | None:
        given = self.fluid._volume
        return None if given is None else given / self.coordinates.scale**3

    @property
    def pressure(self) -> float | None:
        """At the solver's origin."""
        given = self.fluid._pressure
        return None if given is None else (given + self._head) * self.coordinates.scale / self.fluid._tension

    @lazy
    def weight(self) -> Floats:
        return self.fluid._weight * self.coordinates.scale**2 / self.fluid._tension

    def potential(self, pressure: float) -> Floats:
        """The pressure as a linear function: its value at the origin, and its gradient."""
        return np.array([pressure, *self.weight.tolist()])

    def pressure_out(self, pressure: float) -> float:
        return pressure * self.fluid._tension / self.coordinates.scale - self._head

    def energy_out(self, energy: float) -> float:
        """A given pressure has the head in it already."""
        return energy * self.fluid._tension * self.coordinates.scale**2 - self._head * (
            self.fluid._volume or 0
        )

    @property
    def _head(self) -> float:
        """The pressure at the solver's origin, above that at the user's."""
        return float(self.fluid._weight @ self.coordinates.origin)
