"""Timing that shares a machine's slow moments fairly between the things compared."""

import time


def timed(function):
    """A measure for `best_in_turns`: the wall time of one call."""

    def measure():
        began = time.perf_counter()
        function()
        return time.perf_counter() - began

    return measure


def worked(function):
    """A measure for `best_in_turns`: the processor time of one call, which other programs do not add to."""

    def measure():
        began = time.process_time()
        function()
        return time.process_time() - began

    return measure


def best_in_turns(measures, rounds):
    """The least value of each measure, taking them in turn `rounds` times."""
    return [
        min(values)
        for values in zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True)
    ]
