"""Prices that never look at the bookings: today's, the operator's own, the best flat rate and the best schedule."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from pricing_core.booked.arrivals import NO_START, Arrivals, Sales, arrivals_of
from pricing_core.booked.days import Day
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies.base import CompiledDay, Policy, Request
from pricing_core.booked.policies.baselines.bit_parallel import LANES, PackedDays, mean_worths
from pricing_core.booked.policies.futures import book, days_within, fits
from pricing_core.compiled import kernel
from pricing_core.workers import Workers

BANDS = 5  # enough for a night, two peaks, the lull between them and an evening


@kernel
def _sell(rungs: np.ndarray, arrivals: Arrivals, free: np.ndarray, sales: Sales) -> None:
    for i in range(len(arrivals.slots)):
        for first in arrivals.starts[i]:
            rung, offer = rungs[first % len(rungs)], sales.offers[i]
            if first != NO_START and (offer == REFUSE or rung < offer) and fits(free, first, first + arrivals.slots[i]):
                sales.offers[i], sales.first_slot[i] = rung, first
        if REFUSE < sales.offers[i] <= arrivals.best[i]:
            book(free, sales.first_slot[i], sales.first_slot[i] + arrivals.slots[i])


class Schedule(Policy):
    """One rung for each slot in which a booking may start."""

    def __init__(self, rungs: np.ndarray) -> None:
        self.rungs = rungs

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and bool(np.all(self.rungs == other.rungs))

    def __hash__(self) -> int:
        return int(self.rungs[0])

    def quote(self, request: Request, free: np.ndarray) -> int:
        return int(self.rungs[request.first_slot % len(self.rungs)])

    def compiled_day(self) -> CompiledDay:
        return lambda arrivals, free, sales, workers: _sell(self.rungs, arrivals, free, sales)


def training_days(problem: Problem, workers: Workers) -> Iterator[Day]:
    """PackedDays from the simulator's own world, on a random stream that is never reported."""
    for number in range(days_within(problem, 80_000, 40, 1000)):
        workers.check()
        yield problem.training_day(number)


def nearest_first(problem: Problem) -> np.ndarray:
    """The rungs by their distance from today's price, so that a tie (no demand at all, say) changes nothing."""
    return np.argsort(np.abs(problem.rates - problem.market.today_rate))


class TrainingDays:
    """What fixed prices earn on the training days."""

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem, self._workers = problem, workers
        days = list(training_days(problem, workers))
        capacity = np.array([problem.capacity_on(day) for day in days])
        self._days = PackedDays(arrivals_of(problem, Day.joined(days)), np.cumsum([0, *map(len, days)]), capacity)

    def worths(self, schedules: Sequence[np.ndarray]) -> list[float]:
        """A day's worth under each schedule of rungs, which is repeated to cover every slot."""
        problem, worths = self._problem, []
        for begin in range(0, len(schedules), LANES):
            self._workers.check()
            table = np.array([np.resize(rungs, problem.slots) for rungs in schedules[begin : begin + LANES]])
            worths += mean_worths(problem, self._days, table).tolist()
        return worths

    def worth(self, rungs: np.ndarray) -> float:
        return self.worths([rungs])[0]

    def best_flat_rung(self) -> int:
        rungs = nearest_first(self._problem)
        return int(rungs[np.argmax(self.worths(list(rungs[:, None])))])


def current(problem: Problem, workers: Workers) -> Schedule:
    return Schedule(np.array([problem.rung_of(problem.market.today_rate)]))


def own_flat(problem: Problem, workers: Workers) -> Schedule:
    return Schedule(np.array([problem.rung_of(problem.settings.flat_price or 0)]))


def flat(problem: Problem, workers: Workers) -> Schedule:
    return Schedule(np.array([TrainingDays(problem, workers).best_flat_rung()]))


class _Bands(NamedTuple):
    edges: tuple[int, ...]  # slots, from 0 to the end of the day
    rungs: tuple[int, ...]

    def by_slot(self) -> np.ndarray:
        return np.repeat(self.rungs, np.diff(self.edges))


def _replaced(values: tuple[int, ...], index: int, value: int) -> tuple[int, ...]:
    return (*values[:index], value, *values[index + 1 :])


def _moves(bands: _Bands, index: int, rungs: int, unit: int) -> Iterator[_Bands]:
    """Nearby prices for one band, and every place for its start."""
    for change in (-3, -1, 1, 3):
        if 0 <= bands.rungs[index] + change < rungs:
            yield bands._replace(rungs=_replaced(bands.rungs, index, bands.rungs[index] + change))
    if index and bands.rungs[index - 1] != bands.rungs[index]:
        for edge in range(bands.edges[index - 1] + unit, bands.edges[index + 1], unit):
            yield bands._replace(edges=_replaced(bands.edges, index, edge))


def _first_edges(problem: Problem, unit: int) -> set[tuple[int, ...]]:
    """Starting points for the search: bands of equal length, of equal demand, and of like demand."""
    demand = problem.grid.slot_weight.reshape(-1, unit).sum(axis=1) + 1e-9
    count = min(BANDS, len(demand))
    shares = np.arange(1, count) / count
    alike = list(range(len(demand) + 1))
    while len(alike) > count + 1:  # Ward's rule: merge the two neighbours that differ least
        size, mean = np.diff(alike), np.array([demand[a:b].mean() for a, b in pairwise(alike)])
        del alike[1 + np.argmin(np.diff(mean) ** 2 / (1 / size[1:] + 1 / size[:-1]))]
    starts = set()
    for inner in (shares * len(demand), np.searchsorted(np.cumsum(demand), shares * demand.sum()), alike):
        starts.add(tuple(sorted({0, problem.grid.day_slots, *(unit * round(edge) for edge in inner)})))
    return starts


def time_of_day(problem: Problem, workers: Workers) -> Schedule:
    """Coordinate ascent over the bands' prices and their edges, which fall on whole hours.

    The climbs from each starting point keep in step, so that their trials share a pass over the training days.
    """
    training, worth = TrainingDays(problem, workers), dict[_Bands, float]()
    unit = math.lcm(problem.grid.slot_minutes, 60) // problem.grid.slot_minutes
    flat_rung = training.best_flat_rung()

    def trials(bands: _Bands, index: int) -> list[_Bands]:
        return [bands, *(_moves(bands, index, len(problem.rates), unit) if index < len(bands.rungs) else ())]

    climbs = [_Bands(edges, (flat_rung,) * (len(edges) - 1)) for edges in sorted(_first_edges(problem, unit))]
    before = None
    while climbs != before:
        before = climbs
        for index in range(BANDS):
            tried = [trials(bands, index) for bands in climbs]
            new = [bands for bands in dict.fromkeys(chain(*tried)) if bands not in worth]
            worth.update(zip(new, training.worths([bands.by_slot() for bands in new]), strict=True))
            climbs = [max(each, key=worth.__getitem__) for each in tried]
    return Schedule(max(climbs, key=worth.__getitem__).by_slot())
