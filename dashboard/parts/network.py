"""All the sites at once. A click opens one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.answers.common import Answer
from dashboard.charts.network import SITE
from dashboard.parts.display import download, download_table, show_answer, show_chart
from dashboard.parts.export import issuer
from dashboard.parts.frame import go_to
from dashboard.parts.network_trial import show_network_trial
from dashboard.report.tariff import all_tariffs
from dashboard.state.workspace import Workspace
from pricing_core import Filters


def _open(work: Workspace, group: Filters) -> None:
    site, shown = group.site or "", work.project.filters
    if work.log and (site not in ("", work.project.name) or group.speed not in (None, shown.speed)):
        work.attempt(lambda: work.pick_site(site, group.speed))
    go_to("Advice", work)


def _show_rows(table: pd.DataFrame, **options: Any) -> Any:
    numbers = {name: st.column_config.NumberColumn(format="localized") for name in table.select_dtypes("number")}
    shown = table.drop(columns=["Note"] * (not table["Note"].any()))
    return st.dataframe(shown, hide_index=True, placeholder="–", column_config=numbers, **options)


def show_so_far(table: pd.DataFrame) -> None:
    """While rows are still being added and sorted, a click could land on another site, so none is taken."""
    _show_rows(table)


def show_network(work: Workspace, found: Answer) -> None:
    network, table, who = found.network, found.table, issuer(work)
    assert network is not None and table is not None
    show_answer(replace(found, chart=None, table=None))
    with st.container():
        show_network_trial(work, network)
    clicked = show_chart(found.chart, key="network:chart", on_select="rerun", selection_mode=SITE)
    rows = _show_rows(table, key="network:table", on_select="rerun", selection_mode="single-cell")
    with st.container(horizontal=True, vertical_alignment="center"):
        download("All the tariffs", lambda: all_tariffs(network, who), "tariffs.zip")
        download_table("Download this table", table, "sites")
        st.caption("Click a site to open it, or a heading to sort.")
    sites = [point["site"] for point in clicked["selection"].get(SITE, ())]
    sites += [network.table["site"][row] for row, _ in rows["selection"]["cells"]]
    if sites and sites[0] in network.advice:
        _open(work, network.groups[sites[0]])
