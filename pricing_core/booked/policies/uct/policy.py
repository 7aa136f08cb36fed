"""The paper's search: UCT over every price, with uniformly random rollouts (its Algorithms 1 and 2).

As the baseline it gets every saving that leaves the algorithm alone: futures are drawn in advance, steps in which
nothing can be sold are skipped and use no depth, and a rollout checks capacity only for a driver who accepts.

At a site, the luck of a whole day would drown the small differences between some fifty prices. So there the prices
are compared in pairs: the k-th try of each plays the same future, a return counts only what it adds to that
future's rollout without the booking, and the quote itself counts for its expected worth. Returns are measured in
typical sales, which frees the exploration constant from the currency. The published instance keeps the paper's plain
returns, in money.
"""

from __future__ import annotations

import copy as copying
from typing import NamedTuple

import numpy as np

from pricing_core.booked.mdp import REFUSE, Problem
from pricing_core.booked.policies.base import Policy, Request
from pricing_core.booked.policies.futures import days_within, imagine, typical_sale
from pricing_core.booked.policies.tree import empty_nodes
from pricing_core.booked.policies.uct.search import Actions, UctTree, search
from pricing_core.booked.published import PublishedMarket
from pricing_core.workers import Workers


class ActionValues(NamedTuple):
    """The root of one search. The arrays hold each rung of the ladder, then the refusal."""

    rung: int  # the one quoted, or REFUSE
    visits: np.ndarray
    value: np.ndarray  # the mean return in the objective's unit; NaN where it was never tried


class Uct(Policy):
    _tree: UctTree

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem = problem
        threshold = np.pad(problem.acceptance * 2**32, ((0, 0), (0, 1))).astype(np.uint64)
        at_site = not isinstance(problem.market, PublishedMarket)
        self._actions = Actions(
            np.append(problem.rates, 0), threshold, at_site, typical_sale(problem) if at_site else 1.0
        )
        self._futures = imagine(problem, days_within(problem, 500_000, 512, 16_384))

    def for_day(self) -> Uct:
        settings, today = self._problem.settings, copying.copy(self)
        nodes = empty_nodes(2 * settings.uct_iterations)
        shape = (len(nodes.step), len(self._actions.rates))
        today._tree = UctTree(
            nodes,
            np.empty(shape, np.int32),
            np.empty(shape, np.float32),
            np.empty(shape, np.float32),
            np.empty((settings.uct_depth, 2), np.int64),
            np.empty(settings.uct_depth),
            np.empty(self._problem.slots, np.int16),
            np.zeros(len(nodes.step), np.uint64),
            np.empty((settings.uct_iterations * self._actions.paired, 2)),
        )
        return today

    def _search(self, request: Request, free: np.ndarray) -> tuple[int, int]:
        settings = self._problem.settings
        if not settings.uct_reuse:
            self._tree.nodes.step[:] = -1
        size = (settings.uct_iterations, float(settings.uct_exploration))
        best, root = search(self._actions, self._futures, self._tree, free, request, *size)
        return REFUSE if best == len(self._problem.rates) else best, root

    def quote(self, request: Request, free: np.ndarray) -> int:
        return self._search(request, free)[0]

    def tally(self, request: Request, free: np.ndarray) -> ActionValues:
        """Quote, and keep what the search found."""
        rung, root = self._search(request, free)
        visits, value = self._tree.tries[root].copy(), self._tree.value[root].astype(float)
        return ActionValues(rung, visits, np.where(visits > 0, value, np.nan) * self._actions.unit)
