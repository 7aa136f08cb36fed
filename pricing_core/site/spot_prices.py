"""Market prices of energy, as a profile by month, kind of day and hour."""

from __future__ import annotations

import calendar
import datetime
import math
from dataclasses import dataclass

import numpy as np

from pricing_core.errors import InputError

PROFILE_SHAPE = (12, 2, 24)  # month from January, weekday or weekend, clock hour
_MOST_PER_KWH = 100_000.0


@dataclass(frozen=True)
class SpotPrices:
    """What `read_spot_prices` keeps of a file of dated prices. Prices are per kWh, without VAT.

    Attributes:
        market: The column that they were read from.
        currency: An ISO 4217 code, or None if the file names none.
        first_day, last_day: Of the file's prices.
        mean_per_kwh: Of the file's prices, each weighted by how long it held.
        profile: The mean price for each month from January, for weekdays and then weekends, and for each hour.
        months_lacking: Those, from 1 to 12, in which the whole file's mean for each kind of day and hour stands in.
    """

    market: str
    currency: str | None
    first_day: datetime.date
    last_day: datetime.date
    mean_per_kwh: float
    profile: tuple[float, ...]
    months_lacking: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if len(self.profile) != math.prod(PROFILE_SHAPE) or not set(self.months_lacking) <= set(range(1, 13)):
            raise InputError("The market prices do not cover each month, kind of day and hour. Load their file again.")
        if not all(abs(price) <= _MOST_PER_KWH for price in self.profile):
            raise InputError(
                f"Market prices of more than {_MOST_PER_KWH:,.0f} per kWh cannot be right. Check the unit."
            )

    @property
    def table(self) -> np.ndarray:
        """[month from January, weekday or weekend, hour]."""
        return np.reshape(self.profile, PROFILE_SHAPE)

    @property
    def names_of_months_lacking(self) -> list[str]:
        return [calendar.month_name[month] for month in self.months_lacking]

    def holds_in(self, currency: str | None) -> bool:
        return not currency or self.currency in (None, currency)

    def check_currency(self, currency: str | None) -> None:
        """Raises an `InputError` unless a site that bills in this currency can use these prices."""
        if not self.holds_in(currency):
            raise InputError(
                f"The market prices are in {self.currency}, but the site bills in {currency}, and amounts are never "
                f"converted. Give prices in {currency}."
            )

    def __str__(self) -> str:
        return f"{self.market}, from {self.first_day:%d %b %Y} to {self.last_day:%d %b %Y}"
