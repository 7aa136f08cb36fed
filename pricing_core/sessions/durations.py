"""How long each car stayed, from its end, its duration, or both."""

from __future__ import annotations

import re

import numpy as np

from pricing_core.notices import Notice
from pricing_core.sessions.calendar_words import TIME_UNITS
from pricing_core.sessions.quantities import spans, time_unit_in
from pricing_core.sessions.reading import Reading
from pricing_core.sessions.roles.sample import Sample, median
from pricing_core.sessions.roles.session import mostly_in_pieces
from pricing_core.sessions.times import FileTimes
from pricing_core.sessions.vocabulary import meanings

# The least median that suggests each unit, where nothing else does.
_SIZES = {"nanoseconds": 2e11, "microseconds": 2e8, "milliseconds": 2e5, "seconds": 700, "minutes": 12, "hours": 0.15}


def _stated_minutes(file: Reading, elapsed_min: np.ndarray) -> tuple[np.ndarray, bool]:
    """The duration column in minutes, and whether its unit is known and not just guessed."""
    name, unit = file.roles["duration"], file.options.duration_unit
    cells = file.sample.texts(name)
    if np.sum(~np.isnan(spans(cells))) > np.sum(cells.str.fullmatch(r"[\d.,\s]+")):
        minutes = spans(file.table[name])
        two_parts = cells.str.count(":").max() == 1
        too_long = median(minutes) > 20 * median(elapsed_min)
        in_seconds = two_parts and (too_long or unit == "seconds" or re.search(r"(?i)(?<!h.)mm.ss", name))
        return minutes / 60 if in_seconds else minutes, True
    values, known = file.numbers("duration"), True
    if unit == "auto":
        typical = median(values)
        ratio = median(elapsed_min) / typical
        by_end = next((unit for unit, (size, _) in TIME_UNITS.items() if 0.6 < ratio / size < 3), None)
        by_size = next((unit for unit, least in _SIZES.items() if typical > least), "days")
        named = time_unit_in(name)
        mislabelled = named and by_end and abs(ratio / TIME_UNITS[by_end][0] - 1) < 0.03
        unit, known = (by_end if mislabelled else named or by_end) or by_size, bool(named)
        if not known and np.isnan(ratio):
            file.warnings.append(
                Notice(
                    f"The column {name!r} names no unit, and is read as {unit} from its size. If "
                    "that is wrong, set the unit of durations.",
                    "--duration-unit",
                )
            )
        elif not known and not by_end and median(elapsed_min) < 1440:
            return np.full(len(values), np.nan), False  # it fits the ends in no unit, so it is something else
    file.guesses["duration_unit"] = unit
    return values * TIME_UNITS[unit][0], known


def read_minutes(file: Reading, times: FileTimes) -> np.ndarray:
    elapsed_min = times.elapsed_min
    if not file.roles.get("duration"):
        return elapsed_min
    name, (stated, unit_known) = file.roles["duration"], _stated_minutes(file, elapsed_min)
    plugged = "plugged" in meanings(name)
    only_charging = "charging" in meanings(name) and not plugged
    if np.isnan(elapsed_min).all():
        if only_charging:
            file.warnings.append(
                f"The only duration is {name!r}. If that is time charging, cars held their "
                "chargers for longer than is modelled."
            )
        return stated
    excess = (elapsed_min - stated)[(stated > 0) & ~np.isnan(elapsed_min)]
    slack = 5 + 0.1 * median(stated)
    wrong = (excess < -slack) | (excess > (2880 if only_charging else 12 * slack if plugged else 720))
    ends_valid = np.sum((elapsed_min > 0) & (elapsed_min < 2880)) > 0.8 * np.sum(~np.isnan(elapsed_min))
    ends_stand = {"end", "end_time"} & set(dict(file.options.columns)) or (ends_valid and not unit_known)
    if len(excess) and wrong.mean() > 0.3 and not ends_stand:
        by_ends = Sample.of_sessions(file.table, dict(file.roles), "auto", times.written_s, elapsed_min)
        if mostly_in_pieces(by_ends):  # the ends are those of intervals, and the duration is their session's
            return elapsed_min
        ends = " and ".join(repr(file.roles.pop(role)) for role in ("end", "end_time") if role in file.roles)
        file.warnings.append(f"The end in {ends} contradicts the duration in {name!r}, so the duration is used.")
        return stated
    # With no zone to go by, a stay into a Sunday that is out by exactly an hour has crossed a clock change.
    sunday = (np.floor((times.written_s + 60 * elapsed_min) / 86_400) - 3) % 7 == 0
    otherwise_agree = len(excess) > 0 and np.mean(np.abs(excess) < 1.5) > 0.8
    shifted = (times.naive and otherwise_agree) & sunday & (np.abs(np.abs(elapsed_min - stated) - 60) < 1.5)
    return np.where(shifted | (np.isnan(elapsed_min) & (stated > 0)), stated, elapsed_min)
