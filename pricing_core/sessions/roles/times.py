"""The columns that say when a session starts and ends."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.notices import Notice, Remark
from pricing_core.sessions.calendar_words import ZONE_LABELS
from pricing_core.sessions.options import ReadOptions, zone_names
from pricing_core.sessions.quantities import labels, time_unit_in
from pricing_core.sessions.roles.sample import Merit, Sample, find_column
from pricing_core.sessions.stamps import parse_stamps, with_time
from pricing_core.sessions.totals import refuse_totals
from pricing_core.sessions.vocabulary import meanings, speaks_of_booking, words

_OTHER_SIDE = {"start": "end", "end": "start"}
_DATED = r"20\d\d[-/.]|[-/.]20\d\d|[1-9]\d?:\d\d|\d{5}[.,]\d|\d{10}"
_NOT_A_STAY = {"idle", "cost", "tariff", "energy", "end", "other_time"}


class GapsFilled(Notice):
    """Some times come from a column that may differ from the chosen one by hours."""


class GapsFilledClosely(GapsFilled, Remark):
    """The two columns differ by minutes."""


def _is_planned(name: str) -> bool:
    """The times of a booking are not those at which the car came and left."""
    return speaks_of_booking(name) or bool(re.search(r"(?i)schedul|planned|geplant|prevu|previst|slot", name))


def _side_merit(side: str) -> Merit:
    def merit(said: frozenset[str], name: str) -> float:
        unnamed_but_unfit = side not in said and (side == "end" or said & {"other_time", "duration"})
        if said & {_OTHER_SIDE[side], "zone"} or unnamed_but_unfit:
            return 0
        named = 6 * (side in said) + 2 * ("plugged" in said) - ("charging" in said) - 4 * ("other_time" in said)
        score = 3 + named - ("person" in said) - min(name.count("."), 3) / 4
        return score * (0.3 if "[]" in name or _is_planned(name) else 1)

    return merit


def _minutes_between(sample: Sample, first: str, second: str) -> float:
    """The median, under whichever order of day and month makes it shorter. NaN if no row has both."""
    a, b = (parse_stamps(sample.cells[name]) for name in (first, second))
    medians = []
    for day_first in (True, False):
        days = np.nan_to_num(b.days(day_first) - a.days(day_first))
        seconds = np.nan_to_num(b.seconds - a.seconds) if sample.kind(first) == "date" else b.seconds - a.seconds
        gaps = 1440 * days + (seconds - np.nan_to_num(b.offset_s - a.offset_s)) / 60
        gaps = gaps[(sample.codes(first) >= 0) & (sample.codes(second) >= 0) & ~np.isnan(gaps)]
        medians.append(float(np.median(gaps)) if len(gaps) else np.nan)
    return min(medians, key=abs)


def _pick_side(sample: Sample, side: str) -> None:
    named, roles = _side_merit(side), sample.roles

    def merit(said: frozenset[str], name: str) -> float:
        if not (score := named(said, name)):
            return 0
        # Of two that are named alike, the one that most rows lack is a booking's, in whatever language.
        return score + (sample.kind(name) == "moment") / 2 + (sample.filled(name) > 0.8) / 10

    def clock_merit(said: frozenset[str], name: str) -> float:
        return 0 if "duration" in said and side not in said else named(said, name)

    def fraction_merit(said: frozenset[str], name: str) -> float:
        """A spreadsheet's time of day, as a part of a day."""
        if side not in said or said & {"energy", "meter"}:
            return 0
        return float(np.mean(with_time(parse_stamps(sample.cells[name]), sample.cells[name]).seconds > 0) > 0.9)

    sample.pick(side, "moment date", merit)
    if not roles.get(side) or sample.kind(roles[side]) == "date":
        sample.pick(f"{side}_time", "clock moment" if roles.get(side) else "clock", clock_merit)
    if roles.get(side) and sample.kind(roles[side]) == "date":
        sample.pick(f"{side}_time", "number", fraction_merit)


def _pick_duration(sample: Sample) -> None:
    def merit(said: frozenset[str], name: str) -> float:
        if "duration" not in said or said & _NOT_A_STAY or "[]" in name or _is_planned(name):
            return 0
        if "amount" in said and not {"of", "sum"} & set(words(name)):  # "Importe tiempo" is what the time cost
            return 0
        return 4 + ("plugged" in said) - 2 * ("charging" in said) + bool(time_unit_in(name)) / 4 + sample.detail(name)

    sample.pick("duration", "clock span number", merit)


def _pick_unnamed_end(sample: Sample, start_given: bool) -> None:
    """Where no name says so, the end is the first date and time that lies a stay's length from the start."""
    roles = sample.roles

    def unnamed(said: frozenset[str], name: str) -> float:
        return not said & {"start", "other_time", "zone", "idle"} and not _is_planned(name)

    if roles.get("start_time"):
        if clocks := sample.ranked("clock", unnamed):
            sample.take_by_values("end_time", clocks[0])
            sample.pick("end", "date", unnamed)
        return
    for name in sample.ranked("moment", unnamed):
        gap = _minutes_between(sample, roles["start"], name)
        if gap < -2 and not start_given and "start" not in meanings(roles["start"]):
            roles["start"], name, gap = name, roles["start"], -gap
        if 2 < gap < 2880:
            roles["end"] = name
            return
    if "duration" not in roles and (lengths := sample.ranked("clock span", unnamed)):
        sample.take_by_values("duration", lengths[0])


def _fill_gaps(table: pd.DataFrame, sample: Sample, role: str) -> pd.DataFrame:
    """A column that only some chargers report, as with the plug-in time, is completed from the next best."""
    name, side = sample.roles[role], role.removesuffix("_time")
    if sample.filled(name) > 0.95:
        return table
    for other in sample.ranked(sample.kind(name), _side_merit(side)):
        if _is_planned(other):
            continue
        gap = _minutes_between(sample, name, other)
        # Charging may begin or end hours from the plugging, but a name that says nothing must agree closely.
        agrees = not abs(gap) > 720 if side in meanings(other) else abs(gap) <= 15
        if agrees and (gaps := (labels(table[name]) == "") & (labels(table[other]) != "")).any():
            table = table.assign(**{name: table[name].mask(gaps, table[other])})
            text = f"The column {name!r} is empty in {gaps.sum():,} rows, where {other!r} is used instead."
            sample.warnings.append(GapsFilled(text) if abs(gap) > 15 else GapsFilledClosely(text))
    return table


def _zone_merit(said: frozenset[str], _: str) -> float:
    """The site's zone counts, and not a driver's or an account's."""
    if "zone" not in said:
        return 0
    if said & {"site", "station", "charger"}:
        return 2
    return 0 if "person" in said else 1


def _names_zones(sample: Sample, name: str) -> bool:
    """Under a header that says nothing. WEST and the like are more often directions."""
    texts = set(sample.texts(name).str.strip().str.lower())
    known = (text in ZONE_LABELS or ("/" in text and text in zone_names()) for text in texts)
    return sample.filled(name) > 0.9 and all(known) and not texts & {"z", "west", "wet"}


def _dated_rows(table: pd.DataFrame) -> pd.DataFrame:
    """A few hundred rows. A formula filled down a sheet can leave far more rows of filler than there are sessions."""

    def dated(rows: pd.DataFrame) -> np.ndarray:
        return np.logical_or.reduce([rows[name].str.contains(_DATED).to_numpy() for name in rows])

    some = table.iloc[:: max(1, len(table) // 300)]
    if dated(some).mean() < 0.5 and len(rest := table[dated(table)]):
        return rest.iloc[:: max(1, len(rest) // 300)]
    return some


def pick_times(table: pd.DataFrame, options: ReadOptions) -> tuple[pd.DataFrame, Sample]:
    """The table with gaps in its times filled, and a sample that has the operator's roles and those of the times."""
    names = list(table.columns)
    given = {role: column and find_column(column, names) for role, column in options.columns}
    sample = Sample(_dated_rows(table), roles := dict(given))
    if not given.get("start_time"):  # whoever names the times of day knows that the rows are sessions
        refuse_totals(table, sample)
    _pick_side(sample, "start")
    _pick_side(sample, "end")
    _pick_duration(sample)
    sample.pick("zone", "text number span", _zone_merit)
    sample.pick("zone", "text", lambda said, name: not said & {"person", "site"} and _names_zones(sample, name))
    listed = f"The columns are: {', '.join(name[:40] for name in names[:30])}."
    if not roles.get("start") or (sample.kind(roles["start"]) == "date" and not roles.get("start_time")):
        raise InputError(
            "No column holds the date and time at which sessions start. "
            f"{listed} We need a row for each charging session, with its time of day. "
            "If the file has that, say which column holds the start.",
            flag="--column start=NAME, and --column start_time=NAME if the time is apart",
        )
    if not {"end", "end_time", "duration"} & set(roles):
        _pick_unnamed_end(sample, "start" in given)
    if roles.get("end") and not roles.get("end_time") and sample.kind(roles["end"]) == "date" and "end" not in given:
        del roles["end"]  # a day without a time cannot end a stay
    if not any(roles.get(role) for role in ("end", "end_time", "duration")):
        raise InputError(
            f"No column holds the end or the duration of sessions. {listed} Say which column holds one of them.",
            flag="--column end=NAME or --column duration=NAME",
        )
    for role in ("start", "start_time", "end", "end_time"):
        if roles.get(role):
            table = _fill_gaps(table, sample, role)
    return table, sample
