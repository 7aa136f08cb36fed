"""Fit the bid prices' weights to sampled opportunity costs: policy iteration, evaluated by least squares."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.bid_prices.estimate import (
    NO_ROOM,
    PERIODS,
    TERMS,
    BidPrices,
    bid_price_cost,
    estimate,
    respond,
)
from pricing_core.booked.policies.bid_prices.slot_programs import solve_slots
from pricing_core.booked.policies.futures import copy, days_within, first_after, imagine
from pricing_core.booked.policies.ladder import Ladder
from pricing_core.booked.policies.playout import CostTree, Model, empty_tree, play, sample_cost
from pricing_core.compiled import below, inlined, kernel, mix, signed
from pricing_core.workers import Workers

_ROUNDS = (3_000, 6_000, 12_000)  # requests sampled under each successive policy
PIECES = 8
_SPREAD, _DRIFT = 1.0, 0.1  # prior deviation of a weight from the plain sum of bids, and from one period to the next


@inlined
def importance(ladder: Ladder, request: Any, cost: float, typical_rate: float) -> float:
    """An error in Δ costs revenue in proportion to how fast it moves the chance of a sale."""
    nudge = 0.2 * (request.slope * typical_rate + max(request.intercept, 0.0))
    return (respond(ladder, request, cost - nudge)[0] - respond(ladder, request, cost + nudge)[0] + 0.01) / nudge


@inlined
def sample_elsewhere(model: Model, tree: CostTree, free: np.ndarray, day: int, index: int, turn: int) -> float:
    """A sample of Δ for a request of one imagined day, on the future of another."""
    futures, request = model.futures, model.futures.requests[index]
    days = len(futures.day_start) - 1
    other = (day + 1 + below(mix(index + (turn << 32)), days - 1)) % days
    position, stop = first_after(futures, other, signed(request.step)), futures.day_start[other + 1]
    return sample_cost(model, tree, free, signed(request.first), signed(request.end), position, stop, signed(0))


@kernel
def _accumulate(
    model: Model,
    probe: BidPrices,
    tree: CostTree,
    capacity: np.ndarray,
    days: np.ndarray,
    every: int,
    typical_rate: float,
    row: np.ndarray,
    moments: np.ndarray,
) -> None:
    """Play `days` under the bid prices, adding every so many requests to the weighted moments of (terms, sample, 1)."""
    futures, free = model.futures, tree.free[2]
    for day in days:
        copy(capacity, free)
        for index in range(futures.day_start[day], futures.day_start[day + 1]):
            request = futures.requests[index]
            step, first, end = signed(request.step), signed(request.first), signed(request.end)
            cost = bid_price_cost(model.bid_prices, free, step, first, end)
            if cost != NO_ROOM and index % every == 0:
                weight = importance(model.ladder, request, cost, typical_rate)
                period = signed(step * probe.periods_per_step)
                for term in range(TERMS):
                    probe.weights[period, term] = 1
                    row[term] = estimate(probe, free, step, first, end)
                    probe.weights[period, term] = 0
                row[TERMS] = sample_elsewhere(model, tree, free, day, index, signed(0))
                row[TERMS + 1] = 1 / np.sqrt(weight)  # so that its own moment counts the samples
                for i in range(TERMS + 2):
                    for j in range(TERMS + 2):
                        moments[period, i, j] += weight * row[i] * row[j]
            play(model, request, free)


def _moments(problem: Problem, model: Model, every: int, days: np.ndarray) -> np.ndarray:
    probe = model.bid_prices._replace(weights=np.zeros_like(model.bid_prices.weights))
    moments, row = np.zeros((PERIODS, TERMS + 2, TERMS + 2)), np.zeros(TERMS + 2)
    typical_rate = float(np.median(problem.rates))
    _accumulate(
        model, probe, empty_tree(problem.slots), problem.capacity, days.copy(), every, typical_rate, row, moments
    )
    return moments


def _solve(moments: np.ndarray, plain: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Ridge regression for every period at once, with neighbouring periods drawn together."""
    residual = np.column_stack([-last, np.ones(PERIODS), np.zeros(PERIODS)])
    noise = np.einsum("pi,pij,pj", residual, moments, residual) / max(moments[:, -1, -1].sum(), 1)
    if not noise > 0:
        return last
    change = np.diff(np.eye(PERIODS), axis=0)
    system = noise * np.kron(np.eye(PERIODS) / _SPREAD**2 + change.T @ change / _DRIFT**2, np.eye(TERMS))
    for period in range(PERIODS):
        block = slice(period * TERMS, (period + 1) * TERMS)
        system[block, block] += moments[period, :TERMS, :TERMS]
    target = moments[:, :TERMS, TERMS] + noise * plain / _SPREAD**2
    return np.linalg.solve(system, target.ravel()).reshape(PERIODS, TERMS).astype(np.float32)


def fit_model(problem: Problem, ladder: Ladder, workers: Workers, future_days: int = 0) -> Model:
    """The fitted bid prices, with the imagined days that they were fitted on (at least `future_days` of them)."""
    pool_days = max(days_within(problem, 60_000, 256, 4096), days_within(problem, 2_000_000, 0, future_days))
    tasks: list[Callable[[], Any]] = [
        partial(solve_slots, problem, ladder, workers),
        partial(imagine, problem, pool_days),
    ]
    bid_prices, futures = workers.map(lambda task: task(), tasks)
    model = Model(ladder, bid_prices, futures, problem.grid.closing_step(np.arange(problem.slots)))
    moments, done = np.zeros((PERIODS, TERMS + 2, TERMS + 2)), 0
    for requests in _ROUNDS:
        days = days_within(problem, requests, 32, pool_days)
        every = max(1, round(days * problem.grid.requests / requests))
        pieces = np.array_split((done + np.arange(days)) % pool_days, PIECES)
        # Samples from earlier policies are a little out of date, so they count for less.
        moments = moments / 2 + sum(workers.map(partial(_moments, problem, model, every), pieces))
        model = model._replace(
            bid_prices=bid_prices._replace(weights=_solve(moments, bid_prices.weights, model.bid_prices.weights))
        )
        done += days
    return model
