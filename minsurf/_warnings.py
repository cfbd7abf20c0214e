"""Issues the warnings, with ways to hold them back that are safe with threads."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ._errors import ConvergenceWarning, InputWarning

_INSIDE = ("minsurf.", "contextlib")  # the latter runs the ends of this package's `with` blocks
_QUIET = ContextVar("minsurf_quiet", default=False)
_COLLECTED: ContextVar[list[str] | None] = ContextVar("minsurf_collected", default=None)


def warn(message: str, stacklevel: int) -> None:
    """Issue a ConvergenceWarning. `stacklevel` counts from the caller, as in `warnings.warn`."""
    if not _QUIET.get():
        warnings.warn(message, ConvergenceWarning, stacklevel=stacklevel + 1)


def warn_input(message: str) -> None:
    """Issue an InputWarning, at the nearest line that is not in this package."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame = sys._getframe()
    stacklevel = 1
    while frame.f_back is not None and frame.f_globals.get("__name__", "").startswith(_INSIDE):
        frame = frame.f_back
        stacklevel += 1
    warnings.warn(message, InputWarning, stacklevel=stacklevel)


@contextmanager
def quietly() -> Iterator[None]:
    """For callers that report a film's status in their own way."""
    token = _QUIET.set(True)
    try:
        yield
    finally:
        _QUIET.reset(token)


@contextmanager
def collected_input_warnings() -> Iterator[list[str]]:
    """Gathers the messages of this thread's InputWarnings, for a caller that issues them elsewhere."""
    messages: list[str] = []
    token = _COLLECTED.set(messages)
    try:
        yield messages
    finally:
        _COLLECTED.reset(token)
