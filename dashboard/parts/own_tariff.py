"""A tariff of the operator's own, with the answer following each edit."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd
import streamlit as st

from dashboard.answers import answer
from dashboard.parts.controls import button
from dashboard.parts.display import say, show_answer, show_chart
from dashboard.parts.export import tariff_downloads
from dashboard.report.tariff import Tariff
from dashboard.state.workspace import Workspace
from dashboard.words.wording import Units
from pricing_core import Advice, Band, InputError
from pricing_core.advice import OWN, TODAY
from pricing_core.project import Question
from pricing_core.site import DAYS, bands_of
from pricing_core.studies import TaskRunner

_COLUMNS = ["days", "from_hour", "until_hour", "price"]


def _start_from(work: Workspace, bands: tuple[Band, ...]) -> None:
    work.set(own_tariff=bands)
    work.view |= {"bands": (bands, pd.DataFrame(bands)[_COLUMNS]), "editor": work.view.get("editor", 0) + 1}


def _bands(table: pd.DataFrame) -> tuple[Band, ...]:
    table = table.dropna(how="all", subset=_COLUMNS[1:])
    if table.empty or table[_COLUMNS[1:]].isna().any(axis=None):
        raise InputError("Each band needs its two hours and its price. Fill them in, or delete the row.")
    rows = table.fillna({"days": "all"}).itertuples()
    return tuple(Band(int(row.from_hour), int(row.until_hour), float(row.price), row.days) for row in rows)


def _edited(work: Workspace, units: Units) -> pd.DataFrame:
    """The editor keeps its changes on top of a first table, which must stay the same while the editor lives."""
    key = f"bands:{work.view['editor']}"
    if key not in st.session_state:
        bands = work.view["bands"][0]
        work.view["bands"] = bands, pd.DataFrame(bands)[_COLUMNS]
    number = st.column_config.NumberColumn
    columns = {
        "days": st.column_config.SelectboxColumn("Days", options=list(DAYS), default="all"),
        "from_hour": number(f"From{units.utc}", min_value=0, max_value=23, step=1, format="%02d:00"),
        "until_hour": number("Until", min_value=0, max_value=24, step=1, format="%02d:00"),
        "price": number(units.per_rate, min_value=0.0001, step=0.0001, format="%g"),
    }
    return st.data_editor(work.view["bands"][1], key=key, num_rows="dynamic", hide_index=True, column_config=columns)


def show_own_tariff(work: Workspace, advice: Advice) -> None:
    """`advice` is that for the present levers."""
    starts = {"Start from today's": TODAY, "Start from the best": advice.fixed_option}
    bands = work.project.settings.own_tariff
    if not bands or work.view.get("bands", [None])[0] != bands:
        _start_from(work, bands or bands_of(advice.tariff(advice.fixed_option)[..., 0]))
    editor, result = st.columns([2, 3], gap="medium")
    with editor:
        table = _edited(work, Units.of(advice))
        with st.container(horizontal=True):
            for label, key in starts.items():
                button(work, label, lambda key=key: _start_from(work, bands_of(advice.tariff(key)[..., 0])))  # type: ignore[misc]
    with result:
        try:
            bands = replace(work.project.settings, own_tariff=_bands(table)).own_tariff
        except InputError as error:
            say(str(error), "error")
            return
        work.attempt(lambda: work.set(own_tariff=bands))
        work.view["bands"] = bands, work.view["bands"][1]
        found = answer(Question("tariff"), TaskRunner(), work.project, None)
        show_answer(replace(found, chart=None, table=None))
        columns = st.columns(2)
        for place, chart in enumerate(found.panels):
            with columns[place % 2]:
                show_chart(chart, text_px=12)
    show_answer(replace(found, message="", detail="", chart=None), "own-tariff")
    assert found.advice is not None
    with st.expander("Export this tariff", key="own tariff:export"):
        tariff = Tariff.advised(found.advice, OWN)
        say(tariff.remarks)
        tariff_downloads(work, tariff.export, "tariff")
