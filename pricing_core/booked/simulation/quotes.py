"""Single quotes: for a live booking system, and to show why a request got its price."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.booked.days import Day
from pricing_core.booked.mdp import REFUSE, Problem, Source, build_problem
from pricing_core.booked.policies.base import CostedPolicy, Request, rung_for
from pricing_core.booked.policies.mcts.policy import Mcts
from pricing_core.booked.simulation.engine import requests_of
from pricing_core.booked.simulation.result import Result
from pricing_core.errors import InputError
from pricing_core.site import Settings
from pricing_core.workers import Workers


@dataclass(frozen=True, eq=False)
class Quote:
    """The answer to one request.

    Attributes:
        price: For the whole booking. None when it is refused.
        rate: Per unit of the tariff (kWh or minute). None when it is refused.
        opportunity_cost: What later bookings are expected to lose by it, in the objective's unit. Infinite when no
            charger is free.
        ladder: For each rung: its rate, price, acceptance (0 to 1) and expected_gain over the opportunity cost.
    """

    price: float | None
    rate: float | None
    opportunity_cost: float
    ladder: pd.DataFrame


class _Stay(NamedTuple):
    """Minutes from the start of slot 0, and every slot that they touch."""

    start_min: float
    minutes: float
    slot_minutes: int

    @classmethod
    def of(cls, problem: Problem, start_h: float, minutes: float) -> _Stay:
        if not (0 <= start_h <= 24 and 0 < minutes <= 1440):
            raise InputError(
                f"A stay starts at an hour from 0 to 24 and lasts up to 1,440 minutes, not {start_h} and {minutes}."
            )
        return cls(round(60 * (start_h - problem.market.day_start_hour), 6) % 1440, minutes, problem.grid.slot_minutes)

    @property
    def first(self) -> int:
        return math.floor(self.start_min / self.slot_minutes)

    @property
    def end(self) -> int:
        return max(self.first + 1, math.ceil(round(self.start_min + self.minutes, 5) / self.slot_minutes))

    def nearest_to(self, other: _Stay) -> _Stay:
        """The same clock times on the day before or after, where that brings them nearer to the other stay."""
        apart_min = other.start_min + other.minutes / 2 - (self.start_min + self.minutes / 2)
        return self._replace(start_min=self.start_min + 1440 * round(apart_min / 1440))


def _explain(problem: Problem, policy: CostedPolicy, request: Request, units: float, free: np.ndarray) -> Quote:
    rung, cost = REFUSE, math.inf
    if free[request.first_slot : request.first_slot + request.slots].all():
        shown = free.astype(np.int16)
        shown.flags.writeable = False
        cost = policy.for_day().opportunity_cost(request, shown)  # type: ignore[attr-defined]
        rung = rung_for(policy.ladder, request, cost)
    prices, chance = problem.rates * units, problem.acceptance[request.curve]
    gain = chance * (request.slope * problem.rates + request.intercept - cost) if cost < math.inf else np.nan
    ladder = pd.DataFrame({"rate": problem.rates, "price": prices, "acceptance": chance, "expected_gain": gain})
    if rung == REFUSE:
        return Quote(None, None, cost, ladder)
    return Quote(float(prices[rung]), float(problem.rates[rung]), cost, ladder)


def explainable(result: Result) -> list[str]:
    """The result's policies that quote by opportunity cost, `mcts` first."""
    names = [name for name, policy in result.policies.items() if isinstance(policy, CostedPolicy)]
    return sorted(names, key=lambda name: name != "mcts")


def explain_request(result: Result, name: str, day_index: int, position: int) -> Quote:
    """Repeat a simulated quote, from the same bookings and with the same random numbers.

    For a driver who will move, it is the quote for the start that they were offered.
    """
    problem, day, policy = result.problem, result.days[day_index], result.tuned(name, result.days[day_index].kind)
    assert isinstance(policy, CostedPolicy)
    free, starts = problem.capacity_on(day), result.start_slots(name, day_index)
    for earlier in np.flatnonzero(result.sold(name, day_index)[:position]):
        free[starts[earlier] : starts[earlier] + day.slots[earlier]] -= 1
    units = problem.market.units[day.first_slot[position], day.slots[position] - 1]
    return _explain(problem, policy, list(requests_of(problem, day, starts))[position], units, free)


class Quoter:
    """Prices requests against the present bookings, by MCTS. Tune once, then quote many times.

    Args:
        source: A site, as `fit_demand` returns it, or `Published()`.
        settings: The station and its levers. By default, the site as it is today.
    """

    def __init__(self, source: Source, settings: Settings | None = None) -> None:
        self._kinds = build_problem(source, settings or Settings()).kinds
        self._tuned = {0: Mcts(self._kinds[0], Workers(None))}

    def quote(
        self,
        start_h: float,
        minutes: float,
        lead_h: float,
        bookings: Iterable[tuple[float, float]] = (),
        *,
        weekend: bool = False,
    ) -> Quote:
        """Price a stay. It, and each booking, holds a charger through every slot that it touches.

        Args:
            start_h: The clock hour of its start, such as 17.25 for a quarter past five.
            minutes: Its length, which alone sets the energy that it pays for.
            lead_h: How many hours ahead it is asked for.
            bookings: The (start_h, minutes) of those already sold. Each is taken to lie on the day that brings it
                nearest to the stay.
            weekend: Price for a Saturday or Sunday, at a site whose weekends differ. The first such quote tunes them.
        """
        kind = len(self._kinds) - 1 if weekend else 0
        problem = self._kinds[kind]
        stay, free = _Stay.of(problem, start_h, minutes), problem.capacity.astype(np.int64)
        for booking in bookings:
            other = _Stay.of(problem, *booking).nearest_to(stay)
            free[max(other.first, 0) : max(other.end, 0)] -= 1
        if kind not in self._tuned:
            self._tuned[kind] = Mcts(problem, Workers(None))
        return _quote_stay(problem, self._tuned[kind], stay, lead_h, np.maximum(free, 0))


def _quote_stay(problem: Problem, policy: CostedPolicy, stay: _Stay, lead_h: float, free: np.ndarray) -> Quote:
    if stay.end > problem.slots:
        longest = math.floor(problem.slots * stay.slot_minutes - stay.start_min)
        raise InputError(f"The longest stay that can be priced from that time is {longest} minutes.")
    if not lead_h >= 0:
        raise InputError(f"A booking is made before it starts, so its lead time cannot be {lead_h} hours.")
    asked_h = min(stay.start_min / 60 - lead_h, stay.first * problem.grid.slot_h) - 1e-9
    # Straddling the edge of a slot takes more capacity, but no more energy.
    paid_slots = stay._replace(start_min=0).end
    time_h, first, slots, budget, shows_up = (np.array([value]) for value in (asked_h, stay.first, paid_slots, 0, True))
    request = next(requests_of(problem, Day(0, time_h, first, slots, budget, shows_up)))
    units = problem.market.units[stay.first, paid_slots - 1]
    return _explain(problem, policy, request._replace(slots=stay.end - stay.first), units, free)


def quote_at(
    result: Result, name: str, start_h: float, minutes: float, lead_h: float, booked: int, kind: int = 0
) -> Quote:
    """The quote when `booked` chargers are taken during the stay, and ever fewer over the lead time to each side.

    `kind` is 1 for a weekend. A site with one kind of day has the same prices for both.
    """
    problem, policy = result.problem, result.tuned(name, min(kind, len(result.problem.kinds) - 1))
    assert isinstance(policy, CostedPolicy)
    stay, slot = _Stay.of(problem, start_h, minutes), np.arange(problem.slots)
    away_h = np.maximum(0, np.maximum(stay.first - slot, slot - (stay.end - 1))) * problem.grid.slot_h
    taken = np.round(booked * np.exp(-away_h / problem.settings.lead_hours))
    return _quote_stay(problem, policy, stay, lead_h, np.maximum(problem.capacity - taken, 0))


def typical_minutes(problem: Problem) -> int:
    """The median booking."""
    by_length = (problem.grid.slot_weight + 1e-12) @ problem.market.products.share
    return (int(np.searchsorted(np.cumsum(by_length), by_length.sum() / 2)) + 1) * problem.grid.slot_minutes


def price_map(result: Result, name: str, minutes: float, lead_h: float, kind: int = 0) -> pd.DataFrame:
    """The rate quoted by hour of the day and chargers left, on one kind of day; NaN where the request is refused."""
    chargers, rows = result.problem.market.chargers, []
    for hour in range(24):
        if _Stay.of(result.problem, hour, minutes).end <= result.problem.slots:
            for left in np.unique(np.linspace(1, chargers, min(chargers, 20)).round().astype(int)).tolist():
                rows.append((hour, left, quote_at(result, name, hour, minutes, lead_h, chargers - left, kind).rate))
    return pd.DataFrame(rows, columns=["hour", "chargers_left", "rate"]).astype({"rate": float})
