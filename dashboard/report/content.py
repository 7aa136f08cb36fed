"""All that a report says, in order. Screen, slides, PDF, HTML and workbook take their figures from here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from dashboard.answers import advice as sections
from dashboard.answers import answer
from dashboard.answers.beside_walk_ins import mixed_answers
from dashboard.answers.common import NEED_SESSIONS, TOPICS, Answer
from dashboard.answers.day import booked_day, mixed_day
from dashboard.answers.growth import how_far_off
from dashboard.answers.yardsticks import policies_compared
from dashboard.charts import Chart
from dashboard.report.appendix import appendix
from dashboard.words.assumptions import cautions, money_sentence, sensitivity_sentence
from dashboard.words.simulated import simulated_words
from dashboard.words.tables import prices_table
from dashboard.words.verdict import Verdict, verdict
from dashboard.words.wording import counted, sentences
from pricing_core import Project, Result, SessionLog
from pricing_core.advice import TODAY
from pricing_core.booked import build_problem, run_problem
from pricing_core.ceiling import ceiling_of
from pricing_core.mixed import run_mixed
from pricing_core.project import Question, Scenario
from pricing_core.site import including
from pricing_core.studies import Outcome, TaskRunner, distance_to_win, growth_for_a_change


@dataclass(frozen=True, eq=False)
class ReportContent:
    title: str
    byline: str
    mark: str  # printed on every page
    verdict: Verdict
    chart: Chart | None  # the options against today
    prices: pd.DataFrame | None  # those that the action calls for
    basis: list[str]
    cautions: list[str]
    notes: str
    sections: list[Answer]
    appendix: list[Answer]


def left_out(question: Question) -> Answer:
    title = TOPICS[question.kind].title
    return Answer(
        f"“{title}” is left out.", "It needs the sessions, which a project file does not hold.", None, None, title
    )


def _booked_run(runner: TaskRunner, project: Project) -> Result:
    settings = including(project.settings, "current", "flat", "time-of-day", "mcts", "oracle")
    return run_problem(build_problem(project.source, settings), runner.workers, progress=runner.progress)


def _with_yardsticks(runner: TaskRunner, outcome: Outcome) -> Outcome:
    distance = distance_to_win(outcome.result, outcome.advice, runner.workers)
    return replace(outcome, distance=distance, ceiling=ceiling_of(outcome.result, runner.workers, runner.progress))


def compute(runner: TaskRunner, project: Project, log: SessionLog | None) -> tuple[Outcome, list[Answer]]:
    outcome = Outcome.of(_booked_run(runner, project), runner.workers)
    if project.simulates_walk_ins:
        settings = project.as_simulated().settings
        mixed = run_mixed(project.source, settings, runner.workers, runner.progress, with_table=True)
        outcome = replace(outcome, mixed=mixed)
    all_booked = project.where_everyone_books()
    if all_booked.simulated.changed:
        scenario = Outcome.of(_booked_run(runner, all_booked.as_simulated()), runner.workers)
        outcome = replace(outcome, scenario=_with_yardsticks(runner, scenario))
    else:
        outcome = _with_yardsticks(runner, outcome)
    return outcome, [
        left_out(question) if question.kind in NEED_SESSIONS and log is None else answer(question, runner, project, log)
        for question in project.picked
    ]


def _in_scenario(parts: list[Answer], tried: str) -> list[Answer]:
    """`tried` says how the Simulate page's scenario differs from the facts, and is empty if it does not."""
    if not tried:
        return parts
    note = "The scenario was set on the Simulate page. The rest of the report is about the site as it is."
    return [
        replace(
            part, message=f"{part.message} That is in a scenario with {tried}.", detail=sentences(note, part.detail)
        )
        for part in parts
    ]


@lru_cache(maxsize=1)  # they stay as they are while the title and the notes are typed
def _sections(outcome: Outcome, scenario: Scenario) -> list[Answer]:
    advice, found = outcome.advice, []
    if advice and advice.demand:
        in_order = (
            *(sections.last_change, sections.accounts, sections.how_sure, sections.prices_to_set),
            *(sections.gain_sources, sections.demand_fit, sections.effect_on_drivers, sections.typical_day),
        )
        found = [section(advice) for section in in_order]
    elif advice:
        found = [sections.gain_sources(advice)]
    simulated = outcome.scenario or outcome
    booked = [policies_compared(simulated), booked_day(simulated.result)]
    booked = _in_scenario(booked, simulated_words(scenario))
    if outcome.mixed:
        beside = [*mixed_answers(outcome.mixed), mixed_day(outcome.mixed)]
        booked += _in_scenario(beside, simulated_words(scenario.without("flex_minutes")))  # these bookers never move
    return [*filter(None, found), *booked]


def report_content(project: Project, outcome: Outcome, answers: Sequence[Answer] = ()) -> ReportContent:
    advice, demand = outcome.advice, project.demand
    period = f"{demand.first_day:%d %b %Y} to {demand.last_day:%d %b %Y}" if demand else ""
    about = [project.organisation, project.name, period, counted(outcome.result.problem.market.chargers, "charger")]
    distance = ""
    if advice and demand and advice.action == "keep" and advice.option == TODAY:
        distance = how_far_off(advice, growth_for_a_change(demand, project.settings))
    return ReportContent(
        title=project.title or "Pricing review",
        byline=" · ".join(filter(None, about)),
        mark="SYNTHETIC DATA: not a real site" if project.synthetic else "",
        verdict=verdict(advice and advice.with_booking_terms(**project.simulated.booking_terms)),
        chart=sections.leading_chart(advice) if advice and len(advice.compared) > 1 else None,
        prices=prices_table(advice) if advice else None,
        basis=[*filter(None, [sensitivity_sentence(advice), money_sentence(advice), distance])]
        if advice and demand
        else [],
        cautions=cautions(project, advice, outcome.result),
        notes=project.notes,
        sections=[*_sections(outcome, project.simulated), *answers],
        appendix=appendix(project, outcome),
    )
