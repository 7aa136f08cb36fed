"""Load an export, and check how it was read."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts import demand as charts
from dashboard.parts.controls import by_name, control
from dashboard.parts.costs import show_costs
from dashboard.parts.display import download_table, say, show_chart, show_table
from dashboard.parts.drivers import show_drivers
from dashboard.parts.frame import page_title
from dashboard.parts.merging import merge_or_part
from dashboard.parts.opening import ask_how_to_read, reread, say_continued, say_recalled, sources
from dashboard.parts.reading import ReadingControls
from dashboard.parts.understood import show_understood, understood
from dashboard.state.workspace import Workspace
from dashboard.words.demand import failed_sentence
from dashboard.words.tables import row_counts
from dashboard.words.wording import counted
from pricing_core import Filters, SessionLog
from pricing_core.demand import occupancy_by_weekday
from pricing_core.project import Origin
from pricing_core.usage import charged


def _filters(work: Workspace, log: SessionLog) -> None:
    filters = work.project.filters

    def refit(**changes: Any) -> None:
        work.refit(filters=replace(filters, **changes))

    sites, columns = log.sites(), st.columns([3, 3, 1.5, 1.5])
    at_site = log.select(Filters(site=filters.site))
    here = at_site.sessions
    with columns[0]:
        site = here["site"].iloc[0]
        control(
            work,
            st.selectbox,
            "Site",
            site,
            work.pick_site,
            options=list(sites),
            format_func=lambda name: f"{name or 'The whole file'} · {counted(sites[name], 'session')}",
            help="Each site is fitted by itself.",
        )
    with columns[1]:
        types = sorted({*here["charger_type"].unique(), *filters.charger_types} - {""})
        control(
            work,
            st.multiselect,
            "Charger types",
            list(filters.charger_types),
            lambda chosen: work.pick_site(site, charger_types=tuple(chosen)),
            options=types,
            placeholder="All",
            help="Keep chargers that drivers would swap for each other.",
        )
    for column, name, label, position in ((columns[2], "first_day", "From", 0), (columns[3], "last_day", "Until", -1)):
        with column:
            day = datetime.date.fromisoformat(getattr(filters, name) or f"{here['start'].iloc[position]:%Y-%m-%d}")
            control(
                work,
                st.date_input,
                label,
                day,
                by_name(refit, name),
                min_value=datetime.date.min,
                max_value=datetime.date.max,
                format="YYYY-MM-DD",
                help="Inclusive, in UTC." if log.needs_timezone else "Inclusive, in local time.",
            )
    if len(speeds := at_site.speeds()) > 1:
        speeds["all"] = len(here)
        control(
            work,
            st.radio,
            "Chargers to fit",
            work.project.origin.speed or "all",
            lambda speed: work.pick_site(site, speed),
            options=list(speeds),
            format_func=lambda speed: f"{speed.capitalize()} · {counted(speeds[speed], 'session')}",
            horizontal=True,
            help="Drivers do not swap a rapid charger for a slow one, so each kind has its own demand and price.",
        )


def _account_for_rows(origin: Origin, log: SessionLog) -> None:
    st.subheader("Every row accounted for")
    counts, source = st.columns([2, 3], gap="large")
    with counts:
        show_table(row_counts(origin))
    with source:
        say(f"Read from {log.name}. Each row is either kept as a session or left out for one reason.")
    if (left_out := log.left_out()).empty:
        return
    with source:
        download_table("Download the rows left out", left_out, "left-out")
    with st.expander("Examples of the rows left out"):
        show_table(left_out.groupby("reason").head(3).rename(columns=lambda name: name.replace("_", " ").capitalize()))


def show(work: Workspace) -> None:
    page_title(work, "Data", then=None if work.unread else "Demand")
    if work.unread:
        ask_how_to_read(work, work.unread)
        return
    project, log = work.project, work.log
    if demand := project.demand:
        partly = f" on the {demand.days_in_service:,} days fitted" * (set(demand.evidence.daily_status) != {"U"})
        failed = sum(count for _, count, _ in demand.failed_starts)
        text = (
            f"{demand.name}: {counted(project.origin.kept, 'session')} from {demand.first_day:%d %b %Y} to "
            f"{demand.last_day:%d %b %Y}"
        )
        if failed_sentence(demand):
            text += f". {failed:,} took no energy, which leaves"
        else:
            text += ", or"
        say(f"{text} {demand.sessions_per_day:,.1f} a day{partly}.", "lead")
    else:
        say("The published instance, from the paper: 3 chargers and a given demand, with nothing to fit.", "lead")
    sources(work)
    if log is None or demand is None:
        if demand:
            say(
                "This project holds the fit, not the sessions. To filter, refit, backtest or rank "
                f"sites, load {project.origin.name} again.",
                "note",
            )
        return

    site = log.select(project.filters)
    controls = ReadingControls(work, project.read_options, log.columns, log, partial(reread, work))
    items = understood(site, len(log.sites()), demand)
    show_understood(controls, items)
    say_recalled(work, work.uploads)
    say_continued(work)
    shown = [*(item.field for item in items), *controls.warnings(site.warnings)]
    if "encoding" in log.guesses and "encoding" not in shown:
        controls.encoding_taken()
        shown.append("encoding")
    _filters(work, log)
    merge_or_part(work, log, site)
    st.subheader("Your price and costs")
    show_costs(work, demand)
    show_drivers(work, demand)
    st.subheader("When the chargers are in use" + ", in UTC" * log.needs_timezone)
    show_chart(charts.week(occupancy_by_weekday(charged(site.sessions))))
    _account_for_rows(project.origin, site)
    with st.expander("Other columns, units and formats"):
        controls.all_but(shown)
