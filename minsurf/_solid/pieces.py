"""What a solid is put together from."""

from typing import NamedTuple

from .._arrays import Floats, Indices


class Pieces(NamedTuple):
    """Bodies that overlap one another. Their unit of length is the film's thickness."""

    meshes: list[tuple[Floats, Indices]]  # closed and outward, and none crosses itself
    hulls: list[Floats]  # sets of points that stand for their convex hulls
