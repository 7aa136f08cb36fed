"""Work on all the sites of a log, which is done once however many of them are fitted."""

from __future__ import annotations

import threading
import weakref
from collections.abc import Callable
from functools import wraps
from typing import TypeVar

from pricing_core.demand.options import FitOptions
from pricing_core.sessions import SessionLog

Found = TypeVar("Found")


def once_a_log(compute: Callable[[SessionLog, FitOptions], Found]) -> Callable[[SessionLog, FitOptions], Found]:
    """Logs that were selected from one share its table of all sites. Results are kept for as long as that lives."""
    lock = threading.Lock()
    known: dict[int, dict[FitOptions, Found]] = {}

    @wraps(compute)
    def remembered(log: SessionLog, options: FitOptions) -> Found:
        table, shared = log.all_sites(), options.for_the_network
        with lock:
            if id(table) not in known:
                weakref.finalize(table, known.pop, id(table), None)
            results = known.setdefault(id(table), {})
            if shared not in results:
                results[shared] = compute(log, shared)
            return results[shared]

    return remembered
