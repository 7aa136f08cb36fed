"""Prices in the unit in which the site bills. The model turns a tariff by the minute or session into a rate per kWh."""

from __future__ import annotations

import numpy as np

from dashboard.words.fees import terms_of
from dashboard.words.wording import price, spaced
from pricing_core import Advice
from pricing_core.advice import PREVIOUS, TODAY
from pricing_core.site import Terms, gross_factor
from pricing_core.tariffs import WEEK_HOURS


def _terms(advice: Advice, key: str) -> Terms:
    terms = terms_of(advice)
    if key != PREVIOUS:
        return terms
    assert advice.review is not None and advice.demand is not None
    return terms.as_before(advice.review.change.old, gross_factor(advice.demand, advice.settings))


def bills_by_fees(advice: Advice, key: str = TODAY) -> bool:
    """Whether the rates of this option only stand in for fees by the minute or by the session."""
    return advice.demand is not None and advice.unit == "kWh" and _terms(advice, key).fees_come_to is not None


def as_posted(advice: Advice, rate: float, key: str = TODAY) -> dict[str, float]:
    """What is charged for each "kWh", "minute" or "session" at this rate, as in the tariff that is exported."""
    if not bills_by_fees(advice, key):
        return {advice.unit: rate}
    prices = _terms(advice, key).price_list(np.full(WEEK_HOURS, rate))
    amounts = {"minute": float(prices.per_minute.max()), "session": float(prices.per_session.max())}
    return {unit: amount for unit, amount in amounts.items() if amount} or {advice.unit: rate}


def rates_words(advice: Advice, rates: np.ndarray, key: str = TODAY) -> str:
    """One price or a range. An amount that only follows from a placeholder is no advice, so it is given as a share."""
    ends = sorted({float(rates.min()), float(rates.max())})
    if advice.price_assumed:
        today = advice.tariff(TODAY).mean()
        return " to ".join(f"{rate / today:.0%}" for rate in ends) + " of today's price"
    posted = [as_posted(advice, rate, key) for rate in ends]
    parts = []
    for unit in posted[-1]:
        amounts = " to ".join(price(each.get(unit, 0.0)) for each in posted)
        parts.append(f"{amounts}{spaced(advice.currency)} per {unit}")
    return " plus ".join(parts)
