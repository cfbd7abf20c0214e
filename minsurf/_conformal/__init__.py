"""Grodet and Tsuchiya's method: a conformal map from the unit disk onto the minimal surface."""

from .film import ConformalFilm
from .solve import solve_conformal

__all__ = ["ConformalFilm", "solve_conformal"]
