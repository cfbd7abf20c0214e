"""Each kernel of `solve` against a plain version, or against finite differences."""

from functools import cache
from math import factorial, prod

import numpy as np
import pytest
from area.cases import random_walk
from scipy.spatial import Delaunay
from shapes import dense_stiffness, shoelace, signed_areas

from minsurf._area.curved.quadrature import triangle_rule
from minsurf._area.curved.reference import interpolation, lattice, reference
from minsurf._kernels.elements import AreaElements
from minsurf._kernels.flat import cotangent_system, total_area
from minsurf._kernels.frontal import LDL, StoredMatrices
from minsurf._kernels.mesh import Links
from minsurf._kernels.nodes import advance, number_nodes, resolve, transfer
from minsurf._kernels.planar import triangulate
from minsurf._kernels.spanning import least_triangulation
from minsurf._kernels.triangulation import find_neighbours


def links(elements, count):
    inner = np.full(count, -1, np.int32)
    return Links(elements, inner, np.zeros(count), inner, find_neighbours(elements, count))


def random_mesh(rng, count):
    points = rng.random((count, 2))
    return points, Delaunay(points).simplices.astype(np.int32)


@pytest.mark.parametrize("shift", [0, 0.02, 0.3])
@pytest.mark.parametrize(("count", "order"), [(4, 1), (200, 1), (30, 4), (12, 9), (25, 10)])
def test_the_factorisation_and_its_inertia_against_a_dense_solve(count, order, shift):
    rng = np.random.default_rng(count)
    _, elements = random_mesh(rng, count)
    cells, n = number_nodes(elements, find_neighbours(elements, count), count, order)
    roots = rng.normal(size=(len(cells), cells.shape[1], cells.shape[1]))
    matrices, diagonal = roots @ roots.transpose(0, 2, 1), rng.random(n)
    dense = np.zeros((n, n))
    for nodes, matrix in zip(cells, matrices, strict=True):
        dense[np.ix_(nodes, nodes)] += matrix
    diagonal -= np.where(rng.random(n) < shift, 3 * dense.diagonal(), 0)
    free = rng.random(n) > 0.2
    dense, loads = (dense + np.diag(diagonal))[np.ix_(free, free)], rng.normal(size=(free.sum(), 2))
    negatives = np.count_nonzero(np.linalg.eigvalsh(dense) < 0)

    solver = LDL(links(elements, count), cells, free.view(np.uint8))
    halves, band = [StoredMatrices(matrices / 2)] * 2, diagonal[free, None]
    assert solver.factorise(halves, band) == (negatives == 0)
    assert solver.factorise(halves, band, definite=False)
    assert solver.negatives == negatives
    assert solver.solve(loads) == pytest.approx(np.linalg.solve(dense, loads), abs=1e-9)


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
    kernel = AreaElements(cells, reference(order), dim, is_light=False)
    rng, h = np.random.default_rng(0), 1e-6
    move = rng.normal(size=nodes.shape)
    change = kernel.measure(nodes + h * move)[0].sum() - kernel.measure(nodes - h * move)[0].sum()
    assert (kernel.measure(nodes)[2] * move).sum() == pytest.approx(change / (2 * h), rel=1e-6)

    # Nodes may have any number of unknowns, and the band couples those of one node.
    counts = (rng.integers(1, dim + 1, len(nodes)) * inside).astype(np.uint8)
    solver = LDL(links(elements, 5), cells, counts)
    starts, directions = solver.starts, rng.normal(size=(solver.unknowns, dim))
    band = rng.random((solver.unknowns, 2)) + np.array([2, 0])
    band[starts[1:][inside] - 1, 1] = 0
    springs = np.diag(band[:, 0]) + np.diag(band[:-1, 1], 1) + np.diag(band[:-1, 1], -1)
    kernel.linearise(nodes, directions, 1, solver.widest_element)
    assert solver.factorise([kernel], band, definite=False)
    loads = resolve(move, starts, directions)
    amounts = solver.solve(loads)
    ahead, behind = (kernel.measure(advance(nodes, starts, directions, amounts, step))[2] for step in (h, -h))
    found = resolve((ahead - behind) / (2 * h), starts, directions) + springs @ amounts
    assert found == pytest.approx(loads, abs=1e-5)


@pytest.mark.parametrize("order", [4, 6, 9])
def test_the_lighter_rule_for_matrices_leaves_newtons_step_as_it_is(order):
    elements, cells, nodes, inside = curved_patch(order, 3)
    solver, steps = LDL(links(elements, 5), cells, inside.view(np.uint8)), []
    for is_light in False, True:
        kernel = AreaElements(cells, reference(order), 3, is_light)
        directions = kernel.normals(nodes, solver.starts)
        kernel.linearise(nodes, directions, 1, solver.widest_element)
        assert solver.factorise([kernel])
        steps.append(solver.solve(resolve(kernel.measure(nodes)[2], solver.starts, directions)))
    assert steps[1] == pytest.approx(steps[0], abs=2e-3 * np.abs(steps[0]).max())


@pytest.mark.parametrize("degree", range(1, 23, 2))
def test_the_rules_on_a_triangle_integrate_every_monomial_of_their_degree(degree):
    points, weights = triangle_rule(degree)
    assert points.min() > 0
    assert weights.min() > 0
    for powers in lattice(degree).tolist():
        exact = prod(map(factorial, powers)) / factorial(degree + 2)
        assert weights @ np.prod(points**powers, axis=1) == pytest.approx(exact, rel=2e-13, abs=0)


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
