"""How fit a column's name and values are to label a site, a charger, a connector or a type of charger."""

from __future__ import annotations

from pricing_core.sessions.roles.sample import FEW, Sample
from pricing_core.sessions.vocabulary import meanings, words

KINDS = "text number span"
_PLACE = {"site", "address", "station", "charger", "connector"}
_ABOUT_A_PLACE = {"person", "type", "power", "zone", "region", "coordinate", "vendor", "status", "measure", "count"}
_OF_A_SESSION = {"start", "end", "energy", "meter", "cost", "amount", "paid", "tariff", "money", "currency"}
_SAYS_NOTHING = {"id", "name", "charging", "plugged", "part", "not_cost"}
_COORDINATES = r"-?\d{1,3}[.,]\d{3,}\D{1,3}\d{1,3}[.,]\d{3,}"


def innermost(name: str) -> frozenset[str]:
    """In a nested name the innermost place counts: location.evse_id is a charger, and location.name a site."""
    path = name.split(".")
    inner = (meanings(".".join(path[-depth:])) for depth in range(1, len(path) + 1))
    return next((said for said in inner if said & _PLACE), meanings(name))


def is_label(sample: Sample, name: str) -> bool:
    """Not a measurement, a position or the number of a session."""
    if sample.filled(name) <= 0.3 or sample.kind(name) not in KINDS:
        return False
    texts, rows = sample.texts(name), len(sample.cells)
    fractional = texts.str.fullmatch(r"\s*-?\d+[.,]\d*[1-9]\d*\s*").mean() > 0.5
    unique = rows > 5 * FEW and sample.distinct(name) > 0.98 * rows
    located = texts.str.contains(_COORDINATES).mean() > 0.5
    return not (unique or located or (fractional and "id" not in innermost(name)))


def _name_merit(role: str, said: frozenset[str]) -> float:
    """Of two names that speak of both, "Charger location" is likelier a site and "site_charger_id" a charger."""
    numbered, named = "id" in said, "name" in said
    if role == "connector":
        return 3 + numbered / 2 - ("charger" in said) / 4 - named / 2 if "connector" in said else 0
    if role == "charger":
        merit = 4.0 if "charger" in said else 2.0 if "station" in said else 0.0
        if said & {"site", "address"}:
            merit *= 0.8 if numbered else 0.1
        return merit and max(merit - named / 2, 0.1)
    merit = 4.0 if "site" in said else 2.0 if "address" in said else 1.0 if "station" in said else 0.0
    if said & {"charger", "connector"}:
        merit *= 0.2 if numbered else 0.8
    return merit and merit + named / 2 - numbered / 10


def label_merit(sample: Sample, role: str, name: str) -> float:
    said = innermost(name)
    if said & (_ABOUT_A_PLACE | _OF_A_SESSION) or not (merit := _name_merit(role, said)):
        return 0
    if not is_label(sample, name):
        return 0
    worded = role == "site" and sample.kind(name) == "text"
    return max(merit + 0.3 * worded - 3 * (1 - sample.filled(name)), 0.1)


def unnamed_labels(sample: Sample) -> list[str]:
    """Free columns of a few repeating labels, under names that say nothing against a place."""
    return [
        name
        for name in sample.free()
        if innermost(name) <= _SAYS_NOTHING | _PLACE
        and 2 <= sample.distinct(name) <= len(sample.cells) / 4
        and is_label(sample, name)
    ]


def type_merit(sample: Sample, name: str) -> float:
    """A few kinds of equipment, not a measurement or a kind of payment."""
    said, parts = innermost(name), words(name)
    base = 2 if "type" in said else 1 if "power" in said else 0
    about = said & {"charger", "connector", "station", "power"} or len(parts) == 1 or "model" in parts
    if not base or not about or said & {"person", "site", "energy", "cost", "tariff"}:
        return 0
    few = sample.distinct(name) <= max(4, min(30, len(sample.cells) / 3))
    return base + ("charger" in said) + ("power" in said) / 4 - ("format" in parts) / 2 if few else 0
