"""What is said of saved work, and of what a new export made of the entries."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from dashboard.words.wording import counted, listed
from pricing_core import Project
from pricing_core.project import Overruled
from pricing_core.sessions import SLOW

_OVERRULED = {
    "price": "This export is later and shows what was charged, so its price replaces the one that you typed",
    "chargers_today": "The chargers are counted afresh in this export, in place of the number that you typed",
    "first_day": "This export is used from its start, and no longer from the day that you chose",
    "last_day": "This export is used to its end, and no longer until the day that you chose",
    "charger_types": "The charger types that you chose have no sessions in this export, so all are used",
}


def overruled_sentences(entries: Sequence[Overruled]) -> list[str]:
    """One for each kind of entry, with the values that gave way, so that they can be typed again."""
    said = []
    for name, text in _OVERRULED.items():
        values = [_value_and_site(entry) for entry in entries if entry.name == name]
        if values:
            said.append(f"{text}: {'; '.join(values)}.")
    return said


def _value_and_site(entry: Overruled) -> str:
    value = listed(list(entry.value)) if isinstance(entry.value, tuple) else str(entry.value)
    if not entry.place.site:
        return value
    chargers = " (slow chargers)" if entry.place.speed == SLOW else ""
    return f"{value} at {entry.place.site}{chargers}"


def project_name(project: Project) -> str:
    """Its title, or else its open site and how many others it has."""
    if project.title:
        return project.title
    others = len({record.place.site for record in project.records}) - 1
    if others < 1:
        return project.name
    return f"{project.name} and {counted(others, 'other site')}"


def project_summary(project: Project) -> str:
    """What tells two projects of the same sites apart."""
    if project.demand is None:
        return "This is the research paper's example."
    demand, settings = project.demand, project.settings
    said = [f"It was fitted to {project.origin.name}, from {demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}."]
    entered = []
    if settings.price is not None:
        entered.append(f"a price of {settings.price:g}")
    if settings.going_rate is not None:
        entered.append(f"a going rate of {settings.going_rate:g}")
    if len(settings.energy_cost) > 1:
        entered.append("energy costs by the hour")
    elif settings.energy_cost[0]:
        entered.append(f"an energy cost of {settings.energy_cost[0]:g}")
    if settings.spot_prices:
        entered.append("market prices")
    if project.scenarios:
        entered.append(counted(len(project.scenarios), "scenario"))
    if entered:
        said.append(f"The open site has {listed(entered)}.")
    return " ".join(said)


def numbered(names: Sequence[str]) -> list[str]:
    """With a number after each name that repeats an earlier one."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct
