"""Pricing policies. A new one is a `Policy` in its own file, and a line in `POLICIES`."""

from __future__ import annotations

from collections.abc import Callable

from pricing_core.policies import fixed
from pricing_core.policies.base import Policy, Request
from pricing_core.policies.bid_price import BidPrice
from pricing_core.policies.exact import Exact
from pricing_core.policies.mcts import Mcts
from pricing_core.policies.uct import Uct
from pricing_core.problem import Problem
from pricing_core.workers import Workers

POLICIES: dict[str, Callable[[Problem, Workers], Policy]] = {
    "current": fixed.current,
    "own-flat": fixed.own_flat,
    "flat": fixed.flat,
    "time-of-day": fixed.time_of_day,
    "bid-price": BidPrice,
    "uct": Uct,
    "mcts": Mcts,
    "exact": Exact,
}
ORACLE = "oracle"  # sees the whole day, so it is no Policy

__all__ = ["ORACLE", "POLICIES", "Policy", "Request"]
