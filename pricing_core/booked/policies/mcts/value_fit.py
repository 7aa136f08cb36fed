"""Fit the value function to opportunity costs sampled under the bid prices."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.bid_prices.estimate import NO_ROOM, bid_price_cost
from pricing_core.booked.policies.bid_prices.fit import PIECES, importance, sample_elsewhere
from pricing_core.booked.policies.bid_prices.slot_programs import product_table, stage_rates
from pricing_core.booked.policies.futures import copy, days_within
from pricing_core.booked.policies.mcts.value_function import (
    AMOUNTS,
    BID_COST,
    CIRCUMSTANCES,
    Sheet,
    ValueFunction,
    describe,
    empty_sheet,
    stake,
)
from pricing_core.booked.policies.playout import CostTree, Model, empty_tree, play
from pricing_core.compiled import kernel, signed
from pricing_core.workers import Workers

_TERMS = AMOUNTS * CIRCUMSTANCES
_FUTURES_EACH = 4
_BUSY = 300  # requests a day
_SPREAD = 1.5  # prior deviation of a weight from 0
_NEGLIGIBLE = 0.01  # a cost below this share of the sale's worth hardly moves the quote, and is not sampled
_LEFT = 0.5  # of the bid prices' squared error, what the fit leaves is about this times what it explains
_TRUST = (48.0, 400.0)
_LONGER = 1.22  # each group of rivals is at least this much longer than the last
_RARE = 0.002  # the longest rivals are left out, up to this share of the time that is asked for


def _unfitted(problem: Problem, model: Model) -> ValueFunction:
    table, rates = product_table(problem), stage_rates(problem.grid, len(model.bid_prices.running_bid))
    to_come = np.pad(rates[::-1].cumsum(axis=0)[::-1], ((0, 1), (0, 0))).astype(np.float32)
    length = np.arange(1, len(table) + 1)
    asked = table[:, :, 0] @ to_come[0] + 1e-12
    time_asked = np.cumsum(asked * length)
    longest = int(np.searchsorted(time_asked, (1 - _RARE) * time_asked[-1])) + 1
    edges = [0]
    while edges[-1] < longest:
        edges.append(min(longest, max(edges[-1] + 1, int(edges[-1] * _LONGER))))

    def by_group(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values[:longest], edges[:-1])

    share = by_group(table[:, :, :1])
    worth = by_group(table[:, :, :1] * table[:, :, 1:]) / np.maximum(share, 1e-300)
    lengths = np.round(by_group(asked * length) / by_group(asked)).astype(np.int64)
    rivals = np.concatenate([share, worth], axis=2).astype(np.float32)
    shortness = np.exp(-np.outer(np.arange(problem.slots + 1), [1, 1 / 3]) * asked.sum() / time_asked[-1])
    return ValueFunction(lengths, rivals, to_come, shortness, np.zeros((AMOUNTS, CIRCUMSTANCES)), 0.0, _TRUST[1])


@kernel
def _sample(
    model: Model,
    value_function: ValueFunction,
    tree: CostTree,
    sheet: Sheet,
    capacity: np.ndarray,
    days: np.ndarray,
    every: int,
    typical_rate: float,
    rows: np.ndarray,
) -> int:
    """Play `days` under the bid prices. Every so many requests get a row: terms, error, stake and weight."""
    futures, free, count = model.futures, tree.free[2], 0
    for day in days:
        copy(capacity, free)
        for index in range(futures.day_start[day], futures.day_start[day + 1]):
            request = futures.requests[index]
            step, first, end = signed(request.step), signed(request.first), signed(request.end)
            cost = bid_price_cost(model.bid_prices, free, step, first, end) if index % every == 0 else NO_ROOM
            if cost > _NEGLIGIBLE * (request.slope * typical_rate + max(request.intercept, 0.0)):
                describe(value_function, model.bid_prices, model.ladder, free, step, first, end, sheet)
                row, total = rows[count], 0.0
                for term in range(_TERMS):
                    row[term] = sheet.amounts[term // CIRCUMSTANCES] * sheet.circumstances[term % CIRCUMSTANCES]
                for turn in range(_FUTURES_EACH):
                    total += sample_elsewhere(model, tree, free, day, index, signed(turn))
                row[_TERMS] = total / _FUTURES_EACH - sheet.amounts[BID_COST]
                row[_TERMS + 1], row[_TERMS + 2] = stake(sheet), importance(model.ladder, request, cost, typical_rate)
                count += 1
            play(model, request, free)
    return count


def _moments(
    problem: Problem, model: Model, value_function: ValueFunction, every: int, days: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The weighted moments of (terms, the bid prices' error), and each request's stake times its weight."""
    rows = np.empty((np.diff(model.futures.day_start)[days].sum() // every + len(days), _TERMS + 3))
    room = (empty_tree(problem.slots), empty_sheet(problem.slots))
    rows = rows[
        : _sample(model, value_function, *room, problem.capacity, days, every, float(np.median(problem.rates)), rows)
    ]
    values, (stakes, weight) = rows[:, : _TERMS + 1], rows[:, _TERMS + 1 :].T
    # A matrix product would start threads of its own, which go on spinning after it.
    return np.einsum("ni,nj", values * weight[:, None], values), stakes * weight


class Fitted(NamedTuple):
    value_function: ValueFunction
    doubts: np.ndarray  # for each request sampled: what a quote would lose if one future were all that it knew
    days: float  # whole days of requests that the sample amounts to


def fit_value_function(problem: Problem, model: Model, workers: Workers, futures: int) -> Fitted:
    """Ridge regression of the bid prices' error, on about `futures` samples of Δ.

    A quieter day gets up to twice as many, since its futures are shorter and say less.
    """
    value_function, pool_days = _unfitted(problem, model), len(model.futures.day_start) - 1
    requests = int(futures * np.clip(_BUSY / max(problem.grid.requests, 1.0), 1, 2)) // _FUTURES_EACH
    days = days_within(problem, requests, 64, pool_days)
    every = max(1, round(days * problem.grid.requests / requests))
    pieces = np.array_split(np.arange(pool_days - days, pool_days), PIECES)
    parts, weighted = zip(*workers.map(partial(_moments, problem, model, value_function, every), pieces), strict=True)
    moments, stakes = np.sum(parts, axis=0), np.concatenate(weighted)
    squares, target = float(moments[-1, -1]), moments[:-1, -1]
    if not squares > 0:
        return Fitted(value_function, np.zeros(0), days / every)
    weights = np.linalg.solve(moments[:-1, :-1] + np.eye(_TERMS) * squares / len(stakes) / _SPREAD**2, target)
    explained = max(float(weights @ target) / squares - _TERMS / len(stakes), 1e-9)  # less what chance would explain
    noise = _FUTURES_EACH * squares * (1 - explained) / float(stakes.sum())
    trust = float(np.clip(_FUTURES_EACH / (_LEFT * explained), *_TRUST))
    value_function = value_function._replace(weights=weights.reshape(AMOUNTS, CIRCUMSTANCES), noise=noise, trust=trust)
    return Fitted(value_function, noise * stakes / 4, days / every)
