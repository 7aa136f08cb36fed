"""One trial across the sites of a log: a calendar for each, with about half of them dear in any week."""

from __future__ import annotations

import datetime
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pricing_core.advice import (
    SiteTrial,
    TrialPlan,
    can_tell,
    check_trial,
    dear_weeks,
    flat_plan,
    network_margin,
    network_weeks,
    next_monday,
    plan_trial,
    two_prices,
    two_shares,
)
from pricing_core.demand import site_log
from pricing_core.errors import InputError
from pricing_core.price_effects import (
    Contrast,
    NetworkOutlook,
    as_paid,
    nearby_groups,
    network_outlooks,
    read_prices,
    speaks_for_the_network,
)
from pricing_core.project import BOTH, SiteInputs
from pricing_core.sessions import SessionLog
from pricing_core.site import Terms
from pricing_core.studies.sites import Network
from pricing_core.tariffs import TODAY_INDEX
from pricing_core.usage import charged
from pricing_core.walk_in import WalkInSite

_DRAWS = 200  # of each fortnight's order, from which the best balanced is taken
_OTHER_ACTIONS = {
    "set": "The advice there is to set other prices.",
    "keep": "The advice there is to keep the price.",
    "ask": "The advice there needs a price or a VAT rate first.",
}


@dataclass(frozen=True)
class TrialSite:
    """A site's chargers of one speed, with their part in the trial."""

    site: str
    speed: str | None  # None where the site has only one
    group: int  # shared by the sites that change price together
    plan: TrialPlan
    at_stake: float | None  # in a year; None without a price, or for a site too small to fit
    terms: Terms
    worth: float | None = None  # what the trial is expected to add in a year, where it is the site's action


@dataclass(frozen=True)
class NetworkTrial:
    """Margins are the expected half-widths of 95% intervals, in points of sensitivity."""

    weeks: int
    sites: dict[str, TrialSite]  # by the names of `Network`
    left_out: dict[str, str]  # and why
    advised_weeks: int | None  # those that the sites' own advice names. None if some were not advised a trial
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
            (each.plan.currency, each.plan.cost, each.plan.expected_cost, each.at_stake, each.worth)
            for each in self.sites.values()
            if each.plan.priced and (each.plan.currency or each.plan.cost or each.at_stake is not None)
        ]
        table = pd.DataFrame(rows, columns=["currency", "cost", "expected_cost", "at_stake", "worth"])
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


def _advised_trials(network: Network) -> dict[str, TrialPlan]:
    return {name: each.decision.trial for name, each in network.advice.items() if each.decision and each.decision.trial}


def _why_not_in_the_trial(network: Network, name: str, advised: bool) -> str | None:
    """An advised trial is for the sites that have that action. Any other is for all that are not to set prices."""
    advice = network.advice.get(name)
    if advice is None:
        return "No advice could be given there." if advised else None
    if advice.action == "set" or (advised and advice.action != "trial"):
        return _OTHER_ACTIONS[advice.action]
    return None


def _usual_weeks(network: Network, outlook: NetworkOutlook, prices: Contrast) -> int:
    """As many as the sites' own advice names, unless those who take part are too few to tell in that time."""
    named = [trial.weeks for trial in _advised_trials(network).values() if trial.sites > 1]
    if named and can_tell(max(named), network_margin(outlook, prices, max(named))):
        return max(named)
    return network_weeks(outlook, prices)


def _at_one_site(
    network: Network,
    name: str,
    site: WalkInSite,
    left_out: dict[str, str],
    weeks: int | None,
    start: datetime.date | None,
) -> NetworkTrial:
    """Where the only site that can take part is one that is advised a trial. Its own drivers give the margin."""
    advice, group = network.advice[name], network.groups[name]
    named = _advised_trials(network)[name].weeks
    plan = plan_trial(site.fitted, site.given, weeks or named, start)
    if not (weeks or plan.measurable):
        plan = plan_trial(site.fitted, site.given, None, start)
    terms = Terms.of(site.fitted, site.settings, plan.priced)
    return NetworkTrial(
        weeks=plan.weeks,
        sites={name: TrialSite(group.site or "", group.speed, 0, plan, advice.at_stake, terms, advice.trial_worth)},
        left_out=left_out,
        advised_weeks=named,
        margins={network.sites.places[name].speed: plan.margin},
        priced=plan.priced,
        billed=bool(site.fitted.price_per_kwh),
        in_money=advice.objective != "utilization",
    )


def plan_network_trial(network: Network, weeks: int | None = None, start: datetime.date | None = None) -> NetworkTrial:
    """For the sites whose action is a trial. Those that are close together, or grouped, get the same calendar.

    If fewer than two have that action, it is planned for every site but those that are to set other prices.
    """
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
    advised = len({network.groups[name].site for name in _advised_trials(network)}) > 1
    for name in network.groups:
        if reason := _why_not_in_the_trial(network, name, advised):
            left_out[name] = reason
            continue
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
    if len(contrasts) == 1 and (only := next(iter(contrasts))) in _advised_trials(network):
        return _at_one_site(network, only, trials[only].site, left_out, weeks, start)
    places = {
        (group.site or "", speed)
        for name, group in network.groups.items()
        for speed in log.speeds()
        if name in contrasts and group.speed in (None, BOTH, speed)
    }
    outlooks = network_outlooks(log, options.for_the_network, among=places)
    if len(sites) < 2 or not outlooks:
        why = "".join(f" {name}: {reason}" for name, reason in list(left_out.items())[:1])
        raise InputError(f"A trial across sites needs two or more in use, with a price and chargers of one speed.{why}")

    felt = [trials[name].felt if name in trials else prices for name, prices in contrasts.items()]
    usual = sorted(felt, key=lambda prices: prices.rises)[len(contrasts) // 2]
    speeds = speaks_for_the_network({speed: 1 / outlook.variance for speed, outlook in outlooks.items()})
    weeks = weeks or _usual_weeks(network, outlooks[speeds[0]], usual)
    margins = {speed: round(network_margin(outlooks[speed], usual, weeks), 2) for speed in speeds}
    start, groups = start or next_monday(log.sessions["start"].iloc[-1].date()), nearby_groups(log, options.together)
    orders = balanced_orders(_sizes(log, groups, sites), (weeks + 1) // 2, np.random.default_rng(some.settings.seed))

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
        return TrialSite(site, network.groups[name].speed, groups[site], plan, at_stake, terms, worth)

    parts = {name: part(name) for name in contrasts}
    billed = bool(trials) and all(trial.site.fitted.price_per_kwh for trial in trials.values())
    named = max(plan.weeks for plan in _advised_trials(network).values()) if advised else None
    return NetworkTrial(weeks, parts, left_out, named, margins, priced, billed, some.objective != "utilization")
