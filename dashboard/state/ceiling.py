"""The ceiling of a tab's simulation, which follows it in the background."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from dashboard.state.jobs import Job
from dashboard.state.simulated import simulated_kind
from dashboard.state.workspace import CEILING, Workspace
from pricing_core.booked import dynamic_policy
from pricing_core.ceiling import ceilings, out_of_reach
from pricing_core.errors import CancelledError
from pricing_core.studies import Outcome
from pricing_core.workers import Workers


def _prove(outcome: Outcome, job: Job, known: dict[Any, Any], key: Hashable) -> Outcome:
    """Cancelled, it keeps the lowest ceiling so far, if there is one."""
    if key in known:
        return replace(outcome, ceiling=known[key])
    with suppress(CancelledError):
        for ceiling in ceilings(outcome.result, Workers(None, job.cancel), job.report):
            outcome = replace(outcome, ceiling=ceiling)
        known[key] = outcome.ceiling
    return outcome


def follow_ceiling(work: Workspace) -> Job | None:
    """The job for the ceiling on Simulate, started if need be. Its value is that outcome, with the ceiling."""
    kind = simulated_kind(work)
    simulation, job = work.latest(kind), work.jobs.get(CEILING)
    if job and job.running and job.inputs != work.inputs(CEILING):
        work.jobs.pop(CEILING).cancel.set()
    elif job and simulation and job.inputs == simulation.inputs:
        return job
    if (outcome := work.fresh(kind)) is None or out_of_reach(outcome.result.problem):
        return None
    # It has days of its own, and of the policies only the dynamic one bears on it.
    settings = outcome.result.problem.settings
    policy = dynamic_policy(outcome.result.policies.keys() - {"uct"}) or "flat"
    key, known = (CEILING, work.project.demand, replace(settings, days=1, policies=(policy,))), work.points
    work.start(CEILING, lambda job: _prove(outcome, job, known, key))
    return work.jobs[CEILING]
