"""The results that slides are made from, and how each is worked out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dashboard.answers import answer
from dashboard.answers.common import NEED_SESSIONS, TOPICS, Answer, levers_of
from dashboard.report.deck.choice import scenarios_in_deck
from pricing_core import Project, SessionLog, Settings
from pricing_core.booked import build_problem, run_problem
from pricing_core.ceiling import ceiling_of
from pricing_core.mixed import ASSUMED_SHARE, run_mixed
from pricing_core.project import Question
from pricing_core.site import including
from pricing_core.studies import AdviceTask, Outcome, TaskRunner, compare_scenarios, distance_to_win

ADVICE = "advice"  # an `Advice`
COMPARED = "scenarios compared"  # a `ScenarioComparison`
BOOKED_RUN = "booked run"  # the `Outcome` where everyone books, at the site as it is
WITH_CEILING = "booked run with its ceiling"  # that `Outcome` with its ceiling and distance
TRIED_RUN = "booked run as tried"  # the `Outcome` under the changes of `Project.simulated`
MIXED_RUN = "bookings beside walk-ins"  # a `MixedResult`
QUICKEST_FIRST = (ADVICE, COMPARED, BOOKED_RUN, MIXED_RUN, TRIED_RUN, WITH_CEILING)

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


def _booked_run(runner: TaskRunner, project: Project) -> Outcome:
    settings = including(project.settings, "current", "flat", "time-of-day", "mcts", "oracle")
    result = run_problem(build_problem(project.source, settings), runner.workers, progress=runner.progress)
    return Outcome.of(result, runner.workers)


def compute(need: Need, runner: TaskRunner, project: Project, log: SessionLog | None, results: Results) -> Any:
    """One result. What it rests on is taken from `results` if it is there."""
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
    if need == TRIED_RUN:
        return _booked_run(runner, project.where_everyone_books().as_simulated())
    outcome = results.get(BOOKED_RUN) or _booked_run(runner, project)
    if need == BOOKED_RUN:
        return outcome
    distance = distance_to_win(outcome.result, outcome.advice, runner.workers)
    return replace(outcome, distance=distance, ceiling=ceiling_of(outcome.result, runner.workers, runner.progress))


def compute_all(needs: list[Need], runner: TaskRunner, project: Project, log: SessionLog | None) -> Results:
    """The booked run goes first, since the advice comes with it."""
    results: dict[Need, Any] = {}
    for need in sorted(dict.fromkeys(needs), key=lambda need: need != BOOKED_RUN):
        results[need] = compute(need, runner, project, log, results)
    return results
