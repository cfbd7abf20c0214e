"""The soap film on a wire: minimal surfaces with an error estimate."""

from ._area import solve
from ._batch import solve_many
from ._conformal import ConformalFilm, solve_conformal
from ._errors import ConvergenceWarning, InputError, InputWarning
from ._film import Film, Progress
from ._fluid import Fluid
from ._frame import Frame, read_frame
from ._holes import fill_holes
from ._loading import load
from ._readers import read_wires
from ._support import Cylinder, Implicit, Plane, Sphere
from ._wire import Wire

__all__ = [
    "ConformalFilm",
    "ConvergenceWarning",
    "Cylinder",
    "Film",
    "Fluid",
    "Frame",
    "Implicit",
    "InputError",
    "InputWarning",
    "Plane",
    "Progress",
    "Sphere",
    "Wire",
    "fill_holes",
    "load",
    "read_frame",
    "read_wires",
    "solve",
    "solve_conformal",
    "solve_many",
]
