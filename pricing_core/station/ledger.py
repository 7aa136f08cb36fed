"""The record of what became of each driver, from which every figure of a station is read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pricing_core.station.model import Bookings, Drivers, Station
from pricing_core.station.power import Charging, Drawn

CHARGED, LEFT, PRICED_OUT, NO_SHOW = 0, -1, -2, -3
OUTCOMES = {CHARGED: "charged", LEFT: "left", PRICED_OUT: "priced out", NO_SHOW: "no-show"}
_ROUNDING_H = 1e-9


class Visits(NamedTuple):
    """The columns that both loops write. The rest of a ledger follows from them where nobody books."""

    charger: np.ndarray  # int16: the one that they were given, or else LEFT or PRICED_OUT
    wait_h: np.ndarray  # from their arrival until that charger came free
    rung: np.ndarray  # int16: of the price that they saw

    @classmethod
    def blank(cls, drivers: int) -> Visits:
        return cls(np.empty(drivers, np.int16), np.empty(drivers), np.empty(drivers, np.int16))


class Occupation(NamedTuple):
    """When each driver was given a charger, and when it came free again. NaN for those who were given none."""

    from_h: np.ndarray
    until_h: np.ndarray


@dataclass(frozen=True, eq=False)
class Ledger:
    """Each property has an entry for each driver. A time is NaN for a driver to whom the thing did not happen."""

    station: Station
    drivers: Drivers
    rates: np.ndarray  # of each rung
    visits: Visits
    bookings: Bookings | None = None  # those that stood: not those whom the price put off, or that fell in a closure
    occupation: Occupation | None = None  # from the event loop
    charging: Charging | None = None  # if it was given
    drawn: Drawn | None = None  # under a power limit

    @property
    def booked(self) -> np.ndarray:
        if self.bookings is None:
            return np.zeros(len(self.drivers.arrive_h), bool)
        return self.bookings.booked

    @property
    def outcome(self) -> np.ndarray:
        """CHARGED, LEFT, PRICED_OUT or NO_SHOW."""
        outcome = np.minimum(self.visits.charger, CHARGED)
        if self.bookings is not None:
            outcome[self.bookings.no_show] = NO_SHOW
        return outcome

    @property
    def served(self) -> np.ndarray:
        return self.outcome == CHARGED

    @property
    def charger(self) -> np.ndarray:
        """The one that they used, or that was held for a no-show. Negative where there was none."""
        return self.visits.charger

    @property
    def rate(self) -> np.ndarray:
        """The posted price that they saw."""
        return self.rates[self.visits.rung]

    @property
    def wait_h(self) -> np.ndarray:
        """Of those who charged: from their arrival until their charger came free. The handover comes on top."""
        return np.where(self.served, self.visits.wait_h, np.nan)

    @property
    def start_h(self) -> np.ndarray:
        """When they plugged in."""
        wait_h = self.wait_h
        return self.drivers.arrive_h + wait_h + self.station.handover_h * (wait_h > 0)

    @property
    def end_h(self) -> np.ndarray:
        """When they unplugged."""
        if self.occupation is None:
            return self.start_h + self.drivers.stay_h
        return np.where(self.served, self.occupation.until_h, np.nan)

    @property
    def slowed_h(self) -> np.ndarray:
        """What the power limit added to their stay. It is 0 for those who did not charge."""
        if self.drawn is None:
            return np.zeros(len(self.drivers.arrive_h))
        slowed_h = self.end_h - self.start_h - self.drivers.stay_h
        return np.where(slowed_h > _ROUNDING_H, slowed_h, 0.0)

    @property
    def gave_up_h(self) -> np.ndarray:
        """When those who left did so."""
        return np.where(self.outcome == LEFT, self.drivers.arrive_h + self.drivers.patience_h, np.nan)

    @property
    def held_from_h(self) -> np.ndarray:
        """When a charger began to stand empty for a booker. None did for one who had to wait."""
        if self.occupation is None:
            return np.full(len(self.drivers.arrive_h), np.nan)
        stood_empty = (self.occupation.from_h < self.drivers.arrive_h) | (self.outcome == NO_SHOW)
        return np.where(stood_empty, self.occupation.from_h, np.nan)

    @property
    def held_until_h(self) -> np.ndarray:
        """When that ended: the booker came, or the grace for a no-show ran out."""
        if self.occupation is None:
            return np.full(len(self.drivers.arrive_h), np.nan)
        until_h = np.where(self.outcome == NO_SHOW, self.occupation.until_h, self.drivers.arrive_h)
        return np.where(np.isnan(self.held_from_h), np.nan, until_h)
