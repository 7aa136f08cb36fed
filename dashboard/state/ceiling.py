"""What follows a tab's simulation in the background: how far drivers would have to move, and the ceiling."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dashboard.state.jobs import Job
from dashboard.state.simulated import simulated_kind
from dashboard.state.workspace import CEILING, Workspace
from pricing_core.booked import dynamic_policy
from pricing_core.ceiling import ceiling_seconds, ceilings, out_of_reach
from pricing_core.errors import CancelledError
from pricing_core.studies import Outcome, distance_seconds, distance_to_win


def _prove(outcome: Outcome, job: Job, known: dict[Any, Any], key: Hashable) -> Outcome:
    """Cancelled, it keeps what it has found, and the lowest ceiling so far."""
    problem = outcome.result.problem
    proof_s = 0.0 if key in known else ceiling_seconds(problem)
    moving, proving = job.runner(known).stages(distance_seconds(problem), proof_s)
    with suppress(CancelledError):
        distance = distance_to_win(outcome.result, outcome.advice, moving.workers, moving.progress)
        outcome = replace(outcome, distance=distance)
        job.publish(outcome)
        if key in known or out_of_reach(problem):
            return replace(outcome, ceiling=known.get(key))
        for ceiling in ceilings(outcome.result, proving.workers, proving.progress):
            outcome = replace(outcome, ceiling=ceiling)
        known[key] = outcome.ceiling
    return outcome


def follow_ceiling(work: Workspace) -> Job | None:
    """The job that follows Simulate's, started if need be. Its value is that outcome, with the ceiling and distance."""
    kind = simulated_kind(work)
    simulation, job = work.latest(kind), work.jobs.get(CEILING)
    if job and job.running and job.inputs != work.inputs(CEILING):
        work.jobs.pop(CEILING).cancel.set()
    elif job and simulation and job.inputs == simulation.inputs:
        return job
    if (outcome := work.fresh(kind)) is None:
        return None
    # It has days of its own, and of the policies only the dynamic one bears on it.
    settings = outcome.result.problem.settings
    policy = dynamic_policy(outcome.result.policies.keys() - {"uct"}) or "flat"
    key, known = (CEILING, work.project.demand, replace(settings, days=1, policies=(policy,))), work.points
    work.start(CEILING, lambda job: _prove(outcome, job, known, key))
    return work.jobs[CEILING]
