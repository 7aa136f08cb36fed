"""The box for a file of energy costs, the questions about market prices, and their profile."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard.charts.spot_prices import profile
from dashboard.parts.controls import button, by_name, control
from dashboard.parts.display import say, show_chart
from dashboard.state.energy_costs import PriceFile, drop_waiting, take_energy_costs, take_market_prices, waiting
from dashboard.state.workspace import Workspace
from dashboard.words.spot_prices import on_top_sentence, spot_sentence
from dashboard.words.wording import sentences
from pricing_core.sessions import Upload, zone_names


def upload_energy_costs(work: Workspace) -> None:
    key = f"hourly costs:{work.view.get('cost files', 0)}"

    def read() -> None:
        if file := st.session_state[key]:
            work.view["cost files"] = work.view.get("cost files", 0) + 1  # an empty box, ready for another site's
            work.attempt(lambda: take_energy_costs(work, Upload(file.name, file.getvalue())))

    text = (
        "A table with the headers hour and cost, and a row for each hour from 0 to 23, fills the energy cost. "
        "A table of dated prices, such as SMARD's or ENTSO-E's, is kept as market prices."
    )
    label = "Energy costs by hour, or dated market prices, from a CSV or Excel file"
    st.file_uploader(label, key=key, on_change=read, help=text)


def _ask(work: Workspace, file: PriceFile) -> None:
    def answer(**answers: str) -> None:
        take_market_prices(work, replace(file, **answers))  # type: ignore[arg-type]

    if file.needs_zone:
        say(f"The times in {file.upload.name} must be moved to the site's clock. Choose the site's time zone.", "note")
    elif file.markets:
        say(f"{file.upload.name} has the prices of several markets. Choose the one that you buy in.", "note")
    else:
        say(f"{file.upload.name} holds market prices, which are not in use yet.", "note")
    question, way_out = st.columns([3, 1], vertical_alignment="bottom")
    with question:
        if file.needs_zone:
            zones = sorted(set(zone_names().values()))
            control(
                work, st.selectbox, "The site's time zone", None, by_name(answer, "timezone"), options=zones, index=None
            )
        elif file.markets:
            control(work, st.selectbox, "Market", None, by_name(answer, "market"), options=file.markets, index=None)
        else:
            button(work, "Use these market prices", answer)
    with way_out:
        button(work, "Leave this file out", lambda: drop_waiting(work), width="stretch")


def ask_about_market_prices(work: Workspace, with_export: bool) -> None:
    """The question stands near the box that the file came through."""
    file = waiting(work)
    if file is not None and file.with_export == with_export:
        _ask(work, file)


def show_market_prices(work: Workspace) -> None:
    ask_about_market_prices(work, with_export=False)
    prices = work.project.settings.spot_prices
    if prices is None:
        return
    is_default = work.project.demand is not None and work.has_several_sites and not work.entered()["spot_prices"]
    words, cure = st.columns([3, 1], vertical_alignment="center")
    with words:
        say(sentences(spot_sentence(prices), on_top_sentence(prices, work.project.settings.energy_cost)))
    with cure:
        if is_default:
            button(work, "Remove them at all sites", lambda: work.set_defaults(spot_prices=None), width="stretch")
        else:
            button(work, "Remove the market prices", lambda: work.set(spot_prices=None), width="stretch")
    show_chart(profile(prices))
