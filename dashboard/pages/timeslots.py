"""Choosing the length of a timeslot: the planner's error ε₂/λ, what each length earns, and which to take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.charts import timeslots as charts
from dashboard.parts.controls import button, control, panel, setting
from dashboard.parts.display import figures, notes, say, show_chart
from dashboard.parts.frame import page_title
from dashboard.parts.simulated import show_simulated
from dashboard.parts.slot_lengths import show_earnings, show_recommendation
from dashboard.state.simulated import set_timesteps
from dashboard.state.slot_lengths import follow_slot_lengths
from dashboard.state.workspace import Workspace
from dashboard.words.bookings import requests_sentence
from dashboard.words.settings import SETTING, setting_label
from dashboard.words.timeslots import EVERYONE_BOOKS, TIMESLOT_MEANING, error_sentence, papers_grid_sentence
from dashboard.words.wording import counted, length
from pricing_core import Demand
from pricing_core.booked import (
    Grid,
    Problem,
    SiteMarket,
    build_market,
    build_problem,
    error_by_length,
    is_papers_grid,
    meets_target,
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
_TIMESTEPS = "To plan prices, each timeslot is cut into short timesteps."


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


def _is_keeping(work: Workspace, problem: Problem, steps: int) -> bool:
    """Whether the timesteps follow the length, so as to stay within the target."""
    return bool(work.view.get(_KEEP)) and steps == problem.market.fewest_steps(problem.settings.error_target)


def _slider(work: Workspace, name: str, value: int, options: Sequence[int], change: Callable[[int], object]) -> None:
    control(work, st.select_slider, setting_label(name), value, change, options=options, help=SETTING[name].help)


def _length_slider(work: Workspace, problem: Problem, steps: int) -> None:
    keeping = _is_keeping(work, problem, steps)

    def change(minutes: int) -> None:
        if keeping:
            _set_within_target(work, slot_minutes=minutes)
        else:
            _set_holding(work, steps, slot_minutes=minutes)

    _slider(work, "slot_minutes", problem.grid.slot_minutes, SLOT_MINUTES, change)


def _standing(problem: Problem, grid: Grid) -> str:
    target = problem.settings.error_target
    if not grid.valid:
        return "✕ too coarse to plan with"
    if grid.relative_error <= target:
        return f"✓ within the target of {target:g}"
    if is_papers_grid(problem.market, grid):
        return "✓ as in the research paper"
    return f"✕ above the target of {target:g}"


def _readout(work: Workspace, problem: Problem, grid: Grid) -> None:
    slider, readout = st.columns(2, gap="large", vertical_alignment="center")
    with slider:
        _length_slider(work, problem, grid.steps_per_slot)
    with readout:
        figures(
            [
                ("Planning error, ε₂/λ", f"{grid.relative_error:.4f}", _standing(problem, grid)),
                ("Lost to rounding", f"{problem.market.rounding_loss:.1%}", "of booked time goes unused"),
            ]
        )
    say(f"{TIMESLOT_MEANING} {error_sentence(problem, grid)}")


def _explain_target(work: Workspace, problem: Problem, grid: Grid) -> None:
    """Where ε₂/λ is above its target: why that is accepted, or how to mend it."""
    target = problem.settings.error_target
    if meets_target(problem.market, grid):
        if grid.relative_error > target:
            say(papers_grid_sentence(grid, target), "quiet")
        return
    words, mend = st.columns([9, 3], gap="medium", vertical_alignment="center")
    with words:
        if grid.valid:
            say(f"The target is missed. {_TIMESTEPS} More of them would meet it at this length.", "note")
        else:
            say(
                f"{_TIMESTEPS} These are too few, since some would expect more than one request. A run would use "
                f"{problem.grid.steps_per_slot:,} per timeslot, with ε₂/λ at {problem.grid.relative_error:.4f}.",
                "error",
            )
    with mend:
        label = f"Use {counted(problem.market.fewest_steps(target), 'timestep')} per timeslot"
        button(work, label, lambda: _set_within_target(work), width="stretch")


def _arithmetic(problem: Problem, grid: Grid) -> None:
    say(f"{_TIMESTEPS} The plan allows for at most one request for a booking in each of them.")
    figures(
        [
            ("Overlooked, ε₂", f"{grid.excess_requests:,.2f}", "requests a day come second or later in a timestep"),
            ("Requests, λ", f"{grid.requests:,.1f}", "a day, at any price"),
            ("Crowded, ε₁", f"{grid.crowded_steps:,.2f}", "timesteps a day have more than one request"),
            ("Timesteps, k", f"{grid.timesteps:,}", f"of {length(grid.step_minutes)} each"),
        ]
    )
    if isinstance(market := problem.market, SiteMarket):
        say(requests_sentence(request_sum(market, grid)), "quiet")


def _timestep_controls(work: Workspace, problem: Problem, steps: int) -> None:
    fewest = problem.market.fewest_steps(problem.settings.error_target)
    around = (round(fewest * 1.1**power) or 1 for power in range(-40, 16))
    timesteps, switch, target = st.columns([5, 3, 3], gap="medium", vertical_alignment="center")
    with timesteps:
        _slider(work, "steps_per_slot", steps, sorted({*range(1, 10), *around, steps}), partial(_set_holding, work))
    control(
        work,
        switch.toggle,
        _KEEP,
        _is_keeping(work, problem, steps),
        lambda on: _set_within_target(work) if on else _set_holding(work, steps),
        help="When this is on, the timesteps are chosen again for each length, so that ε₂/λ stays within its target.",
    )
    with target:
        setting(work, "error_target")


def _stays(work: Workspace, problem: Problem, demand: Demand) -> None:
    st.subheader("How stays fit into these timeslots")
    if work.log:
        stays = recorded_stays(charged(work.log.select(work.project.filters).sessions))
        source = f"These are the stays of the busiest day in your export, {stays['start'].iloc[0]:%d %b %Y}."
    else:
        stays, source = typical_stays(demand), "These stays are simulated, because the export is not open."
    say(f"{source} Each is moved to the start of its timeslot, and rounded up to whole timeslots.", "quiet")
    laid = on_slots(stays, problem.market)
    stays_column, rounding_column = st.columns([3, 2], gap="large")
    with stays_column:
        show_chart(charts.stays_on_slots(laid, problem.grid.slot_minutes, demand.clock_is_local))
    with rounding_column:
        show_chart(charts.rounding_curve(rounding_curve(demand), problem.grid.slot_minutes))


def show(work: Workspace) -> None:
    page_title(work, "Timeslots", then="Simulate")
    project = work.project.as_simulated()
    with st.container():
        show_simulated(work)
        if project.settings.beside_walk_ins:
            say(EVERYONE_BOOKS, "note")
    problem = build_problem(project.source, project.settings)
    grid = problem.market.grid(problem.market.wanted_steps())
    job = follow_slot_lengths(work)
    running = job.running
    show_recommendation(work, job, running, grid.slot_minutes)
    _readout(work, problem, grid)
    with st.container():  # always there, so that what follows keeps its place
        _explain_target(work, problem, grid)
    left, right = st.columns(2, gap="large")
    with left:
        errors = error_by_length(project.source, project.settings, grid.steps_per_slot)
        show_chart(charts.error_curve(errors, grid, problem.settings.error_target))
    with right:
        show_earnings(work, job, running)
    with panel(work, "Timesteps, and how ε₂/λ is worked out"):
        _arithmetic(problem, grid)
        _timestep_controls(work, problem, grid.steps_per_slot)
    if project.demand:
        _stays(work, problem, project.demand)
    notes(
        text for text in problem.warnings if text not in problem.market.warnings and not isinstance(text, GridReplaced)
    )
