"""Whether the model suits a site well enough to set prices by."""

from __future__ import annotations

import numpy as np

from pricing_core.demand import Demand

_LONG_STAY_MIN, _MOST_LONG_STAYS = 360, 0.15
_FEWEST_SESSIONS, _FEWEST_DAYS = 100, 14
_QUIET = 20  # sessions a day, below which a few long stays look like a full site
_LEAST_AT_THE_RATE = 0.5
_MOST_MISFIT = 0.05


def why_unsuited(demand: Demand) -> str | None:
    """The first reason, as a clause, or None if the model suits the site."""
    if demand.too_large_for_a_site:
        return "the export names no site, and has too many chargers to be a single one"
    if demand.prices.tariff and demand.prices.tariff.rate_share < _LEAST_AT_THE_RATE:
        return "most of its energy is sold at the minimum fee, which a change of the rate does not move"
    stays, recorded = demand.durations, demand.sessions_per_day
    long_share = stays.weights(np.array(demand.start_share))[stays.table > _LONG_STAY_MIN].sum()
    if long_share > _MOST_LONG_STAYS:
        return f"{long_share:.0%} of its stays last over 6 hours, which is parking as much as charging"
    days = sum(status not in "GO" for status in demand.evidence.daily_status)
    if sum(demand.evidence.daily_sessions) < _FEWEST_SESSIONS or days < _FEWEST_DAYS:
        return f"the export is too short: advice needs at least {_FEWEST_DAYS} days and {_FEWEST_SESSIONS} sessions"
    if demand.at_limit:
        return "the estimate of how long drivers wait, or of how many leave, is so extreme that it is not trusted"
    lost = sum(demand.evidence.left_by_hour)
    if lost > recorded * (0.75 if recorded < _QUIET else 2):
        return "so many drivers seem to leave without charging that their number is only a guess"
    if abs(demand.evidence.simulated.sessions / recorded - 1) > _MOST_MISFIT:
        return "its chargers could hardly have served the recorded sessions"
    return None
