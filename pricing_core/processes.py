"""Worker processes that never outlive the process that started them."""

from __future__ import annotations

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()  # the operating system ends this wait, so it works even when the parent is killed outright
    os._exit(1)  # `sys.exit` would end only this thread


def _start(initializer: Callable[..., None] | None, *arguments: Any) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if initializer:
        initializer(*arguments)


def process_pool(size: int, initializer: Callable[..., None] | None = None, *arguments: Any) -> ProcessPoolExecutor:
    """A plain pool's workers would wait for their next task for ever once their parent has been killed."""
    return ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start, (initializer, *arguments))
