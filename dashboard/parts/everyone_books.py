"""Simulate's first mode: MCTS against the flat rate, a flat price with no bookings, the ceiling and the oracle."""

from __future__ import annotations

import streamlit as st

from dashboard.answers.yardsticks import comparison_words, policies_compared
from dashboard.charts.results import spread
from dashboard.parts.by_demand import show_by_demand
from dashboard.parts.day import show_day
from dashboard.parts.display import bullets, notes, say, show_chart, show_table
from dashboard.parts.runs import show_progress, status_of
from dashboard.state.ceiling import follow_ceiling
from dashboard.state.jobs import Job
from dashboard.state.workspace import CEILING, Workspace
from dashboard.words.assumptions import cautions
from dashboard.words.drivers import todays_drivers_sentence
from dashboard.words.names import meanings
from dashboard.words.progress import long_run_sentence
from pricing_core.studies import Outcome

_EXPECTED = (
    "An expected figure has the luck of the simulated days taken out, so it differs a little from their average."
)
_COUNTED = (
    "These counts of drivers are for the simulated days, on which everyone books and nobody waits, so they differ from "
    "today's. Only drivers who would accept today's price are counted as lost to the price or turned away."
)


@st.fragment(run_every=1.0)
def _await_ceiling(proof: Job, drawn: Outcome | None) -> None:
    if not proof.running or proof.so_far is not drawn:
        st.rerun()
    if long_run_sentence(proof.expected_seconds):
        show_progress(proof, CEILING)
    else:
        say(f"{status_of(proof)}…", "quiet")


def show_everyone_books(work: Workspace, outcome: Outcome) -> None:
    proof = follow_ceiling(work)
    proving = bool(proof and proof.running)
    so_far = proof.so_far if proof else None
    found = (proof and proof.value) or so_far
    proven = found if found and found.result is outcome.result else outcome
    said, answer = comparison_words(proven), policies_compared(proven)

    say(said.headline, "result")
    picture, beside = st.columns([9, 11], gap="medium")
    with picture:
        show_chart(answer.chart)
    with beside, st.container(gap="xxsmall"):
        drivers = todays_drivers_sentence(outcome.advice) if outcome.advice and outcome.advice.demand else ""
        for text in filter(None, (drivers, said.reasons, said.meanings, said.distance)):
            say(text, "reasons")
        if proof and proving:
            _await_ceiling(proof, so_far)
        elif proof and proof.problem:
            say(proof.problem, "error")
    show_day(work, outcome, "simulated")

    grounds, by_demand = st.columns(2, gap="medium")
    with grounds:
        say("How sure is this?", "strong")
        say(said.grounds)
    with by_demand:
        show_by_demand(work)
    notes(cautions(work.project, None, outcome.result))
    with st.expander("Every way to price bookings, in figures"):
        if answer.table is not None:
            show_table(answer.table, "policies")
        say(f"{_EXPECTED} {_COUNTED}" if work.project.demand else _EXPECTED, "quiet")
        show_chart(spread(outcome.result))
        bullets(meanings(outcome.result.offers))
