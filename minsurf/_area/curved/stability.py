"""The index of a film, from the inertia of its second variation, and whether the error leaves it in doubt.

At the limit of stability the film and a saddle merge, and both are gone. With a least eigenvalue nu, a
disturbance of nu^2 takes the film there, and the energy between it and the saddle is nu^3. So however
definite its second variation is, a film may exist only on its mesh if its error is above the first, and
only because Newton's method has paused if what that has left is above the second.
"""

from __future__ import annotations

from dataclasses import dataclass

from ..._kernels.hessian import Hessian
from .energy import second_variation
from .estimate import Estimate

# For the catenoid, the limit is 0.7 nu^2 away and the saddle is nu^3 higher. These leave room for others.
SHIFT, BARRIER = 0.02, 0.02
STEADY = 0.25  # a margin that one order changes by less is not used up by the later ones, which do far less


@dataclass(frozen=True)
class Stability:
    index: int
    margin: float  # the eigenvalue nearest to zero, relative to the film's curvature; 1 or more is firm

    @property
    def shift(self) -> float:
        """The relative error that the mesh may have."""
        return SHIFT * self.margin**2

    @property
    def barrier(self) -> float:
        """The relative energy that Newton's method may leave."""
        return BARRIER * self.margin**3

    def is_certain(self, film: Estimate) -> bool:
        return film.error <= self.shift and film.equilibrium.remaining <= self.barrier * film.area

    def settles(self, film: Estimate, stable: bool) -> bool:
        """Whether the index is certain, and is 0 if the film is to be `stable`."""
        return self.is_certain(film) and (self.index == 0 or not stable)

    def is_steady_since(self, lower: Estimate) -> bool:
        """Whether the film of the order before had the same index and margin.

        A drop in a thin gap is soft beside the curvature of its rim, and yet far from any limit.
        """
        earlier = stability(lower)
        if earlier is None or earlier.index != self.index:
            return False
        return abs(earlier.margin - self.margin) < STEADY * self.margin


def stability(film: Estimate) -> Stability | None:
    """At the film's last iterate. None if the second variation there is singular.

    Newton's last factorisation serves if the step since then is too small to have changed any sign.
    """
    hessian = film.equilibrium.hessian
    if hessian is not None and hessian.exactness == 1:
        found = _judged(film, hessian)
        if abs(hessian.level - film.iterate.energy) < found.barrier * film.area:
            return found
    hessian = second_variation(film.space, film.iterate)
    return None if hessian is None else _judged(film, hessian)


def _judged(film: Estimate, hessian: Hessian) -> Stability:
    return Stability(hessian.negatives, film.margin(hessian))
