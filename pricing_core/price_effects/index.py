"""Prices that are only known as an index, from a trial's calendar in percent, and what they come to at a real price."""

from __future__ import annotations

from dataclasses import replace

from pricing_core.price_effects.record import SENSITIVITY_LIMITS, PriceRecord, Sensitivity
from pricing_core.price_effects.vat import prices_times
from pricing_core.tariffs import PRICE_LIMITS, TODAY_INDEX


def _sensitivity_at_rate(found: Sensitivity, rate: float, markup: float) -> Sensitivity:
    """The percents moved the rate and not the fees, so what drivers paid moved by less, and they answered to that."""
    assert found.at_price is not None
    least, most = SENSITIVITY_LIMITS

    def with_fees(percent_lost: float) -> float:
        kept = (1 - percent_lost / 100) ** ((rate + markup) / rate)
        return round(min(max(100 * (1 - kept), least), most), 1)

    return replace(
        found,
        value=with_fees(found.value),
        low=with_fees(found.low),
        high=with_fees(found.high),
        at_price=_within_limits((rate + markup) * found.at_price / TODAY_INDEX),
        indexed=False,
    )


def _within_limits(price: float) -> float:
    return min(max(round(price, 10), PRICE_LIMITS[0]), PRICE_LIMITS[1])


def at_rate(record: PriceRecord, rate: float) -> PriceRecord:
    """The record with real prices in place of any index, given today's rate per kWh on its own side of VAT."""
    if record.sensitivity.indexed:
        record = replace(record, sensitivity=_sensitivity_at_rate(record.sensitivity, rate, record.markup))
    if not record.indexed:
        return record

    def price(index: float | None) -> float | None:
        return None if index is None else _within_limits(rate * index / TODAY_INDEX + record.markup)

    return replace(
        record,
        daily=tuple(map(price, record.daily)),
        present=price(record.present),
        lowest=price(record.lowest),
        highest=price(record.highest),
        first_price=price(record.first_price),
        indexed=False,
    )


def as_an_index(record: PriceRecord) -> PriceRecord:
    """With the last price that the record knows of as 100."""
    today = record.present or record.first_price
    if record.indexed or today is None:
        return record
    scaled = prices_times(replace(record, tariff=None), TODAY_INDEX / today)
    return replace(scaled, sensitivity=replace(scaled.sensitivity, indexed=scaled.sensitivity.measured), indexed=True)
