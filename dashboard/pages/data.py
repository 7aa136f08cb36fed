"""Load an export, see the site as it is, enter its costs, and check how the export was read."""

from __future__ import annotations

import datetime
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts import demand as charts
from dashboard.parts.controls import by_name, control, panel
from dashboard.parts.costs import show_costs
from dashboard.parts.display import download_table, say, show_chart, show_table
from dashboard.parts.drivers import show_drivers
from dashboard.parts.energy_costs import ask_about_market_prices
from dashboard.parts.fees import correct_fees
from dashboard.parts.frame import page_title
from dashboard.parts.limits import say_what_ifs, show_limits
from dashboard.parts.load import show_load
from dashboard.parts.merging import merge_or_part
from dashboard.parts.opening import ask_how_to_read, reread, say_continued, say_recalled, sources
from dashboard.parts.overview import lead_with_drivers, show_history, show_tariff
from dashboard.parts.reading import ReadingControls, casts_doubt
from dashboard.parts.understood import show_understood, understood
from dashboard.state.workspace import Workspace
from dashboard.words.demand import OF_THE_YEAR_AHEAD
from dashboard.words.tables import row_counts
from dashboard.words.todays_site import site_sentence
from dashboard.words.wording import counted
from pricing_core import Filters, SessionLog
from pricing_core.demand import occupancy_by_weekday
from pricing_core.project import Origin
from pricing_core.site import Site
from pricing_core.usage import charged


def _filters(work: Workspace, log: SessionLog) -> None:
    filters = work.project.filters

    def refit(**changes: Any) -> None:
        work.refit(filters=replace(filters, **changes))

    columns = st.columns([2, 1, 1])
    here = log.select(Filters(site=filters.site)).sessions
    site = here["site"].iloc[0]
    with columns[0]:
        types = sorted({*here["charger_type"].unique(), *filters.charger_types} - {""})
        control(
            work,
            st.multiselect,
            "Charger types",
            list(filters.charger_types),
            lambda chosen: work.pick_site(site, charger_types=tuple(chosen)),
            options=types,
            placeholder="All",
            help="Choose only chargers that a driver would use in place of each other.",
        )
    for column, name, label, position in ((columns[1], "first_day", "From", 0), (columns[2], "last_day", "Until", -1)):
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
                help=f"This day is included. Days are in {'UTC' if log.needs_timezone else 'local time'}.",
            )


def _speeds(work: Workspace, log: SessionLog) -> None:
    at_site = log.select(Filters(site=work.project.filters.site))
    here = at_site.sessions
    site = here["site"].iloc[0]
    if len(speeds := at_site.speeds()) > 1:
        speeds["all"] = len(here)
        control(
            work,
            st.radio,
            "Chargers to look at",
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


def _reading(work: Workspace, log: SessionLog, here: SessionLog, controls: ReadingControls, shown: list[str]) -> None:
    """`shown` are the fields that stand beside a doubt further up."""
    _account_for_rows(work.project.origin, here)
    with st.container():
        remarks = [warning for warning in here.warnings if not casts_doubt(warning)]
        shown = [*shown, *controls.warnings(remarks, shown)]
    with st.container():
        merge_or_part(work, log, here)
    in_doubt = any(map(casts_doubt, here.warnings))
    with panel(work, "Columns, units and formats", expanded=in_doubt, key=f"panel:reading:{log.name}"):
        say("If a figure is wrong, pick another column under it. If names look garbled, pick another encoding.")
        items = understood(here, len(log.sites()))
        show_understood(controls, items)
        controls.all_but([*shown, *(item.field for item in items)])


def _facts(work: Workspace, site: Site) -> None:
    st.subheader("Today's tariff")
    with st.container():
        show_tariff(site)
    correct_fees(work, site)
    st.subheader("Your price and costs")
    with st.container():
        show_costs(work, site)
    show_limits(work)
    with st.container():
        show_drivers(work, site)


def _with_the_export(work: Workspace, log: SessionLog, site: Site) -> None:
    """What comes and goes has a container of its own, so that the fields below it keep their place and the focus."""
    here = log.select(work.project.filters)
    controls = ReadingControls(work, work.project.read_options, log.columns, log, partial(reread, work))
    show_history(here, site.currency)
    with st.container():
        say_recalled(work, work.uploads)
        say_continued(work)
        shown = controls.warnings([warning for warning in here.warnings if casts_doubt(warning)])
        _speeds(work, log)
    with st.container():
        show_load(work, here)
    _facts(work, site)
    st.subheader("When the chargers are in use" + ", in UTC" * log.needs_timezone)
    show_chart(charts.week(occupancy_by_weekday(charged(here.sessions))))
    st.subheader("Which sessions are used")
    _filters(work, log)
    _reading(work, log, here, controls, shown)


def show(work: Workspace) -> None:
    page_title(work, "Data", then=None if work.unread else "Demand")
    if work.unread:
        ask_how_to_read(work, work.unread)
        return
    project = work.project
    site = Site(project.demand, project.settings) if project.demand else None
    lead = st.container()
    if site:
        say(site_sentence(site.fitted, project.origin.kept, site.currency))
    else:
        say(
            "This is the example in the research paper that our pricing of bookings comes from: a made-up site with "
            "3 chargers, and no recorded sessions.",
            "lead",
        )
    sources(work)
    with st.container():
        ask_about_market_prices(work, with_export=True)
        say_what_ifs(work)
    if site is None:
        show_limits(work)
    elif work.log is None:
        say(
            "A saved project holds what was learnt from the sessions, and not the sessions themselves. To see the site "
            f"over time, correct its fees, switch site or compare the sites, load {project.origin.name} again.",
            "note",
        )
        with st.container():
            show_load(work, None)
        _facts(work, site)
    else:
        _with_the_export(work, work.log, site)
    if site:
        with lead:
            lead_with_drivers(work, OF_THE_YEAR_AHEAD)
