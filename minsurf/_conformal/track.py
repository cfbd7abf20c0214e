"""The wire as boundary nodes see it: at unit size, and by length along it, called place."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats
from .._kernels.sweep import Rail
from .._lazy import lazy
from .._wire import Wire

# Place is length to about 1 / CELLS, and Newton's method gains that factor a step at the least.
CELLS = 2048
SHARP = 0.2  # radians: nodes slide past a gentler corner


def norms(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def running_sum(values: Floats) -> Floats:
    """The sums of none, one, ... and all of the rows."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


class Track:
    """(wire - origin) / scale. Places run from 0 to `length`, and repeat on a closed wire."""

    def __init__(self, wire: Wire) -> None:
        self.wire, self.closed = wire, wire.closed
        self.origin, self.scale = wire._origin, wire._size
        self.curve = wire._curve(self.origin, self.scale)
        breaks, lengths = wire._length_table
        counts = running_sum(np.maximum(np.ceil(np.diff(lengths) * (CELLS / lengths[-1])), 1))
        knots = np.interp(np.arange(counts[-1] + 1), counts, breaks)
        samples = self.curve.points(knots)
        places = running_sum(norms(np.diff(samples, axis=0)))
        apart = np.append(True, np.diff(places) > 0)
        self.knots, self.places, self.samples = knots[apart], places[apart], samples[apart]
        self.length = float(places[-1])
        self.corners = np.interp(wire.corners, self.knots, self.places)
        self.rail = Rail(self.curve, self.knots, self.places, self.corners)

    def points(self, places: Floats) -> Floats:
        return self.rail.points(np.ascontiguousarray(places))

    def parameters(self, places: Floats) -> Floats:
        return self._convert(places, self.places, self.knots)

    def places_of(self, parameters: Floats) -> Floats:
        return self._convert(parameters, self.knots, self.places)

    def turning(self, places: Floats) -> Floats:
        """The angle that the wire's tangent has turned through, from its start to each place."""
        return self._convert(places, self.places, self._turning)

    def kinks(self, places: Floats, reach: Floats) -> Floats:
        """The jumps of the unit tangent within `reach` of each place, as a curvature vector."""
        ends = np.stack([places - reach, places + reach])
        laps, ends = np.divmod(ends, self.length) if self.closed else (np.zeros_like(ends), ends)
        sums = self._jump_sums[np.searchsorted(self.corners, ends)] + laps[..., None] * self._jump_sums[-1]
        return (sums[1] - sums[0]) / (2 * reach[:, None])

    @lazy
    def sharp_corners(self) -> Floats:
        return self.corners[norms(self._jumps) > SHARP]

    @lazy
    def plane(self) -> Floats | None:
        """Two orthonormal rows that span the wire's plane, if it has one. It runs anticlockwise in them."""
        arms = self.samples - self.samples[0]
        axes = np.linalg.eigh(arms.T @ arms)[1].T[-2:]
        flat = arms @ axes.T
        if np.abs(arms - flat @ axes).max() > 1e-9 + 8 * self.wire._rounding / self.scale:
            return None
        area = flat[:-1, 0] @ flat[1:, 1] - flat[:-1, 1] @ flat[1:, 0]
        return axes if area >= 0 else axes[::-1]

    @lazy
    def _tangents(self) -> Floats:
        return np.diff(self.samples, axis=0) / np.diff(self.places)[:, None]

    @lazy
    def _turning(self) -> Floats:
        onward = np.vstack([self._tangents[1:], self._tangents[0 if self.closed else -1]])
        return running_sum(2 * np.arcsin(np.minimum(norms(onward - self._tangents) / 2, 1)))

    @lazy
    def _jumps(self) -> Floats:
        """The change of the unit tangent at each corner."""
        cells = np.searchsorted(self.places, self.corners) % len(self._tangents)
        return self._tangents[cells] - self._tangents[cells - 1]

    @lazy
    def _jump_sums(self) -> Floats:
        return running_sum(self._jumps)

    def _convert(self, x: Floats, source: Floats, target: Floats) -> Floats:
        period = source[-1] - source[0]
        laps = np.floor((x - source[0]) / period) if self.closed else 0.0
        return np.interp(x - laps * period, source, target) + laps * (target[-1] - target[0])
