"""Tells films with junctions apart by the areas of their sheets, which a mirror image has too."""

from __future__ import annotations

import numpy as np

from .._arrays import Floats, Indices, Labels
from .._kernels.flat import crosses
from .._wire.series import norms

SAME_SHEETS = 0.05  # share of the area that lies in other sheets on another flat mesh of the same film


def sheet_shares(points: Floats, faces: Indices, labels: Labels) -> Floats:
    """Each label's share of the area, in the labels' order."""
    a, b, c = points.take(faces.T, axis=0)
    areas = np.bincount(np.unique(labels).searchsorted(labels), norms(crosses(b - a, c - a)))
    return areas / areas.sum()


def are_alike(first: Floats, second: Floats, doubt: float = SAME_SHEETS) -> bool:
    """Whether two films' shares, each from the largest, differ by less than `doubt` in all."""
    fewer, more = sorted((np.sort(first)[::-1], np.sort(second)[::-1]), key=len)
    return bool(np.abs(fewer - more[: len(fewer)]).sum() + more[len(fewer) :].sum() < doubt)
