"""The open site's scenarios: adding, changing and deleting them, and the run that compares them with today."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from dashboard.answers.common import Answer, levers_of
from dashboard.answers.scenarios import ADVISED, MOST_SHOWN, comparison_answer, scenarios_of, shown_scenarios
from dashboard.state.jobs import Job
from dashboard.state.workspace import Workspace
from pricing_core import Advice, InputError
from pricing_core.project import Scenario, open_place
from pricing_core.studies import ScenarioComparison, compare_scenarios

COMPARISON = "comparison"
EDITED = "Scenario to change"  # the view's key for the name of that scenario
_DELETED = "deleted scenarios"


class Compared(NamedTuple):
    figures: ScenarioComparison
    answer: Answer


def _names(scenarios: Iterable[Scenario]) -> list[str]:
    return [scenario.name for scenario in scenarios]


def _free_name(wanted: str, saved: Collection[Scenario]) -> str:
    numbered = (f"{wanted} ({number})" for number in count(2))
    name = wanted
    while name in _names(saved):
        name = next(numbered)
    return name


def _keep(work: Workspace, scenarios: Iterable[Scenario], shown: Collection[str]) -> None:
    work.describe(scenarios=tuple(replace(scenario, shown=scenario.name in shown) for scenario in scenarios))


def show_only(work: Workspace, names: Collection[str]) -> None:
    _keep(work, scenarios_of(work.project), names)


def add_scenario(work: Workspace, scenario: Scenario) -> None:
    """It replaces none: a name that is taken gets a number. If the table is full, its first scenario is put aside."""
    saved = scenarios_of(work.project)
    shown = _names(shown_scenarios(work.project))
    if scenario not in (replace(each, shown=True) for each in saved):
        scenario = replace(scenario, name=_free_name(scenario.name, saved))
        saved = (*saved, scenario)
    if scenario.name not in shown:
        shown = [*shown, scenario.name][-MOST_SHOWN:]
    _keep(work, saved, shown)
    work.view[EDITED] = scenario.name


def change_scenario(work: Workspace, name: str, changed: Scenario) -> None:
    project = work.project
    saved = scenarios_of(project)
    if name == changed.name == ADVISED.name and changed.prices != ADVISED.prices:  # that name would now mislead
        changed = replace(changed, name=_free_name("My scenario", saved))
    if not changed.name:
        raise InputError("A scenario needs a name.")
    if changed.name != name and changed.name in _names(saved):
        raise InputError(f"Another scenario is called “{changed.name}” already. Choose a different name.")
    changed.applied_to(project.settings, project.demand)  # it refuses changes that do not fit the facts
    work.describe(scenarios=tuple(changed if each.name == name else each for each in saved))
    work.view[EDITED] = changed.name


def deleted_scenarios(work: Workspace) -> list[Scenario]:
    """Those of the open site that can be brought back, the latest last."""
    return work.view.setdefault(_DELETED, {}).setdefault((work.project.name, open_place(work.project)), [])


def delete_scenario(work: Workspace, scenario: Scenario) -> None:
    work.describe(scenarios=tuple(each for each in work.project.scenarios if each.name != scenario.name))
    deleted_scenarios(work).append(scenario)


def undo_deletion(work: Workspace) -> None:
    if deleted := deleted_scenarios(work):
        scenario = deleted.pop()
        another_is_recommended = any(each.recommended for each in work.project.scenarios)
        add_scenario(
            work, replace(scenario, shown=True, recommended=scenario.recommended and not another_is_recommended)
        )


def follow_comparison(work: Workspace, advice: Advice | None) -> Job:
    """The run for the scenarios that are shown, whose value is `Compared`. The published instance needs no `advice`."""
    source = work.project.source
    facts = levers_of(work.project)
    scenarios = shown_scenarios(work.project)
    inputs = (source, facts, scenarios, advice)
    if job := work.jobs.get(COMPARISON):
        if job.inputs == inputs:
            return job
        job.cancel.set()
    work.latest(COMPARISON)  # which keeps the last table, to show until the next is ready
    points = work.points

    def run(job: Job) -> Compared:
        found = compare_scenarios(job.runner(points), source, facts, scenarios, advice)
        return Compared(found, comparison_answer(found))

    work.jobs[COMPARISON] = Job(inputs, run)
    return work.jobs[COMPARISON]
