"""A whole tariff, as drivers pay it: what is charged in each hour, and the fees that do not follow the clock."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pricing_core.tariffs.fees import Fees

WEEK_HOURS = (2, 24)  # the shape of a table of prices: [weekday or weekend, hour]


class HourSpan(NamedTuple):
    """Hours in a row at one price. They may span midnight."""

    from_hour: int
    until_hour: int
    days: str  # "all", "weekdays" or "weekends"
    place: tuple[int, int]  # of its first hour in the table


def hour_spans(by_hour: np.ndarray) -> Iterator[HourSpan]:
    """The spans of a table [weekday or weekend, hour]. The kinds of day are told apart only if they differ."""
    if np.array_equal(by_hour[0], by_hour[-1]):
        kinds = ["all"]
    else:
        kinds = ["weekdays", "weekends"]
    for row, days in enumerate(kinds):
        prices = by_hour[row]
        starts = np.flatnonzero(prices != np.roll(prices, 1)).tolist() or [0]
        ends = [*starts[1:], starts[0] or 24]
        for start, end in zip(starts, ends, strict=True):
            yield HourSpan(start, end, days, (row, start))


def moved(prices: np.ndarray, factor: np.ndarray | float) -> np.ndarray:
    """Prices times a factor, to the three digits that a price is posted with. Those that do not move stay exact."""
    rounded = np.vectorize(lambda price: float(f"{price:.3g}"))(prices * factor)
    return np.where(np.isclose(factor, 1, rtol=1e-6), prices, rounded)


def fees_moved(fees: Fees, factor: float) -> Fees:
    """With the fees that every session pays moved by this factor."""
    per_session, per_minute = moved(np.array([fees.per_session, fees.per_minute]), factor).tolist()
    return replace(fees, per_session=per_session, per_minute=per_minute)


@dataclass(frozen=True, eq=False)
class PriceList:
    """The three tables are [weekday or weekend, hour]. Of `fees`, only the minimum and the overstay count."""

    per_kwh: np.ndarray
    per_minute: np.ndarray
    per_session: np.ndarray
    fees: Fees

    @classmethod
    def of(cls, rates: np.ndarray, fees: Fees, fees_come_to: float | None = None) -> PriceList:
        """The tariff for these rates per kWh.

        A tariff by the minute or by the session has no such rate, and the model goes by what its fees come to for
        each kWh. Other rates then stand for the same fees, moved by the same percent.
        """
        per_minute = np.full(WEEK_HOURS, fees.per_minute)
        per_session = np.full(WEEK_HOURS, fees.per_session)
        if fees_come_to is None:
            return cls(rates, per_minute, per_session, fees)
        factor = rates / fees_come_to
        return cls(np.zeros(WEEK_HOURS), moved(per_minute, factor), moved(per_session, factor), fees)

    @property
    def follows_the_clock(self) -> bool:
        return any(np.ptp(table) > 0 for table in (self.per_kwh, self.per_minute, self.per_session))

    def at_share(self, share: float) -> PriceList:
        """For chargers or drivers whose rate per kWh is this share of the posted one."""
        return replace(self, per_kwh=moved(self.per_kwh, share))
