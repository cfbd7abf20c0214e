"""The Wire class."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._checks import MAX_POINTS, positive_number, real_array
from .._errors import InputError
from .._kernels.curve import Curve
from .._kernels.stops import reach, turns_less
from .._lazy import lazy
from . import editing, series
from .chain import chain, gap_error
from .fitting import FULL_TURN, MAX_GAP, fit_function
from .formulas import parse_formula, split_formulas
from .lengths import length_table
from .points import Source, through_cloud, through_points
from .rounding import round_corners
from .series import Shape

FOUR_PI = 3.98 * np.pi  # less the turning that a fine polygon on the wire may miss


class Wire:
    """A curve in two or more dimensions for a film to span. Immutable and picklable.

    Make one with `from_function`, `from_points`, `from_formulas` or `join`, and call it with parameters
    to get points.
    """

    def __init__(self, shape: Shape, source: Source | None = None) -> None:
        if not isinstance(shape, Shape):
            raise TypeError("make a Wire with Wire.from_points, from_function, from_formulas or join")
        self._shape = shape = shape._replace(coefficients=np.ascontiguousarray(shape.coefficients))
        self._source = source
        self._origin, self._breaks, self._coefficients = shape.origin, shape.breaks, shape.coefficients
        self._joints, self._rounding = shape.joints, shape.rounding
        for array in (shape.origin, shape.breaks, shape.coefficients, shape.corners, shape.joints):
            array.setflags(write=False)

    @classmethod
    def from_function(
        cls,
        f: Callable[..., Any],
        interval: tuple[float, float] = FULL_TURN,
        *,
        closed: bool = True,
        corners: ArrayLike = (),
    ) -> Wire:
        """The wire f(t) for t in `interval`, fitted to rounding error.

        `f` takes an array of n parameters and returns d arrays or an (n, d) array; a function of one
        number works too. Corners are found, and listing their parameters in `corners` only saves time.
        """
        return cls(fit_function(f, interval, bool(closed), corners))

    @classmethod
    def from_points(
        cls, points: ArrayLike, *, closed: bool = True, smooth: bool = False, order: bool = False
    ) -> Wire:
        """The polygon through (n, d) points, or with `smooth` the cubic spline through them.

        The parameter runs over [0, 2π] in proportion to the polygon's length, from the first point.
        Repeated points and spikes of no width are left out.

        With `order`, the points may come in any order, and the wire is the one curve that they trace.
        Where they form a rim several points thick, it is the rim's centre line.
        """
        build = through_cloud if order else through_points
        return cls(*build(points, bool(closed), bool(smooth)))

    @classmethod
    def from_formulas(
        cls, *formulas: str, interval: tuple[float, float] = FULL_TURN, closed: bool = True
    ) -> Wire:
        """The wire with one formula in t for each coordinate, such as "cos(t)", "sin(t)", "t^2"."""
        if len(formulas) == 1 and isinstance(formulas[0], str):
            formulas = tuple(split_formulas(formulas[0]))
        functions = [parse_formula(str(f) if isinstance(f, int | float) else f, "t") for f in formulas]
        if len(functions) < 2:
            raise InputError(
                f"a wire needs a formula for each of 2 or more coordinates, not {len(functions)}"
            )
        return cls.from_function(lambda t: [f(t) for f in functions], interval, closed=closed)

    @classmethod
    def join(cls, pieces: Iterable[Wire | ArrayLike]) -> Wire:
        """One wire from open wires, in any order and direction. It is closed if they close up.

        It runs in the direction of the first piece, and each piece gets its length's share of [0, 2π].
        """
        if not isinstance(pieces, Iterable):
            raise InputError(f"join takes a list of open wires, not {type(pieces).__name__}")
        wires = [p if isinstance(p, Wire) else cls.from_points(p, closed=False) for p in pieces]
        if not wires:
            raise InputError("there are no pieces to join")
        if len({wire.dim for wire in wires}) > 1:
            raise InputError(f"the pieces differ in dimension: {sorted({wire.dim for wire in wires})}")
        if len(wires) > 1 and any(wire.closed for wire in wires):
            raise InputError("a closed wire cannot be joined to another; make the pieces with closed=False")
        if wires[0].closed:
            return wires[0]
        starts, ends = np.stack([wire._ends for wire in wires], axis=1)
        size = max(np.ptp(np.vstack([starts, ends]), axis=0).max(), max(wire._size for wire in wires))
        tolerance = min(MAX_GAP * size, min(wire.length for wire in wires) / 4)
        chains = chain(starts, ends, max(tolerance, 8 * max(wire._rounding for wire in wires)))
        if len(chains) == 1:
            return cls._chained(wires, *chains[0])
        if sum(not closed for _, closed in chains) > 1:
            raise gap_error(starts, ends, chains)
        raise InputError(f"the pieces make {len(chains)} separate wires, not one")

    @property
    def dim(self) -> int:
        """The number of coordinates."""
        return len(self._origin)

    @property
    def closed(self) -> bool:
        """Whether the wire is a loop."""
        return self._shape.closed

    @property
    def interval(self) -> tuple[float, float]:
        """The first and last parameter."""
        return float(self._breaks[0]), float(self._breaks[-1])

    @property
    def corners(self) -> Floats:
        """The parameters of the corners, in order. An open wire's ends are not among them."""
        return self._shape.corners

    @property
    def length(self) -> float:
        """The length along the wire."""
        return float(self._length_table[1][-1])

    def __call__(self, t: ArrayLike) -> Floats:
        """The points at `t`, with one more axis than it. A closed wire repeats; an open one stops."""
        at = real_array(t, "the wire's parameter")
        return (self._local.points(at) + self._origin).reshape(*at.shape, self.dim)

    def rounded(self, radius: float) -> Wire:
        """The wire with each corner replaced by a tangent arc of this radius."""
        radius = positive_number(radius, "radius")
        return Wire(round_corners(self._shape, radius, self._length_table)) if len(self.corners) else self

    def __repr__(self) -> str:
        kind = "closed" if self.closed else "open"
        return f"<Wire: {kind}, in {self.dim}D, length {self.length:.6g}, {len(self.corners)} corners>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Wire, (self._shape, self._source)

    @lazy
    def _local(self) -> Curve:
        """The curve relative to `_origin`."""
        return Curve(self._breaks, self._coefficients, self.closed)

    @lazy
    def _size(self) -> float:
        """About the largest distance from `_origin`."""
        return reach(self._local)

    @lazy
    def _turns_little(self) -> bool:
        """Whether a closed wire turns through less than 4 pi."""
        return turns_less(self._local, FOUR_PI)

    @lazy
    def _length_table(self) -> tuple[Floats, Floats]:
        """Rising parameters, and the length up to each."""
        return length_table(self._breaks, self._coefficients)

    @property
    def _ends(self) -> Floats:
        first, last = series.ends(self._coefficients[[0, -1]])
        return self._origin + np.array([first[0], last[1]])

    def _curve(self, origin: Floats, scale: float) -> Curve:
        """The kernel's form of (wire - origin) / scale."""
        coefficients = self._coefficients / scale
        coefficients[:, 0] += (self._origin - origin) / scale
        return Curve(self._breaks, coefficients, self.closed)

    def _part(self, t0: float, t1: float) -> Wire:
        """The open wire from t0 to t1, with the same parameter. If t1 <= t0, it wraps round."""
        return Wire(editing.part(self._shape, t0, t1), self._source)

    def _reversed(self) -> Wire:
        """The wire whose point at t is this one's at start + end - t."""
        source = self._source
        if source is not None:
            source = source._replace(sign=-source.sign, shift=source.shift + source.sign * sum(self.interval))
        return Wire(editing.reverse(self._shape), source)

    @classmethod
    def _chained(cls, wires: Sequence[Wire], order: Sequence[tuple[int, bool]], closed: bool) -> Wire:
        """The wire for one of the chains that `chain` found among `wires`."""
        if sum(len(wires[i]._coefficients) for i, _ in order) > MAX_POINTS:
            raise InputError(f"a wire may have at most {MAX_POINTS:,} pieces")
        shapes = [editing.reverse(wires[i]._shape) if flip else wires[i]._shape for i, flip in order]
        return cls(editing.concatenate(shapes, [wires[i].length for i, _ in order], closed))

    def _pull_back(self, t: Floats, loads: Floats) -> Floats | None:
        """The derivative of the sum of loads[j] . wire(t[j]) with respect to the user's points, if any.

        Sliding along the wire is left out: it does no work against a film's pull, which is normal to it.
        """
        if self._source is None:
            return None
        return self._source.pull_back(np.ascontiguousarray(t, float), np.ascontiguousarray(loads, float))

    def _to_arrays(self) -> dict[str, np.ndarray]:
        source = {} if self._source is None else self._source._asdict()
        fields = self._shape._asdict() | {f"source_{name}": value for name, value in source.items()}
        return {name: np.asarray(value) for name, value in fields.items()}

    @classmethod
    def _from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> Wire:
        """The inverse of `_to_arrays`. Raises KeyError or ValueError if the arrays are not a wire's."""

        def field(name: str) -> Any:
            array = np.array(arrays[name])
            return array if array.ndim else array.item()

        shape = Shape(*map(field, Shape._fields))
        pieces, terms, dim = np.shape(shape.coefficients)
        if (np.shape(shape.breaks), np.shape(shape.origin)) != ((pieces + 1,), (dim,)) or terms < 2:
            raise ValueError("the wire's arrays do not fit together")
        if not (pieces and np.all(np.diff(shape.breaks) > 0) and np.isfinite(shape.coefficients).all()):
            raise ValueError("the wire's arrays hold impossible values")
        made_from_points = "source_given" in arrays
        return cls(
            shape, Source(*(field(f"source_{n}") for n in Source._fields)) if made_from_points else None
        )


def as_wire(wire: Any) -> Wire:
    """A Wire as it is, or the closed wire of a function or of (n, d) points."""
    if isinstance(wire, Wire):
        return wire
    return Wire.from_function(wire) if callable(wire) else Wire.from_points(wire)
