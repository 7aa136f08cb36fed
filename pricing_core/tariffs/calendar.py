"""A trial's calendar, as it was downloaded or as a spreadsheet has saved it since."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions import RAPID, SLOW, SmallTable, is_workbook, meanings, read_small_tables
from pricing_core.tariffs.typed import TODAY_INDEX

_WHAT = "calendar"
_HINT = "Give the file that was downloaded with the trial."
_HEADERS = ("site", "speed", "date", "weekday", "price", "unit", "percent")
_OF_A_SESSION = {"start", "end", "duration", "energy"}
_ONE_DAY = pd.Timedelta(days=1)
# Every upload is asked whether it is a calendar, so a large one must not be read whole for that.
_HEAD_BYTES = 20_000
_LARGEST_WORKBOOK_BYTES = 2_000_000
# With no price known, release 1.3 wrote prices around this one, and with no currency in their unit.
_INVENTED_PRICE = 0.50
_INVENTED_UNIT = "per kWh"


def _has_dates_and_prices(table: SmallTable) -> bool:
    return bool(table.column("date") and (table.column("price") or table.column("percent")))


def _is_calendar(table: SmallTable) -> bool:
    if not _has_dates_and_prices(table):
        return False
    if table.column("weekday") and table.column("percent"):
        return True
    own = {table.column(header) for header in _HEADERS}
    if any(meanings(name) & _OF_A_SESSION for name in table.cells if name not in own):
        return False
    times_of_day = table.cells[table.column("date")].str.extract(r"(\d\d?:\d\d)", expand=False)
    return times_of_day.nunique() <= 1


def is_trial_calendar(data: bytes) -> bool:
    """Whether the file has dates with prices or percents, and nothing that tells of single sessions."""
    if not is_workbook(data):
        data = data[:_HEAD_BYTES]
    elif len(data) > _LARGEST_WORKBOOK_BYTES:
        return False
    try:
        return _is_calendar(read_small_tables(data, _WHAT)[0])
    except InputError:
        return False


def _texts(table: SmallTable, header: str) -> pd.Series:
    """Blank if the table has no such column."""
    name = table.column(header)
    return table.labels(name) if name else pd.Series("", table.cells.index, dtype="str")


def _is_daily(dates: pd.Series) -> bool:
    return bool(len(dates) > 1 and dates.sort_values().diff().median() == _ONE_DAY)


def _dates(table: SmallTable, name: str) -> pd.Series:
    """Where day and month could be in either order, the weekdays settle it, or else that the days follow each other."""
    readings = table.date_readings(name)
    possible = {order: dates for order, dates in readings.items() if dates.notna().all()}
    if not possible:
        row = min(readings.values(), key=lambda dates: dates.isna().sum()).isna().idxmax()
        raise InputError(
            f"Row {row} of the calendar has {table.cells[name][row]!r} in place of a date. Write it like 2027-03-01."
        )
    weekdays = _texts(table, "weekday").str.slice(0, 3).str.lower()

    def has_those_weekdays(dates: pd.Series) -> bool:
        return bool((dates.dt.day_name().str.slice(0, 3).str.lower() == weekdays).all())

    def is_unbroken(dates: pd.Series) -> bool:
        return 1 < dates.nunique() == (dates.max() - dates.min()).days + 1

    def is_usual(dates: pd.Series) -> bool:
        """A year of two digits hardly ever comes first."""
        return dates is not readings["year-first"]

    left = list(possible.values())
    for passes in (has_those_weekdays, is_unbroken, is_usual):
        left = [dates for dates in left if passes(dates)] or left
    for other in left[1:]:
        if (differs := other != left[0]).any():
            raise InputError(
                f"Dates in the calendar such as {table.cells[name][differs.idxmax()]!r} could have the day or the "
                "month first, and nothing in it settles that. Write them like 2027-03-01."
            )
    return left[0]


def _percents(table: SmallTable) -> np.ndarray:
    name = table.column("percent")
    if name is None:
        return np.full(len(table.cells), np.nan)
    percents = table.numbers(name)
    # A workbook holds a cell that shows 15% as 0.15, and no trial moves a price by less than 1%.
    is_fractions = not np.any(np.abs(percents) >= 1)
    return (100 * percents).round(6) if is_fractions else percents


def _days(table: SmallTable) -> pd.DataFrame:
    """The site, speed, date, price, unit and percent of each row, in order of date."""
    date, price = table.column("date"), table.column("price")
    assert date is not None
    table = table.without_footer(date)
    if table.cells.empty:
        raise InputError(f"The calendar has no row with a date. {_HINT}")
    days = pd.DataFrame(
        {
            "site": _texts(table, "site").str.replace(r"^'(?=[=+@-])", "", regex=True),  # as marked for spreadsheets
            "speed": _texts(table, "speed").str.lower(),
            "date": _dates(table, date),
            "price": table.amounts_per_kwh(price) if price else np.nan,
            "price_text": _texts(table, "price"),
            "unit": _texts(table, "unit"),
            "percent": _percents(table),
        }
    )
    if (unknown := ~days["speed"].isin(["", RAPID, SLOW])).any():
        row = unknown.idxmax()
        raise InputError(
            f"Row {row} of the calendar has the speed {days['speed'][row]!r}. Write rapid, slow or nothing."
        )
    days = days.drop_duplicates(["site", "speed", "date", "price", "percent"])
    if (twice := days.duplicated(["site", "speed", "date"])).any():
        row = twice.idxmax()
        raise InputError(f"Row {row} of the calendar gives {days['date'][row]:%Y-%m-%d} a second price. Keep only one.")
    return days.sort_values("date", kind="stable")


def _gives_prices(days: pd.DataFrame) -> bool:
    """Whether one site's rows hold real prices per kWh. If not, only their percents are of use."""
    if (days["price_text"] == "").all() and days["percent"].notna().any():
        return False
    if days["unit"].str.contains("minute|session").any():
        return False
    middle = (days["price"].min() + days["price"].max()) / 2
    return not (np.isclose(middle, _INVENTED_PRICE) and (days["unit"] == _INVENTED_UNIT).all())


def _prices(days: pd.DataFrame) -> pd.Series:
    if (wrong := days["price"].isna()).any():
        row = wrong.idxmax()
        raise InputError(f"Row {row} of the calendar has no price that can be read. Write it like 0.51.")
    return days["price"]


def _index(days: pd.DataFrame) -> pd.Series:
    if (wrong := ~(days["percent"].abs() < 100)).any():
        raise InputError(
            f"Row {wrong.idxmax()} of the calendar gives no price per kWh, so it needs the change from today's price "
            "in its column percent, such as -15."
        )
    return TODAY_INDEX * (1 + days["percent"] / 100)


def _changes(dates: pd.Series, prices: pd.Series) -> list[tuple[str, float]]:
    """The days on which the price changed. The last is the day after the trial, with its middle price."""
    changed = prices.diff() != 0
    dated = list(zip(dates[changed], prices[changed], strict=True))
    dated.append((dates.iloc[-1] + _ONE_DAY, (prices.min() + prices.max()) / 2))
    return [(date.date().isoformat(), round(float(price), 6)) for date, price in dated]


def _of_one_site(days: pd.DataFrame) -> dict[str, Any]:
    if not _gives_prices(days):
        return {"site_calendar": (), "site_calendar_index": tuple(_changes(days["date"], _index(days)))}
    changes = tuple(_changes(days["date"], _prices(days)))
    if _is_daily(days["date"]):
        return {"site_calendar": changes, "site_calendar_index": ()}
    return {"price_history": changes[:-1]}  # a list of changes, of which the last still holds


def _of_a_network(days: pd.DataFrame) -> dict[str, Any]:
    with_prices = []
    with_an_index = []
    for (site, speed), own in days.groupby(["site", "speed"]):
        if _gives_prices(own):
            with_prices += [(site, speed, *change) for change in _changes(own["date"], _prices(own))]
        else:
            with_an_index += [(site, speed, *change) for change in _changes(own["date"], _index(own))]
    return {"trial_calendar": tuple(with_prices), "trial_calendar_index": tuple(with_an_index)}


def calendar_options(data: bytes) -> dict[str, Any]:
    """The fields of `FitOptions` for a table with the columns date and price or percent, and perhaps site and speed."""
    table = next(filter(_has_dates_and_prices, read_small_tables(data, _WHAT)), None)
    if table is None:
        raise InputError(f"The calendar needs a column headed date, and one headed price or percent. {_HINT}")
    days = _days(table)
    return _of_a_network(days) if (days["site"] != "").any() else _of_one_site(days)
