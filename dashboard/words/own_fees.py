"""The fees that the operator is trying, in words."""

from __future__ import annotations

from dashboard.words.fees import fees_words, terms_of
from pricing_core import Advice


def own_fees_sentence(advice: Advice) -> str:
    """It names today's fees too, since any that the operator did not repeat are dropped. Empty if none are tried."""
    own = advice.settings.own_fees
    if own is None or advice.demand is None:
        return ""
    today = terms_of(advice).fees
    if own == today:
        return f"Your tariff has the same fees as today's: {fees_words(own)}."
    return f"Your tariff has {fees_words(own)}, whereas today's has {fees_words(today)}."
