"""What an earlier export of a site showed about prices, and the next one may not."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace
from typing import Protocol

from pricing_core.price_effects.index import as_an_index, at_rate
from pricing_core.price_effects.read import FARTHEST_ANCHOR
from pricing_core.price_effects.record import PriceRecord
from pricing_core.price_effects.vat import prices_times, vat_factor
from pricing_core.tariffs import PRICE_LIMITS, BillCheck


class Earlier(Protocol):
    """A `Demand`, or the `PriceMemory` that is kept of one."""

    @property
    def prices(self) -> PriceRecord: ...
    @property
    def last_day(self) -> datetime.date: ...
    @property
    def amounts(self) -> str | None: ...
    @property
    def vat_percent(self) -> float | None: ...


@dataclass(frozen=True)
class PriceMemory:
    """The little of a fit that carries over to the site's next export. The fields are those of `Demand`."""

    prices: PriceRecord
    last_day: datetime.date
    amounts: str | None
    vat_percent: float | None

    @classmethod
    def of(cls, fit: Earlier) -> PriceMemory:
        prices = replace(fit.prices, daily=(), by_clock=(), groups=(), network=None, check=BillCheck())
        return cls(prices, fit.last_day, fit.amounts, fit.vat_percent)


def carried_over(record: PriceRecord, earlier: Earlier, vat_percent: float | None) -> PriceRecord:
    """The record with the earlier anchor, and with the earlier measurement unless it has a better one of its own.

    The record's prices are with VAT. `vat_percent` serves if the earlier export was net, and showed no rate.
    """
    earlier_vat = vat_percent if earlier.vat_percent is None else earlier.vat_percent
    before = prices_times(earlier.prices, vat_factor(earlier.amounts, earlier_vat))
    if record.indexed:
        before = as_an_index(before)
    elif record.first_price is not None:
        before = at_rate(before, max(record.first_price - record.markup, PRICE_LIMITS[0]))
    known, own = before.sensitivity, record.sensitivity
    if known.measured and not (own.measured and own.high - own.low <= known.high - known.low):
        if not known.measured_on:
            basis = f"{known.basis} It is carried over from the export that ended on {earlier.last_day:%d %b %Y}."
            known = replace(known, basis=basis, measured_on=earlier.last_day.isoformat())
        record = replace(record, sensitivity=known)
    first_price = before.present if before.first_price is None else before.first_price
    if record.present is None:  # the operator types the price
        return replace(record, first_price=None if before.indexed else first_price)
    if first_price is not None:
        nearest = min(max(first_price, record.present / FARTHEST_ANCHOR), record.present * FARTHEST_ANCHOR)
        record = replace(record, first_price=nearest)
    seen = [price for price in (record.lowest, record.highest, before.lowest, before.highest) if price is not None]
    return replace(record, lowest=min(seen), highest=max(seen))
