"""Each kernel of `solve` against a plain version, or against finite differences."""

from functools import cache

import numpy as np
import pytest
from area.cases import random_walk
from scipy.spatial import Delaunay
from shapes import dense_stiffness, shoelace, signed_areas

from minsurf import Wire
from minsurf._area.mesh import FlatMesh, remeshed
from minsurf._area.problem import spatial_problem
from minsurf._area.reference import interpolation, reference
from minsurf._area.start import least_disk
from minsurf._kernels.elements import AreaElements
from minsurf._kernels.flat import cotangent_system, total_area
from minsurf._kernels.frontal import Cholesky, StoredMatrices
from minsurf._kernels.nodes import advance, descend, number_nodes, transfer
from minsurf._kernels.ordering import merge_tree
from minsurf._kernels.planar import triangulate
from minsurf._kernels.spanning import least_triangulation
from minsurf._kernels.triangulation import find_neighbours


def random_mesh(rng, count):
    points = rng.random((count, 2))
    return points, Delaunay(points).simplices.astype(np.int32)


@pytest.mark.parametrize(
    ("count", "order", "block"), [(4, 1, 1), (200, 1, 1), (60, 1, 3), (30, 4, 2), (12, 9, 1)]
)
def test_cholesky_against_a_dense_solve(count, order, block):
    rng = np.random.default_rng(count)
    _, elements = random_mesh(rng, count)
    cells, n = number_nodes(elements, find_neighbours(elements, count), count, order)
    roots = rng.normal(size=(len(cells), *[cells.shape[1] * block] * 2))
    matrices, extra = roots @ roots.transpose(0, 2, 1), rng.random((n, 1, 1)) * (np.eye(block) + 1)
    dense = np.zeros((n * block, n * block))
    for nodes, matrix in zip([*cells, *np.arange(n)[:, None]], [*matrices, *extra], strict=True):
        unknowns = (nodes[:, None] * block + np.arange(block)).ravel()
        dense[np.ix_(unknowns, unknowns)] += matrix
    free, loads = rng.random(n) > 0.2, rng.normal(size=(n, block))
    kept, expected = np.repeat(free, block), np.zeros(n * block)
    expected[kept] = np.linalg.solve(dense[np.ix_(kept, kept)], loads.ravel()[kept])

    solver = Cholesky(merge_tree(elements, count), cells, free.view(np.uint8), block)
    assert not solver.factorise(StoredMatrices(matrices), -1e3 * extra)
    assert solver.factorise(StoredMatrices(matrices), extra)
    assert solver.solve(loads).ravel() == pytest.approx(expected, abs=1e-11)


def curved_patch(order, dim):
    """A gently bent square of four elements: its cells, its nodes and which of them are inside."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0.4, 0.55)])
    elements = np.array([(0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)], np.int32)
    cells, n = number_nodes(elements, find_neighbours(elements, 5), 5, order)
    flat = transfer(corners, elements, interpolation(1, order), cells, n)
    heights = [0.2 * np.sin(flat @ (k, 3 - k)) for k in range(1, dim - 1)]
    return elements, cells, np.column_stack([flat, *heights]), (np.abs(flat - 0.5) < 0.499).all(1)


@pytest.mark.parametrize(("order", "dim"), [(1, 3), (2, 3), (5, 3), (3, 4), (2, 6)])
def test_the_areas_derivatives_against_finite_differences(order, dim):
    elements, cells, nodes, inside = curved_patch(order, dim)
    kernel, rng, h = AreaElements(cells, reference(order), dim), np.random.default_rng(0), 1e-6
    move = rng.normal(size=nodes.shape)
    change = kernel.measure(nodes + h * move)[0].sum() - kernel.measure(nodes - h * move)[0].sum()
    assert (kernel.measure(nodes)[2] * move).sum() == pytest.approx(change / (2 * h), rel=1e-6)

    directions = kernel.normals(nodes) + 0.1 * rng.normal(size=(len(nodes), dim - 2, dim))
    solver = Cholesky(merge_tree(elements, 5), cells, inside.view(np.uint8), dim - 2)
    kernel.linearise(nodes, directions, 1)
    assert solver.factorise(kernel)
    amounts = descend(solver, directions, move)[0]
    ahead, behind = (kernel.measure(advance(nodes, directions, amounts, step))[2] for step in (h, -h))
    residual = np.einsum("vjk,vk->vj", directions, (ahead - behind) / (2 * h) + move)
    assert np.abs(residual[inside]).max() < 1e-5


def test_raising_the_order_keeps_the_surface():
    _, cells, nodes, _ = curved_patch(3, 3)
    _, finer, other, _ = curved_patch(7, 3)
    raised = transfer(nodes, cells, interpolation(3, 7), finer, len(other))
    assert transfer(raised, finer, interpolation(7, 3), cells, len(nodes)) == pytest.approx(nodes, abs=1e-13)
    assert raised[:, :2] == pytest.approx(other[:, :2], abs=1e-13)


def test_cotangent_matrices_in_any_dimension():
    rng = np.random.default_rng(0)
    flat, elements = random_mesh(rng, 20)
    points, values = np.hstack([flat, rng.random((20, 3))]), rng.random((20, 2))
    expected = -dense_stiffness(points, elements) @ values
    assert cotangent_system(points, elements, values)[1] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_least_triangulation_against_plain_recursion(seed):
    points = random_walk(seed, 11)

    @cache
    def least(i, j):
        return min(
            (
                least(i, k)
                + least(k, j)
                + np.linalg.norm(np.cross(points[k] - points[i], points[j] - points[i])) / 2
                for k in range(i + 1, j)
            ),
            default=0,
        )

    triangles, costs = least_triangulation(points, 0)
    assert costs[0] == pytest.approx([least(0, j) for j in range(11)])
    assert total_area(points, triangles) == pytest.approx(least(0, 10))


@pytest.mark.parametrize("seed", range(20))
def test_the_planar_triangulation_fills_a_polygon_on_a_grid(seed):
    """Columns of random heights have collinear and cocircular points all over."""
    heights = np.random.default_rng(seed).integers(1, 6, (2, 12)) * [[1], [-1]]
    top, bottom = (np.c_[np.repeat(np.arange(13), 2)[1:-1], np.repeat(row, 2)] for row in heights)
    polygon = np.vstack([bottom, top[::-1]]) / 8
    polygon = polygon[(polygon != np.roll(polygon, 1, axis=0)).any(1)]
    triangles, clash = triangulate(polygon, np.roll(np.arange(len(polygon), dtype=np.int32), -1))
    assert clash is None
    assert signed_areas(polygon, triangles).min() > 0
    assert signed_areas(polygon, triangles).sum() == pytest.approx(shoelace(polygon))


@pytest.mark.parametrize("seed", range(4))
def test_random_remeshing_keeps_a_disk_on_its_wire(seed):
    rng, problem = np.random.default_rng(seed), spatial_problem([Wire.from_points(random_walk(seed, 12))])
    mesh = least_disk(problem)
    for _ in range(8):
        caps = np.where(rng.random(len(mesh.points)) < 0.03, rng.uniform(0.005, 0.1), np.inf)
        mesh = remeshed(problem, FlatMesh(*mesh.arrays()[:5], caps), 5000).mesh
        tails = mesh.rim.ends[:, 0]
        assert mesh.neighbours.min() == -1
        assert len(mesh.points) - (len(mesh.elements) + np.count_nonzero(mesh.neighbours < 0)) // 2 == 1
        assert len(tails) == np.count_nonzero(mesh.neighbours < 0)
        assert not mesh.rim.reversed.any()
        assert (np.diff(mesh.parameter[tails]) > 0).all()
        assert np.isin(problem.stops[0], mesh.parameter[tails]).all()
        assert mesh.points[tails] == pytest.approx(problem.curves[0].points(mesh.parameter[tails]), abs=1e-15)
