import html
import json
import re
import sys

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from dashboard.answers.common import GROUPS
from dashboard.report.deck import build_deck, compute_all, needs_of
from dashboard.state.jobs import cancel_all
from dashboard.state.report import follow_report
from dashboard.state.scenarios import COMPARISON
from dashboard.state.workspace import SIMULATION, Workspace
from pricing_core import Band, Closure, Project
from pricing_core.project import Question, Scenario
from pricing_core.sessions import Upload
from pricing_core.site import SPECS
from pricing_core.studies import TaskRunner
from tests import sites

PAGES = ["present", "report", "sites", "whatif", "advice", "simulate", "timeslots", "demand", "data"]
ONE_SESSION = (Upload("one.csv", b"start,minutes\n03/04/2025 10:00,30"),)
ALERT = 'role="alert"'


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    """AppTest leaves its script as __main__, which any process spawned by a later test would try to run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def script(page):
    import importlib

    from dashboard.parts.frame import framed

    framed(importlib.import_module(f"dashboard.pages.{page}").show)()


def opened(work, page):
    app = AppTest.from_function(script, args=(page,), default_timeout=120)
    app.session_state["work"] = work
    return app.run()


def text_of(app):
    assert not app.exception
    return " ".join(element.proto.body for element in app.get("html"))


def shown(work, page):
    return text_of(opened(work, page))


def click(app, label):
    return next(button for button in app.button if button.label.startswith(label)).click().run()


def finish(work, kind):
    work.jobs[kind]._thread.join()
    return work.jobs[kind]


def component_data(app, name):
    assert not app.exception
    components = (element.proto for element in app.get("bidi_component"))
    return json.loads(next(each for each in components if each.component_name == name).json)


def slides_on(app):
    """The markup of the slides on the Report page, without their pictures and measurements."""
    return re.sub(r' (src|style)="[^"]*"', "", " ".join(component_data(app, "slide_preview")["pages"]))


def finished_report(work):
    while job := (report := follow_report(work)).runs.running:
        job._thread.join()
    return report


def deck_by_command(project):
    return build_deck(project, compute_all(needs_of(project), TaskRunner(), project, None)).deck


def simulated(work, **changes):
    work.set(**{"days": 10, "effort": "quick"} | changes)
    work.simulate()
    assert not finish(work, SIMULATION).problem
    return work


@pytest.mark.parametrize(
    "changes",
    [
        None,
        {"chargers": 1, "days": 1},
        {"slot_minutes": 720},
        {"slot_minutes": 5, "days": 2},
        {"demand_scale": 0},
        {"demand_scale": 20, "days": 1},
        {"policies": ("oracle",)},
        {"closures": (Closure(0, 24),)},
        {"objective": "profit", "energy_cost": 100.0},
    ],
)
@pytest.mark.slow
def test_every_page_works_at_the_ends_of_the_controls(changes):
    work = Workspace.with_sample() if changes is None else simulated(Workspace.with_sample(), **changes)
    assert not finished_report(work).runs.problems
    for page in PAGES:
        assert ALERT not in shown(work, page)


@pytest.mark.slow
def test_every_page_works_with_one_session_and_with_no_export():
    work = Workspace.with_sample()
    work.attempt(lambda: work.open_files(ONE_SESSION))
    app = opened(work, "data")
    assert "day or the month first" in text_of(app)
    assert "1 session from 03 Apr 2025" in text_of(click(app, "Day first"))
    for each in (work, Workspace(Project(demand=None), None)):
        assert not finished_report(simulated(each)).runs.problems
        assert all(ALERT not in shown(each, page) for page in PAGES)


def test_stale_results_are_marked_and_never_reported():
    work = simulated(Workspace.with_sample())
    assert "Stale" not in shown(work, "simulate")
    work.set(chargers=7)
    assert "Stale" in shown(work, "simulate")
    work.describe(slides=("mcts",))
    assert not follow_report(work).deck.slides
    assert work.jobs[SIMULATION].inputs == work.inputs(SIMULATION)


@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if spec.limits])
@pytest.mark.slow
def test_each_number_at_either_end_is_refused_in_words_or_can_be_shown(name):
    for end in SPECS[name].limits:
        work = Workspace.with_sample()
        before = work.project
        work.attempt(lambda work=work, end=end: work.set(**{name: end}))
        assert (work.project == before) == bool(work.error) or getattr(before.settings, name) == end
        work.error = None
        for text in (shown(work, page) for page in ("timeslots", "simulate", "whatif")):
            assert ALERT not in text or (name, end, "some would expect more than one request" in text) == (
                "steps_per_slot",
                1,
                True,
            )
        cancel_all()


@pytest.mark.parametrize("changes", [{"demand_scale": 0}, {"chargers": 1, "days": 1}])
@pytest.mark.slow
def test_every_question_is_answered_or_declined_at_the_ends(changes):
    work = Workspace.with_sample()
    work.pick_site("Village Green (synthetic)")
    work.set(**{"days": 10, "effort": "quick", "margin_percent": 0.0} | changes)
    for group, kind in ((group, kind) for group, kinds in GROUPS.items() for kind in kinds):
        if kind == "sweep":
            continue
        work.view |= {"Your question": group, f"question:{group}": kind}
        work.ask(Question(kind))
        job = finish(work, Question(kind))
        assert "fault" not in (job.problem or ""), kind
        assert (job.problem or job.value.sentence).split(",")[0][:20] in html.unescape(shown(work, "whatif"))


def test_a_refused_control_returns_to_its_value():
    app = opened(Workspace.with_sample(), "data")
    assert "3 letters" in text_of(app.text_input("Currency").set_value("pounds").run())
    assert app.text_input("Currency").value == ""  # the export's holds
    assert "3 letters" in app.toast[0].value
    assert ALERT not in text_of(app.text_input("Currency").set_value("gbp").run())
    assert app.session_state["work"].project.settings.currency == "GBP"


def test_a_run_too_large_is_refused_before_it_starts():
    work = Workspace.with_sample()
    work.set(days=100_000, demand_scale=20.0)
    app = opened(work, "simulate")
    assert "days, or reduce the demand" in text_of(click(app, "Run"))
    assert not work.jobs


def test_the_vat_rate_is_entered_where_the_advice_asks_for_it():
    rows = sites.Site(40, 4, price=0.4).run(28).sessions.rename(columns={"Amount (EUR)": "Net amount (EUR)"})
    work = Workspace.with_sample()
    work.open_files((Upload("net.csv", rows.to_csv(index=False).encode()),))
    work.explore().wait_for_an_answer(300)
    app = opened(work, "advice")
    assert "Enter the VAT rate, or 0 if there is none." in text_of(app)
    app.text_input("advice:vat").set_value("0").run()
    work.explore().wait_for_an_answer(300)
    assert work.project.settings.vat == 0
    assert "Enter the VAT rate, or 0" not in text_of(app.run())


def test_an_own_tariffs_download_says_when_bills_do_not_fit_its_fees():
    table = sites.Site(30, 4).run(60).sessions
    odd = np.random.default_rng(0).uniform(1, 3, len(table)) * (np.arange(len(table)) % 10 == 0)
    table["Amount (EUR)"] = (0.6 * table["Energy (kWh)"] + 1 + odd).round(2)
    work = Workspace.with_sample()
    work.open_files((Upload("site.csv", table.to_csv(index=False).encode()),))
    work.describe(scenarios=(Scenario("Mine", "own").with_settings(own_tariff=(Band(0, 24, 0.7),)),))
    work.view["Scenario to export"] = "Mine"
    app = opened(simulated(work), "whatif")
    finish(work, COMPARISON)
    text = text_of(app.run())
    assert "1.00 a session" in text and "gives another amount for 10% of the" in text
