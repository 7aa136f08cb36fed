"""How much work a run is, and whether the machine can do it."""

from __future__ import annotations

from pricing_core.booked.mdp import Problem
from pricing_core.booked.policies import ORACLE, POLICIES
from pricing_core.booked.policies.exact import check_size
from pricing_core.errors import InputError

MAX_REQUESTS_A_DAY = 20_000
MAX_REQUESTS = 10_000_000  # over all days: about 1 GB
_MAX_STARTS_A_DAY = 100_000  # to quote; the oracle has a variable for each
_MAX_BIDS = 250_000_000  # 1 GB
_MAX_WORK_SECONDS = 12 * 3600


def work_seconds(problem: Problem, name: str, days: int) -> tuple[float, float]:
    """Rough processor time for a policy's set-up and for its days."""
    requests = max(problem.grid.requests, 1.0) * days
    if name == ORACLE:
        return 0.0, requests * (5e-5 * (1 + 2 * problem.flex_slots) if problem.flex_slots else 1e-6)
    entry = POLICIES[name]
    setup_s = entry.setup_s + entry.setup_s_by_size * problem.grid.requests * problem.market.chargers
    return setup_s, requests * (entry.quote_s(problem) if entry.quote_s else 5e-7)


def run_seconds(problem: Problem, days: int | None = None) -> float:
    """Rough processor time for all its policies. A run that cannot succeed is refused here."""
    check_run(problem, days)
    return sum(sum(work_seconds(problem, name, days or problem.settings.days)) for name in problem.settings.policies)


def check_run(problem: Problem, days: int | None = None) -> None:
    """Refuse, before any work, a run that cannot succeed or would not fit the machine."""
    settings, requests = problem.settings, problem.grid.requests
    days = days or settings.days
    for name in settings.policies:
        if name not in POLICIES and name != ORACLE:
            raise InputError(f"There is no policy called {name!r}. Choose from {', '.join([*POLICIES, ORACLE])}.")
    if requests > MAX_REQUESTS_A_DAY:
        raise InputError(
            f"That is {requests:,.0f} requests a day; the limit is {MAX_REQUESTS_A_DAY:,}. Reduce the demand."
        )
    if (starts := requests * (1 + 2 * problem.flex_slots)) > _MAX_STARTS_A_DAY:
        raise InputError(
            f"Drivers would be quoted {starts:,.0f} starts a day; the limit is {_MAX_STARTS_A_DAY:,}. Use longer "
            "timeslots, or less flexibility.",
            flag="--flex-minutes",
        )
    if requests * days > MAX_REQUESTS:
        raise InputError(
            f"{days:,} days of {requests:,.0f} requests would not fit in memory. Simulate at most "
            f"{int(MAX_REQUESTS / requests):,} days, or reduce the demand."
        )
    if problem.grid.selling_slots * problem.slots * problem.market.chargers > _MAX_BIDS:
        raise InputError(
            "The plan for the prices would not fit in memory. Use longer timeslots, fewer chargers or less lead time."
        )
    if "exact" in settings.policies:
        check_size(problem)
    for name in settings.policies:
        if (seconds := work_seconds(problem, name, days)[1]) > _MAX_WORK_SECONDS:
            raise InputError(
                f"{name} would need about {seconds / 3600:,.0f} hours of processor time. Reduce the days, the demand "
                "or its iterations."
            )
