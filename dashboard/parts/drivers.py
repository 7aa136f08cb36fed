"""Who pays what: the groups of drivers, and the operator's say in which of them pay the posted price."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from dashboard.parts.controls import control, panel, setting
from dashboard.parts.display import notes, say, show_table
from dashboard.state.workspace import Workspace
from dashboard.words.drivers import contract_sentence, group_table
from pricing_core.site import Site


def _choose_groups(work: Workspace, site: Site) -> None:
    groups, options = site.group_margins(), work.project.fit_options
    control(
        work,
        st.multiselect,
        "Who pays your public price",
        groups["group"][groups["posted"]].tolist(),
        lambda chosen: work.refit(fit_options=replace(options, posted_groups=chosen)),
        options=groups["group"].tolist(),
        disabled=work.log is None,
        help="Include those who get a discount on it. The others are on contract, so your price does not affect them.",
    )


def _by_hand(work: Workspace, site: Site) -> None:
    share, rate = st.columns(2)
    with share:
        setting(work, "contract_share", placeholder=f"{site.fitted.contract_share:.2f}")
    with rate:
        setting(work, "contract_price", placeholder=f"{site.contract_price:.2f}")


def show_drivers(work: Workspace, site: Site) -> None:
    """Where all drivers seem alike, it stays folded away."""
    sentence, table = contract_sentence(site), group_table(site)
    with st.container() if sentence else panel(work, "Roaming, fleets and members"):
        if sentence:
            st.subheader("Who pays what")
        say(sentence or "All drivers are taken to pay your public price.")
        notes(site.below_cost())
        if len(table) < 2:
            _by_hand(work, site)
            return
        figures, controls = st.columns([3, 2], gap="large")
        with figures:
            show_table(table)
        with controls:
            _choose_groups(work, site)
            _by_hand(work, site)
