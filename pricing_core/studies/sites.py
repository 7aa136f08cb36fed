"""Every site of one log, each with its own price, currency and advice."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pricing_core.advice import TODAY, Advice
from pricing_core.errors import InputError
from pricing_core.price_effects import Sensitivity, network_sensitivities
from pricing_core.project import NO_FLAGS, Flags, Project, matched
from pricing_core.sessions import FEWEST_TO_FIT, Filters, SessionLog
from pricing_core.site import IN_MONEY
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.site_fits import NetworkSites, SiteFit, site_fits
from pricing_core.studies.site_task import SiteTask
from pricing_core.studies.sweeps import estimate_columns

_SECONDS_A_SITE = 0.5  # of processor time, to fit and advise an ordinary one
_LARGEST_BATCH, _CLUSTER_BATCH = 50, 200
SET_GAINS = ("set_gain", "set_gain_low", "set_gain_high")  # a year's, from the prices to set, with its range
_NO_TRIAL = "The file holds no trial by fortnights at several sites."
COLUMNS = (
    *("site", "sessions_per_day", "chargers", "utilization_percent", "lost", "advice", "currency"),
    *("yearly_gain", "yearly_gain_low", "yearly_gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
    *("range_low", "range_high", "measured", "pays_at_growth", "note", "speed"),
    *("action", "reason", "objective", "at_stake", *SET_GAINS, "sensitivity", "rests_on", "followed"),
    *("trial_worth", "served", "yearly_revenue", "yearly_profit"),
)
_MAY_BE_UNKNOWN = ("pays_at_growth", "at_stake", "trial_worth", "yearly_revenue", "yearly_profit", *SET_GAINS)


class Network(NamedTuple):
    table: pd.DataFrame  # of COLUMNS: by currency, then by what is at stake
    advice: dict[str, Advice]  # for each site that could be fitted
    sites: NetworkSites
    groups: dict[str, Filters]  # what each row stands for: a site, or its chargers of one speed
    sensitivities: dict[str, Sensitivity]  # for each speed that had a trial at several sites

    @property
    def sensitivity(self) -> Sensitivity:
        """The network's, or the site's where there is only one."""
        sites = {group.site for group in self.groups.values()}
        alone = next(iter(self.advice.values())).sensitivity if len(sites) == 1 else None
        return next(iter(self.sensitivities.values()), alone or Sensitivity.assumed(_NO_TRIAL))

    def totals(self) -> pd.DataFrame:
        """For each currency: the best options' yearly gain and its range, that of the prices to set, and the stake.

        A site whose price is not known has no amounts of money to add.
        """
        unpriced = [name for name, each in self.advice.items() if each.price_assumed and each.at_stake is None]
        counted = self.table[~self.table["site"].isin(unpriced)]
        by_currency = counted.dropna(subset="advice").groupby("currency", sort=False)
        return by_currency[["yearly_gain", "range_low", "range_high", *SET_GAINS, "at_stake"]].sum()

    def by_action(self) -> pd.DataFrame:
        """For each action, currency and objective: the number of sites, and their sums of `SET_GAINS` and the stake."""
        alike = self.table.assign(sites=1).groupby(["action", "currency", "objective"], sort=False)
        return alike[["sites", *SET_GAINS, "at_stake", "trial_worth"]].sum().reset_index()


def _set_aside(flags: Flags, fit: SiteFit) -> list[str]:
    names = [name.replace("_", " ") for name in flags.settings if name in IN_MONEY]
    if names and fit.other_currency:
        return [f"Not applied here, as the site bills in another currency: {', '.join(names)}."]
    if fit.other_speed:
        return ["The going rate is taken to be that of rapid chargers, and is not applied here."]
    return []


def _todays_accounts(advice: Advice) -> dict[str, float | None]:
    """For the year ahead. Revenue needs today's price, and profit needs the cost of energy too."""
    accounts = advice.accounts[TODAY]
    if advice.action == "ask":
        return {"yearly_revenue": None, "yearly_profit": None}
    profit = accounts.profit if advice.settings.has_energy_cost else None
    return {"yearly_revenue": accounts.revenue, "yearly_profit": profit}


def _row(advice: Advice, growth: float | None, set_aside: list[str]) -> dict[str, Any]:
    assert advice.demand is not None and advice.sensitivity is not None
    today, gain, ends = advice.options[TODAY], advice.yearly_gain(), advice.yearly_gain_range()
    assert ends is not None
    quoted = advice.followed if advice.action == "set" else advice.option
    notes = (text.split(". ")[0].rstrip(".") + "." for text in (*set_aside, *advice.warnings, *advice.demand.doubts))
    return dict(zip(SET_GAINS, [gain.mean, *ends] if advice.action == "set" else [None] * 3, strict=True)) | {
        "sessions_per_day": advice.demand.sessions_per_day,
        "chargers": advice.settings.chargers,
        "utilization_percent": 100 * today.utilization,
        "served": today.served,
        "lost": today.lost,
        "advice": advice.option,
        "action": advice.action,
        "followed": advice.followed,
        "reason": advice.decision and advice.decision.reason,
        "objective": advice.objective,
        "at_stake": advice.at_stake,
        "trial_worth": advice.trial_worth,
        **_todays_accounts(advice),
        "currency": advice.currency,
        **estimate_columns("yearly_gain", gain),
        **estimate_columns("gain_percent", advice.options[quoted].percent_over(today)),
        "range_low": ends[0],
        "range_high": ends[1],
        "measured": advice.sensitivity.measured,
        "sensitivity": advice.sensitivity.value,
        "rests_on": advice.sensitivity.rests_on,
        "pays_at_growth": growth,
        "note": " ".join(notes),
    }


def _network(
    rows: list[dict[str, Any]], advice: dict[str, Advice], sites: NetworkSites, found: dict[str, Sensitivity]
) -> Network:
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(_MAY_BE_UNKNOWN, float))
    table = table.assign(unknown=table["at_stake"].isna(), unfitted=table["advice"].isna())
    order = {"unfitted": True, "unknown": True, "currency": True, "at_stake": False, "sessions_per_day": False}
    table = table.sort_values(list(order), ascending=list(order.values()), ignore_index=True)
    groups = {name or sites.log.name: group for name, group in sites.groups.items()}
    return Network(table[list(COLUMNS)], dict(advice), sites, groups, found)


def _batches(names: list[str], first: int) -> Iterator[list[str]]:
    """Small at first, so that the table soon has its busiest sites."""
    done = 0
    while done < len(names):
        size = max(first, min(done // 2, _LARGEST_BATCH))
        yield names[done : done + size]
        done += size


def rank_sites(runner: TaskRunner, project: Project, log: SessionLog, flags: Flags = NO_FLAGS) -> Network:
    """A row for each of the log's sites and speeds. It has the figures of that site's own advice.

    The network so far goes to `runner.publish` after each batch of sites.
    """
    sites = NetworkSites(matched(project, log), log, flags)
    groups = sites.groups
    refused = {
        site: f"Too few sessions to give advice ({count}; {FEWEST_TO_FIT} are needed)."
        for site, (count, _) in sites.parts.items()
        if count < FEWEST_TO_FIT
    }
    names = [site for site in groups if site not in refused]
    runner.announce(_SECONDS_A_SITE * len(names))
    rows, advice = [], dict[str, Advice]()
    sensitivities = network_sensitivities(log, sites.options.for_the_network)

    def report(half_sites: float) -> None:
        runner.progress(half_sites / 2 / len(names), f"{len(advice)} of {len(names)} sites done")

    with site_fits(sites, names, runner.processes) as fit:
        for batch in _batches(names, _CLUSTER_BATCH if runner.on_a_cluster else 2 * runner.workers.threads):
            done = 2 * names.index(batch[0])
            fitted = partial(lambda steps: report(next(steps)), itertools.count(done + 1))
            found = dict(zip(batch, runner.workers.map(fit, batch, fitted), strict=True))
            refused |= {site: why for site, why in found.items() if isinstance(why, str)}
            fits = {site: each for site, each in found.items() if isinstance(each, SiteFit)}
            sites.remember(fits)
            tasks = [SiteTask(each.demand, each.settings) for each in fits.values()]
            share = partial(_within, report, done + len(batch), len(batch))
            for site, result in zip(fits, runner.reporting_to(share).run(tasks), strict=True):
                if isinstance(result, str):
                    refused[site] = result
                    continue
                name = site or log.name
                advice[name], growth = result
                row = _row(advice[name], growth, _set_aside(flags, fits[site]))
                rows.append({"site": name, "speed": groups[site].speed} | row)
            report(done + 2 * len(batch))
            if rows:
                runner.publish(_network(rows, advice, sites, sensitivities))
    if not rows:
        site, reason = next(iter(refused.items()))
        raise InputError(f"No site can be ranked. {site or log.name}: {reason}")
    for site, note in refused.items():
        rows.append({"site": site or log.name, "speed": groups[site].speed, "note": note})
    return _network(rows, advice, sites, sensitivities)


def _within(report: Callable[[float], None], first: int, count: int, share: float, doing: str) -> None:
    report(first + share * count)
