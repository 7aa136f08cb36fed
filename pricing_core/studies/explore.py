"""The advice in stages, for an operator who is moving levers: the quick options first, and bookings after."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from pricing_core.advice import OWN, Advice, SiteComparison, advice_from, comparison_for, gains_in_range
from pricing_core.booked import Problem, check_run, dynamic_policy, run_problem
from pricing_core.workers import Workers

_REST_S = 0.7  # before bookings start, so that a lever still on the move costs no search
_PREVIEW = "bid-price"


class Stage(NamedTuple):
    advice: Advice
    bookings: str  # "pending", "preview" or "done"


def quick_advice(problem: Problem) -> Advice:
    """The options without bookings, and the range of the operator's own alone, for an answer that follows each edit."""
    comparison = comparison_for(problem, Workers(None), None)
    advice = advice_from(comparison, with_range=False)
    if not (isinstance(comparison, SiteComparison) and OWN in advice.options):
        return advice
    gains = gains_in_range(comparison, advice.options, OWN)
    return replace(advice, gain_ranges={OWN: (float(gains.min()), float(gains.max()))})


def explore(problem: Problem, cancel: threading.Event, publish: Callable[[Stage], None]) -> Stage:
    """Each stage is published as it is ready. Bookings take one thread, which leaves the others to the page."""
    check_run(problem)
    comparison = comparison_for(problem, Workers(None, cancel), None)
    assert isinstance(comparison, SiteComparison)
    runs, workers = comparison.long_run(), Workers(1, cancel)
    policy = dynamic_policy(problem.settings.policies)
    publish(stage := Stage(advice_from(comparison, comparison.with_bookings(runs)), "pending" if policy else "done"))
    cancel.wait(_REST_S)
    for name in dict.fromkeys([_PREVIEW, policy]) if policy else ():
        workers.check()
        settings = replace(problem.settings, policies=(name,), flat_price=None)
        comparison.admit(run_problem(replace(problem, settings=settings), workers))
        advice = replace(advice_from(comparison, comparison.with_bookings(runs)), bookings=None)
        publish(stage := Stage(advice, "done" if name == policy else "preview"))
    return stage
