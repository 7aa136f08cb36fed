"""The demand at which dynamic pricing starts to pay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from pricing_core.experiments.decision import pays
from pricing_core.experiments.lab import Lab, Task
from pricing_core.experiments.studies import DUEL, columns
from pricing_core.experiments.unbooked import without_bookings
from pricing_core.problem import Settings, Source, build_market, build_problem
from pricing_core.simulation import Estimate, Scores
from pricing_core.simulation.workload import MAX_REQUESTS_A_DAY

GROWTH = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32)


def _grown(source: Source, settings: Settings, growth: float) -> Task:
    return Task(
        source, replace(settings, policies=DUEL, steps_per_slot=None, demand_scale=settings.demand_scale * growth)
    )


class BreakEven(NamedTuple):
    table: pd.DataFrame  # growth, and gain_percent with its interval
    growth: float | None  # the least factor on the present demand that was shown to pay
    below: float | None  # the greatest factor under it that was not


def break_evens(lab: Lab, cases: Sequence[tuple[Source, Settings]], refinements: int = 2) -> list[BreakEven]:
    """Raise each case's demand until MCTS pays, then halve the last step. Cases advance side by side."""
    tried: list[dict[float, Scores]] = [{} for _ in cases]
    most = [
        min(
            100 / max(settings.demand_scale, 1e-9),
            MAX_REQUESTS_A_DAY / 4 / max(build_market(source, settings).grid(1).requests, 1e-9),
        )
        for source, settings in cases
    ]

    def bracket(index: int) -> tuple[float | None, float | None]:
        paying = min(
            (g for g, scores in tried[index].items() if pays(scores, "mcts", cases[index][1].margin_percent)),
            default=None,
        )
        return paying, max((growth for growth in tried[index] if paying is None or growth < paying), default=None)

    def next_growth(index: int) -> float | None:
        paying, below = bracket(index)
        if paying is None:
            return next(
                (growth for growth in GROWTH if growth not in tried[index] and growth <= max(most[index], 1)), None
            )
        return round((paying + below) / 2, 1) if below and len(set(tried[index]) - set(GROWTH)) < refinements else None

    while steps := {index: growth for index in range(len(cases)) if (growth := next_growth(index))}:
        tasks = [_grown(*cases[index], growth) for index, growth in steps.items()]
        for (index, growth), point in zip(steps.items(), lab.run(tasks), strict=True):
            tried[index][growth] = point.scores
    tables = (
        pd.DataFrame(
            {"growth": growth, **columns("gain_percent", scores.gain_percent("mcts"))}
            for growth, scores in sorted(runs.items())
        )
        for runs in tried
    )
    return [BreakEven(table, *bracket(index)) for index, table in enumerate(tables)]


def over_unbooked(lab: Lab, source: Source, settings: Settings, growth: float) -> Estimate | None:
    """At that demand, the gain of MCTS in percent over the best flat rate with no bookings."""
    task = _grown(source, settings, growth)
    (point,), problem = lab.run([task]), build_problem(source, task.settings)
    unbooked = without_bookings(problem, [problem.draw_day(number) for number in range(settings.days)])
    return unbooked.beaten_by(point.scores.values("mcts")) if unbooked else None
