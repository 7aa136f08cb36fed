"""The advice for one of many sites: the figures of `advise`, without the work that cannot change them.

The drivers and the flat rate are those of `advise`. Three things are left out:

1. Whatever only explains the advice.
2. The tuning of prices that vary, where too few drivers are lost for them to bear on the choice or on the stake.
3. Bookings, unless the site is crowded enough for them to win.
"""

from __future__ import annotations

from pricing_core.advice.case import SiteCase
from pricing_core.advice.comparison import REFERENCE, SETTLED, SiteComparison
from pricing_core.advice.decide import advice_from, bookings_could_win, only_dynamic, with_action
from pricing_core.advice.options import TODAY, Option
from pricing_core.advice.result import Advice
from pricing_core.booked import Problem, dynamic_policy, run_problem
from pricing_core.walk_in import varying_gain_percent
from pricing_core.workers import Progress, Workers

# Drivers lost for each one served, above which bookings are simulated.
_CROWDED = 0.35
_CROWDED_IF_BOOKERS_MOVE = 0.01


def _case(comparison: SiteComparison, options: dict[str, Option]) -> SiteCase:
    return SiteCase(comparison, options, comparison.decide(options))


def _has_one_price(comparison: SiteComparison) -> bool:
    """Whether the varying options are only copies of the flat rate, as they are when they were not tuned."""
    prices = comparison.prices
    return bool((prices[REFERENCE] == prices["flat"]).all())


def _flat_gain_is_borderline(comparison: SiteComparison) -> bool:
    """Whether the little that varying prices add could make a change from today's prices worth having."""
    case = _case(comparison, comparison.options())  # on the first batch of weeks
    gain = case.options["flat"].over(case.options[TODAY])
    noise = SETTLED * (gain.mean - gain.low)
    return gain.mean - noise < case.worth_having < gain.mean + noise + case.most_from_varying


def _bookings_matter(case: SiteCase) -> bool:
    """They gain only by turning away fewer, which takes a crowded site or drivers who will move."""
    best = case.options[case.best]
    settings = case.site.settings
    if case.site.price_assumed or case.site.needs_vat or not dynamic_policy(settings.policies):
        return False
    most_lost = _CROWDED_IF_BOOKERS_MOVE if settings.flex_minutes else _CROWDED
    varying_gain = varying_gain_percent(best.lost, best.served, case.site.chargers)
    crowded = best.lost > most_lost * best.served or varying_gain > 2 * settings.margin_percent
    return crowded and bookings_could_win(case.comparison, case.options)


def screened(problem: Problem, workers: Workers, progress: Progress | None = None) -> Advice:
    """The action, the prices to set, their gain, what is at stake and today's figures, as `advise` gives them."""
    comparison = SiteComparison(problem, workers, None, 1.0, screening=True)
    if _has_one_price(comparison) and _flat_gain_is_borderline(comparison):
        comparison = SiteComparison(problem, workers, None, 1.0)
    case = _case(comparison, comparison.settled())
    if _bookings_matter(case):
        bookings = run_problem(only_dynamic(problem), workers, progress=progress)
        return advice_from(SiteComparison(problem, workers, bookings, 1.0))
    advice = with_action(case)
    may_be_untuned = comparison.screening and _has_one_price(comparison)
    if may_be_untuned and advice.at_stake is not None and case.stake_counts_varying_prices:
        return advice_from(SiteComparison(problem, workers, None, 1.0))
    return advice
