"""The film of least area on any wires, measured on the film itself. docs/code.md has a map."""

from .coarse import coarse_film
from .frames.state import check_foam_state
from .solve import solve
from .starts.state import check_state

__all__ = ["check_foam_state", "check_state", "coarse_film", "solve"]
