"""What an operator should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from pricing_core.demand import facts
from pricing_core.demand.model import Demand
from pricing_core.demand.walk_in import LEAST_FREE


def _weekends_differ(starts: pd.Series) -> bool:
    """Whether they start at other times of day than weekdays, by a test at 1% and by enough to matter."""
    hours, weekend = starts.dt.hour + starts.dt.minute / 60, starts.dt.day_of_week >= 5
    if weekend.all() or not weekend.any():
        return False
    test = stats.ks_2samp(hours[weekend], hours[~weekend], method="asymp")
    return bool(test.pvalue < 0.01 and test.statistic > 0.05)


def cautions(demand: Demand, sessions: pd.DataFrame, minutes: np.ndarray) -> Iterator[str]:
    evidence, days = demand.evidence, demand.days_in_service
    recorded, simulated = evidence.recorded, evidence.simulated
    if (sites := sessions["site"].nunique()) > 1:
        yield f"{sites} sites are pooled, as if drivers could use any of their chargers. Pick one (--site)."
    if split := facts.speed_split(sessions):
        flag = "(--charger-type)" if split.by == "charger_type" else "(--where charger=NAME)"
        yield (
            "Rapid and slow chargers are mixed, though drivers do not swap one for the other. Keep the rapid "
            f"ones {flag}: {'; '.join(split.rapid[:10])}."
        )
    if len(minutes) < 200 or recorded.sessions < 3:
        yield (
            f"There are very few sessions ({len(minutes):,}, or {recorded.sessions:.1f} a day). This model suits busy "
            "sites, and its figures here are rough."
        )
    elif days < 14:
        yield f"The fit rests on only {days} days, which may not be typical."
    if (long_share := np.mean(minutes > 360)) > 0.15:
        yield (
            f"{long_share:.0%} of stays last over 6 hours, as overnight or workplace parking does. This model is made "
            "for short stays and starts each day empty, so it is a poor fit here."
        )
    if (gaps := evidence.daily_status.count("G")) > 2:
        yield (
            f"{gaps} days look like outages or gaps in the export, and are left out. The "
            f"rate is for the {days} days in service."
        )
    if demand.day_cv:
        yield (
            f"Daily counts vary more than chance alone explains (±{recorded.daily_deviation:.1f} sessions against "
            f"±{recorded.sessions**0.5:.1f}). Simulated days get the same spread."
        )
    if (
        days >= 60
        and abs(change := evidence.trend_per_month * len(evidence.daily_status) / 30) > 0.3 * recorded.sessions
    ):
        yield (
            f"Demand {'rose' if change > 0 else 'fell'} by about {abs(change):.1f} "
            "sessions a day over the period, and the "
            "fit is its average. For today's level, fit the recent dates (--from)."
        )
    hidden = (
        np.array(demand.willing_share) * demand.willing_per_day / (np.array(demand.start_share) * recorded.sessions)
    )
    if abs(simulated.sessions / recorded.sessions - 1) > 0.03 or hidden.max() > 0.98 / LEAST_FREE:
        yield (
            f"{demand.chargers_today} chargers could hardly have served the recorded sessions (simulated: "
            f"{simulated.sessions:.1f} a day; recorded: {recorded.sessions:.1f}), so the hidden demand is unreliable. "
            "Check today's number of chargers (--chargers-today)."
        )
    elif (
        demand.day_type == "all"
        and demand.willing_per_day > 1.2 * recorded.sessions
        and _weekends_differ(sessions["start"])
    ):
        yield (
            "Weekdays and weekends peak at different hours, so fitting them together understates the drivers who "
            "found the site full. For a closer figure, fit each kind of day apart (--day-type)."
        )
