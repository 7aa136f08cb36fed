"""A trial's calendar, read back for an export that does not show what was charged."""

from __future__ import annotations

import csv
import io
import re
from dataclasses import replace

import pandas as pd

from pricing_core.demand.options import FitOptions
from pricing_core.errors import InputError
from pricing_core.sessions import decode

_HINT = "Give the CSV file that was downloaded with the trial."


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
    """The days on which the price changed. After the last day it is back in the middle."""
    changed = days[days["price"].diff() != 0]
    after, middle = days["date"].iloc[-1] + pd.Timedelta(days=1), (days["price"].min() + days["price"].max()) / 2
    dated = [*zip(changed["date"], changed["price"], strict=True), (after, round(middle, 4))]
    return [(date.date().isoformat(), float(price)) for date, price in dated]


def is_trial_calendar(data: bytes) -> bool:
    """By its header, which has no length of stay, unlike any export's."""
    names = set(re.findall(r"\w+", data[:200].replace(b"\0", b"").decode("utf-8", "ignore").lower().partition("\n")[0]))
    return {"date", "price"} <= names <= {"site", "speed", "group", "date", "weekday", "price", "percent", "unit"}


def with_trial_calendar(options: FitOptions, data: bytes) -> FitOptions:
    """The options with the prices of a CSV file: its columns are date and price, and perhaps site and speed."""
    table = _table(data)
    if "site" not in table:
        return replace(options, price_history=tuple(_changes(table)))
    sites = table["site"].str.replace(r"^'(?=[=+@-])", "", regex=True)  # as marked for spreadsheets
    by_site = table.groupby([sites, table.get("speed", pd.Series("", table.index))])
    rows = [(site, speed, *change) for (site, speed), days in by_site for change in _changes(days)]
    return replace(options, trial_calendar=tuple(rows))
