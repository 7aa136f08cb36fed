"""The comparison of scenarios with today, for the What-if page and the report alike."""

from __future__ import annotations

import pandas as pd

from dashboard.answers.common import Answer
from dashboard.charts import Chart, whatifs
from dashboard.charts.scenarios import hourly_differences
from dashboard.words.scenarios import (
    basis_sentences,
    comparison_table,
    lead_sentence,
    scenario_remarks,
)
from dashboard.words.wording import sentences
from pricing_core import Project
from pricing_core.project import Scenario
from pricing_core.studies import ScenarioComparison

MOST_SHOWN = 3
ADVISED = Scenario("The advised prices", prices="advised")
BEST = Scenario("The best prices", prices="best")


def scenarios_of(project: Project) -> tuple[Scenario, ...]:
    """A site that has none of its own starts with the advised prices."""
    return project.scenarios or (ADVISED if project.demand else BEST,)


def shown_scenarios(project: Project) -> tuple[Scenario, ...]:
    return tuple(scenario for scenario in scenarios_of(project) if scenario.shown)[:MOST_SHOWN]


def names_not_shown(project: Project) -> list[str]:
    shown = shown_scenarios(project)
    return [scenario.name for scenario in project.scenarios if scenario not in shown]


def _chart(found: ScenarioComparison) -> Chart | None:
    if found.advice.demand or not found.years:
        return hourly_differences(found)
    rows = [(year.scenario.name, year.change, *(year.change_range or (None, None))) for year in found.years]
    changes = pd.DataFrame(rows, columns=["scenario", "change", "change_low", "change_high"])
    return whatifs.bars(changes, "scenario", "change", f"A year's change in {found.measure}")


def comparison_answer(found: ScenarioComparison) -> Answer:
    detail = sentences(basis_sentences(found), *scenario_remarks(found))
    return Answer(lead_sentence(found), detail, _chart(found), comparison_table(found))
