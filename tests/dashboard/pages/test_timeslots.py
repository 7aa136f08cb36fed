import html
import re
import sys
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.answers.timeslots import lengths_compared
from dashboard.charts import timeslots as charts
from dashboard.state.simulated import change_simulated
from dashboard.state.slot_lengths import SLOT_LENGTHS
from dashboard.state.workspace import Workspace
from dashboard.words.timeslots import against_present, recommendation
from pricing_core import FitOptions, Project, Settings
from pricing_core.booked import build_problem, error_by_length, for_what_ifs, no_coarser, on_slots
from pricing_core.project import Question
from pricing_core.studies import SlotLengths

LENGTH, STEPS, KEEP = "Timeslot length (minutes)", "Timesteps per timeslot", "Keep within the target"


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def study_of(means, finished=True):
    days = np.linspace(0.5, 1.5, 50)
    return SlotLengths(tuple(means), 50, {minutes: mean * days for minutes, mean in means.items()}, finished=finished)


@pytest.fixture(autouse=True)
def study_may_end(monkeypatch):
    """In place of the simulations, a study that waits for this event."""
    may_end = threading.Event()

    def study(runner, source, settings):
        runner.publish(study_of({60: 80}, finished=False))
        may_end.wait()
        return study_of({5: 101, 10: 100, 15: 90, 60: 80})

    monkeypatch.setattr("dashboard.state.slot_lengths.compare_slot_lengths", study)
    yield may_end
    may_end.set()


def script():
    from dashboard.pages.timeslots import show
    from dashboard.parts.frame import framed

    framed(show)()


def opened(work):
    app = AppTest.from_function(script, default_timeout=60)
    app.session_state["work"] = work
    return app.run()


def text_of(app):
    assert not app.exception
    return html.unescape(" ".join(element.proto.body for element in app.get("html")))


def readout(app):
    """The page's first figure, and the grid that a run would use."""
    label, figure = re.search(r'cy-figures"><div><span>(.*?)</span><b>(.*?)</b>', text_of(app)).groups()
    assert "ε₂/λ" in label
    project = app.session_state["work"].project
    grid = build_problem(project.source, project.settings).grid
    assert grid.relative_error <= float(figure) + 5e-5
    return float(figure), grid


def slide(app, name, value):
    return app.select_slider(name).set_value(value).run()


def mend(app):
    return next(button for button in app.button if button.label.startswith("Use ")).click().run()


def test_the_readout_answers_to_the_slot_length():
    app = opened(Workspace.with_sample())
    at_15, first = readout(app)
    at_45, grid = readout(slide(app, LENGTH, 45))
    assert grid.steps_per_slot == first.steps_per_slot
    assert at_45 > 2.5 * at_15
    assert "The target is missed" in text_of(app)
    assert readout(slide(app, LENGTH, 90))[0] > 4 * at_15
    assert readout(slide(app, LENGTH, 5))[0] == pytest.approx(at_15 / 3, rel=0.1)
    assert "missed" not in text_of(app)


@pytest.mark.parametrize("published", [False, True])
def test_one_click_mends_a_grid_and_the_switch_then_keeps_it(published):
    app = opened(Workspace(Project(demand=None), None) if published else Workspace.with_sample())
    readout(slide(app, STEPS, 1))
    assert "These are too few" in text_of(app)
    assert 0.05 < readout(mend(app))[0] <= 0.06
    assert app.toggle(KEEP).value
    error, grid = readout(slide(app, LENGTH, 120))
    assert 0.05 < error <= 0.06
    app.toggle(KEEP).set_value(False).run()
    assert readout(slide(app, LENGTH, 30))[1].steps_per_slot == grid.steps_per_slot


def test_the_curve_shows_what_each_length_would_read(hub):
    curve = error_by_length(hub, Settings(demand_scale=0.5), 20).set_index("slot_minutes")
    for minutes in (5, 30):
        grid = build_problem(hub, Settings(demand_scale=0.5, slot_minutes=minutes, steps_per_slot=20)).grid
        assert curve["error"][minutes] == grid.relative_error
    assert curve["valid"][5]
    assert not curve["valid"][720]
    assert curve["error"].is_monotonic_increasing


def test_more_demand_never_coarsens_a_held_grid(hub):
    def error(settings):
        return build_problem(hub, settings).grid.relative_error

    seen = Settings(steps_per_slot=150)
    busier = replace(seen, demand_scale=3)
    assert error(busier) > 2 * error(seen)
    assert 0.95 * error(seen) < error(no_coarser(hub, seen, hub, busier)) <= error(seen)
    assert no_coarser(hub, seen, hub, replace(seen, days=7)).steps_per_slot == 150
    assert no_coarser(hub, seen, hub, replace(busier, steps_per_slot=99)).steps_per_slot == 99
    asked = for_what_ifs(hub, seen)
    assert build_problem(hub, asked).grid.steps_per_slot == 150
    assert error(replace(asked, demand_scale=3, slot_minutes=60)) <= error(seen)


def test_no_lever_refit_or_what_if_runs_on_a_worse_grid_than_was_seen():
    def error():
        return build_problem(work.project.source, work.project.settings).grid.relative_error

    work = Workspace.with_sample()
    work.pick_site("Retail Park (synthetic)")
    work.set(steps_per_slot=40, days=2, effort="quick")
    seen = error()
    work.set(demand_scale=3.0)
    assert 0.9 * seen < error() <= seen
    work.refit(fit_options=FitOptions(day_type="weekends", chargers_today=3))
    assert error() <= seen
    work.ask(question := Question("sweep", ("demand-scale=6",)))
    work.jobs[question]._thread.join()
    assert [point.relative_error <= seen for point in work.points.values()] == [True]


@pytest.mark.parametrize("minutes", [5, 45, 720])
def test_stays_lie_on_the_slots_that_the_simulator_books(hub, minutes):
    market = build_problem(hub, Settings(slot_minutes=minutes)).market
    stays = pd.DataFrame({"start_h": [0.1, 9.0, 17.2, 23.9], "minutes": [45.0, 1.0, 46.0, 100.0]})
    laid = on_slots(stays, market)
    booked = market.requests(stays["start_h"].to_numpy(), stays["minutes"].to_numpy(), np.full((4, 3), 0.5))
    clock_h = (booked["first_slot"] * minutes / 60 + market.day_start_hour) % 24
    assert (laid["booked_from_h"] % 24).tolist() == pytest.approx(clock_h)
    assert laid["booked_minutes"].tolist() == (booked["slots"] * minutes).tolist()
    assert "Time of day (UTC)" in charts.stays_on_slots(laid, minutes, clock_is_local=False).to_json()


def test_the_page_says_where_its_stays_come_from():
    work = Workspace.with_sample()
    assert "the stays of the busiest day" in text_of(opened(work))
    assert "These stays are simulated" in text_of(opened(Workspace(work.project, None)))


def test_a_length_is_recommended_only_at_the_end_and_the_button_takes_it(study_may_end):
    work = Workspace.with_sample()
    app = opened(work)
    job = work.jobs[SLOT_LENGTHS]
    job.wait_for_an_answer(60)
    text = text_of(slide(app, LENGTH, 60))
    assert "will be recommended" in text
    assert "Use timeslots" not in text
    assert "The target is missed" in text
    assert len(app.get("vega_lite_chart")) == 4
    study_may_end.set()
    job._thread.join()
    text = text_of(app.run())
    assert "Use timeslots of 10 min, the longest" in text
    assert "25.0% more than the present 60 min" in text
    next(button for button in app.button if button.label == "Take timeslots of 10 min").click().run()
    error, grid = readout(app)
    assert grid.slot_minutes == 10
    assert 0.05 < error <= 0.06
    assert "That is the present length" in text_of(app)
    assert work.jobs[SLOT_LENGTHS] is job


def test_the_study_follows_simulates_demand_but_not_its_mode():
    work = Workspace.with_sample()
    assert "every driver books" not in text_of(opened(work))
    job = work.jobs[SLOT_LENGTHS]
    change_simulated(work, "booking_share", 0.2)
    app = opened(work)
    assert "the case where every driver books" in text_of(slide(app, LENGTH, 30))
    assert work.jobs[SLOT_LENGTHS] is job
    change_simulated(work, "demand_scale", 2.0)
    text_of(app.run())
    assert job.cancel.is_set()
    assert work.jobs[SLOT_LENGTHS] is not job


def test_the_published_instance_opens_on_the_papers_grid_and_shows_its_figure():
    app = opened(Workspace(Project(demand=None), None))
    error, grid = readout(app)
    assert (error, grid.slot_minutes, grid.steps_per_slot) == (0.0629, 60, 24)
    assert "as in the research paper" in text_of(app)
    assert "missed" not in text_of(app)
    assert "The target is missed" in text_of(slide(app, STEPS, 9))


@pytest.mark.parametrize(
    ("means", "said", "beside_15"),
    [
        ({5: 100, 15: 99.5, 60: 99, 120: 90}, "60 min, though the length hardly matters", "0.5% less"),
        ({5: 100, 15: 100, 60: 100}, "60 min, though the length hardly matters", "No difference"),
        ({5: 100, 15: 80}, "5 min, which earned the most profit", "25.0% more"),
        ({5: 90, 60: 100}, "60 min, which earned the most profit", "not among those tried"),
        ({5: 0, 15: 0}, "none is recommended", ""),
    ],
)
def test_the_recommendation_says_how_much_the_length_matters(means, said, beside_15):
    assert said in recommendation(study_of(means), "profit")
    assert beside_15 in against_present(study_of(means), 15)


def test_a_report_gives_the_same_recommendation_with_a_valid_chart():
    found = lengths_compared(study_of({5: 100, 15: 99, 60: 80}), Project(demand=None))
    assert found.message.startswith("Use timeslots of 15 min")
    assert found.table["Against the best length (%)"].tolist() == [0, -1, -20]
    assert "Recommended" in found.chart.to_json(validate=True)
