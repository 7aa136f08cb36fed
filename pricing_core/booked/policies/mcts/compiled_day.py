"""Whole days, compiled, for the two policies that use bid prices.

The bid prices rank every start that fits, and so finds the one that the driver would take. The search is spent on that
start alone, and its quote is the only one made: the others overlap it, so they would share most of its correction.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from pricing_core.booked.arrivals import NO_START, Arrivals, Sales
from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies.base import CompiledDay, Request, rung_for
from pricing_core.booked.policies.bid_prices.estimate import NO_ROOM, BidPrices, bid_price_cost
from pricing_core.booked.policies.bid_prices.policy import BidPrice
from pricing_core.booked.policies.futures import book
from pricing_core.booked.policies.ladder import Ladder
from pricing_core.booked.policies.mcts.policy import Mcts, quote_seconds
from pricing_core.booked.policies.mcts.search import Search, search_cost
from pricing_core.compiled import kernel
from pricing_core.workers import Workers

_BATCH_SECONDS = 0.05  # of searching between two looks at whether the run is cancelled


@kernel
def _sell(
    ladder: Ladder,
    bid_prices: BidPrices,
    search: Search | None,
    arrivals: Arrivals,
    begin: int,
    stop: int,
    free: np.ndarray,
    sales: Sales,
) -> None:
    step, starts, slots, curve, slope, intercept, key, best = arrivals
    for i in range(begin, stop):
        chosen, offer = -1, REFUSE
        for move in range(starts.shape[1]):
            first = starts[i, move]
            cost = NO_ROOM if first == NO_START else bid_price_cost(bid_prices, free, step[i], first, first + slots[i])
            if cost == NO_ROOM:
                continue
            request = Request(step[i], first, slots[i], curve[i], slope[i], intercept[i, move], key[i])
            rung = rung_for(ladder, request, cost)
            if chosen < 0 or (rung != REFUSE and (offer == REFUSE or rung < offer)):
                chosen, offer = move, rung
        if chosen < 0:
            continue
        first = starts[i, chosen]
        if search is not None:
            request = Request(step[i], first, slots[i], curve[i], slope[i], intercept[i, chosen], key[i])
            offer = rung_for(ladder, request, search_cost(search, request, free))
        sales.offers[i], sales.first_slot[i] = offer, first
        if REFUSE < offer <= best[i]:
            book(free, first, first + slots[i])


class CompiledBidPrice(BidPrice):
    def compiled_day(self) -> CompiledDay:
        return lambda arrivals, free, sales, workers: _sell(
            self.ladder, self._bid_prices, None, arrivals, 0, len(arrivals.step), free, sales
        )


class CompiledMcts(Mcts):
    def __init__(self, problem: Problem, workers: Workers) -> None:
        super().__init__(problem, workers)
        self._batch = 1 + int(_BATCH_SECONDS / quote_seconds(problem))

    def compiled_day(self) -> CompiledDay:
        return partial(self._sell_in_batches, self.for_day().search)

    def _sell_in_batches(
        self, search: Search, arrivals: Arrivals, free: np.ndarray, sales: Sales, workers: Workers
    ) -> None:
        count = len(arrivals.step)
        for begin in range(0, count, self._batch):
            workers.check()
            _sell(
                self.ladder,
                search.model.bid_prices,
                search,
                arrivals,
                begin,
                min(begin + self._batch, count),
                free,
                sales,
            )
