"""A tariff of the operator's own: prices between whole hours, for all days or for one kind."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from pricing_core.errors import InputError
from pricing_core.tariffs import hour_spans

DAYS = {"all": (0, 1), "weekdays": (0,), "weekends": (1,)}


def check_hours(what: str, from_hour: int, until_hour: int) -> None:
    whole = isinstance(from_hour, Integral) and isinstance(until_hour, Integral)
    if not (whole and 0 <= from_hour < 24 and 0 <= until_hour <= 24):
        raise InputError(f"A {what} runs between whole hours from 0 to 24, not {from_hour} to {until_hour}.")
    if from_hour == until_hour:
        raise InputError(f"A {what} must end at another hour than it starts. For the whole day, use 0 to 24.")


def hours_between(from_hour: int, until_hour: int) -> np.ndarray:
    return (from_hour + np.arange((until_hour - from_hour) % 24 or 24)) % 24


@dataclass(frozen=True)
class Band:
    """One price of a tariff, from one clock hour until another. It may span midnight.

    Attributes:
        from_hour: 0 to 23.
        until_hour: 0 to 24. For the whole day, use 0 and 24.
        price: Per unit of the tariff, as drivers pay it.
        days: "all", "weekdays" or "weekends". Hours after midnight count by their own calendar day.
    """

    from_hour: int
    until_hour: int
    price: float
    days: str = "all"

    def __post_init__(self) -> None:
        check_hours("band", self.from_hour, self.until_hour)
        if not (isinstance(self.price, Real) and 0.0001 <= self.price <= 100_000):
            raise InputError(f"A band's price must be from 0.0001 to 100,000, not {self.price}.")
        if self.days not in DAYS:
            raise InputError(f"A band holds on {', '.join(DAYS)}, not on {self.days!r}.")

    @classmethod
    def parse(cls, text: str) -> Band:
        """From a text such as "7-19=0.75" or "weekends:0-24=0.6"."""
        if not (match := re.fullmatch(r"(?:([a-z]+):)?(\d{1,2})-(\d{1,2})=(\d*\.?\d+)", text.lower())):
            raise InputError(f"{text!r} is not a band. Write FROM-UNTIL=PRICE, such as 7-19=0.75 or weekends:0-24=0.6.")
        return cls(int(match[2]), int(match[3]), float(match[4]), match[1] or "all")

    def __str__(self) -> str:
        return f"{self.days}:{self.from_hour}-{self.until_hour}={self.price:.10g}".removeprefix("all:")

    @property
    def hours(self) -> np.ndarray:
        """The clock hours that it covers."""
        return hours_between(self.from_hour, self.until_hour)


def bands_of(by_hour: np.ndarray) -> tuple[Band, ...]:
    """The bands of prices [weekday or weekend, hour], with equal neighbours joined, across midnight too."""
    return tuple(
        Band(span.from_hour, span.until_hour, float(by_hour[span.place]), span.days) for span in hour_spans(by_hour)
    )


def prices_by_hour(bands: Sequence[Band]) -> np.ndarray:
    """[weekday or weekend, hour]. Every hour must have one price."""
    prices, covered = np.zeros((2, 24)), np.zeros((2, 24), int)
    for band in bands:
        place = np.ix_(np.array(DAYS[band.days]), band.hours)
        prices[place], covered[place] = band.price, covered[place] + 1
    faults = {
        "Bands overlap {}. Shorten one of them.": covered > 1,
        "No band covers the hours {}. Add one, or lengthen a neighbour.": covered == 0,
    }
    for message, wrong in faults.items():
        if wrong.any():
            first = next(band for band in bands_of(1.0 + wrong) if band.price == 2)
            days = "" if first.days == "all" else f" on {first.days}"
            raise InputError(message.format(f"from {first.from_hour:02}:00 to {first.until_hour:02}:00{days}"))
    return prices
