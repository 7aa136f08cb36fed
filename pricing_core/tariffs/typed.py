"""What the operator can tell about prices that an export does not: past prices, a trial's calendar and the fees."""

from __future__ import annotations

import re
from dataclasses import dataclass

from pricing_core.errors import InputError
from pricing_core.tariffs.fees import Fees

TODAY_INDEX = 100.0  # where today's price is not known, amounts are an index on which today's stands at this

DatedPrices = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Told:
    """About one site. The fields are as in `FitOptions`, where `calendar` and `calendar_index` have two each."""

    price_history: DatedPrices = ()
    calendar: DatedPrices = ()
    posted_groups: tuple[str, ...] = ()
    fees: Fees | None = None
    calendar_index: DatedPrices = ()


def dated_prices(text: str) -> tuple[tuple[str, float], ...]:
    """The pairs in a text such as "2026-01-05=0.60, 2026-03-02=0,75". `FitOptions` checks them."""
    pairs = []
    for part in re.split(r";|,?\s*(?=\b\d{4}-\d)", text):
        if part := part.strip(", \n"):
            date, _, price = part.partition("=")
            try:
                pairs.append((date.strip(), float(price.replace(",", "."))))
            except ValueError:
                raise InputError(f"Write each past price like 2026-03-02=0.75, not {part!r}.") from None
    return tuple(pairs)
