"""Brings a film with junctions to rest, and lets its topology change on the way."""

from __future__ import annotations

import numpy as np

from ..._kernels.energy import STRAIN
from ..._kernels.foam import FoamChain
from ..._kernels.foam_remesh import close_gaps, remesh, resize
from ..._kernels.plateau import pull_apart, unlawful_vertices
from ..._kernels.smoothing import smooth
from ..model.foam import FoamMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .opening import with_burst_bubble
from .steps import Step, step

STEPS = 80  # a film near rest needs three, and one that changes its form a few dozen
FINEST = 0.3  # share of the usual size down to which edges follow a bend; a thinner neck pinches off
AT_REST = 0.1  # the strain of a step that curved elements can take without a new mesh
FAR = 1e-3  # relative gain of a step above which flat triangles, which are the more robust, take the next
SLIDE_SHARE = 0.02  # of the tolerance that is left to junctions sliding on rods
GRADIENT_STEPS = 6  # of a harmonic step, which evens out what is too sharp for Newton's method
OPENINGS = 4  # rounds of pulls in a row, as a vertex may take several
PATIENCE = 6  # steps for which sheets that touch may go on closing, before the vertex is opened by force


def relax(problem: Problem, mesh: FoamMesh, monitor: Monitor, tol: float | None = None) -> FoamMesh:
    """Remesh, change the topology and take a step, in turn, until none of these does much.

    With a `tol` the mesh is near a film already, and curved elements place its vertices.
    """
    chain, area, stable = mesh.chain(problem), mesh.area, monitor.options.stable
    last = Step(mesh, 0.0, 0.0, np.inf)
    unlawful_for = bubbles = 0
    for count in range(STEPS):
        is_calm = last.strain < AT_REST and (tol is None or last.slide < SLIDE_SHARE * tol * area)
        changes = _reform(problem, chain, off_rods=count > 0 and stable)
        unlawful_for = unlawful_for + 1 if unlawful_vertices(chain) else 0
        if unlawful_for > (0 if is_calm else PATIENCE):
            chain = _opened(problem, chain, bubbles)
            bubbles += 1
            unlawful_for = 0
        elif is_calm and not changes:
            break
        remesh(chain)
        order = 2 if not stable or (tol is not None and last.gain < FAR * area) else 1
        if order == 1 and count > 0 and (last.strain >= STRAIN or changes):
            smooth(chain, GRADIENT_STEPS)
        last = step(problem, FoamMesh.of(problem, chain), order, stable)
        chain.move(last.mesh.points, last.mesh.parameter)
        monitor.flat(problem, last.mesh, area := last.mesh.area, cost=2 * order)
        if monitor.is_spent or len(last.mesh.points) > monitor.most_vertices:
            break
    log.debug("relaxed in %d steps: %d vertices, area %.6g", count, len(last.mesh.points), area)
    return last.mesh


def _reform(problem: Problem, chain: FoamChain, off_rods: bool) -> int:
    """Close what has vanished, and open what gains by it. Returns the number of changes."""
    resize(chain, problem.largest, problem.smallest, FINEST)
    changes = close_gaps(chain)
    for count in range(OPENINGS):
        pulled = pull_apart(chain, off_rods and count == 0, insistent=False)
        if not pulled:
            break
        changes += pulled
    return changes


def _opened(problem: Problem, chain: FoamChain, choice: int) -> FoamChain:
    mesh = FoamMesh.of(problem, chain)
    for vertex in unlawful_vertices(mesh.chain(problem)):
        mesh = with_burst_bubble(mesh, vertex, choice)
    chain = mesh.chain(problem)
    resize(chain, problem.largest, problem.smallest, FINEST)
    return chain
