"""The advice for the present settings. Until it is worked out, the last one stays on screen, dimmed."""

from __future__ import annotations

from collections.abc import Callable

import streamlit as st

from dashboard.parts.display import say
from dashboard.parts.runs import await_job, is_slow, offer_to_start_again
from dashboard.state.workspace import EXPLORATION, Workspace
from pricing_core import Advice

_WAIT_S = 2.0  # for the first answer, before the page is drawn without it


def _show(advice: Advice, show: Callable[[Advice], None], stale: bool) -> None:
    with st.container(key="explored-stale" if stale else "explored"):
        show(advice)
    say("Working out the advice for these settings…" if stale else "\N{NO-BREAK SPACE}", "quiet")


def follow_advice(work: Workspace, show: Callable[[Advice], None]) -> None:
    above = st.container()
    if work.advice_so_far() is None:
        work.explore().wait_for_an_answer(_WAIT_S)
    if advice := work.advice_so_far():
        work.view["explored"] = advice
        _show(advice, show, stale=False)
        return
    job = work.explore()
    if job.problem:
        say(job.problem, "note")
        offer_to_start_again(work, job, EXPLORATION)
        return
    last = work.view.get("explored")
    if last and last.demand == work.project.demand:
        _show(last, show, stale=True)
    else:
        say("Working out the advice. The first time on a computer, this takes longer.", "quiet")
    with above if is_slow(job) else st.container():  # a quick job must not move what is on screen
        await_job(job, EXPLORATION)
