"""Run days, read the verdict, and open any day."""

from __future__ import annotations

import streamlit as st

from dashboard.charts.results import spread
from dashboard.pages.day import show_day
from dashboard.pages.parts import (
    latest_value,
    notes,
    say,
    setting,
    settings_row,
    show_chart,
    show_table,
    show_verdict,
    watch,
)
from dashboard.verdict import NOISE_ONLY, ORACLE_NOTE, cautions, policy_table, verdict
from dashboard.workspace import SIMULATION, Workspace
from pricing_core.problem import build_problem
from pricing_core.simulation import run_problem
from pricing_core.simulation.workload import check_run
from pricing_core.workers import Workers


def start_simulation(work: Workspace) -> None:
    problem = build_problem(work.project.source, work.project.settings)
    check_run(problem)
    work.start(SIMULATION, lambda job: run_problem(problem, Workers(None, job.cancel), progress=job.report))


def run_button(work: Workspace) -> None:
    st.button(
        "Run",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        on_click=work.attempt,
        args=(lambda: start_simulation(work),),
        help="Simulate these days under each policy.",
    )


def show(work: Workspace) -> None:
    st.title("Simulate")
    columns = st.columns([1, 1, 1, 1], vertical_alignment="bottom")
    for column, name in zip(columns, ("days", "demand_scale", "effort"), strict=False):
        with column:
            setting(work, name, step={"days": 50, "demand_scale": 0.5}.get(name))
    with columns[3]:
        run_button(work)
    with st.expander("Advanced"):
        setting(work, "policies")
        settings_row(work, "margin_percent", "seed", "mcts_iterations", "mcts_depth")
        settings_row(work, "uct_iterations", "uct_depth", "uct_exploration", "uct_reuse")
    running = watch(work, SIMULATION)
    if not (result := latest_value(work, SIMULATION)):
        if not running:
            say(
                "Press Run to see whether dynamic prices would earn more than the best flat rate, with every "
                "policy facing the same simulated drivers.",
                "lead",
            )
        return

    words = verdict(result)
    show_verdict(words)
    notes(cautions(result))
    show_chart(spread(result))
    show_table(policy_table(result), "policies")
    say(" ".join([ORACLE_NOTE, *words.assumptions, NOISE_ONLY]), "quiet")
    st.subheader("One day, charger by charger")
    show_day(work, result, "simulated")
