"""A whole tariff as one table: a row for each band and each kind of driver, with the fees and the VAT."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dashboard.words.fees import overstay_words
from dashboard.words.wording import bracketed, clock, listed, per
from pricing_core.site import Terms
from pricing_core.tariffs import WEEK_HOURS, PriceList, hour_spans


class Moment(NamedTuple):
    """When one of the live prices is in force."""

    days: str  # "weekdays" or "weekends"
    hour: int
    chargers_free: int
    price: float
    name: str  # of its price list


def _vat_words(terms: Terms) -> str:
    if terms.vat_percent is None:
        return "Prices are as drivers pay them, with any VAT"
    if terms.vat_percent == 0:
        return "No VAT is due"
    return f"Prices include {terms.vat_percent:g}% VAT"


def _payers(terms: Terms, prices: PriceList) -> Iterator[tuple[str, PriceList]]:
    """Who pays what. Drivers on contract are not among them."""
    if terms.check.tiers:
        for tier in terms.check.tiers:
            yield f"Charging at {listed(tier.chargers)}", prices.at_share(tier.share)
    elif terms.ad_hoc_only or terms.covers_contracts:
        yield "Drivers who are not on contract", prices
    elif terms.other_rates or terms.other_fees:
        yield "Drivers in no group below", prices
    else:
        yield "All drivers", prices
    shares = {group.name: group.of_posted or 1.0 for group in terms.other_rates}
    own_fees = dict(terms.other_fees)
    for name in shares | own_fees:
        theirs = prices.at_share(shares.get(name, 1.0))
        if name in own_fees:
            fees = own_fees[name]
            per_minute = prices.per_minute - terms.fees.per_minute + fees.per_minute
            theirs = replace(
                theirs, per_minute=per_minute, per_session=np.full(WEEK_HOURS, fees.per_session), fees=fees
            )
        yield f"Group {name}", theirs


def _amounts(terms: Terms, prices: PriceList, place: tuple[int, int]) -> dict[str, Any]:
    return {
        f"Price ({per(terms.currency, 'kWh')})": round(prices.per_kwh[place], 4),
        f"Price ({per(terms.currency, 'minute')})": round(prices.per_minute[place], 4),
        f"Price ({per(terms.currency, 'session')})": round(prices.per_session[place], 4),
        f"Minimum{bracketed(terms.currency)}": round(prices.fees.minimum, 4),
        f"Overstay fee{bracketed(terms.currency)}": overstay_words(prices.fees),
    }


def _finished(terms: Terms, rows: list[dict[str, Any]], amounts: list[str]) -> pd.DataFrame:
    """Without the kinds of price that nobody pays."""
    table = pd.DataFrame(rows)
    unused = [column for column in amounts if not table[column].any()]
    return table.drop(columns=unused).assign(VAT=_vat_words(terms))


def _utc_mark(terms: Terms) -> str:
    return " (UTC)" if terms.in_utc else ""


def price_table(terms: Terms, prices: PriceList) -> pd.DataFrame:
    rows = []
    for who, theirs in _payers(terms, prices):
        for span in hour_spans(theirs.per_kwh + theirs.per_minute + theirs.per_session):
            when = {
                f"Starts{_utc_mark(terms)}": clock(span.from_hour),
                f"Ends{_utc_mark(terms)}": clock(span.until_hour),
                "Days": "Every day" if span.days == "all" else span.days.capitalize(),
            }
            rows.append(when | _amounts(terms, theirs, span.place) | {"Applies to": who})
    return _finished(terms, rows, list(_amounts(terms, prices, (0, 0))))


def live_table(
    terms: Terms, lists: dict[str, PriceList], moments: Sequence[Moment], ids: dict[str, list[str]]
) -> pd.DataFrame:
    """A row for each moment. `ids` are those of each list's OCPI Tariffs, one for each tier of chargers."""
    payers = {name: list(_payers(terms, prices)) for name, prices in lists.items()}
    rows = []
    for moment in moments:
        when = {
            "Days": moment.days.capitalize(),
            f"Hour{_utc_mark(terms)}": moment.hour,
            "Chargers free": moment.chargers_free,
        }
        tariff_ids = iter(ids[moment.name])  # a group with prices of its own has none
        for who, theirs in payers[moment.name]:
            rows.append(when | _amounts(terms, theirs, (0, 0)) | {"Applies to": who, "Tariff id": next(tariff_ids, "")})
    return _finished(terms, rows, list(_amounts(terms, next(iter(lists.values())), (0, 0))))
