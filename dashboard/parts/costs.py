"""The one place that asks for what an export cannot tell: today's price, and the costs."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard.parts.controls import control, setting
from dashboard.parts.display import say
from dashboard.state.workspace import Workspace
from pricing_core import Demand
from pricing_core.site import Site, is_free

_UNKNOWN = "I don't know"


def _asked_for(site: Site) -> str:
    wanted = ["today's price"] * site.price_assumed + ["the cost of energy"] * (not any(site.settings.energy_cost))
    if not wanted:
        return "With these costs, the advice is about profit." * (site.settings.objective == "profit")
    return (
        f"The file cannot tell {' or '.join(wanted)}. Leave empty what you don't know. Without the cost of energy the "
        "advice is about revenue, and never a cut."
    )


def show_costs(work: Workspace, demand: Demand) -> None:
    given, site = work.project.settings, Site(demand, work.project.settings)
    if text := _asked_for(site):
        say(text, "note" if site.price_assumed or not any(given.energy_cost) else "quiet")
    price = site.settings.price if not site.price_assumed else 0.0 if is_free(demand, given) else None
    shown = replace(site.settings, price=price, currency=site.currency or None)
    placeholders = {"price": _UNKNOWN, "energy_cost": _UNKNOWN, "currency": "such as EUR", "vat": "none"}
    names = ("price", "energy_cost", "currency", "vat", "payment_fee", "session_cost", "fixed_cost")
    *columns, last = [*st.columns(4), *st.columns(4, vertical_alignment="bottom")]
    for column, name in zip(columns, names, strict=True):
        with column:
            setting(work, name, shown, placeholder=placeholders.get(name, "optional"))
    if work.log and len(work.log.sites()) > 1:
        text = "Off: what you enter here holds for this site alone."
        control(work, last.toggle, "The same at all my sites", not work.has_own_costs, work.share_costs, help=text)
