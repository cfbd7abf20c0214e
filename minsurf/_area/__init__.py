"""The film of least area on any wires, measured on the film itself."""

from .coarse import coarse_film
from .solve import solve

__all__ = ["coarse_film", "solve"]
