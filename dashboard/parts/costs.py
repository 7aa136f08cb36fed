"""The one place that asks for what an export cannot tell: today's price, the going rate and the costs."""

from __future__ import annotations

from typing import Any

import streamlit as st

from dashboard.parts.controls import button, by_name, setting_field
from dashboard.parts.display import say
from dashboard.parts.fees import correct_fees
from dashboard.parts.limits import LIMITS_PANEL
from dashboard.parts.load import show_power_fields
from dashboard.parts.overview import show_tariff
from dashboard.state.workspace import Workspace
from dashboard.words.amounts import amount_text
from dashboard.words.wording import listed, price, sentences
from pricing_core import Demand
from pricing_core.project import shows_a_price
from pricing_core.site import Site, is_free

_UNKNOWN = "I don't know"
_GOING_RATE = (
    "The going rate is what other chargers of this speed charge nearby. If your price is far below it, a rise loses "
    "few drivers."
)
_WHEN_EMPTY = {
    "price": _UNKNOWN,
    "energy_cost": _UNKNOWN,
    "going_rate": _UNKNOWN,
    "currency": "such as EUR",
    "vat": _UNKNOWN,
    "payment_fee": "optional",
    "session_cost": "optional",
    "fixed_cost": "optional",
}


def _asked_for(site: Site) -> str:
    unknown = {
        "today's price": site.price_assumed,
        "the cost of energy": not site.settings.has_energy_cost,
        "the VAT rate": site.settings.vat is None,
    }
    wanted = [name for name, is_unknown in unknown.items() if is_unknown]
    if not wanted:
        if site.settings.has_only_market_prices:
            return ""
        if site.settings.effective_objective == "profit":
            return "With these costs, the advice is about profit."
        return f"The advice is about {site.settings.effective_objective}, as chosen on Data under “{LIMITS_PANEL}”."
    said = [f"The export does not show {listed(wanted, 'or')}. Leave empty what you don't know."]
    if unknown["the cost of energy"]:
        said.append("Without the cost of energy the advice is about revenue, and never to lower a price.")
    if site.needs_vat:
        said.append("The export's amounts are without VAT, so the advice needs its rate. Enter 0 if there is none.")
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
            text = "Your price is then taken to have held for the whole export, whatever its amounts say."
            button(work, "The amounts are wrong", work.distrust_amounts, width="stretch", help=text)
    elif len(work.log.sites()) > 1 and not shows_a_price(work.log):
        with cure:
            text = "It is used at each site that has chargers of this speed and no price of its own."
            button(work, "Use this price at all sites", work.share_price, width="stretch", help=text)


def _default_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, tuple):
        return amount_text(value[0]) if len(value) == 1 else "by the hour"
    return amount_text(value)


def _placeholders(work: Workspace, site: Site) -> dict[str, str]:
    """What holds where a field is empty: the network's default, or else what the export shows."""
    demand = site.fitted
    shown = dict(_WHEN_EMPTY)
    if not site.price_assumed or is_free(demand, site.given):
        shown["price"] = "as in today's tariff"
    if site.settings.spot_prices:
        shown["energy_cost"] = "on top of market prices"
    if demand.currency:
        shown["currency"] = f"{demand.currency}, from the export"
    if demand.vat_percent is not None:
        shown["vat"] = f"{amount_text(demand.vat_percent)}, from the export"
    for name, value in work.defaults.items():
        if name in shown and value is not None:
            shown[name] = f"{_default_text(value)} (default)"
    return shown


def show_costs(work: Workspace, site: Site) -> None:
    """A field holds only what was typed at this site."""
    if text := _asked_for(site):
        say(text, "note" if site.price_assumed or site.needs_vat or not site.given.has_energy_cost else "quiet")
    say(_GOING_RATE, "quiet")
    for notice in site.market_notice():
        say(notice, "note")
    entered = work.entered()
    columns = [*st.columns(4), *st.columns(4)]
    for column, (name, placeholder) in zip(columns, _placeholders(work, site).items(), strict=True):
        with column:
            setting_field(work, name, entered[name], by_name(work.set, name), placeholder=placeholder)
    show_power_fields(work)
    if work.has_several_sites:
        say("What you type here holds for this site alone. The defaults for all sites are on the Sites page.", "quiet")
    _about_the_price(work, site)


def show_tariff_and_costs(work: Workspace, demand: Demand) -> None:
    """For another page than Data, which has these under headings of their own."""
    site = Site(demand, work.project.settings)
    show_costs(work, site)
    show_tariff(site)
    correct_fees(work, site)
