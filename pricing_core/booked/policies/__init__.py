"""Pricing policies. A new one is a `Policy` in its own file, and a line in `POLICIES`."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.base import Policy, Request
from pricing_core.booked.policies.baselines import fixed
from pricing_core.booked.policies.exact import Exact
from pricing_core.booked.policies.mcts.compiled_day import CompiledBidPrice, CompiledMcts
from pricing_core.booked.policies.mcts.policy import quote_seconds
from pricing_core.booked.policies.uct.policy import Uct
from pricing_core.workers import Workers


class Entry(NamedTuple):
    """A policy, with rough processor times that pace progress, choose threads and refuse absurd runs."""

    make: Callable[[Problem, Workers], Policy]
    setup_s: float = 0.01
    quote_s: Callable[[Problem], float] | None = None  # only for a policy that searches, and so gains from threads
    by_kind: bool = True  # tuned apart for weekdays and for weekends
    setup_s_by_size: float = 0.0  # more, for each of a day's requests times the chargers


def _uct_seconds(problem: Problem) -> float:
    """It searches once for each start that a driver would take."""
    return 5e-9 * problem.grid.requests * problem.settings.uct_iterations * (1 + 2 * problem.flex_slots)


_BID_PRICES_S = 7e-5
POLICIES = {
    "current": Entry(fixed.current, by_kind=False),
    "own-flat": Entry(fixed.own_flat, by_kind=False),
    "flat": Entry(fixed.flat, 0.05, by_kind=False),
    "time-of-day": Entry(fixed.time_of_day, 0.6),
    "bid-price": Entry(CompiledBidPrice, 0.8, setup_s_by_size=_BID_PRICES_S),
    "uct": Entry(Uct, quote_s=_uct_seconds),
    "mcts": Entry(CompiledMcts, 0.8, quote_seconds, setup_s_by_size=_BID_PRICES_S),
    "exact": Entry(Exact),
}
ORACLE = "oracle"  # sees the whole day, so it is no Policy
_DYNAMIC = ("mcts", "bid-price", "exact", "uct")


def dynamic_policy(names: Collection[str]) -> str | None:
    """The one that speaks for bookings. The order is fixed, since picking the luckiest would bias its gain."""
    return next((name for name in _DYNAMIC if name in names), None)
