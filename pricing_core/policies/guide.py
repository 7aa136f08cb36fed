"""The guide: a fast estimate of a booking's opportunity cost, and the policy that it implies.

Each slot has a dynamic program over (stage, chargers left), in which a booking of L slots brings 1/L of its worth:

    V(g, c) = V(g + 1, c) + Σ over products that cover the slot of  rate · (1/L) · max_r P(r)·(worth(r) − L·bid(c))

where bid(c) = V(c) − V(c − 1), and a stage is a run of timesteps. Slots are not independent, though: a booking that
splits a free run costs more than one that fills a gap. So the estimate is a weighted sum of the bids, the bids at
the tightest slot's level, and a term for each end of the booking that depends on what lies beside it. The weights
change through the day, and are fitted in `guide_fit`.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from pricing_core.compiled import inlined, kernel, signed
from pricing_core.policies.ladder import Ladder, bin_of
from pricing_core.problem import Problem
from pricing_core.workers import Workers

# Terms of the estimate. From BLOCKED on, they name what lies beside an end of the booking.
BIDS, TIGHTEST, BLOCKED, FULLER, SHORT_RUN, MEDIUM_RUN, LONG_RUN, EMPTIER = range(8)
TERMS = 8
PERIODS = 8  # parts of the selling period with weights of their own
NO_ROOM = -1.0

_MAX_CELLS = 30_000_000  # of the table of bids: 120 MB


class Guide(NamedTuple):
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
def estimate(guide: Guide, free: np.ndarray, step: int, first: int, end: int) -> Any:
    """Σ weight · term, which may be negative. The booking must fit."""
    stage = np.uint64((step + 0.5) * guide.stages_per_step)
    weights = guide.weights[np.uint64(step * guide.periods_per_step)]
    running = guide.running_bid[stage]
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
        + weights[_beside(free, first, -1, first - guide.first_open[stage])] * left
        + weights[_beside(free, last, 1, len(free) - end)] * right
    )


@inlined
def guide_cost(guide: Guide, free: np.ndarray, step: int, first: int, end: int) -> Any:
    """The estimate of Δ, or NO_ROOM."""
    for slot in range(np.uint64(first), np.uint64(end)):
        if free[slot] == 0:
            return NO_ROOM
    return max(0.0, estimate(guide, free, step, signed(first), signed(end)))


@inlined
def respond(ladder: Ladder, request: Any, cost: float) -> tuple[Any, Any]:
    """The chance of a sale under the best quote for this cost, and the quote's expected gain over that cost."""
    x = (cost - request.intercept) / request.slope
    where = bin_of(ladder, x)
    chance = ladder.offer[request.curve, where, 0]
    return chance, request.slope * (ladder.offer[request.curve, where, 1] - x * chance)


@kernel
def _step_back(
    ladder: Ladder, start_rate: np.ndarray, table: np.ndarray, implicit: float, bid: np.ndarray, work: np.ndarray
) -> None:
    """Move `bid` [slot, chargers left] a stage back. `table` [slots − 1, first] holds share, slope, intercept."""
    slots, levels = bid.shape
    low, high = 0, len(start_rate)
    while low < high and start_rate[low] == 0:
        low += 1
    while high > low and start_rate[high - 1] == 0:
        high -= 1
    for length in range(1, table.shape[0] + 1):
        curve = min(length, len(ladder.offer)) - 1
        rate = slope = intercept = 0.0  # over the products of this length that cover the slot
        for slot in range(low, min(high + length - 1, slots)):
            for first, sign in ((slot, 1.0), (slot - length, -1.0)):
                if low <= first < high:
                    weight = sign * start_rate[first] * table[length - 1, first, 0]
                    rate += weight
                    slope += weight * table[length - 1, first, 1]
                    intercept += weight * table[length - 1, first, 2]
            if rate < 1e-7:
                continue
            per_bid, base = length * rate / slope, intercept / slope
            for level in range(1, levels):
                x = per_bid * bid[slot, level] - base
                where = bin_of(ladder, x)
                chance = ladder.offer[curve, where, 0]
                work[slot, level, 0] += slope / length * (ladder.offer[curve, where, 1] - x * chance)
                work[slot, level, 1] += rate * chance
    for slot in range(low, slots):
        change = 0.0
        for level in range(1, levels):
            # A stage can hold several sales, so part of the step is taken implicitly, which keeps it stable.
            sales, sales_below = work[slot, level, 1], work[slot, level - 1, 1]
            part = max(implicit, 1 - 1 / max(sales, 1.0))
            gain = work[slot, level, 0] - work[slot, level - 1, 0]
            change = (gain + part * sales_below * change) / (1 + part * sales)
            bid[slot, level] += change


def _product_table(problem: Problem) -> np.ndarray:
    share = problem.market.products.share
    first, extra = problem.market.products.indices()
    closed = np.concatenate([[0], np.cumsum(problem.capacity == 0)])
    possible = closed[np.minimum(first + extra + 1, problem.slots)] == closed[first]
    table = np.stack([share * possible, *problem.worth(first, extra + 1)], axis=2)
    return np.ascontiguousarray(table.transpose(1, 0, 2))


def _stages_per_slot(problem: Problem, levels: int) -> int:
    """Enough that the busiest slot expects about half a request in a stage, as far as memory allows."""
    grid, share = problem.grid, problem.market.products.share
    probes = np.linspace(0, grid.timesteps - 1, 64).astype(int)
    busiest = np.max(grid.start_rates(probes) * (share @ np.arange(1, share.shape[1] + 1))) * grid.steps_per_slot
    affordable = _MAX_CELLS // (grid.selling_slots * levels * (problem.slots + 1))
    return max(1, min(max(math.ceil(2 * busiest), 96 // grid.selling_slots), grid.steps_per_slot, affordable))


def solve_slots(problem: Problem, ladder: Ladder, workers: Workers) -> Guide:
    """The guide before fitting: the plain sum of bid prices."""
    grid, levels = problem.grid, int(problem.capacity.max()) + 1
    stages = _stages_per_slot(problem, levels) * grid.selling_slots
    stages_per_step = stages / grid.timesteps
    edges = np.searchsorted(((np.arange(grid.timesteps) + 0.5) * stages_per_step).astype(int), np.arange(stages + 1))
    table, implicit = _product_table(problem), (1 - stages_per_step) / 2
    bid = np.zeros((problem.slots, levels))
    running = np.zeros((stages, levels, problem.slots + 1), np.float32)
    for stage in reversed(range(stages)):
        workers.check()
        later = bid.copy()
        _step_back(
            ladder, grid.start_rates_between(*edges[stage : stage + 2]), table, implicit, bid, np.zeros((*bid.shape, 2))
        )
        # A request falls, on average, in the middle of its stage.
        running[stage, :, 1:] = (later + implicit * (bid - later)).cumsum(axis=0).T
    first_open = np.searchsorted(grid.closing_step(np.arange(problem.slots)), edges[:-1], side="right")
    weights = np.zeros((PERIODS, TERMS), np.float32)
    weights[:, BIDS] = 1
    return Guide(running, first_open, weights, stages_per_step, PERIODS / grid.timesteps)
