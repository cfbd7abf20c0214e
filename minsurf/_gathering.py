"""Turns whatever was passed as `wires` into a list of wires."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from operator import length_hint
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._readers import Options, find_strictly, sound_wires
from ._warnings import warn_input
from ._wire import Wire, as_wire
from ._wire.disorder import describe_disorder
from ._wire.points import SEAM

WireLike: TypeAlias = Wire | ArrayLike | Callable[..., Any] | str | os.PathLike[str]


class Joined:
    """Wires that were joined to a frame already."""

    _rods: tuple[Wire, ...]


@dataclass
class Gathered:
    wires: list[Wire] = field(default_factory=list)
    is_frame: bool = False  # whether some are the rods of a frame
    is_drawn: bool = False  # whether some come from a file, which may keep few digits
    unclosed: list[int] = field(default_factory=list)  # those that are arrays with no repeated first point


def gather(given: Any, *, forks: bool = True, rods: bool = False) -> Gathered:
    """The wires in a Wire, an (n, d) array, a function, a path, a Frame, or a list of these.

    With `forks`, a file may hold a frame. With `rods`, an array of two points is an open wire.
    """
    gathered = Gathered()
    _add(gathered, given, forks, rods)
    if not gathered.wires:
        raise InputError("no wire was given")
    if len(dims := {wire.dim for wire in gathered.wires}) > 1:
        raise InputError(f"the wires differ in dimension: {sorted(dims)}")
    return gathered


def _add(gathered: Gathered, given: Any, forks: bool, rods: bool) -> None:
    if isinstance(given, Iterator):
        given = list(given)
    if isinstance(given, str | os.PathLike):
        found = find_strictly(given, Options(frame=None if forks else False))
        gathered.wires += sound_wires(found)
        gathered.is_frame |= any(one.is_rod for one in found)
        gathered.is_drawn = True
    elif isinstance(given, Joined):
        gathered.wires += given._rods
        gathered.is_frame = True
    elif callable(given):
        gathered.wires.append(as_wire(given))
    elif isinstance(given, Mapping) or not (isinstance(given, Iterable) or hasattr(given, "__array__")):
        raise InputError(
            f"a wire must be a Wire, an (n, d) array, a function or a path, not {type(given).__name__}"
        )
    elif not _is_list_of_wires(given):
        _add_polygon(gathered, given, rods)
    else:
        for i, item in enumerate(given):
            try:
                _add(gathered, item, forks, rods)
            except InputError as error:
                if len(given) == 1:
                    raise
                raise InputError(f"wire {i}: {error}") from error.__cause__


def _add_polygon(gathered: Gathered, given: Any, rods: bool) -> None:
    is_rod = rods and length_hint(given) == 2
    wire = Wire.from_points(given, closed=not is_rod)
    points = np.asarray(given, float)
    if wire.closed and (disorder := describe_disorder(points)):
        warn_input(disorder)
    if wire.closed and np.abs(points[-1] - points[0]).max() > SEAM * wire._size:
        gathered.unclosed.append(len(gathered.wires))
    gathered.wires.append(wire)


def _is_list_of_wires(given: Any) -> bool:
    """Tell a list of wires from a list of points, by its first item."""
    if not isinstance(given, list | tuple):
        return isinstance(given, np.ndarray) and (given.ndim == 3 or (given.ndim, given.dtype) == (1, object))
    if not given or callable(given[0]) or isinstance(given[0], str | os.PathLike | Joined):
        return True
    first = given[0]
    if isinstance(first, list | tuple):
        return bool(first) and not np.isscalar(first[0])
    return np.ndim(first) > 1
