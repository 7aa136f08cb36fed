"""The year ahead and the chargers in service, in words."""

from __future__ import annotations

import datetime

import numpy as np

from dashboard.words.wording import counted, listed
from pricing_core import Demand
from pricing_core.demand import SEASON_NEEDS_DAYS, yearly_growth_percent

_NOTABLE = 0.02  # a smaller growth or season goes unsaid


def growth_words(demand: Demand, growth_percent: float | None) -> str:
    """What the year ahead rests on."""
    if not demand.year and growth_percent is None:
        return "A year is taken to be like the days fitted."
    percent = yearly_growth_percent(demand.year, demand.last_day) if growth_percent is None else growth_percent
    trend = "holds today's level"
    if abs(percent) >= (100 * _NOTABLE if growth_percent is None else 0.5):
        trend = f"{'grows' if percent > 0 else 'falls'} by {abs(percent):.0f}% in a year"
    season = np.array(demand.year.season if demand.year else [1.0])
    swing = np.ptp(season) / 2 / season.mean()
    seasons = f"The season moves it by ±{swing:.0%}." if swing >= _NOTABLE else "The log shows no season."
    if len(demand.evidence.daily_status) < SEASON_NEEDS_DAYS:
        seasons = "A season takes a year of log to tell."
    return f"Demand {trend}{', as you set' * (growth_percent is not None)}. {seasons}"


def charger_name(demand: Demand, unit: int) -> str:
    assert demand.charger_record is not None
    names = demand.charger_record.names
    return names[unit] or (f"Unnamed charger {unit + 1}" if len(names) > 1 else "All chargers")


def silent_chargers(demand: Demand) -> str:
    """Those that the log's end finds out of service, and that are counted all the same."""
    if not (record := demand.charger_record) or demand.chargers_today <= record.working[-1, -1]:
        return ""
    since = [
        f"{charger_name(demand, each.unit)} since {demand.first_day + datetime.timedelta(hours=each.from_hour):%d %b}"
        for each in record.still_out
    ]
    if not since:
        return ""
    more = [counted(len(since) - 3, "other")] * (len(since) > 3)
    return (
        f"Still silent at the log's end: {listed(since[:3] + more)}. The advice counts on repair; if a charger is "
        "gone, lower today's number."
    )
