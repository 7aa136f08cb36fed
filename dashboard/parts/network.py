"""All the sites at once. A click opens one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.answers.common import Answer
from dashboard.charts.network import SITE
from dashboard.parts.display import download, download_table, notes, show_answer, show_chart
from dashboard.parts.frame import go_to
from dashboard.parts.network_trial import show_network_trial
from dashboard.parts.tariff_check import ask_issuer, show_gaps_of_sites
from dashboard.report.ocpi import Issuer
from dashboard.report.tariff import advised_tariffs, tariffs_archive
from dashboard.state.workspace import Workspace
from pricing_core import Filters
from pricing_core.studies import Network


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


def _all_tariffs(work: Workspace, network: Network) -> Issuer | None:
    """Returns the issuer, whom a trial's tariffs name too."""
    st.subheader("Every site's tariff")
    issuer = ask_issuer(work, for_all_sites=True)
    tariffs = advised_tariffs(network)
    left_out = show_gaps_of_sites(work, {site: tariff.export for site, tariff in tariffs.items()}, "tariffs")
    if any(tariff.export.terms.vat_percent is None for tariff in tariffs.values()):
        notes(["Where no VAT rate has been entered, the tariff says that no VAT applies. If it does, enter the rate."])
    if issuer:
        download("All the tariffs", partial(tariffs_archive, tariffs, issuer, left_out), "tariffs.zip")
    return issuer


def show_network(work: Workspace, found: Answer) -> None:
    network = found.network
    table = found.table
    assert network is not None and table is not None
    show_answer(replace(found, chart=None, table=None))
    trial_area = st.container()
    clicked = show_chart(found.chart, key="network:chart", on_select="rerun", selection_mode=SITE)
    rows = _show_rows(table, key="network:table", on_select="rerun", selection_mode="single-cell")
    with st.container(horizontal=True, vertical_alignment="center"):
        download_table("Download this table", table, "sites")
        st.caption("Click a site to open it, or a heading to sort.")
    issuer = _all_tariffs(work, network)
    with trial_area:
        show_network_trial(work, network, issuer)
    sites = [point["site"] for point in clicked["selection"].get(SITE, ())]
    sites += [network.table["site"][row] for row, _ in rows["selection"]["cells"]]
    if sites and sites[0] in network.advice:
        _open(work, network.groups[sites[0]])
