"""Tune each policy, then let all of them face the same days."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from pricing_core.booked.arrivals import Sales
from pricing_core.booked.days import Day
from pricing_core.booked.mdp import Problem, Source, build_problem
from pricing_core.booked.policies import ORACLE, POLICIES
from pricing_core.booked.policies.base import Policy
from pricing_core.booked.policies.oracle.hindsight import hindsight
from pricing_core.booked.published import Published
from pricing_core.booked.simulation.engine import play_day
from pricing_core.booked.simulation.result import Result
from pricing_core.booked.simulation.workload import check_run, work_seconds
from pricing_core.errors import InputError
from pricing_core.progress import CountingWorkers, stages_of, unreported
from pricing_core.site import Settings
from pricing_core.workers import Progress, Workers

_TUNING_STEPS = 170  # about, for any policy
_compiled: set[str] = set()
_compiling = threading.Lock()


def compile_policies(names: Iterable[str]) -> None:
    """Compile, or load from the cache, by playing one tiny day. A cold start takes some seconds a policy."""
    for name in names:
        if name not in _compiled:
            with _compiling:
                tiny = build_problem(Published(), Settings(slot_minutes=720, flat_price=1.0, uct_iterations=30))
                if name in POLICIES:
                    play_day(tiny, POLICIES[name].make(tiny, Workers()), tiny.draw_day(0), Workers())
                else:
                    hindsight(tiny, tiny.draw_day(0))
                _compiled.add(name)


def _tune(problem: Problem, name: str, workers: Workers) -> tuple[Policy, ...]:
    """A policy for each kind of day."""
    entry = POLICIES[name]
    if entry.by_kind:
        return tuple(entry.make(kind, workers) for kind in problem.kinds)
    return (entry.make(problem, workers),) * len(problem.kinds)


def _pool(problem: Problem, name: str, workers: Workers) -> Workers:
    """Days that spend their time in Python would only fight over the interpreter on more threads."""
    long_in_kernels = problem.flex_slots if name == ORACLE else POLICIES[name].quote_s
    return workers if long_in_kernels else Workers(1, workers.cancel)


def _play(problem: Problem, tuned: Sequence[Policy], workers: Workers, day: Day) -> Sales:
    return play_day(problem, tuned[day.kind], day, workers)


def _result(
    problem: Problem,
    days: Sequence[Day],
    sales: dict[str, list[Sales]],
    seconds: dict[str, float],
    by_kind: dict[str, tuple[Policy, ...]],
    gaps: Sequence[float] = (),
) -> Result:
    offers = {name: [day.offers for day in played] for name, played in sales.items()}
    starts = {name: [day.first_slot for day in played] for name, played in sales.items()}
    first, last = ({name: tuned[kind] for name, tuned in by_kind.items()} for kind in (0, -1))
    return Result(problem, list(days), offers, seconds, first, starts, tuple(gaps), last)


def _after_each_day(progress: Progress, doing: str, count: int) -> Callable[[], None]:
    played = itertools.count(1)
    return lambda: progress(next(played) / count, doing)


def replay(result: Result, name: str, days: Sequence[Day], workers: Workers, progress: Progress = unreported) -> Result:
    """One of a result's policies, as it was tuned, on other days."""
    pool, tuned = _pool(result.problem, name, workers), (result.tuned(name, 0), result.tuned(name, 1))
    sales = pool.map(partial(_play, result.problem, tuned, workers), days, _after_each_day(progress, name, len(days)))
    return _result(result.problem, days, {name: sales}, {name: 0.0}, {name: tuned})


def run_problem(
    problem: Problem, workers: Workers, days: Sequence[Day] | None = None, progress: Progress | None = None
) -> Result:
    settings = problem.settings
    report = progress or unreported
    count = settings.days if days is None else len(days)
    check_run(problem, count)
    names = list(dict.fromkeys([*settings.policies, *(["own-flat"] if settings.flat_price else [])]))
    names.sort(key=[*POLICIES, ORACLE].index)
    if not _compiled.issuperset(names):
        report(0.0, "compiling")
        compile_policies(names)
    if days is None:
        report(0.0, "drawing")
        days = Workers(1, workers.cancel).map(problem.draw_day, range(count))

    stages = iter(stages_of(report, *(part for name in names for part in work_seconds(problem, name, count))))
    sales, seconds, policies, gaps = {}, {}, {}, []
    for name in names:
        began = time.perf_counter()
        tuning = CountingWorkers(workers, next(stages), f"tuning {name}", _TUNING_STEPS)
        day_done = _after_each_day(next(stages), name, count)
        pool = _pool(problem, name, workers)
        if name == ORACLE:
            solved = pool.map(partial(hindsight, problem), days, day_done)
            sales[name], gaps = [day.sales for day in solved], [day.gap for day in solved]
        else:
            policies[name] = _tune(problem, name, tuning)
            sales[name] = pool.map(partial(_play, problem, policies[name], workers), days, day_done)
        seconds[name] = time.perf_counter() - began
    return _result(problem, days, sales, seconds, policies, gaps)


def simulate(source: Source, settings: Settings | None = None, *, threads: int | None = None) -> Result:
    """Tune the booked policies, and play them through the same simulated days.

    Args:
        source: A site, as `fit_demand` returns it, or `Published()`.
        settings: The station, its levers, the policies and the number of days. By default, the site as it is today.
        threads: How many to use; by default one for each core. It never changes a result.

    Returns:
        A `Result`. Its `summary()` has each policy's means a day, and its `log()` every quote.

    >>> from pricing_core import Published
    >>> revenue = simulate(Published(), Settings(days=30, policies=("flat", "mcts", "oracle"))).summary()["revenue"]
    >>> list(revenue.sort_values().index)
    ['flat', 'mcts', 'oracle']
    """
    if settings is not None and settings.beside_walk_ins:
        raise InputError("Here every driver books. For a share who book, call simulate_beside_walk_ins instead.")
    return run_problem(build_problem(source, settings or Settings()), Workers(threads))
