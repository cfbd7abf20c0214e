"""The result of a solve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ._arrays import Floats, Indices
from ._wire import Wire


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Film:
    """A film and what is known about it. Immutable and picklable."""

    vertices: Floats
    faces: Indices
    boundaries: list[Indices]
    area: float
    error: float
    converged: bool
    status: str
    message: str
    forces: Floats  # shaped like `vertices`; zero inside
    gradient: Floats | list[Floats | None] | None  # None for a wire that was not made from points
    contact_line: Floats | None = None  # (k, d) points in order, from the wire's end to its start
    _wires: tuple[Wire, ...] = ()
    _state: Mapping[str, np.ndarray[Any, Any]] = field(default_factory=dict)  # what a warm start needs


@dataclass(frozen=True)
class Progress:
    """What a `callback` receives. A callback that returns a true value stops the run."""

    iteration: int
    area: float
    error: float  # estimated relative error; inf until there is an estimate
    nodes: int
