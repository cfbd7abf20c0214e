"""A frame in the solver's coordinates."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..._frame import Frame
from ..._wire import Wire
from ..model.coordinates import Coordinates
from ..model.problem import Boundary, Problem

if TYPE_CHECKING:
    from ..._topology import Skeleton

# Edges, in units of the frame's radius. Longer flat ones misplace the small sheet in a cube.
LARGEST = 0.3
SMALLEST = 1e-6  # a gap is closed at 0.005 of this, and the square of that is still above rounding


class FrameProblem(Problem):
    """Its only stops are the rods' corners, since junctions must be free to slide everywhere else.

    It takes the pose of a search's `skeleton`, in which every step is the same however the frame is turned.
    """

    def __init__(self, frame: Frame, skeleton: Skeleton | None = None) -> None:
        from ..._topology import unit_ball

        if skeleton is None:
            origin, scale, _ = unit_ball(in_space(frame))
        else:
            origin, scale = skeleton.rods.origin, skeleton.rods.scale
        axes, dim = skeleton.axes if skeleton else np.eye(3), frame._rods[0].dim
        super().__init__(Boundary(frame._rods), Coordinates(origin[:dim], scale, axes[:, :dim]))
        self.frame = frame
        self.set_stops(
            [np.union1d(w.corners, w._joints) if len(w._joints) else w.corners for w in self.wires]
        )
        self.largest = LARGEST
        self.smallest = SMALLEST


def in_space(frame: Frame) -> list[Wire]:
    """The rods, with a third coordinate if they have only two."""
    if frame._rods[0].dim == 3:
        return list(frame._rods)
    lift = np.eye(2, 3)
    return [
        Wire(rod._shape._replace(origin=rod._origin @ lift, coefficients=rod._coefficients @ lift))
        for rod in frame._rods
    ]
