import html
import re
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.charts import timeslots as charts
from dashboard.state.workspace import Workspace
from pricing_core import FitOptions, Project, Settings
from pricing_core.booked import build_problem, error_by_length, for_what_ifs, no_coarser, on_slots
from pricing_core.project import Question

LENGTH, STEPS, KEEP = "Timeslot length (minutes)", "Timesteps per slot", "Keep within the target"


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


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
    assert "No valid model" in text_of(app)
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
    assert "Recorded on the busiest day" in text_of(opened(work))
    assert "Drawn from the fitted demand" in text_of(opened(Workspace(work.project, None)))
