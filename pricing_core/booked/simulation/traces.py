"""What a search did on the way to a quote."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
import pandas as pd

from pricing_core.booked.mdp import REFUSE
from pricing_core.booked.policies.base import CostedPolicy, Policy, Request
from pricing_core.booked.policies.mcts.policy import Mcts, Settling
from pricing_core.booked.policies.uct.policy import ActionValues, Uct
from pricing_core.booked.simulation.engine import play_day, requests_of
from pricing_core.booked.simulation.quotes import Quote
from pricing_core.booked.simulation.result import Result
from pricing_core.workers import Workers


class _WatchedMcts(CostedPolicy):
    def __init__(self, policy: Mcts, seen: list[Settling]) -> None:
        self.ladder, self._policy, self._seen = policy.ladder, policy, seen

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        self._seen.append(self._policy.settling(request, free))
        return float(self._seen[-1].cost[-1])


def with_search(result: Result, name: str, ask: Callable[[Result], Quote]) -> tuple[Quote, Settling | None]:
    """The quote that `ask` gets from a policy, and its search: None for all but MCTS, or when nothing fits."""
    seen: list[Settling] = []
    tuned = (result.tuned(name, kind) for kind in (0, 1))
    weekdays, weekends = ({name: _WatchedMcts(each, seen) if isinstance(each, Mcts) else each} for each in tuned)
    return ask(replace(result, policies=weekdays, weekend_policies=weekends)), seen[-1] if seen else None


def searches(result: Result, day_index: int) -> dict[int, Settling]:
    """MCTS's search for each request of a day that got a quote, by the request's position."""
    problem, day, found = result.problem, result.days[day_index], {}
    policy, offers = cast(Mcts, result.tuned("mcts", day.kind)), result.offers["mcts"][day_index]
    free, sold = problem.capacity_on(day), result.sold("mcts", day_index)
    for position, request in enumerate(requests_of(problem, day, result.start_slots("mcts", day_index))):
        if offers[position] != REFUSE:
            found[position] = policy.settling(request, free)
        free[request.first_slot : request.first_slot + request.slots] -= sold[position]
    return found


def telling_request(result: Result, day_index: int) -> int:
    """The position of a request worth a first look: the one that MCTS searched longest, or else the middle one."""
    found = searches(result, day_index) if "mcts" in result.policies else {}
    futures = {position: len(search.cost) - 1 for position, search in found.items() if len(search.cost) > 1}
    return max(futures, key=futures.__getitem__, default=len(result.days[day_index]) // 2)


def settling_table(search: Settling) -> pd.DataFrame:
    """The opportunity cost after each number of futures, with two standard errors to each side."""
    margin = 2 * search.error
    ends = {"low": np.maximum(search.cost - margin, 0), "high": search.cost + margin}
    return pd.DataFrame({"futures": np.arange(len(margin)), "cost": search.cost, **ends})


class UctQuote(NamedTuple):
    price: float | None  # for the whole booking; None when it is refused
    rate: float | None
    actions: pd.DataFrame  # rate, price, visits and value of each rung, then of the refusal, whose rate is NaN


class _WatchedUct(Policy):
    def __init__(self, policy: Uct) -> None:
        self._policy = policy.for_day()
        self.tallies: dict[tuple[int, int], ActionValues] = {}

    def quote(self, request: Request, free: np.ndarray) -> int:
        tally = self.tallies[request.key, request.first_slot] = self._policy.tally(request, free)
        return tally.rung


def uct_day(result: Result, day_index: int) -> list[UctQuote | None]:
    """The search behind each of a day's `uct` quotes, or None where no charger was free.

    The whole day is played again, since each search starts from the tree that the last one left.
    """
    problem, day = result.problem, result.days[day_index]
    watched = _WatchedUct(cast(Uct, result.tuned("uct", day.kind)))
    starts = play_day(problem, watched, day, Workers()).first_slot.astype(np.int64)
    rates = np.append(problem.rates, np.nan)

    def described(request: Request, units: float) -> UctQuote | None:
        if (tally := watched.tallies.get((request.key, request.first_slot))) is None:
            return None
        actions = pd.DataFrame({"rate": rates, "price": rates * units, "visits": tally.visits, "value": tally.value})
        if tally.rung == REFUSE:
            return UctQuote(None, None, actions)
        return UctQuote(float(rates[tally.rung] * units), float(rates[tally.rung]), actions)

    return list(map(described, requests_of(problem, day, starts), problem.market.units[day.first_slot, day.slots - 1]))
