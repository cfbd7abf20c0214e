"""What became of a set of seeded problems."""

import numpy as np


def report(results, tests, kinds):
    """Each result has a `seed`, its `seconds` and a flag for each test. The seeds take the kinds in turn."""
    for name in tests:
        missed = [result.seed for result in results if not getattr(result, name)]
        print(f"{name}: {len(results) - len(missed)}; not the seeds {missed}")
    slowest = max(results, key=lambda result: result.seconds)
    print(f"median {np.median([result.seconds for result in results]):.1f} s")
    print(f"slowest {slowest.seconds:.1f} s: seed {slowest.seed}, a {kinds[slowest.seed % len(kinds)]}")
