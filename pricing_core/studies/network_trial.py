"""One trial across all the sites of a log: a calendar for each, with about half of them dear in any week."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.advice import (
    Advice,
    SiteTrial,
    TrialPlan,
    check_trial,
    dear_weeks,
    flat_plan,
    network_margin,
    network_weeks,
    next_monday,
    two_prices,
)
from pricing_core.demand import Contrast, FitOptions, nearby_groups, network_outlooks, speaks_for_the_network
from pricing_core.errors import InputError
from pricing_core.sessions import SessionLog
from pricing_core.site import Audience, Settings, reset
from pricing_core.studies.sites import Network

_DRAWS = 200  # of each fortnight's order, from which the best balanced is taken
_LATEST = 5  # sessions that show the price of a site too small to fit


@dataclass(frozen=True)
class TrialSite:
    """A site's chargers of one speed, with their part in the trial."""

    site: str
    speed: str | None  # None where the site has only one
    group: int  # shared by the sites that change price together
    plan: TrialPlan
    vat_percent: float | None
    at_stake: float | None  # in a year; None without a price, or for a site too small to fit
    safe_gain: float  # the part of that from prices that can be set without a trial
    audience: Audience


@dataclass(frozen=True)
class NetworkTrial:
    """Margins are the expected half-widths of 95% intervals, in points of sensitivity."""

    weeks: int
    sites: dict[str, TrialSite]  # by the names of `Network`
    left_out: dict[str, str]  # and why
    margins: dict[str, float]  # for each speed, with the one that speaks for the network first
    priced: bool  # whether today's prices are known
    billed: bool  # whether the export shows them, so that the next one will show the trial
    in_money: bool  # whether what is at stake is money, and not hours of use

    @property
    def margin(self) -> float:
        return next(iter(self.margins.values()))

    @property
    def measurable(self) -> bool:
        return next(iter(self.sites.values())).plan.measurable

    def groups(self) -> list[list[str]]:
        """The sites that change price together, wherever there are several."""
        members: dict[int, set[str]] = {}
        for each in self.sites.values():
            members.setdefault(each.group, set()).add(each.site)
        return [sorted(sites) for sites in members.values() if len(sites) > 1]

    def totals(self) -> pd.DataFrame:
        """For each currency: the `cost` at worst, the `expected_cost`, and a year's `at_stake` and `safe_gain`."""
        rows = [
            (each.plan.currency, each.plan.cost, each.plan.expected_cost, each.at_stake, each.safe_gain)
            for each in self.sites.values()
            if each.plan.currency or each.plan.cost or each.at_stake is not None
        ]
        table = pd.DataFrame(rows, columns=["currency", "cost", "expected_cost", "at_stake", "safe_gain"])
        return table.astype({"at_stake": float}).groupby("currency", sort=False).sum(min_count=1)


def balanced_orders(sizes: np.ndarray, fortnights: int, rng: np.random.Generator) -> np.ndarray:
    """[group, fortnight]: whether it begins dear. Each of the `sizes` [group, measure] is split about evenly."""
    shares, orders = sizes / sizes.sum(axis=0).clip(1), np.zeros((len(sizes), fortnights), int)
    for fortnight in range(fortnights):
        draws = rng.choice([-1, 1], (_DRAWS, len(sizes)))
        order = draws[np.sum((draws @ shares) ** 2, axis=1).argmin()]
        # Its mirror image is as well balanced, and is taken if that evens out how often each group begins dear.
        orders[:, fortnight] = -order if order @ orders.sum(axis=1) > 0 else order
    return orders > 0


def _small_sites_prices(log: SessionLog, settings: Settings) -> pd.Series:
    """The latest rate that drivers paid, for each site and speed that shows one."""
    sessions = log.sessions
    rate = (sessions["cost"] / sessions["energy_kwh"].where(lambda kwh: kwh >= 0.5)).fillna(sessions["price_per_kwh"])
    vat = (log.vat_percent if settings.vat is None else settings.vat) if log.amounts == "net" else None
    paid = sessions.assign(rate=rate * (1 + (vat or 0) / 100))[rate > 0]
    latest = paid.groupby(["site", "speed"], observed=True).tail(_LATEST)
    return latest.groupby(["site", "speed"], observed=True)["rate"].median().map(lambda rate: float(f"{rate:.3g}"))


def _sizes(log: SessionLog, groups: dict[str, int], sites: set[str]) -> np.ndarray:
    """[group, measure]: its number of sites in the trial, and its recent sessions of each speed."""
    sessions, count = log.sessions, max(groups.values()) + 1
    recent = sessions[sessions["start"] > sessions["start"].iloc[-1] - pd.Timedelta(weeks=12)]
    recent = recent[recent["site"].isin(sites)]
    group = recent["site"].astype(str).map(groups).to_numpy(int)
    by_speed = [np.bincount(group, recent["speed"] == speed, count) for speed in log.speeds()]
    # Sessions count for less than sites, since one busy site could outweigh all the rest.
    ballast = np.column_stack(by_speed) + np.mean(by_speed, axis=1)
    return np.column_stack([np.bincount([groups[site] for site in sites], minlength=count), ballast])


def _todays_prices(log: SessionLog, network: Network, settings: Settings, priced: bool) -> dict[str, float | None]:
    shown, speeds = _small_sites_prices(log, settings), log.sessions.groupby("site", observed=True)["speed"].first()
    some = next(iter(network.advice.values()))
    prices: dict[str, float | None] = {}
    for name, group in network.groups.items():
        if advice := network.advice.get(name):
            prices[name] = None if advice.price_assumed and priced else advice.settings.price
        elif some.unit == "kWh":
            fallback = settings.price if priced else some.settings.price
            prices[name] = shown.get((group.site, group.speed or speeds[group.site]), fallback)
    return prices


def _given(advice: Advice) -> Settings:
    """Its settings, but with a sensitivity that was measured left to the log, so that it keeps its own range."""
    measured = advice.sensitivity and advice.sensitivity.measured
    return reset(advice.settings, ["price_sensitivity"]) if measured else advice.settings


def plan_network_trial(
    log: SessionLog,
    network: Network,
    options: FitOptions,
    settings: Settings,
    weeks: int | None = None,
    start: datetime.date | None = None,
) -> NetworkTrial:
    """From `rank_sites`' network for this log. Sites that are close together, or grouped, get the same calendar."""
    check_trial(weeks, start)
    priced = not all(advice.price_assumed for advice in network.advice.values())
    today, trials, left_out = _todays_prices(log, network, settings, priced), {}, {}
    contrasts: dict[str, Contrast] = {}
    for name in network.groups:
        try:
            if not (price := today.get(name)):
                raise InputError("No price is known.")
            if (advice := network.advice.get(name)) and advice.demand:
                trials[name] = SiteTrial(advice.demand, _given(advice))
            contrasts[name] = trials[name].prices if name in trials else two_prices(price, settings)
        except InputError as error:
            left_out[name] = str(error)
    sites, outlooks = {network.groups[name].site or "" for name in contrasts}, network_outlooks(log, options)
    if len(sites) < 2 or not outlooks:
        why = "".join(f" {name}: {reason}" for name, reason in list(left_out.items())[:1])
        raise InputError(f"A trial across sites needs two or more in use, with a price and chargers of one speed.{why}")

    usual = sorted(contrasts.values(), key=lambda prices: prices.rises)[len(contrasts) // 2]
    speeds = speaks_for_the_network({speed: 1 / outlook.variance for speed, outlook in outlooks.items()})
    weeks = weeks or network_weeks(outlooks[speeds[0]], usual)
    margins = {speed: round(network_margin(outlooks[speed], usual, weeks), 2) for speed in speeds}
    start, groups = start or next_monday(log.sessions["start"].iloc[-1].date()), nearby_groups(log, options.together)
    orders = balanced_orders(_sizes(log, groups, sites), (weeks + 1) // 2, np.random.default_rng(settings.seed))
    vat = log.vat_percent if settings.vat is None else settings.vat
    safe_gains = network.table.set_index("site")["set_gain"].fillna(0.0)
    small = log.split({name: network.groups[name] for name in contrasts if name not in trials})

    def part(name: str) -> TrialSite:
        site, margin = network.groups[name].site or "", margins[speeds[0]]
        dear = dear_weeks(orders[groups[site]], weeks)
        if name in trials:
            plan, own_vat = trials[name].plan(dear, start, margin), trials[name].site.settings.vat
            audience = Audience.of(network.advice[name].demand, network.advice[name].settings)
        else:
            currency = settings.currency or log.currency or ""
            plan, own_vat = flat_plan(today[name] or 0, contrasts[name], dear, start, margin, currency), vat
            audience = Audience(small[name][1]().identity(), bool(settings.contract_share))
        at_stake = network.advice[name].at_stake if name in trials else None
        plan = replace(plan, sites=len(sites))
        return TrialSite(
            site, network.groups[name].speed, groups[site], plan, own_vat, at_stake, safe_gains[name], audience
        )

    billed = any(advice.demand and advice.demand.price_per_kwh for advice in network.advice.values())
    parts = {name: part(name) for name in contrasts}
    return NetworkTrial(weeks, parts, left_out, margins, priced, billed, settings.objective != "utilization")
