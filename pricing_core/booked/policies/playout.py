"""One sample of a booking's opportunity cost: the same future played with the booking unsold, and with it sold.

A quote with cost estimate Δ̃ and chance P is counted as  P·(worth − Δ̃) + Δ̃·[sold].  Its mean is the quote's expected
worth, and its second part cancels what the sale takes from the rest of the day, so little noise is left.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.policies.bid_prices.estimate import NO_ROOM, BidPrices, bid_price_cost, respond
from pricing_core.booked.policies.futures import Futures, book, copy
from pricing_core.booked.policies.ladder import Ladder
from pricing_core.booked.policies.tree import ABSENT, Nodes, booking_hash, capacity_hash, empty_nodes, find, state_hash
from pricing_core.compiled import inlined, kernel, signed

_BID_PRICE_WEIGHT = 64.0  # the bid prices' error is about that of the mean of this many samples
_REACH = 4  # how far beyond a booking's ends the bid prices look


class Model(NamedTuple):
    ladder: Ladder
    bid_prices: BidPrices
    futures: Futures
    closing_step: np.ndarray  # [slots]


class CostTree(NamedTuple):
    """A node is a request in a state. Its two children are the states after a sale and after none."""

    nodes: Nodes
    samples: np.ndarray  # [size]
    total: np.ndarray  # [size]: the sum of the node's samples of Δ
    free: np.ndarray  # [3, slots]: room to work in, for the unsold side, the sold side and the way down


def empty_tree(slots: int, expected_nodes: int = 0) -> CostTree:
    nodes = empty_nodes(expected_nodes)
    return CostTree(nodes, np.zeros(len(nodes.step)), np.zeros(len(nodes.step)), np.zeros((3, slots), np.int16))


@inlined
def blend(prior: float, total: float, samples: float) -> float:
    return (_BID_PRICE_WEIGHT * prior + total) / (_BID_PRICE_WEIGHT + samples)


@inlined
def _settle(ladder: Ladder, request: Any, cost: float, free: np.ndarray) -> tuple[Any, bool]:
    chance, gain = respond(ladder, request, cost)
    if request.luck < chance:
        book(free, request.first, request.end)
        return gain + cost, True
    return gain, False


@inlined
def play(model: Model, request: Any, free: np.ndarray) -> tuple[Any, bool]:
    """Let the bid prices quote. Returns what the quote counts for, and whether it sold."""
    cost = bid_price_cost(model.bid_prices, free, request.step, request.first, request.end)
    if cost == NO_ROOM:
        return 0.0, False
    return _settle(model.ladder, request, cost, free)


@kernel
def _play_in_tree(model: Model, tree: CostTree, position: int, free: np.ndarray, capacity: Any) -> tuple[Any, bool]:
    request = model.futures.requests[position]
    cost = bid_price_cost(model.bid_prices, free, request.step, request.first, request.end)
    if cost == NO_ROOM:
        return 0.0, False
    node = find(tree.nodes, state_hash(capacity, request.step, request.first, request.end), 0)
    if node != ABSENT:
        cost = max(0.0, blend(cost, tree.total[node], tree.samples[node]))
    return _settle(model.ladder, request, cost, free)


@kernel
def sample_cost(
    model: Model, tree: CostTree, free: np.ndarray, first: int, end: int, position: int, stop: int, in_tree: int
) -> float:
    """Play requests `position` to `stop`. Nodes quote for the first `in_tree` of them, and bid prices after."""
    unsold, sold = tree.free[0], tree.free[1]
    copy(free, unsold)
    copy(free, sold)
    book(sold, first, end)
    low, high, loss = first, end, 0.0  # the two sides differ only in slots low to high

    in_tree = min(position + in_tree, stop)
    if position < in_tree:
        unsold_hash = capacity_hash(free)
        sold_hash = unsold_hash + booking_hash(first, end)
        for index in range(position, in_tree):
            request = model.futures.requests[index]
            kept, kept_sold = _play_in_tree(model, tree, index, unsold, unsold_hash)
            left, left_sold = _play_in_tree(model, tree, index, sold, sold_hash)
            loss += kept - left
            unsold_hash += np.uint64(kept_sold) * booking_hash(request.first, request.end)
            sold_hash += np.uint64(left_sold) * booking_hash(request.first, request.end)
            if kept_sold != left_sold:
                low, high = min(low, signed(request.first)), max(high, signed(request.end))

    for index in range(in_tree, stop):
        request = model.futures.requests[index]
        if request.step >= model.closing_step[high - 1]:
            break  # all that differs is in the past
        kept, kept_sold = play(model, request, unsold)
        if request.first >= high + _REACH or request.end + _REACH <= low:
            if kept_sold:
                book(sold, request.first, request.end)
            continue
        left, left_sold = play(model, request, sold)
        loss += kept - left
        if kept_sold != left_sold:
            low, high = min(low, signed(request.first)), max(high, signed(request.end))
            while low < high and unsold[low] == sold[low]:
                low += 1
            while low < high and unsold[high - 1] == sold[high - 1]:
                high -= 1
            if low == high:
                break
    return loss
