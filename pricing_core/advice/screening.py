"""The advice for one of many sites: the figures of `advise`, without the work that cannot change them.

The drivers and the flat rate are those of `advise`. Two things are left out:

1. Whatever only explains the advice.
2. The tuning of prices that vary, where too few drivers are lost for them to bear on the choice or on the stake.
"""

from __future__ import annotations

from pricing_core.advice.case import SiteCase
from pricing_core.advice.comparison import REFERENCE, SETTLED, SiteComparison
from pricing_core.advice.decide import advice_from, with_action
from pricing_core.advice.options import TODAY, Option
from pricing_core.advice.result import Advice
from pricing_core.booked import Problem
from pricing_core.workers import Workers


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


def screened(problem: Problem, workers: Workers) -> Advice:
    """The action, the prices to set, their gain, what is at stake and today's figures, as `advise` gives them."""
    comparison = SiteComparison(problem, workers, None, 1.0, screening=True)
    if _has_one_price(comparison) and _flat_gain_is_borderline(comparison):
        comparison = SiteComparison(problem, workers, None, 1.0)
    case = _case(comparison, comparison.settled())
    advice = with_action(case)
    may_be_untuned = comparison.screening and _has_one_price(comparison)
    if may_be_untuned and advice.at_stake is not None and case.stake_counts_varying_prices:
        return advice_from(SiteComparison(problem, workers, None, 1.0))
    return advice
