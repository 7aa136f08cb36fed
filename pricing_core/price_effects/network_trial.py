"""A trial across a log's sites: what one showed, and how exact one would be."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from pricing_core.price_effects.curve import Contrast, Unmeasured
from pricing_core.price_effects.network import AllSites, NetworkOptions, all_sites_of
from pricing_core.price_effects.pooling import LEAST_BETWEEN, Effect
from pricing_core.price_effects.record import NetworkOutlook, Sensitivity
from pricing_core.price_effects.trial import FEWEST_WEEKS, TrialDays, TrialFit, fit_trial
from pricing_core.sessions import SessionLog
from pricing_core.tariffs import weekly_arms

Found = TypeVar("Found")

# With fewer, a site shows both of its prices only if its dear weeks were busy by luck, which would bias the estimate.
_FEWEST_SESSIONS = 15
_PLACEBO_WEEKS = 12
_ALLOWANCES = 1.2  # on the variance: for sites that seem to differ, and for drivers who take less
_USUAL_SCATTER = 1.6  # over that of Poisson counts, for a log too short to show its own


def _once(compute: Callable[[AllSites], Found]) -> Callable[[AllSites], Found]:
    known: WeakKeyDictionary[AllSites, Found] = WeakKeyDictionary()

    @wraps(compute)
    def remembered(sites: AllSites) -> Found:
        if sites not in known:
            known[sites] = compute(sites)
        return known[sites]

    return remembered


@dataclass(frozen=True)
class SpeedEstimate:
    """From the chargers of one speed."""

    fit: TrialFit
    sites: list[str]  # for each of its rows
    prices: Contrast  # at the busiest site
    trial: str  # in words
    indexed: bool  # whether `prices` are an index

    def _measure(self, effect: Effect, prices: Contrast, basis: str, rests_on: str) -> Sensitivity:
        margin, basis = self.fit.quantile * math.sqrt(effect.variance), " ".join([basis, *self.fit.remarks])
        too_wide = f"There was {self.trial}, with too few drivers to tell its effect from chance. A longer one would."
        try:
            found = prices.measure(effect.value * prices.rises, margin * prices.rises, basis, too_wide)
        except Unmeasured as reason:
            return Sensitivity.assumed(str(reason))
        return replace(found, rests_on=rests_on)

    def overall(self) -> Sensitivity:
        basis = f"Measured in {self.trial}."
        if self.fit.apart:
            apart = "; ".join(sorted(self.sites[row] for row in self.fit.apart))
            basis += f" That leaves out {apart}, where drivers differ."
        found = self._measure(self.fit.pool.mean, self.prices, basis, "network")
        return replace(found, indexed=self.indexed and found.measured)

    def at_site(self, site: str, prices: Contrast) -> Sensitivity:
        row = self.sites.index(site) if site in self.sites else -1
        own = self.fit.own.get(row)
        if own and row in self.fit.apart:
            return self._measure(own, prices, f"Measured at this site alone, as it differs in {self.trial}.", "site")
        effect, own_share = self.fit.pool.at_site(own, LEAST_BETWEEN)
        shares = f"It rests {own_share:.0%} on this site's own drivers, and {1 - own_share:.0%} on all the sites'."
        basis = f"Measured in {self.trial}. {shares if own else 'It rests on the other sites alone.'}"
        return self._measure(effect, prices, basis, "site" if own_share > 0.5 else "network")


@dataclass(frozen=True)
class NetworkEstimate:
    arms: np.ndarray  # [site, day], as from `weekly_arms`
    speeds: dict[str, SpeedEstimate]


def speaks_for_the_network(precision: dict[str, float]) -> list[str]:
    """The speeds in order. Rapid chargers come first, unless they tell far less than the slow ones."""
    return sorted(precision, key=lambda speed: -precision[speed] * (2 if speed == "rapid" else 1))


def _shared_arms(sites: AllSites) -> np.ndarray | None:
    """Of the latest of the trials that the most sites were seen to run at once."""
    spans = [
        np.flatnonzero(sites.daily(number, trial, False))[[0, -1]]
        for number, charges in sites.charges.items()
        for trial in charges.timeline.trials
    ]
    if not spans:
        return None
    calendar = np.arange(sites.length)
    running = np.sum([(calendar >= first) & (calendar <= last) for first, last in spans], axis=0)
    day = np.flatnonzero(running >= max(running.max() / 2, min(running.max(), 2)))[-1]
    day = max(np.flatnonzero(running[: day + 1])[-7 * FEWEST_WEEKS :], key=lambda each: running[each])
    first, last = np.median([span for span in spans if span[0] <= day <= span[1]], axis=0).astype(int)
    levels = np.full((len(sites.names), sites.length), np.nan)
    for number, charges in sites.charges.items():
        levels[number] = sites.daily(number, charges.timeline.levels)
    return weekly_arms(levels, first, last)


def _with_drivers(days: TrialDays) -> tuple[TrialDays, np.ndarray]:
    enough = np.nansum(days.seen * (0 * days.rises + 1), axis=1) >= _FEWEST_SESSIONS
    return TrialDays(*(each[enough] for each in days)), enough


@_once
def network_estimate(sites: AllSites) -> NetworkEstimate | None:
    """None if the log holds no trial by weeks."""
    if (arms := _shared_arms(sites)) is None or not arms.any():
        return None
    first, last = np.flatnonzero(arms.any(axis=0))[[0, -1]]
    days, took_part, prices = slice(first, last + 1), np.abs(arms).sum(axis=1) > 0, np.ones(arms.shape)
    for number in np.flatnonzero(took_part).tolist():
        offset, timeline = (sites.charges[number].first_day - sites.first_day).days, sites.charges[number].timeline
        own_arms = arms[number, offset : offset + len(timeline.rates)]
        by_arm = pd.Series(timeline.with_arms(own_arms).prices).groupby(own_arms).median()
        prices[number] = by_arm.reindex([-1, 1]).reindex(arms[number])
    since, estimates = sites.first_day + pd.Timedelta(days=int(first)), {}
    for speed in sites.speeds.unique():
        alike = (sites.speeds == speed) & np.isin(sites.group, sites.group[took_part])  # steady neighbours too
        numbers = np.flatnonzero(alike)
        found, enough = _with_drivers(sites.trial_days(numbers, days, np.log(prices[numbers, days]) / math.log(1.1)))
        if (count := took_part[numbers := numbers[enough]].sum()) < 2:
            continue
        where = f"{count} sites with {speed} chargers" if sites.speeds.nunique() > 1 else f"{count} sites"
        trial = f"a trial at {where}, for {round((last + 1 - first) / 7)} weeks from {since.day} {since:%B %Y}"
        busiest = numbers[np.argmax(took_part[numbers] * found.seen.sum(axis=1))]
        contrast = Contrast(np.nanmin(prices[busiest]), np.nanmax(prices[busiest]))
        indexed = sites.charges[busiest].timeline.indexed
        with suppress(Unmeasured):
            estimates[speed] = SpeedEstimate(fit_trial(found), list(sites.sites[numbers]), contrast, trial, indexed)
    return NetworkEstimate(arms, estimates)


def network_sensitivities(log: SessionLog, options: NetworkOptions) -> dict[str, Sensitivity]:
    """For each speed that had a trial at several sites, with the one that speaks for the network first.

    That one is chosen by precision, so that chance gets no second try.
    """
    if not ((sites := all_sites_of(log, options)) and (found := network_estimate(sites))):
        return {}
    speeds = speaks_for_the_network({speed: 1 / each.fit.pool.mean.variance for speed, each in found.speeds.items()})
    return {speed: found.speeds[speed].overall() for speed in speeds}


def _placebo(group: np.ndarray, size: np.ndarray, weeks: int) -> np.ndarray:
    """[site, day]. Groups take sides in order of size, as A B B A, and change sides each fortnight."""
    rank = np.argsort(np.argsort(-np.bincount(group, size)))[group]
    return np.outer(np.where((rank + 1) % 4 < 2, 1, -1), np.resize([1, -1, -1, 1], weeks)).repeat(7, axis=1)


def _variance_a_week(sites: AllSites, numbers: np.ndarray, size: np.ndarray) -> float:
    """Of the log ratio of demand at two prices, by a placebo: the analysis, run on the log's last weeks."""
    weeks, tried = min(_PLACEBO_WEEKS, sites.length // 14 * 2), network_estimate(sites)
    if weeks >= FEWEST_WEEKS:
        days, arms = slice(sites.length - 7 * weeks, sites.length), _placebo(sites.group[numbers], size, weeks)
        if tried and np.mean(tried.arms[numbers, days].any(axis=1)) > 0.5:  # which must not pass for noise
            days = slice(*np.flatnonzero(tried.arms.any(axis=0))[[0, -1]] + (0, 1))
            arms, weeks = tried.arms[numbers, days], round((days.stop - days.start) / 7)
        found = _with_drivers(sites.trial_days(numbers, days, arms / 2))[0]
        with suppress(Unmeasured):
            if len(found.seen):
                return fit_trial(found._replace(sizes=np.ones(found.seen.shape))).pool.mean.variance * weeks
    return float(4 * _USUAL_SCATTER * min(sites.length, 7 * _PLACEBO_WEEKS) / (7 * size.sum()))


def _outlooks_among(sites: AllSites, taking_part: np.ndarray) -> dict[str, NetworkOutlook]:
    """For each speed that has lately had paying drivers at two or more of these sites."""
    size = taking_part * sites.by_day(sites.answering)[:, -7 * _PLACEBO_WEEKS :].sum(axis=1)
    found = {}
    for speed in sites.speeds.unique():
        own = size * (sites.speeds == speed)
        if len(telling := np.flatnonzero(own >= _FEWEST_SESSIONS / 2)) > 1:
            variance = _ALLOWANCES * _variance_a_week(sites, telling, size[telling])
            found[speed] = NetworkOutlook(int(np.count_nonzero(own)), round(variance, 6))
    return found


@_once
def outlooks(sites: AllSites) -> dict[str, NetworkOutlook]:
    """If all the sites take part."""
    found = _outlooks_among(sites, np.ones(len(sites.names), bool))
    if not found or network_estimate(sites):
        return found
    lead = found[speaks_for_the_network({speed: 1 / max(each.variance, 1e-9) for speed, each in found.items()})[0]]
    return {speed: replace(each, shared=(lead.sites, lead.variance)) for speed, each in found.items()}


def network_outlooks(
    log: SessionLog, options: NetworkOptions, among: Collection[tuple[str, str]] | None = None
) -> dict[str, NetworkOutlook]:
    """For a trial at all the sites, or only at those `among` these pairs of a site and a speed."""
    sites = all_sites_of(log, options)
    if sites is None:
        return {}
    if among is None:
        return outlooks(sites)
    return _outlooks_among(sites, np.array([name in among for name in sites.names]))
