"""A bound for every level of a day's demand, from bounds at a few levels.

A policy could learn how busy the day is, so the ceiling tells it. With V(b) the best that can be expected at level b,

    V(b) ≤ V(a) · max(1, b/a)    for any a > 0.

For b < a, more requests cannot hurt. For b > a, a policy at level a could make up the missing requests and play as if
at b, and would really collect a/b of what that earns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from pricing_core.booked import Problem, SiteMarket

_MOST_NODES = 11


class Levels(NamedTuple):
    """A day's level is one of `means`, all equally likely, times a gamma variable with a mean of 1."""

    means: np.ndarray
    cv: float

    @classmethod
    def of(cls, problem: Problem) -> Levels:
        """For one kind of day."""
        if not isinstance(market := problem.market, SiteMarket):
            return cls(np.ones(1), 0.0)
        return cls(market.day_levels(market.kind or 0), cv if (cv := market.demand.day_cv) > 1e-4 else 0.0)

    def nodes(self) -> np.ndarray:
        """The levels to solve at, ascending."""
        means = self.means[self.means > 0] if self.means.any() else np.ones(1)
        if not self.cv and len(np.unique(means)) <= _MOST_NODES:
            return np.unique(means)
        # Nodes are best spaced by the square root of the density: for a normal, one that is √2 times as wide.
        spread = np.sqrt(2 * (np.log(means).var() + np.log1p(self.cv**2)))
        count = min(_MOST_NODES, 3 + 2 * int(spread / 0.03))
        return means.mean() * np.exp(spread * special.ndtri((np.arange(count) + 0.5) / count))

    def mean_bound(self, nodes: np.ndarray, values: np.ndarray) -> float:
        """The exact mean of `bound_at` over all levels, for one value at each node."""
        if not self.cv:
            return float(bound_at(nodes, values[:, None], self.means).mean())
        # The bound is flat up to a node, and then rises in proportion until it meets the next node's value.
        values = bound_at(nodes, values[:, None], nodes)
        meets = np.clip(nodes[:-1] * values[1:] / np.maximum(values[:-1], 1e-300), nodes[:-1], nodes[1:])
        edges = np.array([0, *np.column_stack([nodes, [*meets, np.inf]]).ravel()])
        shape, means = self.cv**-2, np.maximum(self.means, 1e-12)[:, None]
        chance = np.diff(special.gammainc(shape, shape * edges / means)).mean(axis=0)
        partial_mean = np.diff(means * special.gammainc(shape + 1, shape * edges / means)).mean(axis=0)
        return float(chance[::2] @ values + partial_mean[1::2] @ (values / nodes))


def bound_at(nodes: np.ndarray, values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For days at these levels. `values` is [nodes, days], or [nodes, 1] where all days share them."""
    return np.min(values * np.maximum(1, levels / nodes[:, None]), axis=0)
