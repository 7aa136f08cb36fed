"""The day of a Gantt chart as tables for the workbook: a row for each driver, and the totals of its headings."""

from __future__ import annotations

import numpy as np
import pandas as pd

from dashboard.charts.gantt_days import BOOKED, LEFT, NO_SHOW, ON_CONTRACT, TURNED_AWAY, WALKED_IN, GanttDay
from dashboard.words.wording import bracketed

_PRICING = "Way of pricing"
_DECIMALS = 4  # enough for a column to add up to the day's total, to the cent


def day_sheets(name: str, day: GanttDay) -> dict[str, pd.DataFrame]:
    """Times run on past midnight, so 25:30 is half past one in the next morning."""
    return {name: _drivers(day), f"Totals of {name[:1].lower()}{name[1:]}": _totals(day)}


def _times(hours: pd.Series) -> pd.Series:
    return pd.to_timedelta((hours.astype(float) * 3600).round(), unit="s")


def _outcomes(day: GanttDay) -> np.ndarray:
    drivers = day.drivers
    kind = drivers["kind"]
    cases = {
        "Booked": kind == BOOKED,
        "Booked, and did not turn up": kind == NO_SHOW,
        "Charged on contract": kind == ON_CONTRACT,
        "Walked in and charged": kind == WALKED_IN,
        "Left because the site was full": kind == LEFT,
        "Turned away": kind == TURNED_AWAY,
    }
    if not day.walk_ins:
        cases["Offered nothing, but would not have paid today's price"] = drivers["fate"] != "declined"
    elif day.bookers:
        cases["Never came"] = ~drivers["shows_up"].astype(bool)
    return np.select(list(cases.values()), list(cases), "Would not pay the price")


def _money(day: GanttDay, table: pd.DataFrame) -> dict[str, pd.Series]:
    """Without today's price, no amount of money means anything."""
    if not day.units.priced:
        return {}
    unit = bracketed(day.units.money)
    columns = {f"Paid, with any VAT and fees{unit}": table["paid"], f"Revenue{unit}": table["revenue"]}
    if day.units.objective == "profit":
        columns[f"Profit{day.units.before_monthly_costs}{unit}"] = table["profit"]
    return columns


def _prices(day: GanttDay) -> dict[str, pd.Series]:
    if not day.units.priced:
        return {}
    unit = bracketed(day.units.money)
    columns = {f"Price ({day.units.per_rate})": day.drivers["rate"]}
    if not day.walk_ins:
        columns[f"Price quoted for the booking{unit}"] = day.drivers["price"]
    elif day.bookers:
        columns[f"Booking fee quoted{unit}"] = day.drivers["offered"]
    return columns


def _drivers(day: GanttDay) -> pd.DataFrame:
    drivers, utc = day.drivers, day.units.utc
    has_charger = drivers["charger"].notna()
    columns = {
        _PRICING: drivers["group"].map({group: look.name for group, look in day.looks.items()}),
        "Driver": drivers["driver"] + 1,
        "Outcome": _outcomes(day),
    }
    if day.bookers:
        asked_h = drivers["booked_at_h"].where(drivers["asked"]) if day.walk_ins else drivers["asked_h"]
        columns[f"Asked at{utc}"] = _times(asked_h.mask(asked_h < 0, asked_h % 24))  # some ask on the day before
        columns["Hours asked ahead"] = (drivers["wanted_h"] - asked_h).round(2)
    columns |= {
        f"Start wanted{utc}": _times(drivers["wanted_h"]),
        f"Start{utc}": _times(drivers["start_h"].where(has_charger)),
        f"End{utc}": _times(drivers["end_h"].where(has_charger)),
        "Charger": drivers["charger"].map(dict(enumerate(day.chargers))),
        "Hours of charging": drivers["used_h"],
    }
    table = pd.DataFrame(columns | _prices(day) | _money(day, drivers))
    return table.round(dict.fromkeys(table.select_dtypes(float), _DECIMALS))


def _totals(day: GanttDay) -> pd.DataFrame:
    totals = pd.concat([day.running_totals(group).tail(1) for group in day.looks], ignore_index=True)
    columns = {_PRICING: [look.name for look in day.looks.values()]}
    if day.bookers:
        columns["Bookings"] = totals["booked"]
    if day.walk_ins:
        columns |= {"Walked in and charged": totals["walked_in"], "Left because the site was full": totals["left"]}
    if totals["on_contract"].any():
        columns["Charged on contract"] = totals["on_contract"]
    return pd.DataFrame(columns | {"Hours of charging": totals["used_h"]} | _money(day, totals)).round(2)
