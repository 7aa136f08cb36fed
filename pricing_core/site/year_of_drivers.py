"""When in the calendar the drivers of the year ahead come, which decides the market prices that they meet."""

from __future__ import annotations

import numpy as np

from pricing_core.demand import WEEK_SHARES, Demand, months_after
from pricing_core.site.spot_prices import PROFILE_SHAPE
from pricing_core.site.tariffs import DAYS

_TRACE = 1e-12  # of a driver, so that an hour in which nobody comes still has a mean price


def calendar_months(demand: Demand) -> np.ndarray:
    """For each month of the year ahead, its place in the calendar. January is 0."""
    return months_after(demand.last_day).astype(int) % 12


def drivers_by_month(demand: Demand, months: np.ndarray) -> np.ndarray:
    """Weights for each [month from January, weekday or weekend, hour], given the factors of the months ahead."""
    drivers = np.zeros(PROFILE_SHAPE)
    for kind in DAYS[demand.day_type]:
        day = (demand.kinds[0], demand.kinds[-1])[kind]
        by_hour = day.willing_per_day * np.reshape(day.willing_share, (24, -1)).sum(axis=1)
        drivers[calendar_months(demand), kind] = WEEK_SHARES[kind] * np.outer(months, by_hour + _TRACE)
    return drivers
