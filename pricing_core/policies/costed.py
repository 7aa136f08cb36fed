"""Policies that quote by opportunity cost."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from pricing_core.policies.base import Policy, Request
from pricing_core.policies.compiled import kernel
from pricing_core.policies.ladder import Ladder, best_quote, build_ladder
from pricing_core.problem import Problem


@kernel
def _best_rung(ladder: Ladder, curve: int, x: float) -> int:
    return best_quote(ladder, curve, x)[0]


class CostedPolicy(Policy):
    """Quotes the rung that maximises P(accept) · (worth − Δ), and refuses when none gains."""

    def __init__(self, problem: Problem) -> None:
        self.ladder = build_ladder(problem)

    @abstractmethod
    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        """Δ: what the rest of the day is expected to lose if this booking is sold."""

    def rung_for(self, request: Request, cost: float) -> int:
        return _best_rung(self.ladder, request.curve, (cost - request.intercept) / request.slope)

    def quote(self, request: Request, free: np.ndarray) -> int:
        return self.rung_for(request, self.opportunity_cost(request, free))
