"""All the sites of a log on one calendar. It is worked out once, however many of them are fitted."""

from __future__ import annotations

import threading
import weakref
from dataclasses import replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from pricing_core.errors import InputError
from pricing_core.price_effects.exposure import Starts, count_starts
from pricing_core.price_effects.nearby import nearby_groups
from pricing_core.price_effects.trial import TrialDays, session_sizes
from pricing_core.sessions import SessionLog
from pricing_core.tariffs import RATE_NAMES, SAME_RATE, Bills, Charges, Told
from pricing_core.usage import charged, in_use, spans

# Open time costs precision at a quiet site, so below _BUSY sessions a day it is counted only where it matters.
_BUSY, _QUIET, _OFTEN_FULL = 20.0, 3.0, 0.2
_MISSED = 12  # sessions that a run of empty days would have held, beyond which the site was out of service


class NetworkOptions(Protocol):
    """`FitOptions.for_the_network`."""

    @property
    def together(self) -> tuple[tuple[str, ...], ...]: ...
    @property
    def posted_groups(self) -> tuple[str, ...]: ...
    def calendar_prices(self, site: str, speed: str) -> tuple[tuple[str, float], ...]: ...
    def calendar_index(self, site: str, speed: str) -> tuple[tuple[str, float], ...]: ...


def _full_share(sessions: pd.DataFrame) -> float:
    """How often every charger is in use at the times when drivers come: a day after each start."""
    begin_h, end_h = spans(sessions)
    chargers = np.quantile(in_use(begin_h, end_h - 1e-6, begin_h), 0.99, method="lower")
    return float(np.mean(in_use(begin_h, end_h, begin_h + 24) >= chargers))


def site_and_speed(sessions: pd.DataFrame) -> tuple[str, str]:
    """Of one site's sessions, with the commoner speed. The name is empty if they are of several sites."""
    sites = sessions["site"].unique()
    return str(sites[0]) if len(sites) == 1 else "", str(sessions["speed"].mode().iloc[0])


def shifted(values: np.ndarray, first: int, length: int, blank: float) -> np.ndarray:
    """`length` days of a calendar from its day `first`, which may lie before it."""
    day = first + np.arange(length)
    return np.where((day >= 0) & (day < len(values)), values.take(day, mode="clip"), blank)


class AllSites:
    """Each site's chargers of one speed have a number. Days count from the first session's."""

    def __init__(self, log: SessionLog, options: NetworkOptions) -> None:
        # A copy, since `all_sites_of` keeps this for as long as the log's own table lives.
        self.sessions, self.options = charged(log.all_sites()).copy(deep=False), options
        by_site = self.sessions.groupby(["site", "speed"], observed=True)
        self.number, self.names = by_site.ngroup().to_numpy(), by_site.size().index
        self.sites, self.speeds = (self.names.get_level_values(level).astype(str) for level in (0, 1))
        self.first_day = self.sessions["start"].iloc[0].normalize()
        self.bills, self.rows = Bills.of(self.sessions, self.first_day), self.sessions.groupby(self.number).indices
        self.length = int(self.bills.day[-1]) + 1
        self.group = self.sites.map(nearby_groups(log, options.together)).to_numpy(int)

    @cached_property
    def charges(self) -> dict[int, Charges]:
        """Of the sites whose rates differ at all. The others need no closer look, which is slow."""
        paid, kwh = (pd.Series(each).where(self.bills.rated) for each in (self.bills.amount, self.bills.kwh))
        usual = (paid / kwh).groupby(self.number).transform("median")
        varied = np.bincount(self.number, (paid - usual * kwh).abs() > 0.01 + SAME_RATE * paid) > 2
        named = tuple(
            name for name in self.options.posted_groups if name.casefold() not in " ".join(RATE_NAMES).casefold()
        )
        found = {}
        for number, name in enumerate(self.names):
            told = Told(calendar=self.options.calendar_prices(*name), calendar_index=self.options.calendar_index(*name))
            if varied[number] or told.calendar or told.calendar_index:
                sessions = self.sessions.iloc[self.rows[number]]
                try:
                    found[number] = Charges.of(sessions, replace(told, posted_groups=named))
                except InputError:  # the operator's word holds only where there is such a payment type
                    found[number] = Charges.of(sessions, told)
        return found

    def charges_of(self, sessions: pd.DataFrame, told: Told) -> Charges:
        """Of one site. They are read afresh only if its sessions, its VAT or the operator's word differ from these."""
        place, billing = site_and_speed(sessions), ["start", "cost", "price_per_kwh"]
        known = self.charges.get(self.names.get_loc(place)) if place in self.names else None
        if known and known.told == told and known.sessions[billing].equals(sessions[billing]):
            return replace(known, sessions=sessions)
        return Charges.of(sessions, told)

    def daily(self, number: int, values: np.ndarray, blank: float = np.nan) -> np.ndarray:
        """From the calendar of one of `charges`."""
        return shifted(values, (self.first_day - self.charges[number].first_day).days, self.length, blank)

    @cached_property
    def answering(self) -> np.ndarray:
        """The sessions that pay the posted price."""
        priced = np.bincount(self.number, self.bills.rated)[self.number] > 0
        answering = ~(self.bills.unbilled & priced)
        for number, charges in self.charges.items():
            answering[self.rows[number]] = charges.answering
        return answering

    def by_day(self, weights: np.ndarray) -> np.ndarray:
        """[site, day]: the sum of the sessions' weights."""
        cells = self.number * self.length + self.bills.day
        return np.bincount(cells, weights, len(self.names) * self.length).reshape(-1, self.length)

    def starts(self, numbers: np.ndarray, days: slice, counted: np.ndarray) -> Starts:
        """[site, day] for the `counted` sessions. The export's last day may have been cut short."""
        counts = self.by_day(np.ones(len(self.number)))[numbers, days]
        run = np.cumsum(np.diff(counts == 0, prepend=counts[:, :1] != 0)).reshape(counts.shape)
        missed = np.bincount(run.ravel())[run] * counts.mean(axis=1, keepdims=True)
        whole = np.arange(self.length)[days] < self.length - (self.sessions["start"].iloc[-1].hour < 18)
        usual = (((counts > 0) | (missed < _MISSED)) & whole).astype(float)
        seen, origin = self.by_day(counted)[numbers, days] * usual, self.first_day + pd.Timedelta(days=days.start)
        a_day = seen.sum(axis=1) / usual.sum(axis=1).clip(1)
        for place in np.flatnonzero(a_day >= _QUIET):  # full chargers would hide what a busy week brings
            own = self.rows[numbers[place]]
            own = own[(self.bills.day[own] >= days.start) & (self.bills.day[own] < days.stop)]
            if a_day[place] >= _BUSY or _full_share(self.sessions.iloc[own]) >= _OFTEN_FULL:
                serving = [usual[place] > 0]
                seen[place], usual[place] = count_starts(
                    self.sessions.iloc[own], origin, counted[own], serving, len(own)
                )
        return Starts(seen, usual)

    def trial_days(self, numbers: np.ndarray, days: slice, rises: np.ndarray) -> TrialDays:
        """`rises` is [each of the numbers, each of the days]."""
        sizes = session_sizes(self.sessions["energy_kwh"].to_numpy(float), self.number)
        total, count = (self.by_day(each)[numbers, days] for each in (self.answering * sizes, self.answering))
        return TrialDays(*self.starts(numbers, days, self.answering), total / count.clip(1), rises, self.group[numbers])


_lock = threading.RLock()
_known: dict[int, dict[NetworkOptions, AllSites]] = {}


def all_sites_of(log: SessionLog, options: NetworkOptions) -> AllSites | None:
    """None for a log of one site. Logs that were selected from one share its table of all sites, and so this."""
    table = log.all_sites()
    with _lock:
        if id(table) not in _known:
            if table["site"].nunique() < 2:
                return None
            weakref.finalize(table, _known.pop, id(table), None)
        known = _known.setdefault(id(table), {})
        if options not in known:
            known[options] = AllSites(log, options)
            known[options].answering  # noqa: B018  # under the lock, so that no two threads work it out
        return known[options]
