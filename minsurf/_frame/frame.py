"""The Frame class."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats, Indices
from .._checks import counted
from .._gathering import Gathered, Joined, WireLike, gather
from .._readers import DRAWN_GAP
from .._wire import Wire
from .._wire.fitting import MAX_GAP
from .edges import GivenPoints, checked_edges, rods_between, trace_paths
from .layout import lay_out
from .wires import GivenWires, rods_along, warn_of_closing


class Frame(Joined):
    """Open and closed wires that meet, in two or three dimensions. Immutable and picklable.

    wires: a Wire, an array, a function, a path, a Frame, or a list of these. An array of two points is a
        straight rod. One of more points is a closed polygon, as in `solve`: for an open one, give
        `Wire.from_points(points, closed=False)`.
    gap: the widest gap across which wires are joined. The default is 1e-6 of the frame's size, or 1e-4 for
        files, with an InputWarning where wires miss by less than 1e-3.

    Wires are joined wherever they meet: at their ends, end on middle, or crossing. A stretch that several
    share counts once. A rod that lies on no loop is left out, with an InputWarning.
    """

    # The rods meet only at their ends, and all lie on loops. A closed one meets nothing.
    _rods: tuple[Wire, ...]
    _nodes: Indices  # (r, 2) the numbers of the nodes at each rod's start and end; a closed rod has its own
    _given: GivenWires | GivenPoints

    def __init__(self, wires: WireLike | Frame | Sequence[WireLike | Frame], *, gap: float | None = None):
        vars(self).update(vars(self._of_gathered(gather(wires, rods=True), gap)))

    @classmethod
    def from_edges(cls, points: ArrayLike, edges: ArrayLike, *, gap: float | None = None) -> Frame:
        """Straight rods between (n, 3) points, along (m, 2) edges that count the points from 0.

        A film's `gradient` then has the shape of `points`. An edge that passes through the end of another
        counts as two edges that meet at that point. Edges that meet in twos make one rod.
        """
        is_single = getattr(points, "dtype", None) == np.float32  # whose rounding may pass the default gap
        points, pairs = checked_edges(points, edges)
        paths = trace_paths(points.astype(np.float32) if is_single else points, pairs)
        layout = lay_out([path.wire for path in paths], lambda i, t: paths[i].name_at(t), gap, MAX_GAP)
        rods, given = rods_between(points, paths, layout)
        return cls._of_rods(rods, layout.nodes, given)

    def __repr__(self) -> str:
        counts = f"{counted(len(self._rods), 'rod')}, {counted(self._node_count, 'node')}"
        return (
            f"<Frame: {counts}, in {self._rods[0].dim}D, length {sum(rod.length for rod in self._rods):.6g}>"
        )

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"cannot set {name}: a Frame is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"cannot delete {name}: a Frame is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._of_rods, (self._rods, self._nodes, self._given)

    @property
    def _node_count(self) -> int:
        """Those that a user would count, of which a closed rod has none."""
        return int(self._nodes.max()) + 1 - sum(rod.closed for rod in self._rods)

    @classmethod
    def _of_closed(cls, wires: Sequence[Wire]) -> Frame:
        """The frame of closed wires. Those that meet nothing are its rods as they are."""
        return cls._of_gathered(Gathered(list(wires)), None)

    @classmethod
    def _of_gathered(cls, gathered: Gathered, gap: float | None) -> Frame:
        def name(number: int, _: float) -> str:
            return "the line" if gathered.is_drawn else f"wire {number}"

        layout = lay_out(gathered.wires, name, gap, DRAWN_GAP if gathered.is_drawn else MAX_GAP)
        warn_of_closing(gathered.wires, gathered.unclosed, layout.network)
        rods, given = rods_along(gathered.wires, layout)
        return cls._of_rods(rods, layout.nodes, given)

    @classmethod
    def _of_rods(cls, rods: Sequence[Wire], nodes: Indices, given: GivenWires | GivenPoints) -> Frame:
        frame = cls.__new__(cls)
        for array in (nodes, *given):
            array.setflags(write=False)
        vars(frame).update(_rods=tuple(rods), _nodes=nodes, _given=given)
        return frame

    def _pull_back(self, loads: Sequence[tuple[Floats, Floats]]) -> Floats | list[Floats | None] | None:
        """A film's `gradient`, from the parameters (k,) and the loads (k, d) along each rod."""
        parts = [rod._pull_back(*own) for rod, own in zip(self._rods, loads, strict=True)]
        return self._given.gathered(parts, self._rods[0].dim)

    def _to_arrays(self) -> dict[str, np.ndarray]:
        """All but the rods, which a film keeps as its wires."""
        return {"nodes": self._nodes} | self._given._asdict()

    @classmethod
    def _from_arrays(cls, rods: Sequence[Wire], arrays: Mapping[str, Any]) -> Frame:
        """The inverse of `_to_arrays`. Raises KeyError if one is missing."""
        kind = GivenWires if "owners" in arrays else GivenPoints
        return cls._of_rods(rods, arrays["nodes"], kind(*(arrays[name] for name in kind._fields)))
