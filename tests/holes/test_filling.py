"""Filled meshes, as an independent library sees them."""

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from minsurf import InputError, InputWarning, fill_holes, solve
from minsurf._holes import filling

pytestmark = pytest.mark.filterwarnings("error::minsurf.InputWarning")

BALL = trimesh.creation.icosphere(3)
EDGE = BALL.edges_unique_length.mean()
TORUS = trimesh.creation.torus(1, 0.4, 48, 24)
CUBE = trimesh.creation.box().subdivide().subdivide().subdivide()
PYRAMID = [(0, 0, 0), (1, 0, 0.3), (1, 1, 0), (0, 1, 0.3), (0.5, 0.5, 2)]
SIDES = [(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]


@pytest.fixture(autouse=True, params=["shallow where it can be", "always by solve"])
def route(request, monkeypatch):
    if request.param == "always by solve":
        monkeypatch.setattr(filling, "shallow_patch", lambda *_: None)


def without(mesh, centres, radius):
    return mesh.faces[KDTree(centres).query(mesh.triangles_center)[0] > radius]


def filled(vertices, faces, **options):
    """The whole mesh and its patches, after the checks that hold for every result."""
    points, triangles = fill_holes(vertices, faces, **options)
    np.testing.assert_array_equal(points[: len(vertices)], vertices)
    np.testing.assert_array_equal(triangles[: len(faces)], faces)
    assert np.isin(np.arange(len(vertices), len(points)), triangles).all()
    return (trimesh.Trimesh(points, part, process=False) for part in (triangles, triangles[len(faces) :]))


def is_closed(mesh):
    return mesh.is_watertight and mesh.is_winding_consistent


@pytest.mark.parametrize("mesh", [BALL, TORUS, CUBE], ids=["ball", "torus", "cube"])
@pytest.mark.parametrize("seed", range(3))
def test_rough_scans_close_with_triangles_like_their_own(mesh, seed):
    random = np.random.default_rng(seed)
    edge = mesh.edges_unique_length.mean()
    vertices = mesh.vertices + 0.05 * edge * random.normal(size=mesh.vertices.shape)
    whole, patches = filled(vertices, without(mesh, random.choice(mesh.vertices, 3), 2.2 * edge))
    assert is_closed(whole)
    assert whole.euler_number == mesh.euler_number
    assert patches.edges_unique_length.mean() == pytest.approx(edge, rel=0.25)
    assert np.degrees(np.percentile(patches.face_angles.min(axis=1), 5)) > 20


@pytest.mark.parametrize("seed", range(3))
def test_holes_that_touch_at_many_vertices(seed):
    ball = trimesh.creation.icosphere(2)
    whole, _ = filled(ball.vertices, ball.faces[np.random.default_rng(seed).random(len(ball.faces)) > 0.15])
    assert is_closed(whole)
    assert whole.euler_number == 2
    assert whole.volume == pytest.approx(ball.volume, rel=0.01)


def test_the_patch_is_scherks_surface():
    """A cone on a curve that lies on z = log(cos y / cos x)."""
    t = np.arange(120) * np.pi / 60
    rim = np.column_stack([np.cos(t), np.sin(t), np.log(np.cos(np.sin(t)) / np.cos(np.cos(t)))])
    sides = [(k, (k + 1) % 120, 120) for k in range(120)]
    whole, patch = filled(np.vstack([rim, (0, 0, 5)]), sides, edge_length=0.07)
    x, y, z = whole.vertices[121:].T
    assert len(z) > 500
    np.testing.assert_allclose(z, np.log(np.cos(y) / np.cos(x)), atol=5e-3)
    assert patch.area == pytest.approx(solve(rim).area, rel=2e-3)


def test_a_patch_on_a_jagged_rim_tends_to_its_film():
    faces = without(CUBE, [(0.5, 0.5, 0.3)], 0.45)
    (loop,) = trimesh.Trimesh(CUBE.vertices, faces, process=False).outline().entities
    film = solve(CUBE.vertices[loop.points])
    coarse, fine = (list(filled(CUBE.vertices, faces, edge_length=size))[1].area for size in (None, 0.04))
    assert film.area < fine < coarse
    assert fine == pytest.approx(film.area, rel=0.02)


def test_a_skew_quadrilateral_keeps_its_four_edges():
    whole, patch = filled(PYRAMID, SIDES)
    assert is_closed(whole)
    assert patch.area == pytest.approx(solve(PYRAMID[:4]).area, rel=0.02)


@pytest.mark.parametrize("inside_out", [False, True])
def test_a_flat_hole_with_straight_sides(inside_out):
    faces = CUBE.faces[CUBE.face_normals[:, 2] < 0.5]
    whole, patch = filled(CUBE.vertices, faces[:, ::-1] if inside_out else faces)
    assert is_closed(whole)
    assert (whole.volume, patch.area) == pytest.approx((-1 if inside_out else 1, 1))
    assert np.degrees(patch.face_angles.min()) > 20


@pytest.mark.parametrize("share", [0.3, 0.6])
def test_edge_length(share):
    whole, patch = filled(BALL.vertices, without(BALL, [(0, 0, 1)], 0.9), edge_length=share * EDGE)
    assert is_closed(whole)
    assert np.median(patch.edges_unique_length) == pytest.approx(share * EDGE, rel=0.15)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 5412345.7)])
def test_units_and_place_do_not_matter(scale, shift):
    faces = without(BALL, [(0, 0, 1)], 0.5)
    whole, _ = filled(scale * BALL.vertices + shift, faces)
    expected, _ = filled(BALL.vertices, faces)
    assert is_closed(whole)
    area = trimesh.Trimesh((whole.vertices - shift) / scale, whole.faces).area
    assert area == pytest.approx(expected.area, rel=1e-3)


def test_a_patch_does_not_repeat_an_edge_of_the_mesh():
    """Two triangles, hinged on the short diagonal of their rim, which the patch would take too."""
    whole, _ = filled([(0, -1, 0), (0, 1, 0), (2, 0, 0.4), (-2, 0, 0.4)], [(0, 1, 2), (1, 0, 3)])
    assert is_closed(whole)


def test_seams_are_not_holes():
    faces = without(BALL, [(0, 0, 1)], 0.4)
    whole, patch = filled(BALL.vertices[faces].reshape(-1, 3), np.arange(faces.size).reshape(-1, 3))
    assert is_closed(trimesh.Trimesh(whole.vertices, whole.faces))
    assert patch.area < 0.6


def test_faces_that_are_turned_or_collapsed_mislead_no_patch():
    faces = without(BALL, [(0, 0, 1)], 0.5)
    faces[::7] = faces[::7, ::-1]
    _, patch = filled(BALL.vertices, np.vstack([faces, faces[:, [0, 1, 1]]]))
    assert (patch.face_normals[:, 2] > 0).all()


def test_a_rim_with_two_vertices_at_one_place():
    sides = [(0, 1, 4), (1, 5, 4), (5, 2, 4), (2, 3, 4), (3, 0, 4)]
    whole, _ = filled([*PYRAMID, PYRAMID[1]], sides)
    assert is_closed(whole)


def test_a_closed_mesh_comes_back_as_it_is():
    whole, _ = filled(BALL.vertices, BALL.faces)
    assert (len(whole.vertices), len(whole.faces)) == (len(BALL.vertices), len(BALL.faces))


def test_a_hole_that_fails_is_named_and_costs_no_other():
    crossed = [(5, 0, 0), (6, 1, 0), (6, 0, 0), (5, 1, 0), (5, 5, 5)]
    with pytest.warns(InputWarning, match=r"hole of 4 edges through \(5, 0, 0\) is left open: .*crosses"):
        _, patch = filled(crossed + PYRAMID, np.vstack([SIDES, np.add(SIDES, 5)]))
    assert patch.faces.min() == 5
    assert patch.area == pytest.approx(1.03, rel=0.02)


def test_a_fin_is_named_and_costs_no_hole():
    with pytest.warns(InputWarning, match=r"three faces share the edge from \(0, 0, 0\) to \(0.5, 0.5, 2\)"):
        _, patch = filled([*PYRAMID, (-1, -1, 1)], [*SIDES, (0, 4, 5)])
    assert patch.area == pytest.approx(1.03, rel=0.02)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_outline_of_a_flat_sheet_is_doubted(dim):
    top = CUBE.faces[CUBE.face_normals[:, 2] > 0.5]
    with pytest.warns(InputWarning, match=r"outline of a flat part.*--max-hole"):
        points, faces = fill_holes(CUBE.vertices[:, :dim], top)
    assert points.shape[1] == dim
    assert is_closed(trimesh.Trimesh(np.pad(points, [(0, 0), (0, 3 - dim)]), faces, process=False))


@pytest.mark.parametrize(
    ("vertices", "faces", "options", "message"),
    [
        (PYRAMID, [(0, 1, 2, 3)], {}, r"shape \(m, 3\)"),
        (PYRAMID, [(0, 1, 5)], {}, r"face 0 is \(0, 1, 5\)"),
        (np.pad(PYRAMID, [(0, 0), (0, 1)]), SIDES, {}, "2 or 3 coordinates"),
        ([*PYRAMID, (0, np.nan, 0)], SIDES, {}, "finite"),
        (PYRAMID, SIDES, {"edge_length": 0}, "edge_length"),
    ],
)
def test_refusals(vertices, faces, options, message):
    with pytest.raises(InputError, match=message):
        fill_holes(vertices, faces, **options)
