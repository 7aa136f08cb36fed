"""What a policy is, and all that it gets to see."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pricing_core.booked.arrivals import Arrivals, Sales
from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.ladder import Ladder, best_quote, build_ladder
from pricing_core.compiled import kernel
from pricing_core.workers import Workers

# Fills in `Sales` for a day's arrivals, and takes each booking from the chargers left.
CompiledDay = Callable[[Arrivals, np.ndarray, Sales, Workers], None]


class Request(NamedTuple):
    """A request that fits the chargers left. It holds no budget, and nothing about later requests."""

    step: int
    first_slot: int
    slots: int
    curve: int  # its row of `Problem.acceptance`
    slope: float  # a sale at rate r is worth slope · r + intercept
    intercept: float
    key: int  # seeds the random numbers behind this quote


class Policy(ABC):
    """Made by `Policy(problem, workers)`, which is where any tuning happens."""

    @abstractmethod
    def quote(self, request: Request, free: np.ndarray) -> int:
        """A rung of the ladder, or REFUSE. `free` holds the chargers left in each slot, and is read-only.

        For a driver who will move, it is called once for each start that fits.
        """

    def for_day(self) -> Policy:
        """The object that quotes through one day. Days run on several threads, so one with memory returns a copy."""
        return self

    def compiled_day(self) -> CompiledDay | None:
        """The simulator's loop around `quote` as one kernel, which need not take the GIL back for each request."""
        return None


@kernel
def rung_for(ladder: Ladder, request: Request, cost: float) -> int:
    return best_quote(ladder, request.curve, (cost - request.intercept) / request.slope)[0]


class CostedPolicy(Policy):
    """Quotes the rung that maximises P(accept) · (worth − Δ), and refuses when none gains."""

    def __init__(self, problem: Problem) -> None:
        self.ladder = build_ladder(problem)

    @abstractmethod
    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        """Δ: what the rest of the day is expected to lose if this booking is sold."""

    def quote(self, request: Request, free: np.ndarray) -> int:
        return rung_for(self.ladder, request, self.opportunity_cost(request, free))
