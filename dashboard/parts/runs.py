"""Background runs on a page: starting one, its progress, and whether its result is still true."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from dashboard.parts.controls import button
from dashboard.parts.display import say
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.words.progress import long_run_sentence, stage_words

_WORTH_A_BAR_SECONDS = 5.0  # for work that follows the page by itself


def status_of(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping…"
    doing = stage_words(job.doing)
    if (seconds := job.seconds_left) is None:
        return doing
    return f"{doing} · about {f'{max(seconds, 1):.0f} s' if seconds < 100 else f'{seconds / 60:,.0f} min'} left"


def show_progress(job: Job, kind: Hashable) -> None:
    """For a fragment that is drawn again and again while the job runs."""
    if warning := long_run_sentence(job.expected_seconds):
        say(warning, "note")
    bar, cancel = st.columns([5, 1], vertical_alignment="bottom")
    bar.progress(min(job.share, 1.0), status_of(job))
    cancel.button("Cancel", on_click=job.cancel.set, key=f"cancel:{kind}", width="stretch")


def is_slow(job: Job) -> bool:
    return (job.expected_seconds or 0.0) >= _WORTH_A_BAR_SECONDS


def await_job(job: Job, kind: Hashable) -> None:
    """For a job that starts by itself. The page is drawn again when it ends, and only a slow one shows a bar."""

    @st.fragment(run_every=0.4)
    def follow() -> None:
        if not job.running:
            st.rerun()
        if is_slow(job):
            show_progress(job, kind)

    follow()


def offer_to_start_again(work: Workspace, job: Job, kind: Hashable) -> None:
    """A job that starts by itself does not do so again once it has been cancelled."""
    if job.cancel.is_set():
        button(work, "Start again", lambda: work.jobs.pop(kind, None), key=f"again:{kind}")


def watch(work: Workspace, kind: Hashable, finished: Callable[[], int] = lambda: 0) -> bool:
    """Progress and Cancel while a job runs, and why it failed if it did. True while it runs.

    The page is drawn again when the job ends, and whenever the count of its `finished` parts changes.
    """
    if not (job := work.jobs.get(kind)):
        return False
    drawn = finished()

    @st.fragment(run_every=0.5)
    def progress() -> None:
        if not job.running or finished() != drawn:
            st.rerun()
        show_progress(job, kind)

    if running := job.running:
        progress()
    elif job.problem and job.inputs == work.inputs(kind):
        say(job.problem, "note" if job.cancel.is_set() else "error")
    return running


def show_latest(work: Workspace, kind: Hashable, show: Callable[[Any], None]) -> bool:
    """The last result, if there is one. It is greyed out, when its inputs have changed since.

    There is a warning too, unless the run that will replace it is under way.
    """
    if not (job := work.latest(kind)):
        return False
    inputs = work.inputs(kind)
    stale = job.inputs != inputs
    next_job = work.jobs.get(kind)
    being_replaced = next_job is not None and next_job.running and next_job.inputs == inputs
    with st.container():
        if stale and not being_replaced:
            say(
                "Stale: the data or settings have changed since these results were made. Run again to update them.",
                "error",
            )
    with st.container(key="stale" if stale else "fresh"):
        show(job.value)
    return True
