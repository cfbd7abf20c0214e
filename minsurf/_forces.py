"""Removes the small net force and torque that discretisation leaves in a film's pull."""

import numpy as np

from ._arrays import Floats


def balanced(points: Floats, forces: Floats) -> Floats:
    """The nearest forces with no net force or torque. Each changes in proportion to its own size.

    The change is w (a + W x), with w the weight, x the arm from the weighted centre and W a skew
    matrix. With the inertia C = sum of w x xᵀ, the torque vanishes if W C + C W = sum of x fᵀ - f xᵀ.
    """
    weights = np.sqrt(np.einsum("ij,ij->i", forces, forces))
    if not weights.any():
        return np.array(forces, float)
    weights = weights / weights.sum()
    arms = points - points[weights.argmax()]
    arms = arms - weights @ arms
    moment = arms.T @ forces
    inertia, axes = np.linalg.eigh(arms.T @ (weights[:, None] * arms))
    sums = inertia[:, None] + inertia
    spin = axes.T @ (moment - moment.T) @ axes / np.where(sums > 1e-14 * inertia[-1], sums, np.inf)
    return forces + weights[:, None] * (arms @ (axes @ spin @ axes.T).T - forces.sum(axis=0))
