"""Streams of work on executors."""

import itertools
import multiprocessing
import operator
import os
import pickle
import traceback
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial

from minsurf import _executors
from minsurf._executors import map_in_order

WORKERS = multiprocessing.get_context("forkserver")
WORKERS.set_forkserver_preload(["minsurf"])  # so that each new worker starts at once


def test_an_endless_stream_is_read_one_window_ahead():
    counter = itertools.count()
    with ThreadPoolExecutor(2) as pool:
        results = map_in_order(operator.neg, counter, pool)
        assert list(itertools.islice(results, 5000)) == list(range(0, -5000, -1))
        results.close()
    assert next(counter) <= 5000 + _executors.WINDOW


def test_dead_workers_and_unpicklable_items_cost_no_other_result(monkeypatch):
    monkeypatch.setattr(_executors, "WINDOW", 16)
    items = [partial(int, i) for i in range(40)]
    items[3] = items[25] = partial(os._exit, 1)
    items[9], items[10] = lambda: 9, partial(int, "ten")
    with ProcessPoolExecutor(2, WORKERS) as pool:
        results = list(map_in_order(operator.call, items, pool))
    assert [i for i, result in enumerate(results) if result != i] == [3, 9, 10, 25]
    assert "died" in str(results[3]) and "died" in str(results[25])
    assert isinstance(results[9], Exception) and isinstance(results[10], ValueError)
    assert not multiprocessing.active_children()


def test_a_pool_whose_workers_cannot_start_is_replaced_only_once():
    with ProcessPoolExecutor(1, WORKERS, initializer=os._exit, initargs=(1,)) as pool:
        results = list(map_in_order(operator.neg, range(500), pool))
    assert [type(result) for result in results] == [BrokenProcessPool] * 500


def test_a_call_that_a_breaking_pool_never_answers_is_made_again():
    class Unanswered(Future):
        def exception(self, timeout=None):
            return super().exception(10)  # so that the test fails, and does not hang

    class BreakingDuringSubmit(ProcessPoolExecutor):
        first = None

        def submit(self, *call):
            if self.first is None:
                self.first = super().submit(*call)
                return self.first
            self.first.exception()
            return Unanswered()

    with BreakingDuringSubmit(1, WORKERS) as pool:
        death, result = map_in_order(operator.call, [partial(os._exit, 1), partial(int, 7)], pool)
    assert "died" in str(death)
    assert result == 7


def test_an_error_that_many_futures_share_does_not_grow():
    error = BrokenProcessPool()

    class Failing(ThreadPoolExecutor):
        def submit(self, *call):
            future = Future()
            future.set_exception(error)
            return future

    with Failing(1) as pool:
        assert list(map_in_order(operator.neg, range(100), pool)) == [error] * 100
    assert len(traceback.extract_tb(error.__traceback__)) < 100


def test_the_pool_that_takes_over_has_the_same_initializer(tmp_path):
    with ProcessPoolExecutor(1, WORKERS, initializer=os.chdir, initargs=(tmp_path,)) as pool:
        _, folder = map_in_order(operator.call, [partial(os._exit, 1), os.getcwd], pool)
    assert tmp_path.samefile(folder)


def test_an_executor_that_remembers_results_is_never_given_the_same_call_twice():
    calls = []

    class Recording(ThreadPoolExecutor):
        def submit(self, *call):
            calls.append(pickle.dumps(call))
            return super().submit(*call)

    with Recording(1) as pool:
        for _ in range(2):
            assert list(map_in_order(operator.neg, [1, 1], pool)) == [-1, -1]
    assert len(set(calls)) == 4
