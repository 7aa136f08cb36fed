"""The paper's experiment on demand, for this site. It follows the simulation, and fills in as it runs."""

from __future__ import annotations

from functools import lru_cache, partial

import pandas as pd
import streamlit as st

from dashboard.answers.common import levers_of
from dashboard.charts import Chart, whatifs
from dashboard.parts.controls import button
from dashboard.parts.display import say, show_chart
from dashboard.parts.runs import show_progress
from dashboard.state.jobs import Job
from dashboard.state.simulated import change_simulated, simulated_kind
from dashboard.state.workspace import BY_DEMAND, Workspace
from dashboard.words.bookings import pays_from, pays_from_sentence
from dashboard.words.progress import long_run_sentence
from pricing_core.studies import gain_by_demand


def _job(work: Workspace) -> Job | None:
    job = work.jobs.get(BY_DEMAND)
    if job and job.inputs == work.inputs(BY_DEMAND):
        return job
    if job:
        job.cancel.set()
    if (outcome := work.fresh(simulated_kind(work))) is None:
        return None
    source, points = work.project.source, work.points
    settings = levers_of(work.project.where_everyone_books().as_simulated())

    def run(job: Job) -> pd.DataFrame:
        return gain_by_demand(job.runner(points), outcome.result, source, settings)

    work.start(BY_DEMAND, run)
    return work.jobs[BY_DEMAND]


def _go_to(work: Workspace, scale: float) -> None:
    change_simulated(work, "demand_scale", scale)
    work.simulate(simulated_kind(work))


def _chart(table: pd.DataFrame, margin: float) -> Chart:
    chart = whatifs.lines(
        table, "demand_scale", "gain_percent", "Demand (× today's)", "MCTS over the flat rate (%)", margin
    )
    return chart.properties(height=190)


@lru_cache(maxsize=2)
def _finished_chart(job: Job, margin: float) -> Chart:
    return _chart(job.value, margin)


def show_by_demand(work: Workspace) -> None:
    if (job := _job(work)) is None:
        return
    settings = work.project.as_simulated().settings

    @st.fragment(run_every=2.0)
    def so_far() -> None:
        if not job.running:
            st.rerun()
        say("Trying other levels of demand…", "quiet")
        if long_run_sentence(job.expected_seconds):
            show_progress(job, BY_DEMAND)
        if job.so_far is not None and len(job.so_far):
            show_chart(_chart(job.so_far, settings.margin_percent), text_px=12)

    if job.running:
        so_far()
    elif job.value is not None and len(job.value):
        scale = pays_from(job.value, settings.margin_percent)
        with st.container(horizontal=True, vertical_alignment="center"):
            say(pays_from_sentence(job.value, settings.margin_percent))
            if scale and scale > settings.demand_scale:
                button(work, f"Simulate at {scale:g} ×", partial(_go_to, work, scale))
        show_chart(_finished_chart(job, settings.margin_percent), text_px=12)
