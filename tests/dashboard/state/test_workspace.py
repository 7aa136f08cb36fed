import subprocess
import sys
import threading

import pandas as pd

from dashboard.state import autosave
from dashboard.state.workspace import SIMULATION, Workspace
from pricing_core import Closure, Filters, Settings, advise, sample_path
from pricing_core.sessions import Upload
from tests.conftest import ROOT

OTHER = (Upload("other.csv", b"start,minutes,kwh\n2025-04-03 10:00,30,20"),)


def test_bad_input_loses_nothing():
    work = Workspace.with_sample()
    before = work.project
    for change in (
        lambda: work.open_files((Upload("empty.csv", b""),)),
        lambda: work.open_files((Upload("work.json", before.to_bytes()[:900]),)),
        lambda: work.refit(filters=Filters(first_day="2040-01-01")),
        lambda: work.set(price_floor=0.51, price_cap=0.52, price_step=0.1),
    ):
        work.unread = None
        work.attempt(change)
        assert work.error or work.unread.error
        assert work.project == before


def test_pressing_run_twice_starts_one_run():
    work, release = Workspace.with_sample(), threading.Event()
    work.start(SIMULATION, lambda job: release.wait())
    first = work.jobs[SIMULATION]
    work.start(SIMULATION, lambda job: "second")
    release.set()
    assert work.jobs[SIMULATION] is first


def test_a_new_file_ends_the_run_and_takes_no_prices_from_the_old_one():
    work = Workspace.with_sample()
    levers = {
        "currency": "CHF",
        "energy_cost": (0.2,),
        "price_step": 0.05,
        "price_cap": 0.9,
        "closures": (Closure(1, 2),),
    }
    work.attempt(lambda: work.set(seed=7, chargers=9, **levers))
    before = work.project
    work.start(SIMULATION, lambda job: job.cancel.wait(60))
    job = work.jobs[SIMULATION]
    work.attempt(lambda: work.open_files(OTHER))
    assert job.cancel.is_set()
    assert work.latest(SIMULATION) is None
    assert work.project.settings == Settings(seed=7)
    assert before in [saved.project for saved in autosave.recent()]


def test_a_setting_changed_in_mid_run_makes_the_result_stale():
    work, release = Workspace.with_sample(), threading.Event()
    work.start(SIMULATION, lambda job: release.wait())
    work.set(chargers=2)
    release.set()
    work.jobs[SIMULATION]._thread.join()
    assert (work.latest(SIMULATION).value, work.fresh(SIMULATION)) == (True, None)


def test_a_project_keeps_its_settings_and_results_when_its_export_is_loaded_again():
    work = Workspace.with_sample()
    uploads = work.uploads
    work.set(price_cap=0.9)
    work.open_files((Upload("work.json", work.project.to_bytes()),))
    work.start(SIMULATION, lambda job: "result")
    work.jobs[SIMULATION]._thread.join()
    work.open_files(uploads)
    assert (work.project.settings.price_cap, work.fresh(SIMULATION)) == (0.9, "result")


def test_a_failed_autosave_is_reported_and_the_change_stands(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CHARGEYIELD_DATA_DIR", str(tmp_path / "file"))
    work = Workspace.with_sample()
    work.attempt(lambda: work.set(chargers=3))
    assert (work.error, work.project.settings.chargers) == (None, 3)
    assert "Cannot write" in work.unsaved


def test_rapid_chargers_are_taken_where_the_export_names_no_types():
    table = pd.read_csv(sample_path()).query("Site.str.contains('Retail')").drop(columns="Charger type")
    table.loc[table["Charger ID"] == "RP-1", "Energy (kWh)"] /= 10
    work = Workspace.with_sample()
    work.open_files((Upload("mixed.csv", table.to_csv(index=False).encode()),))
    assert set(work.log.select(work.project.filters).sessions["charger"]) == {"RP-2", "RP-3", "RP-4"}
    assert work.project.demand.chargers_today == 3
    work.pick_site(work.project.name, speed="slow")
    assert work.project.demand.chargers_today == 1


def test_the_dashboard_can_exit_in_mid_run():
    endless = """
import threading
from streamlit.web import cli
from dashboard.launch import open_dashboard
from dashboard.state.jobs import Job
from pricing_core.workers import Workers
begun = threading.Event()
def serve_until_a_run_begins(*args, **options):
    Job(0, lambda job: Workers(2, job.cancel).map(lambda _: (begun.set(), job.cancel.wait()), range(9)))
    begun.wait()
cli.main = serve_until_a_run_begins
open_dashboard(None, browser=False)
"""
    assert subprocess.run([sys.executable, "-c", endless], cwd=ROOT, timeout=120).returncode == 0


def test_a_project_and_its_export_can_be_chosen_together():
    work, other = Workspace.with_sample(), Workspace.with_sample()
    other.pick_site("Retail Park (synthetic)")
    work.open_files((*other.uploads, Upload("work.json", other.project.to_bytes())))
    assert (work.project, work.log is None) == (other.project, False)


def test_the_next_export_goes_on_from_the_open_project_unless_it_is_started_afresh():
    table = pd.read_csv(sample_path())
    first, following = (
        (Upload(name, part.to_csv(index=False).encode()),)
        for name, part in (
            ("spring.csv", table[table["Start time"] < "2026-06"]),
            ("june.csv", table[table["Start time"] > "2026-06"]),
        )
    )
    work = Workspace.with_sample()
    work.open_files(first)
    assert not any(work.project.settings.energy_cost)
    work.set(energy_cost=(0.2,))
    known = work.project.demand.prices.sensitivity
    work.open_files(following)
    carried = work.project.demand.prices.sensitivity
    assert (carried.measured, carried.value, carried.measured_on) == (True, known.value, "2026-05-31")
    assert work.project.settings.energy_cost == (0.2,)
    work.open_files(following, afresh=True)
    assert not work.project.demand.prices.sensitivity.measured


def test_a_newcomer_meets_set_at_one_site_of_the_sample_and_trial_at_another():
    work, actions = Workspace.with_sample(), []
    for site in list(work.log.sites())[:2]:
        work.pick_site(site)
        actions.append(advise(work.project.demand, work.project.settings, bookings=False).action)
    assert actions == ["set", "trial"]
