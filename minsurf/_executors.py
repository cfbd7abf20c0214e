"""Maps a function over a stream on any executor, so that no item's failure costs another's result."""

from __future__ import annotations

import traceback
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

Result = TypeVar("Result")

# Items in flight: enough to keep a cluster of a thousand cores busy, few enough for its scheduler.
WINDOW = 4096


def map_in_order(
    function: Callable[[Any], Result], items: Iterable[Any], executor: Executor | None
) -> Iterator[Result | Exception]:
    """Each item's result, or its exception.

    With an executor, `items` is read ahead of the results, so an item must not change once it is yielded.
    """
    if executor is None:
        yield from (attempt(function, item) for item in items)
        return
    tasks = (_Task(function, item) for item in items)
    pool = _Pool(executor)
    pending: deque[_Job] = deque()
    try:
        while True:
            for task in islice(tasks, WINDOW - len(pending)):
                pending.append(_Job(task, pool.submit(task)))
            if not pending:
                return
            if pool.has_lost(pending[0].future):
                pool.recover(pending)
            yield _outcome(pending.popleft().future)
    finally:
        for job in pending:
            job.future.cancel()
        pool.close()


def attempt(function: Callable[[Any], Result], item: Any) -> Result | Exception:
    """What the function returns, or what it raises."""
    try:
        return function(item)
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # or each error keeps its solve's arrays alive
        return error


class _Task:
    """One call, in a form that an executor can neither look into nor take for another.

    Dask answers a call from its memory if it has met equal arguments, though a path among them may hold
    another file by now. It also takes a tuple that starts with a callable, such as two wires, for a call.
    """

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function = function
        self.item = item
        self.identity = uuid.uuid4().hex

    def run(self) -> Any:
        return attempt(self.function, self.item)


@dataclass
class _Job:
    task: _Task
    future: Future[Any]


class _Pool:
    """The caller's executor. A process pool is useless once a worker dies, so it is then replaced."""

    def __init__(self, executor: Executor) -> None:
        self.given = executor
        self.executor = executor
        self.settings = _settings(executor)  # None once there is no way to replace it

    def submit(self, task: _Task) -> Future[Any]:
        try:
            return self.executor.submit(_Task.run, task)
        except Exception as error:
            return _failed(error)

    def has_lost(self, future: Future[Any]) -> bool:
        """Wait for it, and say whether a worker's death ended it.

        Before Python 3.12, a process pool that breaks during `submit` may never answer that call, or
        earlier ones. So those that it has left when it has shut down are answered here.
        """
        if not future.done() and _is_broken(self.executor):
            _shut_down_broken(self.executor)
            if not future.done():
                future.set_exception(BrokenProcessPool("a worker process of the pool died"))
        return isinstance(_outcome(future), BrokenProcessPool)

    def recover(self, pending: Iterable[_Job]) -> None:
        """Find the job that killed a worker, by running alone each that had started. Resubmit the rest."""
        if self.settings is None:
            return
        lost = [job for job in pending if self.has_lost(job.future)]
        started = 2 * self.settings["max_workers"] + 1  # one for each worker, and the pool's queue
        self._replace()
        for i, job in enumerate(lost):
            if self.settings is None:
                return
            job.future = self.submit(job.task)
            if i < started and self.has_lost(job.future):
                job.future = _failed(RuntimeError("the worker process died while it solved this problem"))
                self._replace()

    def close(self) -> None:
        if self.executor is not self.given:
            self.executor.shutdown(cancel_futures=True)

    def _replace(self) -> None:
        assert self.settings is not None
        self.close()
        self.executor = ProcessPoolExecutor(**self.settings)
        if self.has_lost(self.executor.submit(int)):  # its workers cannot even start
            self.settings = None


def _settings(executor: Executor) -> dict[str, Any] | None:
    """The arguments that a process pool was made with, or None if they are not to be had.

    The standard library has no public way to ask, and defaults will not do: more workers may not fit in
    memory, and the work may rely on the initializer or the start method. On a Python that keeps them
    under other names, the pool is not replaced, and its own error stands for each item that it lost.
    """
    if not isinstance(executor, ProcessPoolExecutor):
        return None
    names = ("max_workers", "mp_context", "initializer", "initargs", "max_tasks_per_child")
    try:
        return {name: getattr(executor, f"_{name}") for name in names}
    except AttributeError:
        return None


def _is_broken(executor: Executor) -> bool:
    """The only public way to ask is to submit a call, which is the very thing that may be lost."""
    return isinstance(executor, ProcessPoolExecutor) and bool(getattr(executor, "_broken", False))


def _shut_down_broken(executor: Executor) -> None:
    """A pool that broke during `submit` may also leave workers, for which Python would wait at its exit."""
    workers = list((getattr(executor, "_processes", None) or {}).values())
    executor.shutdown()
    for worker in workers:
        worker.terminate()
        worker.join()


def _outcome(future: Future[Any]) -> Any:
    return attempt(_result_or_error, future)


def _result_or_error(future: Future[Any]) -> Any:
    """A broken pool's futures share one error, whose traceback would grow each time that it was raised."""
    error = future.exception()
    return future.result() if error is None else error


def _failed(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future
