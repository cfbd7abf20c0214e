"""The example of a film that bends its wire."""

import runpy
from pathlib import Path

import numpy as np
import pytest

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples/euler_plateau.py"))


@pytest.mark.parametrize(("tension", "least", "most"), [(2.0, 3.0, np.pi), (3.2, 2.2, 2.6)])
def test_the_ring_buckles_only_above_the_critical_tension(tension, least, most):
    t = np.arange(EXAMPLE["SIDES"]) * EXAMPLE["SIDE"]
    film = EXAMPLE["relax"](np.c_[1.2 * np.cos(t), 0.8 * np.sin(t), 0.1 * np.sin(2 * t)], tension)
    assert least < film.area < most
