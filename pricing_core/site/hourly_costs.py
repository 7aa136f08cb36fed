"""The table of what energy costs in each hour of the day."""

from __future__ import annotations

import re

import numpy as np

from pricing_core.errors import InputError
from pricing_core.sessions import SmallTable, holds_ends, meanings, names_hours, read_small_tables

_WHAT = "table of energy costs"
_HOURS = 24
_LAYOUT = "It needs 24 rows, each with an hour (0 to 23) and its cost per kWh, under the headers hour and cost."
# Such as 7, 07:00, 7 AM, 07:00-08:00 or 2026-01-05 07:00:00.
_HOUR = re.compile(
    r"(?:\d+[-./]\d+[-./]\d+[ t])?"
    r"(?P<hour>\d\d?)(?:[:.,]00?)*\s*(?:(?P<half>[ap])\.?m\.?|h|uhr)?"
    r"(?:\s*(?:[-–]|to\b).*)?"
)
_MONEY = {"cost", "tariff", "amount", "money"}


def _hour(text: str) -> int | None:
    match = _HOUR.fullmatch(text.lower())
    if match is None:
        return None
    hour = int(match["hour"])
    if match["half"] == "a":
        return hour % 12
    if match["half"] == "p":
        return hour % 12 + 12
    return hour


def _starting_hours(table: SmallTable, name: str) -> list[int]:
    """The hour at which each row begins. Raises an `InputError` unless the column names each hour of a day once."""
    hours = []
    for row, text in table.without_footer(name).cells[name].items():
        hour = _hour(text)
        if hour is None or hour > _HOURS:
            raise InputError(f"Row {row} of the {_WHAT} has {text!r} in place of a whole hour. {_LAYOUT}")
        hours.append(hour)
    if len(hours) != _HOURS:
        raise InputError(f"The {_WHAT} has {len(hours)} rows with an hour. {_LAYOUT}")
    # Power markets number the hours from 1 to 24, and the first of them begins at midnight.
    counts_from_one = _HOURS in hours and 0 not in hours and "start" not in meanings(name)
    if counts_from_one or holds_ends(name):
        hours = [hour - 1 for hour in hours]
    hours = [hour % _HOURS for hour in hours]
    if missing := sorted(set(range(_HOURS)) - set(hours)):
        raise InputError(f"The {_WHAT} has no row for the hour from {missing[0]:02}:00. {_LAYOUT}")
    return hours


def _hour_columns(table: SmallTable) -> dict[str, list[int]]:
    """Those that a header names as such, or failing that, those that hold each hour of a day."""
    named = [name for name in table.cells if names_hours(name)]
    found = {}
    errors = []
    for name in named or table.cells:
        try:
            found[name] = _starting_hours(table, name)
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if len({tuple(hours) for hours in found.values()}) > 1:
        raise InputError(f"The columns of the {_WHAT} give different hours for one row. {_LAYOUT}")
    return found


def _cost_column(table: SmallTable, others: list[str]) -> str:
    """The one that its header names as a cost, or else the only one with figures."""
    with_figures = [name for name in others if np.isfinite(table.numbers(name)).any()]
    per_kwh = [name for name in with_figures if "tariff" in meanings(name)]
    in_money = [name for name in others if meanings(name) & _MONEY]
    unexplained = [name for name in with_figures if not meanings(name) & {"energy", "power", "measure"}]
    candidates = per_kwh or in_money or unexplained
    if not candidates:
        raise InputError(f"The {_WHAT} has no column of costs. {_LAYOUT}")
    if len(candidates) > 1:
        table.amounts_per_kwh(candidates[0])  # which names the cause if decimal commas have cut one column in two
        raise InputError(
            f"The {_WHAT} has several columns that could be the cost: {', '.join(candidates)}. Keep only one of them."
        )
    return candidates[0]


def _costs(table: SmallTable) -> tuple[float, ...]:
    names = list(table.cells)
    if len(names) == 1 and not names_hours(names[0]):  # the costs alone, from midnight
        hours = list(range(_HOURS))
        if len(table.cells) != _HOURS:
            raise InputError(f"The {_WHAT} has {len(table.cells)} rows. {_LAYOUT}")
    else:
        hour_columns = _hour_columns(table)
        hours = next(iter(hour_columns.values()))
        names = [name for name in names if name not in hour_columns and not names_hours(name)]
        table = SmallTable(table.cells.iloc[:_HOURS], table.what)
    name = _cost_column(table, names)
    by_hour = dict(zip(hours, table.amounts_per_kwh(name).tolist(), strict=True))
    for hour, (row, text) in zip(hours, table.cells[name].items(), strict=True):
        if np.isnan(by_hour[hour]):
            found = f"has {text!r} in place of a cost" if text else "has no cost"
            raise InputError(f"The {_WHAT} {found} for the hour from {hour:02}:00, in row {row}. Enter a number there.")
    return tuple(by_hour[hour] for hour in range(_HOURS))


def read_hourly_costs(data: bytes) -> tuple[float, ...]:
    """The 24 costs per kWh from midnight, from a table with a row for each hour.

    Raises:
        InputError: An hour or its cost is missing, or it is not clear which column holds the cost.
    """
    found = set()
    errors = []
    for table in read_small_tables(data, _WHAT):
        try:
            found.add(_costs(table))
        except InputError as error:
            errors.append(error)
    if not found:
        raise errors[0]
    if len(found) > 1:
        raise InputError("The workbook has several tables of energy costs. Keep only one of them.")
    return found.pop()
