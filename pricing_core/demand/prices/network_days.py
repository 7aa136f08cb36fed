"""From the sessions of all sites to the days of a trial across them."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from pricing_core.demand import facts
from pricing_core.demand.nearby import nearby_groups
from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.contracts import Payers
from pricing_core.demand.prices.crossover import TrialDays
from pricing_core.demand.prices.exposure import count_starts
from pricing_core.demand.prices.fortnights import Rates, Turns, find_turns
from pricing_core.demand.prices.once import once_a_log
from pricing_core.demand.prices.record import RATE_NAMES
from pricing_core.demand.prices.trial_estimate import session_sizes
from pricing_core.errors import InputError
from pricing_core.sessions import SessionLog

_ONE_RATE, _FEWEST_RATED = 1.04, 40
# Open time costs precision at a quiet site, so below _BUSY sessions a day it is counted only where it matters.
_BUSY, _QUIET, _OFTEN_FULL = 20.0, 3.0, 0.2
_MISSED = 12  # sessions that a run of empty days would have held, beyond which the site was out of service


def rates_of(bills: Bills, starts: pd.Series, site: np.ndarray | int = 0) -> Rates:
    clock = (starts.dt.hour + 24 * (starts.dt.day_of_week >= 5)).to_numpy(int)
    return Rates(site + np.zeros(len(clock), int), bills.day, clock, np.log(bills.rate)).of(bills.rated)


def _full_share(sessions: pd.DataFrame) -> float:
    """How often every charger is in use at the times when drivers come: a day after each start."""
    begin_h, end_h = facts.spans(sessions)
    chargers = np.quantile(facts.in_use(begin_h, end_h - 1e-6, begin_h), 0.99, method="lower")
    return float(np.mean(facts.in_use(begin_h, end_h, begin_h + 24) >= chargers))


def site_and_speed(sessions: pd.DataFrame) -> tuple[str, str]:
    """Of one site's sessions, with the commoner speed. The name is empty if they are of several sites."""
    sites = sessions["site"].unique()
    return str(sites[0]) if len(sites) == 1 else "", str(sessions["speed"].mode().iloc[0])


class NetworkSessions:
    """A log's sessions, with a number for each site's chargers of one speed. Days count from the first session's."""

    def __init__(self, log: SessionLog, options: FitOptions) -> None:
        sessions = log.all_sites()
        by_site = sessions.groupby(["site", "speed"], observed=True)
        self.site, self.names = by_site.ngroup().to_numpy(), by_site.size().index
        self.sites, self.speeds = (self.names.get_level_values(level).astype(str) for level in (0, 1))
        # A copy, since `once_a_log` keeps this for as long as the log's own table lives.
        self.sessions, self.first_day = sessions.copy(deep=False), sessions["start"].iloc[0].normalize()
        posted = self._posted(options.posted_groups)
        self.bills = self._with_calendar(posted, options)
        known = ~posted.unbilled | self.bills.rated | posted.discounted | (not posted.shows_a_price)
        self.paying = known & (~posted.on_contract | posted.free)
        self.group = self.sites.map(nearby_groups(log, options.together)).to_numpy(int)
        self.turns = find_turns(rates_of(self.bills, sessions["start"], self.site), len(self.names))

    def _posted(self, posted_groups: tuple[str, ...]) -> Bills:
        """Each site's bills at its posted price. The operator's word holds wherever it names a payment type."""
        named = tuple(name for name in posted_groups if name.casefold() not in " ".join(RATE_NAMES).casefold())
        whole = Bills.of(self.sessions, self.first_day)
        kwh, amount, (on_contract, discounted) = (
            whole.kwh.copy(),
            whole.amount.copy(),
            np.zeros((2, len(self.site)), bool),
        )
        rates = pd.Series(whole.rate).groupby(self.site)
        labelled = self.sessions["payment"].groupby(self.site).nunique() > 1
        mixed = (rates.max() > _ONE_RATE * rates.min()) & (labelled | (rates.count() >= _FEWEST_RATED))
        rows = self.sessions.groupby(self.site).indices
        for own in map(rows.get, np.flatnonzero(mixed)):  # only these can show who pays what, which is slow to find
            try:
                bills = Payers.of(self.sessions.iloc[own], self.first_day, named).bills
            except InputError:  # this site has no such group
                bills = Payers.of(self.sessions.iloc[own], self.first_day).bills
            kwh[own], amount[own] = bills.kwh, bills.amount
            on_contract[own], discounted[own] = bills.on_contract, bills.discounted
        return Bills(whole.day, kwh, amount, on_contract, discounted)

    def _with_calendar(self, bills: Bills, options: FitOptions) -> Bills:
        """At a site with a calendar, only that shows prices: the amounts may be on the other side of VAT."""
        if not options.trial_calendar:
            return bills
        kwh, amount = bills.kwh.copy(), bills.amount.copy()
        for site, name in enumerate(self.names):
            if typed := options.calendar_prices(*name):
                since = [(pd.Timestamp(date) - self.first_day).days for date, _ in typed]
                own = np.flatnonzero(self.site == site)
                prices = np.array([np.nan, *(price for _, price in typed[:-1]), np.nan])
                kwh[own], amount[own] = 1.0, prices[np.searchsorted(since, bills.day[own], side="right")]
        return Bills(bills.day, kwh, amount)

    def by_day(self, first: int, length: int, weights: np.ndarray) -> np.ndarray:
        """[site, day]: the sum of the sessions' weights, on `length` days from the `first`."""
        day = self.bills.day - first
        within = (day >= 0) & (day < length)
        cells = (self.site * length + day)[within]
        return np.bincount(cells, weights[within], len(self.names) * length).reshape(-1, length)

    def in_service(self, first: int, length: int) -> np.ndarray:
        """[site, day]. The export's last day may have been cut short."""
        counts, day = self.by_day(first, length, np.ones(len(self.site))), first + np.arange(length)
        run = np.cumsum(np.diff(counts == 0, prepend=counts[:, :1] != 0)).reshape(counts.shape)
        missed = np.bincount(run.ravel())[run] * counts.mean(axis=1, keepdims=True)
        whole_days = self.bills.day[-1] + (self.sessions["start"].iloc[-1].hour >= 18)
        return np.asarray(((counts > 0) | (missed < _MISSED)) & (day >= 0) & (day < whole_days))

    def trial_days(self, turns: Turns) -> TrialDays:
        arms, first = turns.arms[:, 1:-1], turns.first_day + 7
        length, paying = 7 * arms.shape[1], self.paying
        sizes = session_sizes(self.sessions["energy_kwh"].to_numpy(float), self.site)
        seen, usual = self.by_day(first, length, paying), self.in_service(first, length).astype(float)
        mean_size = self.by_day(first, length, paying * sizes) / seen.clip(1)
        a_day, origin = seen.sum(axis=1) / usual.sum(axis=1).clip(1), self.first_day + pd.Timedelta(days=first)
        within = np.flatnonzero((self.bills.day >= first) & (self.bills.day < first + length))
        for site in np.flatnonzero(a_day >= _QUIET):  # full chargers would hide what the cheap weeks bring
            own = within[self.site[within] == site]
            sessions = self.sessions.iloc[own]
            if a_day[site] >= _BUSY or _full_share(sessions) >= _OFTEN_FULL:
                seen[site], usual[site] = count_starts(sessions, origin, paying[own], [usual[site] > 0], len(own))
        price = np.where(arms == 0, np.nan, arms * turns.gap[:, None] / 2 / math.log(1.1))
        rises = np.where(turns.gap[:, None] > 0, price[:, 1::2] - price[:, ::2], 0.0)
        seen, usual, energy = (each.reshape(len(arms), -1, 2, 7) for each in (seen, usual, seen * mean_size))
        return TrialDays(seen, usual, energy, rises, self.group)


@once_a_log
def network_sessions(log: SessionLog, options: FitOptions) -> NetworkSessions | None:
    """None for a log of one site."""
    return NetworkSessions(log, options) if log.all_sites()["site"].nunique() > 1 else None
