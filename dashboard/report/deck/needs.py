"""The results that slides are made from, and how each is worked out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.answers import answer
from dashboard.answers.common import NEED_SESSIONS, TOPICS, Answer, levers_of
from dashboard.report.deck.choice import scenarios_in_deck
from pricing_core import Project, SessionLog, Settings
from pricing_core.booked import Problem, build_problem
from pricing_core.ceiling import ceiling_of, ceiling_seconds
from pricing_core.mixed import ASSUMED_SHARE, mixed_seconds, run_mixed
from pricing_core.project import Question
from pricing_core.site import including
from pricing_core.studies import (
    AdviceTask,
    Outcome,
    TaskRunner,
    compare_scenarios,
    distance_seconds,
    distance_to_win,
    outcome_of,
    outcome_seconds,
)

ADVICE = "advice"  # an `Advice`
COMPARED = "scenarios compared"  # a `ScenarioComparison`
BOOKED_RUN = "booked run"  # the `Outcome` where everyone books, at the site as it is
WITH_CEILING = "booked run with its ceiling"  # that `Outcome` with its ceiling and distance
TRIED_RUN = "booked run as tried"  # the `Outcome` under the changes of `Project.simulated`
MIXED_RUN = "bookings beside walk-ins"  # a `MixedResult`
QUICKEST_FIRST = (ADVICE, COMPARED, BOOKED_RUN, MIXED_RUN, TRIED_RUN, WITH_CEILING)
BOOKED_POLICIES = ("current", "flat", "time-of-day", "mcts", "oracle")  # whichever others the settings name
_ADVICES_A_STUDY = 5  # roughly how long a study takes

Need = str | Question  # a question needs its `Answer`
Results = Mapping[Need, Any]


def left_out(question: Question) -> Answer:
    title = TOPICS[question.kind].title
    detail = "This study needs the record of single sessions, which was not at hand when these slides were made."
    return Answer(f"The study “{title}” is left out.", detail, None, None, title)


def mixed_settings(project: Project) -> Settings:
    """The facts with the terms of booking, which the slides state. No other change of `simulated` comes with them."""
    settings = replace(levers_of(project), **project.simulated.booking_terms)
    return settings if settings.beside_walk_ins else replace(settings, booking_share=ASSUMED_SHARE)


def _booked_problem(project: Project) -> Problem:
    return build_problem(project.source, including(project.settings, *BOOKED_POLICIES))


def _with_ceiling(runner: TaskRunner, outcome: Outcome) -> Outcome:
    result = outcome.result
    moving, proving = runner.stages(distance_seconds(result.problem), ceiling_seconds(result.problem))
    distance = distance_to_win(result, outcome.advice, runner.workers, moving.progress)
    return replace(outcome, distance=distance, ceiling=ceiling_of(result, runner.workers, proving.progress))


def compute(need: Need, runner: TaskRunner, project: Project, log: SessionLog | None, results: Results) -> Any:
    """One result. What it rests on is taken from `results`, which must hold the booked run for the ceiling."""
    if isinstance(need, Question):
        return left_out(need) if need.kind in NEED_SESSIONS and log is None else answer(need, runner, project, log)
    if need == ADVICE and BOOKED_RUN in results:
        return results[BOOKED_RUN].advice
    if need == ADVICE:
        return AdviceTask(project.source, project.settings).run(runner.workers, runner.progress)
    if need == COMPARED:
        scenarios = scenarios_in_deck(project)
        return compare_scenarios(runner, project.source, levers_of(project), scenarios, results.get(ADVICE))
    if need == MIXED_RUN:
        return run_mixed(project.source, mixed_settings(project), runner.workers, runner.progress, with_table=True)
    if need == WITH_CEILING:
        return _with_ceiling(runner, results[BOOKED_RUN])
    if need == TRIED_RUN:
        project = project.where_everyone_books().as_simulated()
    return outcome_of(_booked_problem(project), runner.workers, runner.progress)


def _rough_seconds(need: Need, project: Project, needs: list[Need]) -> float:
    if need == ADVICE and BOOKED_RUN in needs:
        return 0.0
    if need == BOOKED_RUN:
        return outcome_seconds(_booked_problem(project))
    if need == TRIED_RUN:
        return outcome_seconds(_booked_problem(project.where_everyone_books().as_simulated()))
    if need == WITH_CEILING:
        return distance_seconds(_booked_problem(project)) + ceiling_seconds(_booked_problem(project))
    if need == MIXED_RUN:
        return mixed_seconds(project.source, mixed_settings(project))
    advice_s = AdviceTask(project.source, project.settings).seconds()
    return _ADVICES_A_STUDY * advice_s if isinstance(need, Question) else advice_s


def compute_all(needs: list[Need], runner: TaskRunner, project: Project, log: SessionLog | None) -> Results:
    """Each once, on one bar of progress. The booked run goes first, since the advice comes with it."""
    first = [BOOKED_RUN] if BOOKED_RUN in needs or WITH_CEILING in needs else []
    needs = list(dict.fromkeys([*first, *needs]))
    stages = runner.stages(*(_rough_seconds(need, project, needs) for need in needs))
    results: dict[Need, Any] = {}
    for need, stage in zip(needs, stages, strict=True):
        results[need] = compute(need, stage, project, log, results)
    return results
