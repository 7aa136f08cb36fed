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

import math
from typing import NamedTuple

import numpy as np

from pricing_core.booked.policies.base import Request
from pricing_core.booked.policies.bid_prices.estimate import NO_ROOM, bid_price_cost, respond
from pricing_core.booked.policies.futures import book, copy, first_after
from pricing_core.booked.policies.ladder import Ladder, best_quote
from pricing_core.booked.policies.mcts.value_function import Sheet, ValueFunction, corrected_cost, describe, stake
from pricing_core.booked.policies.playout import CostTree, Model, blend, sample_cost
from pricing_core.booked.policies.tree import ABSENT, add, booking_hash, capacity_hash, find, state_hash
from pricing_core.compiled import below, inlined, kernel, mix, signed

_NOISE_WEIGHT = 16.0  # samples that the fitted noise counts for, beside those of this quote
_LEAST_CURVATURE = 0.03  # keeps a little doubt in every quote, so that enough iterations mend even a wrong start
_DEEPEN_AFTER = 64  # futures before the tree may grow below the root
_EXPAND_AFTER = 4  # meetings before a request gets samples of its own
_BATCH = 8  # iterations between two looks at whether to stop
_CONFLICT_ERRORS = 3  # standard errors between the samples and the value function, beyond which it is trusted less
_LEAST_BRANCH_CHANCE = 0.2  # of walking down to either child, however unlikely it is
_BRANCH_CHANCE_RANGE = 0.6  # what is left when both children have had their least chance
_DRAWS = 1024  # the values that a random draw can take
_KEY_SHIFT = 20  # bits of a random key that are left for a request's place in its future
_WAY_DOWN = 2  # the row of `CostTree.free` in which a descent books
_UNUSED_STEP = -1  # marks a node as empty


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
def _descend(model: Model, tree: CostTree, position: int, stop: int, levels: int, key: int) -> None:
    """Walk down the next `levels` requests of a future, from `position`, and sample Δ at each node on the way."""
    free = tree.free[_WAY_DOWN]
    capacity = capacity_hash(free)
    for index in range(position, min(position + levels, stop)):
        request = model.futures.requests[index]
        first = signed(request.first)
        end = signed(request.end)
        prior = bid_price_cost(model.bid_prices, free, request.step, first, end)
        if prior == NO_ROOM:
            continue

        state = state_hash(capacity, request.step, first, end)
        node = find(tree.nodes, state, 0)
        if node == ABSENT:
            node = add(tree.nodes, state, request.step, 0)
            if node == ABSENT:  # the tree is full
                return
            tree.samples[node] = 0
            tree.total[node] = 0
        tree.nodes.visits[node] += 1
        if tree.nodes.visits[node] <= _EXPAND_AFTER:
            return

        levels_below = position + levels - index - 1
        tree.total[node] += sample_cost(model, tree, free, first, end, index + 1, stop, levels_below)
        tree.samples[node] += 1

        # Mostly follow the likely outcome, but never starve the other child: Δ needs both.
        cost = blend(prior, tree.total[node], tree.samples[node])
        sale_chance, _ = respond(model.ladder, request, cost)
        branch_chance = _LEAST_BRANCH_CHANCE + _BRANCH_CHANCE_RANGE * sale_chance
        if below(mix(key + index), _DRAWS) < _DRAWS * branch_chance:
            book(free, first, end)
            capacity += booking_hash(first, end)


@inlined
def _expected_regret(ladder: Ladder, root: Request, cost: float, error: float) -> float:
    """About what is lost, on average, by quoting for `cost` when Δ is only known to within `error`.

    That is half the variance of Δ times the curvature of the best quote's gain. The curvature is taken as a second
    difference over two standard errors each way, which is 8 times that loss.
    """
    unit_cost = (cost - root.intercept) / root.slope
    width = 2 * error / root.slope
    _, gain_below = best_quote(ladder, root.curve, unit_cost - width)
    _, gain_above = best_quote(ladder, root.curve, unit_cost + width)
    _, gain = best_quote(ladder, root.curve, unit_cost)
    regret = root.slope * (gain_below + gain_above - 2 * gain) / 8

    highest_worth = root.slope * ladder.rates[-1] + max(root.intercept, 0.0)
    least_regret = _LEAST_CURVATURE * error**2 / highest_worth
    return max(least_regret, regret)


@inlined
def _prior_weight(usual_weight: float, deviation_sum: float, variance: float, samples: int) -> float:
    """How many samples the value function counts for. It is fewer once the samples clearly contradict it."""
    beyond_chance = deviation_sum**2 - _CONFLICT_ERRORS**2 * variance * samples
    if beyond_chance <= 0:
        return usual_weight
    return min(usual_weight, variance * samples**2 / beyond_chance)


@inlined
def _play_future(search: Search, root: Request, free: np.ndarray, played: int) -> float:
    """Play one more future after the `played` so far. Returns its sample of the root's Δ."""
    model = search.model
    tree = search.tree
    first = root.first_slot
    end = root.first_slot + root.slots
    days = len(model.futures.day_start) - 1
    first_day = below(mix(root.key), days)
    day = (first_day + played) % days
    position = first_after(model.futures, day, root.step)
    stop = model.futures.day_start[day + 1]

    levels = search.depth - 1 if played >= _DEEPEN_AFTER else 0
    if levels > 0 and played == _DEEPEN_AFTER:  # forget the tree of the last quote
        for node in range(len(tree.nodes.step)):
            tree.nodes.step[node] = _UNUSED_STEP
    # The root is sampled before the nodes below it learn from this future, or they would quote with foresight.
    sample = sample_cost(model, tree, free, first, end, position, stop, levels)
    if levels > 0:
        copy(free, tree.free[_WAY_DOWN])
        if played % 2 == 1:  # the root's sold and unsold children take turns
            book(tree.free[_WAY_DOWN], first, end)
        _descend(model, tree, position, stop, levels, root.key + (played << _KEY_SHIFT))
    return sample


@kernel
def search_cost(search: Search, root: Request, free: np.ndarray) -> float:
    """Δ for a request that fits `free`, in the objective's unit."""
    model = search.model
    value_function = search.value_function
    sheet = search.sheet
    end = root.first_slot + root.slots
    describe(value_function, model.bid_prices, model.ladder, free, root.step, root.first_slot, end, sheet)
    prior = corrected_cost(value_function, sheet)

    # Sums of the samples' deviations from the prior. That of their squares starts from the fitted noise.
    deviation_sum = 0.0
    square_sum = _NOISE_WEIGHT * value_function.noise * stake(sheet)
    for played in range(search.iterations + 1):
        variance = square_sum / (_NOISE_WEIGHT + played)
        weight = _prior_weight(value_function.trust, deviation_sum, variance, played) + played
        cost = max(0.0, prior + deviation_sum / weight)
        error = math.sqrt(variance / weight)
        if played < len(search.record):
            search.record[played, 0] = cost
            search.record[played, 1] = error

        if played == search.iterations:
            break
        if played % _BATCH == 0:
            gain_of_one_more = _expected_regret(model.ladder, root, cost, error) / weight
            if gain_of_one_more <= search.tolerance:
                break
        deviation = _play_future(search, root, free, played) - prior
        deviation_sum += deviation
        square_sum += deviation**2
    return cost
