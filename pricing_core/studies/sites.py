"""Every site of one log, each with its own price, currency and advice."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from pricing_core.advice import TODAY, Advice
from pricing_core.demand import Demand, FitOptions, Sensitivity, network_sensitivities
from pricing_core.errors import InputError
from pricing_core.sessions import FEWEST_TO_FIT, Filters, SessionLog
from pricing_core.site import IN_MONEY, OF_A_SITE, Settings, SiteCosts, reset, with_costs
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.site_fits import site_fits
from pricing_core.studies.site_task import SiteTask
from pricing_core.studies.sweeps import estimate_columns

_LARGEST_BATCH, _CLUSTER_BATCH = 50, 200
SET_GAINS = ("set_gain", "set_gain_low", "set_gain_high")  # a year's, from the prices to set, with its range
_NO_TRIAL = "The file holds no trial by fortnights at several sites."
COLUMNS = (
    *("site", "sessions_per_day", "chargers", "utilization_percent", "lost", "advice", "currency"),
    *("yearly_gain", "yearly_gain_low", "yearly_gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
    *("range_low", "range_high", "measured", "pays_now", "pays_at_growth", "note", "speed"),
    *("action", "reason", "objective", "at_stake", *SET_GAINS, "sensitivity", "rests_on"),
)


class Network(NamedTuple):
    table: pd.DataFrame  # of COLUMNS: by currency, then by what is at stake
    advice: dict[str, Advice]  # for each site that could be fitted
    groups: dict[str, Filters]  # what each row stands for: a site, or its chargers of one speed
    sensitivities: dict[str, Sensitivity]  # for each speed that had a trial at several sites

    @property
    def sensitivity(self) -> Sensitivity:
        """The network's, or the site's where there is only one."""
        sites = {group.site for group in self.groups.values()}
        alone = next(iter(self.advice.values())).sensitivity if len(sites) == 1 else None
        return next(iter(self.sensitivities.values()), alone or Sensitivity.assumed(_NO_TRIAL))

    def totals(self) -> pd.DataFrame:
        """For each currency: the best options' yearly gain and its range, that of the prices to set, and the stake."""
        by_currency = self.table.dropna(subset="advice").groupby("currency", sort=False)
        return by_currency[["yearly_gain", "range_low", "range_high", *SET_GAINS, "at_stake"]].sum()

    def by_action(self) -> pd.DataFrame:
        """For each action, currency and objective: the number of sites, and their sums of `SET_GAINS` and the stake."""
        alike = self.table.assign(sites=1).groupby(["action", "currency", "objective"], sort=False)
        return alike[["sites", *SET_GAINS, "at_stake"]].sum().reset_index()


def _settings_for(demand: Demand, settings: Settings, currency: str | None, typed_for_another: bool) -> Settings:
    """What was typed in yields to what a site's own sessions show, and amounts hold only in their own currency."""
    names = ["own_tariff", "flat_price", "steps_per_slot"]
    if typed_for_another:
        names += [name for name in OF_A_SITE if name not in ("price", "price_sensitivity")]
    if demand.price_per_kwh:
        names.append("price")
    if demand.prices and demand.prices.sensitivity.measured:
        names.append("price_sensitivity")
    if demand.currency:
        names += ["currency", *(IN_MONEY if currency not in (None, demand.currency) else ())]
    return reset(settings, names)


def _set_aside(typed: Settings, used: Settings) -> list[str]:
    names = [name for name in (*IN_MONEY, "price_sensitivity") if getattr(typed, name) != getattr(used, name)]
    listed = ", ".join(name.replace("_", " ") for name in names)
    return [f"Not applied here, as the site has its own figure or currency: {listed}."] if names else []


def _row(advice: Advice, growth: float | None, set_aside: list[str]) -> dict[str, Any]:
    assert advice.demand is not None and advice.sensitivity is not None
    today, span, year = advice.options[TODAY], advice.doubt, advice.days_per_year
    notes = (text.split(". ")[0].rstrip(".") + "." for text in (*set_aside, *advice.warnings, *advice.demand.doubts))
    to_set = [advice.yearly_gain(advice.followed).mean, *(year * end for end in advice.gain_ranges[advice.followed])]
    return dict(zip(SET_GAINS, to_set if advice.action == "set" else [None] * 3, strict=True)) | {
        "sessions_per_day": advice.demand.sessions_per_day,
        "chargers": advice.settings.chargers,
        "utilization_percent": 100 * today.utilization,
        "lost": today.lost,
        "advice": advice.option,
        "action": advice.action,
        "reason": advice.decision and advice.decision.reason,
        "objective": advice.objective,
        "at_stake": advice.at_stake,
        "currency": advice.currency,
        **estimate_columns("yearly_gain", advice.yearly_gain()),
        **estimate_columns("gain_percent", advice.options[advice.option].percent_over(today)),
        "range_low": year * span.low if span else 0.0,
        "range_high": year * span.high if span else 0.0,
        "measured": advice.sensitivity.measured,
        "sensitivity": advice.sensitivity.value,
        "rests_on": advice.sensitivity.rests_on,
        "pays_now": advice.action == "set",
        "pays_at_growth": growth,
        "note": " ".join(notes),
    }


def _own_group(groups: dict[str, Filters], site: str | None, speed: str | None) -> str | None:
    if len({group.site for group in groups.values()}) == 1:
        site = next(iter(groups))
    return next((name for name, group in groups.items() if (group.site, group.speed) == (site, speed)), site)


def _network(
    rows: list[dict[str, Any]], advice: dict[str, Advice], groups: dict[str, Filters], found: dict[str, Sensitivity]
) -> Network:
    table = pd.DataFrame(rows, columns=COLUMNS).astype(dict.fromkeys(("pays_at_growth", "at_stake", *SET_GAINS), float))
    table = table.assign(unknown=table["at_stake"].isna(), unfitted=table["advice"].isna())
    order = {"unfitted": True, "unknown": True, "currency": True, "at_stake": False, "sessions_per_day": False}
    table = table.sort_values(list(order), ascending=list(order.values()), ignore_index=True)
    return Network(table[list(COLUMNS)], dict(advice), groups, found)


def _batches(names: list[str], first: int) -> Iterator[list[str]]:
    """Small at first, so that the table soon has its busiest sites."""
    done = 0
    while done < len(names):
        size = max(first, min(done // 2, _LARGEST_BATCH))
        yield names[done : done + size]
        done += size


def rank_sites(
    runner: TaskRunner,
    log: SessionLog,
    options: FitOptions,
    settings: Settings,
    own: str | None = None,
    speed: str | None = None,
    costs: Sequence[SiteCosts] = (),
) -> Network:
    """A row for each of `log.groups()`. The options and settings were typed in for the `own` site, at this `speed`.

    The network so far goes to `runner.publish` after each batch of sites.
    """
    sites = log.groups()
    parts, own, groups = log.split(sites), _own_group(sites, own, speed), {s or log.name: g for s, g in sites.items()}
    for_others = options.for_another_site() if own is not None else options
    refused = {
        site: f"Too few sessions to fit ({count}; {FEWEST_TO_FIT} are needed)."
        for site, (count, _) in parts.items()
        if count < FEWEST_TO_FIT
    }
    names = sorted((site for site in sites if site not in refused), key=lambda site: site != own)
    rows, advice, currencies = [], dict[str, Advice](), []
    sensitivities = network_sensitivities(log, options)

    def report(half_sites: float) -> None:
        runner.progress(half_sites / 2 / len(names), f"{len(advice)} of {len(names)} sites done")

    by_site = {site: options if site == own else for_others for site in names}
    with site_fits(log, parts, by_site, runner.processes) as fit:
        for batch in _batches(names, _CLUSTER_BATCH if runner.on_a_cluster else 2 * runner.workers.threads):
            done, tasks = 2 * names.index(batch[0]), {}
            fitted = partial(lambda steps: report(next(steps)), itertools.count(done + 1))
            for site, found in zip(batch, runner.workers.map(fit, batch, fitted), strict=True):
                if isinstance(found, str):
                    refused[site] = found
                    continue
                currencies.append(found.currency)
                its_own = with_costs(_settings_for(found, settings, currencies[0], own is not None), costs, found)
                tasks[site] = SiteTask(found, settings if site == own else its_own)
            share = partial(_within, report, done + len(batch), len(batch))
            for (site, task), result in zip(tasks.items(), runner.run(list(tasks.values()), share), strict=True):
                if isinstance(result, str):
                    refused[site] = result
                    continue
                (its_advice, growth), name = result, site or log.name
                advice[name], set_aside = its_advice, [] if costs else _set_aside(settings, task.settings)
                rows.append({"site": name, "speed": sites[site].speed} | _row(its_advice, growth, set_aside))
            report(done + 2 * len(batch))
            if rows:
                runner.publish(_network(rows, advice, groups, sensitivities))
    if not rows:
        site, reason = next(iter(refused.items()))
        raise InputError(f"No site can be ranked. {site or log.name}: {reason}")
    for site, note in refused.items():
        rows.append({"site": site or log.name, "speed": sites[site].speed, "pays_now": False, "note": note})
    return _network(rows, advice, groups, sensitivities)


def _within(report: Callable[[float], None], first: int, count: int, share: float, doing: str) -> None:
    report(first + share * count)
