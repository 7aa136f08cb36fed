"""The report on screen."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from dataclasses import replace
from functools import lru_cache, partial

import streamlit as st

from dashboard.answers.common import NEED_SESSIONS, Answer, report_questions
from dashboard.parts.controls import button, control
from dashboard.parts.display import figures, notes, say, show_verdict
from dashboard.parts.runs import watch
from dashboard.report.content import ReportContent, left_out, report_content
from dashboard.state.ceiling import follow_ceiling
from dashboard.state.simulated import simulated_kind
from dashboard.state.workspace import CEILING, MIXED_SIMULATION, SIMULATION, Workspace
from pricing_core.mixed import MixedResult
from pricing_core.project import Question
from pricing_core.studies import Outcome


@lru_cache(maxsize=1)  # the report draws its sections again only for another outcome
def _joined(outcome: Outcome, scenario: Outcome | None, mixed: MixedResult | None) -> Outcome:
    return replace(outcome, scenario=scenario, mixed=mixed)


def fresh_report(work: Workspace) -> ReportContent | None:
    """Only ever from fresh results. What is missing is run, unless that was just cancelled or failed."""
    picked = report_questions(work.project)
    questions = [question for question in picked if work.log or question.kind not in NEED_SESSIONS]
    simulations = list(dict.fromkeys([SIMULATION, simulated_kind(work)]))
    if work.project.simulates_walk_ins:
        simulations.append(MIXED_SIMULATION)
    missing = [kind for kind in (*simulations, *questions) if work.fresh(kind) is None]

    def prepare(kinds: Collection[Hashable]) -> None:
        for kind in simulations:
            if kind in kinds:
                work.simulate(kind)
        for question in questions:
            if question in kinds:
                work.ask(question)

    if missing:
        prepare([kind for kind in missing if kind not in work.jobs or work.jobs[kind].inputs != work.inputs(kind)])
        if not sum(watch(work, kind) for kind in missing):
            say("The report needs results for the present data and settings.", "lead")
            button(work, "Prepare the report", partial(prepare, missing), type="primary", icon=":material/play_arrow:")
        return None
    if (proof := follow_ceiling(work)) and watch(work, CEILING):
        return None
    answers: list[Answer] = [
        work.fresh(question) if question in questions else left_out(question) for question in picked
    ]
    simulated = (proof and proof.value) or work.fresh(simulated_kind(work))
    mixed = work.fresh(MIXED_SIMULATION) if MIXED_SIMULATION in simulations else None
    parts = (work.project, work.fresh(SIMULATION), simulated, mixed, answers)
    if work.view.get("content", [None])[0] != parts:
        if simulated_kind(work) == SIMULATION:
            outcome = _joined(simulated, None, mixed)
        else:
            outcome = _joined(work.fresh(SIMULATION), simulated, mixed)
        work.view["content"] = parts, report_content(work.project, outcome, answers)
    return work.view["content"][1]


def first_page(content: ReportContent) -> None:
    say(f"{content.title} · {content.byline}", "quiet")
    show_verdict(content.verdict, content.chart, content.prices)
    figures(content.verdict.key_figures)
    say(" ".join(content.basis), "quiet")
    notes(content.cautions)
    if content.notes:
        say(content.notes)


def offer_for_the_report(work: Workspace, question: Question, label: str = "Put it in the report") -> None:
    picked = work.project.picked
    control(
        work,
        st.checkbox,
        label,
        question in picked,
        lambda wanted: work.describe(picked=(*(other for other in picked if other != question), *[question] * wanted)),
        help="The report answers it afresh for the settings of that time.",
    )
