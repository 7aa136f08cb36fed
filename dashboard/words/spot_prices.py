"""Words for market prices."""

from __future__ import annotations

from dashboard.words.wording import listed, sentences, spaced
from pricing_core.site import SpotPrices


def spot_sentence(prices: SpotPrices) -> str:
    """Where they come from, their mean, and what stands in for the months that they lack."""
    said = (
        f"Energy is costed by month, kind of day and hour, at the market prices in “{prices.market}”. "
        f"From {prices.first_day:%d %b %Y} to {prices.last_day:%d %b %Y}, their mean was "
        f"{prices.mean_per_kwh:.4f}{spaced(prices.currency or '')} per kWh."
    )
    if not prices.months_lacking:
        return said
    lacking = (
        f"The file has less than a week of prices for {listed(prices.names_of_months_lacking)}, so the whole file's "
        "mean for each kind of day and hour stands in there."
    )
    return sentences(said, lacking)
