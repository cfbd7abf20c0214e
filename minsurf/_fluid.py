"""A body of fluid for a film to enclose."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._arrays import Floats
from ._checks import place, positive_number, real_array
from ._errors import InputError


class Fluid:
    """One body of fluid, with a given `volume` or a given `pressure`, in any consistent units.

    It fills the region that the film, the supports and the least-area disk on each closed wire enclose. On
    one wire alone, a positive volume lies on the side from which the wire runs anticlockwise.

    pressure: the excess inside, at the height of the origin.
    tension: of the film. A soap bubble has two faces, so it is twice that of the solution.
    density: the excess inside; it is negative for a bubble in a liquid.
    gravity: its acceleration, as a vector.
    near: with no wire, a point that picks the place, and the side of each support. By default it is the first
        plane's own point, on the side of its normal. With no plane, it must be given.
    """

    def __init__(
        self,
        volume: float | None = None,
        *,
        pressure: float | None = None,
        tension: float = 1.0,
        density: float = 0.0,
        gravity: ArrayLike = (0, 0, -9.80665),
        near: ArrayLike | None = None,
    ) -> None:
        if (volume is None) == (pressure is None):
            given = "neither" if volume is None else "both: each decides the other"
            raise InputError(f"a fluid takes either a volume or a pressure, and was given {given}")
        self._volume = None if volume is None else _number(volume, "volume")
        self._pressure = None if pressure is None else _number(pressure, "pressure")
        self._tension = positive_number(tension, "tension")
        self._weight = _number(density, "density") * _vector(gravity, "gravity")  # of a unit of volume
        self._near = None if near is None else _vector(near, "near")

    def __repr__(self) -> str:
        given = f"{self._volume:.9g}" if self._pressure is None else f"pressure={self._pressure:.9g}"
        weight = f", density * gravity={place(self._weight)}" if self._weight.any() else ""
        return f"Fluid({given}, tension={self._tension:.9g}{weight})"


def _number(value: float, name: str) -> float:
    number = real_array(value, f"the fluid's {name}")
    if number.ndim:
        raise InputError(f"the fluid's {name} must be one number, not {number.tolist()}: there is one body")
    return float(number)


def _vector(values: ArrayLike, name: str) -> Floats:
    vector = real_array(values, f"the fluid's {name}")
    if vector.shape != (3,):
        raise InputError(f"the fluid's {name} must have three coordinates, not {vector.tolist()}")
    return vector
