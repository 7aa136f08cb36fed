"""The bands of a scenario's own tariff. They are a draft until they are saved, which they can be only if valid."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dashboard.answers.common import units_of
from dashboard.parts.controls import button
from dashboard.parts.display import say
from dashboard.state.scenarios import change_scenario
from dashboard.state.workspace import Workspace
from dashboard.words.amounts import amount_text, parse_amount
from pricing_core import Band, InputError, Project
from pricing_core.project import Scenario
from pricing_core.site import DAYS, Site, bands_of, prices_by_hour

_COLUMNS = ["days", "from_hour", "until_hour", "price"]
_DRAFT = "bands:draft"
_SAVE = "bands:save"


class _Draft(NamedTuple):
    """The editor keeps its changes on top of a first table, which must stay the same while the editor lives."""

    of: Hashable  # the site, the scenario and its saved bands
    first_table: pd.DataFrame
    number: int  # a new one starts a new editor


def _todays_bands(project: Project) -> tuple[Band, ...]:
    assert project.demand is not None
    return bands_of(Site(project.demand, project.settings).today_by_hour.round(4))


def first_bands(project: Project, scenario: Scenario) -> tuple[Band, ...]:
    """The scenario's own, or else those that the project was given by a flag, or else today's."""
    for settings in (scenario.entered, project.settings):
        if settings.own_tariff:
            return settings.own_tariff
        if settings.flat_price:
            return (Band(0, 24, settings.flat_price),)
    return _todays_bands(project)


def _start_from(work: Workspace, of: Hashable, bands: tuple[Band, ...]) -> None:
    rows = [(band.days, band.from_hour, band.until_hour, amount_text(band.price)) for band in bands]
    number = work.view[_DRAFT].number + 1 if _DRAFT in work.view else 1
    work.view[_DRAFT] = _Draft(of, pd.DataFrame(rows, columns=_COLUMNS), number)


def _bands(table: pd.DataFrame) -> tuple[Band, ...]:
    table = table.assign(price=[parse_amount(text) for text in table["price"].fillna("")])
    table = table.dropna(how="all", subset=_COLUMNS[1:])
    if table.empty or table[_COLUMNS[1:]].isna().any(axis=None):
        raise InputError("Each band needs its two hours and its price. Fill them in, or delete the row.")
    rows = table.fillna({"days": "all"}).itertuples()
    bands = tuple(Band(int(row.from_hour), int(row.until_hour), float(row.price), row.days) for row in rows)
    prices_by_hour(bands)  # it refuses gaps and overlaps
    return bands


def _edited(work: Workspace, draft: _Draft) -> pd.DataFrame:
    units = units_of(work.project)
    number = st.column_config.NumberColumn
    columns = {
        "days": st.column_config.SelectboxColumn("Days", options=list(DAYS), default="all"),
        "from_hour": number(f"From{units.utc}", min_value=0, max_value=23, step=1, format="%02d:00"),
        "until_hour": number("Until", min_value=0, max_value=24, step=1, format="%02d:00"),
        "price": st.column_config.TextColumn(units.per_rate),  # a column of numbers would drop a decimal comma
    }
    key = f"bands:{draft.number}"
    return st.data_editor(draft.first_table, key=key, num_rows="dynamic", hide_index=True, column_config=columns)


def show_own_tariff(work: Workspace, scenario: Scenario) -> None:
    """The editor, with the buttons that save it and start it afresh."""
    saved = first_bands(work.project, scenario)
    of = (work.project.name, scenario.name, saved)
    if _DRAFT not in work.view or work.view[_DRAFT].of != of:
        _start_from(work, of, saved)
    table = _edited(work, work.view[_DRAFT])
    # A click can arrive together with the edit of a cell, so the bands are read here and not in the button's callback.
    wants_to_save = work.view.pop(_SAVE, False)
    try:
        bands = _bands(table)
    except InputError as error:
        say(f"{error} These bands cannot be saved until that is mended.", "error")
        bands = None
    if bands and wants_to_save:
        changed = scenario.without("flat_price").with_settings(own_tariff=bands)
        work.attempt(lambda: change_scenario(work, scenario.name, changed))
        st.rerun()
    if bands and bands != saved:
        say("These bands are not saved yet. The comparison shows the ones that were saved last.", "note")
    starts = {"Start from today's": _todays_bands(work.project)}
    if (advice := work.advice_so_far()) and advice.to_post != advice.baseline:
        starts["Start from the advised"] = bands_of(advice.tariff(advice.to_post)[..., 0])
    with st.container(horizontal=True):
        button(work, "Save these bands", lambda: work.view.update({_SAVE: True}), type="primary", disabled=not bands)
        for label, start in starts.items():
            button(work, label, partial(_start_from, work, of, start))
