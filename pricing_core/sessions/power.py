"""What an export says of how a session drew its energy: its highest power, and how long the car then stood idle."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.sessions.durations import length_in_minutes
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.roles.sample import FEW, median
from pricing_core.sessions.stamps import parse_stamps
from pricing_core.sessions.vocabulary import meanings, words

_HIGHEST = re.compile(r"max|peak|highest|spitze|hochst|pointe|crete|piek|pico|picco|massim|huippu|maks|szczyt")
_SYMBOL_FOR_HIGHEST_POWER = {"pmax", "ppeak"}
# Words for what a charger or a car could give or take, and not for what was drawn.
_NOT_DRAWN = re.compile(r"rated|rating|nominal|nenn|capacit|limit|allowed|avail|install|req|offer|setpoint")
_NOT_A_SESSIONS = {"site", "station", "charger", "connector", "cost", "money", "tariff"}
_FEWEST_READINGS = 12  # a column with no more distinct values holds ratings, such as 50 and 150
_WATTS_RATIO = 100  # a column that is this many times the mean power in kW is in W
# Bounds on the median of highest over mean power. A mean power gives 1, and a slow charger little more.
_LEAST_RATIO = 1.02
_MOST_RATIO = 6
_DAY_S = 86_400


def _ratio_to_mean(highest: np.ndarray, mean_kw: np.ndarray) -> float:
    return median(highest / np.where(mean_kw > 0, mean_kw, np.nan))


def _kw_in_unit(highest: np.ndarray, mean_kw: np.ndarray) -> float:
    return 1e-3 if _ratio_to_mean(highest, mean_kw) > _WATTS_RATIO else 1.0


def read_highest_kw(file: Reading, frame: pd.DataFrame) -> np.ndarray:
    """NaN where the export gives none. `frame` has each row's energy_kwh, duration_min and idle_min."""
    sample = file.sample
    charging_min = frame["duration_min"] - frame["idle_min"].fillna(0)
    mean_kw = (60 * frame["energy_kwh"] / charging_min).to_numpy()
    sampled_kw = mean_kw[sample.rows]

    def merit(said: frozenset[str], name: str) -> float:
        parts = words(name)
        joined = "".join(parts)
        is_power = "power" in said or any(symbol in joined for symbol in _SYMBOL_FOR_HIGHEST_POWER)
        if not (is_power and _HIGHEST.search(joined)) or _NOT_DRAWN.search(joined) or said & _NOT_A_SESSIONS:
            return 0
        if sample.kind(name) != "number":
            return 0
        values = sample.values(name)
        varies = sample.distinct(name) > min(_FEWEST_READINGS, len(values) / 2)
        ratio = _ratio_to_mean(values, sampled_kw) * _kw_in_unit(values, sampled_kw)
        return varies and _LEAST_RATIO < ratio < _MOST_RATIO

    sample.pick("highest_power", "number", merit)
    highest = file.intervals.highest(file.numbers("highest_power"))
    return highest * _kw_in_unit(highest, mean_kw)


def _is_time_charging(name: str) -> bool:
    said = meanings(name)
    return {"duration", "charging"} <= said and not said & {"plugged", "idle", "cost", "amount", "start", "end"}


def _is_time_idle(name: str) -> bool:
    said = meanings(name)
    is_named = re.search("idle|inactiv", "".join(words(name)))
    is_a_length = "duration" in said or "time" in words(name)
    return bool(is_named) and is_a_length and not said & {"cost", "amount", "money", "tariff", "start", "end"}


def _is_end_of_charging(name: str) -> bool:
    said = meanings(name)
    return {"end", "charging"} <= said and not said & {"plugged", "other_time"}


def _minutes_until_the_end(file: Reading, name: str) -> np.ndarray:
    """From the moments in this column. Only the times of day are compared, since cars seldom idle for a whole day."""
    end = file.roles.get("end_time") or file.roles.get("end")
    if not end:
        return np.full(len(file.table), np.nan)
    gap_s = parse_stamps(file.table[end]).seconds - parse_stamps(file.table[name]).seconds
    return np.asarray(gap_s % _DAY_S / 60)


def read_idle_min(file: Reading, frame: pd.DataFrame) -> np.ndarray:
    """The part of each stay in which the car did not charge. NaN where the export does not tell."""
    sample = file.sample
    stay_min = frame["duration_min"].to_numpy()
    if len(sample.rows) >= FEW and not file.intervals:
        sample.pick("charging_time", "clock span number", lambda _, name: _is_time_charging(name))
        if file.roles.get("end"):
            sample.pick("charging_time", "moment", lambda _, name: _is_end_of_charging(name))
        if not file.roles.get("charging_time"):
            sample.pick("idle_time", "clock span number", lambda _, name: _is_time_idle(name))

    duration = file.roles.get("duration", "")
    name = file.roles.get("charging_time")
    if name and sample.kind(name) == "moment":
        idle_min = _minutes_until_the_end(file, name)
    elif name:
        idle_min = stay_min - file.intervals.totals(length_in_minutes(file, name, stay_min))
    elif name := file.roles.get("idle_time"):
        idle_min = file.intervals.totals(length_in_minutes(file, name, stay_min))
    elif "charging_time" not in file.roles and _is_time_charging(duration) and not file.intervals:
        idle_min = stay_min - length_in_minutes(file, duration, stay_min)  # the stay was then read from the end
    else:
        return np.full(len(frame), np.nan)
    return np.where(idle_min < stay_min, np.maximum(idle_min, 0), np.nan)
