"""From the willing drivers of the year ahead to the sessions that today's chargers would serve at today's price."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import special

from pricing_core.demand.arrivals import day_factors, draw_drivers
from pricing_core.demand.model import Demand
from pricing_core.demand.year import month_factors, months_after
from pricing_core.station import PostedPrices, Station, play

_DRIVERS, _LEVELS = 100_000, 8
_Z_90 = float(special.ndtri(0.95))


def sessions_at(demand: Demand, factors: np.ndarray) -> np.ndarray:
    """Sessions a day with so many times today's drivers. The same drivers are thinned to each of a few levels."""
    levels = np.geomspace(max(factors.min(), 1e-3), max(factors.max(), 1e-3), _LEVELS)
    rng, most = np.random.default_rng(0), levels[-1]
    days = 7 * int(np.clip(_DRIVERS / (7 * most * demand.willing_per_day + 1), 1, 300))
    rates = most * np.array([kind.willing_per_day * np.array(kind.willing_share) for kind in demand.kinds])
    kinds = (np.arange(days) % 7 >= 5) * (len(rates) - 1)
    busy = np.resize(demand.levels_of(demand.day_type), days) * day_factors(days, demand.day_cv, rng)
    drivers, _ = draw_drivers(rates, kinds, busy, demand.durations, demand.patience_min / 60, rng)
    station = Station.of(demand.chargers_today, demand.chargers_today, demand.handover_min / 60)
    served_share = [
        (np.sum(play(station, drivers, PostedPrices.flat(station, share)).served) + 1)
        / (np.sum(drivers.budget_rank < share) + 1)
        for share in levels / most
    ]
    served = np.maximum.accumulate(demand.willing_per_day * levels * served_share)
    return np.asarray(factors * np.interp(np.log(np.maximum(factors, 1e-3)), np.log(levels), served / levels))


def forecast_table(demand: Demand, growth_percent: float | None = None) -> pd.DataFrame:
    """Sessions a day in each of the twelve months after the log, with a 90% range.

    A demand with no `year` has a level year, and no range. `growth_percent` overrules the growth.
    """
    factors = month_factors(demand.year, demand.last_day, growth_percent)
    deviation = np.array(demand.year.deviation) if demand.year else np.zeros(len(factors))
    low, middle, high = sessions_at(demand, factors * np.exp(_Z_90 * np.outer([-1, 0, 1], deviation)))
    months = np.datetime_as_string(months_after(demand.last_day))
    return pd.DataFrame({"month": months, "sessions_per_day": middle, "low": low, "high": high})
