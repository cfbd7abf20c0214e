"""Patches for the holes of a mesh."""

from .filling import Filling, fill, fill_holes
from .weldable import WeldableFilm, weldable

__all__ = ["Filling", "WeldableFilm", "fill", "fill_holes", "weldable"]
