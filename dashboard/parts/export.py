"""Tariffs to download."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.parts.controls import choice, setting
from dashboard.parts.display import download, say, show_table
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import BOOKED_KINDS, Tariff
from dashboard.state.workspace import Workspace
from dashboard.words.names import OPTION, POLICY
from dashboard.words.printing import safe_csv
from dashboard.words.tables import sign_table
from pricing_core import Advice, InputError
from pricing_core.studies import Outcome

_IDENTITY = {"Country code": "Two letters, such as GB.", "Party id": "Your three-character OCPI id."}
_BOOKED = "booked:"


def issuer(work: Workspace) -> Issuer:
    """As typed in on the Report page."""
    return Issuer(*(work.view.get(f"tariff:{label}", "").strip() for label in _IDENTITY))


def tariff_downloads(work: Workspace, tariff: Tariff, key: str) -> None:
    try:
        body, remarks = tariff.ocpi(issuer(work))
    except InputError as error:
        say(str(error), "note")
        return
    with st.container(horizontal=True):
        download("Price table (CSV)", safe_csv(tariff.table()), "tariff.csv", key=f"{key}:csv")
        download("OCPI 2.2.1 tariff", json.dumps(body, indent=2), "tariff.json", key=f"{key}:json")
    say(" ".join(remarks), "quiet")


def show_export(work: Workspace, outcome: Outcome) -> None:
    advice, result = outcome.advice, outcome.result
    keys = [key for key, option in advice.options.items() if option.prices is not None] if advice else []
    names = {key: OPTION[key].name for key in keys}
    if "flat" in result.policies:
        names |= {f"{_BOOKED}{kind}": POLICY[kind].name for kind in BOOKED_KINDS if kind in result.policies}
    if not names:
        say("Add the booked flat rate to the policies on the Simulate page to export a tariff.", "note")
        return
    default = advice.to_post if advice and keys else f"{_BOOKED}{Tariff.booked(result).kind}"
    columns = st.columns(4)
    key = choice(
        work,
        columns[0].selectbox,
        "Tariff",
        default,
        key=f"tariff:{default}",
        options=list(names),
        format_func=names.get,
        help="It starts at the advised prices. Live prices are one OCPI tariff for each price, and a table.",
    )
    _ask_issuer(work, columns[1:])
    if advice and keys:
        with columns[3]:
            setting(work, "vat", advice.settings)
    tariff = Tariff.advised(advice, key) if advice and key in keys else Tariff.booked(result, key.removeprefix(_BOOKED))
    say(tariff.remarks)
    tariff_downloads(work, tariff, "export")


def _ask_issuer(work: Workspace, columns: Sequence[Any]) -> None:
    for column, (label, text) in zip(columns, _IDENTITY.items(), strict=False):
        choice(work, column.text_input, label, "", key=f"tariff:{label}", help=text)


def show_advised_tariff(work: Workspace, advice: Advice) -> None:
    tariff = Tariff.advised(advice, "live" if advice.followed == "live" else None)
    say(tariff.remarks)
    if tariff.kind != "live":
        show_table(sign_table(advice, tariff.kind))
    _ask_issuer(work, st.columns(2))
    tariff_downloads(work, tariff, "advised")
