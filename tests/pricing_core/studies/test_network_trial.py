import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.network_trial import Drivers, halves, outcomes, with_trial
from benchmarks.priced_sites import FIRST_DAY, Site, export, prices_of
from pricing_core import Filters, FitOptions, Project, Settings, advise, fit_demand, read_sessions
from pricing_core.price_effects import nearby_groups, network_sensitivities, network_trial
from pricing_core.sessions import Upload
from pricing_core.studies import TaskRunner, plan_network_trial, rank_sites
from pricing_core.tariffs import calendar_options

COSTS = Settings(energy_cost=0.4, policies=("flat",), days=5)
START = FIRST_DAY + pd.Timedelta(weeks=8)


def network_of(drivers, weeks=20, slow=(), columns=None):
    """Sites A, B, … at one price, with so many drivers a day each."""
    rng, parts = np.random.default_rng(0), []
    for name, a_day in zip("ABCDEFGHIJKL", drivers, strict=False):
        sessions = Site([0.6] * 7 * weeks, drivers=a_day).sessions(rng, name)
        share = 0.15 if name in slow else 1
        parts.append(sessions.assign(energy_kwh=share * sessions["energy_kwh"], cost=share * sessions["cost"]))
    header, *rows = export(pd.concat(parts)).splitlines()
    if columns:
        header, rows = f"{header},Latitude,Longitude", [f"{row},{columns[row[0]]}" for row in rows]
    return read_sessions(Upload("export.csv", "\n".join([header, *rows]).encode()))


def tried(log, drivers, seed=0):
    rng = np.random.default_rng(seed)
    prices = halves(list(log.sites()), rng)
    return with_trial(log, prices, START, drivers, rng), prices


def record_at(log, site, **options):
    return prices_of(log.select(Filters(site=site)), **options)


@pytest.fixture(scope="module")
def quiet():
    return network_of([12, 12, 12, 10, 10, 10, 8, 8, 6, 0.4])


@pytest.fixture(scope="module")
def perth(real_files):
    return read_sessions(real_files / "perth_kinross.csv")


@pytest.mark.parametrize(
    "drivers",
    [
        Drivers(),
        Drivers(6, waiting_share=0.35),
        Drivers(6, energy_sensitivity=5),
        pytest.param(Drivers(swapping_share=0.4), marks=pytest.mark.slow),
        pytest.param(Drivers(peak_surcharge=0.3), marks=pytest.mark.slow),
        pytest.param(Drivers(roaming_share=0.3), marks=pytest.mark.slow),
    ],
)
def test_known_sensitivities_are_found_in_real_noise(perth, drivers):
    runs = outcomes(perth, drivers, range(5))
    assert runs["value"].notna().all() and runs["value"].mean() == pytest.approx(drivers.truth, abs=1.5)
    assert (runs["low"].le(drivers.truth) & runs["high"].ge(drivers.truth)).sum() >= 4
    assert (runs["high"] - runs["value"]).median() <= (4 if drivers.swapping_share else 3)


@pytest.mark.slow
def test_with_no_true_change_nothing_is_claimed(perth):
    assert outcomes(perth, Drivers(), range(3), swing=0)["value"].isna().all()
    assert outcomes(perth, Drivers(0), range(5))["value"].max() < 2.5  # a measurement that drivers hardly answer


@pytest.mark.slow
def test_the_margin_planned_is_the_margin_obtained_in_real_noise(real_files):
    runs = outcomes(read_sessions(real_files / "boulder.csv"), Drivers(), range(10)).dropna()
    assert len(runs) >= 5 and (runs["high"] - runs["value"]).mean() == pytest.approx(runs["planned"].mean(), rel=0.2)


def test_a_site_with_empty_weeks_has_its_calendar_and_borrows_from_the_network(quiet):
    log, prices = tried(quiet, Drivers())
    own = log.select(Filters(site="J")).sessions["start"]
    assert own[own >= START].dt.isocalendar()["week"].nunique() < 12
    record, first = record_at(log, "J"), (START - own.iloc[0].normalize()).days
    assert list(record.daily[first:]) == list(prices.loc["J"])[: len(record.daily) - first]
    assert record.present == pytest.approx(prices.loc["J"].mean(), abs=0.006)
    found = record.sensitivity
    assert found.rests_on == "network" and found.low < 8 < found.high and "on all the sites'" in found.basis


def test_a_busy_site_that_differs_keeps_its_own_value():
    log = network_of([160, *[12] * 8])
    log, _ = tried(log, Drivers(dict.fromkeys(log.sites(), 5.0) | {"A": 16.0}))
    busy, other = (record_at(log, site).sensitivity for site in "AB")
    assert (busy.rests_on, other.rests_on) == ("site", "network")
    assert busy.value == pytest.approx(16, abs=2.5) and other.value == pytest.approx(5, abs=2.5) and other.high < 11


def test_rapid_and_slow_are_pooled_apart():
    log = network_of([18] * 10, slow="FGHIJ")
    log, _ = tried(log, Drivers({site: 14.0 if site < "F" else 5.0 for site in log.sites()}))
    found = network_sensitivities(log, FitOptions())
    assert {speed: each.value for speed, each in found.items()} == pytest.approx({"rapid": 14, "slow": 5}, abs=2.5)
    assert "slow chargers" in record_at(log, "G").sensitivity.basis and record_at(log, "G").sensitivity.high < 11


def test_the_calendar_stands_in_for_amounts(quiet):
    log, prices = tried(quiet, Drivers())
    blank = replace(log, sessions=log.sessions.assign(cost=np.nan))
    calendar = prices.set_axis(pd.date_range(START, periods=84), axis=1).stack().rename_axis(["site", "date"])
    options = FitOptions(**calendar_options(calendar.rename("price").to_csv().encode()))
    assert not network_sensitivities(blank, FitOptions())
    typed, billed = record_at(blank, "C", trial_calendar=options.trial_calendar), record_at(log, "C")
    assert typed.sensitivity.value == pytest.approx(billed.sensitivity.value, abs=0.2) and typed.sensitivity.measured
    assert typed.present == pytest.approx(billed.present, abs=0.006)


def test_the_network_is_estimated_once_for_all_its_sites(quiet, monkeypatch):
    (log, _), calls, fit_trial = tried(quiet, Drivers()), [], network_trial.fit_trial
    monkeypatch.setattr(network_trial, "fit_trial", lambda days: calls.append(1) or fit_trial(days))
    assert all(record_at(log, site).sensitivity.measured for site in "ABC")
    assert len(calls) == 2  # what the trial showed, and how exact another would be


def test_sites_are_grouped_by_distance_and_by_the_operators_word():
    # B is 300 m from A, and C 900 m from B. D is 2 km from C.
    places = {"A": "56.0,-3.0", "B": "56.0027,-3.0", "C": "56.0027,-3.0145", "D": "56.0207,-3.0145", "E": "57.0,-3.0"}
    log = network_of([3] * 5, weeks=2, columns=places)
    groups = nearby_groups(log)
    assert groups["A"] == groups["B"] == groups["C"] and len(set(groups.values())) == 3
    groups = nearby_groups(log, (("D", "E"),))
    assert groups["D"] == groups["E"] != groups["A"]


@pytest.mark.slow
def test_a_quiet_site_goes_from_trial_to_set_by_the_plan(quiet):
    before = quiet.select(Filters(last_day=str((START - pd.Timedelta(days=1)).date())))
    options = FitOptions(together=(("C", "I"),))
    network = rank_sites(TaskRunner(), Project(demand=None, settings=COSTS, fit_options=options), before)
    advised = network.advice["I"].decision.trial
    assert network.advice["I"].action == "trial" and advised.sites == 10 and not network.sensitivity.measured

    trial = plan_network_trial(network, 12, datetime.date(2026, 3, 2))
    prices = pd.DataFrame({name: dict(each.plan.schedule) for name, each in trial.sites.items()}).T
    dear = prices > 0.6
    assert set(prices.index) == {name for name, each in network.advice.items() if each.action == "trial"}
    assert set(prices.stack()) == {0.51, 0.69} and dear.sum().between(3, 5).all() and len(prices) == 8
    assert dear.loc["C"].equals(dear.loc["I"]) and (dear.to_numpy().reshape(8, 6, 14).sum(axis=2) == 7).all()

    after = with_trial(quiet, prices, START, Drivers(), np.random.default_rng(0))
    found = network_sensitivities(after, options)["rapid"]
    assert found.low <= 8 < found.high and found.high - found.value == pytest.approx(trial.margin, rel=1 / 3)
    advice = advise(fit_demand(after.select(Filters(site="I")), options), COSTS)
    assert advice.action == "set" and advice.settings.price == 0.6 and advice.tariff(advice.option).min() > 0.6


@pytest.mark.parametrize("options", [{}, {"price_history": (("2000-01-01", 0.9),)}])
def test_a_site_reads_the_same_prices_in_its_network_as_alone(quiet, options):
    log = tried(quiet, Drivers(roaming_share=0.3))[0]
    own = log.select(Filters(site="A"))
    among_others, alone = (prices_of(each, **options) for each in (own, replace(own, _all_sites=None)))
    assert among_others.present == alone.present
    assert among_others.contract_share == pytest.approx(alone.contract_share, abs=0.01)
    assert (alone.present == 0.9) == bool(options)
