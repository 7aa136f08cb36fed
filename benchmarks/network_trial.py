"""Trials of known effect, put into real logs: `python -m benchmarks.network_trial FOLDER [runs] [first seed]`.

FOLDER holds the public exports named below. Each run takes 12 weeks from a random Monday, gives each site its own
price, and drops each dear session with the chance that the sensitivity implies. The noise is therefore real: holidays,
faults, regular drivers and sites that open or close. Nothing here uses the product's model of a site.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.priced_sites import prices_of
from pricing_core import Filters, FitOptions, SessionLog, Settings, fit_demand, plan_trial, read_sessions
from pricing_core.advice import network_margin
from pricing_core.price_effects import Contrast, Sensitivity, network_outlooks, network_sensitivities

WEEKS, SWING = 12, 0.15
Rng = np.random.Generator


@dataclass(frozen=True)
class Drivers:
    """How they answer to a trial."""

    sensitivity: float | Mapping[str, float] = 8.0  # for all sites, or for each
    energy_sensitivity: float = 0.0  # the percent less that each takes at 10% dearer
    waiting_share: float = 0.0  # who put off charging until tomorrow if it is cheaper
    swapping_share: float = 0.0  # who go next door if it is cheaper; sites are neighbours in pairs, by size
    roaming_share: float = 0.0  # who pay a fixed rate, and ignore the price
    peak_surcharge: float = 0.0  # a share of the price, from 15:00 to 20:00
    kept_share: float = 1.0  # of the log's sessions, to make it quieter

    @property
    def truth(self) -> float:
        assert not isinstance(self.sensitivity, Mapping)
        return 100 - (100 - self.sensitivity) * (1 - self.energy_sensitivity / 100)


def some_monday(log: SessionLog, rng: Rng, weeks: int = WEEKS, before: int = 0) -> pd.Timestamp:
    """One from which the log holds so many whole weeks, and others `before` it."""
    first, last = log.sessions["start"].iloc[[0, -1]].dt.normalize()
    mondays = pd.date_range(first + pd.Timedelta(weeks=before), last - pd.Timedelta(days=7 * weeks - 1), freq="W-MON")
    return mondays[rng.integers(len(mondays))]


def halves(sites: list[str], rng: Rng, weeks: int = WEEKS, swing: float = SWING) -> pd.DataFrame:
    """Prices [site, day]: a week up and a week down in each fortnight, with half of the sites up in any week."""
    first = np.array([rng.permutation(np.resize([1, -1], len(sites))) for _ in range(weeks // 2)]).T
    arms = np.stack([first, -first], axis=2).reshape(len(sites), -1).repeat(7, axis=1)
    return pd.DataFrame((rng.choice([0.5, 0.6, 0.8], len(sites))[:, None] * (1 + swing * arms)).round(2), sites)


def with_trial(log: SessionLog, prices: pd.DataFrame, start: pd.Timestamp, drivers: Drivers, rng: Rng) -> SessionLog:
    """The log until the trial's end. Before it, each site charges the middle of its two prices."""
    table, length = prices.to_numpy(), prices.shape[1]
    sessions = log.sessions[log.sessions["start"] < start + pd.Timedelta(days=length)]
    sessions = sessions[sessions["site"].isin(prices.index) & (rng.random(len(sessions)) < drivers.kept_share)]
    day, site = (sessions["start"] - start).dt.days.to_numpy(), prices.index.get_indexer(sessions["site"])
    roams, waits, swaps, luck = rng.random((4, len(day)))
    roams = roams < drivers.roaming_share
    answers, today = (day >= 0) & ~roams, table[site, day.clip(0)]
    cheapest, middle = table.min(axis=1), (table.min(axis=1) + table.max(axis=1)) / 2
    waits = answers & (waits < drivers.waiting_share) & (table[site, (day + 1).clip(0, length - 1)] < today)
    day, next_door = day + waits, np.minimum(site ^ 1, len(table) - 1)
    dearer = table[site, day.clip(0)] > middle[site]
    swaps = answers & (swaps < drivers.swapping_share) & dearer & (table[next_door, day.clip(0)] < middle[next_door])
    site = np.where(swaps, next_door, site)

    rate = np.where(day < 0, middle[site], table[site, day.clip(0)])
    rises = answers * np.log(rate / cheapest[site]) / np.log(1.1)
    stays = luck < (1 - pd.Series(drivers.sensitivity, prices.index).to_numpy()[site] / 100) ** rises
    kwh = sessions["energy_kwh"] * (1 - drivers.energy_sensitivity / 100) ** rises
    rate = (rate * (1 + drivers.peak_surcharge * sessions["start"].dt.hour.between(15, 19))).round(2)
    changed = sessions.assign(
        start=sessions["start"] + pd.to_timedelta(waits.astype(int), "D"),
        site=pd.Categorical(prices.index[site], sessions["site"].cat.categories),
        energy_kwh=kwh,
        cost=(np.where(roams, 0.38, rate) * kwh).round(2),
        price_per_kwh=np.nan,
    )
    return replace(log, sessions=changed[stays].sort_values("start", kind="stable"), _all_sites=None)


def _figures(found: Sensitivity | None) -> tuple[float, float, float]:
    return (found.value, found.low, found.high) if found and found.measured else (np.nan, np.nan, np.nan)


def _before(log: SessionLog, start: pd.Timestamp) -> SessionLog:
    return replace(log, sessions=log.sessions[log.sessions["start"] < start])


def outcomes(log: SessionLog, drivers: Drivers, seeds: range, swing: float = SWING) -> pd.DataFrame:
    """A row for each run. The margin is planned from the weeks before the trial, where the log has six or more."""
    rows, sites = [], list(log.sites())
    options = FitOptions(together=tuple(zip(sites[::2], sites[1::2], strict=False)) if drivers.swapping_share else ())
    for seed in seeds:
        rng = np.random.default_rng(seed)
        start = some_monday(log, rng)
        tried = with_trial(log, halves(sites, rng, swing=swing), start, drivers, rng)
        speed, found = next(iter(network_sensitivities(tried, options).items()), ("", None))
        known = start - tried.sessions["start"].iloc[0] >= pd.Timedelta(weeks=6)
        outlook = network_outlooks(_before(tried, start), options).get(speed) if known else None
        planned = network_margin(outlook, Contrast(0.51, 0.69), WEEKS) if outlook else np.nan
        a_day = drivers.kept_share * (log.sessions["start"] - start).dt.days.between(0, 7 * WEEKS - 1).sum() / 7 / WEEKS
        rows.append((a_day, planned, *_figures(found)))
    return pd.DataFrame(rows, columns=["a_day", "planned", "value", "low", "high"])


def alone(log: SessionLog, drivers: Drivers, seeds: range, weeks: int) -> pd.DataFrame:
    """The same at one site, by the plan that `plan_trial` makes from the weeks before."""
    rows = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        start = some_monday(log, rng, weeks, before=4)
        demand = fit_demand(_before(log, start), FitOptions(patience_min=0, price_history=(("2000-01-01", 0.6),)))
        plan = plan_trial(demand, Settings(seed=seed), weeks)
        prices = pd.DataFrame([[price for _, price in plan.schedule]], list(log.sites()))
        found = prices_of(with_trial(log, prices, start, drivers, rng)).sensitivity
        rows.append((demand.sessions_per_day, plan.margin, *_figures(found)))
    return pd.DataFrame(rows, columns=["a_day", "planned", "value", "low", "high"])


def site_by_site(log: SessionLog, spread: float, seeds: range) -> pd.DataFrame:
    """A row for each site and run, where sites' sensitivities are normal around 9 with this deviation.

    Each row is shifted as if its truth were 9.
    """
    rows, sites = [], list(log.sites())
    for seed in seeds:
        rng = np.random.default_rng(seed)
        truth = dict(zip(sites, rng.normal(9, spread, len(sites)).clip(1).tolist(), strict=True))
        tried = with_trial(log, halves(sites, rng), some_monday(log, rng), Drivers(truth), rng)
        for site in tried.sites():
            own = tried.select(tried.groups()[site])
            figures = np.array(_figures(prices_of(own).sensitivity)) + 9 - truth[site]
            rows.append((len(own.sessions) / (7 * WEEKS), np.nan, *figures))
    return pd.DataFrame(rows, columns=["a_day", "planned", "value", "low", "high"])


def _print(name: str, runs: pd.DataFrame, truth: float) -> None:
    found = runs.dropna(subset="value")
    margin, cells = found["high"] - found["value"], ["", "", "", "", ""]
    if len(found) and truth:
        covered, planned = found["low"].le(truth) & found["high"].ge(truth), found["planned"].dropna()
        cells = [f"{covered.mean():.0%}", f"{found['value'].mean() - truth:+.1f}", f"{margin.median():.1f}"]
        cells += [f"{(margin <= 3).sum() / len(runs):.0%}", f"{planned.median():.1f}" if len(planned) else ""]
    print(
        "|", " | ".join([name, f"{runs['a_day'].mean():.0f}", f"{len(found) / len(runs):.0%}", *cells]), "|", flush=True
    )


NETWORKS = {
    "Perth and Kinross": ("perth_kinross", Drivers()),
    "Perth, thinned by half": ("perth_kinross", Drivers(kept_share=0.5)),
    "Perth, sensitivity 4": ("perth_kinross", Drivers(4)),
    "Perth, sensitivity 16": ("perth_kinross", Drivers(16)),
    "Perth, 35% wait a day": ("perth_kinross", Drivers(6, waiting_share=0.35)),
    "Perth, 4% less energy too": ("perth_kinross", Drivers(6, energy_sensitivity=4)),
    "Perth, 30% swap between grouped sites": ("perth_kinross", Drivers(swapping_share=0.3)),
    "Perth, a peak band": ("perth_kinross", Drivers(peak_surcharge=0.3)),
    "Perth, 40% roaming": ("perth_kinross", Drivers(roaming_share=0.4)),
    "Perth, drivers ignore the price": ("perth_kinross", Drivers(0)),
    "Boulder": ("boulder", Drivers()),
    "Cary": ("cary", Drivers()),
    "Norwegian flats": ("norway_apartments", Drivers()),
    "Lugano": ("lugano_ail", Drivers()),
    "Palo Alto": ("palo_alto_chargepoint", Drivers()),
}
SINGLE_SITES = {
    "Dundee's hub alone, 8 weeks": ("dundee_lochee_hub", None, 8),
    "SAP Labs alone, 26 weeks": ("sap_labs_france", None, 26),
    "Cary's busiest alone, 26 weeks": ("cary", 0, 26),
}


def main(folder: str, runs: int = 100, first_seed: int = 10_000) -> None:
    log_of = cache(lambda name: read_sessions(Path(folder) / f"{name}.csv"))
    seeds = range(first_seed, first_seed + runs)
    print("| Log | Sessions a day | Measured | Covered | Mean error | Median margin | Margin ≤ 3 | Margin planned |")
    print("|---|---|---|---|---|---|---|---|")
    for name, (file, drivers) in NETWORKS.items():
        _print(name, outcomes(log_of(file), drivers, seeds), drivers.truth)
    for spread in (0, 3):
        _print(
            f"Perth's sites one by one, differing by {spread}",
            site_by_site(log_of("perth_kinross"), spread, seeds[::4]),
            9,
        )
    unchanged = [outcomes(log_of(file), Drivers(), seeds[::5], 0) for file in {file for file, _ in NETWORKS.values()}]
    _print("All six, no change of price", pd.concat(unchanged), 0)
    for name, (file, rank, weeks) in SINGLE_SITES.items():
        log = log_of(file) if rank is None else log_of(file).select(Filters(site=list(log_of(file).sites())[rank]))
        _print(name, alone(replace(log, _all_sites=None), Drivers(), seeds[::2], weeks), 8)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
