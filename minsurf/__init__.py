"""The soap film on a wire: minimal surfaces with an error estimate."""

from ._errors import ConvergenceWarning, InputError

__all__ = [
    "ConvergenceWarning",
    "InputError",
]
