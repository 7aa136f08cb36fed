"""What belongs to a site stays with it: through other sites, later exports and saved projects."""

import csv
import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from dashboard.answers import answer
from dashboard.state import autosave
from dashboard.state.workspace import Workspace
from pricing_core import Band, Closure, advise
from pricing_core.project import Question, Scenario
from pricing_core.sessions import Upload
from pricing_core.studies import TaskRunner
from tests.networks import AMOUNT, calendar_of, export, rows_of, saved, trial_prices, with_vat
from tests.sites import Site

HUB, RETAIL = "Motorway Hub (synthetic)", "Retail Park (synthetic)"
BUSY = Site(110, 8, sensitivity=5)
TRIAL = trial_prices(12)


def opened(*uploads):
    work = Workspace.with_sample()
    work.open_files(uploads)
    assert work.unread is None
    return work


def page(work):
    return advise(work.project.demand, work.project.settings, bookings=False)


def sites(work):
    return answer(Question("sites"), TaskRunner(), work.project, work.log).network


def exported_price(folder):
    (element,) = json.loads((folder / "t.json").read_bytes())["elements"]
    return element["price_components"][0]["price"]


def test_flags_that_were_saved_for_one_site_do_not_reach_another(cli, tmp_path):
    typed = ["--price", 0.79, "--price-sensitivity", 4, "--chargers", 12, "--energy-cost", 0.3, "--price-floor", 0.6]
    cli("fit", "sample", "--site", "Motorway", *typed, "--out", tmp_path / "hub.json")
    cli("tariff", tmp_path / "hub.json", "sample", "--site", "Village", "--out", tmp_path / "t.json")
    assert exported_price(tmp_path) == 0.45


@pytest.mark.slow
def test_costs_saved_for_no_one_site_hold_at_all_and_flags_hold_at_each(cli, tmp_path):
    cli("fit", "sample", "--energy-cost", 0.3, "--chargers", 12, "--out", tmp_path / "all.json")
    rows = cli("sites", tmp_path / "all.json", "sample", "--policies", "flat")["sites"]
    assert {(row["objective"], row["chargers"]) for row in rows} == {("profit", 12), ("profit", 4), ("profit", 2)}
    flags = ["--chargers", 7, "--policies", "flat", "--tariffs", tmp_path / "t.zip", "--price", 0.5, "--energy-cost", 0]
    rows = cli("sites", tmp_path / "all.json", "sample", *flags)["sites"]
    assert {(row["objective"], row["chargers"]) for row in rows} == {("revenue", 7)}
    table = zipfile.ZipFile(tmp_path / "t.zip").read("tariffs.csv").decode("utf-8-sig")
    assert {row["Price (EUR/kWh)"] for row in csv.DictReader(io.StringIO(table)) if "Village" in row["Site"]} == {"0.5"}


def test_a_sensitivity_typed_for_one_site_reaches_no_other_row():
    work = Workspace.with_sample()
    work.set(price_sensitivity=4.0, policies=("flat",))
    found = {name: (advice.sensitivity.value, advice.action) for name, advice in sites(work).advice.items()}
    assert (found[HUB][0], found[RETAIL]) == (4, (8.8, "trial"))


def test_slow_chargers_do_not_inherit_the_rapid_ones_trial():
    site = replace(BUSY, slow_chargers=8)
    work = opened(export(rows_of("A", site, prices=TRIAL)))
    work.open_files((export(rows_of("A", site, 56, 1, first_day=84), name="later.csv"),))
    assert page(work).sensitivity.measured
    work.pick_site("A", speed="slow")
    assert (page(work).settings.price, page(work).sensitivity.measured) == (0.4, False)
    work.pick_site("A", speed="rapid")
    assert page(work).sensitivity.measured


@pytest.fixture(scope="module")
def two_trials():
    first = [rows_of(name, BUSY, seed=seed, prices=trial_prices(12, seed=seed)) for seed, name in enumerate("AB")]
    later = [rows_of(name, BUSY, 28, seed + 2, first_day=84) for seed, name in enumerate("AB")]
    return export(*first), export(*later, name="later.csv")


@pytest.mark.slow
def test_every_sites_trial_outlives_a_later_export(two_trials):
    work = opened(two_trials[0])
    work.set(policies=("flat",))
    before = {name: advice.sensitivity.value for name, advice in sites(work).advice.items()}
    work.open_files((Upload("work.json", work.project.to_bytes()),))
    work.open_files(two_trials[1:])
    assert {name: advice.sensitivity.value for name, advice in sites(work).advice.items()} == before
    for name in "ABA":
        work.pick_site(name)
        assert (page(work).sensitivity.measured, page(work).sensitivity.value) == (True, before[name])


def test_a_project_from_the_command_line_remembers_every_sites_trial(cli, tmp_path, two_trials):
    first, later = (saved(tmp_path, upload) for upload in two_trials)
    cli("fit", first, "--site", "A", "--out", tmp_path / "p.json")
    assert cli("fit", tmp_path / "p.json", later, "--site", "B")["price_sensitivity"]["measured"]
    assert all(row["measured"] for row in cli("sites", tmp_path / "p.json", later, "--policies", "flat")["sites"])


def test_leaving_a_site_and_coming_back_erases_nothing_in_the_autosave_either():
    work = Workspace.with_sample()
    typed = {"price": 0.62, "price_sensitivity": 7.0, "contract_share": 0.2, "contract_price": 0.4}
    work.set(**typed, closures=(Closure(1, 4),), own_tariff=(Band(0, 24, 0.7),))
    work.refit(
        fit_options=replace(work.project.fit_options, price_history=(("2026-01-01", 0.5),)),
        filters=replace(work.project.filters, first_day="2026-04-01"),
        scenarios=(Scenario("Mine", more_chargers=1),),
    )
    before = work.project
    work.attempt(lambda: work.pick_site(RETAIL))
    assert (work.project.settings.price, work.project.fit_options.price_history, work.project.scenarios) == (
        None,
        (),
        (),
    )
    resumed = opened(Upload("work.json", autosave.recent()[0].project.to_bytes()), *work.uploads)
    for each in (work, resumed):
        each.pick_site(HUB)
        for name in ("demand", "settings", "fit_options", "filters", "scenarios"):
            assert getattr(each.project, name) == getattr(before, name), name


def test_a_typed_price_outlives_reopening_where_its_site_ends_before_the_export():
    whole = export(rows_of("A", BUSY, 21), rows_of("B", Site(20, 4), 28))
    work = opened(whole)
    work.set(price=0.7)
    assert opened(Upload("work.json", work.project.to_bytes()), whole).project.settings.price == 0.7


def test_a_calendar_is_in_the_prices_that_drivers_pay_whatever_the_amounts_are():
    net = with_vat(rows_of("A", BUSY, prices=TRIAL), 20, net=True)
    advice = page(opened(export(net), calendar_of(TRIAL)))
    assert (advice.settings.price, advice.sensitivity.measured) == (pytest.approx(0.6), True)


@pytest.mark.slow
def test_a_calendar_ends_with_its_last_day():
    rows = rows_of("A", BUSY, 168, prices=np.append(TRIAL, [0.8] * 84))
    assert page(opened(export(rows), calendar_of(TRIAL))).settings.price == 0.8
    unbilled = page(opened(export(rows.drop(columns=AMOUNT)), calendar_of(TRIAL)))
    assert (unbilled.settings.price, unbilled.sensitivity.measured) == (0.6, True)


def test_an_edit_in_a_duplicated_tab_cancels_nothing_in_the_other():
    one = Workspace.with_sample()
    for kind in ("exploration", "simulation"):
        one.start(kind, lambda job: job.cancel.wait(60))
    two = one.fork()
    two.attempt(lambda: two.set(chargers=3))
    two.start("simulation", lambda job: None)
    two.open_project(replace(two.project, demand=None))
    assert [job.cancel.is_set() for job in one.jobs.values()] == [False, False]


def test_a_first_energy_cost_leaves_an_objective_that_was_named():
    work = opened(export(rows_of("A", Site(20, 4), 21)))
    work.set(objective="revenue")
    work.set(energy_cost=(0.2,))
    assert work.project.settings.effective_objective == "revenue"
