"""The price sensitivity from a trial across a log's sites: the network's, and each site's."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from pricing_core.demand.options import FitOptions
from pricing_core.demand.prices.crossover import TrialDays, fit_trial
from pricing_core.demand.prices.curve import Contrast, Unmeasured
from pricing_core.demand.prices.fortnights import Turns
from pricing_core.demand.prices.history import History
from pricing_core.demand.prices.network_days import NetworkSessions, network_sessions, site_and_speed
from pricing_core.demand.prices.once import once_a_log
from pricing_core.demand.prices.pooling import LEAST_BETWEEN, Effect, Pool, alike, pooled
from pricing_core.demand.prices.record import Sensitivity
from pricing_core.demand.prices.trial_estimate import FEWEST_DAYS, ONE_SIDED
from pricing_core.sessions import SessionLog

# With fewer, a site shows both of its prices only if its dear weeks were busy by luck, which would bias the estimate.
_FEWEST_SESSIONS = 15


@dataclass(frozen=True)
class SpeedEstimate:
    """From the chargers of one speed. An effect is −log of the share of drivers kept at 10% dearer."""

    pool: Pool
    own: dict[str, Effect]
    apart: frozenset[str]  # the sites that differ from the rest, and are left out of the pool
    quantile: float  # of Student's t, for 95%
    prices: Contrast  # at the busiest site
    trial: str  # in words
    remarks: str

    def _measure(self, effect: Effect, prices: Contrast, basis: str, rests_on: str) -> Sensitivity:
        margin = self.quantile * math.sqrt(effect.variance)
        too_wide = f"There was {self.trial}, with too few drivers to tell its effect from chance. A longer one would."
        try:
            found = prices.measure(effect.value * prices.rises, margin * prices.rises, basis + self.remarks, too_wide)
        except Unmeasured as reason:
            return Sensitivity.assumed(str(reason))
        shown = effect if rests_on == "site" else self.pool.mean
        if shown.value < ONE_SIDED * math.sqrt(shown.variance):
            return Sensitivity.assumed(f"There was {self.trial}, but the dear weeks were not clearly quieter.")
        return replace(found, rests_on=rests_on)

    def overall(self) -> Sensitivity:
        apart = f" That leaves out {'; '.join(sorted(self.apart))}, where drivers differ." * bool(self.apart)
        return self._measure(self.pool.mean, self.prices, f"Measured in {self.trial}.{apart}", "network")

    def at_site(self, site: str, prices: Contrast) -> Sensitivity:
        own = self.own.get(site)
        if own and site in self.apart:
            return self._measure(own, prices, f"Measured at this site alone, as it differs in {self.trial}.", "site")
        effect, own_share = self.pool.at_site(own, LEAST_BETWEEN)
        shares = f"It rests {own_share:.0%} on this site's own drivers, and {1 - own_share:.0%} on the network's."
        basis = f"Measured in {self.trial}. {shares if own else 'It rests on the other sites alone.'}"
        return self._measure(effect, prices, basis, "site" if own_share > 0.5 else "network")


@dataclass(frozen=True)
class NetworkEstimate:
    first_day: pd.Timestamp  # from which the days of `turns` count
    turns: Turns
    numbers: dict[tuple[str, str], int]  # the row in `turns` of each site and speed that took part
    speeds: dict[str, SpeedEstimate]

    def daily_arms(self, sessions: pd.DataFrame, first_day: pd.Timestamp, length: int) -> np.ndarray | None:
        """For each day of one site's log, 1 if dear, −1 if cheap and 0 outside the trial. None if it took no part."""
        number = self.numbers.get(site_and_speed(sessions))
        return None if number is None else self.turns.daily(number, length, (first_day - self.first_day).days)

    def sensitivity(
        self, sessions: pd.DataFrame, first_day: pd.Timestamp, history: History, present: float, alone: Sensitivity
    ) -> Sensitivity:
        """One site's. What it measured `alone` stands if it took no part, or has run a trial of its own since."""
        site, speed = site_and_speed(sessions)
        if speed not in self.speeds:
            return alone
        arms = self.daily_arms(sessions, first_day, len(history.daily))
        tried = history.daily[np.flatnonzero(arms if arms is not None else [])]
        if not (len(tried) and 0 < tried.min() < tried.max()):
            return (
                alone if alone.measured else self.speeds[speed].at_site(site, Contrast(0.85 * present, 1.15 * present))
            )
        ended = (self.first_day - first_day).days + self.turns.first_day + 7 * self.turns.arms.shape[1]
        later = any(trial[ended:].sum() >= FEWEST_DAYS for trial in history.trials())
        found = self.speeds[speed].at_site(site, Contrast(float(tried.min()), float(tried.max())))
        return alone if alone.measured and (later or not found.measured) else found

    def by_speed(self) -> dict[str, Sensitivity]:
        """The first speaks for the network. It is chosen by precision, so that chance gets no second try."""
        speeds = speaks_for_the_network({speed: 1 / each.pool.mean.variance for speed, each in self.speeds.items()})
        return {speed: self.speeds[speed].overall() for speed in speeds}


def speaks_for_the_network(precision: dict[str, float]) -> list[str]:
    """The speeds in order. Rapid chargers come first, unless they tell far less than the slow ones."""
    return sorted(precision, key=lambda speed: -precision[speed] * (2 if speed == "rapid" else 1))


def _speed_estimate(days: TrialDays, sites: pd.Index, prices: Contrast, trial: str) -> SpeedEstimate | None:
    if not (found := fit_trial(days)):
        return None
    fit, remarks = found
    kept = alike(fit.values, fit.covariance)
    effects = map(Effect, fit.values.tolist(), np.diag(fit.covariance).tolist())
    return SpeedEstimate(
        pool=pooled(fit.values[kept], fit.covariance[np.ix_(kept, kept)]),
        own=dict(zip(sites[fit.sites], effects, strict=False)),
        apart=frozenset(sites[fit.sites[~kept[: len(fit.sites)]]]),
        quantile=float(special.stdtrit(fit.spare, 0.975)),
        prices=prices,
        trial=trial,
        remarks="".join(f" {remark}" for remark in remarks),
    )


def _prices(network: NetworkSessions, turns: Turns, number: int) -> Contrast:
    bills = network.bills
    arm = turns.daily(number, bills.day[-1] + 1)[bills.day] * (network.site == number) * bills.rated
    middle = np.median(np.log(bills.rate[arm != 0]) - arm[arm != 0] * turns.gap[number] / 2)
    return Contrast(*np.exp(middle + turns.gap[number] / 2 * np.array([-1, 1])).tolist())


@once_a_log
def network_estimate(log: SessionLog, options: FitOptions) -> NetworkEstimate | None:
    """What a trial across the file's sites shows, or None if there was none."""
    if not ((network := network_sessions(log, options)) and (turns := network.turns)):
        return None
    sites, speeds, group = network.sites, network.speeds, network.group
    days, since = network.trial_days(turns), network.first_day + pd.Timedelta(days=turns.first_day + 7)
    sessions = days.seen.sum(axis=(1, 2, 3))
    estimates, took_part = {}, turns.gap > 0
    for speed in speeds.unique():
        tried = took_part & (speeds == speed) & (sessions >= _FEWEST_SESSIONS)
        if tried.sum() < 2:
            continue
        counted = tried | ((speeds == speed) & ~took_part & np.isin(group, group[tried]))  # and steady neighbours
        where = f"{tried.sum()} sites" + f" with {speed} chargers" * (speeds.nunique() > 1)
        trial = f"a trial at {where}, for {2 * days.rises.shape[1]} weeks from {since.day} {since:%B %Y}"
        busiest = int(np.argmax(tried * sessions))
        if found := _speed_estimate(days.of(counted), sites[counted], _prices(network, turns, busiest), trial):
            estimates[speed] = found
    numbers = {(sites[number], speeds[number]): int(number) for number in np.flatnonzero(took_part)}
    return NetworkEstimate(network.first_day, turns, numbers, estimates)


def network_sensitivities(log: SessionLog, options: FitOptions) -> dict[str, Sensitivity]:
    """For each speed that had a trial at several sites, with the one that speaks for the network first."""
    found = network_estimate(log, options)
    return found.by_speed() if found else {}
