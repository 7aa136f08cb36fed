"""The fit over the record, and the assumptions that a log cannot settle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import streamlit as st

from dashboard.charts import Chart
from dashboard.charts import demand as charts
from dashboard.charts import year as year_charts
from dashboard.parts.controls import amount, control, panel, setting, settings_row
from dashboard.parts.display import notes, say, show_chart, show_table, side_by_side
from dashboard.parts.frame import page_title
from dashboard.parts.overview import lead_with_drivers
from dashboard.parts.sensitivity import show_sensitivity
from dashboard.state.workspace import Workspace
from dashboard.words.demand import (
    FORM_SCORES,
    chargers_sentence,
    failed_sentence,
    growth_words,
    silent_chargers,
    spread_sentence,
    who_leaves_sentences,
)
from dashboard.words.drivers import export_average_sentence
from dashboard.words.forms import form_table, in_use_words
from dashboard.words.names import choice_name
from dashboard.words.settings import FIT_OPTION
from dashboard.words.tables import fit_table
from dashboard.words.wording import number, sentences
from pricing_core import Demand, Settings
from pricing_core.demand import FIT_CHOICES, FIT_LIMITS, forecast_table, yearly_growth_percent

_HEIGHT = 215
_CHARTS = (
    "The bars show when the recorded sessions started and how long they lasted. The thick lines are the shapes that "
    "we use to simulate the site, and the thin ones are others that we tried."
)
_UNSCORED = "There are too few sessions to test the shapes on days that they have not seen, so they have no score."
_HOW_CHECKED = (
    "To check the model, we simulate the site and compare that with the export. The counts here are for the days of "
    "the export, so they can differ from those at the top of the page, which are for the year ahead."
)


@lru_cache(maxsize=8)
def _drawn(draw: Callable[[Demand], Chart], demand: Demand, height: int | None = None) -> Chart:
    """A chart of the fit stays the same while the assumptions below it are edited."""
    return draw(demand).properties(height=height) if height else draw(demand)


@lru_cache(maxsize=2)
def _year_ahead(demand: Demand, growth: float | None) -> tuple[str, Chart]:
    forecast = forecast_table(demand, growth)
    return growth_words(demand, growth), year_charts.year_ahead(demand, forecast).properties(height=_HEIGHT)


def _fit_option(work: Workspace, name: str, shown: float | None = None, **more: Any) -> None:
    """`shown` stands in for a number that the operator has not given."""
    options, words = work.project.fit_options, FIT_OPTION[name]
    more |= {"disabled": work.log is None, "help": words.help}

    def change(new: Any) -> None:
        work.refit(fit_options=replace(options, **{name: new}))

    value = getattr(options, name) if shown is None else shown
    if name in FIT_CHOICES:
        control(
            work, st.selectbox, words.name, value, change, options=FIT_CHOICES[name], format_func=choice_name, **more
        )
        return
    least, most = FIT_LIMITS[name]
    if isinstance(least, int):
        value = min(max(value, least), most)
        control(work, st.number_input, words.name, value, change, min_value=least, max_value=most, **more)
    else:
        amount(work, words.name, value, change, (least, most), **more)


def _facts(work: Workspace, demand: Demand) -> None:
    """What the export suggests, and the operator may know better."""
    no_energy = work.log is not None and not work.log.sessions["energy_kwh"].sum()
    columns = st.columns(4 + no_energy, vertical_alignment="bottom")
    with columns[0]:
        fitted = yearly_growth_percent(demand.year, demand.last_day)
        setting(work, "yearly_growth", placeholder=f"{number(fitted, 0)}, forecast")
    with columns[1]:
        _fit_option(work, "day_type")
    with columns[2]:
        _fit_option(work, "chargers_today", demand.chargers_today)
    with columns[3]:
        patience = f"{demand.patience_min:.0f}, estimated" if demand.patience_min else "no queue seen"
        _fit_option(work, "patience_min", placeholder=patience)
    if no_energy:
        with columns[4]:
            assumed_kw = round(60 * demand.curve_kwh[0] / demand.curve_min[0], 1)
            _fit_option(work, "power_kw", float(work.project.fit_options.power_kw or assumed_kw))


def _forms(work: Workspace, demand: Demand) -> None:
    for column, quantity, chart in zip(
        st.columns(2, gap="large"), ("start", "duration"), (charts.starts, charts.durations), strict=True
    ):
        with column:
            selector, words = st.columns([2, 3], vertical_alignment="bottom")
            with selector:
                _fit_option(work, f"{quantity}_form")
            with words:
                say(in_use_words(demand, quantity), "quiet")
            show_chart(_drawn(chart, demand, 350))
            show_table(form_table(demand, quantity))
            if quantity == "start":
                say(FORM_SCORES if demand.evidence.scores else _UNSCORED, "quiet")
                notes(filter(None, [*demand.doubts, silent_chargers(demand), failed_sentence(demand)]))


def _year_and_chargers(demand: Demand, settings: Settings) -> None:
    sentence, chart = _year_ahead(demand, settings.yearly_growth)
    ahead, in_service = st.columns(2, gap="large")
    with ahead:
        say(sentence)
        show_chart(chart)
    with in_service:
        if demand.charger_record:
            say(chargers_sentence(demand, settings))
            show_chart(_drawn(year_charts.chargers, demand))
        else:
            say("Load the export again to see the forecast's range, and which chargers were in service.", "quiet")


def _checks(work: Workspace, demand: Demand) -> None:
    advice = work.advice_so_far()
    if advice and (difference := export_average_sentence(advice)):
        say(difference)
    say(sentences(_HOW_CHECKED, spread_sentence(demand)), "quiet")
    checks = [charts.fates, charts.occupancy, *([charts.week_shapes] if demand.week else [])]
    side_by_side(*(_drawn(each, demand) for each in checks))
    show_table(fit_table(demand))


def show(work: Workspace) -> None:
    page_title(work, "Demand", then="Timeslots")
    if not (demand := work.project.demand):
        say(
            "This is the research paper's example, whose demand is made up. "
            "To see the demand at your own site, load an export on the Data page.",
            "lead",
        )
        return
    settings = work.project.settings
    lead = st.container()
    say(_CHARTS, "quiet")
    _forms(work, demand)
    _year_and_chargers(demand, settings)
    _facts(work, demand)
    with panel(work, "Price sensitivity: how many drivers a higher price would lose"):
        show_sensitivity(work)
    with panel(work, "Whether drivers would move to a cheaper hour"):
        setting(work, "mover_share", width=320)
    with panel(work, "How drivers would book"):
        settings_row(work, "lead_hours", "lead_shape", "flex_minutes", "no_show_share", "no_shows_pay")
    with lead:
        lead_with_drivers(work, who_leaves_sentences(demand))
    with st.expander("How well the model matches the export"):
        _checks(work, demand)
