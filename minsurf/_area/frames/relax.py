"""Brings a film with junctions to rest, and lets its topology change on the way."""

from __future__ import annotations

import numpy as np

from ..._arrays import Indices
from ..._kernels.closing import close_gaps
from ..._kernels.energy import STRAIN
from ..._kernels.foam import LANDING, ON_ROD, FoamChain
from ..._kernels.foam_remesh import follow_details, remesh, resize
from ..._kernels.plateau import pull_apart, unlawful_vertices
from ..._kernels.smoothing import smooth
from ..model.foam import FoamMesh
from ..model.problem import Problem
from ..monitor import Monitor, log
from .crossings import welds
from .laws import least_size
from .opening import with_burst_bubble
from .steps import Step, curved_step, flat_step

STEPS = 80  # a film near rest needs three, and one that changes its form a few dozen
CURVED_STEPS = 25  # of those; what still moves then is too small for the mesh, and is left to the next one
FINEST = 0.3  # share of the usual size down to which edges follow a bend; a thinner neck pinches off
AT_REST = 0.1  # the strain of a step that curved elements can take without a new mesh
FAR = 1e-3  # relative gain of a step above which flat triangles, which are the more robust, take the next
SLIDE_SHARE = 0.02  # of the tolerance that is left to junctions sliding on rods
# A film near rest that loses this share of its area, after that many steps on its new mesh, is on its way to
# another form. Fine elements would take hundreds of steps to get there.
ESCAPE, SETTLING = 5e-4, 3
FLAT_TOL = 1e-4  # flat triangles are no more exact than this
IDLE_SHARE = 0.15  # of the tolerance. Steps that gain less are idle, even if some small part still moves
CARE = 0.01  # of those shares where the angles matter: a point gains so little as it slides past its elements
GRADIENT_STEPS = 6  # of a harmonic step, which evens out what is too sharp for Newton's method
OPENINGS = 4  # rounds of pulls in a row, as a vertex may take several
WELDINGS = 4  # a crossing that comes back so often is a twist too tight for these triangles
PATIENCE = 6  # steps for which sheets that touch may go on closing, before the vertex is opened by force


def relax(
    problem: Problem,
    mesh: FoamMesh,
    monitor: Monitor,
    tol: float | None = None,
    lifting: Indices | None = None,
    is_careful: bool = False,
) -> FoamMesh:
    """Remesh, change the topology and take a step, in turn, until none of these does much.

    With a `tol` the mesh is near a film already, and curved elements place its vertices. Flat ones are then
    too rough to tell where sheets should leave a rod, so that is tried only at the `lifting` vertices. If it
    `is_careful`, it goes on until the smallest parts are at rest too.
    """
    chain, area, stable = mesh.chain(problem), mesh.area, monitor.options.stable
    if tol is not None:
        resting = (mesh.kinds == ON_ROD) | ((mesh.kinds == LANDING) & (mesh.junction_counts == 1))
        resting[[] if lifting is None else lifting] = False
        chain.rest(resting.view(np.uint8))
    share, at_rest = (CARE * (tol or FLAT_TOL), AT_REST / 2) if is_careful else (tol or FLAT_TOL, AT_REST)
    may_coarsen = stable and np.isfinite(mesh.sizes).any()
    last = Step(mesh, np.inf, np.inf, np.inf)
    unlawful_for = bubbles = idle = curved = weldings = 0
    for count in range(STEPS):
        idle += not last.is_folded and last.gain < IDLE_SHARE * share * area
        is_tired = idle > PATIENCE or curved > CURVED_STEPS
        is_placed = tol is None or last.slide < SLIDE_SHARE * share * area
        is_calm = is_tired or (last.strain < at_rest and is_placed and not last.is_folded)
        changes = len(last.zips) + _reform(
            problem, chain, tol or FLAT_TOL, off_rods=count > 0 and stable and not is_tired
        )
        unlawful_for = unlawful_for + 1 if unlawful_vertices(chain) else 0
        if unlawful_for > (0 if is_calm else PATIENCE):
            chain = _opened(problem, chain, bubbles)
            bubbles += 1
            unlawful_for = idle = 0
        elif is_calm and (not changes or idle > 2 * PATIENCE or curved > CURVED_STEPS + PATIENCE):
            if weldings == WELDINGS or not len(pairs := welds(FoamMesh.of(problem, chain))):
                break
            chain.weld(pairs)
            weldings += 1
            idle = curved = 0
            changes = len(pairs)
            last = last._replace(gain=np.inf)
        if tol is not None:
            follow_details(chain, FINEST, least_size(tol, area))
        remesh(chain)
        order = 2 if not stable or (tol is not None and (count == 0 or last.gain < FAR * area)) else 1
        if order == 1 and count > 0 and (last.strain >= STRAIN or changes):
            smooth(chain, GRADIENT_STEPS)
        mesh = FoamMesh.of(problem, chain)
        last = flat_step(problem, mesh) if order == 1 else curved_step(problem, mesh, stable)
        curved += order == 2
        chain.move(last.mesh.points, last.mesh.parameter)
        chain.zip(last.zips)
        monitor.flat(problem, last.mesh, area := last.mesh.area, cost=2 * order)
        if monitor.is_spent or len(last.mesh.points) > monitor.most_vertices:
            break
        if count <= SETTLING:
            level = area
        elif tol is not None and may_coarsen and area < (1 - ESCAPE) * level:
            return _afresh(problem, last.mesh, monitor, tol)
    log.debug("relaxed in %d steps: %d vertices, area %.6g", count, len(last.mesh.points), area)
    return last.mesh


def _afresh(problem: Problem, mesh: FoamMesh, monitor: Monitor, tol: float) -> FoamMesh:
    """Relaxed from the coarsest sizes, with flat triangles and then with curved ones."""
    log.debug("the film is leaving its form, so its mesh starts afresh")
    coarse = mesh.moved(mesh.points, np.full(len(mesh.points), np.inf))
    return relax(problem, relax(problem, coarse, monitor), monitor, tol)


def _reform(problem: Problem, chain: FoamChain, tol: float, off_rods: bool) -> int:
    """Close what has vanished, and open what gains by it. Returns the number of changes."""
    resize(chain, problem.largest, problem.smallest, FINEST)
    changes = close_gaps(chain)
    for count in range(OPENINGS):
        # A sheet that leaves a rod gains about the square of its pull.
        pulled = pull_apart(
            chain, off_rods and count == 0, insistent=False, worthwhile=min(tol, FLAT_TOL) ** 0.5
        )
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
