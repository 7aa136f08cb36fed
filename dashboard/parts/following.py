"""The advice for the present settings: at once without bookings, and with them as soon as they are simulated."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard.parts.display import say
from dashboard.state.workspace import SIMULATION, Workspace
from pricing_core.studies import Stage

_WAIT_S = 2.0  # for the first answer, before the page is drawn without it
_STATUS = {
    "pending": "Bookings are still being simulated, and may change the advice.",
    "preview": "Bookings are a preview, from bid prices alone. MCTS follows.",
}


def _show_stage(stage: Stage, show: Callable[[Stage], None], stale: bool) -> None:
    with st.container(key="explored-stale" if stale else "explored"):
        show(stage)
    status = _STATUS.get("" if stage.advice.action == "ask" else stage.bookings, "\N{NO-BREAK SPACE}")
    say("Working out the options for these settings…" if stale else status, "quiet")


def follow_advice(work: Workspace, show: Callable[[Stage], None]) -> None:
    if outcome := work.fresh(SIMULATION):
        work.view["explored"] = Stage(outcome.advice, "done")
        _show_stage(work.view["explored"], show, stale=False)
        return
    job = work.explore()
    job.wait_for_an_answer(_WAIT_S)
    drawn, running = job.so_far, job.running
    if drawn:
        work.view["explored"] = drawn
    if job.problem:
        say(job.problem, "note")
    last = work.view.get("explored")
    if last and last.advice.demand == work.project.demand and (drawn or running):
        _show_stage(last, show, stale=not drawn)
    elif running:
        say("Working out the options. The first time, this also compiles them for this machine.", "quiet")

    @st.fragment(run_every=0.4)
    def follow() -> None:
        if job.so_far is not drawn or not job.running:
            st.rerun()

    if running:
        follow()
