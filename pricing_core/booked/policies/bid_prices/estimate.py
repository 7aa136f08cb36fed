"""Bid prices: a fast estimate of a booking's opportunity cost, and the policy that it implies.

Each slot has a bid for each number of chargers left, from `slot_programs`. Slots are not independent, though: a booking
that splits a free run costs more than one that fills a gap. So the estimate is a weighted sum of the bids, the bids at
the tightest slot's level, and a term for each end of the booking that depends on what lies beside it. The weights
change through the day, and are fitted in `fit`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.policies.ladder import Ladder, bin_of
from pricing_core.compiled import inlined, signed

# Terms of the estimate. From BLOCKED on, they name what lies beside an end of the booking.
BIDS, TIGHTEST, BLOCKED, FULLER, SHORT_RUN, MEDIUM_RUN, LONG_RUN, EMPTIER = range(8)
TERMS = 8
PERIODS = 8  # parts of the selling period with weights of their own
NO_ROOM = -1.0


class BidPrices(NamedTuple):
    running_bid: np.ndarray  # [stages, chargers + 1, slots + 1]: the sum of the bids of all earlier slots
    first_open: np.ndarray  # [stages]: the first slot that is still on sale
    weights: np.ndarray  # [PERIODS, TERMS]
    stages_per_step: float
    periods_per_step: float


@inlined
def _beside(free: np.ndarray, slot: int, way: int, room: int) -> Any:
    """The term for the end of a booking at `slot`, with `room` slots on sale beyond it in direction `way`."""
    level = free[slot]
    neighbour = free[slot + way] if room > 0 else 0
    if neighbour < level:
        return FULLER if neighbour else BLOCKED
    if neighbour > level:
        return EMPTIER
    if room < 2 or free[slot + 2 * way] < level:
        return SHORT_RUN
    if room < 4 or min(free[slot + 3 * way], free[slot + 4 * way]) < level:
        return MEDIUM_RUN
    return LONG_RUN


@inlined
def estimate(bid_prices: BidPrices, free: np.ndarray, step: int, first: int, end: int) -> Any:
    """Σ weight · term, which may be negative. The booking must fit."""
    stage = np.uint64((step + 0.5) * bid_prices.stages_per_step)
    weights = bid_prices.weights[np.uint64(step * bid_prices.periods_per_step)]
    running = bid_prices.running_bid[stage]
    bids, tightest = np.float32(0), np.uint64(free[first])
    for slot in range(np.uint64(first), np.uint64(end)):
        level = np.uint64(free[slot])
        bids += running[level, slot + np.uint64(1)] - running[level, slot]
        tightest = min(tightest, level)
    last = end - 1
    left = running[free[first], first + 1] - running[free[first], first]
    right = running[free[last], end] - running[free[last], last]
    return (
        weights[BIDS] * bids
        + weights[TIGHTEST] * (running[tightest, end] - running[tightest, first])
        + weights[_beside(free, first, -1, first - bid_prices.first_open[stage])] * left
        + weights[_beside(free, last, 1, len(free) - end)] * right
    )


@inlined
def bid_price_cost(bid_prices: BidPrices, free: np.ndarray, step: int, first: int, end: int) -> Any:
    """The estimate of Δ, or NO_ROOM."""
    for slot in range(np.uint64(first), np.uint64(end)):
        if free[slot] == 0:
            return NO_ROOM
    return max(0.0, estimate(bid_prices, free, step, signed(first), signed(end)))


@inlined
def respond(ladder: Ladder, request: Any, cost: float) -> tuple[Any, Any]:
    """The chance of a sale under the best quote for this cost, and the quote's expected gain over that cost."""
    x = (cost - request.intercept) / request.slope
    where = bin_of(ladder, x)
    chance = ladder.offer[request.curve, where, 0]
    return chance, request.slope * (ladder.offer[request.curve, where, 1] - x * chance)
