"""Takes the singularity out of the two points where wire and support meet.

If the film has the angle pπ there, the map from the disk goes as r^p, and elements that are linear in
the disk converge at order 1 at best for a right angle. The Dirichlet energy is the same on any conformal
image of the disk, so the mesh is squeezed onto a lens with that angle, and the elements are linear there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._arrays import Floats


class Lens(NamedTuple):
    """The points a and b of the unit circle become tips with the angle `share` π.

    Below, log((z - a) / (z - b)) = x + iy lays the disk out as a strip. The lens has x + i share y, and so
    its conformal disk has x / share + iy.
    """

    a: complex
    b: complex
    share: float

    def chart(self, uv: Floats) -> Floats:
        """Where nodes of the unit disk lie in the lens."""
        z, middle = uv @ np.array([1, 1j]), 1j * np.sqrt(self.a / self.b)
        middle *= np.sign((self.a / self.b / middle).real)  # the direction of the strip's middle line
        y = np.angle((z - self.a) * (z - self.b).conj() / middle)
        beyond = -np.angle(middle) % (2 * np.pi)  # y at infinity, which stays as far outside, in proportion
        pole = np.exp(1j * (np.pi + (beyond - np.pi) * (2 - self.share)))
        to_a, to_b = np.abs(z - self.a), np.abs(z - self.b)
        return _pairs(to_b / (to_a * np.exp(1j * self.share * y) - to_b * pole))

    def disk(self, uv: Floats) -> Floats:
        """Where they lie in the disk that the lens is a conformal image of."""
        z = uv @ np.array([1, 1j])
        from_a, from_b = ((z - tip) * np.abs(z - tip) ** (1 / self.share - 1) for tip in (self.a, self.b))
        return _pairs((self.a * from_b - self.b * from_a) / (from_b - from_a))


def _pairs(z: np.ndarray) -> Floats:
    return np.column_stack([z.real, z.imag])
