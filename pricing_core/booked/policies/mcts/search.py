"""A tree search on opportunity costs.

Every price leads to the same two states, sold and unsold, with known chances. So a node, which is a request in a
state, needs one number to value all prices at once: Δ, the difference between its two children. An iteration takes
one future and walks down it. Each node that it meets gets a sample of Δ from playing both children on that same
future, with the nodes below quoting from their own estimates and the bid prices quoting beyond the tree. A request
becomes a node once it has been met a few times, so the tree deepens only where states recur.

The root starts from the value function in `value_function`. Futures are played only while one more is expected to
improve the quote by more than the effort's tolerance, so a quote that is in no doubt gets none, and only one that stays
in doubt can get nodes below the root. At a real site few states recur, so those are rare.
"""

from __future__ import annotations

import copy as copying
import math
from typing import NamedTuple

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.base import CostedPolicy, Request
from pricing_core.booked.policies.bid_prices.estimate import NO_ROOM, bid_price_cost, respond
from pricing_core.booked.policies.bid_prices.fit import fit_model
from pricing_core.booked.policies.futures import book, copy, first_after
from pricing_core.booked.policies.ladder import Ladder, best_quote
from pricing_core.booked.policies.mcts.effort import Effort
from pricing_core.booked.policies.mcts.value_fit import fit_value_function
from pricing_core.booked.policies.mcts.value_function import (
    BID_COST,
    Sheet,
    ValueFunction,
    corrected_cost,
    describe,
    empty_sheet,
    stake,
)
from pricing_core.booked.policies.playout import CostTree, Model, blend, empty_tree, sample_cost
from pricing_core.booked.policies.tree import ABSENT, add, booking_hash, capacity_hash, find, state_hash
from pricing_core.compiled import below, inlined, kernel, mix, signed
from pricing_core.workers import Workers

_NOISE_WEIGHT = 16.0  # samples that the fitted noise counts for, beside those of this quote
_LEAST_CURVATURE = 0.03  # keeps a little doubt in every quote, so that enough iterations mend even a wrong start
_DEEPEN_AFTER = 64  # futures before the tree may grow below the root
_EXPAND_AFTER = 4  # meetings before a request gets samples of its own
_BATCH = 8  # iterations between two looks at whether to stop


def quote_seconds(problem: Problem) -> float:
    """Roughly. Each future is played for as long as the booking can still get in another's way."""
    settings, grid, effort = problem.settings, problem.grid, Effort.of(problem.settings)
    ahead = grid.requests * (min(0.5, (settings.lead_hours + 2) / 24) if grid.lead_slots else 0.5)
    return 3e-6 + 3e-8 * ahead * min(effort.iterations, effort.daily_futures(problem) / max(grid.requests, 1.0))


class Search(NamedTuple):
    """All that a quote needs beside the request and the chargers left."""

    model: Model
    value_function: ValueFunction
    iterations: int
    depth: int
    tolerance: float
    tree: CostTree
    sheet: Sheet
    record: np.ndarray  # [futures played, 2]: Δ and its standard error. Only as many rows as it has are written


@kernel
def _descend(model: Model, tree: CostTree, position: int, stop: int, levels: int, bits: int) -> None:
    """Walk from the state in `tree.free[2]` down the next requests of a future, sampling at each node on the way."""
    free = tree.free[2]
    capacity = capacity_hash(free)
    for index in range(position, min(position + levels, stop)):
        request = model.futures.requests[index]
        first, end = signed(request.first), signed(request.end)
        prior = bid_price_cost(model.bid_prices, free, request.step, first, end)
        if prior == NO_ROOM:
            continue
        state = state_hash(capacity, request.step, first, end)
        node = find(tree.nodes, state, 0)
        if node == ABSENT:
            node = add(tree.nodes, state, request.step, 0)
            if node == ABSENT:
                return
            tree.samples[node] = tree.total[node] = 0
        tree.nodes.visits[node] += 1
        if tree.nodes.visits[node] <= _EXPAND_AFTER:
            return
        tree.total[node] += sample_cost(model, tree, free, first, end, index + 1, stop, position + levels - index - 1)
        tree.samples[node] += 1
        # Mostly follow the likely outcome, but never starve the other child: Δ needs both.
        chance = respond(model.ladder, request, blend(prior, tree.total[node], tree.samples[node]))[0]
        if below(mix(bits + index), 1024) < 1024 * (0.2 + 0.6 * chance):
            book(free, first, end)
            capacity += booking_hash(first, end)


@inlined
def _doubt(ladder: Ladder, root: Request, cost: float, error: float) -> float:
    """About what is lost, on average, by quoting for `cost` when Δ is only known to within `error`."""
    x, width = (cost - root.intercept) / root.slope, 2 * error / root.slope
    around = best_quote(ladder, root.curve, x - width)[1] + best_quote(ladder, root.curve, x + width)[1]
    least = _LEAST_CURVATURE * error**2 / (root.slope * ladder.rates[-1] + max(root.intercept, 0.0))
    return max(least, root.slope * (around - 2 * best_quote(ladder, root.curve, x)[1]) / 8)


@inlined
def _trust(usual: float, shift: float, variance: float, samples: int) -> float:
    """The value function counts for less once the samples are more than three standard errors away from it."""
    excess = shift**2 - 9 * variance * samples
    return min(usual, variance * samples**2 / excess) if excess > 0 else usual


@inlined
def _iterate(search: Search, root: Request, free: np.ndarray, done: int) -> float:
    """Play one more future. Returns its sample of the root's Δ."""
    model, tree, first, end = search.model, search.tree, root.first_slot, root.first_slot + root.slots
    days = len(model.futures.day_start) - 1
    day = (below(mix(root.key), days) + done) % days
    position, stop = first_after(model.futures, day, root.step), model.futures.day_start[day + 1]
    levels = search.depth - 1 if done >= _DEEPEN_AFTER else 0
    if levels and done == _DEEPEN_AFTER:
        for node in range(len(tree.nodes.step)):
            tree.nodes.step[node] = -1
    # The root is sampled before the nodes below it learn from this future, or they would quote with foresight.
    sample = sample_cost(model, tree, free, first, end, position, stop, levels)
    if levels:
        copy(free, tree.free[2])
        if done % 2:
            book(tree.free[2], first, end)
        _descend(model, tree, position, stop, levels, root.key + (done << 20))
    return sample


@kernel
def search_cost(search: Search, root: Request, free: np.ndarray) -> float:
    """Δ for a request that fits `free`, in the objective's unit."""
    model, value_function, sheet = search.model, search.value_function, search.sheet
    end = root.first_slot + root.slots
    describe(value_function, model.bid_prices, model.ladder, free, root.step, root.first_slot, end, sheet)
    prior = corrected_cost(value_function, sheet)
    shift, squares = 0.0, _NOISE_WEIGHT * value_function.noise * stake(sheet)  # sums over the samples, about the prior
    for done in range(search.iterations + 1):
        variance = squares / (_NOISE_WEIGHT + done)
        weight = _trust(value_function.trust, shift, variance, done) + done
        cost, error = max(0.0, prior + shift / weight), math.sqrt(variance / weight)
        if done < len(search.record):
            search.record[done, 0], search.record[done, 1] = cost, error
        settled = done % _BATCH == 0 and _doubt(model.ladder, root, cost, error) / weight <= search.tolerance
        if settled or done == search.iterations:
            break
        scenario = _iterate(search, root, free, done) - prior
        shift += scenario
        squares += scenario**2
    return cost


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
        self._effort = effort = Effort.of(problem.settings)
        self._model = fit_model(problem, self.ladder, workers, future_days=effort.iterations)
        fitted = fit_value_function(problem, self._model, workers, effort.fit_futures)
        self._value_function, self._tolerance = fitted.value_function, effort.tolerance(problem, fitted)

    def for_day(self) -> Mcts:
        today, slots, (iterations, depth, _) = copying.copy(self), len(self._model.closing_step), self._effort
        room = (empty_tree(slots, iterations * (depth > 1)), empty_sheet(slots), np.empty((0, 2)))
        today.search = Search(self._model, self._value_function, iterations, depth, self._tolerance, *room)
        return today

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        return search_cost(self.search, request, free.copy())  # a read-only array would be compiled for again

    def settling(self, request: Request, free: np.ndarray) -> Settling:
        """Repeat the search for a request that fits, and keep its course."""
        search = self.for_day().search._replace(record=np.full((self._effort.iterations + 1, 2), np.nan))
        search_cost(search, request, free.astype(np.int16))
        cost, error = search.record[~np.isnan(search.record[:, 0])].T
        return Settling(float(search.sheet.amounts[BID_COST]), cost, error, int(np.count_nonzero(search.tree.samples)))
