"""Scenarios beside today; then the studies that take several simulations, one at a time."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.answers.common import GROUPS, NEED_SESSIONS, PUBLISHED_GROUPS, TOPICS, Answer, for_questions, levers_of
from dashboard.answers.scenarios import shown_scenarios
from dashboard.answers.sweeps import lean, suggestions, sweep_answer, sweep_grid
from dashboard.parts.comparison import show_comparison, show_differences
from dashboard.parts.controls import button, choice
from dashboard.parts.day import show_day
from dashboard.parts.display import say, show_answer, show_chart
from dashboard.parts.frame import page_title
from dashboard.parts.report import offer_for_the_report
from dashboard.parts.runs import show_latest, watch
from dashboard.parts.scenario_editor import show_editor, show_scenario_export
from dashboard.state.scenarios import add_scenario
from dashboard.state.workspace import Workspace
from dashboard.words.amounts import parse_amount
from dashboard.words.settings import SETTING, setting_label
from pricing_core.booked import Problem, build_problem
from pricing_core.project import Question, Scenario
from pricing_core.site import SPECS, setting_text

_NOTHING = "(nothing)"


def _as_a_flag(name: str, typed: str) -> str:
    """The values as `--vary` takes them, where a comma always parts two. Here it may be a decimal comma."""
    if not (SPECS[name].limits or name == "energy_cost"):
        return typed
    words = [word.rstrip(",") for word in typed.replace(";", " ").split()]
    return ", ".join(word if word.isalpha() else setting_text(parse_amount(word)) for word in words if word)


def _sweep(work: Workspace, problem: Problem) -> Question:
    suggested, columns, vary = suggestions(problem), st.columns([2, 3, 2, 3]), []
    for index, (label, names) in enumerate((("Vary", [*suggested]), ("And a second setting", [_NOTHING, *suggested]))):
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
                help="Separate the values by spaces, or by a comma and a space.",
            )
            vary.append(f"{name.replace('_', '-')}={_as_a_flag(name, values)}")
    return Question("sweep", tuple(vary))


def _offer_as_a_scenario(work: Workspace, scenario: Scenario) -> None:
    if any(shown.changes == scenario.changes for shown in shown_scenarios(work.project) if shown.name == scenario.name):
        say(f"“{scenario.name}” is among the scenarios on this page.", "quiet")
    else:
        button(work, "Add the best as a scenario", partial(add_scenario, work, scenario), icon=":material/add:")


def _show_found(work: Workspace, name: str, found: Answer) -> None:
    show_answer(found, name)
    if found.chart is None and work.project.demand:  # the study lacks something, which its answer has named
        say("Today's price, the costs and the export are all entered on the Data page.", "quiet")
    if found.scenario:
        _offer_as_a_scenario(work, found.scenario)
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
    if unanswerable:
        say("This question needs the sessions themselves. Load the export on the Data page.", "note")
    with st.container():
        running = watch(work, question, finished)
    if not running and show_latest(work, question, partial(_show_found, work, question.kind)):
        return
    if question in work.jobs and (so_far := sweep_answer(project, grid, work.points)):
        say(f"{finished()} of {len(grid)} simulations are finished, and their results are kept.", "quiet")
        show_chart(so_far.chart)


def _question(work: Workspace) -> str | None:
    groups = GROUPS if work.project.demand else PUBLISHED_GROUPS
    st.subheader("Further studies")
    look: dict[str, Any] = {"label_visibility": "collapsed"}
    with st.container(horizontal=True, gap="large"):
        if not (group := choice(work, st.segmented_control, "Your question", None, options=list(groups), **look)):
            return None
        if len(kinds := groups[group]) == 1:
            return kinds[0]
        look |= {"required": True, "format_func": lambda kind: TOPICS[kind].title}
        return choice(work, st.pills, group, kinds[0], options=kinds, key=f"question:{group}", **look)


def _study(work: Workspace, kind: str) -> None:
    say(TOPICS[kind].about, "quiet")
    with st.container():
        problem = build_problem(work.project.source, work.project.settings)
        question = _sweep(work, problem) if kind == "sweep" else Question(kind)
    _ask(work, question)


def _scenarios(work: Workspace) -> None:
    with st.container():
        compared = show_comparison(work)
    show_editor(work)
    with st.container():
        if compared:
            show_differences(work, compared)
            offer_for_the_report(work, "scenarios", "Put the comparison in the report")
            show_scenario_export(work, compared.figures)


def _studies(work: Workspace) -> None:
    if kind := _question(work):
        _study(work, kind)


def show(work: Workspace) -> None:
    page_title(work, "What-if", then="Report")
    if st.query_params.get("first") == "study":  # the operator came for its answer
        _studies(work)
        st.subheader("Scenarios beside today")
        _scenarios(work)
    else:
        _scenarios(work)
        _studies(work)
