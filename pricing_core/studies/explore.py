"""A quick look at the options, for an operator who is typing a tariff."""

from __future__ import annotations

from dataclasses import replace

from pricing_core.advice import OWN, Advice, SiteComparison, advice_from, comparison_for, gains_in_range
from pricing_core.booked import Problem
from pricing_core.workers import Workers


def quick_advice(problem: Problem, workers: Workers | None = None) -> Advice:
    """The options without bookings, and the range of the operator's own alone, for an answer that follows each edit."""
    comparison = comparison_for(problem, workers or Workers(None), None)
    advice = advice_from(comparison, with_range=False)
    if not (isinstance(comparison, SiteComparison) and OWN in advice.options):
        return advice
    gains = gains_in_range(comparison, advice.options, OWN)
    return replace(advice, gain_ranges={OWN: (float(gains.min()), float(gains.max()))})
