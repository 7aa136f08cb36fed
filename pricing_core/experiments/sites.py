"""The sites of one log, ranked by what dynamic pricing would add."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd

from pricing_core.demand import Demand, FitOptions, fit_demand
from pricing_core.errors import InputError
from pricing_core.experiments.break_even import break_evens
from pricing_core.experiments.decision import pays
from pricing_core.experiments.lab import Lab, Task
from pricing_core.experiments.studies import DUEL, columns
from pricing_core.problem import Settings, build_problem
from pricing_core.sessions import Filters, SessionLog
from pricing_core.simulation.workload import check_run

_FEWEST_SESSIONS = 20
COLUMNS = (
    *("site", "sessions_per_day", "chargers", "yearly_gain", "yearly_gain_low", "yearly_gain_high"),
    *("gain_percent", "gain_percent_low", "gain_percent_high", "pays_now", "pays_at_growth", "note"),
)


def rank_sites(lab: Lab, log: SessionLog, options: FitOptions, settings: Settings) -> pd.DataFrame:
    """Sites where it pays come first, by yearly gain; then the rest, by the growth that they need."""
    settings = replace(settings, policies=DUEL, steps_per_slot=None)
    rows: list[dict[str, Any]] = []
    usable: dict[str, Demand] = {}
    for site, count in log.sites().items():
        lab.workers.check()
        lab.progress(0.0, f"fitting site {len(rows) + len(usable) + 1}")
        try:
            if count < _FEWEST_SESSIONS:
                raise InputError(f"Too few sessions to fit ({count}; {_FEWEST_SESSIONS} are needed).")
            demand = fit_demand(log.select(Filters(site=site)), options)
            check_run(build_problem(demand, settings))
            usable[site] = demand
        except InputError as error:
            rows.append({"site": site or log.name, "pays_now": False, "note": str(error)})
    if not usable:
        raise InputError(f"No site can be ranked. {rows[0]['site']}: {rows[0]['note']}")

    points = lab.run([Task(demand, settings) for demand in usable.values()])
    evens = break_evens(lab, [(demand, settings) for demand in usable.values()], refinements=0)
    for demand, point, even in zip(usable.values(), points, evens, strict=True):
        rows.append(
            {"site": demand.name, "sessions_per_day": demand.sessions_per_day, "chargers": point.settings.chargers}
            | columns("yearly_gain", point.scores.gain("mcts").times(point.days_per_year))
            | columns("gain_percent", point.scores.gain_percent("mcts"))
            | {"pays_now": pays(point.scores, "mcts", settings.margin_percent), "pays_at_growth": even.growth}
            | {"note": " ".join(text.split(". ")[0].rstrip(".") + "." for text in (*point.warnings, *demand.doubts))}
        )
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"pays_at_growth": float})
    return table.sort_values(["pays_at_growth", "yearly_gain"], ascending=[True, False], ignore_index=True)
