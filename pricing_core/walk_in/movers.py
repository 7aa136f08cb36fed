"""Walk-ins who shift to a cheaper hour.

A mover takes the start, up to two whole hours earlier or later, that makes  bill + bother · hours moved  least.
"""

from __future__ import annotations

import numpy as np

from pricing_core.station import Drivers

MOST_HOURS = 2
BOTHER_KWH = 0.5 / 0.6  # an hour's bother is worth this many kWh at today's price: 0.50, where a kWh costs 0.60
_SHIFTS = np.array(sorted(range(-MOST_HOURS, MOST_HOURS + 1), key=abs))  # of equal bills, the shortest move wins
_GOLDEN = (5**0.5 - 1) / 2


def hours_moved(drivers: Drivers, units: np.ndarray, rates: np.ndarray, bother: float, share: float) -> np.ndarray:
    """Each driver's shift, under `rates` [kind of day, hour]. One who buys no units at the posted price stays.

    Movers are spread evenly along the drivers, so a larger share keeps those of a smaller one.
    """
    movers = np.flatnonzero((np.arange(1, len(units) + 1) * _GOLDEN % 1 < share) & (units > 0))
    then = np.stack([np.roll(rates, -shift, axis=1).ravel() for shift in _SHIFTS], axis=1)
    bills = units[movers, None] * then[drivers.hour[movers]] + bother * np.abs(_SHIFTS)
    shifts = np.zeros(len(units), np.int16)
    shifts[movers] = _SHIFTS[bills.argmin(axis=1)]
    return shifts


def shifted(drivers: Drivers, shifts: np.ndarray) -> tuple[Drivers, np.ndarray]:
    """The drivers in their new order of arrival, and each one's old place."""
    hour = (drivers.hour // 24 * 24 + (drivers.hour + shifts) % 24).astype(np.int16)
    moved = drivers._replace(arrive_h=drivers.arrive_h + shifts, hour=hour)
    order = np.argsort(moved.arrive_h, kind="stable")
    return Drivers(*(column[order] for column in moved)), order
