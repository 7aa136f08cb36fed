import sys
import threading

import pytest
from streamlit.testing.v1 import AppTest

from dashboard import autosave
from dashboard.pages.simulate import start_simulation
from dashboard.workspace import SIMULATION, Workspace
from pricing_core import Filters, Project, ReadOptions
from pricing_core.sessions import Upload

PAGES = ["report.present", "report.show", "whatif.show", "simulate.show", "timeslots.show", "demand.show", "data.show"]
ONE_SESSION = (Upload("one.csv", b"start,minutes\n03/04/2025 10:00,30"),)


@pytest.fixture(autouse=True)
def _restore_main(monkeypatch):
    """AppTest leaves its script as __main__, which any process spawned by a later test would try to run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def script(page):
    import importlib

    from dashboard.pages.frame import framed

    module, function = page.split(".")
    framed(getattr(importlib.import_module(f"dashboard.pages.{module}"), function))()


def shown(work, page):
    app = AppTest.from_function(script, args=(page,), default_timeout=120)
    app.session_state["work"], app.session_state["saved"] = work, []
    assert not app.run().exception
    return " ".join(element.proto.body for element in app.get("html"))


def simulated(work, **changes):
    work.set(**{"days": 10, "effort": "quick"} | changes)
    start_simulation(work)
    work.jobs[SIMULATION]._thread.join()
    assert work.fresh(SIMULATION), work.jobs[SIMULATION].problem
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
    ],
)
def test_every_page_works_at_the_ends_of_the_controls(changes):
    work = Workspace.with_sample() if changes is None else simulated(Workspace.with_sample(), **changes)
    for page in PAGES:
        assert 'role="alert"' not in shown(work, page)


def test_every_page_works_with_one_session_and_with_none():
    work = Workspace.with_sample()
    work.attempt(lambda: work.open_files(ONE_SESSION))
    assert "day or the month first" in shown(work, "data.show")
    work.open_files(work.unread, ReadOptions(date_order="day-first"))
    for each in (work, Workspace(Project(demand=None), None)):
        simulated(each)
        assert all('role="alert"' not in shown(each, page) for page in PAGES)


def test_bad_input_loses_nothing():
    work = Workspace.with_sample()
    before = work.project
    for change in (
        lambda: work.open_files((Upload("empty.csv", b""),)),
        lambda: work.open_files((Upload("work.json", before.to_bytes()[:900]),)),
        lambda: work.refit(filters=Filters(first_day="2040-01-01")),
        lambda: work.set(price_floor=0.51, price_cap=0.52, price_step=0.1),
    ):
        work.attempt(change)
        assert work.error
        assert work.project == before


def test_stale_results_are_marked_and_never_reported():
    work = simulated(Workspace.with_sample())
    assert "Stale" not in shown(work, "simulate.show")
    work.set(chargers=7)
    assert "Stale" in shown(work, "simulate.show")
    assert "needs results" in shown(work, "report.show")


def test_pressing_run_twice_starts_one_run():
    work, release = Workspace.with_sample(), threading.Event()
    work.start(SIMULATION, lambda job: release.wait())
    first = work.jobs[SIMULATION]
    work.start(SIMULATION, lambda job: "second")
    release.set()
    assert work.jobs[SIMULATION] is first


def test_two_tabs_keep_their_own_autosaves():
    one = Workspace.with_sample()
    two = one.fork()
    one.attempt(lambda: one.set(chargers=3))
    two.attempt(lambda: two.set(chargers=9))
    assert {saved.project for saved in autosave.recent()} == {one.project, two.project}
    autosave.forget(one.project)
    assert [saved.project for saved in autosave.recent()] == [two.project]
