"""The paper's search: UCT over every price, with uniformly random rollouts (its Algorithms 1 and 2).

As the baseline it gets every saving that leaves the algorithm alone: futures are drawn in advance, steps in which
nothing can be sold are skipped and use no depth, and a rollout checks capacity only for a driver who accepts.
"""

from __future__ import annotations

import copy as copying
import math
from typing import Any, NamedTuple

import numpy as np

from pricing_core.compiled import below, inlined, kernel, mix, signed
from pricing_core.policies.base import Policy, Request
from pricing_core.policies.futures import Futures, book, copy, days_within, first_after, fits, imagine
from pricing_core.policies.tree import ABSENT, Nodes, add, booking_hash, capacity_hash, empty_nodes, find, state_hash
from pricing_core.problem import REFUSE, Problem
from pricing_core.workers import Workers

_LOW_BITS = np.uint64(0xFFFFFFFF)


class _Actions(NamedTuple):
    """The rungs of the ladder, then the refusal."""

    rates: np.ndarray  # [actions]
    threshold: np.ndarray  # [curves, actions]: 32 random bits below this mean a sale


class _Tree(NamedTuple):
    nodes: Nodes
    tries: np.ndarray  # [size, actions]
    value: np.ndarray  # [size, actions]: the mean return
    rarity: np.ndarray  # [size, actions]: 1/√tries
    path: np.ndarray  # [depth, 2]: node and action
    earned: np.ndarray  # [depth]: the reward collected above each node of the path
    free: np.ndarray  # [slots]


@inlined
def _select(tree: _Tree, node: int, exploration: float) -> Any:
    actions, visits = tree.value.shape[1], tree.nodes.visits[node]
    if visits < actions:  # each node tries the actions in turn, from one of its own
        return (below(tree.nodes.state[node], actions) + visits) % actions
    bonus = np.float32(exploration * math.sqrt(math.log(visits)))
    best, best_score = 0, np.float32(-np.inf)
    for action in range(actions):
        score = tree.value[node, action] + bonus * tree.rarity[node, action]
        if score > best_score:
            best, best_score = action, score
    return best


@inlined
def _rollout(actions: _Actions, futures: Futures, free: np.ndarray, position: int, stop: int, seed: Any) -> float:
    total = 0.0
    for index in range(np.uint64(position), np.uint64(stop)):
        request, bits = futures.requests[index], mix(seed + index)
        action = np.uint64(below(bits, len(actions.rates)))
        if bits & _LOW_BITS < actions.threshold[request.curve, action] and fits(free, request.first, request.end):
            book(free, request.first, request.end)
            total += request.slope * actions.rates[action] + request.intercept
    return total


@inlined
def _back_up(tree: _Tree, levels: int, total: float) -> None:
    for level in range(levels):
        node, action = tree.path[level, 0], tree.path[level, 1]
        if tree.nodes.visits[node] < tree.value.shape[1]:
            tree.tries[node, action], tree.value[node, action] = 0, 0  # the place may have held a dead node
        tree.nodes.visits[node] += 1
        tree.tries[node, action] += 1
        tries = tree.tries[node, action]
        tree.value[node, action] += (total - tree.earned[level] - tree.value[node, action]) / tries
        tree.rarity[node, action] = 1 / math.sqrt(tries)


@kernel
def _search(
    actions: _Actions,
    futures: Futures,
    tree: _Tree,
    free: np.ndarray,
    root: Request,
    iterations: int,
    exploration: float,
) -> int:
    now, root_end, root_capacity = root.step, root.first_slot + root.slots, capacity_hash(free)
    state = state_hash(root_capacity, now, root.first_slot, root_end)
    root_node = find(tree.nodes, state, now)
    if root_node == ABSENT:
        tree.nodes.step[state & np.uint64(len(tree.nodes.step) - 1)] = -1  # the root always gets a place
        root_node = add(tree.nodes, state, now, now)

    days, bits = len(futures.day_start) - 1, mix(root.key)
    first_day = below(bits, days)
    for iteration in range(iterations):
        day = (first_day + iteration) % days
        position, stop = first_after(futures, day, now), futures.day_start[day + 1]
        copy(free, tree.free)
        node, capacity, levels, total = root_node, root_capacity, 0, 0.0
        first, end, curve, slope, intercept = root.first_slot, root_end, root.curve, root.slope, root.intercept
        while node != ABSENT:
            action, bits = _select(tree, node, exploration), mix(bits)
            tree.path[levels, 0], tree.path[levels, 1], tree.earned[levels] = node, action, total
            levels += 1
            if bits & _LOW_BITS < actions.threshold[curve, action]:
                book(tree.free, first, end)
                capacity += booking_hash(first, end)
                total += slope * actions.rates[action] + intercept
            if levels == len(tree.earned) or tree.nodes.visits[node] < len(actions.rates):
                break
            while position < stop and not fits(
                tree.free, futures.requests[position].first, futures.requests[position].end
            ):
                position += 1
            if position == stop:
                break
            request = futures.requests[position]
            first, end, curve = signed(request.first), signed(request.end), signed(request.curve)
            slope, intercept = request.slope, request.intercept
            state = state_hash(capacity, request.step, first, end)
            node = find(tree.nodes, state, now)
            if node == ABSENT:
                node = add(tree.nodes, state, request.step, now)
            position += node != ABSENT
        _back_up(tree, levels, total + _rollout(actions, futures, tree.free, position, stop, bits))

    best, best_value = 0, -np.inf
    for turn in range(min(tree.nodes.visits[root_node], len(actions.rates))):
        action = (below(tree.nodes.state[root_node], len(actions.rates)) + turn) % len(actions.rates)
        if tree.value[root_node, action] > best_value:
            best, best_value = action, tree.value[root_node, action]
    return REFUSE if best == len(actions.rates) - 1 else best


class Uct(Policy):
    _tree: _Tree

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem = problem
        threshold = np.pad(problem.acceptance * 2**32, ((0, 0), (0, 1))).astype(np.uint64)
        self._actions = _Actions(np.append(problem.rates, 0), threshold)
        self._futures = imagine(problem, days_within(problem, 500_000, 512, 16_384))

    def for_day(self) -> Uct:
        settings, today = self._problem.settings, copying.copy(self)
        nodes = empty_nodes(2 * settings.uct_iterations)
        shape = (len(nodes.step), len(self._actions.rates))
        today._tree = _Tree(
            nodes,
            np.empty(shape, np.int32),
            np.empty(shape, np.float32),
            np.empty(shape, np.float32),
            np.empty((settings.uct_depth, 2), np.int64),
            np.empty(settings.uct_depth),
            np.empty(self._problem.slots, np.int16),
        )
        return today

    def quote(self, request: Request, free: np.ndarray) -> int:
        settings = self._problem.settings
        if not settings.uct_reuse:
            self._tree.nodes.step[:] = -1
        exploration = float(settings.uct_exploration)
        return _search(self._actions, self._futures, self._tree, free, request, settings.uct_iterations, exploration)
