"""The facts that few sites need, and any what-if values that a project holds among its facts."""

from __future__ import annotations

import streamlit as st

from dashboard.parts.controls import button, panel, setting, settings_row
from dashboard.parts.display import say
from dashboard.parts.energy_costs import show_market_prices, upload_energy_costs
from dashboard.state.workspace import Workspace
from dashboard.words.fees import fees_words
from dashboard.words.wording import counted, listed, price
from pricing_core import Project
from pricing_core.site import setting_text

LIMITS_PANEL = "Price limits, market prices for energy and other facts"


def _what_ifs(project: Project) -> dict[str, str]:
    """Words for each setting that makes the figures differ from the site as it is."""
    settings, demand = project.settings, project.demand
    found = {}
    if settings.demand_scale != 1:
        found["demand_scale"] = f"{settings.demand_scale:g} times today's demand"
    if settings.chargers is not None and demand is None:
        found["chargers"] = counted(settings.chargers, "charger")
    elif settings.chargers is not None and demand is not None and settings.chargers != demand.chargers_today:
        found["chargers"] = f"{counted(settings.chargers, 'charger')} in place of today's {demand.chargers_today}"
    if settings.own_tariff:
        found["own_tariff"] = f"a tariff of your own ({setting_text(settings.own_tariff)})"
    if settings.flat_price is not None:
        found["flat_price"] = f"a flat price of your own ({price(settings.flat_price)})"
    if settings.own_fees is not None:
        found["own_fees"] = f"fees of your own ({fees_words(settings.own_fees)})"
    return found


def say_what_ifs(work: Workspace) -> None:
    if not (found := _what_ifs(work.project)):
        return
    note, cure = st.columns([3, 1], vertical_alignment="center")
    with note:
        values = listed(list(found.values()))
        say(f"The advice and the report are not for the site as it is, because this project assumes {values}.", "note")
    with cure:
        text = "The figures are then those of the site as it is. To try such changes, make a scenario on What-if."
        button(work, "Take them off", lambda: work.set(**dict.fromkeys(found)), width="stretch", help=text)


def show_limits(work: Workspace) -> None:
    with panel(work, LIMITS_PANEL):
        settings_row(work, "price_floor", "price_cap", "price_step", "charger_cost")
        settings_row(work, "objective", "tariff", "closures")
        if work.project.demand is None:  # a site has this field among its costs
            setting(work, "energy_cost")
        upload_energy_costs(work)
    with st.container():
        show_market_prices(work)
