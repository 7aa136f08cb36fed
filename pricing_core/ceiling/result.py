"""The ceiling of a simulation, and the share of it that its dynamic policy is shown to earn."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pricing_core.booked import Problem, Result, dynamic_policy, replay, work_seconds
from pricing_core.ceiling.bound import bound_seconds, bounds
from pricing_core.ceiling.shortfall import corrected_mean, luck_of
from pricing_core.errors import InputError
from pricing_core.progress import stages_of
from pricing_core.statistics import Estimate
from pricing_core.workers import Progress, Workers

_PLAYING_SECONDS = 3.0  # of processor time, for the days on which the policy is measured
_DAY_SECONDS = 7e-4  # to draw one, and hand it to a policy
_FEWEST_DAYS, _MOST_DAYS = 42, 4200
_BEYOND_LUCK = 2.0  # margins of 95%, which a sound bound passes once in 20,000 runs even if it is exact


@dataclass(frozen=True)
class Ceiling:
    """No policy can expect more than `value` a day, in the unit of the objective."""

    value: float
    objective: str
    window_slots: int  # 0 for the fluid bound
    days: int  # on which the policy was measured
    given_days: bool  # some drivers book first, so `value` holds for what they book on those days
    policy: str | None
    shortfall: Estimate | None  # what the policy can expect less than `value`, as measured, with its 95% interval

    @property
    def holds(self) -> bool:
        """False if the policy earned more than luck can explain, which only a fault in the bound would allow."""
        if self.shortfall is None:
            return True
        margin = self.shortfall.high - self.shortfall.mean
        return not self.shortfall.mean + _BEYOND_LUCK * margin < 0

    @property
    def earned(self) -> Estimate | None:
        """What the policy can expect. While the ceiling holds, a shortfall below 0 is noise, and is cut off."""
        if self.shortfall is None or not self.holds:
            return None
        mean, margin = max(self.shortfall.mean, 0.0), self.shortfall.high - self.shortfall.mean
        return Estimate(self.value - mean, self.value - mean - margin, self.value - max(mean - margin, 0.0))

    @property
    def percent_at_least(self) -> float | None:
        """The policy's share of the ceiling, at the low end of its interval. None where that is no positive share."""
        return 100 * self.earned.low / self.value if self.earned and self.earned.low > 0 else None


def out_of_reach(problem: Problem) -> str | None:
    """Why no ceiling can be proven."""
    if problem.flex_slots:
        return (
            "There is no ceiling while drivers will move their booking, since the proof needs each to have one start."
        )
    return None


def _day_seconds(problem: Problem, policy: str | None) -> float:
    return _DAY_SECONDS + 1e-6 * problem.grid.requests + (work_seconds(problem, policy, 1)[1] if policy else 0)


def _day_count(problem: Problem, policy: str | None) -> int:
    """In whole weeks."""
    return 7 * int(np.clip(_PLAYING_SECONDS / _day_seconds(problem, policy), _FEWEST_DAYS, _MOST_DAYS) / 7)


def _stage_seconds(problem: Problem, policy: str | None) -> tuple[float, float]:
    """To measure the policy, and to prove the bound."""
    return _day_count(problem, policy) * _day_seconds(problem, policy), bound_seconds(problem)


def ceiling_seconds(problem: Problem) -> float:
    """Rough processor time."""
    if out_of_reach(problem):
        return 0.0
    return sum(_stage_seconds(problem, dynamic_policy(set(problem.settings.policies) - {"uct"})))


def ceilings(result: Result, workers: Workers, progress: Progress | None = None) -> Iterator[Ceiling]:
    """Ever lower ceilings. Each is valid, so the work can be stopped at any of them."""
    problem = result.problem
    if reason := out_of_reach(problem):
        raise InputError(reason)
    policy = dynamic_policy(result.policies.keys() - {"uct"})  # which is too slow for more days
    playing, proving = stages_of(progress, *_stage_seconds(problem, policy))
    playing(0.0, "ceiling")
    days = Workers(1, workers.cancel).map(problem.draw_day, range(_day_count(problem, policy)))
    if policy:
        played = replay(result, policy, days, workers, lambda share, doing: playing(share, "ceiling"))
        values, luck = played.scores.values(policy), luck_of(played, policy)
    for bound in bounds(problem, days, workers):
        shortfall = corrected_mean(bound.by_day - values, luck, played.scores.grain) if policy else None
        proving(bound.done, "ceiling")
        objective = problem.settings.effective_objective
        yield Ceiling(bound.value, objective, bound.width, len(days), bound.given_days, policy, shortfall)


def ceiling_of(result: Result, workers: Workers, progress: Progress | None = None) -> Ceiling | None:
    """The lowest, or None where it is out of reach."""
    return None if out_of_reach(result.problem) else deque(ceilings(result, workers, progress), maxlen=1)[0]


def expected_values(result: Result, ceiling: Ceiling | None) -> dict[str, float]:
    """Each policy's mean a day, fit to stand beside the ceiling.

    The luck of the result's days is taken out by one factor for all, which leaves their percent gains as they are.
    """
    means = {name: float(result.scores.values(name).mean()) for name in result.scores.names}
    if not (ceiling and ceiling.policy and ceiling.earned):
        return means
    if min(ceiling.earned.mean, means[ceiling.policy]) > 0:
        means = {name: mean * ceiling.earned.mean / means[ceiling.policy] for name, mean in means.items()}
    return {name: min(mean, ceiling.value) if name in result.policies else mean for name, mean in means.items()}
