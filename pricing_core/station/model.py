"""What a station is played with: its chargers, its prices, the drivers and their bookings.

A price's `demand_ratio` is the number of drivers who accept it for each one who accepts today's. A driver's
`budget_rank` is uniform, with 0 for the highest budget, and they accept a price whose ratio is greater. So the same
drivers serve for every price sensitivity.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pricing_core.compiled import inlined

NO_SHOW_GRACE_MINUTES = 10  # an assumption: how long after its start a booking waits for a driver who has not come
_PRICE_ROWS = 48  # the hours of a weekday, and then those of a weekend day


class Drivers(NamedTuple):
    """In order of arrival. A booker arrives at the start of their booking."""

    arrive_h: np.ndarray  # from some midnight
    stay_h: np.ndarray  # unless a power limit slows the car
    patience_h: np.ndarray
    budget_rank: np.ndarray
    hour: np.ndarray  # int16: the row of the price table, which is 24 × kind of day + clock hour


class Bookings(NamedTuple):
    """The arrays have an entry for each driver. `no_show` and `fee` count only for those who have `booked`."""

    booked: np.ndarray  # bool
    no_show: np.ndarray  # bool
    fee: np.ndarray  # with VAT, and paid whether or not the driver comes
    hold_h: float  # how long before its start a booking takes a charger
    grace_h: float = NO_SHOW_GRACE_MINUTES / 60

    @classmethod
    def none(cls, drivers: int) -> Bookings:
        return cls(np.zeros(drivers, bool), np.zeros(drivers, bool), np.zeros(drivers), 0.0)


class Station(NamedTuple):
    chargers: int
    open_by_hour: np.ndarray  # [24]: the first so many chargers are in service
    closes: bool
    handover_h: float  # from one car's leaving until the next in the queue is plugged in
    limit_kw: float = np.inf  # on all the chargers together

    @classmethod
    def of(cls, open_by_hour: Any, chargers: int, handover_h: float = 0.0, limit_kw: float | None = None) -> Station:
        if limit_kw is None:
            limit_kw = np.inf
        if not limit_kw > 0:
            raise ValueError(f"A power limit must be above 0 kW, not {limit_kw}.")
        hours = np.resize(open_by_hour, 24).astype(np.int64)
        return cls(int(chargers), hours, bool(hours.min() < chargers), float(handover_h), float(limit_kw))


class PostedPrices(NamedTuple):
    table: np.ndarray  # int16 [a driver's `hour`, chargers free]: the rung on show
    demand_ratio: np.ndarray  # of each rung
    rates: np.ndarray  # of each rung

    @classmethod
    def of(cls, table: np.ndarray, demand_ratio: np.ndarray, rates: np.ndarray | None = None) -> PostedPrices:
        """Leave out the rates where no money will be counted."""
        if rates is None:
            rates = np.full(len(demand_ratio), np.nan)
        return cls(np.ascontiguousarray(table, np.int16), demand_ratio, rates)

    @classmethod
    def flat(cls, station: Station, demand_ratio: float = 1.0) -> PostedPrices:
        """One price at all times, which by default is today's."""
        return cls.of(np.zeros((_PRICE_ROWS, station.chargers + 1), np.int16), np.array([demand_ratio]))


@inlined
def open_through(station: Station, begin_h: float, end_h: float) -> int:
    """How many chargers are in service for all of this time."""
    fewest = station.chargers
    for hour in range(int(begin_h + 1e-9), int(end_h - 1e-9) + 1):
        fewest = min(fewest, station.open_by_hour[hour % 24])
    return fewest
