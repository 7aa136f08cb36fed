"""The fit over the record, and the assumptions that a log cannot settle."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard.charts import demand as charts
from dashboard.pages.parts import control, notes, say, settings_row, show_chart, show_table
from dashboard.verdict import demand_sentence, fit_table
from dashboard.workspace import Workspace
from pricing_core import Demand
from pricing_core.demand.model import FIT_CHOICES
from pricing_core.demand.tables import score_table
from pricing_core.problem import build_market

_OPTIONS = {
    "day_type": ("Days to fit", "Yearly figures then count only such days."),
    "start_form": ("Shape of start times", "Auto takes the best on later days. The paper uses normal."),
    "duration_form": (
        "Shape of stays",
        "Auto takes the best on later days. The paper uses exponential; by-time forms vary through the day.",
    ),
}
_SCORES = {
    "quantity": "Fit of",
    "form": "Shape",
    "log_likelihood": "Score (higher is better)",
    "distance": "Largest gap, KS (lower is better)",
    "chosen": "In use",
}


def _fit_controls(work: Workspace, demand: Demand) -> None:
    options, columns = work.project.fit_options, st.columns(5)

    def option(widget: Any, name: str, label: str, value: Any, **more: Any) -> None:
        control(
            work,
            widget,
            label,
            value,
            lambda new: work.refit(fit_options=replace(options, **{name: new})),
            disabled=work.log is None,
            **more,
        )

    for column, (name, (label, text)) in zip(columns, _OPTIONS.items(), strict=False):
        with column:
            option(st.selectbox, name, label, getattr(options, name), options=FIT_CHOICES[name], help=text)
    with columns[3]:
        option(
            st.number_input,
            "chargers_today",
            "Chargers today",
            demand.chargers_today,
            min_value=1,
            max_value=500,
            help="How many cars could charge at once in the recorded period. Suggested from ports and peak use.",
        )
    if work.log and not work.log.sessions["energy_kwh"].sum():
        with columns[4]:
            option(
                st.number_input,
                "power_kw",
                "Mean power (kW)",
                options.power_kw or round(60 * demand.curve_kwh[0] / demand.curve_min[0], 1),
                min_value=0.1,
                max_value=2000.0,
                help="The file gives no energy, so this sets it.",
            )


def show(work: Workspace) -> None:
    st.title("Demand")
    if not (demand := work.project.demand):
        say(
            "The paper's instance fixes its own demand and budgets. Load an export on the Data page to fit one.", "lead"
        )
        return
    market = build_market(demand, work.project.settings)
    say(demand_sentence(demand), "lead")
    for column, chart in zip(st.columns(2), (charts.starts, charts.durations), strict=True):
        with column:
            show_chart(chart(demand))
    st.subheader("What a log cannot show")
    settings_row(work, "price", "price_sensitivity", "lead_hours", "lead_shape", shown=market.settings)
    notes([*market.warnings, *demand.warnings])
    st.subheader("Recorded beside simulated")
    for column, chart in zip(st.columns(2), (charts.daily, charts.occupancy), strict=True):
        with column:
            show_chart(chart(demand))
    show_table(fit_table(demand))
    st.subheader("How the fit does on later days")
    _fit_controls(work, demand)
    if len(scores := score_table(demand)):
        say(
            "Each shape was fitted on the first 70% of days and scored on the rest. The "
            "one in use is then fitted on all.",
            "quiet",
        )
        show_table(scores.round(3).rename(columns=_SCORES))
    else:
        say("There are too few sessions to hold any out, so the shapes are untested.", "note")
