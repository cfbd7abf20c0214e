"""Maps a function over a stream on any executor, so that no item's failure costs another's result."""

from __future__ import annotations

import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any, TypeVar

Result = TypeVar("Result")

# Items in flight: enough to keep a cluster of a thousand cores busy, few enough for its scheduler.
WINDOW = 4096


def map_in_order(
    function: Callable[[Any], Result], items: Iterable[Any], executor: Executor | None
) -> Iterator[Result | Exception]:
    """Each item's result, or its exception. `items` is read only a little ahead of the results."""
    if executor is None:
        yield from (_attempt(function, item) for item in items)
        return
    stream, pool = iter(items), _Pool(executor, function)
    pending: deque[list[Any]] = deque()  # of [item, future]
    try:
        while True:
            for item in islice(stream, WINDOW - len(pending)):
                pending.append([item, pool.submit(item)])
            if not pending:
                return
            if _died(pending[0][1]) and pool.replaceable:
                pool.recover(pending)
            yield _outcome(pending.popleft()[1])
    finally:
        for _, future in pending:
            future.cancel()
        pool.close()


def _attempt(function: Callable[[Any], Result], item: Any) -> Result | Exception:
    try:
        return function(item)
    except Exception as error:
        traceback.clear_frames(error.__traceback__)  # or each error keeps its solve's arrays alive
        return error


def _outcome(future: Future[Any]) -> Any:
    return _attempt(lambda done: done.result(), future)


def _died(future: Future[Any]) -> bool:
    return isinstance(_outcome(future), BrokenProcessPool)


class _Pool:
    """The caller's executor. A process pool is useless once a worker dies, so it is then replaced."""

    def __init__(self, executor: Executor, function: Callable[[Any], Any]) -> None:
        self.given: Any = executor
        self.executor, self.function = executor, function
        self.replaceable = isinstance(executor, ProcessPoolExecutor)

    def submit(self, item: Any) -> Future[Any]:
        future = _attempt(lambda x: self.executor.submit(_attempt, self.function, x), item)
        return _settled(future) if isinstance(future, Exception) else future

    def recover(self, pending: deque[list[Any]]) -> None:
        """Find the item that killed a worker, by running alone each that had started. Resubmit the rest."""
        lost = [entry for entry in pending if _died(entry[1])]
        started = 2 * self.given._max_workers + 1  # one for each worker, and the pool's queue
        self._replace()
        for i, entry in enumerate(lost):
            if not self.replaceable:
                return
            entry[1] = self.submit(entry[0])
            if i < started and _died(entry[1]):
                entry[1] = _settled(RuntimeError("the worker process died while it solved this problem"))
                self._replace()

    def close(self) -> None:
        if self.executor is not self.given:
            self.executor.shutdown(cancel_futures=True)

    def _replace(self) -> None:
        self.close()
        given = self.given  # a pool has no public way to ask for its settings
        self.executor = ProcessPoolExecutor(
            given._max_workers, given._mp_context, given._initializer, given._initargs
        )
        self.replaceable = not _died(self.executor.submit(int))  # else its workers cannot even start


def _settled(error: Exception) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_exception(error)
    return future
