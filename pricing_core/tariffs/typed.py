"""What the operator can tell about prices that an export does not: past prices, a trial's calendar and the fees."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions import decode
from pricing_core.tariffs.fees import Fees

_HINT = "Give the CSV file that was downloaded with the trial."
_COLUMNS = {"site", "speed", "group", "date", "weekday", "price", "percent", "unit", "bands"}

TODAY_INDEX = 100.0  # where today's price is not known, amounts are an index on which today's stands at this

DatedPrices = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Told:
    """About one site. The fields are as in `FitOptions`, where `calendar` has two."""

    price_history: DatedPrices = ()
    calendar: DatedPrices = ()
    posted_groups: tuple[str, ...] = ()
    fees: Fees | None = None


def _table(data: bytes) -> pd.DataFrame:
    try:
        text = decode(data)
        separator = max(",;\t", key=text.partition("\n")[0].count)
        table = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, na_filter=False).rename(columns=str.lower)
    except (ValueError, csv.Error, InputError):
        raise InputError(f"The calendar is not a readable CSV file. {_HINT}") from None
    if table.empty or not {"date", "price"} <= set(table):
        raise InputError(f"The calendar needs rows with a date and a price. {_HINT}")
    dates = pd.to_datetime(table["date"], format="%Y-%m-%d", errors="coerce")
    prices = pd.to_numeric(table["price"].str.replace(",", "."), errors="coerce")
    if len(wrong := table[dates.isna() | prices.isna()]):
        found = " and ".join(wrong[["date", "price"]].iloc[0])
        raise InputError(f"The calendar needs dates and prices like 2027-03-01 and 0.51, not {found}.")
    return table.assign(date=dates, price=prices).sort_values("date", kind="stable")


def _changes(days: pd.DataFrame) -> list[tuple[str, float]]:
    """The days on which the price changed. The last is the day after the trial, with its middle price."""
    changed = days[days["price"].diff() != 0]
    after, middle = days["date"].iloc[-1] + pd.Timedelta(days=1), (days["price"].min() + days["price"].max()) / 2
    dated = [*zip(changed["date"], changed["price"], strict=True), (after, round(middle, 4))]
    return [(date.date().isoformat(), float(price)) for date, price in dated]


def is_trial_calendar(data: bytes) -> bool:
    """By its header, which has no length of stay, unlike any export's."""
    names = set(re.findall(r"\w+", data[:200].replace(b"\0", b"").decode("utf-8", "ignore").lower().partition("\n")[0]))
    return {"date", "price"} <= names <= _COLUMNS


def calendar_options(data: bytes) -> dict[str, Any]:
    """The field of `FitOptions` for a CSV file whose columns are date and price, and perhaps site and speed."""
    table = _table(data)
    if "unit" in table and table["unit"].str.endswith("/minute").any():
        raise InputError("This calendar has prices by the minute, and past prices are per kWh. Load the export alone.")
    if "site" in table:
        sites = table["site"].str.replace(r"^'(?=[=+@-])", "", regex=True)  # as marked for spreadsheets
        by_site = table.groupby([sites, table.get("speed", pd.Series("", table.index))])
        rows = [(site, speed, *change) for (site, speed), days in by_site for change in _changes(days)]
        return {"trial_calendar": tuple(rows)}
    if table["date"].diff().median() == pd.Timedelta(days=1):
        return {"site_calendar": tuple(_changes(table))}
    return {"price_history": tuple(_changes(table)[:-1])}  # a list of changes, of which the last still holds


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
