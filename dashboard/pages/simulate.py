"""The paper's experiment: MCTS against the flat rate, the ceiling and the oracle, and any day as a Gantt chart."""

from __future__ import annotations

from functools import partial
from typing import Any

import streamlit as st

from dashboard.answers.bookings import policies_compared
from dashboard.charts.results import spread
from dashboard.parts.by_demand import show_by_demand
from dashboard.parts.controls import button, control, panel, setting, setting_field, settings_row
from dashboard.parts.day import show_day
from dashboard.parts.display import bullets, notes, say, show_chart, show_table
from dashboard.parts.frame import page_title
from dashboard.parts.runs import show_latest, status_of, watch
from dashboard.parts.simulated import show_simulated
from dashboard.state.ceiling import follow_ceiling
from dashboard.state.jobs import Job
from dashboard.state.simulated import change_simulated, simulated_kind
from dashboard.state.workspace import Workspace
from dashboard.words.assumptions import LUCK, cautions
from dashboard.words.bookings import why_advice_differs
from dashboard.words.names import meanings
from dashboard.words.settings import SETTING
from dashboard.words.wording import sentences
from pricing_core import InputError
from pricing_core.site import settings_in
from pricing_core.studies import Outcome

_COUNTED = "Priced out and turned away count only willing drivers: those who accept today's price."


@st.fragment(run_every=1.0)
def _await_ceiling(proof: Job) -> None:
    if not proof.running:
        st.rerun()
    st.progress(min(proof.share, 1.0), status_of(proof))


def _show_outcome(work: Workspace, outcome: Outcome) -> None:
    proof, result = follow_ceiling(work), outcome.result
    proving = bool(proof and proof.running)
    proven = proof.value if proof and proof.value and proof.value.result is result else outcome
    answer = policies_compared(result, proven.ceiling)
    say(answer.message, "result")
    picture, beside = st.columns(2, gap="medium")
    with picture:
        show_chart(answer.chart)
        differs = "" if work.project.simulated.changed else why_advice_differs(outcome.advice)
        say(sentences(answer.detail, differs), "quiet")
    with beside:
        show_by_demand(work)
    with st.container():
        if proof and proving:
            _await_ceiling(proof)
        elif proof and proof.problem:
            say(proof.problem, "error")
    show_day(work, outcome, "simulated")
    notes(cautions(work.project, None, result))
    with st.expander("Every policy, in figures"):
        if answer.table is not None:
            show_table(answer.table, "policies")
        if work.project.demand:
            say(f"{_COUNTED} {LUCK}", "quiet")
        show_chart(spread(result))
        bullets(meanings(result.offers))


def _controls(work: Workspace, columns: list[Any]) -> None:
    settings = work.project.as_simulated().settings
    for column, name in zip(columns, ("demand_scale", "flex_minutes"), strict=False):
        with column:
            change = partial(change_simulated, work, name)
            text = f"{SETTING[name].help} A change here is only tried on this page, and does not change the advice."
            setting_field(work, name, getattr(settings, name), change, help=text, key=f"simulated:{name}")
    with columns[2]:
        setting(work, "days")
    with columns[3]:
        button(work, "Run", lambda: work.simulate(simulated_kind(work)), icon=":material/play_arrow:", width="stretch")


def _advanced(work: Workspace) -> None:
    policies = work.project.settings.policies
    others = tuple(name for name in policies if name != "uct")
    control(
        work,
        st.checkbox,
        "Add the paper's UCT",
        "uct" in policies,
        lambda wanted: work.set(policies=(*others, *["uct"] * wanted)),
        help="The search as it was published, as a rival to MCTS. It takes minutes.",
    )
    setting(work, "policies")
    settings_row(work, *settings_in("solver"))


def show(work: Workspace) -> None:
    _controls(work, page_title(work, "Simulate", then="Advice", between=(0.95, 1.35, 0.85, 0.5)))
    kind = simulated_kind(work)
    with st.container():
        show_simulated(work)
    with st.container():
        try:
            if kind not in work.jobs and not work.latest(kind):
                work.simulate(kind)
        except InputError as error:
            say(str(error), "note")
        job = work.jobs.get(kind)
        running = watch(work, kind, lambda: int(bool(job and job.so_far)))
    if running and job and job.so_far and job.inputs == work.inputs(kind):  # only the advice is still to come
        st.container()
        with st.container(key="fresh"):
            _show_outcome(work, job.so_far)
    elif not show_latest(work, kind, partial(_show_outcome, work)):
        facing = "MCTS, the best flat rate and an oracle that knows every budget"
        say(f"{facing} are facing the same drivers." if running else f"Press Run to compare {facing}.", "lead")
    with panel(work, "Advanced"):
        _advanced(work)
