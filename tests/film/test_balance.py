"""Removing net force and torque."""

import numpy as np
import pytest

from minsurf._kernels.loads import balanced


@pytest.mark.parametrize(("dim", "spanned"), [(2, 2), (3, 3), (3, 2), (3, 1), (5, 5)])
def test_no_net_force_or_torque_remains(dim, spanned):
    rng = np.random.default_rng(dim)
    points = rng.normal(size=(30, spanned)) @ rng.normal(size=(spanned, dim))
    forces = rng.normal(size=(30, dim)) * (np.arange(30) >= 10)[:, None]
    result = balanced(points, forces)
    assert result.sum(axis=0) == pytest.approx(0, abs=1e-13)
    assert points.T @ result == pytest.approx(result.T @ points, abs=1e-11)
    assert not result[:10].any()
    assert balanced(points + 1e3, result) == pytest.approx(result, abs=1e-11)
