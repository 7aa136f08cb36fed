"""What each timeslot length earns, filling in as it is worked out, and the length that is recommended."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.answers.timeslots import goal_of_study
from dashboard.charts.timeslots import earnings_by_length
from dashboard.parts.controls import button
from dashboard.parts.display import say, show_chart
from dashboard.parts.runs import offer_to_start_again, show_progress
from dashboard.state.jobs import Job
from dashboard.state.slot_lengths import SLOT_LENGTHS, take_length
from dashboard.state.workspace import Workspace
from dashboard.words.progress import long_run_sentence
from dashboard.words.timeslots import STILL_WORKING, against_present, method, recommendation
from dashboard.words.wording import length, sentences
from pricing_core.studies import SlotLengths


def show_recommendation(work: Workspace, job: Job, running: bool, present: int) -> None:
    words, action = st.columns([9, 3], gap="medium", vertical_alignment="center")
    if running:
        with words:
            say(STILL_WORKING, "lead")
        return
    study: SlotLengths | None = job.value
    if study is None:
        with words:
            say(f"No length can be recommended. {job.problem}", "lead")
        with action:
            offer_to_start_again(work, job, SLOT_LENGTHS)
        return
    with words:
        say(sentences(recommendation(study, goal_of_study(work.project)), against_present(study, present)), "lead")
    minutes = study.recommended
    if minutes is not None and minutes != present:
        with action:
            take = partial(take_length, work, minutes)
            button(work, f"Take timeslots of {length(minutes)}", take, type="primary", width="stretch")


def show_earnings(work: Workspace, job: Job, running: bool) -> None:
    """`running` is what the rest of the page was drawn for, so that it is drawn again when the job ends."""
    goal = goal_of_study(work.project)

    @st.fragment(run_every=1.5)
    def so_far() -> None:
        if not job.running:
            st.rerun()
        if long_run_sentence(job.expected_seconds):
            show_progress(job, SLOT_LENGTHS)
        study: SlotLengths | None = job.so_far
        if study and study.earns_anything:
            show_chart(earnings_by_length(study, goal))
        if study:
            say(f"So far {len(study.earned)} of {len(study.lengths)} lengths have been tried.", "quiet")

    if running:
        so_far()
    elif job.value and job.value.earns_anything:
        show_chart(earnings_by_length(job.value, goal))
        say(method(job.value, at_a_site=work.project.demand is not None), "quiet")
