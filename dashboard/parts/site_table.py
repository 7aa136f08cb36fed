"""One table in which the price, the going rate and the costs of all the sites are typed."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.parts.controls import panel
from dashboard.parts.display import say
from dashboard.state.site_table import FIELDS, Row, cells, enter_cell, table_rows
from dashboard.state.workspace import Workspace
from dashboard.words.settings import SETTING, setting_label
from pricing_core.project import shows_a_price

PANEL = "Prices and costs of all the sites"
_EDITOR = "sites:editor"
_REFUSED = "sites:refused"
_ABOUT = (
    "Click a cell, type and press Enter. Where a site's cell is empty, the default in the first row holds, or else "
    "what the export shows. The going rate is what other chargers of the same speed charge nearby. Prices, going "
    "rates and power limits have no default."
)


def _take_edits(work: Workspace, rows: list[Row]) -> None:
    """The browser sends all its edits each time, so none is lost if one comes before the last was drawn."""
    refused = []
    refusals_before = work.refusals
    for index, edits in st.session_state[_EDITOR]["edited_rows"].items():
        row = rows[int(index)]
        for name, text in edits.items():
            work.attempt(partial(enter_cell, work, row, name, text))
            if work.error:
                refused.append(f"{row.name}: {SETTING[name].name} was not entered. {work.error}")
    # Each is shown beside the table instead, for as long as its text stays in the cell.
    work.error = None
    work.refusals = refusals_before
    st.session_state[_REFUSED] = refused


def _show_editor(work: Workspace) -> None:
    if _EDITOR not in st.session_state:  # the table was closed, and the browser has dropped its edits
        st.session_state[_REFUSED] = []
    rows = table_rows(work)
    table = pd.DataFrame([cells(work, row) for row in rows], dtype="string")
    table.insert(0, "site", [row.name for row in rows])
    # Text, since a browser's number cell drops a decimal comma.
    columns = {name: st.column_config.TextColumn(setting_label(name), help=SETTING[name].help) for name in FIELDS}
    say(_ABOUT, "quiet")
    st.data_editor(
        table,
        key=_EDITOR,
        on_change=_take_edits,
        args=(work, rows),
        hide_index=True,
        disabled=["site"],
        placeholder="–",
        column_config={"site": st.column_config.TextColumn("Site", pinned=True), **columns},
    )
    for refusal in st.session_state[_REFUSED]:
        say(refusal, "error")


def show_site_table(work: Workspace) -> None:
    """It starts open for an export with no prices, since then little can be said until they are typed."""
    assert work.log is not None
    with (box := panel(work, PANEL, expanded=not shows_a_price(work.log))):
        if box.open:
            _show_editor(work)
