"""The study of timeslot lengths, which follows the Timeslots page in the background."""

from __future__ import annotations

from dataclasses import replace

from dashboard.state.jobs import Job
from dashboard.state.simulated import set_timesteps
from dashboard.state.workspace import Workspace
from pricing_core.booked import build_market, meets_target
from pricing_core.studies import SlotLengths, compare_slot_lengths, slot_study_settings

SLOT_LENGTHS = "slot lengths"
_THREADS = 1  # which leaves the other cores to the page and to Simulate


def follow_slot_lengths(work: Workspace) -> Job:
    """The job for the site as Simulate runs it, started if need be. Choosing timeslots never starts another."""
    project = work.project.as_simulated()
    settings = slot_study_settings(project.settings)
    inputs = (project.demand, settings)
    if job := work.jobs.get(SLOT_LENGTHS):
        if job.inputs == inputs:
            return job
        job.cancel.set()
    points = work.points

    def run(job: Job) -> SlotLengths:
        return compare_slot_lengths(job.runner(points, _THREADS), project.source, settings)

    work.jobs[SLOT_LENGTHS] = Job(inputs, run)
    return work.jobs[SLOT_LENGTHS]


def take_length(work: Workspace, minutes: int) -> None:
    """Use this length, with timesteps that meet the target for ε₂/λ: the source's own, if they do."""
    settings = replace(work.project.as_simulated().settings, slot_minutes=minutes, steps_per_slot=None)
    market = build_market(work.project.source, settings)
    if meets_target(market, market.grid(market.wanted_steps())):
        set_timesteps(work, None, slot_minutes=minutes)
    else:
        set_timesteps(work, market.fewest_steps(settings.error_target), slot_minutes=minutes)
