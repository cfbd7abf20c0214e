"""Patches on shallow rims, against exact films and `solve`."""

import numpy as np
import pytest
import trimesh
from knots import posed
from matplotlib.path import Path
from shapes import shoelace, star

from minsurf import solve
from minsurf._holes.shallow import ROW, _lattice, shallow_patch
from minsurf._meshes import Rim

ANGLES = np.arange(60) * np.pi / 30


def patch_on(points, size):
    rim = Rim(np.arange(len(points), dtype=np.int32), points, size, np.zeros_like(points), frozenset())
    patch = shallow_patch(rim, size, set())
    return patch and trimesh.Trimesh(*patch, process=False)


def scherk(x, y):
    return np.log(np.cos(y) / np.cos(x))


def test_the_patch_is_scherks_surface_and_not_just_harmonic():
    x = 0.35 * np.cos(ANGLES)
    y = 0.35 * np.sin(ANGLES)
    x, y, z = patch_on(np.column_stack([x, y, scherk(x, y)]), 0.02).vertices.T
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    series = np.fft.rfft(z[:60]).real / 30
    harmonic = sum(series[k] * (radius / 0.35) ** k * np.cos(k * angle) for k in (2, 6))
    assert np.abs(z - scherk(x, y)).max() < np.abs(harmonic - scherk(x, y)).max() / 3


@pytest.mark.parametrize("seed", range(3))
def test_a_jagged_rim_in_any_pose_gets_its_film(seed):
    random = np.random.default_rng(seed)
    reach = 1 + 0.3 * np.cos(3 * ANGLES) + random.uniform(-0.05, 0.05, 60)
    heights = 0.1 * np.sin(2 * ANGLES) + random.uniform(-0.01, 0.01, 60)
    rim = posed(np.column_stack([reach * np.cos(ANGLES), reach * np.sin(ANGLES), heights]), seed)
    patch = patch_on(rim, 0.12)
    np.testing.assert_array_equal(patch.vertices[:60], rim)
    border = patch.edges[trimesh.grouping.group_rows(patch.edges_sorted, require_count=1)]
    assert sorted(border.tolist()) == [[k, (k + 1) % 60] for k in range(60)]
    assert patch.euler_number == 1
    assert patch.area == pytest.approx(solve(rim, tol=1e-3).area, rel=2e-3)
    assert np.degrees(patch.face_angles.min()) > 15


@pytest.mark.parametrize("size", [0.05, 0.3, 5])
def test_a_flat_star_is_covered_once(size):
    outline = star(7, 0.4)
    assert patch_on(np.pad(outline, [(0, 0), (0, 1)]), size).area == pytest.approx(shoelace(outline))


@pytest.mark.parametrize(
    "rim",
    [
        np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0.3 * np.sin(2 * ANGLES)]),
        np.column_stack(
            [
                np.cos(ANGLES) + 0.8 * np.cos(2 * ANGLES),
                np.sin(ANGLES) + 0.8 * np.sin(2 * ANGLES),
                0.01 * np.sin(ANGLES),
            ]
        ),
        np.outer([0, 1, 3, 2], [1.0, 2, 3]),
        np.ones((4, 3)),
    ],
    ids=["steep", "curl", "line", "point"],
)
def test_other_rims_are_left_to_solve(rim):
    assert patch_on(rim, 0.1) is None


def test_the_lattice_agrees_with_testing_every_point():
    outline = 9.3 * star(5, 0.3) + [0.21, -0.37]
    columns, rows = np.mgrid[-20:20, -20:20].reshape(2, -1)
    points = np.column_stack([columns + rows / 2, ROW * rows])
    expected = points[Path(outline).contains_points(points)]
    assert sorted(_lattice(outline).tolist()) == sorted(expected.tolist())
