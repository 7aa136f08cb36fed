"""From a session log to its record of prices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.bills import Bills
from pricing_core.demand.prices.clock import clock_tariff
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
_LASTING_DAYS = 14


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


def read_prices(
    log: SessionLog, chargers: int, typed: tuple[tuple[str, float], ...] = (), network: NetworkEstimate | None = None
) -> PriceRecord:
    """The prices that a site charged, and its drivers' sensitivity to them where the log can show it.

    Args:
        log: One site's sessions. If it was selected from several, the others serve as controls.
        chargers: The cars that the site could charge at once.
        typed: Prices per kWh that replace those in the log, each after the ISO date from which it held.
        network: What a trial across the file's sites showed.
    """
    sessions, (first_day, last_day) = log.sessions, log.sessions["start"].iloc[[0, -1]].dt.normalize()
    bills, length = Bills.of(sessions, first_day), (last_day - first_day).days + 1
    if hour := switching_hour(bills, sessions["start"].dt.hour.to_numpy()):
        sessions = sessions.assign(start=sessions["start"] - pd.Timedelta(hours=hour))
        sessions = sessions[sessions["start"].dt.normalize().between(first_day, last_day)]
        bills = Bills.of(sessions, first_day)
    starts = log.sessions["start"][sessions.index]
    arms = network.daily_arms(sessions, first_day, length) if network else None
    history = history_around(bills, own_arms(bills, starts, length) if arms is None else arms)
    history = with_typed(history, first_day.date(), typed)
    trials = history.trials()
    sensitivity = Case(sessions, log.other_sites, chargers, first_day, bills, history).sensitivity(trials)
    daily = tuple(None if np.isnan(price) else price for price in history.daily.tolist())
    paid = history.daily[history.daily > 0]
    if not len(paid):
        return PriceRecord(daily, None, None, None, 0.0, False, sensitivity)
    present, days = _present(history, trials)
    free_share = bills.free_share(days) if len(bills.rates(days)) else 0.0
    average = bool(history.average[days].any())
    steady = average and len(np.unique(history.daily[days])) == 1
    by_clock = clock_tariff(bills, starts, days) if steady else ()
    if average and not steady:
        by_clock = bands_around(bills, starts, history, days)
    if network:
        sensitivity = network.sensitivity(sessions, first_day, history, present, sensitivity)
    first_price = _first_price(history, trials, present)
    seen = (*paid.tolist(), *by_clock)
    return PriceRecord(daily, present, min(seen), max(seen), free_share, average, sensitivity, by_clock, first_price)


def read_site_prices(log: SessionLog, chargers: int, options: FitOptions) -> PriceRecord:
    """`read_prices`, with what the operator typed and what a trial across the file's sites showed."""
    site, speed = site_and_speed(log.sessions)
    typed = options.price_history or options.calendar_prices(site, speed)
    record = read_prices(log, chargers, typed, network_estimate(log, options))
    return replace(record, network=network_outlooks(log, options).get(speed)) if site else record
