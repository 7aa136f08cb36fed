"""Many days of requests, packed for kernels to play through."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.products import draw_stepwise
from pricing_core.compiled import inlined
from pricing_core.streams import Stream, generator

REQUEST = np.dtype(
    [
        ("step", "u4"),
        ("first", "u2"),
        ("end", "u2"),  # one past the last slot
        ("curve", "u2"),
        ("slope", "f4"),
        ("intercept", "f4"),
        ("luck", "f4"),  # uniform: the driver accepts any quote whose chance of acceptance is higher
    ],
    align=True,
)


class Futures(NamedTuple):
    requests: np.ndarray  # REQUEST, in order of day and step
    day_start: np.ndarray  # [days + 1]


def pack(problem: Problem, step: np.ndarray, first: np.ndarray, slots: np.ndarray) -> np.ndarray:
    requests = np.zeros(len(step), REQUEST)
    requests["step"], requests["first"], requests["end"] = step, first, first + slots
    requests["curve"] = problem.acceptance_row(slots)
    requests["slope"], requests["intercept"] = problem.worth(first, slots)
    return requests


def imagine(problem: Problem, days: int, index: int = 0) -> Futures:
    """Days drawn from the planner's model. Arrivals are independent, so the rest of any one is a fair future."""
    rng = generator(problem.settings.seed, Stream.FUTURES, index)
    day, step, first, slots = draw_stepwise(problem.grid, problem.market.products, days, rng)
    requests = pack(problem, step, first, slots)
    requests["luck"] = rng.random(len(step), dtype=np.float32)
    return Futures(requests, np.searchsorted(day, np.arange(days + 1)))


def days_within(problem: Problem, requests: int, least: int, most: int) -> int:
    """How many days hold about this many requests."""
    return int(np.clip(requests / max(problem.grid.requests, 1.0), least, most))


def typical_sale(problem: Problem) -> float:
    """What the average request is worth at today's price, in the objective's unit and before any energy cost."""
    first, extra = problem.market.products.indices()
    slope, intercept = problem.worth(first, extra + 1)
    asked = (problem.grid.slot_weight[:, None] + 1e-12) * problem.market.products.share
    return float(np.average(slope * problem.market.today_rate + np.maximum(intercept, 0), weights=asked))


@inlined
def first_after(futures: Futures, day: int, step: int) -> Any:
    """The position of the day's first request in a later step."""
    low, size = futures.day_start[day], futures.day_start[day + 1] - futures.day_start[day]
    while size > 0:
        half = size // 2
        earlier = futures.requests[low + half].step <= step
        low, size = (low + half + 1, size - half - 1) if earlier else (low, half)
    return low


@inlined
def fits(free: np.ndarray, first: int, end: int) -> bool:
    for slot in range(first, end):  # noqa: SIM110  (kernels cannot use generators)
        if free[slot] == 0:
            return False
    return True


@inlined
def book(free: np.ndarray, first: int, end: int) -> None:
    for slot in range(first, end):
        free[slot] -= 1


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]
