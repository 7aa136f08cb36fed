"""A tree search on opportunity costs.

Every price leads to the same two states, sold and unsold, with known chances. So a node, which is a request in a
state, needs one number to value all prices at once: Δ, the difference between its two children. An iteration takes
one future and walks down it. Each node that it meets gets a sample of Δ from playing both children on that same
future, with the nodes below quoting from their own estimates and the guide quoting beyond the tree. A request
becomes a node once it has been met a few times, so the tree deepens only where states recur.
"""

from __future__ import annotations

import copy as copying
import math
from typing import NamedTuple

import numpy as np

from pricing_core.compiled import below, inlined, kernel, mix, signed
from pricing_core.policies.base import Request
from pricing_core.policies.costed import CostedPolicy
from pricing_core.policies.futures import book, copy, first_after
from pricing_core.policies.guide import NO_ROOM, guide_cost, respond
from pricing_core.policies.guide_fit import fit_model
from pricing_core.policies.ladder import Ladder, best_quote
from pricing_core.policies.playout import PRIOR_WEIGHT, Model, Tree, blend, empty_tree, sample_cost
from pricing_core.policies.tree import ABSENT, add, booking_hash, capacity_hash, find, state_hash
from pricing_core.problem import Problem, Settings
from pricing_core.workers import Workers

EFFORTS = {"quick": (16, 1), "standard": (160, 1), "thorough": (1000, 2)}  # iterations, depth

_EXPAND_AFTER = 4  # meetings before a request gets samples of its own
_BATCH = 4  # iterations between two looks at whether to stop


def _search_size(settings: Settings) -> tuple[int, int]:
    iterations, depth = EFFORTS[settings.effort]
    return settings.mcts_iterations or iterations, settings.mcts_depth or depth


def quote_seconds(problem: Problem) -> float:
    """Roughly. Each future is played for as long as the booking can still get in another's way."""
    settings, grid = problem.settings, problem.grid
    ahead = grid.requests * (min(0.5, (settings.lead_hours + 2) / 24) if grid.lead_slots else 0.5)
    return 1e-5 + 1e-8 * ahead * _search_size(settings)[0]


class Search(NamedTuple):
    """All that a quote needs beside the request and the chargers left."""

    model: Model
    tree: Tree
    iterations: int
    depth: int
    tolerance: float


@kernel
def _descend(model: Model, tree: Tree, position: int, stop: int, levels: int, bits: int) -> None:
    """Walk from the state in `tree.free[2]` down the next requests of a future, sampling at each node on the way."""
    free = tree.free[2]
    capacity = capacity_hash(free)
    for index in range(position, min(position + levels, stop)):
        request = model.futures.requests[index]
        first, end = signed(request.first), signed(request.end)
        prior = guide_cost(model.guide, free, request.step, first, end)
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
    return root.slope * (around - 2 * best_quote(ladder, root.curve, x)[1]) / 8


@kernel
def search_cost(search: Search, root: Request, free: np.ndarray) -> float:
    model, tree, iterations, depth, tolerance = search
    first, end = root.first_slot, root.first_slot + root.slots
    prior = guide_cost(model.guide, free, root.step, first, end)
    if depth > 1:
        for node in range(len(tree.nodes.step)):
            tree.nodes.step[node] = -1
    days = len(model.futures.day_start) - 1
    first_day = below(mix(root.key), days)
    cost, total, squares = prior, 0.0, 0.0
    for done in range(1, iterations + 1):
        day = (first_day + done) % days
        position, stop = first_after(model.futures, day, root.step), model.futures.day_start[day + 1]
        # The root is sampled before the nodes below it learn from this future, or they would quote with foresight.
        sample = sample_cost(model, tree, free, first, end, position, stop, depth - 1)
        total += sample
        squares += (sample - prior) ** 2
        cost = max(0.0, blend(prior, total, done))
        if depth > 1:
            copy(free, tree.free[2])
            if done % 2:
                book(tree.free[2], first, end)
            _descend(model, tree, position, stop, depth - 1, root.key + (done << 20))
        if done % _BATCH == 0 and 8 * done >= iterations:
            weight = PRIOR_WEIGHT + done
            if _doubt(model.ladder, root, cost, math.sqrt(squares / done / weight)) / weight <= tolerance:
                break  # one more future would hardly improve the quote
    return cost


class Mcts(CostedPolicy):
    search: Search  # of one day

    def __init__(self, problem: Problem, workers: Workers) -> None:
        super().__init__(problem)
        self._iterations, self._depth = _search_size(problem.settings)
        self._model = fit_model(problem, self.ladder, workers, future_days=2 * self._iterations)
        requests = self._model.futures.requests
        worth = requests["slope"] * np.median(problem.rates) + np.maximum(requests["intercept"], 0)
        self._tolerance = 0.1 * float(worth.sum()) / max(len(worth), 1) / self._iterations**2

    def for_day(self) -> Mcts:
        today = copying.copy(self)
        tree = empty_tree(len(self._model.closing_step), self._iterations * (self._depth > 1))
        today.search = Search(self._model, tree, self._iterations, self._depth, self._tolerance)
        return today

    def opportunity_cost(self, request: Request, free: np.ndarray) -> float:
        return search_cost(self.search, request, free.copy())  # a read-only array would be compiled for again
