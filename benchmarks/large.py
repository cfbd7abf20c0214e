"""Time and memory on large problems, each in a process of its own. Give a protein's file to time that too."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import evolver_peer as peer
import numpy as np
from cases import enneper, sampled, wavy
from timing import best_in_turns, timed

import minsurf

EDGE = 0.00233  # gives Enneper's film a little over a million vertices
# Nine refinements of 8 triangles give 1,050,625 vertices. Newton's steps stop two levels short of that.
EVOLVER_SCRIPT = (
    "hessian_normal on; r; g 5; u; V; hessian_seek; r; hessian; hessian; "
    + "r; hessian; " * 5
    + "r; g 2; r; g 2"
)


def megabytes(who):
    return resource.getrusage(who).ru_maxrss / 1024


def ours(wire, options):
    began = time.perf_counter()
    film = minsurf.solve(wire, **options)
    assert film.converged
    return time.perf_counter() - began, megabytes(resource.RUSAGE_SELF), len(film.vertices)


def theirs():
    result = peer.run(peer.datafile("enneper", 1), EVOLVER_SCRIPT, timeout=600)
    return result.evolver_seconds, megabytes(resource.RUSAGE_CHILDREN), result.vertices


def apart(function, *arguments):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def row(name, function, *arguments, rounds=3):
    seconds, memory, vertices = min(apart(function, *arguments) for _ in range(rounds))
    print(f"| {name} | {vertices:,} | {seconds:.2f} s | {memory:.0f} MB |", flush=True)
    return np.array([seconds, memory])


def main():
    print("| Problem | Vertices | Time | Peak memory |\n|---|---|---|---|")
    fine = row("Enneper, fine mesh", ours, enneper, {"edge_length": EDGE})
    evolver = row("The same by Evolver", theirs, rounds=1)
    small = row("Polygon of 10,000 points", ours, sampled(wavy, 10_000), {})
    large = row("Polygon of 100,000 points", ours, sampled(wavy, 100_000), {}, rounds=1)
    rng = np.random.default_rng(0)
    noisy = sampled(wavy, 10_000) + 1e-4 * rng.normal(size=(10_000, 3))
    row("10,000 points, noise a tenth of their spacing", ours, noisy, {})
    uneven = np.column_stack(wavy(np.sort(rng.uniform(0, 2 * np.pi, 10_000))))
    row("10,000 points at random places", ours, uneven, {})
    print("Evolver takes {:.0f} times the time and {:.1f} times the memory".format(*evolver / fine))
    print(
        "Ten times the points take {:.1f} times the time and {:.1f} times the memory".format(*large / small)
    )
    for path in sys.argv[1:]:
        wires = minsurf.read_wires(path)
        print(f"{path}: {best_in_turns([timed(lambda wires=wires: minsurf.solve(wires))], 10)[0]:.3f} s")


if __name__ == "__main__":
    main()
