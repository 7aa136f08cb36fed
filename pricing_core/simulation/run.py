"""Tune each policy, then let all of them face the same days."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from pricing_core.errors import InputError
from pricing_core.policies import ORACLE, POLICIES, Policy
from pricing_core.policies.exact import check_size
from pricing_core.policies.mcts import search_size
from pricing_core.policies.oracle import hindsight
from pricing_core.problem import Day, Problem, Published, Settings, Source, build_problem
from pricing_core.simulation.engine import play_day
from pricing_core.simulation.result import Result
from pricing_core.workers import Workers

Progress = Callable[[float, str], None]  # the share of the work that is done, and what is under way

MAX_REQUESTS_A_DAY = 20_000
MAX_REQUESTS = 10_000_000  # over all days: about 1 GB
_MAX_BIDS = 250_000_000  # 1 GB
_MAX_WORK_SECONDS = 12 * 3600

_compiled: set[str] = set()
_compiling = threading.Lock()


def compile_policies(names: Iterable[str]) -> None:
    """Compile, or load from the cache, by playing one tiny day. A cold start takes some seconds a policy."""
    for name in names:
        if name in POLICIES and name not in _compiled:
            with _compiling:
                tiny = build_problem(Published(), Settings(slot_minutes=720, flat_price=1.0, uct_iterations=30))
                play_day(tiny, POLICIES[name](tiny, Workers()), tiny.draw_day(0), Workers())
                _compiled.add(name)


def is_compiled(names: Iterable[str]) -> bool:
    return all(name in _compiled for name in names if name in POLICIES)


def _work_seconds(problem: Problem, name: str, days: int) -> tuple[float, float]:
    """Rough processor time for a policy's set-up and for its days, to pace progress and refuse the absurd."""
    settings, grid = problem.settings, problem.grid
    requests = max(grid.requests, 1.0)
    ahead = requests * min(0.5, (settings.lead_hours + 2) / 24) if grid.lead_slots else requests / 2
    each = {
        ORACLE: 5e-5,
        "mcts": 1e-5 + 1e-8 * ahead * search_size(settings)[0],
        "uct": 1e-8 * requests / 2 * settings.uct_iterations,
    }.get(name, 3e-6)
    return {"flat": 0.3, "time-of-day": 0.8, "mcts": 0.3, "bid-price": 0.3}.get(name, 0.01), each * requests * days


def check_run(problem: Problem, days: int | None = None) -> None:
    """Refuse, before any work, a run that cannot succeed or would not fit the machine."""
    settings, requests = problem.settings, problem.grid.requests
    days = days or settings.days
    for name in settings.policies:
        if name not in POLICIES and name != ORACLE:
            raise InputError(f"There is no policy called {name!r}. Choose from {', '.join([*POLICIES, ORACLE])}.")
    if requests > MAX_REQUESTS_A_DAY:
        raise InputError(
            f"That is {requests:,.0f} requests a day; the limit is {MAX_REQUESTS_A_DAY:,}. Reduce the demand."
        )
    if requests * days > MAX_REQUESTS:
        raise InputError(
            f"{days:,} days of {requests:,.0f} requests would not fit in memory. Simulate at most "
            f"{int(MAX_REQUESTS / requests):,} days, or reduce the demand."
        )
    if problem.grid.selling_slots * problem.slots * problem.market.chargers > _MAX_BIDS:
        raise InputError(
            "The table of bid prices would not fit in memory. Use longer slots, fewer chargers or less lead time."
        )
    if "exact" in settings.policies:
        check_size(problem)
    for name in settings.policies:
        if (seconds := _work_seconds(problem, name, days)[1]) > _MAX_WORK_SECONDS:
            raise InputError(
                f"{name} would need about {seconds / 3600:,.0f} hours of processor time. Reduce the days, the demand "
                "or its iterations."
            )


def run_problem(
    problem: Problem, workers: Workers, days: Sequence[Day] | None = None, progress: Progress | None = None
) -> Result:
    settings, report = problem.settings, progress or (lambda share, doing: None)
    count = settings.days if days is None else len(days)
    check_run(problem, count)
    names = list(dict.fromkeys([*settings.policies, *(["own-flat"] if settings.flat_price else [])]))
    names.sort(key=[*POLICIES, ORACLE].index)
    if not is_compiled(names):
        report(0.0, "compiling")
        compile_policies(names)
    if days is None:
        report(0.0, "drawing")
        days = Workers(1, workers.cancel).map(problem.draw_day, range(count))

    work = np.array([_work_seconds(problem, name, count) for name in names])
    marks = np.concatenate([[0], np.cumsum(work) / work.sum()])
    offers, seconds, policies = {}, {}, {}
    for position, name in enumerate(names):
        began = time.perf_counter()
        report(marks[2 * position], name)
        if name == ORACLE:
            play = partial(hindsight, problem)
        else:
            policies[name] = POLICIES[name](problem, workers)
            play = partial(_play, problem, policies[name], workers)
        low, high = marks[2 * position + 1 : 2 * position + 3]
        steps = (low + (high - low) * done / count for done in itertools.count(1))
        # Policies that spend their time in Python would only fight over the interpreter on more threads.
        pool = workers if name in ("mcts", "uct", ORACLE) else Workers(1, workers.cancel)
        offers[name] = pool.map(play, days, lambda steps=steps, name=name: report(next(steps), name))  # type: ignore[misc]
        seconds[name] = time.perf_counter() - began
    return Result(problem, list(days), offers, seconds, policies)


def _play(problem: Problem, policy: Policy, workers: Workers, day: Day) -> np.ndarray:
    return play_day(problem, policy, day, workers)


def simulate(source: Source, settings: Settings | None = None, *, threads: int | None = None) -> Result:
    """Simulate days at a site (a fitted `Demand`) or on the `Published` instance."""
    return run_problem(build_problem(source, settings or Settings()), Workers(threads))
