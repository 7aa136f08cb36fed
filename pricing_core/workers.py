"""Work in a pool of threads or processes, on `concurrent.futures`.

Every pool is given its work through `submitted`, so that work which has not begun is dropped when its caller gives up.
Work that is under way stops itself, by calling `Workers.check` often.
"""

from __future__ import annotations

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from pricing_core.errors import CancelledError, InputError

Progress = Callable[[float, str], None]  # the share of the work that is done, and what is under way

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_MOST_THREADS_BY_DEFAULT = 16
_MOST_THREADS = 256


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(os.cpu_count() or 1, _MOST_THREADS_BY_DEFAULT)
    if not 1 <= threads <= _MOST_THREADS:
        raise InputError(f"threads must be a whole number from 1 to {_MOST_THREADS}, not {threads}.")
    return threads


@contextmanager
def submitted(executor: Executor, calls: Iterable[Callable[[], _Result]]) -> Iterator[list[Future[_Result]]]:
    """A future for each call, in order. Those that have not begun when the block ends are cancelled."""
    futures = []
    try:
        for call in calls:
            futures.append(executor.submit(call))
        yield futures
    finally:
        for future in futures:
            future.cancel()


class Workers:
    """The threads of one run, and the switch that cancels it.

    Work is always cut into the same pieces, so the number of threads never changes a result.
    """

    def __init__(self, threads: int | None = 1, cancel: threading.Event | None = None) -> None:
        self.threads = thread_count(threads)
        self.cancel = cancel or threading.Event()
        self._failed = False

    def check(self, steps: int = 1) -> None:
        """Long loops call this often. `steps` weighs the work until the next call, for workers that show progress."""
        if self._failed or self.cancel.is_set():
            raise CancelledError

    def map(
        self, function: Callable[[_Item], _Result], items: Iterable[_Item], after_each: Callable[[], None] | None = None
    ) -> list[_Result]:
        """The results in order. `after_each` runs on the caller's thread."""

        def run(item: _Item) -> _Result:
            self.check()
            return function(item)

        if self.threads == 1:
            return self._collect(map(run, items), after_each)
        calls = [partial(run, item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool, submitted(pool, calls) as futures:
            return self._collect(map(Future.result, futures), after_each)

    def _collect(self, arriving: Iterable[_Result], after_each: Callable[[], None] | None) -> list[_Result]:
        results = []
        try:
            for result in arriving:
                results.append(result)
                if after_each:
                    after_each()
        except BaseException:  # Ctrl-C too: the pieces under way must stop before the pool can close
            self._failed = True
            raise
        return results


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()  # the operating system ends this wait, so it works even when the parent is killed outright
    os._exit(1)  # a public function despite its name. `sys.exit` would end only this thread


def _start_process(initializer: Callable[[], None] | None) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if initializer:
        initializer()


def process_pool(size: int, initializer: Callable[[], None] | None = None) -> ProcessPoolExecutor:
    """Processes that end with their parent. A plain pool's would wait for ever once their parent has been killed."""
    spawn = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(size, mp_context=spawn, initializer=_start_process, initargs=(initializer,))
