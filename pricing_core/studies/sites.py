"""Every site of one log, each with its own price, currency and advice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from pricing_core.advice import TODAY, Advice
from pricing_core.demand import Demand, FitOptions, fit_demand
from pricing_core.errors import InputError
from pricing_core.sessions import FEWEST_TO_FIT, Filters, SessionLog
from pricing_core.site import IN_MONEY, OF_A_SITE, Settings, SiteCosts, reset, with_costs
from pricing_core.studies.break_even import GrowthTask
from pricing_core.studies.runner import TaskRunner
from pricing_core.studies.sweeps import estimate_columns
from pricing_core.studies.tasks import AdviceTask

COLUMNS = (
    *("site", "sessions_per_day", "chargers", "utilization_percent", "lost", "advice", "currency"),
    *("yearly_gain", "yearly_gain_low", "yearly_gain_high", "gain_percent", "gain_percent_low", "gain_percent_high"),
    *("range_low", "range_high", "measured", "pays_now", "pays_at_growth", "note", "speed"),
    *("action", "reason", "at_stake"),
)


class Network(NamedTuple):
    table: pd.DataFrame  # of COLUMNS: by currency, then by gain, then by the growth that a change needs
    advice: dict[str, Advice]  # for each site that could be fitted
    groups: dict[str, Filters]  # what each row stands for: a site, or its chargers of one speed

    def totals(self) -> pd.DataFrame:
        """The yearly gain and its range, for each currency."""
        by_currency = self.table.dropna(subset="advice").groupby("currency", sort=False)
        return by_currency[["yearly_gain", "range_low", "range_high"]].sum()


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
    return {
        "sessions_per_day": advice.demand.sessions_per_day,
        "chargers": advice.settings.chargers,
        "utilization_percent": 100 * today.utilization,
        "lost": today.lost,
        "advice": advice.option,
        "action": advice.action,
        "reason": advice.decision and advice.decision.reason,
        "at_stake": advice.at_stake,
        "currency": advice.currency,
        **estimate_columns("yearly_gain", advice.yearly_gain()),
        **estimate_columns("gain_percent", advice.options[advice.option].percent_over(today)),
        "range_low": year * span.low if span else 0.0,
        "range_high": year * span.high if span else 0.0,
        "measured": advice.sensitivity.measured,
        "pays_now": advice.action == "set",
        "pays_at_growth": growth,
        "note": " ".join(notes),
    }


def _own_group(groups: dict[str, Filters], site: str | None, speed: str | None) -> str | None:
    if len({group.site for group in groups.values()}) == 1:
        site = next(iter(groups))
    return next((name for name, group in groups.items() if (group.site, group.speed) == (site, speed)), site)


def rank_sites(
    runner: TaskRunner,
    log: SessionLog,
    options: FitOptions,
    settings: Settings,
    own: str | None = None,
    speed: str | None = None,
    costs: Sequence[SiteCosts] = (),
) -> Network:
    """A row for each of `log.groups()`. The options and settings were typed in for the `own` site, at this `speed`."""
    sites = log.groups()
    own = _own_group(sites, own, speed)
    for_others = options.for_another_site() if own is not None else options
    fitted: list[str] = []

    def fit(site: str) -> Demand | InputError:
        try:
            group = log.select(sites[site])
            if len(group.sessions) < FEWEST_TO_FIT:
                raise InputError(f"Too few sessions to fit ({len(group.sessions)}; {FEWEST_TO_FIT} are needed).")
            return fit_demand(group, options if site == own else for_others)
        except InputError as error:
            return error
        finally:
            fitted.append(site)

    found = runner.workers.map(fit, sites, lambda: runner.progress(0.0, f"{len(fitted)} of {len(sites)} sites fitted"))
    demands = {site: each for site, each in zip(sites, found, strict=True) if isinstance(each, Demand)}
    refused = {site: str(each) for site, each in zip(sites, found, strict=True) if site not in demands}
    first = demands.get(own or "", next(iter(demands.values()), None))
    currency, tasks = first.currency if first else None, {}
    for site, demand in demands.items():
        its_own = with_costs(_settings_for(demand, settings, currency, own is not None), costs, demand)
        task = AdviceTask(demand, settings if site == own else its_own)
        try:
            task.seconds()
            tasks[site] = task
        except InputError as error:
            refused[site] = str(error)
    if not tasks:
        site, reason = next(iter(refused.items()))
        raise InputError(f"No site can be ranked. {site or log.name}: {reason}")

    advice = dict(zip(tasks, runner.run(list(tasks.values())), strict=True))
    unchanged = [site for site in tasks if advice[site].option == TODAY]
    needed = runner.run([GrowthTask(tasks[site].source, tasks[site].settings) for site in unchanged])
    growth = dict.fromkeys(tasks, 1.0) | dict(zip(unchanged, needed, strict=True))
    rows = [
        {"site": site or log.name}
        | _row(advice[site], growth[site], [] if costs else _set_aside(settings, task.settings))
        for site, task in tasks.items()
    ]
    rows += [{"site": site or log.name, "pays_now": False, "note": note} for site, note in refused.items()]
    groups = {site or log.name: group for site, group in sites.items()}
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"pays_at_growth": float})
    table["speed"] = [groups[site].speed for site in table["site"]]
    table = table.sort_values(["currency", "yearly_gain", "pays_at_growth"], ascending=[True, False, True])
    return Network(table.reset_index(drop=True), {site or log.name: each for site, each in advice.items()}, groups)
