"""The controls of one scenario. None of them touches the facts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import cycle
from typing import Any

import streamlit as st

from dashboard.answers.scenarios import MOST_SHOWN, scenarios_of, shown_scenarios
from dashboard.parts.beside_walk_ins import share_field
from dashboard.parts.controls import amount, button, choice, control, panel, setting_field
from dashboard.parts.display import say
from dashboard.parts.export import tariff_downloads
from dashboard.parts.fees import FEE_LIMITS
from dashboard.parts.own_tariff import first_bands, show_own_tariff
from dashboard.report.tariff import Tariff
from dashboard.state.scenarios import (
    EDITED,
    change_scenario,
    delete_scenario,
    deleted_scenarios,
    show_only,
    undo_deletion,
)
from dashboard.state.workspace import Workspace
from dashboard.words.fees import FEE_LABEL
from dashboard.words.settings import setting_label
from pricing_core.mixed import ASSUMED_SHARE, terms_of
from pricing_core.project import PRICE_CHANGE_LIMITS, Scenario
from pricing_core.site import SPECS, Site, price_of, setting_text
from pricing_core.studies import ScenarioComparison
from pricing_core.walk_in import WalkInSite

EDITOR = "panel:scenario"
_PRICES = {"today": "Today's", "own": "My own", "advised": "The advised ones", "best": "The best that we find"}
_PUBLISHED_PRICES = {"today": "The best flat rate", "best": "The best that we find"}
_LIMITS = ("price_floor", "price_cap", "price_step", "objective")
_DEMAND = ("demand_scale", "yearly_growth", "closures")
_PUBLISHED_COSTS = ("energy_cost", "payment_fee", "session_cost", "fixed_cost")
_COSTS = (*_PUBLISHED_COSTS, "peak_charge")
_ASSUMPTIONS = ("price_sensitivity", "going_rate", "mover_share", "contract_share", "contract_price")
_WITH_A_CONTROL = (*_LIMITS, *_DEMAND, *_COSTS, *_ASSUMPTIONS, "own_tariff", "flat_price", "own_fees", "power_limit")
_MOST_INVESTED = 1e10
_MOST_MORE_CHARGERS = 499


def _key(scenario: Scenario, field: str) -> str:
    """Each scenario has widgets of its own. With shared ones, a browser that polls a running job could send back the
    values of the scenario that it still shows, and they would be taken for edits of the next one."""
    return f"scenario:{field}:{scenario.name}"


def _edited(work: Workspace) -> Scenario:
    saved = scenarios_of(work.project)
    return next((scenario for scenario in saved if scenario.name == work.view.get(EDITED)), saved[0])


def _edit(work: Workspace, name: str, edit: Callable[[Scenario], Scenario]) -> None:
    """Of the scenario as it is now, since several fields may be sent at once."""
    scenario = _edited(work)
    if scenario.name == name:  # or else the field is left over from the scenario before
        change_scenario(work, name, edit(scenario))


def _set(work: Workspace, scenario: Scenario, **fields: Any) -> None:
    _edit(work, scenario.name, lambda latest: replace(latest, **fields))


def _set_setting(work: Workspace, scenario: Scenario, name: str, value: Any) -> None:
    if value is None:
        _edit(work, scenario.name, lambda latest: latest.without(name))
    else:
        _edit(work, scenario.name, lambda latest: latest.with_settings(**{name: value}))


def _settings(work: Workspace, scenario: Scenario, names: Sequence[str]) -> None:
    """An empty field follows the facts."""
    facts = work.project.settings
    for column, name in zip(cycle(st.columns(max(len(names), 3))), names):
        value = scenario.changes.get(name)
        options = {"key": _key(scenario, name)}
        if name == "objective":
            value = value or facts.effective_objective
        elif fact := getattr(facts, name):
            options["placeholder"] = "as today" if fact == (0.0,) else f"as today: {setting_text(fact)}"
        else:
            options["placeholder"] = "as today"
        with column:
            setting_field(work, name, value, partial(_set_setting, work, scenario, name), **options)


def _has_a_price(work: Workspace) -> bool:
    demand = work.project.demand
    return demand is not None and price_of(demand, work.project.settings) is not None


def _prices(work: Workspace, scenario: Scenario) -> None:
    def choose(prices: str) -> None:
        def edit(latest: Scenario) -> Scenario:
            if prices == "own" and _has_a_price(work):
                latest = latest.with_settings(own_tariff=first_bands(work.project, latest))
            return replace(latest, prices=prices)

        _edit(work, scenario.name, edit)

    names = _PRICES if work.project.demand else _PUBLISHED_PRICES
    chosen = scenario.prices if scenario.prices in names else "best"
    text = "The advised prices are those on the Advice page. The best ones are worked out anew for this scenario."
    look = {"options": list(names), "format_func": names.get, "horizontal": True, "help": text}
    control(work, st.radio, "The prices that it runs", chosen, choose, key=_key(scenario, "prices"), **look)
    if chosen == "best":
        _settings(work, scenario, _LIMITS)
    elif chosen == "own" and _has_a_price(work):
        show_own_tariff(work, scenario)
    elif chosen == "today" and work.project.demand:
        amount(
            work,
            "Change every rate by (%)",
            scenario.price_change_percent or None,
            lambda percent: _set(work, scenario, price_change_percent=percent or 0.0),
            PRICE_CHANGE_LIMITS,
            placeholder="such as 10, or -5",
            help="It follows today's prices if they change. The fees stay as they are.",
            width=260,
            key=_key(scenario, "percent"),
        )


def _fees(work: Workspace, scenario: Scenario) -> None:
    project = work.project
    if project.demand is None or not _has_a_price(work):
        say("Drivers weigh a fee against today's price, so fees can be tried only at a site whose price is known.")
        return
    if scenario.prices not in ("today", "own"):
        say("The advised and the best prices go with today's fees. To try others, run today's prices or your own.")
        return
    todays = Site(project.demand, project.settings).tariff.fees

    def change(name: str, fee: float | None) -> None:
        def edit(latest: Scenario) -> Scenario:
            fees = replace(latest.changes.get("own_fees", todays), **{name: fee or 0.0})
            return latest.without("own_fees") if fees == todays else latest.with_settings(own_fees=fees)

        _edit(work, scenario.name, edit)

    fees = scenario.entered.own_fees
    say("Enter these with VAT. They replace today's fees, and higher ones put some drivers off.", "quiet")
    for column, (name, label) in zip(cycle(st.columns(4)), FEE_LABEL.items()):
        value = getattr(todays if fees is None else fees, name) or None
        with column:
            amount(work, label, value, partial(change, name), FEE_LIMITS, placeholder="none", key=_key(scenario, name))


def _bookings(work: Workspace, scenario: Scenario) -> None:
    demand = work.project.demand
    if demand is None or not _has_a_price(work):
        say("A booking fee comes on top of your price, so it can be tried only at a site whose price is known.")
        return

    def switch(on: bool) -> None:
        if on:
            _set_setting(work, scenario, "booking_share", ASSUMED_SHARE)
        else:
            _edit(work, scenario.name, lambda latest: latest.without(*latest.booking_terms))

    text = "Some drivers then book a charger and pay a flat fee for it, while the rest walk in as they do today."
    control(
        work,
        st.checkbox,
        "Take bookings for a fee",
        scenario.takes_bookings,
        switch,
        key=_key(scenario, "bookings"),
        help=text,
    )
    if not scenario.takes_bookings:
        return
    terms = terms_of(WalkInSite(demand, scenario.applied_to(work.project.settings, demand)))
    in_force = {"booking_fee": terms.fee, "bookable": terms.bookable, "hold_minutes": terms.hold_minutes}
    share, *others = st.columns(1 + len(in_force))
    with share:
        who_book = scenario.changes.get("booking_share", terms.share)
        change_share = partial(_set_setting, work, scenario, "booking_share")
        share_field(work, who_book, change_share, key=_key(scenario, "booking_share"))
    for column, (name, value) in zip(others, in_force.items(), strict=True):
        with column:
            setting_field(work, name, value, partial(_set_setting, work, scenario, name), key=_key(scenario, name))


def _power_limit(work: Workspace, scenario: Scenario) -> None:
    """An empty field follows the facts, so it takes a switch to lift their limit."""
    todays = work.project.settings.power_limit
    lifted = "power_limit" in scenario.changed and scenario.entered.power_limit is None

    def lift(on: bool) -> None:
        if on:
            _edit(work, scenario.name, lambda latest: latest.with_settings(power_limit=None))
        else:
            _edit(work, scenario.name, lambda latest: latest.without("power_limit"))

    setting_field(
        work,
        "power_limit",
        scenario.changes.get("power_limit"),
        partial(_set_setting, work, scenario, "power_limit"),
        key=_key(scenario, "power_limit"),
        placeholder="none" if lifted else f"as today: {setting_text(todays)}",
        disabled=lifted,
        help="The most that the chargers may draw together. For a bigger connection, enter its cost as the investment.",
    )
    if todays is not None or lifted:
        text = "Every car then gets all the power that it asks for."
        control(work, st.checkbox, "Lift the power limit", lifted, lift, key=_key(scenario, "lifted"), help=text)


def _chargers(work: Workspace, scenario: Scenario) -> None:
    count, power, invested = st.columns(3)
    with count:
        control(
            work,
            st.number_input,
            "Chargers to add",
            scenario.more_chargers,
            lambda more: _set(work, scenario, more_chargers=more),
            min_value=-_MOST_MORE_CHARGERS,
            max_value=_MOST_MORE_CHARGERS,
            key=_key(scenario, "more chargers"),
            help="These come on top of today's, and a negative number takes some away. Put upkeep under Costs.",
        )
    if work.project.demand:
        with power:
            _power_limit(work, scenario)
    with invested:
        amount(
            work,
            "Investment",
            scenario.investment,
            lambda investment: _set(work, scenario, investment=investment),
            (0.0, _MOST_INVESTED),
            is_a_sum=True,
            key=_key(scenario, "investment"),
            placeholder="none",
            help="What the scenario costs once, without VAT. The table then shows how soon that is paid back.",
        )
    _settings(work, scenario, _DEMAND)


def _other_changes(work: Workspace, scenario: Scenario) -> None:
    """A scenario of an earlier release may differ from the facts in any setting."""
    if others := [name for name in SPECS if name in scenario.changed and name not in _WITH_A_CONTROL]:
        control(
            work,
            st.multiselect,
            "Its other changes",
            others,
            lambda kept: _edit(work, scenario.name, lambda latest: latest.without(*set(others) - set(kept))),
            options=others,
            key=_key(scenario, "others"),
            format_func=lambda name: f"{setting_label(name)}: {setting_text(scenario.changes[name])}",
            help="Remove one to give that setting the site's own value again.",
        )


def _chosen(work: Workspace) -> Scenario:
    """The row that picks a scenario, names it and deletes it."""
    picked, named, deleted = st.columns([2, 2, 1], vertical_alignment="bottom")
    scenario = _edited(work)

    def pick(name: str) -> None:
        if name != scenario.name:
            work.view[EDITED] = name

    control(
        work,
        picked.selectbox,
        EDITED,
        scenario.name,
        pick,
        options=[each.name for each in scenarios_of(work.project)],
        key=_key(scenario, "picked"),
        help="Changing it leaves the site's own figures and its advice as they are.",
    )
    control(
        work,
        named.text_input,
        "Its name",
        scenario.name,
        lambda name: _set(work, scenario, name=name.strip()),
        key=_key(scenario, "name"),
        help="The heading of its column.",
    )
    with deleted:
        delete = partial(delete_scenario, work, scenario)
        button(work, "Delete it", delete, disabled=not work.project.scenarios, width="stretch")
    return scenario


def _pick_shown(work: Workspace) -> None:
    def names_shown() -> list[str]:
        return [scenario.name for scenario in shown_scenarios(work.project)]

    def pick(names: list[str]) -> None:
        if shown == names_shown():  # or else the widget is left over from before a preset was added
            show_only(work, names)

    shown = names_shown()
    control(
        work,
        st.multiselect,
        "Scenarios in the table",
        shown,
        pick,
        options=[scenario.name for scenario in scenarios_of(work.project)],
        key=f"scenarios shown:{shown}",  # a new widget when a preset changes them, for the reason in `_key`
        max_selections=MOST_SHOWN,
        help=f"Up to {MOST_SHOWN} fit beside today. The others stay saved.",
    )


def _deletion_sentences(work: Workspace, scenario: Scenario) -> str:
    deleted = f"“{scenario.name}” was deleted."
    if scenario.recommended and not any(each.recommended for each in work.project.scenarios):
        return f"{deleted} The report recommended it, and has changed to recommend what the Advice page says."
    return deleted


def show_editor(work: Workspace) -> None:
    with panel(work, "Change a scenario, or choose which are shown", key=EDITOR, icon=":material/tune:"):
        if not work.view.get(EDITOR):  # the browser misses the values of fields that it is sent in a closed panel
            return
        scenario = _chosen(work)
        with st.container():
            if deleted := deleted_scenarios(work):
                with st.container(horizontal=True, vertical_alignment="center"):
                    say(_deletion_sentences(work, deleted[-1]))
                    button(work, "Undo", partial(undo_deletion, work), icon=":material/undo:")
        prices, fees, bookings, chargers, costs, assumptions = st.tabs(
            ["Prices", "Fees", "Bookings", "Chargers, power and demand", "Costs", "Assumptions"]
        )
        with prices:
            _prices(work, scenario)
        with fees:
            _fees(work, scenario)
        with bookings:
            _bookings(work, scenario)
        with chargers:
            _chargers(work, scenario)
        with costs:
            _settings(work, scenario, _COSTS if work.project.demand else _PUBLISHED_COSTS)
        with assumptions:
            _settings(work, scenario, _ASSUMPTIONS)
            _other_changes(work, scenario)
        _pick_shown(work)


_tariff_of = lru_cache(maxsize=1)(Tariff.of_scenario)  # it stays the same while the issuer's codes are typed


def show_scenario_export(work: Workspace, found: ScenarioComparison) -> None:
    years = {year.scenario.name: year for year in found.years}
    if not (years and _has_a_price(work)):
        return
    with panel(work, "Export a scenario's tariff"):
        look = {"options": list(years), "index": None, "help": "Any scenario that is in the table."}
        if name := choice(work, st.columns(3)[0].selectbox, "Scenario to export", None, **look):
            tariff = _tariff_of(found, years[name])
            say(tariff.remarks)
            tariff_downloads(work, tariff.export, "tariff")
