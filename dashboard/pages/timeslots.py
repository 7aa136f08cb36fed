"""Chargers, slots and timesteps, with the error that the grid brings."""

from __future__ import annotations

import streamlit as st

from dashboard.charts.results import error_curve
from dashboard.pages.parts import figures, notes, say, setting, show_chart
from dashboard.wording import length
from dashboard.workspace import Workspace
from pricing_core.problem import build_problem
from pricing_core.problem.settings import SLOT_MINUTES


def show(work: Workspace) -> None:
    st.title("Timeslots")
    problem = build_problem(work.project.source, work.project.settings)
    market, target = problem.market, problem.settings.error_target
    grid, fewest = market.grid(market.wanted_steps()), market.fewest_steps(target)
    steps = grid.steps_per_slot
    say(
        f"With slots of {length(grid.slot_minutes)}, {market.rounding_loss:.0%} of booked time is lost to rounding. "
        f"{grid.relative_error:.1%} of requests come in a timestep that already has one, "
        "where the planner does not expect "
        f"them: {'within' if grid.relative_error <= target else 'above'} the target of {target:.1%}.",
        "lead",
    )
    controls, picture = st.columns([2, 3], gap="large")
    with controls:
        setting(work, "slot_minutes", problem.settings, widget=st.select_slider, options=SLOT_MINUTES)
        shown = market.settings if market.settings.steps_per_slot else problem.settings
        offered = {
            *range(1, 10),
            *(round(fewest * 1.1**power) or 1 for power in range(-40, 16)),
            steps,
            problem.grid.steps_per_slot,
        }
        setting(work, "steps_per_slot", shown, widget=st.select_slider, options=sorted(offered))
        left, right = st.columns(2)
        with left:
            setting(work, "chargers", problem.settings)
        with right:
            setting(work, "error_target", step=0.01)
        # A site's timesteps then keep following the target; the published instance has its own default.
        chosen = None if work.project.demand else fewest
        st.button(
            "Use the fewest timesteps that meet the target",
            on_click=work.attempt,
            args=(lambda: work.set(steps_per_slot=chosen),),
            disabled=steps == fewest,
        )
    with picture:
        show_chart(error_curve(market.error_curve(steps), steps, target))
    figures(
        [
            ("ε₂/λ", f"{grid.relative_error:.4f}", "share of requests"),
            ("ε₂", f"{grid.excess_requests:,.2f}", "extra requests a day"),
            ("ε₁", f"{grid.crowded_steps:,.2f}", "crowded timesteps a day"),
            ("λ", f"{grid.requests:,.1f}", "requests a day"),
            ("k", f"{grid.timesteps:,}", f"timesteps of {length(grid.step_minutes)}"),
            ("Lost to rounding", f"{market.rounding_loss:.1%}", "of booked time"),
        ]
    )
    notes(text for text in problem.warnings if text not in market.warnings)
