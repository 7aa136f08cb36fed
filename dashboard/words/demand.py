"""The year ahead and the chargers in service, in words."""

from __future__ import annotations

import datetime

import numpy as np

from dashboard.words.wording import counted, drivers_a_day, listed, number, rough, sentences, spaced
from pricing_core import Demand, Settings
from pricing_core.demand import SEASON_NEEDS_DAYS, yearly_growth_percent
from pricing_core.walk_in import yearly_fault_cost

_NOTABLE = 0.02  # a smaller growth or season goes unsaid
_FEW = 0.005  # a smaller share of drivers goes unsaid
OF_THE_YEAR_AHEAD = "These figures are our estimate for an average day in the year ahead."
FORM_SCORES = (
    "Each shape is learnt from the first 70% of days, and scored by how well it predicts the sessions of the rest. "
    "Only the order of the scores matters, and the highest is best. The parameters shown are from all days."
)


def who_leaves_sentences(demand: Demand) -> str:
    """What the two counts of drivers rest on, and how many had to wait."""
    said = [
        OF_THE_YEAR_AHEAD,
        "Drivers who leave are not in the export, so we estimate their number from how often the site was full.",
    ]
    if demand.waited_share >= _FEW:
        said.append(f"Of the drivers in the export, we estimate that {demand.waited_share:.0%} had to wait first.")
    return sentences(*said)


def vat_side(amounts: str | None) -> str:
    """To follow an amount that was billed. `amounts` is "gross" or "net" where that is known."""
    return {"gross": "with VAT", "net": "without VAT", None: "including any VAT"}[amounts]


def growth_words(demand: Demand, growth_percent: float | None) -> str:
    """What the year ahead rests on."""
    if not demand.year and growth_percent is None:
        return "The year ahead is taken to be like the days in the export."
    percent = yearly_growth_percent(demand.year, demand.last_day) if growth_percent is None else growth_percent
    trend = "stay at today's level"
    if abs(percent) >= (100 * _NOTABLE if growth_percent is None else 0.5):
        trend = f"{'grow' if percent > 0 else 'fall'} by {abs(percent):.0f}%"
    source = "expected" if growth_percent is None else "assumed, as you entered,"
    season = np.array(demand.year.season if demand.year else [1.0])
    swing = np.ptp(season) / 2 / season.mean()
    if len(demand.evidence.daily_status) < SEASON_NEEDS_DAYS:
        seasons = "The export covers less than a year, which is too short to show the seasons."
    elif swing >= _NOTABLE:
        seasons = f"The seasons move it up and down by about {swing:.0%}."
    else:
        seasons = "The export shows no difference between the seasons."
    return f"Over the year ahead, demand is {source} to {trend}. {seasons}"


def fault_sentence(demand: Demand, settings: Settings) -> str:
    """Empty if no charger was broken."""
    share, lost = demand.downtime_share, demand.evidence.lost_to_faults
    if not share:
        return ""
    text = f"Chargers were broken {f'{share:.0%}' if share >= 0.01 else 'under 1%'} of the time"
    if lost < 0.05:
        return f"{text}, but nearly all their drivers found another charger."
    text += f", which lost {drivers_a_day(lost)} sessions a day"
    if (cost := yearly_fault_cost(demand, settings)) is None or cost <= 0:
        return f"{text}."
    money = settings.currency or demand.currency or ""
    kind = "profit" if settings.effective_objective == "profit" else "revenue"
    return f"{text}: about {number(rough(cost), 0)}{spaced(money)} of {kind} a year."


def failed_sentence(demand: Demand) -> str:
    """Empty if hardly any start failed."""
    if (share := demand.failed_share) < _FEW:
        return ""
    text = f"{share:.0%} of attempts took no energy, and are not counted as drivers."
    worst = [f"{name} ({failed / count:.0%})" for name, failed, count in demand.failed_starts if name and failed >= 5]
    if len(demand.failed_starts) < 2 or not worst:
        return text
    return f"{text} They fail most often at these chargers: {listed(worst[:3])}."


def chargers_sentence(demand: Demand, settings: Settings) -> str:
    record = demand.charger_record
    assert record is not None
    text = f"The site has {counted(demand.chargers_today, 'charger')} today"
    at_first = int(record.installed[0, 0])
    if at_first != demand.chargers_today:
        text += f", and had {at_first} when the export began"
    none = "The export shows no broken charger."
    if len(record.ports) <= 1:
        none = "The export cannot show whether a single charger was broken."
    gaps = demand.evidence.daily_status.count("G")
    silent = f" The whole site had no sessions on {gaps:,} days, which are left out." * (gaps > 2)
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
        f"Some chargers were still out of use when the export ended: {listed(since[:3] + more)}. The advice assumes "
        "that they will be repaired. If one has been removed, lower the number of chargers today."
    )
