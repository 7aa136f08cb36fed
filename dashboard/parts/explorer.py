"""The main levers, and the options against today that follow them with no button."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
import streamlit as st

from dashboard.charts import Chart
from dashboard.charts import advice as charts
from dashboard.parts.controls import control, setting, settings_row
from dashboard.parts.display import notes, say, show_verdict
from dashboard.parts.following import follow_advice
from dashboard.state.workspace import Workspace
from dashboard.words.assumptions import cautions, levers
from dashboard.words.settings import SETTING, setting_label
from dashboard.words.verdict import verdict
from pricing_core.booked import Problem
from pricing_core.price_effects import NEUTRAL_SENSITIVITY
from pricing_core.site import Site, read_hourly_costs, reset, setting_text, settings_in
from pricing_core.studies import Stage

_NO_CAP = "none"


def _slider(work: Workspace, name: str, value: Any, steps: Iterable[Any], unset: Any = _NO_CAP) -> None:
    """The step `unset` stands for no value."""

    def change(new: Any) -> None:
        work.set(**{name: None if new == unset else new})

    options = sorted({*steps, value}, key=lambda step: np.inf if step == _NO_CAP else step)
    look = {"format_func": setting_text, "help": SETTING[name].help}
    control(work, st.select_slider, setting_label(name), value, change, options=options, **look)


def _around(rate: float, factors: Iterable[float]) -> list[float]:
    return [float(f"{rate * factor:.2g}") for factor in factors]


def _main_levers(work: Workspace, problem: Problem) -> None:
    settings, columns = problem.settings, st.columns(5, gap="medium")
    today = work.project.demand.chargers_today if work.project.demand else 3
    with columns[0]:
        scales = [0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 6.0, 8.0]
        _slider(work, "demand_scale", settings.demand_scale, scales)
    with columns[1]:
        _slider(work, "chargers", settings.chargers, range(1, min(max(2 * today, today + 6), 500) + 1))
    with columns[2]:
        usual = shown = NEUTRAL_SENSITIVITY
        if demand := work.project.demand:
            given = work.project.settings
            cases = (reset(given, ["price_sensitivity"]), given)
            usual, shown = (Site(demand, each).shown_sensitivity.value for each in cases)
        steps = [*map(float, range(2, 21)), 25.0, 30.0, usual]
        _slider(work, "price_sensitivity", shown, steps, unset=usual)
    if problem.market.price_assumed:  # amounts mean nothing beside a stand-in
        return
    with columns[3]:
        if len(settings.energy_cost) > 1:
            setting(work, "energy_cost")
        else:
            _slider(work, "energy_cost", settings.energy_cost[0], _around(settings.price or 1, np.arange(0, 1, 0.05)))
    with columns[4]:
        caps = [*_around(problem.market.today_rate, np.arange(0.8, 2.05, 0.1)), _NO_CAP]
        _slider(work, "price_cap", settings.price_cap or _NO_CAP, caps)


def _other_levers(work: Workspace) -> None:
    def costs() -> None:
        if file := st.session_state["costs"]:
            work.attempt(lambda: work.set(energy_cost=read_hourly_costs(file.getvalue())))

    with st.expander("More levers", icon=":material/tune:"):
        levers = [name for name in settings_in("lever") if name != "price_cap"]
        settings_row(work, *levers, "flat_price", "mover_share", "flex_minutes", "no_show_share", "no_shows_pay")
        text = "A table with the headers hour and cost, and a row for each hour from 0 to 23 with its cost per kWh."
        st.file_uploader("Energy costs by hour, from a CSV or Excel file", key="costs", on_change=costs, help=text)


@lru_cache(maxsize=2)
def _chart(stage: Stage) -> Chart:
    """It stays the same while the questions below it are edited."""
    return charts.options(stage.advice, preview=stage.bookings == "preview")


def show_explorer(work: Workspace, problem: Problem) -> None:
    if work.project.demand:
        _main_levers(work, problem)
        with st.container():
            follow_advice(work, lambda stage: show_verdict(verdict(stage.advice), _chart(stage)))
    else:
        settings_row(work, "demand_scale", "chargers", "energy_cost", "price_cap", shown=problem.settings)
    _other_levers(work)
    with st.container():
        for text in levers(problem.settings):
            say(text, "quiet")
        advice = work.advice_so_far()
        notes(cautions(work.project, advice) if advice else problem.warnings)
