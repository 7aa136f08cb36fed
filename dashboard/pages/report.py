"""Choose the slides, see them and download them; export the tariff; save the project."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from dashboard.parts.controls import by_name, control, panel
from dashboard.parts.display import download, say
from dashboard.parts.export import show_export
from dashboard.parts.frame import page_title
from dashboard.parts.report import show_what_is_missing
from dashboard.parts.slide_picker import show_slide_picker
from dashboard.parts.slides import preview_slides
from dashboard.report import FORMATS
from dashboard.report.deck import COMPARED, proposed, recommendable, recommended, recommending
from dashboard.state.report import Report, follow_report
from dashboard.state.workspace import Workspace

_THE_ADVICE = ""  # no scenario can have this name
_LONGEST_NAME = 25  # of a scenario in the lead
_TEXT_HELP = {
    "title": "It is printed on every slide. If you leave it empty, the title is “Pricing review”.",
    "organisation": "It is printed on every slide, beside the title and the name of the site.",
    "notes": "Your own words for the audience. They follow the next steps, and long notes get a slide of their own.",
}


def _what_is_recommended(work: Workspace, report: Report) -> str:
    scenario = recommended(work.project)
    found = report.runs.results.get(COMPARED)
    if scenario is None or (found and not proposed(work.project, found)):
        return "what the Advice page says"
    if len(scenario.name) > _LONGEST_NAME:
        return f"“{scenario.name[:_LONGEST_NAME]}…”"
    return f"“{scenario.name}”"


def _progress(report: Report) -> str:
    chosen = len(report.chosen)
    ready = chosen - len(report.waiting) - len(report.empty)
    if report.runs.running:
        return f"Downloads wait for all the slides. So far: {ready} of {chosen}."
    if not ready:
        return "No slide could be made, as explained below."
    if ready < chosen:
        return f"It has only {ready} of the {chosen} slides, as explained below."
    return "Your slides are ready to present or download."


def _lead(work: Workspace, report: Report) -> str:
    """Each fits one line, so that the list of slides below stays under the pointer."""
    if not report.chosen:
        return "You have chosen no slides. Add some from the list below."
    return f"The report recommends {_what_is_recommended(work, report)}. {_progress(report)}"


def _downloads(work: Workspace, report: Report) -> None:
    # A button goes by its file's name. So a click made before a run failed cannot fetch the shorter file unawares.
    name = "report-incomplete" if report.waiting else "report"
    for suffix, kind in FORMATS.items():
        look: Any = "primary" if suffix == "pptx" else "secondary"
        if report.runs.running or not report.deck.slides:
            st.button(kind.label, disabled=True, type=look, icon=":material/download:")
        else:
            download(kind.label, partial(kind.write, report.deck), f"{name}.{suffix}", type=look)
    text = "The file holds your settings, scenarios and slides, and no driver's data. Open it on the Data page."
    download("Save the project", work.project.to_bytes, "project.json", help=text)


def _recommendation(work: Workspace) -> None:
    scenario = recommended(work.project)
    control(
        work,
        st.selectbox,
        "The first slide recommends",
        scenario.name if scenario else _THE_ADVICE,
        lambda name: work.describe(scenarios=recommending(work.project, name or None)),
        options=[_THE_ADVICE, *(each.name for each in recommendable(work.project))],
        format_func=lambda name: f"Scenario: {name}" if name else "What the Advice page says",
        help="A scenario is a change that you have tried on the What-if page, such as another price or one more "
        "charger. The slides on the decision, the risk, the next steps, the accounts and the drivers "
        "follow this choice.",
    )


def _fields(work: Workspace) -> None:
    first, *others = st.columns([3, 3, 3, 4])
    with first:
        _recommendation(work)
    for column, (name, text) in zip(others, _TEXT_HELP.items(), strict=True):
        widget: Callable[..., object] = partial(st.text_area, height=68) if name == "notes" else st.text_input
        with column:
            control(
                work, widget, name.capitalize(), getattr(work.project, name), by_name(work.describe, name), help=text
            )


def show(work: Workspace) -> None:
    page_title(work, "Report", then="Present")
    top = st.container()
    _fields(work)
    show_slide_picker(work)
    report = follow_report(work)
    with top:
        say(_lead(work, report), "lead")
        with st.container(horizontal=True):
            _downloads(work, report)
    with st.container():
        show_what_is_missing(work, report)
    with panel(work, "Export the tariff") as export:
        if export.open:
            show_export(work)
    preview_slides(report)
