"""Two hints to glibc's allocator. With another C library they do nothing."""

from __future__ import annotations

import sys

import numpy as np

SMALL_SOLVE = 1 << 22  # bytes; most solves take less than twice this


def keep_small_heap() -> None:
    """glibc gives the top of its heap back at 128 kB, so each small solve would map its memory afresh.

    That costs up to a fifth of its time. Once any mapped array is freed, glibc keeps twice that size instead.
    """
    np.empty(SMALL_SOLVE, np.uint8)


def return_freed_memory() -> None:
    """glibc keeps what arrays of up to 32 MB have freed, and maps larger ones afresh.

    So the work on a large flat mesh would add to the peak of the curved film that follows it.
    """
    if sys.platform == "linux":
        import ctypes

        if (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)) is not None:
            trim(ctypes.c_size_t(0))
