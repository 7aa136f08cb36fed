"""The advice for the present settings. Until it is worked out, the last one stays on screen, dimmed."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard.parts.display import say
from dashboard.state.workspace import Workspace
from pricing_core import Advice

_WAIT_S = 2.0  # for the first answer, before the page is drawn without it


def _show(advice: Advice, show: Callable[[Advice], None], stale: bool) -> None:
    with st.container(key="explored-stale" if stale else "explored"):
        show(advice)
    say("Working out the options for these settings…" if stale else "\N{NO-BREAK SPACE}", "quiet")


def follow_advice(work: Workspace, show: Callable[[Advice], None]) -> None:
    if work.advice_so_far() is None:
        work.explore().wait_for_an_answer(_WAIT_S)
    if advice := work.advice_so_far():
        work.view["explored"] = advice
        _show(advice, show, stale=False)
        return
    job = work.explore()
    if job.problem:
        say(job.problem, "note")
        return
    last = work.view.get("explored")
    if last and last.demand == work.project.demand:
        _show(last, show, stale=True)
    else:
        say("Working out the options. The first time, this also compiles them for this machine.", "quiet")

    @st.fragment(run_every=0.4)
    def follow() -> None:
        if not job.running:
            st.rerun()

    follow()
