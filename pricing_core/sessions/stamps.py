"""Dates and times of day. The order of day and month is left open here, since one cell cannot settle it.

`pandas.to_datetime` does not serve here. It knows only English months, and is several times slower on day-first dates
even when it is told their layout. With `format="mixed"` it also reads a day as a month where that is the only way.
"""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pricing_core.sessions.calendar_words import AFTER_NOON, BEFORE_NOON, MONTHS, ZONE_LABELS
from pricing_core.sessions.quantities import PADDING, each_distinct, numbers
from pricing_core.sessions.vocabulary import plain

# How a date was written: its month is certain; it is year first; or day and month come first, in either order.
CERTAIN, YEAR_FIRST, OPEN, OPEN_SHORT_YEAR = range(4)
_MANY = 10_000
_NO_DATE = (math.nan,) * 4
_TIME = re.compile(
    r"[t\s,_-]?(\d\d?):(\d\d?)(?::(\d\d?(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\b\.?)?\s*(?:uhr|uur|h\b)?\s*"
    r"\(?([a-z]{1,4})?\)?\s*(?:([-+−])(\d\d?):?(\d\d)?)?(?:\s*[(\[a-z].*)?"
)
# Layouts that are rewritten as "date h:m", when the first cells show them.
_REWRITES = (
    (r"^(\D*\d\d?) +(\d\d?:[\d:]+)( [A-Z]+)? (\d{4})$", r"\1 \4 \2\3"),  # Mon Mar 25 16:24:42 2019
    (r"^(\d\d?:[\d:]+(?: ?[AaPp][Mm])?),? +(\d.*[-/. ]\d+)$", r"\2 \1"),
    (r"^(\d{4})-?(\d\d)-?(\d\d)[T _]?(\d\d)(\d\d)(\d\d)(?:\.?\d{3})?(Z|[-+]\d+)?$", r"\1-\2-\3 \4:\5:\6\7"),
    (r"^(20\d\d)(\d\d)(\d\d)[T _]?(\d\d)(\d\d)$", r"\1-\2-\3 \4:\5"),
    (r"^([^:]*\d[, ]+(?:klo? |kl\. )?)?(\d\d?)[.h](\d\d)$", r"\1\2:\3"),
    (r"^([^:]*\d[, ]+(?:klo? |kl\. )?)(\d\d?)\.(\d\d)\.(\d\d)$", r"\1\2:\3:\4"),
)


class Stamps(NamedTuple):
    date: np.ndarray  # [rows, 4]: how it was written, year, and the other two numbers in the order written
    seconds: np.ndarray  # since midnight; NaN without a time
    offset_s: np.ndarray  # ahead of UTC; NaN when unmarked

    def days(self, day_first: bool = True, swapped: bool = False, short_year_first: bool = False) -> np.ndarray:
        """Days since 1970; NaN for a date that does not exist."""
        kind, year, a, b = self.date.T
        if short_year_first and (short := kind == OPEN_SHORT_YEAR).any():
            kind, year, a, b = (
                np.where(short, new, old) for new, old in ((CERTAIN, kind), (2000 + a, year), (b, a), (year % 100, b))
            )
        flip = (kind >= OPEN) & day_first
        if swapped:
            flip ^= (kind != CERTAIN) & (a <= 12) & (b <= 12) & self._may_swap
        month, day = (np.where(flip, b, a), np.where(flip, a, b)) if flip.any() else (a, b)
        known = (year >= 1990) & (year < 2100) & (month >= 1) & (month <= 12) & (day >= 1)
        index = np.where(known, (year - 1990) * 12 + month - 1, 0).astype(np.int64)
        days = _MONTH_STARTS[index] + day - 1
        return np.where(known & (days < _MONTH_STARTS[index + 1]), days, np.nan)

    @property
    def _may_swap(self) -> np.ndarray:
        """A spreadsheet rewrites the dates that it misread, so in a mixed column those left as text are right."""
        rewritten = self.date[:, 0] == YEAR_FIRST
        return rewritten if rewritten.any() else ~rewritten


_MONTH_STARTS = np.arange("1990-01", "2100-02", dtype="datetime64[M]").astype("datetime64[D]").astype(float)


def _full_year(year: int) -> int:
    return year + 2000 if year < 100 else year


def _date(text: str) -> tuple[float, ...]:
    text = plain(text)
    parts = re.findall(r"[0-9]+", text)
    if len(parts) == 1 and re.fullmatch(r"[0-9]{8}[t ]?", text):
        parts = [text[:4], text[4:6], text[6:8]]
    if len(parts) == 2:
        # The last month-like word, since a weekday comes first and "mar" is a Tuesday as well.
        months = [
            MONTHS[start]
            for word in re.findall(r"[a-z]{3,}", text)
            for start in sorted(MONTHS, key=len)
            if word.startswith(start)
        ]
        day, year = parts[::-1] if len(parts[0]) == 4 else parts
        return (CERTAIN, _full_year(int(year)), months[-1], int(day)) if months else _NO_DATE
    if len(parts) != 3 or len(parts[1]) > 2:
        return _NO_DATE
    a, b, c = map(int, parts)
    if (not a and len(parts[2]) == 4) or not b:  # how a spreadsheet shows an empty date: 00/01/1900
        return _NO_DATE
    if len(parts[0]) == 4:
        return YEAR_FIRST, _full_year(a), b, c
    return (
        (OPEN_SHORT_YEAR if len(parts[2]) == 2 else OPEN, _full_year(c), a, b) if len(parts[2]) in (2, 4) else _NO_DATE
    )


def _time(text: str) -> tuple[float, float]:
    if not (match := _TIME.fullmatch(text.lower())):
        return math.nan, math.nan
    hour, minute, second = int(match[1]), int(match[2]), float((match[3] or "0").replace(",", "."))
    if match[4] and hour <= 12:
        hour = hour % 12 + 12 * (match[4] == "p")
    offset = 3600.0 * ZONE_LABELS[match[5]][1] if match[5] in ZONE_LABELS else math.nan
    if match[6]:
        offset = (1 if match[6] == "+" else -1) * (3600 * int(match[7]) + 60 * int(match[8] or 0))
    seconds = 3600 * hour + 60 * minute + second
    return (seconds, offset) if seconds <= 86_400 and minute < 60 and second < 61 else (math.nan, math.nan)


def _times(cells: pd.Series) -> np.ndarray:
    """Seconds and offset. There are 86,400 times to the second but few to the minute, so plain seconds are cut off."""
    codes, texts = pd.factorize(cells)
    if not (texts := pd.Series(texts)).str.fullmatch(r"[0-9]{2}:[0-9]{2}:[0-5][0-9](Z|[-+][0-9:]+)?").all():
        return each_distinct(texts, _time, 2)[codes]
    values = each_distinct(texts.str.slice(0, 5) + texts.str.slice(8), _time, 2)
    values[:, 0] += numbers(texts.str.slice(6, 8), None)
    return np.take(values.T, codes, axis=1).T


def _from_numbers(values: np.ndarray) -> Stamps | None:
    """Spreadsheet serials count local days from 1900; Unix times count UTC seconds, or fractions of them, from 1970."""
    middle = np.nanmedian(values)
    if 36_526 < middle < 60_000:
        seconds, offset, kind = np.round((values - 25_569) * 86_400), math.nan, YEAR_FIRST
    elif scale := next((scale for scale in (1, 1e3, 1e6, 1e9) if 9.4e8 < middle / scale < 3e9), None):
        seconds, offset, kind = values / scale, 0.0, CERTAIN
    else:
        return None
    days = np.where((seconds > 0) & (seconds < 4e9), seconds // 86_400, np.nan)
    month = np.searchsorted(_MONTH_STARTS, days, side="right") - 1
    date = np.column_stack(
        [np.full(len(days), kind), 1990 + month // 12, month % 12 + 1, days - _MONTH_STARTS[month] + 1]
    )
    date[np.isnan(days)] = np.nan
    return Stamps(date, seconds - 86_400 * days, np.full(len(days), offset))


def _slice(cells: pd.Series, first: int, last: int) -> pd.Series:
    """Cutting bytes is several times faster than cutting characters, and is the same where each is one byte."""
    texts = pa.array(cells)
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        return cells.str.slice(first, last)
    part = pc.binary_slice(texts.cast(pa.large_binary()), first, last)
    return part.cast(pa.large_string(), safe=False).to_pandas()


def _date_and_time(cells: pd.Series, colon: int) -> tuple[np.ndarray, np.ndarray]:
    if colon < 0:
        return each_distinct(cells, _date, 4), np.full((len(cells), 2), np.nan)
    cut = max(colon - 2, 0)
    return each_distinct(_slice(cells, 0, cut), _date, 4), _times(_slice(cells, cut, 200))


def _iso(column: pd.Series) -> Stamps | None:
    """The commonest layout of large files, which Arrow reads in one pass. None unless every cell has it."""
    texts = pa.array(column)
    if len(column) < _MANY or not column.iloc[:20].str.fullmatch(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d").all():
        return None
    try:
        day, seconds = np.divmod(pc.cast(texts, pa.timestamp("s")).cast(pa.int64()).to_numpy(), 86_400)
    except pa.ArrowInvalid:
        return None
    if pc.min_max(pc.binary_length(texts)).as_py() != {"min": 19, "max": 19} or np.ptp(day) > 100_000:
        return None
    dates = pd.DatetimeIndex(np.arange(day.min(), day.max() + 1).astype("datetime64[D]"))
    table = np.array([np.full(len(dates), YEAR_FIRST), dates.year, dates.month, dates.day], float)
    return Stamps(table.take(day - day.min(), axis=1).T, seconds.astype(float), np.full(len(day), np.nan))


def _with_am_or_pm(column: pd.Series, head: pd.Series) -> pd.Series:
    """Twelve-hour times with "am" or "pm" after them, in place of whatever word stands before or after."""
    hours = head.str.extract(r"(\d\d?):", expand=False).astype(float)
    if not hours.max() <= 12 or head.str.contains(r"(?i):\d\d\s*[ap]\.?\s?m\b").mean() > 0.8:
        return column
    clock = r"(\d\d?:[\d:]+)"
    for half, known in (("am", BEFORE_NOON), ("pm", AFTER_NOON)):
        for layout in (rf"(?<![a-z])(?:{known})\s*{clock}", rf"{clock}\s*(?:{known})(?![a-z])"):
            pattern = re.compile(layout, re.IGNORECASE)
            if any(map(pattern.search, head)):
                column = column.str.replace(pattern, rf" \1 {half}", regex=True).str.strip()
    return column


def parse_stamps(column: pd.Series) -> Stamps:
    if stamps := _iso(column):
        return stamps
    column = column.str.strip(PADDING)
    head = column.iloc[:: max(1, len(column) // 200)]
    head = head[head.str.contains("[0-9]")]
    if head.str.fullmatch(r"[0-9]{5,}([.,][0-9]+)?").mean() > 0.8 and (stamps := _from_numbers(numbers(column, None))):
        return stamps
    column = _with_am_or_pm(column, head)
    for pattern, replacement in _REWRITES:
        if head.str.match(pattern).mean() > 0.8:
            column = column.str.replace(pattern, replacement, regex=True)
    if head.str.contains(r":\d\d[.,]\d").mean() > 0.5:  # fractions of a second would make every cell distinct
        column = column.str.replace(r"(:\d\d:\d\d)[.,]\d+", r"\1", regex=True)

    # Dates and times of day each repeat often, so they are parsed apart. The hour sits before the first colon.
    colon = column.str.find(":").to_numpy()
    positions = np.flatnonzero(np.bincount(np.minimum(colon + 1, 60))) - 1
    if len(positions) == 1:
        date, time = _date_and_time(column, int(positions[0]))
    else:
        date, time = np.empty((len(column), 4), order="F"), np.empty((len(column), 2), order="F")
        for position in positions.tolist():
            rows = np.minimum(colon, 59) == position
            date[rows], time[rows] = _date_and_time(column[rows], position)
    return Stamps(date, time[:, 0], time[:, 1])


def with_time(dates: Stamps, column: pd.Series) -> Stamps:
    """Dates from one column, with times of day from another."""
    times = parse_stamps(column)
    fraction = numbers(column, None) if np.isnan(times.seconds).all() else np.full(len(column), np.nan)
    seconds = np.where((fraction >= 0) & (fraction < 1), np.round(86_400 * fraction), times.seconds)
    return Stamps(dates.date, seconds, times.offset_s)
