"""Load an export, and check how it was read."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard.charts import demand as charts
from dashboard.pages.parts import by_name, control, notes, say, show_chart, show_table
from dashboard.tables import safe_csv
from dashboard.workspace import Workspace
from pricing_core import Filters, InputError, Project, ReadOptions, SessionLog
from pricing_core.demand.facts import speed_split
from pricing_core.demand.tables import occupancy_by_weekday
from pricing_core.sessions import Upload
from pricing_core.sessions.files import read_table
from pricing_core.sessions.options import OPTION_CHOICES, ROLES, zone_names

_AUTO, _NONE = "(automatic)", "(none)"
_OVERRIDES = {
    "date_order": ("Order of dates", "Whether 03/04 is 3 April (day-first) or 4 March."),
    "swap_repair": ("Repair swapped dates", "Undo a spreadsheet's swap of day and month."),
    "clock": ("The file's clock", "Whether its times are the site's own, or UTC."),
    "duration_unit": ("Unit of durations", "For a duration column of plain numbers."),
    "energy_unit": ("Unit of energy", "Whether energy is in kWh or Wh."),
    "decimal_mark": ("Decimal mark", "1.5 or 1,5."),
}


def _sources(work: Workspace) -> None:
    key = f"upload:{work.view.get('uploads', 0)}"

    def opened() -> None:
        if files := st.session_state[key]:
            work.view["uploads"] = work.view.get("uploads", 0) + 1  # an empty box, ready for the next file
            work.attempt(lambda: work.open_files(tuple(Upload(file.name, file.getvalue()) for file in files)))

    def sample() -> None:
        work.attempt(lambda: work.open_files(Workspace.with_sample().uploads))

    upload, others = st.columns([3, 1], vertical_alignment="bottom")
    upload.file_uploader(
        "Your charging export (CSV, TSV, XLSX or JSON), or a saved project",
        accept_multiple_files=True,
        key=key,
        on_change=opened,
        help="Choose several files to load them together. Nothing leaves this computer.",
    )
    others.button("Use the sample", on_click=sample, width="stretch", help="Three synthetic sites.")
    others.button(
        "Use the paper's instance",
        on_click=work.attempt,
        args=(lambda: work.open_project(Project(demand=None)),),
        width="stretch",
        help="The published benchmark.",
    )


def _zone(work: Workspace, options: ReadOptions, apply: Callable[[ReadOptions], None], key: str) -> None:
    def change(zone: str) -> None:
        apply(replace(options, timezone=None if zone == _AUTO else zone))

    control(
        work,
        st.selectbox,
        "The site's time zone",
        options.timezone or _AUTO,
        change,
        options=[_AUTO, *zone_names().values()],
        key=key,
        help="Demand is fitted in local time. Type a city to search.",
    )


def _overrides(
    work: Workspace,
    options: ReadOptions,
    names: Sequence[str],
    log: SessionLog | None,
    apply: Callable[[ReadOptions], None],
) -> None:
    def field(name: str) -> Callable[[Any], None]:
        def change(value: Any) -> None:
            changes: dict[str, Any] = {name: value or None}
            apply(replace(options, **changes))

        return change

    def role_of(role: str) -> Callable[[str], None]:
        others = tuple(pair for pair in options.columns if pair[0] != role)
        return lambda name: apply(
            replace(options, columns=others if name == _AUTO else (*others, (role, "" if name == _NONE else name)))
        )

    guesses, mapping, columns = log.guesses if log else {}, log.mapping if log else {}, st.columns(4)
    for index, (name, (label, text)) in enumerate(_OVERRIDES.items()):
        with columns[index % 4]:
            control(
                work,
                st.selectbox,
                label,
                getattr(options, name),
                field(name),
                options=OPTION_CHOICES[name],
                help=text,
                format_func=lambda value, name=name: (
                    f"{guesses.get(name, '')} {_AUTO}".strip() if value == "auto" else value
                ),
            )
    with columns[2]:
        _zone(work, options, apply, "zone")
    with columns[3]:
        control(
            work,
            st.number_input,
            "Longest stay (hours)",
            float(options.longest_stay_h),
            field("longest_stay_h"),
            min_value=0.01,
            max_value=8760.0,
            step=1.0,
            help="Longer stays are left out as errors.",
        )
    for column, name in zip(st.columns(3), ("encoding", "separator", "sheet"), strict=True):
        with column:
            control(
                work,
                st.text_input,
                name.capitalize(),
                getattr(options, name) or "",
                field(name),
                placeholder=_AUTO,
                help=f"Leave empty to have the {name} detected.",
            )
    columns = st.columns(4)
    for index, (role, label) in enumerate(ROLES.items()):
        with columns[index % 4]:
            chosen = dict(options.columns).get(role, _AUTO) or _NONE
            control(
                work,
                st.selectbox,
                label,
                chosen,
                role_of(role),
                options=list(dict.fromkeys([_AUTO, _NONE, *names, chosen])),
                key=f"role:{role}",
                format_func=lambda name, role=role: f"{mapping.get(role, '–')} {_AUTO}" if name == _AUTO else name,
                help="The column of your file that holds this.",
            )


def _filters(work: Workspace, log: SessionLog) -> None:
    filters = work.project.filters

    def refit(**changes: Any) -> None:
        work.refit(filters=replace(filters, **changes))

    def move(site: str) -> None:
        work.refit(filters=Filters(site=site), fit_options=replace(work.project.fit_options, chargers_today=None))
        work.set(chargers=None, price=None)

    sites, columns = log.sites(), st.columns([3, 3, 1.5, 1.5])
    here = log.select(Filters(site=filters.site)).sessions
    with columns[0]:
        site = here["site"].iloc[0]
        control(
            work,
            st.selectbox,
            "Site",
            site,
            move,
            options=list(sites),
            format_func=lambda name: f"{name or 'Unnamed'} ({sites[name]:,} sessions)",
            help="Each site is fitted by itself.",
        )
    with columns[1]:
        types = sorted({*here["charger_type"].unique(), *filters.charger_types} - {""})
        control(
            work,
            st.multiselect,
            "Charger types",
            list(filters.charger_types),
            lambda chosen: refit(charger_types=chosen),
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
                help="Inclusive, in local time.",
            )
    if not filters.charger_types and (split := speed_split(here)):
        say("Rapid and slow chargers are mixed here, and drivers do not swap one for the other.", "note")
        st.button(
            "Keep only the rapid chargers",
            type="primary",
            on_click=work.attempt,
            args=(lambda: refit(charger_types=split.rapid),),
        )


def show(work: Workspace) -> None:
    st.title("Data")
    project, log = work.project, work.log
    if demand := project.demand:
        kept = project.origin.rows - sum(count for _, count in project.origin.dropped)
        say(
            f"{demand.name}: {kept:,} sessions from {demand.first_day:%d %b %Y} to "
            f"{demand.last_day:%d %b %Y}, or {demand.sessions_per_day:,.1f} a day.",
            "lead",
        )
    else:
        say("The paper's research instance: 3 chargers and a given demand, with nothing to read or fit.", "lead")
    _sources(work)
    if work.unread:
        with st.expander("The new file could not be read. Say how to read it", expanded=True):
            st.button("Leave that file", on_click=lambda: setattr(work, "unread", ()))
            names: list[str] = []
            with suppress(InputError):
                names = list(read_table(work.unread[0], work.unread_options).columns)
            _overrides(work, work.unread_options, names, None, lambda options: work.open_files(work.unread, options))
        return
    if log is None:
        if demand:
            say(
                "This project holds the fit, not the sessions. To filter, refit, backtest or rank "
                f"sites, load {project.origin.name} again.",
                "note",
            )
        return

    _filters(work, log)
    notes(log.warnings)
    if log.needs_timezone:
        _zone(work, project.read_options, lambda options: work.refit(read_options=options), "zone asked")
    log = log.select(project.filters)
    st.subheader("When the chargers are in use")
    show_chart(charts.week(occupancy_by_weekday(log.sessions)))
    st.subheader("Every row accounted for")
    counts = {"kept": len(log.sessions), **log.dropped, "all rows": log.rows}
    show_table(pd.DataFrame({"Rows": list(counts), "Count": list(counts.values())}))
    if log.dropped:
        with st.expander("Examples of the rows left out"):
            show_table(log.left_out().groupby("reason").head(3))
            st.download_button(
                "Download all rows left out",
                lambda: safe_csv(log.left_out()),
                "left-out.csv",
                "text/csv",
                on_click="ignore",
            )
    with st.expander("Which column was taken for what"):
        _overrides(work, project.read_options, log.columns, log, lambda options: work.refit(read_options=options))
