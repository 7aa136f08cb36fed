"""The kernel of `uct`."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.policies.base import Request
from pricing_core.booked.policies.futures import Futures, book, copy, first_after, fits
from pricing_core.booked.policies.tree import ABSENT, Nodes, add, booking_hash, capacity_hash, find, state_hash
from pricing_core.compiled import below, inlined, kernel, mix, signed

_LOW_BITS = np.uint64(0xFFFFFFFF)


class Actions(NamedTuple):
    """The rungs of the ladder, then the refusal."""

    rates: np.ndarray  # [actions]
    threshold: np.ndarray  # [curves, actions]: 32 random bits below this mean a sale
    paired: bool
    unit: float  # of returns


class UctTree(NamedTuple):
    nodes: Nodes
    tries: np.ndarray  # [size, actions]
    value: np.ndarray  # [size, actions]: the mean return
    rarity: np.ndarray  # [size, actions]: 1/√tries
    path: np.ndarray  # [depth, 2]: node and action
    earned: np.ndarray  # [depth]: the reward collected above each node of the path
    free: np.ndarray  # [slots]
    found_by: np.ndarray  # [size]: the seed of the future that added the node
    rolled: np.ndarray  # [iterations, 2]: each future's rollout from the root, unsold and sold; NaN until it is played


@inlined
def _select(tree: UctTree, node: int, exploration: float) -> Any:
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
def _rollout(actions: Actions, futures: Futures, free: np.ndarray, position: int, stop: int, seed: Any) -> float:
    total = 0.0
    for index in range(np.uint64(position), np.uint64(stop)):
        request, bits = futures.requests[index], mix(seed + index)
        action = np.uint64(below(bits, len(actions.rates)))
        if bits & _LOW_BITS < actions.threshold[request.curve, action] and fits(free, request.first, request.end):
            book(free, request.first, request.end)
            total += request.slope * actions.rates[action] + request.intercept
    return total


@inlined
def _back_up(tree: UctTree, levels: int, total: float, unit: float) -> None:
    for level in range(levels):
        node, action = tree.path[level, 0], tree.path[level, 1]
        if tree.nodes.visits[node] < tree.value.shape[1]:
            tree.tries[node, action], tree.value[node, action] = 0, 0  # the place may have held a dead node
        tree.nodes.visits[node] += 1
        tree.tries[node, action] += 1
        tries = tree.tries[node, action]
        tree.value[node, action] += ((total - tree.earned[level]) / unit - tree.value[node, action]) / tries
        tree.rarity[node, action] = 1 / math.sqrt(tries)


@inlined
def _descend(
    actions: Actions,
    futures: Futures,
    tree: UctTree,
    root: Request,
    node: int,
    capacity: Any,
    exploration: float,
    walk: Any,
) -> tuple[int, float, int, Any]:
    """Follow the tree, booking in `tree.free`. Returns the levels, their reward, the next position and random bits."""
    action, position, stop, seed = walk
    first, end, curve = root.first_slot, root.first_slot + root.slots, root.curve
    slope, intercept = root.slope, root.intercept
    bits, levels, total = mix(seed), 0, 0.0
    while True:
        tree.path[levels, 0], tree.path[levels, 1], tree.earned[levels] = node, action, total
        sold = bits & _LOW_BITS < actions.threshold[curve, action]
        if sold:
            book(tree.free, first, end)
            capacity += booking_hash(first, end)
        share = actions.threshold[curve, action] / 2**32 if actions.paired and not levels else 1.0 * sold
        total += share * (slope * actions.rates[action] + intercept)
        levels += 1
        if levels == len(tree.earned) or tree.nodes.visits[node] < len(actions.rates):
            break
        while position < stop and not fits(tree.free, futures.requests[position].first, futures.requests[position].end):
            position += 1
        if position == stop:
            break
        request = futures.requests[position]
        first, end, curve = signed(request.first), signed(request.end), signed(request.curve)
        slope, intercept = request.slope, request.intercept
        state = state_hash(capacity, request.step, first, end)
        node = find(tree.nodes, state, root.step)
        if node == ABSENT:
            node = add(tree.nodes, state, request.step, root.step)
            if node == ABSENT:
                break
            tree.found_by[node] = seed
        if actions.paired and tree.found_by[node] == seed:
            break  # a node stays a leaf until a second future meets it
        action, bits = _select(tree, node, exploration), mix(seed + np.uint64(position) if actions.paired else bits)
        position += 1
    return levels, total, position, bits


@kernel
def search(
    actions: Actions,
    futures: Futures,
    tree: UctTree,
    free: np.ndarray,
    root: Request,
    iterations: int,
    exploration: float,
) -> tuple[int, int]:
    """Returns the action with the best mean return, and the root's node."""
    for future in range(len(tree.rolled)):
        tree.rolled[future, 0] = tree.rolled[future, 1] = np.nan
    now, first, capacity = root.step, root.first_slot, capacity_hash(free)
    state = state_hash(capacity, now, first, first + root.slots)
    node = find(tree.nodes, state, now)
    if node == ABSENT:
        tree.nodes.step[state & np.uint64(len(tree.nodes.step) - 1)] = -1  # the root always gets a place
        node = add(tree.nodes, state, now, now)

    days, bits = len(futures.day_start) - 1, mix(root.key)
    first_day = below(bits, days)
    for iteration in range(iterations):
        action, future = _select(tree, node, exploration), iteration
        if actions.paired:
            future = tree.tries[node, action] % iterations if tree.nodes.visits[node] >= len(actions.rates) else 0
            bits = mix(mix(root.key) + np.uint64(future))
        day, seed = (first_day + future) % days, bits
        position, stop = first_after(futures, day, now), futures.day_start[day + 1]
        if actions.paired and np.isnan(tree.rolled[future, 0]):
            copy(free, tree.free)
            tree.rolled[future, 0] = _rollout(actions, futures, tree.free, position, stop, seed)
        copy(free, tree.free)
        walk = (action, position, stop, seed)
        levels, total, position, bits = _descend(actions, futures, tree, root, node, capacity, exploration, walk)
        if not actions.paired:
            total += _rollout(actions, futures, tree.free, position, stop, bits)
        elif levels > 1:
            total += _rollout(actions, futures, tree.free, position, stop, seed) - tree.rolled[future, 0]
        elif tree.free[first] < free[first]:
            if np.isnan(tree.rolled[future, 1]):
                tree.rolled[future, 1] = _rollout(actions, futures, tree.free, position, stop, seed)
            total += tree.rolled[future, 1] - tree.rolled[future, 0]
        _back_up(tree, levels, total, actions.unit)

    best, best_value = 0, -np.inf
    for turn in range(len(actions.rates)):
        action = (below(tree.nodes.state[node], len(actions.rates)) + turn) % len(actions.rates)
        if turn >= tree.nodes.visits[node]:
            tree.tries[node, action] = 0  # the place may have held a dead node
        elif tree.value[node, action] > best_value:
            best, best_value = action, tree.value[node, action]
    return best, node
