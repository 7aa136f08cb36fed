"""What an earlier export of a site showed about prices, and the next one may not."""

from __future__ import annotations

import datetime
from dataclasses import replace

from pricing_core.demand.prices.read import FARTHEST_ANCHOR
from pricing_core.demand.prices.record import PriceRecord


def carried_over(record: PriceRecord, earlier: PriceRecord | None, earlier_end: datetime.date) -> PriceRecord:
    """The record with the earlier anchor, and with the earlier measurement unless it has a better one of its own."""
    if not earlier:
        return record
    if not (earlier.present and record.present):  # the operator typed the price, and the anchor is the first typed
        return record if record.present else replace(record, first_price=earlier.anchor)
    first_price = earlier.first_price or earlier.present
    if 1 / FARTHEST_ANCHOR <= first_price / record.present <= FARTHEST_ANCHOR:
        record = replace(record, first_price=first_price)
    known, own = earlier.sensitivity, record.sensitivity
    if known.measured and not (own.measured and own.high - own.low <= known.high - known.low):
        if not known.measured_on:
            basis = f"{known.basis} It is carried over from the export that ended on {earlier_end:%d %b %Y}."
            known = replace(known, basis=basis, measured_on=earlier_end.isoformat())
        record = replace(record, sensitivity=known)
    seen = (record.lowest, record.highest, earlier.lowest, earlier.highest)
    return replace(record, lowest=min(filter(None, seen)), highest=max(filter(None, seen)))
