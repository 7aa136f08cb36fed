"""The Report and Present pages, and the runs behind their slides."""

from dataclasses import replace
from html import unescape

import pytest

from dashboard.parts.scenario_editor import EDITOR
from dashboard.report import pictures
from dashboard.report.deck import DEFAULT
from dashboard.state import report as report_state
from dashboard.state.report import choose_slides, follow_report, standard_names
from dashboard.state.scenarios import delete_scenario
from dashboard.state.workspace import EXPLORATION, SIMULATION, Workspace
from pricing_core import InputError, Project, Settings
from pricing_core.errors import CancelledError
from pricing_core.project import Question, Scenario
from tests.dashboard.pages.test_pages import (  # noqa: F401
    _restore_main,
    click,
    component_data,
    deck_by_command,
    finished_report,
    opened,
    slides_on,
    text_of,
)

QUICK = Settings(days=3, effort="quick", slot_minutes=60, energy_cost=0.3)


@pytest.fixture
def work(village):
    return Workspace(Project(demand=village, settings=QUICK), None)


def files_of(app):
    return [button.proto.label for button in app.get("download_button")]


def until_cancelled(job):
    job.cancel.wait()
    raise CancelledError


def test_slides_come_as_they_are_ready_and_the_files_wait_for_all(work):
    work.describe(slides=("decision", "mcts", "assumptions"))
    work.explore()._thread.join()
    work.start(SIMULATION, until_cancelled)
    app = opened(work, "report")
    assert "So far: 2 of 3" in text_of(app)
    assert files_of(app) == ["Save the project"]
    pages = component_data(app, "slide_preview")["pages"]
    assert ["cy-waiting" in page for page in pages[:3]] == [False, True, False]
    assert component_data(opened(work, "present"), "presenting")["pages"] == pages

    work.view["panel:Export the tariff"] = True
    assert "OCPI 2.2.1 tariff" in files_of(app.run())

    work.jobs[SIMULATION].cancel.set()
    work.jobs[SIMULATION]._thread.join()
    text = text_of(app.run())
    assert "only 2 of the 3 slides" in text and "lacks “MCTS against" in text
    assert files_of(app)[:2] == ["PowerPoint", "PDF"]
    presented = component_data(opened(work, "present"), "presenting")
    assert "leaves out 1 of the slides" in presented["remark"]
    assert not any("cy-waiting" in page for page in presented["pages"])

    click(app, "Make the missing slides")
    assert not finished_report(work).waiting
    assert "Your slides are ready" in text_of(app.run())


def test_only_what_the_chosen_slides_need_is_run(work, monkeypatch):
    work.describe(slides=("decision", "today"))
    assert not finished_report(work).waiting
    assert set(work.jobs) == {EXPLORATION}

    monkeypatch.setattr(work, "simulate", lambda kind: work.start(kind, until_cancelled))
    choose_slides(work, ["decision", "mcts"])
    job = follow_report(work).runs.running
    choose_slides(work, ["decision"])
    assert follow_report(work).runs.running is None
    assert job.cancel.is_set()


def test_a_run_that_fails_or_is_refused_costs_only_its_own_slides(work, monkeypatch):
    def fail(*arguments):
        raise InputError("It cannot be done.")

    monkeypatch.setattr(report_state, "compute", fail)
    work.set(days=100_000, demand_scale=20.0)
    work.describe(slides=("scenarios", "mcts", "data"))
    monkeypatch.setattr(work, "advice_so_far", object)
    report = finished_report(work)
    assert [entry.name for entry in report.waiting] == ["scenarios", "mcts"]
    assert {slide.key for slide in report.deck.slides} == {"data"}
    assert report.runs.problems[0] == "It cannot be done."
    assert "reduce the demand" in report.runs.problems[1]


def test_a_slide_is_never_stale_and_a_title_draws_no_chart_again(work, monkeypatch):
    work.describe(slides=("decision", "today"))
    finished_report(work)
    app = opened(work, "report")
    monkeypatch.setattr(pictures.vl_convert, "vegalite_to_svg", None)
    assert "<img" in "".join(component_data(app, "slide_preview")["pages"])
    app.text_input("Title").set_value("<i>Board</i>").run()
    assert "&lt;i&gt;Board" in slides_on(app)

    work.set(chargers=7)
    work.start(EXPLORATION, until_cancelled)
    assert all("cy-waiting" in page for page in component_data(app.run(), "slide_preview")["pages"])
    work.jobs[EXPLORATION].cancel.set()


def test_the_page_and_the_command_recommend_a_scenario_in_the_same_words(work):
    scenario = Scenario("A second charger", more_chargers=1)
    work.describe(slides=("decision", "scenarios"), scenarios=(scenario,))
    finished_report(work)
    app = opened(work, "report")
    advised = slides_on(app)
    app.selectbox("The first slide recommends").set_value(scenario.name).run()
    assert work.project.scenarios == (replace(scenario, recommended=True),)

    by_command = deck_by_command(work.project).slides
    on_screen = finished_report(work).deck.slides
    assert [(each.title, each.points) for each in on_screen] == [(each.title, each.points) for each in by_command]
    assert by_command[0].title in unescape(slides_on(app.run()))
    assert by_command[0].title not in unescape(advised)
    assert "The report recommends “A second charger”." in text_of(app)

    delete_scenario(work, work.project.scenarios[0])
    assert "The report recommends what the Advice page says." in text_of(app.run())
    work.view[EDITOR] = True
    assert "The report recommended it, and has changed" in text_of(opened(work, "whatif"))


def test_a_choice_keeps_the_slides_that_only_other_sites_have(work):
    elsewhere = Question("tariff")  # this site has no tariff of the operator's own
    work.describe(slides=("decision", elsewhere, "risk", "today"))
    choose_slides(work, ["today", "stress", "decision"])
    assert work.project.slides == ("today", elsewhere, Question("stress"), "decision")

    assert standard_names(work.project) == list(DEFAULT)
    choose_slides(work, DEFAULT)
    assert work.project.slides is None


def test_no_slides_is_said_and_runs_nothing(work):
    choose_slides(work, [])
    app = opened(work, "report")
    assert "chosen no slides" in text_of(app)
    assert files_of(app) == ["Save the project"]
    assert "no slides to present" in text_of(opened(work, "present"))
    assert not work.jobs
