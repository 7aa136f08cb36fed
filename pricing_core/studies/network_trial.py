"""One trial across all the sites of a log: a calendar for each, with about half of them dear in any week."""

from __future__ import annotations

import datetime
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.advice import (
    SiteTrial,
    TrialPlan,
    check_trial,
    dear_weeks,
    flat_plan,
    network_margin,
    network_weeks,
    next_monday,
    two_prices,
    two_shares,
)
from pricing_core.demand import site_log
from pricing_core.errors import InputError
from pricing_core.price_effects import (
    Contrast,
    as_paid,
    nearby_groups,
    network_outlooks,
    read_prices,
    speaks_for_the_network,
)
from pricing_core.project import SiteInputs
from pricing_core.sessions import SessionLog
from pricing_core.site import Terms
from pricing_core.studies.sites import Network
from pricing_core.tariffs import TODAY_INDEX
from pricing_core.usage import charged

_DRAWS = 200  # of each fortnight's order, from which the best balanced is taken


@dataclass(frozen=True)
class TrialSite:
    """A site's chargers of one speed, with their part in the trial."""

    site: str
    speed: str | None  # None where the site has only one
    group: int  # shared by the sites that change price together
    plan: TrialPlan
    at_stake: float | None  # in a year; None without a price, or for a site too small to fit
    safe_gain: float  # the part of that from prices that can be set without a trial
    terms: Terms
    worth: float | None = None  # what the trial is expected to add in a year, where it is the site's action


@dataclass(frozen=True)
class NetworkTrial:
    """Margins are the expected half-widths of 95% intervals, in points of sensitivity."""

    weeks: int
    sites: dict[str, TrialSite]  # by the names of `Network`
    left_out: dict[str, str]  # and why
    margins: dict[str, float]  # for each speed, with the one that speaks for the network first
    priced: bool  # whether today's price is known at any of the sites
    billed: bool  # whether the export shows every fitted site's price, so that the next one will show the trial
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
        """For each currency: the `cost` at worst, the `expected_cost`, and a year's amounts of `TrialSite`.

        Sites whose price is not known have no amounts to add.
        """
        rows = [
            (each.plan.currency, each.plan.cost, each.plan.expected_cost, each.at_stake, each.safe_gain, each.worth)
            for each in self.sites.values()
            if each.plan.priced and (each.plan.currency or each.plan.cost or each.at_stake is not None)
        ]
        table = pd.DataFrame(rows, columns=["currency", "cost", "expected_cost", "at_stake", "safe_gain", "worth"])
        return table.astype({"at_stake": float, "worth": float}).groupby("currency", sort=False).sum(min_count=1)


def balanced_orders(sizes: np.ndarray, fortnights: int, rng: np.random.Generator) -> np.ndarray:
    """[group, fortnight]: whether it begins dear. Each of the `sizes` [group, measure] is split about evenly."""
    shares, orders = sizes / sizes.sum(axis=0).clip(1), np.zeros((len(sizes), fortnights), int)
    for fortnight in range(fortnights):
        draws = rng.choice([-1, 1], (_DRAWS, len(sizes)))
        order = draws[np.sum((draws @ shares) ** 2, axis=1).argmin()]
        # Its mirror image is as well balanced, and is taken if that evens out how often each group begins dear.
        orders[:, fortnight] = -order if order @ orders.sum(axis=1) > 0 else order
    return orders > 0


def _small_site(inputs: SiteInputs) -> tuple[float | None, Terms]:
    """The price and the terms of a site too small to fit: as typed in, or else the latest in its bills."""
    log = as_paid(inputs.log_with_vat)
    sessions = charged(log.sessions)
    record = None
    if not sessions.empty:
        record = read_prices(site_log(replace(log, sessions=sessions), inputs.fit_options))
    price = inputs.settings.price
    if price is None and record is not None and not record.indexed:
        price = 0.0 if record.all_free else record.rate
    return price, Terms.of_log(log, record, inputs.settings, price)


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


def _todays_prices(network: Network, of_small_sites: dict[str, float | None]) -> dict[str, float | None]:
    """Each is 0 where charging is free, and None where the price is not known."""
    prices: dict[str, float | None] = {}
    for name, advice in network.advice.items():
        if not advice.price_assumed:
            prices[name] = advice.settings.price
        elif advice.decision and advice.decision.reason == "free":
            prices[name] = 0.0
        else:
            prices[name] = None
    if next(iter(network.advice.values())).unit == "kWh":
        prices |= of_small_sites
    return prices


def plan_network_trial(network: Network, weeks: int | None = None, start: datetime.date | None = None) -> NetworkTrial:
    """Sites that are close together, or grouped, get the same calendar."""
    check_trial(weeks, start)
    log, options, some = network.sites.log, network.sites.options, next(iter(network.advice.values()))
    priced, small, left_out = not all(each.price_assumed for each in network.advice.values()), {}, {}
    for name in network.sites.groups:
        if (name or log.name) not in network.advice:
            with suppress(InputError):  # its own filters leave no session, and so no price
                small[name] = network.sites.inputs(name)
    small_sites = {name: _small_site(inputs) for name, inputs in small.items()}
    today = _todays_prices(network, {name: price for name, (price, _) in small_sites.items()})
    trials: dict[str, SiteTrial] = {}
    contrasts: dict[str, Contrast] = {}
    for name in network.groups:
        try:
            if name not in today:
                raise InputError("No price is known.")
            if today[name] == 0 and priced:
                raise InputError("Charging is free there, so it has no price to move.")
            if (advice := network.advice.get(name)) and advice.demand:
                # The advice's own settings hold the stand-in, which would pass for a price that was typed in.
                settings = replace(advice.settings, price=today[name])
                trials[name] = SiteTrial(advice.demand, settings)
                contrasts[name] = trials[name].prices
            elif price := today[name]:
                contrasts[name] = two_prices(price, small[name].settings)
            else:
                contrasts[name] = two_shares(TODAY_INDEX)
        except InputError as error:
            left_out[name] = str(error)
    sites = {network.groups[name].site or "" for name in contrasts}
    outlooks = {
        speed: each for speed, each in network_outlooks(log, options.for_the_network).items() if speed in log.speeds()
    }
    if len(sites) < 2 or not outlooks:
        why = "".join(f" {name}: {reason}" for name, reason in list(left_out.items())[:1])
        raise InputError(f"A trial across sites needs two or more in use, with a price and chargers of one speed.{why}")

    felt = [trials[name].felt if name in trials else prices for name, prices in contrasts.items()]
    usual = sorted(felt, key=lambda prices: prices.rises)[len(contrasts) // 2]
    speeds = speaks_for_the_network({speed: 1 / outlook.variance for speed, outlook in outlooks.items()})
    weeks = weeks or network_weeks(outlooks[speeds[0]], usual)
    margins = {speed: round(network_margin(outlooks[speed], usual, weeks), 2) for speed in speeds}
    start, groups = start or next_monday(log.sessions["start"].iloc[-1].date()), nearby_groups(log, options.together)
    orders = balanced_orders(_sizes(log, groups, sites), (weeks + 1) // 2, np.random.default_rng(some.settings.seed))
    safe_gains = network.table.set_index("site")["set_gain"].fillna(0.0)

    def part(name: str) -> TrialSite:
        site, margin = network.groups[name].site or "", margins[speeds[0]]
        dear = dear_weeks(orders[groups[site]], weeks)
        if name in trials:
            plan = trials[name].plan(dear, start, margin)
            terms = Terms.of(trials[name].site.fitted, trials[name].site.settings, plan.priced)
        else:
            _, terms = small_sites[name]
            plan = flat_plan(today[name] or TODAY_INDEX, contrasts[name], dear, start, margin, terms.currency)
            plan = replace(plan, priced=bool(today[name]))
        at_stake = network.advice[name].at_stake if name in trials else None
        worth = network.advice[name].trial_worth if name in trials else None
        plan = replace(plan, sites=len(sites))
        return TrialSite(site, network.groups[name].speed, groups[site], plan, at_stake, safe_gains[name], terms, worth)

    parts = {name: part(name) for name in contrasts}
    billed = bool(trials) and all(trial.site.fitted.price_per_kwh for trial in trials.values())
    return NetworkTrial(weeks, parts, left_out, margins, priced, billed, some.objective != "utilization")
