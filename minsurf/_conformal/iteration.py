"""The paper's Algorithm 1, with either solver: relax, check the boundary, refine, and go on."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._film import Progress
from .defects import defective, is_full, refinable, refine_boundary
from .disk import LARGE
from .mapping import DiskMap
from .newton import Newton
from .problem import Options
from .quality import Quality, is_too_thin
from .relaxation import Relaxation
from .track import norms

SOLVERS: dict[str, type[Newton | Relaxation]] = {"newton": Newton, "relaxation": Relaxation}
GAIN = 0.8  # a round of multipliers that leaves more than this of the miss is the last
CENTRED = 0.01  # of the spacing: the miss that may then be left


@dataclass
class Log:
    """One call's record, over all of its meshes."""

    iterations: int = 0
    rows: list[tuple[int, float, float, int]] = field(default_factory=list)


def iterate(mapping: DiskMap, options: Options, log: Log, most: float = np.inf) -> str:
    """Bring the map to rest with no defective edge, on at most `most` boundary nodes. Returns the status."""
    status = _to_rest(mapping, options, log, most)
    if mapping.centre is None:
        return status
    # One held node pulls a spike out of the map. It is held off its goal, until the rest of the map
    # would put it there by itself: the method of multipliers.
    goal, last = mapping.centre[1], np.inf
    while status == "converged":
        miss = goal - mapping.centre[1] + mapping.spike() @ mapping.held()
        if not options.step_tol < norms(miss) < GAIN * last:
            status = "off_center" if norms(miss) > CENTRED * mapping.spacing else status
            break
        mapping.hold_centre(mapping.centre[1] + miss)
        status, last = _to_rest(mapping, options, log, most), float(norms(miss))
    mapping.hold_centre(goal)
    return status


def _to_rest(mapping: DiskMap, options: Options, log: Log, most: float) -> str:
    solver, move = None, np.inf
    while True:
        if solver is None or solver.wants_check(move):
            flags = defective(mapping, options)
            if flags.any() and is_too_thin(mapping):
                return "too_thin"
            flags &= refinable(mapping)
            if flags.any():
                if is_full(flags, most):
                    return "max_nodes"
                solver, move = None, np.inf
                refine_boundary(mapping, flags, options)
        if solver is not None and not move > solver.tolerance:
            return "stalled" if np.isnan(move) else "converged"
        if log.iterations >= options.max_iterations:
            return "max_iterations"
        solver = solver or SOLVERS[options.solver](mapping, options)
        count, move = solver.advance(options.max_iterations - log.iterations)
        scale, nodes = mapping.track.scale, len(mapping.disk.uv)
        log.iterations += count
        log.rows.append((log.iterations, solver.energy() * scale**2, move * scale, nodes))
        if options.callback is not None and options.callback(_progress(mapping, log)):
            return "stopped"


def _progress(mapping: DiskMap, log: Log) -> Progress:
    iteration, energy, _, nodes = log.rows[-1]
    if nodes > LARGE:  # the interior would cost more than the step
        return Progress(iteration, energy, np.inf, nodes)
    quality = Quality(mapping)
    return Progress(iteration, quality.area * mapping.track.scale**2, quality.error, nodes)
