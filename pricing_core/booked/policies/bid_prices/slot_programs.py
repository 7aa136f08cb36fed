"""The dynamic program of each slot, which gives its bid prices.

It runs over (stage, chargers left), where a stage is a run of timesteps, and a booking of L slots brings 1/L of its
worth. With bid(c) = V(c) − V(c − 1),

    V(g, c) = V(g + 1, c) + Σ over products that cover the slot of  rate · (1/L) · max_r P(r)·(worth(r) − L·bid(c))
"""

from __future__ import annotations

import math

import numpy as np

from pricing_core.booked.grid import Grid
from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.bid_prices.estimate import BIDS, PERIODS, TERMS, BidPrices
from pricing_core.booked.policies.ladder import Ladder, bin_of
from pricing_core.compiled import kernel
from pricing_core.workers import Workers

_MAX_CELLS = 30_000_000  # of the table of bids: 120 MB
_STAGES_AT_ONCE = 64  # between two looks at whether the run is cancelled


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


def product_table(problem: Problem) -> np.ndarray:
    """[slots − 1, first slot]: share of the requests from that slot, slope, intercept."""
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


def _stage_edges(grid: Grid, stages: int) -> np.ndarray:
    stage_of_step = ((np.arange(grid.timesteps) + 0.5) * (stages / grid.timesteps)).astype(int)
    return np.searchsorted(stage_of_step, np.arange(stages + 1))


def stage_rates(grid: Grid, stages: int) -> np.ndarray:
    """Expected requests [stage, first slot]."""
    edges = _stage_edges(grid, stages)[:, None]
    return grid.start_rates_between(edges[:-1], edges[1:])  # type: ignore[arg-type]


@kernel
def _solve_stages(
    ladder: Ladder,
    rates: np.ndarray,
    table: np.ndarray,
    implicit: float,
    bid: np.ndarray,
    work: np.ndarray,
    running: np.ndarray,
) -> None:
    slots, levels = bid.shape
    for stage in range(len(rates) - 1, -1, -1):
        for slot in range(slots):
            for level in range(levels):
                work[slot, level, 0], work[slot, level, 1], work[slot, level, 2] = 0.0, 0.0, bid[slot, level]
        _step_back(ladder, rates[stage], table, implicit, bid, work)
        for level in range(levels):
            total = 0.0
            for slot in range(slots):
                later = work[slot, level, 2]
                total += later + implicit * (bid[slot, level] - later)  # a request falls in the middle of its stage
                running[stage, level, slot + 1] = total


def solve_slots(problem: Problem, ladder: Ladder, workers: Workers) -> BidPrices:
    """Before fitting: the plain sum of bid prices."""
    grid, levels = problem.grid, int(problem.capacity.max()) + 1
    stages = _stages_per_slot(problem, levels) * grid.selling_slots
    stages_per_step = stages / grid.timesteps
    rates, table, implicit = stage_rates(grid, stages), product_table(problem), (1 - stages_per_step) / 2
    bid, work = np.zeros((problem.slots, levels)), np.zeros((problem.slots, levels, 3))
    running = np.zeros((stages, levels, problem.slots + 1), np.float32)
    for stage in reversed(range(0, stages, _STAGES_AT_ONCE)):
        workers.check()
        part = slice(stage, stage + _STAGES_AT_ONCE)
        _solve_stages(ladder, rates[part], table, implicit, bid, work, running[part])
    closing = grid.closing_step(np.arange(problem.slots))
    first_open = np.searchsorted(closing, _stage_edges(grid, stages)[:-1], side="right")
    weights = np.zeros((PERIODS, TERMS), np.float32)
    weights[:, BIDS] = 1
    return BidPrices(running, first_open, weights, stages_per_step, PERIODS / grid.timesteps)
