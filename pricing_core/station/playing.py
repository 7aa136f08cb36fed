"""Let drivers meet a station."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pricing_core.station.events import play_events
from pricing_core.station.first_come import play_first_come
from pricing_core.station.ledger import Ledger
from pricing_core.station.model import Bookings, Drivers, PostedPrices, Station
from pricing_core.station.power import Charging


def play(
    station: Station,
    drivers: Drivers,
    prices: PostedPrices | None = None,
    bookings: Bookings | None = None,
    charging: Charging | None = None,
) -> Ledger:
    """What becomes of each driver. By default the price is today's, and nobody books. A limit needs `charging`."""
    if prices is None:
        prices = PostedPrices.flat(station)
    if bookings is not None:
        return play_events(station, drivers, prices, bookings, charging)
    if station.limit_kw < np.inf:
        ledger = play_events(station, drivers, prices, Bookings.none(len(drivers.arrive_h)), charging)
        return replace(ledger, bookings=None)
    return Ledger(station, drivers, prices.rates, play_first_come(station, drivers, prices), charging=charging)


def waits_faced(station: Station, drivers: Drivers) -> np.ndarray:
    """The hours that each walk-in would have to wait at today's price, whether or not they stay. No car is slowed."""
    return play_first_come(station, drivers, PostedPrices.flat(station)).wait_h
