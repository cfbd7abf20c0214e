"""Times solve_conformal on Enneper's wire: python benchmarks/conformal.py [solvers] [sweep] [large]

solvers  Newton's method against the paper's relaxation, on 64 rings (about two minutes)
sweep    one relaxation sweep in R³ against PyAMG's Gauss-Seidel on the three coordinates
large    Newton's method on a million nodes and on a tenth of that, each in a process of its own
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # before NumPy loads

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from cases import enneper

import minsurf


def timed_solve(rings, **options):
    fixed = {0: 0, 2 * rings: 2 * np.pi / 3, 4 * rings: 4 * np.pi / 3}
    start = time.perf_counter()
    film = minsurf.solve_conformal(enneper, rings=rings, fixed=fixed, refinement=None, **options)
    return time.perf_counter() - start, film


def solvers():
    quick, newton = min((timed_solve(64) for _ in range(5)), key=lambda run: run[0])
    slow, relaxed = timed_solve(64, solver="relaxation")
    print(f"64 rings, Newton:     {quick:8.3f} s, {newton.iterations:,} steps, energy {newton.energy:.10f}")
    print(f"64 rings, relaxation: {slow:8.3f} s, {relaxed.iterations:,} sweeps, energy {relaxed.energy:.10f}")
    print(f"  Newton is {slow / quick:.0f} times sooner (target: 50)")


def sweep():
    from pyamg.relaxation.relaxation import gauss_seidel
    from scipy.sparse import csr_array

    from minsurf._conformal.disk import Disk
    from minsurf._conformal.meshes import ring_mesh

    for rings, count in ((64, 400), (577, 10)):
        disk = Disk(*ring_mesh(rings))
        matrix = csr_array(disk.matrix.to_csr())
        matrix.sort_indices()
        coordinates, load = np.random.default_rng(0).random((3, len(disk.uv))), np.zeros(len(disk.uv))
        theirs = np.inf
        for _ in range(4):
            start = time.perf_counter()
            for x in coordinates:
                gauss_seidel(matrix, x, load, iterations=count)
            theirs = min(theirs, (time.perf_counter() - start) / count)
        ours = seconds_a_sweep(disk, count)
        print(f"{rings} rings, one sweep: {1e3 * ours:.3f} ms, PyAMG {1e3 * theirs:.3f} ms")
        print(f"  {theirs / ours:.2f} times PyAMG's speed (target: 1)")


def seconds_a_sweep(disk, count):
    """The whole sweep, with its Newton steps along the wire."""
    from minsurf._conformal.normalisation import Normalisation
    from minsurf._conformal.problem import Options, Problem
    from minsurf._conformal.relaxation import Relaxation
    from minsurf._conformal.start import even_start

    problem, options = (
        Problem(enneper, None),
        Options(None, "distance", count, "relaxation", 1e-30, count, None),
    )
    thirds = np.arange(3) / 3
    fixed = Normalisation(np.rint(thirds * len(disk.boundary)).astype(int), thirds * problem.track.length)
    solver, best = Relaxation(even_start(problem, disk, fixed, options), options), np.inf
    for _ in range(5):  # the first also makes the harmonic start
        start = time.perf_counter()
        done, _ = solver.advance(count)
        best = min(best, (time.perf_counter() - start) / done)
    return best


def time_and_memory(rings):
    timed_solve(8)  # loads SciPy
    seconds, film = timed_solve(rings)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return seconds, peak, len(film.vertices), film.energy


def large():
    times = []
    for rings in (182, 577):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, peak, nodes, energy = pool.submit(time_and_memory, rings).result()
        times.append(seconds)
        print(f"{rings} rings, {nodes:,} nodes: {seconds:.2f} s, {peak / 1e6:.0f} MB, energy {energy:.10f}")
    print(f"  ten times the nodes take {times[1] / times[0]:.1f} times as long (targets: 15, 10 s, 1,000 MB)")


if __name__ == "__main__":
    parts = {"large": large, "sweep": sweep, "solvers": solvers}
    for name in sys.argv[1:] or parts:
        parts[name]()
