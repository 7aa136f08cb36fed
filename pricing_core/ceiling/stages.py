"""The selling period as stages, within each of which every request is drawn from the same mix of products.

The published instance has such stages as it stands: a stage is a run of its Bernoulli timesteps.

At a site, requests arrive in continuous time. Each start's rate is raised, where need be, until all of them follow the
same course through the stage. More requests can only help, since a policy may refuse them. The policy is then told, as
a stage opens, how many requests it will hold (uniformisation), which can only help too.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.booked import LEAD_SHAPES, Problem, SiteMarket

_EXCESS = 0.005  # the share of extra requests above which stages are made shorter
_MOST_STAGES = 140  # for one start, unless it is on sale for more slots than that
_TAIL = 2e-3  # the share of a stage's requests that may lie beyond the counts that are solved for


class Stages(NamedTuple):
    requests: np.ndarray  # [stages, first slot]: expected
    steps: np.ndarray | None  # [stages]: Bernoulli timesteps, or None for Poisson arrivals


class DrawCounts(NamedTuple):
    """How many draws from the mix each stage holds."""

    per_draw: np.ndarray  # [stages]: what turns expected requests into chances in one draw
    most: np.ndarray  # [stages]: the highest count that is solved for
    chance: np.ndarray  # [stages, count]: the entry at `most` covers every higher count too
    beyond: np.ndarray  # [stages]: the expected draws past `most`


def _bernoulli(problem: Problem) -> Stages:
    grid = problem.grid
    within = np.unique(np.linspace(0, grid.steps_per_slot, 1 + max(2, 48 // grid.day_slots)).astype(np.int64))
    begins = (np.arange(grid.selling_slots)[:, None] * grid.steps_per_slot + within[:-1]).ravel()
    steps = np.diff(begins, append=grid.timesteps)
    return Stages(grid.start_rates(begins) * steps[:, None], steps)


def _poisson(problem: Problem) -> Stages:
    grid, shape = problem.grid, LEAD_SHAPES[problem.settings.lead_shape]
    slot = grid.slot_h / problem.settings.lead_hours  # in mean leads, as are the edges
    busiest = grid.slot_weight.max() * shape.share_within(np.minimum(slot, shape.longest))
    parts = int(np.clip(busiest / 3, 1, 8))
    while True:
        within = np.linspace(0, min(slot, shape.longest), parts + 1)
        slots_ahead = slot * np.arange(grid.lead_slots)[:, None]
        share = shape.envelope(slots_ahead + within[:-1], slots_ahead + within[1:]).ravel()
        if share.sum() <= 1 + _EXCESS or 2 * len(share) > _MOST_STAGES:
            break
        parts *= 2
    requests = np.zeros((grid.selling_slots * parts, grid.day_slots))
    for first, weight in enumerate(grid.slot_weight):
        requests[first * parts : first * parts + len(share), first] = weight * share[::-1]
    return Stages(requests, None)


def stages_of(problem: Problem) -> Stages:
    """For one kind of day."""
    return _poisson(problem) if isinstance(problem.market, SiteMarket) else _bernoulli(problem)


def expected_starts(problem: Problem) -> np.ndarray:
    """The requests for each first slot on one kind of day, at a level of 1, and with no rate raised."""
    return problem.grid.slot_weight if isinstance(problem.market, SiteMarket) else _bernoulli(problem).requests.sum(0)


def drawn_share(problem: Problem) -> np.ndarray:
    """[first slot, slots − 1]: the share of those requests that is for each length."""
    market = problem.market
    return market.drawn_share() if isinstance(market, SiteMarket) else market.products.share


def counts_of(expected: np.ndarray, steps: np.ndarray | None) -> DrawCounts:
    """For stages that expect this many requests."""
    if steps is not None:
        most = np.where(expected > 0, steps, 0)
        return DrawCounts(1 / steps, most, 1.0 * (np.arange(most.max() + 1) == most[:, None]), np.zeros(len(steps)))
    mean = np.maximum(expected, 1e-300)[:, None]
    count = np.arange(int(mean.max() + 4 * np.sqrt(mean.max())) + 6)
    more = special.pdtrc(count, mean)
    exactly = np.exp(special.xlogy(count, mean) - mean - special.gammaln(count + 1))
    beyond = np.maximum(mean * (more + exactly) - count * more, 0)
    most = np.where(expected > 0, np.maximum(np.argmax(beyond <= _TAIL * mean, axis=1), 1), 0)
    chance = np.where(count <= most[:, None], exactly + more * (count == most[:, None]), 0)
    return DrawCounts(1 / mean[:, 0], most, chance, beyond[np.arange(len(most)), most])
