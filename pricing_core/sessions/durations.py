"""How long each car stayed, from its end, its duration, or both."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.notices import Notice
from pricing_core.sessions.calendar_words import TIME_UNITS
from pricing_core.sessions.quantities import spans, time_unit_in
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.roles.sample import Sample, median
from pricing_core.sessions.roles.session import mostly_in_pieces
from pricing_core.sessions.times import FileTimes
from pricing_core.sessions.vocabulary import meanings

_DAY_MIN = 1440
_DAY_S = 86_400
_FIRST_SUNDAY = 3  # in days since 1 January 1970, which was a Thursday

# The least median that suggests each unit, where nothing else does.
_SIZES = {"nanoseconds": 2e11, "microseconds": 2e8, "milliseconds": 2e5, "seconds": 700, "minutes": 12, "hours": 0.15}
# A unit fits when the time from start to end is within these multiples of the duration. It may hold idle time too.
_LEAST_RATIO = 0.6
_MOST_RATIO = 3
_EXACT_FIT = 0.03  # a unit that fits the ends this closely overrules the unit in the header
_FAR_TOO_LONG = 20  # times the stay, where minutes and seconds that are read as hours and minutes give 60

# A duration may exceed the time from start to end by this slack, for rounding and for clocks that differ.
_SLACK_MIN = 5
_SLACK_SHARE = 0.1  # of the median duration
# How far it may fall short depends on what it measures.
_LONGEST_IDLE_MIN = 2 * _DAY_MIN  # time charging: the car may then stand for a weekend
_SLACKS_WHEN_PLUGGED = 12  # time plugged in, which should be the whole stay
_LONGEST_GAP_MIN = 720  # a duration that does not say
_MOST_CONTRADICTED = 0.3  # the share of rows beyond which the ends are doubted

_LONGEST_BELIEVABLE_MIN = 2 * _DAY_MIN
_MOST_ROWS = 0.8
_ROUNDING_MIN = 1.5
_CLOCK_CHANGE_MIN = 60


def _are_spans(cells: pd.Series) -> bool:
    """Whether more cells are written like 1:05 or "1h 5min" than as plain numbers."""
    as_spans = np.sum(~np.isnan(spans(cells)))
    as_numbers = np.sum(cells.str.fullmatch(r"[\d.,\s]+"))
    return bool(as_spans > as_numbers)


def _minutes_of_spans(file: Reading, name: str, elapsed_min: np.ndarray) -> np.ndarray:
    """A span such as 43:57 is hours and minutes, unless something shows it to be minutes and seconds."""
    minutes = spans(file.table[name])
    has_two_parts = file.sample.texts(name).str.count(":").max() == 1
    is_too_long = median(minutes) > _FAR_TOO_LONG * median(elapsed_min)
    user_says_seconds = file.options.duration_unit == "seconds"
    header_says_seconds = re.search(r"(?i)(?<!h.)mm.ss", name)
    if has_two_parts and (is_too_long or user_says_seconds or header_says_seconds):
        return minutes / 60
    return minutes


def _minutes_in(unit: str) -> float:
    minutes, _ = TIME_UNITS[unit]
    return minutes


def _unit_by_ends(minutes_per_unit: float) -> str | None:
    for unit in TIME_UNITS:
        if _LEAST_RATIO < minutes_per_unit / _minutes_in(unit) < _MOST_RATIO:
            return unit
    return None


def _unit_by_size(typical: float) -> str:
    for unit, least in _SIZES.items():
        if typical > least:
            return unit
    return "days"


def _guess_unit(file: Reading, name: str, values: np.ndarray, elapsed_min: np.ndarray) -> str | None:
    """None if the numbers fit the ends in no unit, and so are something other than durations."""
    typical = median(values)
    minutes_per_unit = median(elapsed_min) / typical
    by_ends = _unit_by_ends(minutes_per_unit)
    if named := time_unit_in(name):
        if by_ends and abs(minutes_per_unit / _minutes_in(by_ends) - 1) < _EXACT_FIT:
            return by_ends
        return named
    if by_ends:
        return by_ends
    by_size = _unit_by_size(typical)
    if np.isnan(minutes_per_unit):
        text = (
            f"The column {name!r} names no unit, and is read as {by_size} from its size. If "
            "that is wrong, set the unit of durations."
        )
        file.warnings.append(Notice(text, "--duration-unit"))
    elif median(elapsed_min) < _DAY_MIN:
        return None
    return by_size


def _stated_minutes(file: Reading, name: str, elapsed_min: np.ndarray) -> tuple[np.ndarray, bool]:
    """The duration column in minutes, and whether its unit is known and not just guessed."""
    if _are_spans(file.sample.texts(name)):
        return _minutes_of_spans(file, name, elapsed_min), True
    values = file.numbers("duration")
    unit: str | None = file.options.duration_unit
    unit_known = True
    if unit == "auto":
        unit = _guess_unit(file, name, values, elapsed_min)
        unit_known = bool(time_unit_in(name))
    if unit is None:
        return np.full(len(values), np.nan), False
    file.guesses["duration_unit"] = unit
    return values * _minutes_in(unit), unit_known


def _is_time_charging(name: str) -> bool:
    return "charging" in meanings(name) and "plugged" not in meanings(name)


def _ends_contradict(name: str, stated_min: np.ndarray, excess_min: np.ndarray) -> bool:
    """`excess_min` is the time from start to end less the duration, in the rows that have both."""
    if not len(excess_min):
        return False
    slack_min = _SLACK_MIN + _SLACK_SHARE * median(stated_min)
    if "plugged" in meanings(name):
        most_excess_min = _SLACKS_WHEN_PLUGGED * slack_min
    elif _is_time_charging(name):
        most_excess_min = _LONGEST_IDLE_MIN
    else:
        most_excess_min = _LONGEST_GAP_MIN
    contradicted = (excess_min < -slack_min) | (excess_min > most_excess_min)
    return bool(contradicted.mean() > _MOST_CONTRADICTED)


def _ends_outrank_duration(file: Reading, elapsed_min: np.ndarray, unit_known: bool) -> bool:
    """They do if the user chose them, or if they are believable and the duration's unit is only a guess."""
    chosen_roles = dict(file.options.columns)
    if "end" in chosen_roles or "end_time" in chosen_roles:
        return True
    believable = np.sum((elapsed_min > 0) & (elapsed_min < _LONGEST_BELIEVABLE_MIN))
    readable = np.sum(~np.isnan(elapsed_min))
    return not unit_known and bool(believable > _MOST_ROWS * readable)


def _drop_ends(file: Reading, duration_name: str) -> None:
    names = []
    for role in ("end", "end_time"):
        if role in file.roles:
            names.append(repr(file.roles.pop(role)))
    ends = " and ".join(names)
    file.warnings.append(f"The end in {ends} contradicts the duration in {duration_name!r}, so the duration is used.")


def _crossed_clock_change(times: FileTimes, stated_min: np.ndarray, excess_min: np.ndarray) -> np.ndarray:
    """With no zone to go by, a stay into a Sunday that is out by exactly an hour has crossed a clock change."""
    otherwise_agree = len(excess_min) > 0 and np.mean(np.abs(excess_min) < _ROUNDING_MIN) > _MOST_ROWS
    if not (times.naive and otherwise_agree):
        return np.zeros(len(stated_min), bool)
    end_day = np.floor((times.written_s + 60 * times.elapsed_min) / _DAY_S)
    ends_on_sunday = (end_day - _FIRST_SUNDAY) % 7 == 0
    gap_min = np.abs(times.elapsed_min - stated_min)
    is_an_hour_out = np.abs(gap_min - _CLOCK_CHANGE_MIN) < _ROUNDING_MIN
    return ends_on_sunday & is_an_hour_out


def read_minutes(file: Reading, times: FileTimes) -> np.ndarray:
    """The time from start to end, or the stated duration where the end is missing or wrong."""
    elapsed_min = times.elapsed_min
    name = file.roles.get("duration")
    if not name:
        return elapsed_min
    stated_min, unit_known = _stated_minutes(file, name, elapsed_min)
    has_end = ~np.isnan(elapsed_min)
    if not has_end.any():
        if _is_time_charging(name):
            file.warnings.append(
                f"The only duration is {name!r}. If that is time charging, cars held their "
                "chargers for longer than is modelled."
            )
        return stated_min

    has_duration = stated_min > 0
    excess_min = (elapsed_min - stated_min)[has_duration & has_end]
    if _ends_contradict(name, stated_min, excess_min) and not _ends_outrank_duration(file, elapsed_min, unit_known):
        by_ends = Sample.of_sessions(file.table, dict(file.roles), "auto", times.written_s, elapsed_min)
        if mostly_in_pieces(by_ends):  # the ends are those of intervals, and the duration is their session's
            return elapsed_min
        _drop_ends(file, name)
        return stated_min
    use_stated = (has_duration & ~has_end) | _crossed_clock_change(times, stated_min, excess_min)
    return np.where(use_stated, stated_min, elapsed_min)


def length_in_minutes(file: Reading, name: str, stay_min: np.ndarray) -> np.ndarray:
    """A column that holds a part of each stay. Numbers with no unit are read in the largest that fits the stays."""
    if _are_spans(file.sample.texts(name)):
        return _minutes_of_spans(file, name, stay_min)
    values = file.column(name)
    if unit := time_unit_in(name):
        return values * _minutes_in(unit)
    for unit in ("hours", "minutes", "seconds"):
        minutes = values * _minutes_in(unit)
        if np.sum(minutes <= stay_min + _ROUNDING_MIN) > _MOST_ROWS * np.sum(minutes + stay_min > 0):
            return minutes
    return np.full(len(values), np.nan)
