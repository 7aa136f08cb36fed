"""Threads for one run, and the switch that cancels it."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from pricing_core.errors import CancelledError, InputError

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
        self._cancel = cancel or threading.Event()
        self._failed = False

    def check(self) -> None:
        """Long loops call this often."""
        if self._failed or self._cancel.is_set():
            raise CancelledError

    def map(self, function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        def run(item: _Item) -> _Result:
            self.check()
            return function(item)

        if self.threads == 1:
            return [run(item) for item in items]
        with ThreadPoolExecutor(self.threads) as pool:
            try:
                return list(pool.map(run, items))
            except BaseException:  # Ctrl-C too: the pieces under way must stop before the pool can close
                self._failed = True
                raise
