"""The geometry of supports."""

import numpy as np
import pytest

from minsurf import Cylinder, Implicit, InputError, Plane, Sphere

PLATE = np.array([(-2, -1, 0), (2, -1, 0), (2, 0, 0), (-2, 0, 0)], float)
UP = ((0, 0, 0), (0, 0, 1))
SUPPORTS = [
    Plane((1, 2, 3), (1, -1, 2)),
    Sphere((0.1, 0.2, 0.3), 1.5),
    Cylinder((0.1, 0, 0), (1, 2, 2), 0.7),
    Implicit(lambda p: (p**2 / (1, 2, 3)).sum(axis=1) - 1),
    Implicit(
        lambda p: p[:, 2] - np.sin(p[:, 0]), lambda p: np.c_[-np.cos(p[:, 0]), 0 * p[:, 0], 1 + 0 * p[:, 0]]
    ),
]


@pytest.mark.parametrize("support", SUPPORTS, ids=repr)
def test_distance_normals_and_curvature_agree(support):
    rng = np.random.default_rng(0)
    points = support._project(rng.normal(size=(20, 3)))
    normals = support._normals(points)
    assert support._distance(points) == pytest.approx(0, abs=1e-14)
    assert support._distance(points + 1e-6 * normals) == pytest.approx(1e-6, rel=1e-5)
    along = np.cross(normals, rng.normal(size=(20, 3)))
    turning = (support._normals(points + 1e-4 * along) - support._normals(points - 1e-4 * along)) / 2e-4
    bending = np.einsum("ni,nij,nj->n", along, support._curvature(points), along)
    assert bending == pytest.approx((turning * along).sum(axis=1), abs=1e-5)


@pytest.mark.parametrize("support", SUPPORTS, ids=repr)
def test_a_frame_shifts_and_scales(support):
    points, origin = np.random.default_rng(1).normal(size=(9, 3)), np.array([3.0, -1, 2])
    local, moved = support._in_frame(origin, 0.3), (points - origin) / 0.3
    assert local._distance(moved) * 0.3 == pytest.approx(support._distance(points), abs=1e-10)
    assert local._curvature(moved) / 0.3 == pytest.approx(support._curvature(points), abs=1e-5)


@pytest.mark.parametrize(
    "outline", [PLATE, PLATE[::-1], PLATE[[0, 1, 3, 2]], [*PLATE[:3], (0, 0, 0), PLATE[3], PLATE[0]]]
)
def test_a_plate_holds_points_inside_its_outline(outline):
    plate = Plane(*UP, outline=outline)
    points = np.random.default_rng(2).normal(size=(50, 3)) * 2
    assert plate._project(points) == pytest.approx(np.clip(points, PLATE[0], PLATE[2]))
    normals, offsets = plate._sides
    assert (normals * plate._outline).sum(1) == pytest.approx(offsets)
    assert (normals * np.roll(plate._outline, -1, axis=0)).sum(1) == pytest.approx(offsets)
    assert len(offsets) == 4


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Plane((0, 0, 0), (0, 0, 0)), "must not be zero"),
        (lambda: Plane((0, 0, 0), (0, 1)), "2 coordinates"),
        (lambda: Plane(*UP, outline=PLATE + np.array([0, 0, 0.5])), "0.5 off the plane"),
        (lambda: Plane(*UP, outline=[*PLATE, (-1, -0.5, 0)]), r"convex.*\(-1, -0.5, 0\)"),
        (lambda: Plane(*UP, outline=PLATE * (1, 0, 0)), "one line"),
        (lambda: Plane(*UP, outline=PLATE[:, :2]), r"shape \(k, 3\)"),
        (lambda: Sphere((0, 0, 0), -1), "positive"),
        (lambda: Cylinder((0, 0, np.nan), (0, 0, 1), 1), "finite"),
        (lambda: Implicit("z"), "function"),
        (lambda: Implicit(lambda p: p[0])._distance(np.ones((5, 3))), "n values"),
        (lambda: Implicit(lambda x, y, z: z)._distance(np.ones((5, 3))), "failed on points"),
    ],
)
def test_refusals_name_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
