"""The unknown of both solvers: a piecewise linear map of the disk, with its boundary on the wire."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._arrays import Flags, Floats, Indices
from .disk import Disk
from .problem import Problem
from .track import norms

if TYPE_CHECKING:
    from .._kernels.dissection import Dissection

CENTRING = 30.0  # a spring on a held centre, which by itself is too weak to stop the map sliding away


class DiskMap:
    """The first `len(places)` boundary nodes are on the wire, from a fixed one on. Any others are free.

    `rim` holds the images of the boundary nodes. `points` holds those of all nodes, and is made
    harmonic on demand after `move`. `spacing` is the mean length of a boundary edge at the start.
    `fixed` flags the nodes that stay put: the `anchors` that normalise the map, and any held on corners.
    """

    def __init__(self, problem: Problem, disk: Disk, places: Floats, fixed: Flags, contact: Floats) -> None:
        self.problem, self.track, self.disk = problem, problem.track, disk
        self.fixed, self.anchors = fixed, disk.boundary[np.flatnonzero(fixed)]
        self.centre: tuple[int, Floats] | None = None  # an inner node that is fixed, and its image
        self._factor: Dissection | None = None
        self._points: Floats | None = None
        self.move(places, contact)
        self.spacing = float(self.lengths().sum()) / np.count_nonzero(disk.boundary < disk.first_inserted)

    def move(self, places: Floats, contact: Floats, points: Floats | None = None) -> None:
        """Put the nodes of the wire at `places`, and the free ones on the support near `contact`."""
        if self.problem.surface is not None and len(contact):
            contact = self.problem.surface._project(contact)
        self.places, self.rim, self._points = places, np.vstack([self.track.points(places), contact]), points
        if points is not None:
            points[self.disk.boundary] = self.rim

    @property
    def contact(self) -> Floats:
        """The images of the free nodes."""
        return self.rim[len(self.places) :]

    @property
    def points(self) -> Floats:
        if self._points is None:
            self._points = self.factor.extend(self.held())
        return self._points

    @property
    def factor(self) -> Dissection:
        """The matrix with every node eliminated but the boundary and the centre."""
        if self._factor is None:
            centre = [] if self.centre is None else [self.centre[0]]
            self._factor = self.disk.eliminated(np.append(self.disk.boundary, centre).astype(np.int32))
        return self._factor

    def release_factor(self) -> None:
        self._factor = None

    def held(self) -> Floats:
        """The images of the nodes that `factor` keeps."""
        return self.rim if self.centre is None else np.vstack([self.rim, self.centre[1]])

    def hold_centre(self, image: Floats) -> None:
        assert self.centre is not None
        self.centre, self._points = (self.centre[0], image), None

    def spike(self) -> Floats:
        """The weights on `held` that give how far the centre is from where it would go if let go."""
        row = self.factor.apply(np.eye(len(self.rim) + 1, 1, -len(self.rim)))[:, 0]
        return row / row[-1]

    def spring(self) -> Floats:
        """Weights on `held`, whose sum's square adds to twice the energy. They restrain any spike."""
        return np.zeros(len(self.rim)) if self.centre is None else np.sqrt(CENTRING) * self.spike()

    def gaps(self) -> Floats:
        """The length of wire that each of its edges skips."""
        if self.track.closed:
            return np.diff(self.places, append=self.places[0] + self.track.length)
        return np.diff(self.places)

    def lengths(self) -> Floats:
        """The length of every boundary edge: its gap on the wire, and its chord on the support."""
        gaps = self.gaps()
        return np.append(gaps, norms(np.roll(self.rim, -1, axis=0) - self.rim)[len(gaps) :])

    def status(self) -> Indices:
        """The paper's code: 0 inside, else the boundary index from 1, negated if fixed, raised if free."""
        count = len(self.rim)
        codes = np.arange(1, count + 1, dtype=np.int32)
        codes[np.flatnonzero(self.fixed)] *= -1
        codes[len(self.places) :] += count
        status = np.zeros(len(self.disk.uv), np.int32)
        status[self.disk.boundary] = codes
        if self.centre is not None:
            status[self.centre[0]] = -count - 1
        return status

    def refine(self, edges: Indices, regular: bool = True) -> None:
        """Refine the disk as `Disk.refine` does. New nodes map to the middle of their edge's image."""
        count, on_wire = len(self.disk.uv), len(self.places)
        self._factor = None
        self.disk.refine(edges, regular)
        total = len(self.disk.boundary)
        old = np.append(np.flatnonzero(self.disk.boundary < count), total)
        if self.track.closed:
            ends = np.append(self.places, self.places[0] + self.track.length)
            places = np.interp(np.arange(total), old, ends)
        else:
            places = np.interp(np.arange(old[on_wire - 1] + 1), old[:on_wire], self.places)
        free, loop = np.arange(len(places), total), np.vstack([self.rim, self.rim[0]])
        contact = np.column_stack([np.interp(free, old, values) for values in loop.T])
        fixed, self.fixed = self.fixed, np.zeros(len(places), bool)
        self.fixed[old[:on_wire]] = fixed
        self.move(places, contact, None if self._points is None else self.disk.interpolated(self._points))
