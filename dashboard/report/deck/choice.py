"""Which scenarios a deck compares, and which of them it recommends."""

from __future__ import annotations

from dataclasses import replace

from dashboard.answers.scenarios import shown_scenarios
from pricing_core import InputError, Project
from pricing_core.project import Scenario
from pricing_core.studies import ScenarioComparison, ScenarioYear


def recommendable(project: Project) -> tuple[Scenario, ...]:
    """The published instance is no site, so nothing is proposed for it."""
    return project.scenarios if project.demand else ()


def recommended(project: Project) -> Scenario | None:
    """None stands for the advice."""
    return next((scenario for scenario in recommendable(project) if scenario.recommended), None)


def proposed(project: Project, found: ScenarioComparison | None) -> ScenarioYear | None:
    """None for the advice, which also stands in for a scenario that could not be worked out."""
    wanted = recommended(project)
    if wanted is None or found is None:
        return None
    return next((year for year in found.years if year.scenario.name == wanted.name), None)


def recommending(project: Project, name: str | None) -> tuple[Scenario, ...]:
    """The project's scenarios, of which only the one with this name is recommended. None stands for the advice."""
    names = [scenario.name for scenario in recommendable(project)]
    if name is not None and name not in names:
        saved = ", ".join(map(repr, names)) or "none"
        raise InputError(f"This site has no scenario called {name!r} to recommend. It has {saved}.", flag="--recommend")
    return tuple(replace(scenario, recommended=scenario.name == name) for scenario in project.scenarios)


def scenarios_in_deck(project: Project) -> tuple[Scenario, ...]:
    """Those that are shown beside today, and the recommended one even if it is not."""
    shown = shown_scenarios(project)
    proposal = recommended(project)
    if proposal is not None and proposal not in shown:
        shown = (*shown, proposal)
    return tuple(replace(scenario, recommended=False) for scenario in shown)  # which changes no figure
