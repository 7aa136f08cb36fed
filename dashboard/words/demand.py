"""The year ahead and the chargers in service, in words."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from dashboard.words.wording import counted, drivers_a_day, listed, number, rough, spaced
from pricing_core import Demand, Settings
from pricing_core.demand import SEASON_NEEDS_DAYS, yearly_growth_percent
from pricing_core.walk_in import yearly_fault_cost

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


def year_sentence(demand: Demand, forecast: pd.DataFrame, growth_percent: float | None) -> str:
    mean = drivers_a_day(forecast["sessions_per_day"].mean())
    return f"The year ahead: about {mean} sessions a day at today's price. {growth_words(demand, growth_percent)}"


def fault_sentence(demand: Demand, settings: Settings) -> str:
    """Empty if no charger was broken."""
    share, lost = demand.downtime_share, demand.evidence.lost_to_faults
    if not share:
        return ""
    text = f"Chargers were broken {f'{share:.0%}' if share >= 0.01 else 'under 1%'} of the time"
    if lost < 0.05:
        return f"{text}, and the others took nearly all their drivers."
    text += f", which lost {drivers_a_day(lost)} sessions a day"
    if (cost := yearly_fault_cost(demand, settings)) is None or cost <= 0:
        return f"{text}."
    money = settings.currency or demand.currency or ""
    kind = "profit" if settings.effective_objective == "profit" else "revenue"
    return f"{text}: about {number(rough(cost), 0)}{spaced(money)} of {kind} a year."


def failed_sentence(demand: Demand) -> str:
    """Empty if hardly any start failed."""
    if (share := demand.failed_share) < 0.005:
        return ""
    text = f"{share:.0%} of attempts took no energy, and are not counted as drivers."
    worst = [f"{name} ({failed / count:.0%})" for name, failed, count in demand.failed_starts if name and failed >= 5]
    if len(demand.failed_starts) < 2 or not worst:
        return text
    return f"{text} They fail most often at {listed(worst[:3])}."


def chargers_sentence(demand: Demand, settings: Settings) -> str:
    record = demand.charger_record
    assert record is not None
    text, at_first = f"{counted(demand.chargers_today, 'charger')} today", int(record.installed[0, 0])
    if at_first != demand.chargers_today:
        text += f", and {at_first} when the log began"
    none = "No fault shows in the log." if len(record.ports) > 1 else "The log cannot show one charger's faults."
    gaps = demand.evidence.daily_status.count("G")
    silent = f" The whole site was silent on {gaps:,} days, which are left out." * (gaps > 2)
    return f"{text}. {fault_sentence(demand, settings) or none}{silent}"


def spread_sentence(demand: Demand) -> str:
    """What the simulated days allow for."""
    spread = f"A day's demand differs from the usual by about {demand.day_cv:.0%}." * bool(demand.day_cv)
    return f"{spread} {'Each day of the week has its own level.' * bool(demand.day_levels)}".strip()


def charger_name(demand: Demand, unit: int) -> str:
    assert demand.charger_record is not None
    names = demand.charger_record.names
    return names[unit] or (f"Unnamed charger {unit + 1}" if len(names) > 1 else "All chargers")


def silent_chargers(demand: Demand) -> str:
    """Those that the log's end finds out of service, and that are counted all the same."""
    if not (record := demand.charger_record) or demand.chargers_today <= record.working[-1, -1]:
        return ""
    dates = {each.unit: demand.first_day + datetime.timedelta(hours=each.from_hour) for each in record.still_out}
    since = [f"{charger_name(demand, unit)} since {date:%d %b %Y}" for unit, date in dates.items()]
    if not since:
        return ""
    more = [counted(len(since) - 3, "other")] * (len(since) > 3)
    return (
        f"Still silent at the log's end: {listed(since[:3] + more)}. The advice counts on repair; if a charger is "
        "gone, lower today's number."
    )
