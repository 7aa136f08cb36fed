"""Let drivers meet a station."""

from __future__ import annotations

import numpy as np

from pricing_core.station.events import play_events
from pricing_core.station.first_come import play_first_come
from pricing_core.station.ledger import Ledger
from pricing_core.station.model import Bookings, Drivers, PostedPrices, Station


def play(
    station: Station, drivers: Drivers, prices: PostedPrices | None = None, bookings: Bookings | None = None
) -> Ledger:
    """What becomes of each driver. By default the price is today's, and nobody books."""
    if prices is None:
        prices = PostedPrices.flat(station)
    if bookings is not None:
        return play_events(station, drivers, prices, bookings)
    return Ledger(station, drivers, prices.rates, play_first_come(station, drivers, prices))


def waits_faced(station: Station, drivers: Drivers) -> np.ndarray:
    """The hours that each walk-in would have to wait at today's price, whether or not they stay."""
    return play_first_come(station, drivers, PostedPrices.flat(station)).wait_h
