"""The one place that asks for what an export cannot tell: today's price, the going rate and the costs."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard.parts.controls import button, control, setting
from dashboard.parts.display import say
from dashboard.parts.fees import show_fees
from dashboard.state.workspace import Workspace
from dashboard.words.wording import listed, price, sentences
from pricing_core import Demand
from pricing_core.project import shows_a_price
from pricing_core.site import Site, is_free, price_of

_UNKNOWN = "I don't know"


def _asked_for(site: Site) -> str:
    unknown = {
        "today's price": site.price_assumed,
        "the cost of energy": not any(site.settings.energy_cost),
        "the VAT rate": site.settings.vat is None,
    }
    wanted = [name for name, is_unknown in unknown.items() if is_unknown]
    if not wanted:
        if site.settings.effective_objective == "profit":
            return "With these costs, the advice is about profit."
        return f"The advice is about {site.settings.effective_objective}, as chosen under More levers on What-if."
    said = [f"The file cannot tell {listed(wanted, 'or')}. Leave empty what you don't know."]
    if unknown["the cost of energy"]:
        said.append("Without the cost of energy the advice is about revenue, and never to lower a price.")
    if site.needs_vat:
        said.append("The file's amounts are without VAT, so the advice needs its rate. Enter 0 if there is none.")
    elif unknown["the VAT rate"]:
        said.append("No lower price is advised until the VAT rate is known. Enter 0 if there is none.")
    return sentences(*said)


def _about_the_price(work: Workspace, site: Site) -> None:
    if work.log is None or not site.given.price:
        return
    note, cure = st.columns([3, 1], vertical_alignment="center")
    if site.changed_since:
        with note:
            say(
                f"The export shows {price(site.recorded_price)}, so your price is taken as a change since then.",
                "quiet",
            )
        with cure:
            text = "Your price then held all along, whatever the bills say."
            button(work, "The amounts are wrong", work.distrust_amounts, width="stretch", help=text)
    elif len(work.log.sites()) > 1 and not shows_a_price(work.log):
        with cure:
            text = "At each site with chargers of this speed and no price of its own."
            button(work, "Use this price at all sites", work.share_price, width="stretch", help=text)


def show_costs(work: Workspace, demand: Demand) -> None:
    given, site = work.project.settings, Site(demand, work.project.settings)
    if text := _asked_for(site):
        say(text, "note" if site.price_assumed or site.needs_vat or not any(given.energy_cost) else "quiet")
    todays = 0.0 if is_free(demand, given) else price_of(demand, given)
    shown = replace(site.settings, price=todays, currency=site.currency or None)
    placeholders = {
        "price": _UNKNOWN,
        "going_rate": _UNKNOWN,
        "energy_cost": _UNKNOWN,
        "currency": "such as EUR",
        "vat": _UNKNOWN,
    }
    names = ("price", "energy_cost", "going_rate", "currency", "vat", "payment_fee", "session_cost", "fixed_cost")
    *columns, last = [*st.columns(4), *st.columns(5, vertical_alignment="bottom")]
    for column, name in zip(columns, names, strict=True):
        with column:
            setting(work, name, shown, placeholder=placeholders.get(name, "optional"))
    if work.log and len(work.log.sites()) > 1:
        text = "Off: the costs hold for this site alone, as its price always does."
        control(work, last.toggle, "Same at all sites", not work.has_own_costs, work.share_costs, help=text)
    _about_the_price(work, site)
    show_fees(work, site)
