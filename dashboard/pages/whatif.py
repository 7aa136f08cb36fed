"""Move the levers and watch the answer follow; then ask one question at a time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.answers.common import GROUPS, NEED_SESSIONS, PUBLISHED_GROUPS, TOPICS, Answer, for_questions, levers_of
from dashboard.answers.sweeps import lean, suggestions, sweep_answer, sweep_grid
from dashboard.parts.controls import button, choice, control, setting
from dashboard.parts.day import show_day
from dashboard.parts.display import say, show_answer, show_chart
from dashboard.parts.explorer import show_explorer
from dashboard.parts.frame import page_title
from dashboard.parts.own_tariff import show_own_tariff
from dashboard.parts.report import offer_for_the_report
from dashboard.parts.runs import show_latest, watch
from dashboard.state.workspace import Workspace
from dashboard.words.settings import SETTING, setting_label
from pricing_core import InputError, Settings
from pricing_core.booked import Problem, build_problem
from pricing_core.project import Question, Scenario

_NOTHING = "(nothing)"


def _sweep(work: Workspace, problem: Problem) -> Question:
    suggested, columns, vary = suggestions(problem), st.columns([2, 3, 2, 3]), []
    for index, (label, names) in enumerate((("Vary", [*suggested]), ("And, for a heat map", [_NOTHING, *suggested]))):
        name = choice(
            work,
            columns[2 * index].selectbox,
            label,
            names[0],
            options=names,
            format_func=lambda name: setting_label(name) if name in SETTING else name,
            help="The setting to vary.",
        )
        if name != _NOTHING:
            values = choice(
                work,
                columns[2 * index + 1].text_input,
                "Values",
                suggested[name],
                key=f"values:{index}:{name}",
                help="Separated by commas, with a decimal point.",
            )
            vary.append(f"{name.replace('_', '-')}={values}")
    return Question("sweep", tuple(vary))


def _save_scenario(work: Workspace, settings: Settings, label: str) -> None:
    def save() -> None:
        if (name := st.session_state["scenario"].strip()) in ("", "Present settings"):
            raise InputError("Give the scenario a name of its own first.")
        others = (case for case in work.project.scenarios if case.name != name)
        work.describe(scenarios=(*others, Scenario(name, settings)))
        st.toast("Saved. It is under Scenarios.")

    named, saved = st.columns(2, vertical_alignment="bottom")
    named.text_input(label, key="scenario", help="Saved scenarios can be compared, and put in the report.")
    with saved:
        button(work, "Save as a scenario", save, width="stretch")


def _scenarios(work: Workspace) -> None:
    scenarios, columns = work.project.scenarios, st.columns([4, 3], vertical_alignment="bottom")
    with columns[0]:
        _save_scenario(work, levers_of(work.project), "Name for the present levers")
    with columns[1]:
        names = [case.name for case in scenarios]
        control(
            work,
            st.multiselect,
            "Saved scenarios",
            names,
            lambda kept: work.describe(scenarios=tuple(case for case in scenarios if case.name in kept)),
            options=names,
            placeholder="None yet",
            help="Remove one to delete it.",
        )


def _show_found(work: Workspace, name: str, found: Answer) -> None:
    show_answer(found, name)
    if found.outcome:
        show_day(work, found.outcome, "replayed", found.day_names)


def _ask(work: Workspace, question: Question) -> None:
    project = for_questions(replace(work.project, settings=levers_of(work.project)))
    unanswerable = question.kind in NEED_SESSIONS and not work.log
    grid = sweep_grid(lean(project), question.vary) if question.kind == "sweep" else []

    def finished() -> int:
        return sum(task in work.points for _, task in grid)

    columns = st.columns(4, vertical_alignment="bottom")
    with columns[0]:
        look = {"type": "primary", "icon": ":material/play_arrow:", "width": "stretch"}
        button(work, "Answer", partial(work.ask, question), disabled=unanswerable, **look)
    with columns[1]:
        offer_for_the_report(work, question)
    if question.kind == "charger":
        with columns[2]:
            setting(work, "charger_cost")
            if work.latest(question) and not work.fresh(question):  # a new cost needs no new simulation
                work.ask(question)
    if unanswerable:
        say("This question needs the sessions themselves. Load the export on the Data page.", "note")
    with st.container():
        running = watch(work, question, finished)
    if not running and show_latest(work, question, partial(_show_found, work, question.kind)):
        return
    if question in work.jobs and (so_far := sweep_answer(project, grid, work.points)):
        say(f"{finished()} of {len(grid)} points are finished and kept.", "quiet")
        show_chart(so_far.chart)


def _own_tariff(work: Workspace) -> None:
    if not (advice := work.advice_so_far()):
        return
    if advice.price_assumed:
        say("A tariff of your own needs today's price. Enter it on the Data page.", "note")
        return
    show_own_tariff(work, advice)
    saving, report = st.columns([4, 3], vertical_alignment="bottom")
    with saving:
        _save_scenario(work, levers_of(work.project, "own_tariff"), "Name for this tariff")
    with report:
        offer_for_the_report(work, Question("tariff"))


def _question(work: Workspace) -> str | None:
    groups = GROUPS if work.project.demand else PUBLISHED_GROUPS
    st.subheader("Ask about")
    look: dict[str, Any] = {"label_visibility": "collapsed"}
    with st.container(horizontal=True, gap="large"):
        if not (group := choice(work, st.segmented_control, "Your question", None, options=list(groups), **look)):
            return None
        if len(kinds := groups[group]) == 1:
            return kinds[0]
        look |= {"required": True, "format_func": lambda kind: TOPICS[kind].title}
        return choice(work, st.pills, group, kinds[0], options=kinds, key=f"question:{group}", **look)


def show(work: Workspace) -> None:
    page_title(work, "What-if", then="Report")
    problem = build_problem(work.project.source, work.project.settings)
    show_explorer(work, problem)
    if not (kind := _question(work)):
        return
    say(TOPICS[kind].about, "quiet")
    if kind == "tariff":
        _own_tariff(work)
        return
    with st.container():
        question = _sweep(work, problem) if kind == "sweep" else Question(kind)
        if kind == "scenarios":
            _scenarios(work)
    _ask(work, question)
