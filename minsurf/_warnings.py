"""The warning for a missed goal, and a way to hold it back that is safe with threads."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ._errors import ConvergenceWarning

_QUIET = ContextVar("minsurf_quiet", default=False)


def warn(message: str, stacklevel: int) -> None:
    """Issue a ConvergenceWarning. `stacklevel` counts from the caller, as in `warnings.warn`."""
    if not _QUIET.get():
        warnings.warn(message, ConvergenceWarning, stacklevel=stacklevel + 1)


@contextmanager
def quietly() -> Iterator[None]:
    """For callers that report a film's status in their own way."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)
