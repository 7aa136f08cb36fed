"""Policies that quote by opportunity cost."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from pricing_core.compiled import kernel
from pricing_core.policies.base import Policy, Request
from pricing_core.policies.ladder import Ladder, best_quote, build_ladder
from pricing_core.problem import Problem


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
