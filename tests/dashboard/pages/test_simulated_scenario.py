"""What is tried on Simulate stays there."""

import pytest

from dashboard.parts.by_demand import _go_to
from dashboard.state.simulated import change_simulated, reset_simulated, set_timesteps
from dashboard.state.workspace import EXPLORATION, SCENARIO_SIMULATION, SIMULATION, Workspace
from pricing_core import Project, Settings
from pricing_core.booked import build_problem
from pricing_core.project import Question, project_from_bytes
from tests.dashboard.pages.test_pages import (  # noqa: F401
    _restore_main,
    click,
    deck_by_command,
    finish,
    finished_report,
    opened,
    shown,
    text_of,
)

QUICK = Settings(days=3, effort="quick", slot_minutes=60)


def grid_of(project):
    return build_problem(project.source, project.settings).grid


def test_simulates_controls_change_no_fact_are_saved_and_are_reset_in_one_click(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    app = opened(work, "simulate")
    on_the_facts = finish(work, SIMULATION).value
    elsewhere = (SIMULATION, EXPLORATION, Question("sites"), Question("stress"))
    before = [work.inputs(kind) for kind in elsewhere]

    app.text_input("simulated:demand_scale").set_value("2,5").run()
    app.number_input("simulated:flex_minutes").set_value(60).run()
    assert "demand and bookers who will move by 60 minutes" in text_of(app) and "Stale" in text_of(app)
    assert work.project.settings == QUICK and [work.inputs(kind) for kind in elsewhere] == before
    assert project_from_bytes(work.project.to_bytes()).simulated.changes == {"demand_scale": 2.5, "flex_minutes": 60}

    click(app, "Run")
    settings = finish(work, SCENARIO_SIMULATION).value.result.problem.settings
    assert (settings.demand_scale, settings.flex_minutes) == (2.5, 60)
    assert work.advice_so_far() is on_the_facts.advice
    assert f"<b>{2.5 * grid_of(work.project).requests:.1f}" in shown(work, "timeslots")

    text = text_of(click(app, "Reset to today"))
    assert not work.project.simulated.changed and "Stale" not in text and "show a scenario" not in text


@pytest.mark.slow
def test_the_report_decides_on_the_facts_and_says_which_parts_are_a_scenario(village):
    facts = Project(demand=village, settings=QUICK, slides=("decision", "mcts", "booked-day", "tried"))
    work = Workspace(facts, None)
    _go_to(work, 4.0)

    plain = [slide.title for slide in deck_by_command(facts).slides]
    for deck in (finished_report(work).deck, deck_by_command(work.project)):
        assert [slide.title for slide in deck.slides if slide.key != "tried"] == plain
        compared, day = (slide for slide in deck.slides if slide.key == "tried")
        assert all("a scenario with 4 × today's demand" in slide.cautions[0] for slide in (compared, day))
        (todays,) = (slide for slide in deck.slides if slide.key == "booked-day")
        assert day.title.startswith("In a scenario")
        assert len(next(iter(day.sheets.values()))) > 2 * len(next(iter(todays.sheets.values())))  # of its drivers
    assert work.fresh(SCENARIO_SIMULATION)


def test_timesteps_that_suit_a_scenario_go_with_it(village):
    work = Workspace(Project(demand=village, settings=QUICK), None)
    set_timesteps(work, 40)
    seen = grid_of(work.project).relative_error
    change_simulated(work, "demand_scale", 4.0)
    assert grid_of(work.project.as_simulated()).relative_error <= seen

    set_timesteps(work, 300, slot_minutes=60)
    assert (work.project.as_simulated().settings.steps_per_slot, work.project.settings.steps_per_slot) == (300, 40)
    change_simulated(work, "demand_scale", 8.0)
    assert work.project.as_simulated().settings.steps_per_slot > 500
    reset_simulated(work)
    assert work.project.as_simulated().settings.steps_per_slot == 40
