"""What an operator should know before trusting a fit, and can do something about."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricing_core.demand.chargers import CABLES
from pricing_core.demand.hidden import LEAST_FREE, MOST_PATIENCE_MIN
from pricing_core.demand.model import Demand
from pricing_core.notices import Notice

_NOTABLE_GAPS = 0.2  # of the log's days
_LIMIT_WORDS = {
    "patience": f"drivers who wait {MOST_PATIENCE_MIN:.0f} minutes",
    "drivers": f"{1 / LEAST_FREE:.0f} drivers for each one served",
}


def cautions(demand: Demand, sessions: pd.DataFrame, minutes: np.ndarray) -> Iterator[str]:
    evidence, days = demand.evidence, demand.days_in_service
    recorded, simulated = evidence.recorded, evidence.simulated
    if (sites := sessions["site"].nunique()) > 1:
        yield Notice(f"{sites} sites are treated as one, as if drivers could use any charger. Pick one.", "--site")
    names = demand.charger_record.names if demand.charger_record else ()
    if joined := [name for name in names if CABLES in name and name not in set(sessions["charger"].unique())]:
        yield Notice(
            f"{len(joined):,} sets of chargers, such as {joined[0]}, are never in use together, so each counts as one "
            "unit with several cables. If they can charge at once, correct today's number of chargers.",
            "--chargers-today",
        )
    if len(minutes) < 200 or recorded.sessions < 3:
        yield (
            f"There are very few sessions ({len(minutes):,}, or {recorded.sessions:.1f} a day). This model suits busy "
            "sites, and its figures here are rough."
        )
    elif days < 14:
        yield f"The figures rest on only {days} days, which may not be typical."
    if (long_share := np.mean(minutes > 360)) > 0.15:
        yield (
            f"{long_share:.0%} of stays last over 6 hours, as overnight or workplace parking does. This model is made "
            "for short stays and starts each day with an empty site, so it is a poor fit here."
        )
    if (gaps := evidence.daily_status.count("G")) > max(2, _NOTABLE_GAPS * len(evidence.daily_status)):
        yield (
            f"{gaps} days have no sessions and are left out, as outages or gaps in the export. Yearly figures are for "
            "a site that is open all year. Check that the export is whole."
        )
    if demand.at_limit:
        yield Notice(
            "The estimate of how many drivers leave a full site cannot be trusted, because it ended at its limit of "
            f"{' and of '.join(_LIMIT_WORDS[name] for name in evidence.limits)}. "
            "Check today's number of chargers, or enter how long drivers wait.",
            "--chargers-today, --patience-min",
        )
    elif abs(simulated.sessions / recorded.sessions - 1) > 0.03:
        yield Notice(
            f"{demand.chargers_today} chargers could hardly have served the recorded sessions (simulated: "
            f"{simulated.sessions:.1f} a day; recorded: {recorded.sessions:.1f}), so the estimate of how many "
            "drivers leave a full site is unreliable. Check today's number of chargers.",
            "--chargers-today",
        )
