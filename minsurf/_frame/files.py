"""Frames from files."""

from __future__ import annotations

import os
from collections.abc import Sequence

from .._gathering import Gathered
from .._readers import Options, find_strictly, naming, sound_wires
from .frame import Frame


def read_frame(
    path: str | os.PathLike[str],
    *,
    sharp: float | None = None,
    columns: str | Sequence[str | int] | None = None,
    group: str | int | None = None,
    layer: str | None = None,
    gap: float | None = None,
    format: str | None = None,
) -> Frame:
    """The frame that a file's lines and curves form, with the sharp edges of any mesh in it.

    sharp: the angle in degrees by which a mesh must bend at an edge for that to be a rod. The default is 30.
        A mesh's boundary is always sharp.
    gap: the widest gap across which rods are joined. The default is 1e-4 of the frame's size.

    The other options are those of `read_wires`. Each wire of a table is open, unless it repeats its first
    point.
    """
    options = Options(False, columns=columns, group=group, layer=layer, gap=gap, format=format)
    wires = sound_wires(find_strictly(path, options.for_frame(sharp)))
    with naming(path):
        return Frame._of_gathered(Gathered(wires, is_drawn=True), gap)
