"""The site's estimated load, and the fields for what its grid connection costs and allows."""

from __future__ import annotations

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.charts import Chart
from dashboard.charts.load import day_load, month_peaks
from dashboard.parts.controls import setting_field
from dashboard.parts.display import say, side_by_side
from dashboard.state.workspace import Workspace
from dashboard.words import load as words
from dashboard.words.amounts import amount_text
from dashboard.words.wording import sentences
from pricing_core import Demand, Filters, InputError, SessionLog, Settings
from pricing_core.demand import Power
from pricing_core.site import doubt_about_the_bill
from pricing_core.usage import LogLoad, charged, log_load


def _load_of(log: SessionLog) -> LogLoad:
    return log_load(charged(log.sessions), log.timezone)


def _day_charts(load: LogLoad, demand: Demand, settings: Settings, top_kw: float) -> list[Chart]:
    correction = demand.known_power().correction(settings.billed_peak)
    utc = "" if demand.clock_is_local else ", in UTC"
    dates = pd.date_range(demand.first_day, demand.last_day)
    in_service = dates[[status != "G" for status in demand.evidence.daily_status]]
    highest = load.daily_peaks_kw(dates).idxmax()
    days = {
        "A usual day (mean kW)": in_service,
        f"The highest day, {highest.day} {highest:%b %Y} (kW)": pd.DatetimeIndex([highest]),
    }
    return [
        day_load(correction * load.by_clock_kw(chosen), title, top_kw, settings.power_limit, utc)
        for title, chosen in days.items()
    ]


def _other_chargers(work: Workspace, log: SessionLog, here: SessionLog, power: Power) -> str:
    """Chargers of another speed or type are not fitted, but may well share the connection."""
    filters = work.project.filters
    whole = log.select(Filters(site=filters.site, first_day=filters.first_day, last_day=filters.last_day))
    if len(whole.sessions) == len(here.sessions):
        return ""
    kw = _load_of(whole).kw
    peaks_kw = kw.groupby(kw.index.to_period("M")).max().rename(index=str)
    return words.other_chargers_sentence(peaks_kw[[month.month for month in power.counted_months]].mean())


def show_load(work: Workspace, here: SessionLog | None) -> None:
    """`here` holds the sessions that are fitted. A project without its export has only the monthly peaks."""
    demand = work.project.demand
    settings = work.project.settings
    assert demand is not None
    st.subheader("The site's load")
    if (power := demand.power) is None:
        has_no_energy = here is not None and not (here.sessions["energy_kwh"] > 0).any()
        say(words.NO_ENERGY if has_no_energy else words.NOT_SAVED, "quiet")
        return
    correction = power.correction(settings.billed_peak)
    top_kw = correction * max(month.peak_kw for month in power.months)
    charts = [month_peaks(power, correction, top_kw, settings.power_limit)]
    remarks = [words.method_sentences(power, settings)]
    if here is not None and work.log is not None:
        load = _load_of(here)
        charts = [*_day_charts(load, demand, settings, top_kw), *charts]
        if impossible := int((~load.possible).sum()):
            remarks.append(words.impossible_sentence(impossible))
        remarks.append(_other_chargers(work, work.log, here, power))
    if demand.day_type != "all":
        remarks.append(f"All days of the week count here, but the advice simulates only {demand.day_type}.")
    say(words.peak_sentence(power, settings))
    side_by_side(*charts)
    say(sentences(*remarks), "quiet")


def _enter(work: Workspace, name: str, value: float | None) -> None:
    demand = work.project.demand
    if name == "billed_peak" and demand and (doubt := doubt_about_the_bill(demand, value)):
        raise InputError(doubt)
    work.set(**{name: value})


def show_power_fields(work: Workspace) -> None:
    """A field holds only what was typed at this site."""
    default_charge = work.defaults["peak_charge"]
    placeholders = {
        "peak_charge": "optional" if default_charge is None else f"{amount_text(default_charge)} (default)",
        "power_limit": "none",
        "logged_power_limit": "only if it has changed",
        "billed_peak": "optional",
    }
    entered = work.entered()
    for column, (name, placeholder) in zip(st.columns(len(placeholders)), placeholders.items(), strict=True):
        with column:
            setting_field(work, name, entered[name], partial(_enter, work, name), placeholder=placeholder)
    said = ["If your peak charge is quoted per kW and year, divide it by 12."]
    if work.project.demand is not None and work.project.demand.power is not None:
        said.append(words.billed_peak_help(work.project.demand.power))
    say(sentences(*said), "quiet")
