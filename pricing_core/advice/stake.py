"""What hangs on the price sensitivity: the most that a change could gain, and what today's price presumes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from pricing_core.advice.comparison import REFERENCE, SiteComparison
from pricing_core.advice.gate import is_a_cut
from pricing_core.site import StressScenario, within_limits
from pricing_core.streams import Stream, generator
from pricing_core.walk_in import WalkIns, WalkInSite, climb

_DRIVERS = 60_000
_FEW_DRIVERS = 8_000  # enough to find where the best price roughly lies
_NUDGE = 0.04  # the share by which budgets are raised and lowered, to see what more or fewer drivers are worth


class Stake(NamedTuple):
    """The most that a change could add to a day's objective, within the range of sensitivity."""

    by_any_change: float
    without_a_cut: float
    at_the_ends: float = 0.0  # the mean over the range's two ends of the most that could then be set


def _value(site: WalkInSite, walk_ins: WalkIns, prices: np.ndarray, scenario: StressScenario) -> float:
    return float(site.values(site.run(walk_ins, prices, scenario).mean(axis=0)))


def _draw(site: WalkInSite, scenario: StressScenario, drivers: int = _DRIVERS) -> WalkIns:
    return site.draw(site.weeks_to_compare(drivers), generator(0, Stream.WALK_INS), scenario)


def _shifts_within_reach(site: WalkInSite, tuned: np.ndarray) -> np.ndarray:
    """[shift, ...]: the tariff with each rate in turn as its lowest."""
    means = tuned.mean() - tuned.min() + site.rates
    beyond = np.abs(means - np.clip(means, *site.reach)).round(9)
    return within_limits(np.add.outer(site.rates[beyond == beyond.min()], tuned - tuned.min()), site.settings)


def _best_shift(
    comparison: SiteComparison,
    walk_ins: WalkIns,
    shifts: np.ndarray,
    scenario: StressScenario,
    start: int,
    stride: int | None,
) -> tuple[int, float]:
    """Its place among the `shifts`, and a day's objective under it."""

    @cache
    def value(rung: int) -> float:
        comparison.workers.check()
        return _value(comparison.site, walk_ins, shifts[rung], scenario)

    best = climb(value, start, len(shifts), stride)
    return best, value(best)


def _gains_of_shifts(comparison: SiteComparison, sensitivity: float, varying: bool) -> Iterator[tuple[float, bool]]:
    """The gain of the flat rate and of live prices, each moved up or down to suit this sensitivity; and if it cuts."""
    site, scenario = comparison.site, StressScenario(sensitivity=sensitivity)
    walk_ins = _draw(site, scenario)
    few = _draw(site, scenario, _FEW_DRIVERS)
    today = _value(site, walk_ins, site.nearest, scenario)
    for key in ("flat", REFERENCE) if varying and np.ptp(comparison.prices[REFERENCE]) else ("flat",):
        shifts = _shifts_within_reach(site, comparison.prices[key])
        unmoved = int(np.abs(shifts.min(axis=(1, 2, 3)) - comparison.prices[key].min()).argmin())
        near_the_best, _ = _best_shift(comparison, few, shifts, scenario, unmoved, stride=None)
        best, value = _best_shift(comparison, walk_ins, shifts, scenario, near_the_best, stride=1)
        yield value - today, is_a_cut(site, shifts[best])


def stake_of(comparison: SiteComparison, varying: bool) -> Stake:
    """From flat rates, and from live prices too if `varying`.

    The best gain is about convex in the sensitivity, so it is greatest at one end of the range.
    """
    sensitivity = comparison.site.sensitivity
    ends = (sensitivity.low, sensitivity.high)
    found = [list(_gains_of_shifts(comparison, end, varying)) for end in ends]
    any_change = [max(0.0, *(gain for gain, _ in end)) for end in found]
    no_cut = [max([0.0, *(gain for gain, cut in end if not cut)]) for end in found]
    may_cut = comparison.site.money.knows_the_margin
    return Stake(max(any_change), max(no_cut), float(np.mean(any_change if may_cut else no_cut)))


def presumed_sensitivity(site: WalkInSite) -> float | None:
    """The sensitivity at which today's price would be the best one. None if no sensitivity would make it so.

    At the best price the elasticity is what 1% on the price adds, over what 1% more drivers add. With chargers to
    spare that is p / (p − c). A site that is often full has less use for more drivers.
    """
    if site.settings.effective_objective == "utilization":
        return None
    walk_ins = _draw(site, StressScenario())
    by_price, _ = site.money.worth(site.posted_takings(site.run(walk_ins, site.today).mean(axis=0)), 0.0)
    more, fewer = (StressScenario(willingness=1 + side * _NUDGE) for side in (1, -1))
    added = _value(site, walk_ins, site.today, more) - _value(site, walk_ins, site.today, fewer)
    if added <= 0:
        return None

    def units_wanted(scenario: StressScenario) -> float:
        ratio = site.demand_ratio(site.today_by_hour.ravel(), scenario)
        return float(walk_ins.units @ (walk_ins.drivers.budget_rank < ratio[walk_ins.drivers.hour]))

    growth = (units_wanted(more) - units_wanted(fewer)) / units_wanted(StressScenario())
    elasticity = by_price / (added / growth)
    return round(-100 * math.expm1(-elasticity * math.log(1.1)), 1)
