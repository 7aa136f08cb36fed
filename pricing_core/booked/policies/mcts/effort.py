"""How much work the search may do, and the doubt that makes a quote worth it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies.futures import typical_sale
from pricing_core.booked.policies.mcts.value_fit import Fitted
from pricing_core.site import Settings

_LEAST_DOUBT = 0.2  # in typical sales: a quote with less never gets all the iterations, however quiet the day


class Effort(NamedTuple):
    iterations: int  # the most futures for one quote
    depth: int  # the most requests on a path from the root
    fit_futures: int  # played in advance, to fit the value function

    @classmethod
    def of(cls, settings: Settings) -> Effort:
        iterations, depth, fit_futures = EFFORTS[settings.effort]
        return cls(settings.mcts_iterations or iterations, settings.mcts_depth or depth, fit_futures)

    def daily_futures(self, problem: Problem) -> float:
        """About the most that all of a day's quotes get. More iterations reach more quotes, as well as further."""
        return (self.iterations / 90) ** 2 * float(problem.grid.requests**0.75)

    def tolerance(self, problem: Problem, fitted: Fitted) -> float:
        """What one more future must be expected to add to a quote, in the objective's unit.

        After n futures a quote with doubt D loses D / (trust + n), so the next one adds D / (trust + n)².
        """
        tolerance = _LEAST_DOUBT * typical_sale(problem) / (128 + self.iterations) ** 2

        def futures_a_day() -> float:
            wanted = np.sqrt(fitted.doubts / tolerance) - fitted.value_function.trust
            return float(np.clip(wanted, 0, self.iterations).sum()) / fitted.days

        while futures_a_day() > self.daily_futures(problem):
            tolerance *= 1.05
        return tolerance


EFFORTS = {"quick": Effort(64, 1, 16_000), "standard": Effort(256, 2, 32_000), "thorough": Effort(2000, 3, 300_000)}
