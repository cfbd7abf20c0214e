"""What a film is to span, from whatever was passed as `wires`."""

from __future__ import annotations

from typing import Any

from ._errors import InputError
from ._frame import Frame
from ._gathering import gather
from ._wire import Wire


def gather_boundary(given: Any) -> Frame | list[Wire]:
    """The wires; or their frame, if a Frame is among them, or a file whose lines fork in space."""
    if isinstance(given, Frame):
        return given
    gathered = gather(given)
    if not gathered.is_frame:
        return gathered.wires
    if isinstance(given, list | tuple) and len(given) == 1 and isinstance(given[0], Frame):
        return given[0]
    return Frame._of_gathered(gathered, None)


def gather_wires(given: Any) -> list[Wire]:
    """The wires, for a method that takes no frame."""
    gathered = gather(given, forks=False)
    if gathered.is_frame:
        raise InputError("this method takes wires that do not meet; the film on a Frame comes from solve")
    return gathered.wires
