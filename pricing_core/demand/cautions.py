"""What an operator should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pricing_core.demand.hidden import LEAST_FREE
from pricing_core.demand.model import Demand
from pricing_core.notices import Notice


def remarks(demand: Demand) -> Iterator[str]:
    """What the fit has allowed for, and so does not bear on a result."""
    if demand.day_cv:
        yield (
            f"Daily counts vary more than chance alone explains: a day's demand differs from the usual by about "
            f"{demand.day_cv:.0%}. Simulated days get the same spread."
        )
    if demand.day_levels:
        yield "The days of the week differ, and each is given its own level of demand."
    if past := demand.evidence.daily_status.count("P"):
        yield f"The level of demand is fitted at the present price, which leaves out {past} days at other prices."


def cautions(demand: Demand, sessions: pd.DataFrame, minutes: np.ndarray) -> Iterator[str]:
    evidence, days = demand.evidence, demand.days_in_service
    recorded, simulated = evidence.recorded, evidence.simulated
    if (sites := sessions["site"].nunique()) > 1:
        yield Notice(f"{sites} sites are pooled, as if drivers could use any of their chargers. Pick one.", "--site")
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
    if days >= 60 and abs(change := evidence.trend_per_month * days / 30) > 0.3 * recorded.sessions:
        yield Notice(
            f"Demand {'rose' if change > 0 else 'fell'} by about {abs(change):.1f} "
            "sessions a day over the period, and the "
            "fit is its average. For today's level, fit the recent dates.",
            "--from",
        )
    hidden = demand.willing_per_day / recorded.sessions
    if abs(simulated.sessions / recorded.sessions - 1) > 0.03 or hidden > 0.6 / LEAST_FREE:
        yield Notice(
            f"{demand.chargers_today} chargers could hardly have served the recorded sessions (simulated: "
            f"{simulated.sessions:.1f} a day; recorded: {recorded.sessions:.1f}), so the hidden demand is unreliable. "
            "Check today's number of chargers.",
            "--chargers-today",
        )
