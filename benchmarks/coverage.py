"""How often the 95% interval of a gain over the flat rate holds the truth: python -m benchmarks.coverage

Each seed tunes its own policies, so each has its own truth: the mean of one long run. That run is then cut into
short ones, which are as independent as runs with other seeds.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from pricing_core import Filters, Settings, fit_demand, read_sessions, sample_path, simulate
from pricing_core.booked import Scores
from pricing_core.statistics import mean_of

SEEDS = 6
LONG_RUN_DAYS = {"Village": 10_000, "Retail": 4_000}
RIVALS = ("time-of-day", "mcts")


def trials(long_run: Scores, days: int) -> Iterator[dict[str, object]]:
    for policy in RIVALS:
        if (policy, "flat") in long_run.twins:
            continue
        truth, true_percent = long_run.gain(policy).mean, long_run.gain_percent(policy).mean
        for _, daily in long_run.daily.groupby(long_run.daily["day"] // days):
            if daily["day"].nunique() < days:
                continue
            short = replace(long_run, daily=daily)
            gain, percent = short.gain(policy), short.gain_percent(policy)
            plain = mean_of(short.values(policy) - short.values("flat"))
            yield {
                "policy": policy,
                "days": days,
                "Student's alone": plain.low <= truth <= plain.high,
                "gain": gain.low <= truth <= gain.high,
                "gain_percent": percent.low <= true_percent <= percent.high,
            }


def main() -> None:
    log = read_sessions(sample_path())
    for site, long_days in LONG_RUN_DAYS.items():
        demand, rows = fit_demand(log.select(Filters(site=site))), []
        for seed in range(SEEDS):
            long_run = simulate(demand, Settings(days=long_days, seed=seed, policies=("flat", *RIVALS))).scores
            rows += [trial for days in (10, 30, 100) for trial in trials(long_run, days)]
        groups = pd.DataFrame(rows).groupby(["policy", "days"])
        print(demand.name, (100 * groups.mean()).round(1).assign(runs=groups.size()), sep="\n", flush=True)


if __name__ == "__main__":
    main()
