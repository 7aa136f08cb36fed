"""Bid prices alone, with no search."""

from __future__ import annotations

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.base import CostedPolicy, Request
from pricing_core.booked.policies.bid_prices.estimate import BidPrices, bid_price_cost
from pricing_core.booked.policies.bid_prices.fit import fit_model
from pricing_core.compiled import kernel
from pricing_core.workers import Workers


@kernel
def _cost(bid_prices: BidPrices, free: np.ndarray, step: int, first: int, end: int) -> float:
    return bid_price_cost(bid_prices, free, step, first, end)


class BidPrice(CostedPolicy):
    def __init__(self, problem: Problem, workers: Workers) -> None:
        super().__init__(problem)
        self._bid_prices = fit_model(problem, self.ladder, workers).bid_prices

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        return _cost(self._bid_prices, free, request.step, request.first_slot, request.first_slot + request.slots)
