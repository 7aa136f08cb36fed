"""Run days, read the advice, and open any day."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.answers.bookings import policies_compared
from dashboard.parts.controls import button, control, setting, settings_row
from dashboard.parts.day import show_day
from dashboard.parts.display import bullets, notes, say, show_answer
from dashboard.parts.frame import page_title
from dashboard.parts.runs import show_latest, watch
from dashboard.state.workspace import SIMULATION, Workspace
from dashboard.words.assumptions import cautions
from dashboard.words.names import OPTION, meanings
from pricing_core.site import settings_in
from pricing_core.studies import Outcome

_MCTS = "MCTS against the flat rate and the oracle"


def _show_outcome(work: Workspace, outcome: Outcome) -> None:
    notes(cautions(work.project, None, outcome.result))
    st.subheader(_MCTS, anchor="mcts")
    show_answer(policies_compared(outcome.result), "policies")
    st.subheader("Gantt chart: one day, charger by charger", anchor="gantt")
    show_day(work, outcome, "simulated")


def _controls(work: Workspace) -> None:
    policies, columns = work.project.settings.policies, st.columns([4, 3, 4, 4, 4, 3], vertical_alignment="bottom")
    for column, name in zip(columns[2:], ("demand_scale", "days"), strict=False):
        with column:
            setting(work, name)
    with columns[4]:
        others = tuple(name for name in policies if name != "uct")
        control(
            work,
            st.checkbox,
            "Add the paper's UCT",
            "uct" in policies,
            lambda wanted: work.set(policies=(*others, *["uct"] * wanted)),
            help="The search as it was published, as a rival to MCTS. It takes minutes.",
        )
    with columns[5]:
        button(work, "Run", work.simulate, type="primary", icon=":material/play_arrow:", width="stretch")
    with st.expander("Advanced"):
        setting(work, "policies")
        settings_row(work, *settings_in("solver"))


def show(work: Workspace) -> None:
    page_title(work, "Simulate", then="Advice")
    _controls(work)
    with st.container():
        running = watch(work, SIMULATION)
    if not show_latest(work, SIMULATION, partial(_show_outcome, work)):
        if not running:
            say("Press Run to see which way of pricing earns most, with all of them facing the same drivers.", "lead")
        bullets(meanings(list(OPTION)[:5] if work.project.demand else [], OPTION))
        say("MCTS is also set against a flat rate with bookings, and against an oracle that knows every budget.")
