"""Words for market prices."""

from __future__ import annotations

from dashboard.words.wording import listed, price, sentences, spaced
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


def on_top_sentence(prices: SpotPrices, energy_cost: tuple[float, ...]) -> str:
    """An energy cost that was entered before the market prices may have been the whole cost."""
    if not any(energy_cost):
        return "Enter what you pay on top of them, for each kWh, as the energy cost."
    on_top = sum(energy_cost) / len(energy_cost)
    return (
        f"The energy cost of {price(round(on_top, 4))} is added to them, which makes about "
        f"{prices.mean_per_kwh + on_top:.2f} per kWh. It should hold only what you pay on top, such as grid fees."
    )
