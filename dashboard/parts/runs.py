"""Background runs on a page: starting one, its progress, and whether its result is still true."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import streamlit as st

from dashboard.parts.display import say
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from dashboard.words.names import POLICY


def status_of(job: Job) -> str:
    if job.cancel.is_set():
        return "Stopping…"
    if job.doing == "compiling":
        return "Compiling the search for this machine. This happens once, and takes about half a minute."
    names = {name: f"Simulating: {look.name}" for name, look in POLICY.items()} | {"ceiling": "Proving the ceiling"}
    doing = names.get(job.doing, job.doing.capitalize() or "Starting")
    if (seconds := job.seconds_left) is None:
        return doing
    return f"{doing} · about {f'{max(seconds, 1):.0f} s' if seconds < 100 else f'{seconds / 60:,.0f} min'} left"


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
        bar, cancel = st.columns([6, 1], vertical_alignment="bottom")
        bar.progress(min(job.share, 1.0), status_of(job))
        cancel.button("Cancel", on_click=job.cancel.set, key=f"cancel:{kind}", width="stretch")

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
