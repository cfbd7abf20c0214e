"""The removal of narrow faces, on meshes whose shape is known."""

import numpy as np
import pytest
import trimesh
from junction_films import tetrahedron
from scipy.spatial import Delaunay

from minsurf._invariants import euler_characteristic, junction_edges, self_crossing
from minsurf._kernels.slivers import remove_slivers
from minsurf._solid.slivers import cleaned


def fewer(points, faces, width, tolerance):
    faces = remove_slivers(points, faces, width, np.full(len(faces), float(tolerance)))
    return trimesh.Trimesh(points, faces[faces[:, 0] >= 0], process=False)


def widths(mesh):
    return 2 * mesh.area_faces / np.linalg.norm(mesh.triangles - mesh.triangles[:, [1, 2, 0]], axis=2).max(1)


@pytest.mark.parametrize("seed", range(3))
def test_a_graded_square_keeps_its_outline(seed):
    inner = np.random.default_rng(seed).uniform(0.1, 1, (300, 2)) ** 3
    flat = np.vstack([[(0, 0), (1, 0), (1, 1), (0, 1)], inner])
    mesh = fewer(np.pad(flat, [(0, 0), (0, 1)]), Delaunay(flat).simplices, 0.05, 1e-9)
    assert len(mesh.faces) < len(flat) / 2
    assert np.median(widths(mesh)) >= 0.05
    assert mesh.area == pytest.approx(1, rel=1e-12)
    assert (mesh.face_normals[:, 2] > 0).all()


def test_junctions_and_rims_keep_their_course():
    film = tetrahedron(3)
    mesh = fewer(film.vertices, film.faces, 0.2, 1e-9)
    assert len(mesh.faces) < len(film.faces) / 4
    assert mesh.area == pytest.approx(film.area, rel=1e-12)
    assert euler_characteristic(mesh.faces) == 1
    ends = mesh.vertices[junction_edges(mesh.faces)]
    reach = np.linalg.norm(film.vertices[0])
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() == pytest.approx(4 * reach)


def test_a_torus_stays_one_at_any_tolerance_and_is_untouched_at_a_negative_one():
    torus = trimesh.creation.torus(1, 0.3)
    points = torus.vertices + 0.02 * np.random.default_rng(0).normal(size=torus.vertices.shape)
    faces = np.array(torus.faces)
    mesh = fewer(points, faces, 9, 9)
    assert len(mesh.faces) < len(faces) / 2
    assert mesh.is_watertight and mesh.is_winding_consistent
    assert euler_characteristic(mesh.faces) == 0
    np.testing.assert_array_equal(fewer(points, faces, 9, -1).faces, faces)


def test_changes_that_would_cross_are_taken_back():
    ball = trimesh.util.unitize(np.random.default_rng(0).normal(size=(500, 3)))
    ball = trimesh.convex.convex_hull(ball)
    points = np.vstack([ball.vertices, 0.999 * ball.vertices])
    faces = np.vstack([ball.faces, ball.faces[::-1, ::-1] + len(ball.vertices)]).astype(np.int32)
    assert self_crossing(points, fewer(points, faces, 0.3, 0.1).faces) is not None
    assert self_crossing(*cleaned(points, faces, least=100)) is None
    points[len(ball.vertices) :] += 0.5
    assert cleaned(points, faces, least=100) is None
