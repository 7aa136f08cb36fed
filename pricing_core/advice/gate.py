"""The one gate. Every price that is advised, or exported by default, has passed it."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from pricing_core.site import Site

# The curve is a guess far from where it is anchored. Without this limit, a test site went from 0.60 to 1.60 at once.
_REACH = 1.75
_ROUNDING = 1e-9


class Objection(Enum):
    NOT_ALLOWED = auto()
    COULD_LOSE = auto()
    CUT_WITH_NO_COST = auto()  # which can raise revenue and lower profit
    OUT_OF_REACH = auto()


def reach_of(site: Site) -> tuple[float, float]:
    """The lowest and the highest mean rate that the log is evidence for. A typed price is none."""
    markup, (lowest, highest) = site.response.markup, site.rates_seen
    anchor = site.response.anchor_rate + markup
    return min(anchor / _REACH - markup, lowest), max(anchor * _REACH - markup, highest)


def is_a_cut(site: Site, prices: np.ndarray) -> bool:
    """Whether any of these prices [weekday or weekend, hour, chargers free] is below today's for its hour."""
    return bool((prices < site.nearest_by_hour[..., None] * (1 - _ROUNDING)).any())


def objection_to(site: Site, prices: np.ndarray | None, mean_rate: float, least_gain: float) -> Objection | None:
    """The first thing that speaks against these prices, or None if they may be set.

    Args:
        site: Where the price limits forbid today's prices, the nearest allowed ones stand in for them.
        prices: [weekday or weekend, hour, chargers free]. None for bookings, which are quoted within the limits.
        mean_rate: What drivers would pay on average.
        least_gain: Over today's prices, at the worst point of the range.
    """
    if prices is None:
        cuts = mean_rate < site.nearest_by_hour.mean()
    elif site.allows(prices):
        cuts = is_a_cut(site, prices)
    else:
        return Objection.NOT_ALLOWED
    if least_gain < 0:
        return Objection.COULD_LOSE
    if cuts and not any(site.settings.energy_cost):
        return Objection.CUT_WITH_NO_COST
    lowest, highest = reach_of(site)
    if not lowest * (1 - _ROUNDING) <= mean_rate <= highest * (1 + _ROUNDING):
        return Objection.OUT_OF_REACH
    return None
