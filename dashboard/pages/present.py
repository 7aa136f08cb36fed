"""The report's slides, one to a screen."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.parts.display import say
from dashboard.parts.frame import go_to, page_title
from dashboard.parts.report import show_what_is_missing
from dashboard.parts.slides import present_slides
from dashboard.state.report import Report, follow_report
from dashboard.state.workspace import Workspace
from dashboard.words.wording import counted

_PROJECTOR = """<style>
[data-testid=stSidebar], [data-testid=stHeader] { display: none; }
</style>"""
_LEAVING = "present:leaving"


def _remark(report: Report) -> str:
    if report.runs.running:
        return f"Still working on {counted(len(report.waiting), 'slide')}."
    if missing := len(report.waiting) + len(report.empty):
        return f"This leaves out {missing} of the slides that you chose. The Report page says why."
    return ""


def show(work: Workspace) -> None:
    if work.view.pop(_LEAVING, False):
        go_to("Report", work)
    report = follow_report(work)
    with st.container():
        if report.deck.slides or report.runs.running:
            st.html(_PROJECTOR)
            present_slides(report, _remark(report), leave=partial(work.view.update, {_LEAVING: True}))
        else:
            page_title(work, "Present", then="Report")
            say("There are no slides to present. You choose them on the Report page.", "lead")
    show_what_is_missing(work, report)
