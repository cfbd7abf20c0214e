"""Keeps OpenBLAS on one thread during a run.

A run makes thousands of small BLAS calls, in turn to NumPy's copy of OpenBLAS and to SciPy's. Their two
pools of spinning threads compete for the cores, which can make the run five times slower. Any other BLAS
is left as it is.
"""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import product
from typing import Any

_lock = threading.Lock()
_runs = 0  # under way, in all threads: the first sets the limit and the last lifts it
_counts: list[int] = []


@cache
def controls() -> list[tuple[Any, Any]]:
    """The functions that get and set the thread count, found through a module that links each library."""
    from numpy.linalg import _umath_linalg  # type: ignore[attr-defined]
    from scipy.linalg import cython_blas

    found = []
    for module, prefix, suffix in product((_umath_linalg, cython_blas), ("scipy_", ""), ("64_", "")):
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(module.__file__)
            getter, setter = (
                library[f"{prefix}openblas_{verb}_num_threads{suffix}"] for verb in ("get", "set")
            )
            found.append((getter, setter))
    return found


@contextmanager
def one_blas_thread() -> Iterator[None]:
    global _runs
    libraries = controls()
    with _lock:
        if not _runs:
            _counts[:] = [getter() for getter, _ in libraries]
            for _, setter in libraries:
                setter(1)
        _runs += 1
    try:
        yield
    finally:
        with _lock:
            _runs -= 1
            if not _runs:
                for (_, setter), count in zip(libraries, _counts, strict=True):
                    setter(count)
