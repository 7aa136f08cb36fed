"""Run days, read the advice, and open any day."""

from __future__ import annotations

from functools import partial

import streamlit as st

from dashboard.answers import advice as sections
from dashboard.answers.bookings import policies_compared
from dashboard.charts import advice as charts
from dashboard.parts.controls import button, control, price_controls, setting, settings_row
from dashboard.parts.day import show_day
from dashboard.parts.display import bullets, notes, say, show_answer, show_chart, show_table, show_verdict
from dashboard.parts.frame import go_to, page_title
from dashboard.parts.runs import show_latest, watch
from dashboard.parts.sensitivity import show_trial
from dashboard.state.workspace import SIMULATION, Workspace
from dashboard.words.assumptions import NOISE_ONLY, assumptions, cautions
from dashboard.words.names import OPTION, meanings
from dashboard.words.tables import option_table
from dashboard.words.verdict import verdict
from pricing_core import Advice
from pricing_core.advice import TODAY
from pricing_core.project import Question
from pricing_core.site import Site, settings_in
from pricing_core.studies import Outcome

_MCTS = "MCTS against the flat rate and the oracle"


def _leads(work: Workspace, advice: Advice) -> None:
    """Where the advice points next."""
    questions = {"break-even": ("Growth", "When would a change pay?"), "bookings": ("Bookings", "Do bookings pay?")}
    with st.container(horizontal=True, vertical_alignment="center"):
        if (
            advice.demand
            and advice.trial_first
            and st.button("Plan the trial", icon=":material/science:", type="primary")
        ):
            st.dialog("Plan a price trial", width="large")(show_trial)(work, advice.demand)
        for kind, (group, label) in questions.items():
            if (kind == "bookings" or advice.option == TODAY) and st.button(label, icon=":material/arrow_forward:"):
                work.view |= {"Your question": group, f"question:{group}": kind}
                work.ask(Question(kind))
                go_to("What-if", work)
        st.markdown(f"Below: [{_MCTS}](#mcts), and the [Gantt chart](#gantt).", width="content")


def _without_bookings(advice: Advice) -> None:
    prices, sure = sections.prices_to_set(advice), sections.how_sure(advice)
    left, right = st.columns(2, gap="large")
    if prices:
        with left:
            st.subheader("The prices to set")
            show_chart(prices.chart)
    if sure:
        with right if prices else left:
            st.subheader("How sure the gain is")
            show_chart(sure.chart)
    st.subheader("Every option, on the same drivers")
    show_table(option_table(advice), "options")
    if advice.option != "live":
        st.subheader("Live prices, by hour and chargers free")
        show_chart(charts.live_prices(advice))


def _show_outcome(work: Workspace, outcome: Outcome) -> None:
    advice = outcome.advice
    show_verdict(verdict(advice), charts.options(advice) if advice and len(advice.options) > 1 else None)
    notes(cautions(work.project, advice, outcome.result))
    if advice and advice.demand:
        _leads(work, advice)
        _without_bookings(advice)
    st.subheader(_MCTS, anchor="mcts")
    show_answer(policies_compared(outcome.result), "policies")
    st.subheader("Gantt chart: one day, charger by charger", anchor="gantt")
    show_day(work, outcome, "simulated")
    if advice:
        st.subheader("What it rests on")
        bullets([*assumptions(advice), NOISE_ONLY])


def _controls(work: Workspace) -> None:
    policies, columns = work.project.settings.policies, st.columns([4, 3, 4, 4, 4, 3], vertical_alignment="bottom")
    if work.project.demand:
        price_controls(work, columns, Site(work.project.demand, work.project.settings))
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
    page_title(work, "Simulate", then="Report" if work.fresh(SIMULATION) else None)
    _controls(work)
    with st.container():
        running = watch(work, SIMULATION)
    if not show_latest(work, SIMULATION, partial(_show_outcome, work)):
        if not running:
            say("Press Run to see which way of pricing earns most, with all of them facing the same drivers.", "lead")
        bullets(meanings(list(OPTION)[:5] if work.project.demand else [], OPTION))
        say("MCTS is also set against a flat rate with bookings, and against an oracle that knows every budget.")
