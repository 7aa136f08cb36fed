"""The one gate. Every price that is advised, or exported by default, has passed it."""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from pricing_core.site import BEYOND, Site

_ABOVE_THE_GOING_RATE = 1.1  # real changes of price say nothing of what happens there
_ROUNDING = 1e-9


class Objection(Enum):
    NOT_ALLOWED = auto()
    COULD_LOSE = auto()
    CUT_WITH_NO_COST = auto()  # which can raise revenue and lower profit
    CUT_WITH_NO_VAT = auto()  # likewise, since the VAT is then counted as income
    OUT_OF_REACH = auto()


UNSAFE_CUTS = (Objection.CUT_WITH_NO_COST, Objection.CUT_WITH_NO_VAT)


def cut_objection(site: Site) -> Objection | None:
    """What speaks against any cut at this site."""
    if site.money.knows_the_margin:
        return None
    return Objection.CUT_WITH_NO_VAT if any(site.settings.energy_cost) else Objection.CUT_WITH_NO_COST


def highest_safe_rate(site: Site) -> float:
    """No single price may be set above this: 30% over the highest in the log, or the going rate if that is more."""
    highest = (1 + BEYOND) * site.rates_seen[1]
    if site.has_going_rate:
        highest = max(highest, site.rate_at(1.0))
    return highest * (1 + _ROUNDING)


def reach_of(site: Site) -> tuple[float, float]:
    """The lowest and the highest mean rate that may be set with what is known now."""
    lowest, highest = site.reach
    if site.was_free:  # nobody in the log has paid anything
        highest = min(highest, site.today_rate)
    if site.going_rate is not None:
        highest = min(highest, site.rate_at(_ABOVE_THE_GOING_RATE))
    return lowest, highest


def is_within(reach: tuple[float, float], mean_rate: float) -> bool:
    return reach[0] - _ROUNDING * abs(reach[0]) <= mean_rate <= reach[1] * (1 + _ROUNDING)


def is_a_cut(site: Site, prices: np.ndarray) -> bool:
    """Whether any of these prices [weekday or weekend, hour, chargers free] is below today's for its hour."""
    return bool((prices < site.nearest_by_hour[..., None] * (1 - _ROUNDING)).any())


def objection_to(
    site: Site,
    prices: np.ndarray,
    mean_rate: float,
    least_gain: float,
    tried: bool = False,
) -> Objection | None:
    """The first thing that speaks against these prices, or None if they may be set.

    Args:
        site: Where the price limits forbid today's prices, the nearest allowed ones stand in for them.
        prices: [weekday or weekend, hour, chargers free].
        mean_rate: What drivers would pay on average.
        least_gain: Over today's prices, at the worst point of the range.
        tried: Whether the log shows what these very prices earned.
    """
    if not site.allows(prices):
        return Objection.NOT_ALLOWED
    if least_gain < 0:
        return Objection.COULD_LOSE
    if is_a_cut(site, prices) and (objection := cut_objection(site)):
        return objection
    if not is_within(site.reach if tried else reach_of(site), mean_rate):
        return Objection.OUT_OF_REACH
    if not tried and prices.max() > highest_safe_rate(site):
        return Objection.OUT_OF_REACH
    return None
