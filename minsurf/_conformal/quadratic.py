"""The linear algebra of one Newton step: a quadratic in the boundary's unknowns, under inequalities."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._arrays import Flags, Floats
from .mapping import DiskMap

DENSE = 800  # up to this many boundary nodes, a dense factor is quicker than conjugate gradients
COLUMNS = 64  # of the Schur complement at a time, to keep the work array in cache
STIFF = 1e8  # an active inequality is a spring this much stiffer than the film
RELEASES, ROUNDS = 12, 40  # rounds in which inequalities may also be let go, and rounds in all
TRUSTS = (1.0, 0.97, 0.9, 0.7, 0.4, 0.0)  # shares of the negative curvature to try; with none it is convex
RESIDUAL, CG_STEPS = 1e-3, 300  # each Newton step then gains three digits or more


class Schur:
    """The stiffness that the boundary nodes feel through a harmonic interior."""

    def __init__(self, mapping: DiskMap) -> None:
        self.factor, self.size = mapping.factor, len(mapping.held())
        self.spring = mapping.spring()
        self.dense: Floats | None = None
        if self.size <= DENSE:
            starts = range(0, self.size, COLUMNS)
            blocks = [np.eye(self.size, min(COLUMNS, self.size - k), -k) for k in starts]
            self.dense = np.hstack([self.times(block) for block in blocks])

    def times(self, values: Floats) -> Floats:
        if self.dense is not None:
            return self.dense @ values
        return self.factor.apply(values) + np.outer(self.spring, self.spring @ values)


class Limits(NamedTuple):
    """Inequalities on a step p: row r is sum(weights[r] * p[unknowns[r]]) <= room[r]."""

    unknowns: np.ndarray
    weights: Floats
    room: Floats

    def excess(self, step: Floats) -> Floats:
        return np.einsum("ij,ij->i", self.weights, step[self.unknowns]) - self.room

    def longest_multiple(self, step: Floats) -> float:
        """How many times the step can be taken."""
        rates = self.excess(step) + self.room
        return float(np.min(self.room[rates > 1e-13] / rates[rates > 1e-13], initial=np.inf))

    def springs(self, active: Flags, size: int) -> tuple[Floats, tuple[np.ndarray, np.ndarray], Floats]:
        """The entries, their positions and the load of springs that hold the active rows."""
        unknowns, weights = self.unknowns[active], self.weights[active]
        entries = STIFF * weights[:, :, None] * weights[:, None, :]
        rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
        load = np.bincount(unknowns.ravel(), (STIFF * weights * self.room[active, None]).ravel(), size)
        return entries.ravel(), (rows.ravel(), columns.ravel()), np.asarray(load, float)


@dataclass
class Quadratic:
    """Unknown k moves `nodes[k]` along `vectors[k]`, which bends so as to add `curvature[k]`."""

    schur: Schur
    nodes: np.ndarray
    vectors: Floats
    gradient: Floats
    curvature: Floats
    convex: bool = True  # whether the last `minimise` could use all of the curvature

    def __post_init__(self) -> None:
        dense = self.schur.dense
        if dense is not None:
            self.stiffness = dense[self.nodes][:, self.nodes] * (self.vectors @ self.vectors.T)

    def minimise(self, limits: Limits, damping: float = 0.0) -> Floats:
        """The step to the minimum, by a primal-dual active set method."""
        solve = self._iterate if self.schur.dense is None else self._factorise
        active, step, level = limits.room <= 1e-9, np.zeros(len(self.nodes)), 0
        for done in range(ROUNDS):
            while True:
                diagonal = np.maximum(self.curvature, TRUSTS[level] * self.curvature) + damping
                found = solve(diagonal, limits, active, step)
                if found is not None or level == len(TRUSTS) - 1:
                    break
                level += 1
            step = step if found is None else found
            excess = limits.excess(step)
            needed = np.where(active, (excess > 0) | (done >= RELEASES), excess > 1e-13)
            if np.array_equal(needed, active):
                break
            active = needed
        self.convex = level == 0
        if active.any():  # shorten the springs by as much as they gave
            found = solve(diagonal, limits._replace(room=limits.room - excess), active, step)
        return step if found is None else found

    def downhill_bend(self, limits: Limits) -> Floats | None:
        """At a saddle, a direction of negative curvature with largest entry 1. Dense problems only."""
        if self.schur.dense is None:
            return None
        values, vectors = np.linalg.eigh(self._hessian(self.curvature, limits, limits.room <= 1e-9)[0])
        return vectors[:, 0] / np.abs(vectors[:, 0]).max() if values[0] < -1e-6 else None

    def displacements(self, step: Floats) -> Floats:
        """The first-order move of every node."""
        parts = (self.vectors * step[:, None]).T
        return np.column_stack([np.bincount(self.nodes, part, self.schur.size) for part in parts])

    def _components(self, field: Floats) -> Floats:
        return np.einsum("ij,ij->i", self.vectors, field[self.nodes])

    def _hessian(self, diagonal: Floats, limits: Limits, active: Flags) -> tuple[Floats, Floats]:
        hessian = self.stiffness.copy()
        hessian.flat[:: len(diagonal) + 1] += diagonal
        entries, positions, load = limits.springs(active, len(diagonal))
        np.add.at(hessian, positions, entries)
        return hessian, load - self.gradient

    def _factorise(self, diagonal: Floats, limits: Limits, active: Flags, guess: Floats) -> Floats | None:
        """The minimum with the active rows held, or None if there is none."""
        from scipy.linalg.lapack import dposv

        hessian, load = self._hessian(diagonal, limits, active)
        _, step, failed = dposv(hessian.T, load, lower=True, overwrite_a=True)
        return None if failed else step

    def _iterate(self, diagonal: Floats, limits: Limits, active: Flags, guess: Floats) -> Floats | None:
        """As `_factorise`, by conjugate gradients."""
        from scipy.sparse import csc_array, identity
        from scipy.sparse.linalg import splu

        size = len(diagonal)
        entries, positions, load = limits.springs(active, size)
        springs = csc_array((entries, positions), shape=(size, size))
        restrain = splu(csc_array(springs + identity(size))).solve
        # On a disk, the Schur complement multiplies the k-th Fourier mode by about |k|.
        waves = 2 * np.sin(np.pi * np.maximum(np.arange(self.schur.size // 2 + 1), 1) / self.schur.size)

        def hessian(p: Floats) -> Floats:
            return self._components(self.schur.times(self.displacements(p))) + diagonal * p + springs @ p

        def precondition(residual: Floats) -> Floats:
            local = restrain(residual)
            modes = np.fft.rfft(self.displacements(local), axis=0) / waves[:, None]
            return restrain(self._components(np.fft.irfft(modes, self.schur.size, axis=0))) + 0.01 * local

        goal = RESIDUAL**2 * float(self.gradient @ precondition(self.gradient))
        start = restrain(guess + load)
        return conjugate_gradients(hessian, precondition, load - self.gradient, start, goal)


def conjugate_gradients(
    matrix: Callable[[Floats], Floats],
    precondition: Callable[[Floats], Floats],
    load: Floats,
    x: Floats,
    goal: float,
) -> Floats | None:
    """Unlike SciPy's, this reports a matrix that is not positive definite, by returning None."""
    residual = load - matrix(x) if x.any() else load
    direction = precondition(residual)
    size = residual @ direction
    for _ in range(CG_STEPS):
        if size <= goal:
            break
        image = matrix(direction)
        curvature = direction @ image
        if curvature <= 0:
            return None
        x, residual = x + size / curvature * direction, residual - size / curvature * image
        improved = precondition(residual)
        size, last = residual @ improved, size
        direction = improved + size / last * direction
    return x
