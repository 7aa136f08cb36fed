"""Trials of known effect, put into real logs: `python -m benchmarks.network_trial FOLDER [runs]`.

FOLDER holds the public exports named in `NETWORKS`. Each run takes 12 weeks from a random Monday, gives each site its
own price, and drops each dear session with the chance that the sensitivity implies. The noise is therefore real:
holidays, faults, regular drivers and sites that open or close. Nothing here uses the product's model of a site.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from pricing_core import FitOptions, SessionLog, read_sessions
from pricing_core.demand.prices.network_estimate import network_sensitivities

NETWORKS = ("perth_kinross", "boulder", "cary", "norway_apartments", "lugano_ail", "palo_alto_chargepoint")
WEEKS, SWING = 12, 0.15
Rng = np.random.Generator


def some_weeks(log: SessionLog, rng: Rng, weeks: int = WEEKS) -> pd.Timestamp:
    """A Monday from which the log holds so many whole weeks."""
    first, last = log.sessions["start"].iloc[[0, -1]].dt.normalize()
    mondays = pd.date_range(first, last - pd.Timedelta(days=7 * weeks - 1), freq="W-MON")
    return mondays[rng.integers(len(mondays))]


def halves(sites: list[str], rng: Rng, weeks: int = WEEKS) -> pd.DataFrame:
    """Prices [site, day]: a week up and a week down in each fortnight, with half of the sites up in any week."""
    first = np.array([rng.permutation(np.resize([1, -1], len(sites))) for _ in range(weeks // 2)]).T
    arms = np.stack([first, -first], axis=2).reshape(len(sites), -1).repeat(7, axis=1)
    return pd.DataFrame((rng.choice([0.4, 0.6, 0.8], len(sites))[:, None] * (1 + SWING * arms)).round(2), sites)


def with_trial(
    log: SessionLog, prices: pd.DataFrame, start: pd.Timestamp, sensitivity: float | Mapping[str, float], rng: Rng
) -> SessionLog:
    """The log until the trial's end. Before it, each site charges the middle of its two prices."""
    day = (log.sessions["start"] - start).dt.days.to_numpy()
    sessions, day = log.sessions[day < prices.shape[1]], day[day < prices.shape[1]]
    site, table = prices.index.get_indexer(sessions["site"]), prices.to_numpy()
    cheapest, middle = table.min(axis=1)[site], (table.min(axis=1) + table.max(axis=1))[site] / 2
    rate = np.where(day < 0, middle, table[site, day.clip(0)])
    lost = pd.Series(sensitivity, prices.index).to_numpy()[site] / 100
    stays = (day < 0) | (rng.random(len(day)) < (1 - lost) ** (np.log(rate / cheapest) / np.log(1.1)))
    priced = sessions.assign(cost=(rate * sessions["energy_kwh"]).round(2), price_per_kwh=np.nan)
    return replace(log, sessions=priced[stays & (site >= 0)])


def outcomes(log: SessionLog, sensitivity: float, seeds: range) -> pd.DataFrame:
    rows = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        start = some_weeks(log, rng)
        tried = with_trial(log, halves(list(log.sites()), rng), start, sensitivity, rng)
        found = next(iter(network_sensitivities(tried, FitOptions()).values()), None)
        a_day = (log.sessions["start"] - start).dt.days.between(0, 7 * WEEKS - 1).sum() / (7 * WEEKS)
        rows.append((a_day, *((found.value, found.low, found.high) if found and found.measured else [np.nan] * 3)))
    return pd.DataFrame(rows, columns=["a_day", "value", "low", "high"])


def main(folder: str, runs: int = 100) -> None:
    for name in NETWORKS:
        print(name, outcomes(read_sessions(Path(folder) / f"{name}.csv"), 8, range(runs)).describe())


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
