"""The operator's say in how a file is read, and in which of its sessions count."""

from __future__ import annotations

import datetime
import zoneinfo
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from pricing_core.errors import InputError
from pricing_core.sessions.speed import SPEEDS

ROLES = {
    "start": "Start (date and time, or date)",
    "start_time": "Start time, if apart",
    "end": "End (date and time, or date)",
    "end_time": "End time, if apart",
    "duration": "Duration",
    "energy": "Energy",
    "meter_start": "Meter at start",
    "meter_end": "Meter at end",
    "highest_power": "Highest power",
    "charging_time": "Time charging, if less than the stay",
    "idle_time": "Time idle",
    "cost": "Amount paid",
    "tariff": "Price per kWh",
    "currency": "Currency",
    "payment": "Payment type",
    "site": "Site name",
    "charger": "Charger",
    "connector": "Connector",
    "charger_type": "Charger type",
    "session": "Session id",
    "zone": "Time zone",
    "latitude": "Latitude",
    "longitude": "Longitude",
}
SPEED_CHOICES = (*SPEEDS, "all")
OPTION_CHOICES = {
    "date_order": ("auto", "day-first", "month-first", "year-first"),
    "swap_repair": ("auto", "on", "off"),
    "clock": ("auto", "local", "utc"),
    "duration_unit": ("auto", "seconds", "minutes", "hours", "days", "milliseconds", "microseconds", "nanoseconds"),
    "energy_unit": ("auto", "kwh", "wh"),
    "decimal_mark": ("auto", "point", "comma"),
    "amounts": ("auto", "gross", "net"),
    "row_joining": ("auto", "off"),
    "site_merging": ("auto", "off"),
    "cents": ("auto", "off"),
}


class AmbiguousDatesError(InputError):
    """Nothing in the file tells day from month, so the operator must."""


@cache
def zone_names() -> dict[str, str]:
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones()) if name != "localtime"}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides of the reader's guesses. None, or "auto", leaves one to the file. Pairs may also be given as a dict.

    Attributes:
        columns: Pairs of a role and its column; an empty name means none. The roles are start, start_time, end,
            end_time, duration, energy, meter_start, meter_end, cost, tariff, currency, site, charger, connector,
            charger_type, zone, latitude, longitude, payment, session, highest_power, charging_time and idle_time.
        where: Pairs of a column, or a role, and the value to keep. A repeated column means either value.
        timezone: The site's, such as "Europe/London". Where the file gives sites different zones, it is for the rest.
        longest_stay_h: Longer stays are left out.
        encoding, separator, sheet: Of the file.
        date_order: "day-first", "month-first" or "year-first".
        swap_repair: "on" or "off": whether to mend days and months that a spreadsheet has swapped.
        clock: "local" or "utc", for times that do not say.
        duration_unit: "days", "hours", "minutes", "seconds", "milliseconds", "microseconds" or "nanoseconds".
        energy_unit: "kwh" or "wh".
        decimal_mark: "point" or "comma".
        amounts: "gross" if the amounts and prices include VAT, or "net".
        row_joining: "off" counts each row as a session, though it be a meter interval, a repeat or a credit.
        site_merging: "off" keeps sites apart that differ only in spelling, or are units next to each other.
        merge_sites: Groups of whole site names, each to be read as one site.
        part_sites: Whole site names that the reader is not to merge with any other.
        cents: "off" takes amounts as written, though they are a hundred times what a kWh costs in their currency.
    """

    columns: tuple[tuple[str, str], ...] = ()
    where: tuple[tuple[str, str], ...] = ()
    timezone: str | None = None
    longest_stay_h: float = 24.0
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    date_order: str = "auto"
    swap_repair: str = "auto"
    clock: str = "auto"
    duration_unit: str = "auto"
    energy_unit: str = "auto"
    decimal_mark: str = "auto"
    amounts: str = "auto"
    row_joining: str = "auto"
    site_merging: str = "auto"
    merge_sites: tuple[tuple[str, ...], ...] = ()
    part_sites: tuple[str, ...] = ()
    cents: str = "auto"

    def __post_init__(self) -> None:
        if any(isinstance(group, str) or len(set(group)) < 2 for group in self.merge_sites):
            raise InputError("To merge sites, name two or more in each group.", flag="--merge-sites NAME NAME")
        parted = [self.part_sites] if isinstance(self.part_sites, str) else self.part_sites
        object.__setattr__(self, "merge_sites", tuple(map(tuple, self.merge_sites)))
        object.__setattr__(self, "part_sites", tuple(parted))
        for name in ("columns", "where"):
            pairs = getattr(self, name)
            object.__setattr__(self, name, tuple(map(tuple, pairs.items() if isinstance(pairs, dict) else pairs)))
        for name, choices in OPTION_CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name.replace('_', '-')} must be one of {', '.join(choices)}.")
        for role, _ in self.columns:
            if role not in ROLES:
                raise InputError(f"There is no role called {role!r}. Choose from {', '.join(ROLES)}.")
        if self.timezone is not None:
            if self.timezone.lower() not in zone_names():
                raise InputError(f"The time zone {self.timezone!r} is unknown. Use a name such as Europe/London.")
            object.__setattr__(self, "timezone", zone_names()[self.timezone.lower()])
        if not 0 < self.longest_stay_h <= 8760:
            raise InputError(f"The longest stay must be above 0 and at most 8,760 hours, not {self.longest_stay_h}.")
        if self.separator is not None and (len(self.separator.encode()) != 1 or self.separator in '"\r\n\0'):
            raise InputError(f"The separator must be one character, such as a comma, not {self.separator!r}.")

    def with_site(self, names: Sequence[str], instead_of: Sequence[str] = ()) -> ReadOptions:
        """The options under which just these names make up one site. Those `instead_of` them are parted from it."""
        touched = dict.fromkeys([*instead_of, *names])
        others = (tuple(name for name in group if name not in touched) for group in self.merge_sites)
        groups = tuple(group for group in (*others, tuple(names)) if len(group) > 1)
        return replace(self, merge_sites=groups, part_sites=tuple(dict.fromkeys([*self.part_sites, *touched])))


@dataclass(frozen=True, kw_only=True)
class Filters:
    """Which sessions count, for `SessionLog.select`. A name matches exactly, else ignoring case, else as a part.

    Attributes:
        site: One site's name.
        charger_types: The types to keep.
        first_day, last_day: As YYYY-MM-DD on the site's clock, both inclusive.
        speed: The "rapid" chargers, the "slow" ones, or "all". None keeps all too, but lets a project take the rapid.
    """

    site: str | None = None
    charger_types: tuple[str, ...] = ()
    first_day: str | None = None
    last_day: str | None = None
    speed: str | None = None

    def __post_init__(self) -> None:
        if self.speed not in (None, *SPEED_CHOICES):
            raise InputError(f"The speed must be one of {', '.join(SPEED_CHOICES)}, not {self.speed!r}.")
        object.__setattr__(self, "charger_types", tuple(self.charger_types))
        for name in ("first_day", "last_day"):
            if (day := getattr(self, name)) is not None:
                try:
                    object.__setattr__(self, name, datetime.date.fromisoformat(str(day)).isoformat())
                except ValueError:
                    raise InputError(
                        f"{day!r} is not a date. Write it as year-month-day, such as 2025-03-31."
                    ) from None
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise InputError(f"The first day ({self.first_day}) is after the last ({self.last_day}). Swap them.")
