"""From a session log to its record of prices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.clock import clock_tariff
from pricing_core.demand.prices.contracts import Payers
from pricing_core.demand.prices.history import History, with_typed
from pricing_core.demand.prices.levels import switching_hour
from pricing_core.demand.prices.measure import Case
from pricing_core.demand.prices.network_days import site_and_speed
from pricing_core.demand.prices.network_estimate import NetworkEstimate, network_estimate
from pricing_core.demand.prices.network_outlook import network_outlooks
from pricing_core.demand.prices.record import PriceRecord
from pricing_core.demand.prices.trial_history import bands_around, history_around, own_arms
from pricing_core.sessions import SessionLog

FARTHEST_ANCHOR = 2.0  # as a factor on today's price
_ALL_FREE = 0.9  # of the sessions
_LASTING_DAYS = 14
_MIX_DAYS, _MIX_SESSIONS = 182, 1000


def _present(history: History, trials: list[np.ndarray]) -> tuple[float, np.ndarray]:
    """Today's price, and the days that show its tariff."""
    last = np.flatnonzero(history.daily > 0)[-1]
    if trials and trials[-1][last]:
        return history.centre(trials[-1]), trials[-1]
    return float(history.daily[last]), history.daily == history.daily[last]


def _first_price(history: History, trials: list[np.ndarray], present: float) -> float:
    """The earliest price that lasted, or that a trial was set around, unless it says nothing of today's drivers."""
    daily = history.daily.copy()
    for trial in trials:
        daily[trial.argmax() : len(trial) - trial[::-1].argmax()] = history.centre(trial)
    usable = daily[(daily >= present / FARTHEST_ANCHOR) & (daily <= present * FARTHEST_ANCHOR)]
    lasting = (price for price in dict.fromkeys(usable.tolist()) if np.sum(usable == price) >= _LASTING_DAYS)
    return next(lasting, present)


def _recent(present: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The days that show today's mix of drivers: the present tariff's last half year, or more where it is quiet."""
    shown = day[present[day]]
    since = min(shown[-1] - _MIX_DAYS, shown[-_MIX_SESSIONS:][0]) if len(shown) else 0
    return present & (np.arange(len(present)) >= since)


def read_prices(
    log: SessionLog,
    chargers: int,
    typed: tuple[tuple[str, float], ...] = (),
    network: NetworkEstimate | None = None,
    posted_groups: tuple[str, ...] = (),
    calendar: tuple[tuple[str, float], ...] = (),
) -> PriceRecord:
    """The prices that a site posted, and its drivers' sensitivity to them where the log can show it.

    Args:
        log: One site's sessions. If it was selected from several, the others serve as controls.
        chargers: The cars that the site could charge at once.
        typed: Prices per kWh that replace those in the log, each after the ISO date from which it held.
        network: What a trial across the file's sites showed.
        posted_groups: The groups of drivers that pay the posted price, if the operator has said.
        calendar: Like `typed`, for a trial that ends on its last date.
    """
    sessions, (first_day, last_day) = log.sessions, log.sessions["start"].iloc[[0, -1]].dt.normalize()
    payers, length = Payers.of(sessions, first_day, posted_groups), (last_day - first_day).days + 1
    bills = payers.bills
    if hour := switching_hour(bills, sessions["start"].dt.hour.to_numpy()):
        sessions = sessions.assign(start=sessions["start"] - pd.Timedelta(hours=hour))
        kept = sessions["start"].dt.normalize().between(first_day, last_day).to_numpy()
        sessions = sessions[kept]
        payers = payers.moved_to(sessions, first_day, kept)
        bills = payers.bills
    starts = log.sessions["start"][sessions.index]
    arms = network.daily_arms(sessions, first_day, length) if network else None
    history = history_around(bills, own_arms(bills, starts, length) if arms is None else arms)
    history = with_typed(with_typed(history, first_day.date(), typed), first_day.date(), calendar, ends=True)
    trials = history.trials()
    sensitivity = Case(sessions, log.other_sites, chargers, first_day, bills, history).sensitivity(trials)
    daily = tuple(None if np.isnan(price) else price for price in history.daily.tolist())
    paid = history.daily[history.daily > 0]
    if not len(paid):
        groups, all_free = payers.groups(np.ones(length, bool)), bool(np.mean(log.sessions["cost"] == 0) > _ALL_FREE)
        return PriceRecord(daily, None, None, None, 0.0, False, sensitivity, groups=groups, all_free=all_free)
    present, days = _present(history, trials)
    free_share = payers.paid.free_share(days) if len(bills.rates(days)) else 0.0
    average = bool(history.average[days].any())
    steady = average and len(np.unique(history.daily[days])) == 1
    by_clock = clock_tariff(bills, starts, days) if steady else ()
    if average and not steady:
        by_clock = bands_around(bills, starts, history, days)
    if network:
        sensitivity = network.sensitivity(sessions, first_day, history, present, sensitivity)
    first_price = _first_price(history, trials, present)
    seen = (*paid.tolist(), *by_clock)
    groups = payers.groups(_recent(days, bills.day))
    return PriceRecord(
        daily, present, min(seen), max(seen), free_share, average, sensitivity, by_clock, first_price, groups=groups
    )


def read_site_prices(log: SessionLog, chargers: int, options: FitOptions) -> PriceRecord:
    """`read_prices`, with what the operator typed and what a trial across the file's sites showed."""
    site, speed = site_and_speed(log.sessions)
    calendar, network = options.site_calendar, network_estimate(log, options)
    if not calendar:
        calendar = options.calendar_prices(site, speed)
    record = read_prices(log, chargers, options.price_history, network, options.posted_groups, calendar)
    return replace(record, network=network_outlooks(log, options).get(speed)) if site else record
