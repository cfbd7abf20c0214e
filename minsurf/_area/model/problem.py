"""The wires and supports in the solver's coordinates, and the places where the mesh must have a vertex."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..._arrays import Floats
from ..._kernels.curve import Curve
from ..._kernels.outline import Outline
from ..._kernels.setting import Setting
from ..._kernels.stops import place_stops
from ..._lazy import lazy
from ..._support import Extruded, Support
from ..._wire import Wire
from ..._wire.series import NONE
from .coordinates import Coordinates, unit_coordinates
from .filling import ROOM, Filling
from .seams import Seam, traced_seams

TURN = 0.5  # radians that the wire may turn along one edge of the first mesh
EDGES = 14  # at least this many edges go round a wire
INNER_EDGE = 1.25  # the longest edge inside the film, over the longest along a wire
GAP_EDGES = 20_000  # a thin gap is meshed with well-shaped triangles until it takes about this many


class Boundary(NamedTuple):
    """What holds a film, in the user's coordinates. The ends of open wires lie on the supports."""

    wires: Sequence[Wire]
    supports: Sequence[Support] = ()
    sides: Sequence[int] = ()  # the sign of each support's distance on the film

    def on_wires(self, group: Sequence[int]) -> Boundary:
        return self._replace(wires=[self.wires[w] for w in group])


@dataclass
class Problem:
    given: Boundary
    coordinates: Coordinates
    backwards: frozenset[int] = frozenset()  # open wires that the film's edge follows from end to start
    fineness: float = 1.0  # of the first mesh
    longest: float = np.inf  # a bound on the edges along the wires
    filling: Filling | None = None

    wires: list[Wire] = field(init=False)  # as the film's edge follows them
    curves: list[Curve] = field(init=False)
    supports: list[Support] = field(init=False)
    stops: list[Floats] = field(init=False)  # each wire's parameters that must be vertices
    lengths: list[float] = field(init=False)

    def __post_init__(self) -> None:
        given, coordinates = self.given, self.coordinates
        self.wires = [wire._reversed() if w in self.backwards else wire for w, wire in enumerate(given.wires)]
        self.curves = [
            Curve(wire._breaks, coordinates.coefficients(wire), wire.closed) for wire in self.wires
        ]
        self.supports = [
            support._in_frame(coordinates.origin, coordinates.scale) for support in given.supports
        ]
        if len(coordinates.origin) == 2:
            self.supports = [Extruded(support) for support in self.supports]
        self.has_corners = any(len(w.corners) or len(w._joints) or not w.closed for w in self.wires)

        sampled = [self._sample(wire, curve) for wire, curve in zip(self.wires, self.curves, strict=True)]
        self.lengths = [length for _, length in sampled]
        # Points are taken as exact, but a function's values are no better than their rounding.
        self.noise = sum(
            wire._rounding / coordinates.scale * length
            for wire, length in zip(self.wires, self.lengths, strict=True)
            if wire._source is None
        )
        self.girth = 2 * np.pi * self.filling.radius if self.filling else 0.0
        longest_way = max([self.girth, *self.lengths])
        self.largest = min(INNER_EDGE * longest_way / (EDGES * self.fineness), self.longest)
        self.set_stops([stops for stops, _ in sampled])

    @lazy
    def seams(self) -> list[Seam]:
        return traced_seams(self.supports, self.given.sides, ROOM)

    @lazy
    def setting(self) -> Setting:
        lids = () if self.filling is None else self.filling.lids
        return Setting(
            self.outline,
            [support._surface for support in self.supports],
            self.given.sides,
            [(wire.corners, wire._joints) for wire in self.wires] if self.has_corners else [],
            self.largest,
            self.smallest,
            self.noise,
            None if self.filling is None else max((lid.error for lid in lids), default=0.0),
        )

    def following(self, backwards: frozenset[int]) -> Problem:
        """The same problem, with just these wires followed backwards."""
        return self if backwards == self.backwards else replace(self, backwards=backwards)

    def set_stops(self, stops: list[Floats]) -> None:
        """Only before the `setting` is first used."""
        self.stops = stops
        offsets = [0, *accumulate(map(len, stops))]
        self.stop_count = offsets[-1]
        self.outline = Outline(self.curves, np.concatenate([NONE, *stops]), np.array(offsets, np.int32))
        self.smallest = (sum(self.lengths) or self.girth) / (GAP_EDGES + 4 * self.stop_count)

    def _sample(self, wire: Wire, curve: Curve) -> tuple[Floats, float]:
        """Every corner, and points between them that are closer where the wire bends. Also the length."""
        marks = np.union1d(wire.corners, wire._joints) if len(wire._joints) else wire.corners
        return place_stops(curve, marks, EDGES * self.fineness, self.longest, TURN / self.fineness)


def spatial_problem(boundary: Boundary, backwards: frozenset[int] = frozenset()) -> Problem:
    """The problem in the user's own axes, with a third one if they have only two."""
    coordinates = unit_coordinates(boundary.wires)
    if boundary.wires[0].dim == 2:
        coordinates = replace(coordinates, axes=np.eye(3, 2))
    return Problem(boundary, coordinates, backwards)
