"""Telling a summary, whose rows are totals for a month, week or day, from a list of sessions.

A table is a summary when no column gives a time of day, and it has one row for each period and place. A list of
sessions that only lacks its times has several rows for some days, and is not called a summary.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.calendar_words import MONTHS
from pricing_core.sessions.quantities import numbers
from pricing_core.sessions.roles.sample import Sample
from pricing_core.sessions.stamps import parse_stamps
from pricing_core.sessions.vocabulary import meanings, plain, words

# Headers are matched without case or accents, in the languages of `vocabulary`.
_PERIOD_HEADER = re.compile(
    r"\b(month|\w*monat|mois|maand|mes|mese|miesiac|mesic|ma+ned|manad|kuukausi"
    r"|week|\w*woche|semaine|semana|settimana|tydzien|tyden|uge|uke|vecka|viikko"
    r"|day|tag|jour|dag|dia|giorno|dzien|den|paiva"
    r"|quarter|quartal|trimestre|kwartaa?l|kvartal|year|jahr|annee|jaar|ann?o|rok|ar|vuosi"
    r"|period[eo]?|zeitraum|okres|obdobi|jakso)\b|^kw$"
)
_SESSIONS = re.compile(
    r"\b(\w*sessions|\w*transactions|charges|recharges|\w*vorgange|ladungen|sitzungen|transaktionen|\w*sessies"
    r"|transacties|laadbeurten|sesiones|(re)?cargas|transacciones|sessoes|carregamentos|sessioni|ricariche|transazioni"
    r"|sesje|sesji|ladowania|ladowan|relaci|transakci|nabijeni|\w*sessioner|\w*okter|\w*ladninger|ladinger|laddningar"
    r"|lataukset|latauksia|latauskerrat)\b"
)
_COUNT = re.compile(r"\b(count|anzahl|aantal|antall?|liczba|pocet|lukumaara|cantidad|quantidade|conteggio)\b")
_SESSION = re.compile(r"\b(session|transaction|cdr)\b")
_STATISTIC = re.compile(r"\b(avg|average|mean|median|total|sum|peak|busiest|first|last)\b")
# 2025-03, 03/2025, 2025-W09, KW 9, Q1 2025
_NUMBERED_PERIOD = re.compile(
    r"20\d\d[-/. m]?(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])[-/. ]20\d\d|(20\d\d\W*)?(k?w|cw|wk|week|q) ?\d\d?(\W+20\d\d)?"
)
_NAMED_MONTH = re.compile(r"(?:20\d\d\W+)?([a-z]{3,})\.?(?:\W+(?:de )?(?:20)?\d\d)?")
_PLACES = {"site", "address", "station", "charger", "connector", "type", "region"}
_AMOUNTS = {"energy", "cost", "amount", "paid", "money"}

_DAY_S = 86_400
_HOUR_S = 3600
_MOST = 0.7  # the share of cells that must fit, which leaves room for rows of grand totals
_NEARLY_ALL = 0.95
_FEWEST_PERIODS = 3
_FEWEST_DAYS = 7  # that follow each other, before one row for each is more than chance


class TotalsError(InputError):
    """The table is a summary. No choice of columns can make sessions of it."""


def _header(name: str) -> str:
    return " ".join(words(name))


def _names_a_period(text: str) -> bool:
    text = plain(text).strip()
    if _NUMBERED_PERIOD.fullmatch(text):
        return True
    month = _NAMED_MONTH.fullmatch(text)
    return month is not None and month[1].startswith(tuple(MONTHS))


def _counts_sessions(table: pd.DataFrame, sample: Sample, name: str, places: list[str]) -> bool:
    """A running count goes up or down by one from row to row, in the whole file or at each place."""
    header = _header(name)
    if not (_SESSIONS.search(header) or _COUNT.search(header)) or meanings(name) & {*_AMOUNTS, "running", "person"}:
        return False
    if sample.kind(name) != "number":
        return False
    counts = pd.Series(numbers(table[name], None), table.index)
    if not counts.max() > 1:
        return False
    steps = [counts.diff(), *(counts.groupby(table[place].to_numpy()).diff() for place in places)]
    return not any((step.dropna().abs() == 1).mean() > _MOST for step in steps)


def _hours_of_day(sample: Sample, name: str) -> np.ndarray:
    """To the nearest two minutes, so that a period which ends at 23:59 ends at midnight."""
    seconds = parse_stamps(sample.texts(name)).seconds
    return (np.floor(seconds[~np.isnan(seconds)] / 120 + 0.5) * 120 % _DAY_S) / _HOUR_S


def _may_time_sessions(sample: Sample, name: str, has_counts: bool) -> bool:
    """A summary can hold times too, such as a total of hours, the busiest hour, or when it was exported."""
    said = meanings(name)
    is_statistic = bool(_STATISTIC.search(_header(name)))
    if sample.kind(name) == "moment":
        is_stamp_of_export = "other_time" in said and sample.distinct(name) == 1
        return not (is_stamp_of_export or (is_statistic and has_counts))
    if sample.kind(name) != "clock":
        return False
    if said & {"start", "end"}:
        return True
    if "duration" in said or is_statistic:
        return False
    return not has_counts or len(words(name)) == 1


def _has_times_of_day(sample: Sample, has_counts: bool) -> bool:
    """Midnight is no time of day. In UTC it falls at one other hour, or at two where the clocks change."""
    columns = [name for name in sample.cells if _may_time_sessions(sample, name, has_counts)]
    hours = [_hours_of_day(sample, name) for name in columns]
    if not any(each.any() for each in hours):
        return False
    distinct = np.unique(np.concatenate(hours))
    is_one_hour = len(distinct) == 1 or (len(distinct) == 2 and np.ptp(distinct) in (1, 23))
    if not is_one_hour or len(sample.cells) < _FEWEST_DAYS:
        return True
    lasts_whole_days = len(hours) == 2 and len(hours[0]) == len(hours[1]) and np.mean(hours[0] == hours[1]) > _MOST
    return not (lasts_whole_days or (has_counts and len(hours) == 1))


def _are_evenly_spaced(dates: pd.Series) -> bool:
    """Whether they are a month, a week or a day apart, under either order of day and month."""
    stamps = parse_stamps(dates.drop_duplicates())
    for day_first in (True, False):
        days = stamps.days(day_first)
        gaps = np.diff(np.unique(days[~np.isnan(days)]))
        if len(gaps) + 1 < max(_FEWEST_PERIODS, _MOST * len(days)):
            continue
        monthly = (gaps >= 28) & (gaps <= 31)
        daily = (gaps == 1) & (len(gaps) + 1 >= _FEWEST_DAYS)
        if max(monthly.mean(), np.mean(gaps == 7), daily.mean()) >= _NEARLY_ALL:
            return True
    return False


def _holds_periods(sample: Sample, name: str) -> bool:
    if meanings(name) & {*_AMOUNTS, "duration"} or _SESSIONS.search(_header(name)):
        return False
    if _PERIOD_HEADER.search(_header(name)):
        return True
    return sample.distinct(name) >= _FEWEST_PERIODS and sample.texts(name).map(_names_a_period).mean() > _MOST


def _holds_places(sample: Sample, name: str) -> bool:
    """Under a header that is not known, they are the names that come again for each period."""
    said = meanings(name)
    if said & _PLACES and not said & _AMOUNTS:
        return True
    return sample.kind(name) == "text" and "person" not in said and 2 * sample.distinct(name) <= len(sample.cells)


def _has_a_column_for_each_period(sample: Sample) -> bool:
    headers = pd.Series(list(sample.cells), dtype="str")
    are_periods = headers.map(_names_a_period) | np.isfinite(parse_stamps(headers).date[:, 1])
    return sum(sample.kind(name) == "number" for name in headers[are_periods]) >= _FEWEST_PERIODS


def _numbers_sessions(name: str) -> bool:
    header = _header(name)
    return bool(_SESSION.search(header)) and "id" in meanings(name) and not _COUNT.search(header)


def _names_a_time(name: str) -> bool:
    """Its cells may be times in a form that only its header gives away, such as parts of a day."""
    said = meanings(name)
    return bool(said & {"start", "end"}) and not said & {"meter", "energy"}


def holds_totals(table: pd.DataFrame, sample: Sample) -> bool:
    """`sample` holds some rows of `table`."""
    names = list(table.columns)
    has_times = _has_times_of_day(sample, has_counts=True)  # the quick way out, for nearly every list of sessions
    if has_times or any(map(_numbers_sessions, names)):
        return False
    places = [name for name in names if _holds_places(sample, name)]
    has_counts = any(_counts_sessions(table, sample, name, places) for name in names)
    if _has_times_of_day(sample, has_counts):
        return False
    if _has_a_column_for_each_period(sample):
        return True

    dates = [name for name in names if sample.kind(name) in ("date", "moment") and "other_time" not in meanings(name)]
    periods = dates[:1] or [name for name in names if _holds_periods(sample, name)]
    keys = list(dict.fromkeys([*periods, *places]))
    if not keys or (~table.duplicated(keys)).mean() < _NEARLY_ALL:
        return False
    if has_counts:
        return True
    if not any(meanings(name) & _AMOUNTS and sample.kind(name) == "number" for name in names):
        return False
    if any(_names_a_time(name) for name in names if name not in (*dates, *periods)):
        return False
    return _are_evenly_spaced(table[dates[0]]) if dates else bool(periods)


def refuse_totals(table: pd.DataFrame, sample: Sample) -> None:
    if holds_totals(table, sample):
        raise TotalsError(
            "The file holds totals, such as those of a month, a week or a day, and not single sessions. "
            "We need a row for each charging session, with the date and time at which it started and its end or "
            "duration. Your back office may call that export sessions, transactions or charge detail records (CDRs)."
        )
