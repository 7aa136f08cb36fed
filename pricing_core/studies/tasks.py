"""Pieces of work that a `TaskRunner` can run anywhere. Tasks with one seed meet the same drivers."""

from __future__ import annotations

from dataclasses import dataclass, replace

from pricing_core.advice import (
    Advice,
    advice_from,
    advice_seconds,
    advising,
    can_advise,
    comparison_for,
    decided,
    only_dynamic,
)
from pricing_core.booked import Problem, Result, Scores, Source, build_problem, run_problem, run_seconds
from pricing_core.ceiling import Ceiling
from pricing_core.demand import Demand
from pricing_core.progress import stages_of
from pricing_core.site import Settings
from pricing_core.studies.yardsticks import Distance
from pricing_core.workers import Progress, Workers


@dataclass(frozen=True, eq=False)
class Point:
    """A simulation's figures without its days."""

    settings: Settings  # with the source's defaults filled in
    scores: Scores
    seconds: dict[str, float]
    slots: int
    timesteps: int
    relative_error: float
    rounding_loss: float
    warnings: tuple[str, ...]
    advice: Advice | None

    @classmethod
    def of(cls, outcome: Outcome) -> Point:
        result, advice = outcome.result, outcome.advice
        problem, grid = result.problem, result.problem.grid
        shape = (grid.day_slots, grid.timesteps, grid.relative_error, problem.market.rounding_loss)
        warnings = (*problem.warnings, *result.warnings)
        if problem.settings.beside_walk_ins:
            warnings += (
                "The figures for bookings here are for a site where every driver books, whatever share is given.",
            )
        light = advice and replace(advice, bookings=None)
        return cls(problem.settings, result.scores, result.seconds, *shape, warnings, light)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A booked simulation and the advice that goes with it. The published instance without `flat` gives no advice."""

    result: Result
    advice: Advice | None
    ceiling: Ceiling | None = None  # where it was asked for, and is within reach
    distance: Distance | None = None  # where it was asked for, and bookings do not win as it is

    @classmethod
    def of(cls, result: Result, workers: Workers, progress: Progress | None = None) -> Outcome:
        if not can_advise(result.problem):
            return cls(result, None)
        return cls(result, advice_from(comparison_for(result.problem, advising(workers, progress), result)))


def outcome_seconds(problem: Problem) -> float:
    """Rough processor time for `outcome_of`. A run that cannot succeed is refused here."""
    return run_seconds(problem) + advice_seconds(problem)


def outcome_of(problem: Problem, workers: Workers, progress: Progress | None = None) -> Outcome:
    """Run the booked policies and then work out the advice, on one bar."""
    running, tuning = stages_of(progress, run_seconds(problem), advice_seconds(problem))
    return Outcome.of(run_problem(problem, workers, progress=running), workers, tuning)


@dataclass(frozen=True)
class Task:
    """Every policy of the settings, tuned afresh, and the advice."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        """Roughly. A task that cannot be run is refused here."""
        return outcome_seconds(build_problem(self.source, self.settings))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Point:
        return Point.of(outcome_of(build_problem(self.source, self.settings), workers or Workers(), progress))


@dataclass(frozen=True)
class AdviceTask:
    """The advice alone, with no yardsticks. At a site it needs no bookings."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        problem = build_problem(self.source, self.settings)
        if isinstance(self.source, Demand):
            return advice_seconds(problem)
        return run_seconds(only_dynamic(problem))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Advice:
        comparison, options = decided(build_problem(self.source, self.settings), workers or Workers(), progress)
        return replace(advice_from(comparison, options), bookings=None)
