"""Bookings for everyone against the best flat price with no bookings, and how far drivers must move for them to win."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing_core.advice import BOOKED, Advice, Option
from pricing_core.booked import Problem, Result, SiteMarket, dynamic_policy, run_problem, work_seconds
from pricing_core.ceiling import Ceiling, expected_values
from pricing_core.errors import InputError
from pricing_core.progress import stages_of
from pricing_core.statistics import Estimate, mean_of
from pricing_core.workers import Progress, Workers

_DISTANCES_MIN = (5, 15, 30, 60, 120)
_QUICK_POLICY = "bid-price"
_USUAL_RUNS = 3
_REQUESTS_A_DISTANCE = 25_000
_FEWEST_DAYS, _MOST_DAYS = 14, 210


class Rivals(NamedTuple):
    """Two of the advice's options, at their best prices. They are measured on the same drivers."""

    booked: Option
    flat: Option  # with no bookings
    booked_peak_cost: float  # what the peak charge has taken off the value of a booked day

    @property
    def booked_before_peak(self) -> float:
        """The value that compares with single days and with the ceiling, since those bear no peak charge."""
        return self.booked.value + self.booked_peak_cost

    @property
    def lead(self) -> Estimate:
        """What bookings earn over the flat price in a day."""
        return self.booked.over(self.flat)


@dataclass(frozen=True)
class Distance:
    """How far before or after their own start all drivers must be willing to book, for bookings to win. In minutes."""

    enough: int | None  # the shortest tried at which bookings are shown to beat the flat price
    too_short: int | None  # the longest tried at which they are not


def rivals_of(advice: Advice | None) -> Rivals | None:
    """None where no walk-in met the drivers who booked, as on the published instance."""
    if advice is None or advice.demand is None or BOOKED not in advice.options:
        return None
    options = advice.at_best_prices.options
    peak_cost = 0.0
    if advice.objective == "profit" and advice.settings.peak_charge:
        peak_cost = 12 * advice.settings.peak_charge * options[BOOKED].peak_kw / advice.demand.days_per_year
    return Rivals(options[BOOKED], options["flat"], peak_cost)


def expected_by_policy(result: Result, rivals: Rivals | None, ceiling: Ceiling | None) -> dict[str, float]:
    """What each booked policy can expect a day, with the luck of the result's days taken out.

    At a site, the dynamic policy gets the figure that it has among the advice's options. The others move by the same
    factor, which leaves the percent gains as they are. A figure that passes the ceiling by chance is cut off there.
    All then bear the dynamic policy's peak charge, which does not grow with what they earn.
    """
    policy = dynamic_policy(result.offers)
    if rivals is None or policy is None:
        return expected_values(result, ceiling)
    means = expected_values(result, None)
    played = means[policy]
    expected = rivals.booked_before_peak
    if min(played, expected) > 0:
        means = {name: mean * expected / played for name, mean in means.items()}
    else:  # a factor means nothing for a loss
        means = {name: mean + expected - played for name, mean in means.items()}
    if ceiling and ceiling.holds:
        means |= {name: min(means[name], ceiling.value) for name in result.policies}
    return {name: mean - rivals.booked_peak_cost for name, mean in means.items()}


def _distances(problem: Problem) -> list[int]:
    """In whole slots, since starts are whole slots apart, and beyond what drivers move already."""
    slot = problem.grid.slot_minutes
    in_whole_slots = {slot * math.ceil(minutes / slot) for minutes in _DISTANCES_MIN}
    already = problem.flex_slots * slot
    return sorted(minutes for minutes in in_whole_slots if already < minutes <= _DISTANCES_MIN[-1])


def _quick_days(problem: Problem) -> int:
    return int(np.clip(_REQUESTS_A_DISTANCE / max(problem.grid.requests, 1.0), _FEWEST_DAYS, _MOST_DAYS))


def _quick_run(problem: Problem, flex_minutes: int, workers: Workers, progress: Progress) -> Result:
    days = _quick_days(problem)
    settings = replace(
        problem.settings, flex_minutes=flex_minutes, policies=(_QUICK_POLICY,), flat_price=None, days=days
    )
    quick = replace(problem, settings=settings)
    return run_problem(quick, workers, progress=lambda share, doing: progress(share, "distance"))


def distance_seconds(problem: Problem) -> float:
    """Rough processor time for `distance_to_win`. It takes none where bookings turn out to win as it is."""
    if not isinstance(problem.market, SiteMarket):
        return 0.0
    return _USUAL_RUNS * sum(work_seconds(problem, _QUICK_POLICY, _quick_days(problem)))


def distance_to_win(
    result: Result, advice: Advice | None, workers: Workers, progress: Progress | None = None
) -> Distance | None:
    """None where bookings win as it is, have no rival, or no longer distance can be tried.

    What moving adds is measured with bid prices, which need no search, on the same drivers with and without it. That
    is added to the lead which bookings have in the result.
    """
    rivals = rivals_of(advice)
    problem = result.problem
    distances = _distances(problem)
    if rivals is None or not distances or rivals.lead.above_zero or math.isnan(rivals.lead.low):
        return None
    lead = rivals.lead
    too_short = None
    first_stage, *stages = stages_of(progress, *[1.0] * (1 + len(distances)))
    with suppress(InputError):  # too large to run
        as_it_is = _quick_run(problem, problem.flex_slots * problem.grid.slot_minutes, workers, first_stage).scores
        for minutes, stage in zip(distances, stages, strict=True):
            moving = _quick_run(problem, minutes, workers, stage).scores
            added = mean_of(moving.values(_QUICK_POLICY) - as_it_is.values(_QUICK_POLICY), as_it_is.grain)
            sampling_error = math.hypot(lead.mean - lead.low, added.mean - added.low)
            if lead.mean + added.mean > sampling_error:
                return Distance(minutes, too_short)
            too_short = minutes
    return Distance(None, too_short) if too_short else None
