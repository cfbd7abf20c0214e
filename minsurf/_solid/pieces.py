"""What a solid is put together from."""

from typing import NamedTuple

from .._arrays import Floats, Indices

# Blocks, and slabs at junctions, grow at random by one to two times these shares, so that no pieces
# just touch or share a plane.
WIDENING = 0.01  # of the face's size, or of the thickness if that is less
THICKENING = 0.002  # two sheets on a rod may lie in one plane too, so they gain or lose up to this


class Pieces(NamedTuple):
    """Bodies that overlap one another. Their unit of length is the film's thickness."""

    meshes: list[tuple[Floats, Indices]]  # closed and outward, and none crosses itself
    hulls: list[Floats]  # sets of points that stand for their convex hulls
