"""Slots and timesteps, with the planner's error and the time lost to rounding that they bring."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts import timeslots as charts
from dashboard.parts.controls import button, by_name, control, setting
from dashboard.parts.display import figures, notes, say, show_chart
from dashboard.parts.frame import page_title
from dashboard.parts.simulated import show_simulated
from dashboard.state.simulated import set_timesteps
from dashboard.state.workspace import Workspace
from dashboard.words.bookings import requests_sentence
from dashboard.words.settings import SETTING, setting_label
from dashboard.words.wording import counted, length
from pricing_core import Demand
from pricing_core.booked import (
    Grid,
    Problem,
    SiteMarket,
    build_market,
    build_problem,
    error_by_length,
    on_slots,
    recorded_stays,
    request_sum,
    rounding_curve,
    typical_stays,
)
from pricing_core.notices import GridReplaced
from pricing_core.site import SLOT_MINUTES
from pricing_core.usage import charged

_KEEP = "Keep within the target"


def _set_within_target(work: Workspace, **changes: Any) -> None:
    """A site's timesteps then follow the target by themselves; the published instance has a default of its own."""
    steps = None
    if not work.project.demand:
        settings = replace(work.project.as_simulated().settings, **changes)
        steps = build_market(work.project.source, settings).fewest_steps(settings.error_target)
    set_timesteps(work, steps, **changes)
    work.view[_KEEP] = True


def _set_holding(work: Workspace, steps: int, **changes: Any) -> None:
    set_timesteps(work, steps, **changes)
    work.view[_KEEP] = False


def _controls(work: Workspace, problem: Problem, steps: int) -> None:
    target = problem.settings.error_target
    fewest = problem.market.fewest_steps(target)
    keeping = bool(work.view.get(_KEEP)) and steps == fewest

    def change(**changes: Any) -> None:
        if keeping:
            _set_within_target(work, **changes)
        else:
            _set_holding(work, steps, **changes)

    def slider(column: Any, name: str, value: int, options: Any, on_change: Any) -> None:
        label, text = setting_label(name), SETTING[name].help
        control(work, column.select_slider, label, value, on_change, options=options, help=text)

    slots, timesteps, switch = st.columns([5, 4, 3], gap="medium", vertical_alignment="center")
    slider(slots, "slot_minutes", problem.grid.slot_minutes, SLOT_MINUTES, by_name(change, "slot_minutes"))
    around = (round(fewest * 1.1**power) or 1 for power in range(-40, 16))
    slider(timesteps, "steps_per_slot", steps, sorted({*range(1, 10), *around, steps}), partial(_set_holding, work))
    control(
        work,
        switch.toggle,
        _KEEP,
        keeping,
        lambda on: _set_within_target(work) if on else _set_holding(work, steps),
        help="On: timesteps are chosen again for each slot length. Off: they are held, and ε₂/λ answers to the length.",
    )


def _warn(work: Workspace, problem: Problem, grid: Grid) -> None:
    target = problem.settings.error_target
    if grid.valid and grid.relative_error <= target:
        return
    words, mend = st.columns([9, 3], gap="medium", vertical_alignment="center")
    with words:
        if grid.valid:
            say(f"The target is missed: ε₂/λ is {grid.relative_error:.4f}. A run would use this grid.", "note")
        else:
            say(
                "No valid model exists: some timesteps would expect more than one request. A run would use "
                f"{problem.grid.steps_per_slot:,} per slot, with ε₂/λ at {problem.grid.relative_error:.4f}.",
                "error",
            )
    with mend:
        label = f"Use {counted(problem.market.fewest_steps(target), 'timestep')} per slot"
        button(work, label, lambda: _set_within_target(work), type="primary", width="stretch")


def _readout(problem: Problem, grid: Grid) -> None:
    target, lost = problem.settings.error_target, problem.market.rounding_loss
    within = grid.relative_error <= target
    standing = f"✓ within {target:g}" if within else f"✕ above {target:g}"
    busier = " on the busier kind of day" if len(problem.kinds) > 1 else ""
    say(
        f"With slots of {length(grid.slot_minutes)}, the planner overlooks {grid.relative_error:.1%} of requests"
        f"{busier}, since it expects at most one in each {length(grid.step_minutes)}. "
        f"Whole slots leave {lost:.0%} of booked time unused.",
        "lead",
    )
    figures(
        [
            ("Planning error, ε₂/λ", f"{grid.relative_error:.4f}", standing if grid.valid else "✕ no valid model"),
            ("Lost to rounding", f"{lost:.1%}", "of booked time"),
            ("Overlooked, ε₂", f"{grid.excess_requests:,.2f}", "requests a day"),
            ("Crowded, ε₁", f"{grid.crowded_steps:,.2f}", "timesteps a day"),
            ("Requests, λ", f"{grid.requests:,.1f}", "a day, at any price"),
            ("Timesteps, k", f"{grid.timesteps:,}", f"of {length(grid.step_minutes)} each"),
        ]
    )
    if isinstance(market := problem.market, SiteMarket):
        say(requests_sentence(market.site.fitted, request_sum(market, grid)), "quiet")


def _stays(work: Workspace, problem: Problem, demand: Demand) -> None:
    st.subheader("Stays on these slots")
    if work.log:
        stays = recorded_stays(charged(work.log.select(work.project.filters).sessions))
        source = f"Recorded on the busiest day, {stays['start'].iloc[0]:%Y-%m-%d}."
    else:
        stays, source = typical_stays(demand), "Drawn from the fitted demand, as the export is not open."
    say(f"{source} Each stay is moved to the start of its slot, and rounded up to whole slots.", "quiet")
    laid = on_slots(stays, problem.market)
    show_chart(charts.stays_on_slots(laid, problem.grid.slot_minutes, demand.clock_is_local))


def show(work: Workspace) -> None:
    page_title(work, "Timeslots", then="Simulate")
    with st.container():
        show_simulated(work)
    project = work.project.as_simulated()
    problem = build_problem(project.source, project.settings)
    grid = problem.market.grid(problem.market.wanted_steps())
    _readout(problem, grid)
    _controls(work, problem, grid.steps_per_slot)
    with st.container():  # always there, so that what follows keeps its place
        _warn(work, problem, grid)
    left, right = st.columns(2, gap="large")
    with left:
        errors = error_by_length(project.source, project.settings, grid.steps_per_slot)
        show_chart(charts.error_curve(errors, grid, problem.settings.error_target))
    with right:
        if project.demand:
            show_chart(charts.rounding_curve(rounding_curve(project.source), grid.slot_minutes))
        else:
            say("In the published instance every stay fills its slots, so nothing is lost to rounding.", "quiet")
    if project.demand:
        _stays(work, problem, project.demand)
    target, _ = st.columns([1, 3], gap="medium")
    with target:
        setting(work, "error_target")
    notes(
        text for text in problem.warnings if text not in problem.market.warnings and not isinstance(text, GridReplaced)
    )
