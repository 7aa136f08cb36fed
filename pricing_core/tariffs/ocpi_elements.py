"""A price list as the prices of an OCPI 2.2.1 Tariff.

At any moment, each kind of price comes from the first element that has it and whose restrictions match. So the
narrowest elements come first, and the last of each kind has no restriction, so that no moment can be free by mistake.
"""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pricing_core.tariffs.fees import Fees
from pricing_core.tariffs.price_list import PriceList, hour_spans

Element = dict[str, Any]
Restrictions = dict[str, Any]

DAYS_OF_WEEK = {
    "weekdays": ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY"],
    "weekends": ["SATURDAY", "SUNDAY"],
}
_BY_TIME = ("TIME", "PARKING_TIME")  # the time spent charging, and the rest of a stay. Both are priced per hour


class DatedList(NamedTuple):
    """Prices that take the place of the usual ones for some days, as in a trial."""

    first_day: datetime.date
    last_day: datetime.date
    prices: PriceList


def lump_sum(fees: Fees) -> float:
    """What a stay pays as soon as it overstays."""
    if fees.overstay_cap:
        return min(fees.overstay, fees.overstay_cap)
    return fees.overstay


def lump_sum_repeats(fees: Fees) -> bool:
    at_the_cap = 0 < fees.overstay_cap <= fees.overstay
    return fees.overstay > 0 and fees.overstay_every_min > 0 and not at_the_cap


def lump_sum_is_lost(prices: PriceList) -> bool:
    """Whether it has an overstay lump sum that OCPI cannot state, since a session pays only one FLAT price."""
    return prices.fees.overstay > 0 and (lump_sum_repeats(prices.fees) or bool(prices.per_session.any()))


def _by_the_clock(table: np.ndarray) -> list[tuple[Restrictions, float]]:
    """Each band and its price. A kind of day's last band may wrap past midnight, and so has no times."""
    bands: list[tuple[Restrictions, float]] = []
    for span in hour_spans(table):
        restrictions: Restrictions = {}
        if span.from_hour < span.until_hour < 24:
            restrictions["start_time"] = f"{span.from_hour:02}:00"
            restrictions["end_time"] = f"{span.until_hour:02}:00"
        if span.days != "all":
            restrictions["day_of_week"] = DAYS_OF_WEEK[span.days]
        bands.append((restrictions, float(table[span.place])))
    bands[-1][0].clear()
    return bands


def _overstay_span(fees: Fees) -> Restrictions:
    """The part of a stay for which the overstay fee by the minute runs."""
    span = {"min_duration": round(60 * fees.overstay_after_min)}
    if fees.overstay_cap:
        minutes_to_the_cap = (fees.overstay_cap - lump_sum(fees)) / fees.overstay_per_minute
        span["max_duration"] = round(60 * (fees.overstay_after_min + minutes_to_the_cap))
    return span


@dataclass(frozen=True)
class _Writer:
    usual: PriceList
    dated: Sequence[DatedList]
    vat_percent: float | None
    time_step_s: int

    def without_vat(self, amount: float) -> float:
        return round(amount / (1 + (self.vat_percent or 0) / 100), 4)

    def element(self, kinds: Sequence[str], amount: float, restrictions: Restrictions) -> Element:
        components = []
        for kind in kinds:
            component: dict[str, Any] = {"type": kind, "price": self.without_vat(amount)}
            if self.vat_percent is not None:
                component["vat"] = self.vat_percent
            component["step_size"] = self.time_step_s if kind in _BY_TIME else 1
            components.append(component)
        if restrictions:
            return {"price_components": components, "restrictions": restrictions}
        return {"price_components": components}

    def bands(self, table_of: Callable[[PriceList], np.ndarray]) -> list[tuple[Restrictions, float]]:
        """One kind of price, on the dated days and then on all others."""
        usual = table_of(self.usual)
        bands = []
        for first_day, last_day, prices in self.dated:
            if np.array_equal(table_of(prices), usual):
                continue
            day_after = last_day + datetime.timedelta(days=1)  # OCPI's end_date is the first day that is not covered
            dates = {"start_date": first_day.isoformat(), "end_date": day_after.isoformat()}
            bands += [(hours | dates, price) for hours, price in _by_the_clock(table_of(prices))]
        return bands + _by_the_clock(usual)

    def elements(self, kinds: Sequence[str], table_of: Callable[[PriceList], np.ndarray]) -> list[Element]:
        """None if that kind of price is never charged."""
        bands = self.bands(table_of)
        if not any(price for _, price in bands):
            return []
        return [self.element(kinds, price, restrictions) for restrictions, price in bands]

    def for_a_booking(self, fee: float) -> list[Element]:
        """OCPI prices a reservation apart from its session, so this FLAT price and the session's are both due."""
        if not fee:
            return []
        return [self.element(["FLAT"], fee, {"reservation": "RESERVATION"})]

    def for_overstaying(self) -> list[Element]:
        fees = self.usual.fees
        elements = []
        if fees.overstay and not lump_sum_is_lost(self.usual):
            elements.append(
                self.element(["FLAT"], lump_sum(fees), {"min_duration": round(60 * fees.overstay_after_min)})
            )
        if fees.overstay_per_minute:
            for restrictions, per_minute in self.bands(lambda prices: prices.per_minute):
                per_hour = 60 * (per_minute + fees.overstay_per_minute)
                elements.append(self.element(_BY_TIME, per_hour, restrictions | _overstay_span(fees)))
        return elements


def ocpi_prices(
    usual: PriceList,
    vat_percent: float | None,
    time_step_s: int,
    dated: Sequence[DatedList] = (),
    booking_fee: float = 0.0,
) -> dict[str, Any]:
    """A Tariff's `elements`, and its `min_price` if it has one. Time is billed in steps of `time_step_s` seconds."""
    writer = _Writer(usual, dated, vat_percent, time_step_s)
    tariff: dict[str, Any] = {}
    if minimum := usual.fees.minimum:
        tariff["min_price"] = {"excl_vat": writer.without_vat(minimum)}
        if vat_percent is not None:
            tariff["min_price"]["incl_vat"] = round(minimum, 4)
    tariff["elements"] = [
        *writer.for_a_booking(booking_fee),
        *writer.elements(["FLAT"], lambda prices: prices.per_session),
        *writer.for_overstaying(),
        *writer.elements(_BY_TIME, lambda prices: 60 * prices.per_minute),
        *writer.elements(["ENERGY"], lambda prices: prices.per_kwh),
    ]
    return tariff
