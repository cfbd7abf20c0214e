"""Frames: wires that meet."""

from .files import read_frame
from .frame import Frame
from .layout import MOST_RODS

__all__ = ["MOST_RODS", "Frame", "read_frame"]
