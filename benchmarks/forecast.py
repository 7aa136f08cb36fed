"""The forecast on real sites, and false alarms of broken chargers. `python -m benchmarks.forecast FOLDER_OF_EXPORTS`

Each site with 16 weeks and 100 sessions before its last four whole months is fitted without those months. The
forecast's constants were chosen on synthetic logs, and on cut-offs whose months all lie before the ones held back here.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from pricing_core import Filters, Project, SessionLog, fit_demand, read_sessions
from pricing_core.demand import forecast_table
from pricing_core.demand.in_service import charger_record
from pricing_core.usage import calendar, spans

_HELD_MONTHS, _FEWEST_DAYS, _FEWEST_SESSIONS = 4, 112, 100


def real_sites(folder: Path) -> Iterator[SessionLog]:
    """Of a site that mixes speeds, the rapid chargers."""
    for path in sorted(folder.iterdir()):
        if path.suffix in (".csv", ".json", ".xlsx") and path.name != "manifest.json":
            log = read_sessions(path)
            for site, sessions in log.sites().items():
                if sessions >= _FEWEST_SESSIONS:
                    yield log.select(Project(demand=None, filters=Filters(site=site or None)).fitted_to(log).filters)


def held_back(log: SessionLog) -> dict[str, float] | None:
    """Errors in the mean sessions of a day in service, as shares of the truth."""
    starts = log.sessions["start"]
    months = pd.period_range(end=(starts.max() + pd.Timedelta(days=1)).to_period("M") - 1, periods=_HELD_MONTHS)
    cut, days = months[0].start_time, calendar(starts, "all").query("status == 'U'")["sessions"]
    truth = days.groupby(days.index.to_period("M")).mean().reindex(months).dropna()
    if (cut - starts.min()).days < _FEWEST_DAYS or (starts < cut).sum() < _FEWEST_SESSIONS or truth.empty:
        return None
    demand = fit_demand(log.select(Filters(last_day=f"{cut - pd.Timedelta(days=1):%Y-%m-%d}")))
    forecast = forecast_table(demand).set_index("month").loc[truth.index.astype(str)]
    earlier = np.array(demand.evidence.daily_sessions)[np.array(list(demand.evidence.daily_status)) == "U"]
    guesses = {
        "forecast": forecast["sessions_per_day"].mean(),
        "last eight weeks": earlier[-56:].mean(),
        "whole log": earlier.mean(),
    }
    covered = (forecast["low"].to_numpy() <= truth) & (truth <= forecast["high"].to_numpy())
    errors = {name: abs(guess / truth.mean() - 1) for name, guess in guesses.items()}
    return errors | {"covered": covered.sum(), "months": len(truth)}


def with_no_faults(sessions: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The real times, on chargers that always work. Each is liked as much as it really was, so some are quiet."""
    liking = sessions["charger"].value_counts().loc[lambda count: count > 0]
    weights, free_at, taken = liking.to_numpy(float), np.zeros(len(liking)), []
    for begin_h, end_h in zip(*spans(sessions), strict=True):
        chances = weights * (free_at <= max(begin_h, free_at.min()))
        taken.append(rng.choice(len(liking), p=chances / chances.sum()))
        free_at[taken[-1]] = end_h
    return sessions.assign(charger=liking.index[taken])


def alarms(log: SessionLog, rng: np.random.Generator) -> dict[str, float]:
    real, sound = (charger_record(each) for each in (log.sessions, with_no_faults(log.sessions, rng)))
    return {
        "sites": 1,
        "charger-years": len(real.ports) * real.days / 365.25,
        "outages found": len(real.outages),
        "of them faults": sum(each.fault for each in real.outages),
        "false alarms, with chargers drawn afresh": len(sound.outages),
    }


if __name__ == "__main__":
    logs, rng = list(real_sites(Path(sys.argv[1]))), np.random.default_rng(0)
    table = pd.DataFrame(filter(None, map(held_back, logs)))
    print(f"{len(table)} sites. The 90% range holds {table['covered'].sum()} of {table['months'].sum()} months.")
    print((100 * table.drop(columns=["covered", "months"]).agg(["median", "mean"])).round(1).to_string())
    print(pd.DataFrame(alarms(log, rng) for log in logs if log.sessions["charger"].nunique() > 1).sum().round())
