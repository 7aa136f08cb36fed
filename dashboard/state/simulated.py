"""The Simulate page's own scenario. It changes that page and Timeslots, and leaves the facts alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dashboard.state.workspace import SCENARIO_SIMULATION, SIMULATION, Workspace
from pricing_core import InputError
from pricing_core.booked import build_problem, no_coarser
from pricing_core.project import Scenario

_TIMESTEPS = "steps_per_slot"


def simulated_kind(work: Workspace) -> str:
    """The job that Simulate shows. While its scenario changes nothing, that is the one on the facts."""
    return SCENARIO_SIMULATION if work.project.simulated.changed else SIMULATION


def _use(work: Workspace, scenario: Scenario) -> None:
    project = replace(work.project, simulated=scenario)
    build_problem(project.source, project.as_simulated().settings)
    if not (scenario.changed and work.project.simulated.changed):  # a scenario begins or ends
        if job := work.jobs.pop(SCENARIO_SIMULATION, None):
            job.cancel.set()
        work.finished.pop(SCENARIO_SIMULATION, None)
        if on_the_facts := work.latest(SIMULATION):  # it stays on screen, marked as stale, until the next run
            work.finished[SCENARIO_SIMULATION] = on_the_facts
    work.project = project


def reset_simulated(work: Workspace) -> None:
    scenario = work.project.simulated
    _use(work, scenario.without(*scenario.changed))


def change_simulated(work: Workspace, name: str, value: Any) -> None:
    """Try a setting on Simulate. An empty value, or that of the facts, follows the facts again."""
    project = work.project
    if value is None or value == getattr(project.settings, name):
        scenario = project.simulated.without(name)
    else:
        scenario = project.simulated.with_settings(**{name: value})
    if not scenario.without(_TIMESTEPS).changed:
        reset_simulated(work)
        return
    if _TIMESTEPS in scenario.changed:  # they follow, so that no run has a worse grid than the one seen
        settings = scenario.applied_to(project.settings, project.demand)
        settings = no_coarser(project.source, project.as_simulated().settings, project.source, settings)
        scenario = scenario.with_settings(steps_per_slot=settings.steps_per_slot)
    _use(work, scenario)


def set_timesteps(work: Workspace, steps: int | None, **changes: Any) -> None:
    """With other `changes` to the project's settings. Timesteps that suit a scenario's demand stay in the scenario."""
    if not work.project.simulated.changed:
        work.set(**changes, steps_per_slot=steps)
        return
    before = work.project
    work.set(**changes)
    try:
        _use(work, work.project.simulated.with_settings(steps_per_slot=steps))
    except InputError:
        work.project = before
        raise
