"""What pages say about the report: how far its slides have come, and the offer to add one."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.parts.controls import button, control
from dashboard.parts.display import notes
from dashboard.parts.runs import show_progress
from dashboard.report.deck import SlideEntry, chosen_keys, with_slide
from dashboard.state.jobs import Job
from dashboard.state.report import Report, run_again
from dashboard.state.workspace import Workspace
from dashboard.words.wording import listed, sentences
from pricing_core.project import Choice


def _labels(entries: list[SlideEntry]) -> str:
    return listed([f"“{entry.label}”" for entry in entries])


def _follow(job: Job) -> None:
    @st.fragment(run_every=0.4)
    def progress() -> None:
        if not job.running:
            st.rerun()
        show_progress(job, "slides")

    progress()


def show_what_is_missing(work: Workspace, report: Report) -> None:
    """The progress of the run under way, and why any chosen slide is left out."""
    runs = report.runs
    if runs.running:
        _follow(runs.running)
    reasons = list(dict.fromkeys(runs.problems))
    if report.waiting and not runs.running:
        reasons.append(f"The report therefore lacks {_labels(report.waiting)}.")
    for entry in report.empty:
        reasons.append(sentences(f"At this site there is nothing to show for “{entry.label}”.", entry.why_empty))
    notes(reasons)
    if runs.stopped:
        button(work, "Make the missing slides", partial(run_again, work, runs), icon=":material/play_arrow:")


def offer_for_the_report(work: Workspace, key: Choice, label: str = "Put it in the report") -> None:
    control(
        work,
        st.checkbox,
        label,
        key in chosen_keys(work.project),
        lambda wanted: work.describe(slides=with_slide(work.project, key, wanted)),
        help="This adds a slide to your list on the Report page. The slide follows any later change to your settings.",
    )
