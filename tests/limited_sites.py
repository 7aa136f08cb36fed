"""A synthetic site under a power limit, whose truth is known. The station is the model that steps by the minute."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.minute_station import Car, MinuteStation
from pricing_core import read_sessions
from pricing_core.sessions import Upload
from tests.sites import MONDAY, Site

PRICE = 0.6
SITE = Site(170, 6, patience_min=10)


class LimitedHistory(NamedTuple):
    sessions: pd.DataFrame
    served: float  # a day
    stay_min: float
    revenue: float  # a day

    def log(self):
        return read_sessions(Upload("site.csv", self.sessions.to_csv(index=False).encode()))


def limited_history(limit_kw, site=SITE, days=84, seed=0, taper=1.0):
    """The same seed gives the same drivers under every limit. They want about 70 kW each."""
    rng = np.random.default_rng(seed)
    cars = []
    for day in range(days):
        for hour, stay_h, patience_h, budget, _, kwh, _ in site.arrivals(rng, day, None, None):
            if budget >= PRICE:
                mean_kw = 1.3 * kwh / stay_h
                cars.append(Car(60 * (24 * day + hour), 60 * stay_h, 60 * patience_h, mean_kw, taper))
    MinuteStation(site.chargers, limit_kw or np.inf, handover_min=1).run(cars, 1440 * (days + 1))

    served = [car for car in cars if np.isfinite(car.end_min)]
    start_min, end_min = np.array([(car.start_min, car.end_min) for car in served]).T
    kwh = np.array([car.mean_kw * car.stay_min / 60 for car in served]).round(2)
    sessions = pd.DataFrame(
        {
            "Start": MONDAY + pd.to_timedelta(start_min, unit="min"),
            "End": MONDAY + pd.to_timedelta(end_min, unit="min"),
            "Energy (kWh)": kwh,
            "Amount (EUR)": (PRICE * kwh).round(2),
        }
    )
    return LimitedHistory(sessions, len(served) / days, np.mean(end_min - start_min), PRICE * kwh.sum() / days)
