"""The paper's solver: Gauss-Seidel inside, Newton along the wire, and projection on the support."""

from __future__ import annotations

import numpy as np

from .._kernels.distortion import measure
from .._kernels.sweep import sweep
from .defects import widest_gap
from .mapping import DiskMap
from .problem import Options
from .track import norms

NODES_A_CALL = 5_000_000  # about 0.1 s in the kernel, where Ctrl-C waits
# A sweep removes about 1 / nodes of the error. On a mesh larger than the paper's, the tolerance shrinks in
# proportion, down to near rounding, or else a fine mesh would seem at rest far from its solution.
PAPERS_NODES, SHORTEST_MOVE = 400, 1e-13


class Relaxation:
    """Sweeps over one mesh. It starts from the harmonic interior: a flat one diverges."""

    def __init__(self, mapping: DiskMap, options: Options) -> None:
        self.mapping, self.options = mapping, options
        self.status, self.spring = mapping.status(), mapping.spring()
        slowness = max(len(self.status) / PAPERS_NODES, 1)
        self.tolerance = max(options.step_tol / slowness, min(options.step_tol, SHORTEST_MOVE))
        self.free = mapping.disk.boundary[len(mapping.places) :]

    def advance(self, most: int) -> tuple[int, float]:
        """Sweep until the next check is due. Returns the number of sweeps and the last longest move."""
        mapping, tolerance = self.mapping, self.tolerance
        points, places, widest = mapping.points, mapping.places, widest_gap(mapping, self.options)
        at_once = 1 if len(self.free) else max(NODES_A_CALL // len(points), 1)
        arrays = mapping.disk.matrix, self.status, mapping.track.rail, points, places, len(mapping.rim)
        strain = self.spring @ mapping.held()
        done, move, count = 0, np.inf, min(most, self.options.check_every)
        while done < count and move > tolerance:
            made, move = sweep(*arrays, widest, self.spring, strain, tolerance, min(at_once, count - done))
            done, move = done + made, max(move, self._slide_free_nodes())
        mapping.move(places, points[self.free], points)
        return done, move

    def wants_check(self, move: float) -> bool:
        return True

    def energy(self) -> float:
        disk = self.mapping.disk
        return float(measure(disk.mesh, disk.chart, self.mapping.points)[1].sum())

    def _slide_free_nodes(self) -> float:
        """Relax the free nodes along the support. It may be a Python function, so this is no kernel."""
        surface, matrix, points = self.mapping.problem.surface, self.mapping.disk.matrix, self.mapping.points
        if surface is None or not len(self.free):
            return 0.0
        old = points[self.free]
        steps = matrix.multiply(points, self.free) / matrix.diagonal(self.free)[:, None]
        normals = surface._normals(old)
        steps -= normals * np.einsum("ij,ij->i", steps, normals)[:, None]
        points[self.free] = new = surface._project(old - steps)
        return float(norms(new - old).max())
