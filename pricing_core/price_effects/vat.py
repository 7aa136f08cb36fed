"""A fit is made on what drivers paid, so that the side of VAT that an export stands on changes nothing.

Its amounts are then put back on the file's side, unrounded.
"""

from __future__ import annotations

from dataclasses import replace

from pricing_core.price_effects.change import PriceChange
from pricing_core.price_effects.record import PriceRecord, TariffParts
from pricing_core.sessions import SessionLog
from pricing_core.tariffs import Fees


def vat_factor(amounts: str | None, vat_percent: float | None) -> float:
    """What turns a file's amounts into what drivers paid."""
    if amounts == "net" and vat_percent is not None:
        return 1 + vat_percent / 100
    return 1.0


def as_paid(log: SessionLog) -> SessionLog:
    """With VAT in the amounts of its own sessions."""
    if (factor := vat_factor(log.amounts, log.vat_percent)) == 1:
        return log
    sessions = log.sessions
    return replace(
        log, sessions=sessions.assign(cost=sessions["cost"] * factor, price_per_kwh=sessions["price_per_kwh"] * factor)
    )


def times(amount: float | None, factor: float) -> float | None:
    return None if amount is None else amount * factor


def fees_times(fees: Fees, factor: float) -> Fees:
    amounts = ("per_session", "minimum", "per_minute", "overstay", "overstay_per_minute", "overstay_cap")
    return replace(fees, **{name: round(getattr(fees, name) * factor, 10) for name in amounts})


def tariff_times(tariff: TariffParts | None, factor: float) -> TariffParts | None:
    if tariff is None:
        return None
    return replace(
        tariff,
        per_kwh=times(tariff.per_kwh, factor),
        fees=fees_times(tariff.fees, factor),
        markup=tariff.markup * factor,
        a_session=tariff.a_session * factor,
        paid_per_kwh=times(tariff.paid_per_kwh, factor),
        other_fees=tuple((kind, fees_times(fees, factor)) for kind, fees in tariff.other_fees),
    )


def prices_times(record: PriceRecord, factor: float) -> PriceRecord:
    """An index stays as it is, since it is the same on either side of VAT."""
    found = record.sensitivity
    record = replace(
        record,
        tariff=tariff_times(record.tariff, factor),
        groups=tuple(replace(group, rate=times(group.rate, factor)) for group in record.groups),
        sensitivity=found if found.indexed else replace(found, at_price=times(found.at_price, factor)),
    )
    if record.indexed:
        return record
    return replace(
        record,
        daily=tuple(times(price, factor) for price in record.daily),
        present=times(record.present, factor),
        lowest=times(record.lowest, factor),
        highest=times(record.highest, factor),
        first_price=times(record.first_price, factor),
        by_clock=tuple(rate * factor for rate in record.by_clock),
    )


def change_times(change: PriceChange | None, factor: float) -> PriceChange | None:
    if change is None:
        return None
    old, new = (
        replace(
            side,
            rates=tuple(rate * factor for rate in side.rates),
            fees=fees_times(side.fees, factor),
            markup=side.markup * factor,
        )
        for side in (change.old, change.new)
    )
    return replace(
        change, old=old, new=new, weeks=tuple(replace(week, paid=week.paid * factor) for week in change.weeks)
    )
