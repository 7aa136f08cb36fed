"""Bringing a project's JSON up to the present format, one format at a time. No other file knows of older ones.

Each step changes the parsed JSON in place. A new field needs no step if its default is right for old projects.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]

# These are facts about the old formats, so they must not follow today's code.
_FLAG_IN_A_WARNING = re.compile(r" \(--[^)]*\)")
_DEFAULT_SENSITIVITY = 10.2
_FLEXIBILITY_NOT_GIVEN = -1000
_COSTS = ("energy_cost", "payment_fee", "session_cost", "fixed_cost")
_SHARED_AMOUNTS = (*_COSTS, "currency", "vat", "price_floor", "price_cap", "price_step", "charger_cost")
_OWN_PRICES = ("own_tariff", "flat_price")
_OF_A_SITE = (
    *("chargers", "steps_per_slot", "yearly_growth", "price", "going_rate", "price_sensitivity"),
    *("contract_share", "contract_price", "closures", *_OWN_PRICES),
)
_SPEEDS = ("rapid", "slow", "all")
_FEWEST_TURNS = 4
_MOST_TRIAL_PRICES = 3
_SLIDES_BEFORE_WHAT_IFS = ("decision", "today", "scenarios", "risk", "mcts", "booked-day")
_SLIDES_AFTER_WHAT_IFS = ("next-steps", "assumptions")


def migrate(body: Json, version: int) -> None:
    """Change a project of this format into one of the present format."""
    for step in _STEPS[version - 1 :]:
        step(body)


def _from_1_to_2(body: Json) -> None:
    """Format 1 wrote the command line's flags into warnings, and did not tell remarks from other warnings."""
    origin = body.get("origin", {})
    origin["warnings"] = _without_flags(origin.get("warnings", []))
    if demand := body["demand"]:
        demand["warnings"] = _without_flags(demand["warnings"])
        demand["remarks"] = [text for text in demand["warnings"] if text.startswith("Daily counts")]


def _from_2_to_3(body: Json) -> None:
    """Format 2 fitted rapid and slow chargers together, joined no rows or sites, and knew a site only by its name."""
    if demand := body["demand"]:
        demand.setdefault("identity", demand["name"])
        body.setdefault("filters", {})["speed"] = "all"
        body.setdefault("read_options", {}).update(row_joining="off", site_merging="off")


def _from_3_to_4(body: Json) -> None:
    """Format 3 kept a site's trial calendar as past prices, which never end."""
    options = body.get("fit_options", {})
    history = options.get("price_history", [])
    if _is_a_trial([price for _, price in history]):
        options["site_calendar"] = history
        options["price_history"] = []


def _from_4_to_5(body: Json) -> None:
    """Format 4 had markers for settings that were not given, and could hold parts of any older project unchanged."""
    demand = body["demand"]
    earlier = body.get("earlier")
    for fit in (demand, earlier):
        if fit and "evidence" in fit:
            _complete_fit(fit)
    for memory in _price_memories(body):
        memory["prices"] = memory.get("prices") or _unknown_prices(days=0)
    if demand:
        demand["prices"]["check"] = {"passed": _gave_the_bills(demand["prices"])}
    _move_site_costs_to_records(body)
    measured = demand["prices"]["sensitivity"]["value"] if demand else _DEFAULT_SENSITIVITY
    for settings in _all_settings(body):
        _replace_markers_with_none(settings, measured)
    _keep_only_the_changes_of_scenarios(body)
    _turn_what_ifs_into_slides(body)


_STEPS = (_from_1_to_2, _from_2_to_3, _from_3_to_4, _from_4_to_5)


def _without_flags(warnings: list[str]) -> list[str]:
    return [_FLAG_IN_A_WARNING.sub("", text) for text in warnings]


def _is_a_trial(prices: list[float]) -> bool:
    """Whether a few prices took turns, and were followed by the middle of them."""
    turns = prices[:-1]
    if len(turns) < _FEWEST_TURNS or len(set(turns)) > _MOST_TRIAL_PRICES:
        return False
    return prices[-1] == round((min(prices) + max(prices)) / 2, 4)


def _complete_fit(fit: Json) -> None:
    """A fit that began in format 1 has no record of prices, and one that began in 1 or 2 has no identity."""
    days = len(fit["evidence"]["daily_status"])
    fit["prices"] = fit.get("prices") or _unknown_prices(days)
    fit["identity"] = fit.get("identity") or fit["name"]


def _unknown_prices(days: int) -> Json:
    sensitivity = {
        "measured": False,
        "value": _DEFAULT_SENSITIVITY,
        "low": 4.0,
        "high": 16.0,
        "basis": "The project holds no price history.",
        "at_price": None,
    }
    return {
        "daily": [None] * days,
        "present": None,
        "lowest": None,
        "highest": None,
        "free_share": 0.0,
        "only_an_average": False,
        "sensitivity": sensitivity,
    }


def _price_memories(body: Json) -> list[Json]:
    memories = [body.get("earlier")]
    for record in body.get("records", []):
        memories += [record.get("earlier"), record.get("latest")]
    return [memory for memory in memories if memory]


def _gave_the_bills(prices: Json) -> bool:
    """No tariff was billed again as OCPI, but one that was known not to give the bills fails that check too."""
    if tariff := prices.get("tariff"):
        return not tariff.get("unexplained")
    return not prices["only_an_average"] or bool(prices.get("by_clock"))


def _move_site_costs_to_records(body: Json) -> None:
    """An entry of `costs` could name a site. It then held at every speed of that site that had no record."""
    records = body.get("records", [])
    places = [record["place"] for record in records]
    new_records = []
    shared = []
    for entry in body.get("costs", []):
        site = entry.pop("site", None)
        if site is None:
            entry["price"] = entry["entered"].pop("price", None)
            shared.append(entry)
            continue
        for speed in _SPEEDS:
            if [site, speed] not in places:
                new_records.append({"place": [site, speed], "entered": dict(entry["entered"]), "own": _COSTS})
    body["costs"] = shared
    body["records"] = new_records + records  # the open site's record stays the last


def _all_settings(body: Json) -> Iterator[Json]:
    yield body.get("settings", {})
    for holder in (*body["costs"], *body["records"]):
        yield holder.get("entered", {})
    for holder in (body, *body["records"]):
        for scenario in holder.get("scenarios", []):
            yield scenario["settings"]


def _replace_markers_with_none(settings: Json, measured: float) -> None:
    """With `use_measured`, a sensitivity that equalled the default or the `measured` one counted as not given."""
    if settings.get("objective") == "auto":
        settings["objective"] = None
    if settings.get("flex_minutes") == _FLEXIBILITY_NOT_GIVEN:
        settings["flex_minutes"] = 0
    use_measured = settings.pop("use_measured", True)
    if not use_measured:
        settings.setdefault("price_sensitivity", _DEFAULT_SENSITIVITY)
    elif settings.get("price_sensitivity") in (_DEFAULT_SENSITIVITY, measured):
        settings["price_sensitivity"] = None


def _keep_only_the_changes_of_scenarios(body: Json) -> None:
    """A scenario held all the settings. It ran its own tariff if it had one, and otherwise the best prices."""
    body["scenarios"] = [_as_changes(each, [body.get("settings", {})]) for each in body.get("scenarios", [])]
    for record in body["records"]:
        facts = [_facts_at(record, body, shared) for shared in body["costs"] or [{}]]
        record["scenarios"] = [_as_changes(each, facts) for each in record.get("scenarios", [])]


def _facts_at(record: Json, body: Json, shared: Json) -> Json:
    """The settings that hold at a record's site, if it bills in the currency of these shared costs."""
    facts = dict(body.get("settings", {}))
    for holder, names in ((shared, _SHARED_AMOUNTS), (record, (*_OF_A_SITE, *record.get("own", ())))):
        facts |= {name: holder.get("entered", {}).get(name) for name in names}
    return facts


def _as_changes(scenario: Json, possible_facts: list[Json]) -> Json:
    """A record does not name its currency, so a value counts as a change unless it is the fact in every one."""
    settings = scenario["settings"]
    own_prices = {name for name in _OWN_PRICES if settings.get(name)}
    differing = {name for facts in possible_facts for name in facts | settings if facts.get(name) != settings.get(name)}
    changed = sorted(own_prices | differing.difference(_OWN_PRICES))
    return {
        "name": scenario["name"],
        "prices": "own" if own_prices else "best",
        "entered": {name: settings[name] for name in changed if name in settings},
        "changed": changed,
    }


def _turn_what_ifs_into_slides(body: Json) -> None:
    """`picked` held the what-ifs that were added to a fixed report. The scenarios are now among the default slides."""
    if what_ifs := [question for question in body.pop("picked", []) if question["kind"] != "scenarios"]:
        body["slides"] = [*_SLIDES_BEFORE_WHAT_IFS, *what_ifs, *_SLIDES_AFTER_WHAT_IFS]
