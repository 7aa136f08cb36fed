"""Booked revenue: python -m benchmarks.revenue [table|gain|efforts|uct|demand|grid|rival|sites FILE]"""

from __future__ import annotations

import itertools
import sys

import numpy as np
import pandas as pd

from pricing_core import Filters, Published, Settings, advise, fit_demand, read_sessions, sample_path, simulate, sweep
from pricing_core.advice import BOOKED
from pricing_core.booked.policies.mcts.effort import EFFORTS
from pricing_core.booked.simulation.traces import searches
from pricing_core.statistics import percent_of

SLOT_MINUTES = (720, 480, 360, 180, 120, 60, 40, 20)


def table() -> pd.DataFrame:
    """Revenue against slot length, on 1,000 days."""
    rows = []
    for minutes in SLOT_MINUTES:
        policies = ("flat", "time-of-day", "bid-price", "mcts", "oracle", *["exact"] * (minutes >= 180))
        result = simulate(Published(), Settings(slot_minutes=minutes, days=1000, policies=policies))
        summary, gain = result.summary(), result.scores.gain_percent("mcts")
        row = {"slot": minutes, "requests": summary["requests"].iloc[0], **summary["revenue"]}
        row |= {"gain %": gain.mean, "±": gain.high - gain.mean}
        if "exact" in policies:
            row["optimum"] = result.policies["exact"].value  # type: ignore[attr-defined]
            row["% of exact"] = percent_of(result.scores.values("mcts"), result.scores.values("exact")).mean
        rows.append(row)
    return pd.DataFrame(rows)


def gain() -> pd.DataFrame:
    """The gain over the best flat rate where `exact` cannot go, on 6,000 days."""
    rows = []
    for minutes in (120, 60, 20):
        settings = Settings(slot_minutes=minutes, days=6000, policies=("flat", "bid-price", "mcts"))
        scores = simulate(Published(), settings).scores
        row: dict[str, float] = {"slot": minutes}
        for policy in ("bid-price", "mcts"):
            over_flat = scores.gain_percent(policy)
            row |= {f"{policy} %": over_flat.mean, f"± {policy}": over_flat.high - over_flat.mean}
        rows.append(row)
    return pd.DataFrame(rows)


def efforts() -> pd.DataFrame:
    """What each effort does at the sample's hub, and what that adds to the bid-price policy alone, on 400 days."""
    hub, rows = fit_demand(read_sessions(sample_path()).select(Filters(site="Motorway"))), []
    for effort in EFFORTS:
        result = simulate(hub, Settings(days=400, effort=effort, policies=("bid-price", "mcts")))
        quotes = [search for day in range(20) for search in searches(result, day).values()]
        futures = np.array([len(each.cost) - 1 for each in quotes])
        gain = result.scores.gain_percent("mcts", "bid-price")
        row = {"effort": effort, "searched %": 100 * np.mean(futures > 0), "futures a quote": futures.mean()}
        row |= {"with nodes %": 100 * np.mean([each.nodes > 0 for each in quotes]), "over bid-price %": gain.mean}
        rows.append(row | {"±": gain.high - gain.mean, "seconds": result.seconds["mcts"]})
    return pd.DataFrame(rows)


def uct() -> pd.DataFrame:
    """The paper's search at its settings beside ours, on 100 days. Times include set-up."""
    rows = []
    for minutes in SLOT_MINUTES[2:]:
        summary = simulate(Published(), Settings(slot_minutes=minutes, policies=("uct", "mcts"))).summary()
        seconds = summary["seconds"]
        rows.append(
            {
                "slot": minutes,
                **summary["revenue"],
                **seconds.add_suffix(" s"),
                "ratio": seconds["uct"] / seconds["mcts"],
            }
        )
    return pd.DataFrame(rows)


def demand() -> pd.DataFrame:
    settings = Settings(slot_minutes=120, policies=("flat", "uct", "mcts", "oracle"))
    points = sweep(Published(), settings, {"demand_scale": [0.25, 0.5, 1, 2, 4]})
    return points.pivot(index="demand_scale", columns="policy", values="revenue").reset_index()


def grid() -> pd.DataFrame:
    rows = []
    for iterations, depth, exploration in itertools.product((100, 800, 10_000), (1, 3, 10), (0.3, 1.0, 3.0)):
        settings = Settings(
            slot_minutes=360, policies=("uct",), uct_iterations=iterations, uct_depth=depth, uct_exploration=exploration
        )
        revenue = simulate(Published(), settings).summary()["revenue"]["uct"]
        rows.append({"iterations": iterations, "depth": depth, "exploration": exploration, "revenue": revenue})
    return pd.DataFrame(rows)


def rival(days: str = "100") -> pd.DataFrame:
    """`uct` against the best flat rate, at the sample's sites."""
    sample, rows = read_sessions(sample_path()), []
    for site in sample.sites():
        settings = Settings(days=int(days), policies=("flat", "uct"))
        result = simulate(fit_demand(sample.select(Filters(site=site))), settings)
        over_flat = result.scores.gain_percent("uct")
        margin = over_flat.high - over_flat.mean
        rows.append({"site": site, "gain %": over_flat.mean, "±": margin, "seconds": result.seconds["uct"]})
    return pd.DataFrame(rows)


def sites(dundee: str) -> pd.DataFrame:
    """MCTS against the fixed tariffs, on the sample's sites and on the 50 kW chargers of Dundee's Lochee hub."""
    sample = read_sessions(sample_path())
    logs = [sample.select(Filters(site=site)) for site in sample.sites()]
    rows = []
    for fitted in map(fit_demand, [*logs, read_sessions(dundee).select(Filters(charger_types=("50kW",)))]):
        for scale in (1, 2, 4):
            advice = advise(fitted, Settings(demand_scale=scale, policies=("flat", "time-of-day", "bid-price", "mcts")))
            assert advice.bookings
            scores, options = advice.bookings.scores, advice.options
            gains = {rival: scores.gain_percent("mcts", rival) for rival in ("flat", "time-of-day", "bid-price")}
            gains["no bookings"] = options[BOOKED].percent_over(options["flat"])
            row: dict[str, object] = {"site": fitted.name, "demand": scale}
            for rival, gain in gains.items():
                row |= {f"% over {rival}": gain.mean, f"± {rival}": gain.high - gain.mean}
            rows.append(row)
    return pd.DataFrame(rows)


if __name__ == "__main__":
    name, *arguments = sys.argv[1:] or ["table"]
    experiments = {
        experiment.__name__: experiment for experiment in (table, gain, efforts, uct, demand, grid, rival, sites)
    }
    print(experiments[name](*arguments).round(3).to_string(index=False))  # type: ignore[operator]
