"""The policy that quotes by the tree search in `search`: it fits the model once, and gives each day room to work in."""

from __future__ import annotations

import copy
from typing import NamedTuple

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.base import CostedPolicy, Request
from pricing_core.booked.policies.bid_prices.fit import fit_model
from pricing_core.booked.policies.mcts.effort import Effort
from pricing_core.booked.policies.mcts.search import Search, search_cost
from pricing_core.booked.policies.mcts.value_fit import fit_value_function
from pricing_core.booked.policies.mcts.value_function import BID_COST, empty_sheet
from pricing_core.booked.policies.playout import empty_tree
from pricing_core.workers import Workers

_SECONDS_PER_QUOTE = 3e-6  # before any future is played
_SECONDS_PER_REQUEST_PLAYED = 3e-8
_TYPICAL_STAY_HOURS = 2
_MOST_OF_A_DAY_AHEAD = 0.5  # the average request has half of its day still to come


def quote_seconds(problem: Problem) -> float:
    """Roughly. Each future is played for as long as the booking can still get in another's way."""
    grid = problem.grid
    effort = Effort.of(problem.settings)
    share_of_day = _MOST_OF_A_DAY_AHEAD
    if grid.lead_slots:
        share_of_day = min(share_of_day, (problem.settings.lead_hours + _TYPICAL_STAY_HOURS) / 24)
    requests_ahead = grid.requests * share_of_day
    futures = min(effort.iterations, effort.daily_futures(problem) / max(grid.requests, 1.0))
    return _SECONDS_PER_QUOTE + _SECONDS_PER_REQUEST_PLAYED * requests_ahead * futures


class Settling(NamedTuple):
    """How one search went. Costs are in the objective's unit."""

    bid_price_cost: float
    cost: np.ndarray  # [futures played + 1]: the value function's Δ, then that after each future
    error: np.ndarray  # likewise: its standard error
    nodes: int  # below the root, with samples of their own


class Mcts(CostedPolicy):
    search: Search  # of one day

    def __init__(self, problem: Problem, workers: Workers) -> None:
        super().__init__(problem)
        effort = Effort.of(problem.settings)
        self._effort = effort
        self._model = fit_model(problem, self.ladder, workers, future_days=effort.iterations)
        fitted = fit_value_function(problem, self._model, workers, effort.fit_futures)
        self._value_function = fitted.value_function
        self._tolerance = effort.tolerance(problem, fitted)

    def for_day(self) -> Mcts:
        effort = self._effort
        slots = len(self._model.closing_step)
        expected_nodes = effort.iterations if effort.depth > 1 else 0
        today = copy.copy(self)
        today.search = Search(
            model=self._model,
            value_function=self._value_function,
            iterations=effort.iterations,
            depth=effort.depth,
            tolerance=self._tolerance,
            tree=empty_tree(slots, expected_nodes),
            sheet=empty_sheet(slots),
            record=np.empty((0, 2)),
        )
        return today

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        return search_cost(self.search, request, free.copy())  # a read-only array would be compiled for again

    def settling(self, request: Request, free: np.ndarray) -> Settling:
        """Repeat the search for a request that fits, and keep its course."""
        record = np.full((self._effort.iterations + 1, 2), np.nan)
        search = self.for_day().search._replace(record=record)
        search_cost(search, request, free.astype(np.int16))
        written = record[~np.isnan(record[:, 0])]
        return Settling(
            bid_price_cost=float(search.sheet.amounts[BID_COST]),
            cost=written[:, 0],
            error=written[:, 1],
            nodes=int(np.count_nonzero(search.tree.samples)),
        )
