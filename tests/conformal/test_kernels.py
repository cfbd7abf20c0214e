import numpy as np
import pytest
from scipy.sparse import csr_array
from shapes import ENNEPER, dense_stiffness, signed_areas

from minsurf import Wire
from minsurf._conformal.disk import Disk
from minsurf._conformal.meshes import disk_boundary, ring_mesh, ring_symmetry
from minsurf._conformal.normalisation import Normalisation
from minsurf._conformal.problem import Options, Problem
from minsurf._conformal.start import even_start
from minsurf._kernels.dissection import Dissection
from minsurf._kernels.distortion import creased, measure
from minsurf._kernels.matrix import ListMatrix
from minsurf._kernels.sweep import sweep
from minsurf._kernels.triangulation import Triangulation, find_neighbours


def dense(matrix):
    return csr_array(matrix.to_csr()).toarray()


def refine_at_random(disk, rng, kind):
    if kind == "bisection" or (kind == "mixed" and rng.random() < 0.5):
        disk.refine(rng.permutation(disk.boundary_edges())[:4], regular=False)
    else:  # the newest triangles, so that the refinement goes deep
        count = disk.mesh.triangle_count
        disk.refine(disk.longest_edges(np.append(rng.integers(count - 12, count, 3), rng.integers(count))))


def smallest_angle(disk):
    z = (disk.uv @ [1, 1j])[disk.mesh.elements]
    return np.degrees(np.angle((np.roll(z, 1, axis=1) - z) / (np.roll(z, -1, axis=1) - z)).min())


@pytest.mark.parametrize(("rings", "inside", "boundary"), [(1, 1, 6), (8, 169, 48), (11, 331, 66)])
def test_ring_meshes_have_the_papers_counts(rings, inside, boundary):
    disk = Disk(*ring_mesh(rings))
    assert (len(disk.uv) - len(disk.boundary), len(disk.boundary)) == (inside, boundary)
    assert disk.uv[disk.boundary] @ [1, 1j] == pytest.approx(
        np.exp(2j * np.pi * np.arange(boundary) / boundary)
    )
    assert smallest_angle(disk) > 40


@pytest.mark.parametrize("dim", [2, 3, 5])
def test_assembly_in_any_dimension(dim):
    uv, faces, *_ = ring_mesh(3)
    points, matrix = np.random.default_rng(dim).normal(size=(len(uv), dim)), ListMatrix()
    nodes = np.arange(len(uv), dtype=np.int32)
    matrix.assemble(Triangulation(faces, len(uv)), points, nodes)
    expected = dense_stiffness(points, faces)
    assert dense(matrix) == pytest.approx(expected, rel=1e-8, abs=1e-9)
    assert matrix.multiply(uv, nodes) == pytest.approx(expected @ uv, rel=1e-8, abs=1e-8)


def test_a_row_grows_to_any_length():
    disk = Disk(*ring_mesh(1))
    for _ in range(5):
        disk.refine(disk.boundary_edges(), regular=False)
    assert np.count_nonzero(dense(disk.matrix)[0]) == 1 + 6 * 32
    assert dense(disk.matrix) == pytest.approx(dense_stiffness(disk.uv, disk.mesh.elements), abs=1e-9)


@pytest.mark.parametrize("kind", ["regular", "bisection", "mixed"])
@pytest.mark.parametrize("seed", range(3))
def test_random_refinements_keep_a_disk_and_its_matrix(kind, seed):
    disk, rng = Disk(*ring_mesh(2 + seed)), np.random.default_rng(seed)
    for _ in range(12):
        refine_at_random(disk, rng, kind)
        elements = disk.mesh.elements
        assert np.array_equal(disk.mesh.neighbours, find_neighbours(elements, len(disk.uv)))
        assert set(disk_boundary(disk.uv, elements, "the mesh")) == set(disk.boundary)
        assert signed_areas(disk.uv, elements).min() > 0
        assert signed_areas(disk.uv, elements).sum() == pytest.approx(np.sin(disk.arcs()).sum() / 2)
    assert np.hypot(*disk.uv[disk.boundary].T) == pytest.approx(1)
    assert dense(disk.matrix) == pytest.approx(dense_stiffness(disk.uv, elements), abs=1e-8)


def test_regular_refinement_keeps_its_angles_at_any_depth():
    disk, rng = Disk(*ring_mesh(8)), np.random.default_rng(0)
    for _ in range(30):
        disk.refine(disk.boundary_edges()[[0]])
        refine_at_random(disk, rng, "regular")
    assert disk.arcs().min() < 1e-5
    assert smallest_angle(disk) > 17


def test_regular_refinement_makes_four_triangles_and_closes_two_neighbours():
    disk = Disk(*ring_mesh(8))
    disk.refine(disk.boundary_edges()[[3]])
    assert (len(disk.uv), disk.mesh.triangle_count) == (217 + 3, 384 + 3 + 2)


@pytest.mark.parametrize("width", [3, 9])
@pytest.mark.parametrize("kind", ["plain", "refined", "forgetful", "symmetric", "symmetric, with centre"])
def test_elimination_against_a_dense_solve(kind, width):
    disk, rng = Disk(*ring_mesh(14)), np.random.default_rng(1)
    for _ in range(8 * (kind == "refined")):
        refine_at_random(disk, rng, "mixed")
    kept = np.append(disk.boundary, np.zeros(int("centre" in kind), np.int32))
    symmetry = ring_symmetry(14) if "symmetric" in kind else ()
    factor = Dissection(disk.matrix, disk.uv, kept, 60 * (kind == "forgetful"), *symmetry)
    matrix, inner = dense(disk.matrix), np.setdiff1d(np.arange(len(disk.uv)), kept)
    points = rng.normal(size=(len(disk.uv), width))
    points[inner] = np.linalg.solve(matrix[inner][:, inner], -matrix[inner][:, kept] @ points[kept])
    assert np.abs(factor.extend(points[kept]) - points).max() < 1e-11
    assert np.abs(factor.apply(points[kept]) - matrix[kept] @ points).max() < 1e-11


@pytest.mark.parametrize("dim", [2, 3, 4])
def test_a_sweep_against_the_papers_formulas(dim):
    wire = Wire.from_function(
        lambda t: [np.cos(t), 1.2 * np.sin(t), np.sin(2 * t) / 4, np.cos(2 * t) / 5][:dim]
    )
    problem, disk = Problem(wire, None), Disk(*ring_mesh(3))
    track, options = problem.track, Options(None, "distance", 1, "relaxation", 1e-8, 1, None)
    mapping = even_start(problem, disk, Normalisation(np.array([0, 6, 12]), np.array([0, 2.0, 4.0])), options)
    points, status, matrix = mapping.points, mapping.status(), dense(disk.matrix)
    points[status == 0] += 0.01
    expected, places = points.copy(), mapping.places.copy()
    for node in np.flatnonzero(status >= 0):
        slope = matrix[node] @ expected
        if status[node] == 0:
            expected[node] -= slope / matrix[node, node]
        else:
            j = status[node] - 1
            first, second = (track.curve.points(track.parameters(places[[j]]), k)[0] for k in (1, 2))
            tangent = first / np.linalg.norm(first)
            bend = (second - tangent * (second @ tangent)) / (first @ first)
            places[j] -= tangent @ slope / (matrix[node, node] + bend @ slope)
            expected[node] = track.points(places[[j]])[0]
    longest = np.linalg.norm(expected - points, axis=1).max()
    no_spring = np.zeros(18), np.zeros(dim)
    done, move = sweep(disk.matrix, status, track.rail, points, mapping.places, 18, np.inf, *no_spring, 0, 1)
    assert (done, move) == (1, pytest.approx(longest, rel=1e-2))
    assert np.abs(points - expected).max() < 1e-12


def test_status_is_the_papers_code():
    problem, disk = Problem(ENNEPER, None), Disk(*ring_mesh(1))
    options = Options(None, "distance", 1, "newton", 1e-8, 1, None)
    mapping = even_start(problem, disk, Normalisation(np.array([0, 2, 4]), np.array([0, 2.0, 4.0])), options)
    assert mapping.status().tolist() == [0, -1, 2, -3, 4, -5, 6]


def test_areas_energies_and_creases():
    uv, faces, *_ = ring_mesh(3)
    mesh, points = Triangulation(faces, len(uv)), np.column_stack([uv, uv[:, 0] * uv[:, 1]])
    areas, energies = measure(mesh, uv, points)
    sides = points[faces[:, 1:]] - points[faces[:, :1]]
    assert areas == pytest.approx(np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2)
    assert energies.sum() == pytest.approx(np.vdot(points, dense_stiffness(uv, faces) @ points) / 2)
    assert measure(mesh, uv, uv * [1, -1])[0] == pytest.approx(-signed_areas(uv, faces))
    assert not creased(mesh, points, 0.5).any()
    shut = np.column_stack([uv[:, 0], np.abs(uv[:, 1]), 0.1 * uv[:, 1]])
    assert creased(mesh, shut, 0.5).sum() == 6  # one for each edge on the hinge
