"""The optimal policy of the planner's model, by one backward pass over capacities.

    V(t, c) = V(t + 1, c) + Σ over products p that fit c of  λ(t, p) · max_r P(r)·(worth(r) − Δ),
    Δ = V(t + 1, c) − V(t + 1, c − p)

The product requested is summed out, so it is no part of the stored state.
"""

from __future__ import annotations

import math

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.base import CostedPolicy, Request
from pricing_core.booked.policies.ladder import Ladder, best_quote
from pricing_core.compiled import kernel
from pricing_core.errors import InputError
from pricing_core.workers import Workers

MAX_VALUES = 40_000_000  # capacity states × timesteps, at 8 bytes each


def check_size(problem: Problem) -> None:
    """Decline a problem whose table would not fit, before any of it is allocated."""
    steps, slots, chargers = problem.grid.timesteps + 1, problem.slots, int(problem.capacity.max())
    if math.prod(int(left) + 1 for left in problem.capacity) * steps <= MAX_VALUES:
        return
    states = MAX_VALUES / steps
    cures = []
    if (fitting_slots := int(math.log(states, chargers + 1))) >= 1:
        cures.append(f"{fitting_slots} slots with {chargers} chargers")
    if (fitting_chargers := int(states ** (1 / slots)) - 1) >= 1:
        cures.append(f"{slots} slots with {fitting_chargers} chargers")
    raise InputError(
        f"This is too large for the exact policy: {slots} slots with {chargers} chargers make {chargers + 1}^{slots} "
        f"states in each of {steps - 1:,} timesteps, and its limit is {MAX_VALUES:,} values in all. "
        f"At this many timesteps, {' or '.join(cures) or 'nothing'} would fit. Use longer slots, or choose mcts."
    )


@kernel
def _step_back(
    ladder: Ladder,
    rate: np.ndarray,
    slope: np.ndarray,
    intercept: np.ndarray,
    stride: np.ndarray,
    open_slots: np.ndarray,
    later: np.ndarray,
    value: np.ndarray,
    low: int,
) -> None:
    # Slot 0 is the lowest digit of a state, and slots before `low` are off sale, so whole runs share one value.
    for state in range(0, len(value), stride[low]):
        total = later[state]
        for first in range(low, len(rate)):
            after = state
            for extra in range(min(rate.shape[1], open_slots.shape[1] - first)):
                if not open_slots[state, first + extra]:
                    break
                after -= stride[first + extra]
                if rate[first, extra] > 0:
                    x = (later[state] - later[after] - intercept[first, extra]) / slope[first, extra]
                    gain = best_quote(ladder, min(extra, len(ladder.acceptance) - 1), x)[1]
                    total += rate[first, extra] * slope[first, extra] * gain
        for same in range(state, state + stride[low]):
            value[same] = total


class Exact(CostedPolicy):
    def __init__(self, problem: Problem, workers: Workers) -> None:
        check_size(problem)
        super().__init__(problem)
        grid, share = problem.grid, problem.market.products.share
        levels = problem.capacity.astype(np.int64) + 1
        self._stride = np.concatenate([[1], np.cumprod(levels)[:-1]])
        open_slots = np.arange(np.prod(levels))[:, None] // self._stride % levels > 0
        first, extra = problem.market.products.indices()
        slope, intercept = problem.worth(first, extra + 1)
        self._value = value = np.zeros((grid.timesteps + 1, len(open_slots)))
        for step in reversed(range(grid.timesteps)):
            workers.check()
            rate = grid.start_rates(np.array([step]))[0, :, None] * share
            low = min(int(np.sum(grid.closing_step(first[:, 0]) <= step)), grid.day_slots - 1)
            _step_back(self.ladder, rate, slope, intercept, self._stride, open_slots, value[step + 1], value[step], low)

    @property
    def value(self) -> float:
        """The expected worth of a day."""
        return float(self._value[0, -1])

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        state, later = int(free @ self._stride), self._value[request.step + 1]
        taken = int(self._stride[request.first_slot : request.first_slot + request.slots].sum())
        return float(later[state] - later[state - taken])
