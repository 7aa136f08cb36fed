"""Which column is which, from names and from a sample of values. A name proposes, and the values must agree."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.sessions.options import ReadOptions
from pricing_core.sessions.quantities import labels, numbers, spans, time_unit_in
from pricing_core.sessions.stamps import parse_stamps, with_time
from pricing_core.sessions.vocabulary import meanings, words

# role: (meanings that propose a column, with their merit; meanings that rule it out)
_NAMED: dict[str, tuple[dict[str, int], str]] = {
    "zone": ({"zone": 2}, ""),
    "currency": ({"currency": 2}, ""),
    "site": ({"site": 4, "address": 2}, "person type charger connector power zone"),
    "charger": ({"charger": 4, "station": 2}, "person type power address start end energy"),
    "connector": ({"connector": 2}, "person type power start end"),
    "charger_type": ({"type": 2, "power": 1}, "person site energy cost tariff"),
}


def find_column(wanted: str, names: list[str]) -> str:
    for name in sorted(names, key=lambda name: name != wanted):
        if name.casefold() == " ".join(wanted.split()).casefold():
            return name
    raise InputError(f"The file has no column {wanted!r}. Its columns are: {', '.join(names[:40])}.")


class _Guesser:
    def __init__(self, sample: pd.DataFrame, chosen: dict[str, str]) -> None:
        self.sample, self.roles = sample, chosen
        self.kind = cache(self._kind)

    def _kind(self, name: str) -> str:
        column = self.sample[name][np.asarray(labels(self.sample[name]) != "")]
        if column.empty:
            return "empty"
        stamps, values = parse_stamps(column), numbers(column, None)
        dated = ~np.isnan(stamps.days(True)) | ~np.isnan(stamps.days(False))
        numeric, timed = np.mean(~np.isnan(values)) >= 0.5, np.mean(~np.isnan(stamps.seconds)) >= 0.5
        said = meanings(name)
        # A number is a date only under a name that says so: meter readings and ids fall in the same range.
        may_be_date = not numeric or (
            not said & {"energy", "meter", "cost"}
            and (said & {"start", "end"} or {"date", "timestamp", "datum"} & set(words(name)))
        )
        if dated.mean() >= 0.5 and may_be_date:
            return "moment" if np.any(stamps.seconds > 0) else "date"
        if timed and may_be_date:
            return "clock"
        if np.mean(~np.isnan(spans(column))) >= 0.5:
            return "span"
        return "number" if numeric else "text"

    def pick(self, role: str, kinds: str, merit: Callable[[frozenset[str], str], float]) -> None:
        """Give the role to the free column of highest positive merit; the leftmost wins a tie."""
        if role not in self.roles:
            merits = {name: merit(meanings(name), name) for name in self.sample if name not in self.roles.values()}
            fitting = (
                name
                for name in sorted(merits, key=lambda name: -merits[name])
                if merits[name] > 0 and self.kind(name) in kinds
            )
            if name := next(fitting, None):
                self.roles[role] = name

    def times(self, side: str, other: str) -> None:
        def merit(said: frozenset[str], name: str) -> float:
            if said & {other, "zone", "person"} or (
                side not in said and (side == "end" or said & {"other_time", "duration"})
            ):
                return 0
            return 3 + 6 * (side in said) + 2 * ("plugged" in said) - ("charging" in said) - 4 * ("other_time" in said)

        def clock_merit(said: frozenset[str], name: str) -> float:
            return 0 if "duration" in said and side not in said else merit(said, name)

        self.pick(
            side,
            "moment date",
            lambda said, name: merit(said, name) and merit(said, name) + (self.kind(name) == "moment") / 2,
        )
        if side not in self.roles or self.kind(self.roles[side]) == "date":
            self.pick(f"{side}_time", "clock moment" if side in self.roles else "clock", clock_merit)
        if side in self.roles and self.kind(self.roles[side]) == "date":

            def fraction_merit(said: frozenset[str], name: str) -> float:
                """A spreadsheet's time of day, as a part of a day."""
                seconds = (
                    with_time(parse_stamps(self.sample[name]), self.sample[name]).seconds
                    if side in said
                    else np.zeros(1)
                )
                return float(np.mean(seconds > 0) > 0.9 and not said & {"energy", "meter"})

            self.pick(f"{side}_time", "number", fraction_merit)

    def amounts(self) -> None:
        def duration(said: frozenset[str], name: str) -> float:
            if "duration" not in said or said & {"idle", "cost", "tariff", "energy", "end", "other_time"}:
                return 0
            return (
                4 + ("plugged" in said) - 2 * ("charging" in said) + bool(time_unit_in(name)) / 4 + self._detail(name)
            )

        def energy(side: str | None) -> Callable[[frozenset[str], str], float]:
            def merit(said: frozenset[str], name: str) -> float:
                if said & {"not_energy", "cost", "tariff"} or said & {"start", "end"} != ({side} if side else set()):
                    return 0
                if "energy" not in said and not (side and "meter" in said):
                    return 0
                return 1 + ("total" in said) + self._detail(name) if side or "meter" not in said else 0

            return merit

        self.pick("duration", "clock span number", duration)
        self.pick("energy", "number", energy(None))
        if not self.roles.get("energy"):
            self.pick("meter_start", "number", energy("start"))
            self.pick("meter_end", "number", energy("end"))
        self.pick(
            "tariff",
            "number",
            lambda said, _: (
                not said & {"not_cost", "power", "person"}
                and ("tariff" in said or ({"cost", "energy"} <= said and "total" not in said and "kwh" in words(_)))
            ),
        )
        self.pick(
            "cost",
            "number",
            lambda said, _: ("cost" in said and not said & {"not_cost", "tariff"}) * (1 + ("total" in said)),
        )

    def _detail(self, name: str) -> float:
        """Of two columns for one quantity, the one that is less rounded has more distinct values."""
        return self.sample[name].nunique() / len(self.sample) / 2

    def names(self) -> None:
        for role in _NAMED:

            def merit(said: frozenset[str], name: str, role: str = role) -> float:
                proposing, ruling_out = _NAMED[role]
                base = max((value for meaning, value in proposing.items() if meaning in said), default=0)
                if not base or said & set(ruling_out.split()):
                    return 0
                if role == "charger_type":  # a few kinds of equipment, not a measurement or a kind of payment
                    about = (
                        said & {"charger", "connector", "station", "power"}
                        or len(words(name)) == 1
                        or "model" in words(name)
                    )
                    return (
                        base + ("charger" in said)
                        if about and self.sample[name].nunique() <= max(4, min(30, len(self.sample) / 3))
                        else 0
                    )
                filled = np.mean(labels(self.sample[name]) != "")
                return base + ("name" in said) * (0.5 if role == "site" else -0.5) if filled > 0.3 else 0

            self.pick(role, "text number span", merit)
        if self.roles.get("charger"):  # beside a column for the charger, a station is the place where it stands
            self.pick(
                "site",
                "text",
                lambda said, _: ("station" in said and not said & {"person", "type"}) * (1 + ("name" in said)),
            )


def guess_roles(table: pd.DataFrame, options: ReadOptions) -> dict[str, str]:
    names = list(table.columns)
    chosen = {role: column and find_column(column, names) for role, column in options.columns}
    guesser = _Guesser(table.iloc[:: max(1, len(table) // 300)], chosen)
    guesser.times("start", "end")
    guesser.times("end", "start")
    guesser.amounts()
    roles = guesser.roles
    if not {"end", "end_time", "duration"} & set(roles):  # names in another language: the next date and time is the end
        guesser.pick("end", "moment", lambda said, _: not said)
    guesser.names()
    if (
        roles.get("end")
        and not roles.get("end_time")
        and guesser.kind(roles["end"]) == "date"
        and "end" not in dict(options.columns)
    ):
        del roles["end"]  # a day without a time cannot end a stay

    listed = f"Its columns are: {', '.join(name[:40] for name in names[:30])}."
    if not roles.get("start") or (guesser.kind(roles["start"]) == "date" and not roles.get("start_time")):
        raise InputError(
            "No column holds the date and time at which sessions start. If this is a session export, name it "
            f"(--column start=NAME, and --column start_time=NAME if the time is apart). {listed}"
        )
    if not any(roles.get(role) for role in ("end", "end_time", "duration")):
        raise InputError(
            "No column holds the end or the duration of sessions. Name one (--column end=NAME "
            f"or --column duration=NAME). {listed}"
        )
    return {role: name for role, name in roles.items() if name}
