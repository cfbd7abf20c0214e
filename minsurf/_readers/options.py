"""What every reader takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from .._errors import InputError
from .._meshes import Rim
from .._wire import Wire
from .tails import Tail


@dataclass(frozen=True)
class Options:
    """The arguments of `read_wires` and `read_frame`."""

    closed: bool = True
    smooth: bool = False
    columns: str | Sequence[str | int] | None = None
    group: str | int | None = None
    layer: str | None = None
    gap: float | None = None
    residues: str | None = None
    order: bool = False
    format: str | None = None
    frame: bool | None = False  # whether every line is a rod. None: if they fork in space
    sharp: float | None = None

    def for_frame(self, sharp: float | None) -> "Options":
        return replace(self, closed=False, frame=True, sharp=sharp)


class Found(NamedTuple):
    """One of a file's wires."""

    wire: Wire | InputError  # an error here leaves the file's other wires usable
    name: str = ""  # what the file calls it
    alone: bool = False  # whether it makes no sense in one film with the others
    columns: tuple[str, ...] = ()  # those of a table that gave the coordinates
    left_out: tuple[str, ...] = ()  # and the rest
    points: int | None = None  # how many the file gave, where the wire cannot tell
    rim: Rim | None = None  # the boundary loop of a mesh that the wire is
    tails: tuple[Tail, ...] = ()  # the rest of the chain, if the wire is a protein's loop
    is_rod: bool = False  # whether the file's lines were found to be a frame

    def point_count(self) -> int | None:
        """How many points the wire was made from. None if it has curves, or is an error."""
        if self.points is None and isinstance(self.wire, Wire) and self.wire._source is not None:
            return self.wire._source.given
        return self.points


def sound_wires(found: Sequence[Found]) -> list[Wire]:
    """Their wires. Raises the first error among them."""
    wires = []
    for one in found:
        if isinstance(one.wire, InputError):
            raise one.wire
        wires.append(one.wire)
    return wires
