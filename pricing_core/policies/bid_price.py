"""The guide alone, with no search."""

from __future__ import annotations

import numpy as np

from pricing_core.compiled import kernel
from pricing_core.policies.base import Request
from pricing_core.policies.costed import CostedPolicy
from pricing_core.policies.guide import Guide, guide_cost
from pricing_core.policies.guide_fit import fit_model
from pricing_core.problem import Problem
from pricing_core.workers import Workers


@kernel
def _cost(guide: Guide, free: np.ndarray, step: int, first: int, end: int) -> float:
    return guide_cost(guide, free, step, first, end)


class BidPrice(CostedPolicy):
    def __init__(self, problem: Problem, workers: Workers) -> None:
        super().__init__(problem)
        self._guide = fit_model(problem, self.ladder, workers).guide

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        return _cost(self._guide, free, request.step, request.first_slot, request.first_slot + request.slots)
