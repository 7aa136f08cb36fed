"""Threads for one run, and the switch that cancels it."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from pricing_core.errors import CancelledError, InputError

Progress = Callable[[float, str], None]  # the share of the work that is done, and what is under way

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(os.cpu_count() or 1, 16)
    if not 1 <= threads <= 256:
        raise InputError(f"threads must be a whole number from 1 to 256, not {threads}.")
    return threads


class Workers:
    """Work is always cut into the same pieces, so the number of threads never changes a result."""

    def __init__(self, threads: int | None = 1, cancel: threading.Event | None = None) -> None:
        self.threads = thread_count(threads)
        self.cancel = cancel or threading.Event()
        self._failed = False

    def check(self) -> None:
        """Long loops call this often."""
        if self._failed or self.cancel.is_set():
            raise CancelledError

    def map(
        self, function: Callable[[_Item], _Result], items: Iterable[_Item], after_each: Callable[[], None] | None = None
    ) -> list[_Result]:
        """The results in order. `after_each` runs on the caller's thread."""

        def run(item: _Item) -> _Result:
            self.check()
            return function(item)

        results = []
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                for result in map(run, items) if self.threads == 1 else pool.map(run, items):
                    results.append(result)
                    if after_each:
                        after_each()
            except BaseException:  # Ctrl-C too: the pieces under way must stop before the pool can close
                self._failed = True
                raise
        return results
