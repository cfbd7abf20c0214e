"""Finds, with the answer known, the Evolver script that soonest gives each case's area to 1e-3 and to 1e-5.

It prints the entries of `evolver_peer.TUNED` for those two tolerances.
"""

from itertools import product

import evolver_peer as peer
from timing import best_in_turns

TOLS = (1e-3, 1e-5)
MESHES = (1, 2, 3, 4)
FLAT = ("", "g 5", "hessian_seek", "hessian_seek; hessian_seek", "g 5; u; V; g 5; hessian_seek")
ORDERS = (
    (),
    (2,),
    (3,),
    (4,),
    (2, 2),
    (3, 3),
    (2, 3),
    (2, 4),
    (3, 4),
)  # each gets one step of Newton's method
FINALISTS, ROUNDS = 16, 5  # single runs are noisy, so many are timed again


def scripts(case):
    """Each start's number and script. Wires that are formulas may have their new nodes spaced evenly."""
    is_curved = "boundary" in peer.datafile(case, 1)
    for mesh, flat, orders, is_even in product(MESHES, FLAT, ORDERS, {False, is_curved}):
        steps = ["hessian_normal on", flat]
        for order, before in zip(orders, (1, *orders), strict=False):
            if order > before:
                steps += [f"lagrange {order}", "<even>" * is_even, f"integral_order_2d := {2 * order - 2}"]
            steps.append("hessian")
        if orders or not is_even:
            yield mesh, "; ".join(filter(None, steps))


def outcomes(case):
    for entry in scripts(case):
        try:
            result = peer.run(*peer.prepared(case, *entry), timeout=2)
        except peer.EvolverError:
            continue
        yield result.evolver_seconds, abs(result.area / peer.REFERENCE_AREA[case] - 1), entry


def main():
    for case in peer.CASES:
        found = sorted(outcomes(case))
        for tol in TOLS:
            finalists = [entry for _, error, entry in found if error <= tol][:FINALISTS]
            runs = [peer.prepared(case, *entry) for entry in finalists]
            times = best_in_turns([lambda run=run: peer.run(*run).evolver_seconds for run in runs], ROUNDS)
            seconds, entry = min(zip(times, finalists, strict=True))
            print(
                f"    ({case!r}, {tol:.0e}): {entry},  # {1e3 * seconds:.1f} ms, of {len(found)}", flush=True
            )


if __name__ == "__main__":
    main()
