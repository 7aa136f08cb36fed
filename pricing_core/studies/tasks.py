"""Pieces of work that a `TaskRunner` can run anywhere. Tasks with one seed meet the same drivers."""

from __future__ import annotations

from dataclasses import dataclass, replace

from pricing_core.advice import Advice, advice_from, can_advise, comparison_for, decided, only_dynamic
from pricing_core.booked import Problem, Result, Scores, Source, build_problem, check_run, run_problem, work_seconds
from pricing_core.ceiling import Ceiling
from pricing_core.demand import Demand
from pricing_core.mixed import MixedResult
from pricing_core.site import Settings
from pricing_core.studies.yardsticks import Distance
from pricing_core.workers import Progress, Workers

_WALK_IN_SECONDS = 0.4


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
            warnings += ("The booked policies here are for a site where every driver books, whatever share is given.",)
        light = advice and replace(advice, bookings=None)
        return cls(problem.settings, result.scores, result.seconds, *shape, warnings, light)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A booked simulation and the advice that goes with it. The published instance without `flat` gives no advice."""

    result: Result
    advice: Advice | None
    ceiling: Ceiling | None = None  # where it was asked for, and is within reach
    scenario: Outcome | None = None  # for a report: the run of `Project.simulated`, if that changes anything
    distance: Distance | None = None  # where it was asked for, and bookings do not win as it is
    mixed: MixedResult | None = None  # for a report: the run of bookings beside walk-ins, if the project has them

    @classmethod
    def of(cls, result: Result, workers: Workers) -> Outcome:
        if not can_advise(result.problem):
            return cls(result, None)
        return cls(result, advice_from(comparison_for(result.problem, workers, result)))


def _seconds(problem: Problem) -> float:
    check_run(problem)
    booked = sum(sum(work_seconds(problem, name, problem.settings.days)) for name in problem.settings.policies)
    return _WALK_IN_SECONDS + booked


@dataclass(frozen=True)
class Task:
    """Every policy of the settings, tuned afresh, and the advice."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        """Roughly. A task that cannot be run is refused here."""
        return _seconds(build_problem(self.source, self.settings))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Point:
        workers = workers or Workers()
        result = run_problem(build_problem(self.source, self.settings), workers, progress=progress)
        return Point.of(Outcome.of(result, workers))


@dataclass(frozen=True)
class AdviceTask:
    """The advice alone, with no yardsticks. At a site it needs no bookings."""

    source: Source
    settings: Settings

    def seconds(self) -> float:
        if isinstance(self.source, Demand):
            return _WALK_IN_SECONDS
        return _seconds(only_dynamic(build_problem(self.source, self.settings)))

    def run(self, workers: Workers | None = None, progress: Progress | None = None) -> Advice:
        comparison, options = decided(build_problem(self.source, self.settings), workers or Workers(), progress)
        return replace(advice_from(comparison, options), bookings=None)
