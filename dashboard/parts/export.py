"""Tariffs to download."""

from __future__ import annotations

import json
from functools import partial

import streamlit as st

from dashboard.parts.controls import choice
from dashboard.parts.display import download, notes, say, show_table
from dashboard.parts.following import follow_advice
from dashboard.parts.tariff_check import ask_issuer, show_gaps
from dashboard.report.checked import Export
from dashboard.report.tariff import Tariff
from dashboard.state.workspace import Workspace
from dashboard.words.options import option_name
from dashboard.words.printing import safe_csv
from pricing_core import Advice, InputError
from pricing_core.site import Gap


def tariff_downloads(work: Workspace, export: Export, name: str, with_table: bool = True) -> None:
    """The files that pass the check, and what keeps the others back. `name` is the files' own, without the ending."""
    left_out = show_gaps(work, export)
    if Gap.PRICE in export.gaps:
        return
    has_a_table = with_table and not export.in_the_way(left_out, as_ocpi=False)
    if has_a_table and not export.moments:
        show_table(export.table(left_out))
    issuer = ask_issuer(work)
    body = None
    remarks = export.notes(left_out, as_ocpi=False)
    if issuer and not export.in_the_way(left_out, as_ocpi=True):
        try:
            body, remarks = export.ocpi(issuer, left_out)
        except InputError as error:
            notes([str(error)])
    with st.container(horizontal=True):
        if has_a_table:
            download("Price table (CSV)", safe_csv(export.table(left_out)), f"{name}.csv", key=f"{name}:csv")
        if body:
            download("OCPI 2.2.1 tariff", json.dumps(body, indent=2), f"{name}.json", key=f"{name}:json")
    if has_a_table or body:
        say(" ".join(remarks), "quiet")


def show_export(work: Workspace) -> None:
    """It needs only the advice, and waits for no other run."""
    if work.project.demand is None:
        say("A tariff is for a real site. Load your export on the Data page.", "note")
        return
    say(
        "Download the prices as a table, or as a file in OCPI, the format in which back offices exchange tariffs.",
        "quiet",
    )
    follow_advice(work, partial(_show_any_tariff, work))


def _show_any_tariff(work: Workspace, advice: Advice) -> None:
    names = {key: option_name(advice, key) for key, option in advice.options.items() if option.prices is not None}
    key = choice(
        work,
        st.columns(3)[0].selectbox,
        "Tariff",
        advice.to_post,
        key=f"tariff:{advice.to_post}",
        options=list(names),
        format_func=names.get,
        help="The prices to export. Live prices change with the number of free chargers, so their file has one tariff "
        "for each price and a table of when each applies.",
    )
    tariff = Tariff.advised(advice, key)
    say(tariff.remarks)
    tariff_downloads(work, tariff.export, "tariff")


def show_advised_tariff(work: Workspace, advice: Advice) -> None:
    tariff = Tariff.advised(advice, "live" if advice.followed == "live" else None)
    say(tariff.remarks)
    tariff_downloads(work, tariff.export, "tariff")
