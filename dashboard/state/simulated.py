"""The Simulate page's own scenario. It changes that page and Timeslots, and leaves the facts alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from dashboard.state.workspace import MIXED_SIMULATION, SCENARIO_SIMULATION, SIMULATION, Workspace
from pricing_core import InputError
from pricing_core.booked import build_problem, no_coarser
from pricing_core.mixed import ASSUMED_SHARE
from pricing_core.project import Project, Scenario

_TIMESTEPS = "steps_per_slot"
_LAST_SHARE = "simulated:last share who book"


def tried(project: Project) -> tuple[str, ...]:
    """The settings that the scenario changes, apart from those of bookings beside walk-ins."""
    return project.where_everyone_books().simulated.changed


def simulated_kind(work: Workspace) -> str:
    """The job that Simulate shows where everyone books. While nothing is tried, that is the one on the facts."""
    return SCENARIO_SIMULATION if tried(work.project) else SIMULATION


def _use(work: Workspace, scenario: Scenario) -> None:
    project = replace(work.project, simulated=scenario)
    build_problem(project.source, project.as_simulated().settings)
    if not (tried(project) and tried(work.project)):  # a scenario begins or ends
        if job := work.jobs.pop(SCENARIO_SIMULATION, None):
            job.cancel.set()
        work.finished.pop(SCENARIO_SIMULATION, None)
        if on_the_facts := work.latest(SIMULATION):  # it stays on screen, marked as stale, until the next run
            work.finished[SCENARIO_SIMULATION] = on_the_facts
    work.project = project


def reset_simulated(work: Workspace) -> None:
    """The mode stays, and so do the terms of bookings beside walk-ins."""
    _use(work, work.project.simulated.without(*tried(work.project)))


def change_simulated(work: Workspace, name: str, value: Any) -> None:
    """Try a setting on Simulate. An empty value, or that of the facts, follows the facts again."""
    project = work.project
    if value is None or value == getattr(project.settings, name):
        scenario = project.simulated.without(name)
    else:
        scenario = project.simulated.with_settings(**{name: value})
    if tried(replace(project, simulated=scenario)) == (_TIMESTEPS,):
        scenario = scenario.without(_TIMESTEPS)
    if _TIMESTEPS in scenario.changed:  # they follow, so that no run has a worse grid than the one seen
        settings = scenario.applied_to(project.settings, project.demand)
        settings = no_coarser(project.source, project.as_simulated().settings, project.source, settings)
        scenario = scenario.with_settings(steps_per_slot=settings.steps_per_slot)
    _use(work, scenario)


def set_mode(work: Workspace, beside_walk_ins: bool) -> None:
    """The share who book decides the mode. The other terms wait in the scenario until they are wanted again."""
    project = work.project
    if beside_walk_ins:
        change_simulated(work, "booking_share", work.view.get(_LAST_SHARE, ASSUMED_SHARE))
        return
    share = project.as_simulated().settings.booking_share
    if share is not None and share < 1:
        work.view[_LAST_SHARE] = share
    if job := work.jobs.get(MIXED_SIMULATION):
        work.latest(MIXED_SIMULATION)  # a finished run is kept for the way back
        job.cancel.set()
        del work.jobs[MIXED_SIMULATION]
    if project.settings.booking_share is None:
        _use(work, project.simulated.without("booking_share"))
    else:  # a command saved a share among the facts
        _use(work, project.simulated.with_settings(booking_share=None))


def set_share_who_book(work: Workspace, share: float) -> None:
    """Just after a switch of mode the browser may send this field's old value, which must not switch it back."""
    if work.project.simulates_walk_ins:
        change_simulated(work, "booking_share", share)


def set_timesteps(work: Workspace, steps: int | None, **changes: Any) -> None:
    """With other `changes` to the project's settings. Timesteps that suit a scenario's demand stay in the scenario."""
    if not tried(work.project):
        work.set(**changes, steps_per_slot=steps)
        return
    before = work.project
    work.set(**changes)
    try:
        _use(work, work.project.simulated.with_settings(steps_per_slot=steps))
    except InputError:
        work.project = before
        raise
