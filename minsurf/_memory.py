"""Gives freed memory back to the system.

glibc keeps what arrays of up to 32 MB have freed, and maps larger ones afresh. So the work on a large
flat mesh would add to the peak of the curved film that follows it.
"""

from __future__ import annotations

import sys


def return_freed_memory() -> None:
    """Does nothing with another C library."""
    if sys.platform == "linux":
        import ctypes

        if (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
            trim(ctypes.c_size_t(0))
