"""The bound for a whole problem: over its kinds of day, their levels of demand, and whoever books first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pricing_core.booked import OBJECTIVE_COLUMN, Day, DayTotals, Problem, Sales, SiteMarket
from pricing_core.ceiling.fares import fares_of
from pricing_core.ceiling.fluid import fluid_bound
from pricing_core.ceiling.levels import Levels, bound_at
from pricing_core.ceiling.plan import UNTUNED, WindowPlan, plan_windows, spans_of
from pricing_core.ceiling.relaxation import Relaxation
from pricing_core.ceiling.stages import drawn_share, stages_of
from pricing_core.demand import WEEK_SHARES
from pricing_core.workers import Workers

_SITE_SECONDS, _PUBLISHED_SECONDS = 12.0, 40.0  # of processor time, over all threads
_CLASSES = 20
_ROUNDING = 1 + 1e-6  # the parts of a fare are kept in single precision


class Bound(NamedTuple):
    """In the objective's unit, a day."""

    value: float
    by_day: np.ndarray  # for each of the days: given its kind, its level of demand and those who booked first
    given_days: bool  # `value` is the mean of `by_day`, since some drivers book first. Otherwise it holds for all days
    width: int  # of the windows; 0 for the fluid bound
    done: float  # the share of the work


class _KindOfDay:
    """The lowest bound found so far at each level, for each way in which a day can open."""

    def __init__(self, problem: Problem, left: np.ndarray) -> None:
        self.fares, self.stages = fares_of(problem, drawn_share(problem), _CLASSES), stages_of(problem)
        self.levels, self.left = Levels.of(problem), left
        self.nodes = self.levels.nodes()
        requests = self.stages.requests.sum(axis=0)[self.fares.first] * self.fares.share
        self.values = np.array([fluid_bound(self.fares, level * requests, left) for level in self.nodes])

    def tighten(self, capacity: np.ndarray, plan: WindowPlan, workers: Workers) -> Iterator[float]:
        """Yields the work of each pass. The split is tuned at the middle level, and serves for all."""
        relaxation = Relaxation(self.fares, self.stages, capacity, spans_of(len(capacity), plan.width))
        passes = [(len(self.nodes) // 2, True)] * plan.rounds + [(node, False) for node in range(len(self.nodes))]
        for node, tune in passes:
            found = relaxation.bound(self.nodes[node], self.left, workers, tune)
            self.values[node] = np.minimum(self.values[node], found)
            yield 1.0 if tune else UNTUNED


def bound_seconds(problem: Problem) -> float:
    """The processor time that the proof is planned to take."""
    return _SITE_SECONDS if isinstance(problem.market, SiteMarket) else _PUBLISHED_SECONDS


def bounds(problem: Problem, days: Sequence[Day], workers: Workers, plan: WindowPlan | None = None) -> Iterator[Bound]:
    """Ever lower bounds, each of them valid. `days` are drawn from the problem, and hold every kind of day."""
    left = np.array([problem.capacity_on(day) for day in days], np.int64)
    unsold = DayTotals(problem, days).of(Sales.none(Day.joined(days)))
    before_sales = unsold[OBJECTIVE_COLUMN[problem.settings.effective_objective]].to_numpy()
    given_days = isinstance(problem.market, SiteMarket) and bool(problem.market.site.contract_share)
    kind_of_day, level = np.array([day.kind for day in days]), np.array([day.level for day in days])
    kinds = [
        _KindOfDay(kind, left[kind_of_day == index] if given_days else left[:1])
        for index, kind in enumerate(problem.kinds)
    ]

    def so_far(width: int, done: float) -> Bound:
        by_day = before_sales.astype(float)
        for index, kind in enumerate(kinds):
            own = kind_of_day == index
            by_day[own] += _ROUNDING * bound_at(kind.nodes, kind.values, level[own])
        if given_days:
            return Bound(float(by_day.mean()), by_day, True, width, done)
        means = [kind.levels.mean_bound(kind.nodes, kind.values[:, 0]) for kind in kinds]
        mean = np.average(means, weights=WEEK_SHARES[: len(kinds)])
        return Bound(float(before_sales[0] + _ROUNDING * mean), by_day, False, width, done)

    yield so_far(0, 0.0)
    if not (selling := [kind for kind in kinds if kind.values.any()]):
        return
    seconds = bound_seconds(problem)
    levels = max(len(kind.nodes) for kind in selling)
    plan = plan or plan_windows([(kind.fares, kind.stages) for kind in selling], problem.capacity, levels, seconds)
    done, total = 0.0, sum(plan.rounds + UNTUNED * len(kind.nodes) for kind in selling)
    for kind in selling if plan.width else ():
        for work in kind.tighten(problem.capacity, plan, workers):
            done += work
            yield so_far(plan.width, done / total)
