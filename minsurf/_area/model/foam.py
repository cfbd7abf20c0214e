"""A film of flat triangles whose sheets meet in junctions, and on the rods of a frame."""

from __future__ import annotations

from dataclasses import dataclass

from ..._arrays import Flags, Floats, Indices, Labels
from ..._kernels.foam import FoamChain, rod_intervals
from ..._kernels.mesh import Links
from ..._kernels.sheets import Sheets
from ..._lazy import lazy
from .mesh import FlatMesh, Rim
from .problem import Problem


@dataclass(frozen=True)
class FoamMesh(FlatMesh):
    """Sheets share the vertices where they meet. Each one's triangles turn any way.

    A vertex inside a rod has that rod as its `label`, and its neighbours there as `following` and
    `preceding`. The others are FREE or a NODE.
    """

    preceding: Indices
    loops: Labels  # (m,) which loops of the frame each triangle closes off; see `_topology.rules`
    kinds: Indices  # (n,) as in `_kernels.foam`
    intervals: Floats  # (r, 2) of the rods' parameters

    @classmethod
    def of(cls, problem: Problem, chain: FoamChain) -> FoamMesh:
        return cls(*chain.mesh_arrays(), rod_intervals(problem.outline))

    def chain(self, problem: Problem) -> FoamChain:
        return FoamChain(problem.outline, *self.arrays(), self.preceding, self.loops)

    @lazy
    def _sheets(self) -> Sheets:
        return Sheets(
            self.elements, self.label, self.parameter, self.following, self.preceding, self.intervals
        )

    @property
    def mates(self) -> Indices:
        """For each side, the first triangle on its edge."""
        return self._sheets.mates

    @lazy
    def neighbours(self) -> Indices:
        """Within each sheet."""
        return self._sheets.neighbours

    @lazy
    def links(self) -> Links:
        labels = self.label, self.parameter, self.following
        return Links(self.elements, *labels, self.neighbours, self.mates, self.rim)

    @lazy
    def rim(self) -> Rim:
        """Every side on a rod, rod after rod. An edge stands once for each sheet that rests on it."""
        return Rim(*self._sheets.rim(False))

    @lazy
    def track(self) -> Rim:
        return Rim(*self._sheets.rim(True))

    @property
    def rod_edges(self) -> Indices:
        """For each side of the rim, the number of its edge in the `track`."""
        return self._sheets.rod_edges

    @property
    def junction_sides(self) -> Indices:
        """One side on each edge of a junction."""
        return self._sheets.junction_sides

    @property
    def at_junctions(self) -> Flags:
        """(m, 3) whether each side is on a junction."""
        return self._sheets.at_junctions

    @property
    def junction_counts(self) -> Indices:
        """(n,) how many edges of junctions each vertex has."""
        return self._sheets.junction_counts

    def node_count(self, order: int) -> int:
        inner = len(self.elements) * (order - 1) * (order - 2) // 2
        return len(self.points) + self._sheets.edge_count * (order - 1) + inner
