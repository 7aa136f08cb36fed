"""When the rows of a small table begin, where each row is an hour of a date or a part of one."""

from __future__ import annotations

import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.calendar_words import ZONE_LABELS
from pricing_core.sessions.date_order import decide_dates
from pricing_core.sessions.options import AmbiguousDatesError, ReadOptions
from pricing_core.sessions.small_tables import SmallTable
from pricing_core.sessions.stamps import Stamps, parse_stamps, with_time
from pricing_core.sessions.vocabulary import meanings, words

_HOUR_S = 3600
_DAY_S = 86_400
_MOST = 0.9  # the share of a column's cells that must be dates, or hours
_SAMPLED_ROWS = 200
_LONGEST_DAY_H = 25
_SHORTEST_DAY_H = 23
_CHANGING_HOUR = 3  # of a day's hours counted from 1, the one that is skipped in spring and repeated in autumn
_WHOLE_HOUR = r"(?i)^h?(\d\d?)(?:\s*h)?(?:\s*[-–]\s*\d\d?h?)?$"
_HOUR_HEADER = re.compile(r"(?i)\b(h|hours?|time|stunde|(uhr)?zeit|heure|uur|tijd|hora|ora|timme|tid|godzina|hodina)\b")
_END_HEADER = re.compile(r"(?i)^(to|end\w*)\b|\bending\b")
_OFFSET_IN_HEADER = re.compile(r"(?:UTC|GMT)\s*([-+]\d\d?)(?::?(\d\d))?")


class ZoneNeededError(InputError):
    """The times name a clock of their own, and the site's time zone is not known."""


def holds_ends(header: str) -> bool:
    return "end" in meanings(header) or bool(_END_HEADER.search(header))


def names_hours(header: str) -> bool:
    if meanings(header) & {"cost", "tariff", "amount", "money", "energy"}:
        return False
    return "start" in meanings(header) or holds_ends(header) or bool(_HOUR_HEADER.search(header))


class Times(NamedTuple):
    """A table's dates and times of day as they are written. The time is NaN if the table has only dates."""

    stamps: Stamps
    header: str  # of the column or the two columns that they come from
    are_ends: bool
    columns: tuple[str, ...]  # all that hold dates or times, used or not


def _first_parts(cells: pd.Series) -> pd.Series:
    """Of an interval in one cell, its start."""
    cells = cells.str.replace(r"^(\d\d?:\d\d)[-–]\d\d?:\d\d$", r"\1", regex=True)
    return cells.str.replace(r"\s+(?:[-–]|to|bis)\s+.*", "", regex=True)


def _holds_dates(cells: pd.Series) -> bool:
    sample = cells.iloc[:_SAMPLED_ROWS]
    return bool(np.isfinite(parse_stamps(_first_parts(sample)).date[:, 1]).mean() > _MOST)


def _holds_hours(header: str, cells: pd.Series) -> bool:
    sample = cells.iloc[:_SAMPLED_ROWS]
    if sample.str.match(r"\d\d?:\d\d").mean() > _MOST:
        return True
    return names_hours(header) and bool(sample.str.match(_WHOLE_HOUR).mean() > _MOST)


def _with_whole_hours(dates: Stamps, hours: pd.Series, header: str) -> Stamps:
    """Markets number a day's hours from 1, and up to 23 or 25 when the clocks change."""
    hours = hours.where(hours <= _LONGEST_DAY_H)
    if hours.min() > 0:
        last = hours.groupby(dates.days()).transform("max")
        last = last.fillna(hours.groupby(dates.days(day_first=False)).transform("max"))
        repeated = (last == _LONGEST_DAY_H) & (hours > _CHANGING_HOUR)
        skipped = (last == _SHORTEST_DAY_H) & (hours >= _CHANGING_HOUR)
        hours = hours - 1 - repeated + skipped
    elif holds_ends(header):
        hours = hours - 1
    return Stamps(dates.date, _HOUR_S * hours.to_numpy(), dates.offset_s)


def times_in(table: SmallTable) -> Times | None:
    """None if the table has no column of dates."""
    cells = table.cells
    if cells.empty:
        return None
    amounts = [name for name in cells if meanings(name) & {"money", "energy"}]
    dated = sorted((name for name in cells if name not in amounts and _holds_dates(cells[name])), key=holds_ends)
    if not dated:
        return None
    hourly = sorted((name for name in cells if name not in dated and _holds_hours(name, cells[name])), key=holds_ends)
    columns = (*dated, *hourly)
    for name in dated:
        stamps = parse_stamps(_first_parts(cells[name]))
        if pd.Series(stamps.seconds).nunique() > 1:
            return Times(stamps, name, holds_ends(name), columns)
    dates = parse_stamps(_first_parts(cells[dated[0]]))
    if not hourly:
        return Times(dates._replace(seconds=np.full(len(cells), np.nan)), dated[0], False, columns)
    name = hourly[0]
    header = f"{dated[0]} {name}"
    whole_hours = cells[name].str.extract(_WHOLE_HOUR, expand=False).astype(float)
    if whole_hours.notna().mean() > _MOST:
        return Times(_with_whole_hours(dates, whole_hours, name), header, False, columns)
    stamps = with_time(dates, _first_parts(cells[name]))
    ends_at_midnight = (stamps.seconds == _DAY_S).any() and not (stamps.seconds == 0).any()
    return Times(stamps, header, holds_ends(name) or bool(ends_at_midnight), columns)


def _clock_named_in(header: str) -> str | datetime.tzinfo | None:
    labels = [label.lower() for label in re.findall("[A-Z]{3,4}", header) if label not in ("UTC", "GMT")]
    if zones := [ZONE_LABELS[label][0] for label in labels if label in ZONE_LABELS]:
        return zones[0]
    if offset := _OFFSET_IN_HEADER.search(header):
        minutes = int(offset[1][0] + (offset[2] or "0"))
        return datetime.timezone(datetime.timedelta(hours=int(offset[1]), minutes=minutes))
    return "UTC" if {"utc", "gmt"} & set(words(header)) else None


def _as_written(times: Times, what: str) -> pd.Series:
    try:
        reading = decide_dates(times.stamps, None, ReadOptions(), "")
    except AmbiguousDatesError:
        raise InputError(
            f"The dates of the {what} do not show whether the day or the month comes first. "
            "It needs four weeks or more, with all dates written in the same way."
        ) from None
    return pd.Series(pd.to_datetime(_DAY_S * times.stamps.days(*reading) + times.stamps.seconds, unit="s"))


def period_lengths(moments: pd.Series, are_ends: bool = False) -> pd.Series:
    """Each period lasts from one row's time to the next, and an hour at most."""
    distinct = pd.Series(np.unique(moments.dropna()))
    gaps = distinct.diff().bfill() if are_ends else distinct.diff().shift(-1).ffill()
    hour = pd.Timedelta(hours=1)
    return gaps.fillna(hour).clip(upper=hour).set_axis(distinct).reindex(moments).set_axis(moments.index)


def local_starts(times: Times, timezone: str | None, what: str) -> pd.Series:
    """On the site's clock, which times that name no other are taken to be on. NaT where a row has no time."""
    written = _as_written(times, what)
    if times.are_ends:
        written -= period_lengths(written, are_ends=True)
    offsets = pd.Series(times.stamps.offset_s)[written.notna()]
    clock = _clock_named_in(times.header)
    if len(offsets) and offsets.notna().all():
        moments = (written - pd.to_timedelta(times.stamps.offset_s, unit="s")).dt.tz_localize("UTC")
    elif clock is not None:
        in_summer = ~written.duplicated().to_numpy()  # of the hour that comes twice in autumn, the first
        moments = written.dt.tz_localize(clock, ambiguous=in_summer, nonexistent="NaT")
    elif offsets.notna().any():
        raise InputError(f"Only some times in the {what} name their time zone. Name it in all of them, or in none.")
    else:
        return written
    if timezone is None:
        raise ZoneNeededError(
            f"The times in the {what} name their own time zone, and must be moved to the site's clock. "
            "Give the site's time zone.",
            flag="--timezone",
        )
    return moments.dt.tz_convert(timezone).dt.tz_localize(None)
