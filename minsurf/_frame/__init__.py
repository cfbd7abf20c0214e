"""Frames: wires that meet."""

from .frame import Frame

__all__ = ["Frame"]
