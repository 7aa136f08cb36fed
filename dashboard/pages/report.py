"""Preview and download the result; export the tariff; save the project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.answers.common import TOPICS
from dashboard.parts.controls import by_name, control, panel
from dashboard.parts.display import download, notes, say, show_answer
from dashboard.parts.export import show_export
from dashboard.parts.frame import page_title
from dashboard.parts.report import first_page, fresh_report
from dashboard.report import FORMATS
from dashboard.state.workspace import SIMULATION, Workspace


def show(work: Workspace) -> None:
    page_title(work, "Report", then="Present")
    with st.container():
        project, content = work.project, fresh_report(work)
    with st.container(horizontal=True):
        for suffix, kind in FORMATS.items():
            if content:
                look = "primary" if suffix == "pdf" else "secondary"
                download(kind.label, partial(kind.write, content), f"report.{suffix}", type=look)
        text = "The fit and all settings, with no driver data. Open it on the Data page."
        download("Save the project", project.to_bytes, "project.json", help=text)
    for column, name in zip(st.columns([1, 1, 2]), ("title", "organisation", "notes"), strict=True):
        widget: Callable[..., object] = partial(st.text_area, height=68) if name == "notes" else st.text_input
        with column:
            control(
                work,
                widget,
                name.capitalize(),
                getattr(project, name),
                by_name(work.describe, name),
                help="Printed on page one.",
            )
    if project.picked:
        picked = list(project.picked)
        control(
            work,
            st.multiselect,
            "What-ifs in the report",
            picked,
            lambda kept: work.describe(picked=tuple(kept)),
            options=picked,
            format_func=lambda question: " ".join([TOPICS[question.kind].title, *question.vary]),
            help="Add more on the What-if page.",
        )
    if not content:
        return
    with panel(work, "Export the tariff"):
        show_export(work, work.fresh(SIMULATION))
    with st.container(border=True):
        notes(filter(None, [content.mark]))
        first_page(content)
        for part in (*content.sections, *content.appendix):
            say(part.message, "title")
            show_answer(replace(part, message=""))
