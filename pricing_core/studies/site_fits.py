"""Fitting many sites. A fit is mostly Python, so it takes other processes, and not threads, to use more cores."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager

from pricing_core.demand import Demand, FitOptions, fit_demand
from pricing_core.errors import InputError
from pricing_core.sessions import SessionLog

Parts = Mapping[str, tuple[int, Callable[[], SessionLog]]]  # as `SessionLog.split` gives them

_SITES_A_PROCESS = 20  # fewer do not repay its start
_MOST_PROCESSES = 8  # each holds a copy of the log
_parts_here: dict[str, tuple[int, Callable[[], SessionLog]]] = {}


def _fit(parts: Parts, site: str, options: FitOptions) -> Demand | str:
    try:
        return fit_demand(parts[site][1](), options)
    except InputError as error:
        return str(error)


def _start_process(log: SessionLog) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    _parts_here.update(log.split(log.groups()))


def _fit_here(site: str, options: FitOptions) -> Demand | str:
    return _fit(_parts_here, site, options)


@contextmanager
def site_fits(
    log: SessionLog, parts: Parts, options: Mapping[str, FitOptions], most_processes: int
) -> Iterator[Callable[[str], Demand | str]]:
    """A function from a site to its demand, or to why it has none. Other processes work ahead through `options`."""
    processes = min(most_processes, _MOST_PROCESSES, len(options) // _SITES_A_PROCESS)
    if processes < 2:
        yield lambda site: _fit(parts, site, options[site])
        return
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_process, (log,))
    try:
        fits = {site: pool.submit(_fit_here, site, its_own) for site, its_own in options.items()}
        yield lambda site: fits[site].result()
    finally:
        pool.shutdown(cancel_futures=True)
