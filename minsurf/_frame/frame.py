"""The Frame class."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices
from .._wire import Wire


class Frame:
    """Wires that meet at nodes.

    The solver sees `_rods`, which meet only at their ends and all lie on loops, and `_nodes` (r, 2), the
    numbers of the nodes at each one's start and end. A closed rod meets nothing, and has a node to itself.
    """

    _rods: tuple[Wire, ...]
    _nodes: Indices

    def __init__(self, wires: Sequence[Wire]) -> None:
        ends = np.concatenate([wire._ends for wire in wires])
        nodes = np.linalg.norm(ends[:, None] - ends, axis=2) < 1e-9 * np.ptp(ends, axis=0).max() + 1e-12
        self._rods = tuple(wires)
        self._nodes = np.unique(nodes.argmax(1), return_inverse=True)[1].reshape(-1, 2).astype(np.int32)

    @classmethod
    def from_edges(cls, points: ArrayLike, edges: ArrayLike) -> Frame:
        """Straight rods between (n, 3) points."""
        return cls([Wire.from_points(np.asarray(points)[edge], closed=False) for edge in np.asarray(edges)])

    def _pull_back(self, loads: Sequence[tuple[Floats, Floats]]) -> Floats | list[Floats | None] | None:
        """A film's `gradient`, from the parameters (k,) and the loads (k, 3) along each rod."""
        return [rod._pull_back(*own) for rod, own in zip(self._rods, loads, strict=True)]
