"""The best quote for a given opportunity cost.

Selling at rate r gains  P(r) · (slope · r + intercept − Δ) = slope · P(r) · (r − x), with x = (Δ − intercept) / slope.
So the best rung depends on the product only through x and its acceptance curve, rises with x, and can be looked up.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.compiled import inlined, signed

BINS = 1024  # of x, from minus to plus the top rate


class Ladder(NamedTuple):
    rates: np.ndarray  # [rungs]
    acceptance: np.ndarray  # [curves, rungs]
    rung: np.ndarray  # [curves, BINS + 2]: the best at each bin's lower edge; `rungs` stands for a refusal
    offer: np.ndarray  # [curves, BINS + 1, 2]: P(r) and P(r)·r of the best quote in the middle of each bin
    bins_per_rate: float


def build_ladder(problem: Problem) -> Ladder:
    rates, acceptance = problem.rates, problem.acceptance
    x = np.linspace(-rates[-1], rates[-1], 2 * BINS + 1)
    chance = np.pad(acceptance, ((0, 0), (0, 1)))
    income = chance * np.append(rates, 0)
    best = np.array([np.argmax(paid - x[:, None] * p, axis=1) for p, paid in zip(chance, income, strict=True)])
    best[:, :2], best[:, -1] = 0, len(rates)  # the end bins also stand for all that lies beyond them
    middle = np.column_stack([best[:, 1::2], best[:, -1]])
    offer = np.stack([np.take_along_axis(table, middle, axis=1) for table in (chance, income)], axis=2)
    rung = np.column_stack([best[:, ::2], best[:, -1]]).astype(np.int16)
    return Ladder(rates, np.ascontiguousarray(acceptance), rung, offer.astype(np.float32), BINS / (2 * rates[-1]))


@inlined
def bin_of(ladder: Ladder, x: float) -> Any:
    return np.uint64(min(max(x * ladder.bins_per_rate + BINS / 2, 0.0), BINS))


@inlined
def best_quote(ladder: Ladder, curve: int, x: float) -> tuple[int, float]:
    """The exact best rung, and its gain for a slope of 1."""
    where = signed(bin_of(ladder, x))
    best, gain = REFUSE, 0.0
    for rung in range(ladder.rung[curve, where], min(ladder.rung[curve, where + 1] + 1, len(ladder.rates))):
        value = ladder.acceptance[curve, rung] * (ladder.rates[rung] - x)
        if value > gain:
            best, gain = rung, value
    return best, gain
