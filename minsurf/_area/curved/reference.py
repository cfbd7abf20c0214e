"""Tables for the Lagrange triangle of each order. They depend on no wire, so they are kept."""

from __future__ import annotations

from functools import cache
from math import factorial

import numpy as np
from numpy.polynomial import legendre

from ..._arrays import Floats, Indices
from ..._kernels.tables import Rule, Side
from ..._lazy import lazy
from .quadrature import gauss, triangle_rule

LIGHTER = 4  # the least order that has a light rule of its own


@cache
def lattice(order: int) -> Indices:
    """Each node's barycentric indices, in the kernels' order: vertices, sides, inside."""
    corners = np.eye(3, dtype=np.int32)
    sides = [
        (order - j) * corners[(i + 1) % 3] + j * corners[(i + 2) % 3]
        for i in range(3)
        for j in range(1, order)
    ]
    inner = [(order - i - j, i, j) for i in range(1, order) for j in range(1, order - i)]
    return np.array([*(order * corners), *sides, *inner], dtype=np.int32)


def _padded(table: Floats) -> Floats:
    """With zeros that lengthen its rows to a multiple of 4, as the dense kernels need."""
    return np.ascontiguousarray(np.pad(table, [(0, 0), (0, -table.shape[1] % 4)]))


def _rule(weights: Floats, table: Floats) -> Rule:
    """From a `table` (quantities, points, nodes) of the basis functions."""
    by_point = table.transpose(1, 0, 2).reshape(-1, table.shape[2])
    return Rule(weights, _padded(by_point.T), _padded(by_point))


class Reference:
    """The triangle of one order, with Gauss-Lobatto nodes on its sides."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.powers = lattice(order)
        top = legendre.Legendre.basis(order)
        roots = np.sort(top.deriv().roots().real)
        roots = np.concatenate([[-1], (roots - roots[::-1]) / 2, [1]])
        self.fractions: Floats = (roots + 1) / 2
        self.side_weights: Floats = 1 / (order * (order + 1) * top(roots) ** 2)
        self.to_powers: Floats = np.linalg.inv(np.vander(roots, increasing=True))
        spread = self.fractions[self.powers]
        self.nodes: Floats = spread + (1 - spread.sum(1, keepdims=True)) / 3  # Blyth and Pozrikidis
        self._counts = np.array([factorial(order) / np.prod([factorial(i) for i in p]) for p in self.powers])
        self._inverse = np.linalg.inv(self._bernstein(self.nodes))
        self.to_control: Floats = _padded(self._inverse.T * self._counts)

        degree = 2 * order + 1 if order > 1 else 1
        # It has two thirds of the points, and is still exact for the second derivative of a flat triangle.
        self.light_degree = degree - 2 if order >= LIGHTER else degree
        self.area_rule = self._slopes_rule(degree)
        self.light_rule = self._slopes_rule(self.light_degree) if order >= LIGHTER else self.area_rule
        self.node_rule = _rule(np.zeros(len(self.nodes)), self._slopes(self.nodes))

        inside = 3 + np.arange(3 * (order - 1)).reshape(3, -1)
        forward = np.column_stack([(1, 2, 0), inside, (2, 0, 1)]).astype(np.int32)
        self.sides: Indices = np.stack([forward, forward[:, ::-1]])  # [reversed, side] -> nodes along it

    def _bernstein(self, points: Floats) -> Floats:
        return self._counts * np.prod(points[:, None] ** self.powers, axis=2)

    def _slopes(self, points: Floats) -> Floats:
        """The basis functions' derivatives towards vertices 1 and 2, shape (2, points, nodes)."""
        partial = [
            self.powers[:, i] * np.prod(points[:, None] ** np.maximum(self.powers - unit, 0), axis=2)
            for i, unit in enumerate(np.eye(3, dtype=int))
        ]
        return (np.array(partial[1:]) - partial[0]) * self._counts @ self._inverse

    def values_at(self, points: Floats) -> Floats:
        """Those (nodes, padded points) of the basis functions, at barycentric `points`."""
        return _padded((self._bernstein(points) @ self._inverse).T)

    def _values_rule(self, degree: int) -> Rule:
        points, weights = triangle_rule(degree)
        return _rule(weights, (self._bernstein(points) @ self._inverse)[None])

    def _slopes_rule(self, degree: int) -> Rule:
        points, weights = triangle_rule(degree)
        return _rule(weights, self._slopes(points))

    @lazy
    def volume_rule(self) -> tuple[Rule, Rule, Rule, Rule]:
        """For `VolumeElements`: the basis functions and their slopes, by the full and light rules."""
        full = 2 * self.order + 1
        light = full - 2 if self.order >= LIGHTER else full
        return (
            self._values_rule(full),
            self._slopes_rule(full),
            self._values_rule(light),
            self._slopes_rule(light),
        )

    @lazy
    def side(self) -> Side:
        """With a rule that has two more points than the order."""
        rule = gauss(self.order + 2)
        nodes = np.array([self.fractions, self.side_weights])
        return Side(
            nodes, rule, self.side_slopes, self.to_powers, self.along_side(rule[0]), self.sides, self.blend
        )

    @lazy
    def load_rule(self) -> Floats:
        """For a pull along a side, times a linear weight."""
        return gauss(self.order // 2 + 2)

    def along_side(self, fractions: Floats) -> Floats:
        """The matrix from values at a side's nodes to values at these fractions of it."""
        return np.vander(2 * fractions - 1, self.order + 1, increasing=True) @ self.to_powers

    @lazy
    def side_slopes(self) -> Floats:
        """The matrix from values at a side's nodes to derivatives there."""
        powers = np.vander(2 * self.fractions - 1, self.order, increasing=True)
        return 2 * (powers * np.arange(1, self.order + 1)) @ self.to_powers[1:]

    @lazy
    def blend(self) -> Floats:
        """How inner nodes follow the nodes inside each side (Szabó and Babuška), (3, inner, order - 1)."""
        inner, s = self.nodes[3 * self.order :], self.fractions[1:-1]
        tables = []
        for side in range(3):
            a, b = inner[:, (side + 1) % 3], inner[:, (side + 2) % 3]
            at = (1 + b - a) / 2
            tables.append(self.along_side(at)[:, 1 : len(s) + 1] * (a * b / (at * (1 - at)))[:, None])
        return np.ascontiguousarray(tables)


@cache
def reference(order: int) -> Reference:
    return Reference(order)


@cache
def comparison(lower: int, order: int) -> Rule:
    """For `AreaElements.difference` at this `order`: the slopes of a surface of a `lower` one."""
    return reference(lower)._slopes_rule(reference(order).light_degree)


@cache
def truncation(order: int) -> Rule:
    """The same for a surface of this order, without what the highest order adds to it."""
    points, weights = triangle_rule(reference(order).light_degree)
    slopes = reference(order - 1)._slopes(points)
    return _rule(weights, slopes @ interpolation(order, order - 1).T[: slopes.shape[2]])


@cache
def interpolation(source: int, target: int) -> Floats:
    """The table with which `transfer` takes a surface from one order to another."""
    return reference(source).values_at(reference(target).nodes)


@cache
def division(order: int, divisions: int) -> Floats:
    """The same, to the points that divide the triangle evenly."""
    return reference(order).values_at(lattice(divisions) / divisions)
