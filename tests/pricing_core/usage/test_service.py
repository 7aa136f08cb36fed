"""Chargers that come, go and break."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.forecast import with_no_faults
from dashboard.words.demand import chargers_sentence, silent_chargers
from pricing_core import Filters, FitOptions, Settings, advise, fit_demand, read_sessions
from pricing_core.advice.suitability import why_unsuited
from pricing_core.demand import charger_table
from pricing_core.demand.in_service import charger_record
from pricing_core.walk_in import yearly_fault_cost
from tests.sites import MONDAY, Site

SITE = Site(110, 4, patience_min=10)


def without(history, charger, from_day, until_day=9999):
    rows = history.sessions
    gone = (rows["Charger"] == charger) & (rows["Start"] - MONDAY).dt.days.between(from_day, until_day - 1)
    return history._replace(sessions=rows[~gone])


@pytest.fixture(scope="module")
def history():
    return SITE.run(84)


def test_the_known_site_whose_chargers_change(known_sites, cli):
    path = known_sites / "chargers-change.csv.gz"
    fit = cli("fit", path)
    assert (fit["chargers_today"], fit["willing_per_day"]) == (5, pytest.approx(170, rel=0.06))
    assert fit["downtime_share"] == pytest.approx(75 / (3 * 182 + 2 * 112), abs=0.01)  # its silent charger-days
    advice = advise(fit_demand(read_sessions(path)), bookings=False)
    assert advice.options["today"].revenue == pytest.approx(2530, rel=0.03)
    assert advice.simulated_as_billed == pytest.approx(advice.billed_per_day, rel=0.02)


def test_faults_hide_no_drivers_and_their_cost_is_what_the_simulator_loses():
    broken = replace(SITE, downtime=0.15)
    history, sound = broken.run(182, seed=3), SITE.run(182, seed=3)
    hours = [np.ptp(np.clip(outage[:2], 0, 24 * 182)) for outage in broken.outages(182, 3)]
    demand = fit_demand(history.log())
    assert (demand.chargers_today, demand.willing_per_day) == (4, pytest.approx(110, rel=0.05))
    assert demand.downtime_share == pytest.approx(sum(hours) / (4 * 24 * 182), abs=0.015)
    cost = yearly_fault_cost(demand, Settings())
    assert cost == pytest.approx(365.25 * (sound.revenue - history.revenue), rel=0.15)
    assert yearly_fault_cost(demand, Settings(energy_cost=0.3)) == pytest.approx(cost / 2, rel=0.01)
    assert f"about {float(f'{cost:.3g}'):,.0f} EUR of revenue a year" in chargers_sentence(demand, Settings())


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("counts", [(2, 4), (4, 2)])
def test_a_site_that_grows_or_shrinks_is_advised_on_its_last_chargers(counts, named):
    history = replace(SITE, chargers_from=((0, counts[0]), (42, counts[1]))).run(84)
    log = history._replace(sessions=history.sessions.drop(columns=[] if named else "Charger")).log()
    demand = fit_demand(log)
    assert (demand.chargers_today, demand.downtime_share) == (counts[1], 0)
    assert demand.willing_per_day == pytest.approx(110, rel=0.1)
    working_by_day = charger_record(log.sessions).working.mean(axis=1)
    assert working_by_day[[0, 40, 43, 83]] == pytest.approx(np.repeat(counts, 2))


def test_a_silence_at_the_end_is_a_fault_until_it_has_lasted(history):
    waiting, gone = (fit_demand(without(history, "C-1", day).log()) for day in (74, 40))
    assert (waiting.chargers_today, gone.chargers_today) == (4, 3)
    assert ("C-1 since 19 Mar 2026" in silent_chargers(waiting), silent_chargers(gone)) == (True, "")
    assert (
        chargers_sentence(gone, Settings())
        == "The site has 3 chargers today, and had 4 when the export began. The export shows no broken charger."
    )
    spells = charger_table(waiting).query("unit == 1")
    assert spells["state"].tolist() == ["working", "fault"]
    assert spells["until"].iloc[-1] == MONDAY + pd.Timedelta(days=84)


def test_the_operators_number_keeps_a_history_that_it_fits(history):
    sessions = without(history, "C-1", 74).log().sessions
    for given, first_and_last in {3: [4, 3], 4: [4, 3], 5: [5, 4], 2: [2, 2]}.items():
        assert charger_record(sessions, given).working[[0, -1], 12].tolist() == first_and_last
    assert not silent_chargers(fit_demand(without(history, "C-1", 74).log(), FitOptions(chargers_today=3)))


def test_a_charger_that_is_renamed_counts_once(history):
    rows = history.sessions
    renamed = rows["Charger"].mask((rows["Charger"] == "C-2") & (rows["Start"] > MONDAY + pd.Timedelta(days=70)), "New")
    record = charger_record(history._replace(sessions=rows.assign(Charger=renamed)).log().sessions)
    assert (record.at_the_end, [each.fault for each in record.outages]) == (4, [False, False])


def test_a_quiet_charger_is_not_called_broken(sample):
    """Drivers take the nearest free one, so the last is silent all through the low season."""
    history = Site(25, 5, season=0.8, peak_day=0).run(364)
    rows, free_at, nearest = history.sessions.sort_values("Start"), [MONDAY] * 5, []
    for start, end in zip(rows["Start"], rows["End"], strict=True):
        nearest.append(next(index for index, moment in enumerate(free_at) if moment <= start))
        free_at[nearest[-1]] = end
    rows = rows.assign(Charger=[f"C-{index}" for index in nearest])
    assert rows.query("Charger == 'C-4'")["Start"].diff().max() > pd.Timedelta(days=90)
    for table in (rows, rows.drop(columns="Charger")):
        assert not charger_record(history._replace(sessions=table).log().sessions).outages
    assert not any(charger_record(sample.select(Filters(site=site)).sessions).outages for site in sample.sites())


def test_real_arrivals_on_sound_chargers_raise_no_alarm(real_files):
    log, rng = read_sessions(real_files / "perth_kinross.csv"), np.random.default_rng(0)
    for site in list(log.sites())[:5]:
        assert not charger_record(with_no_faults(log.select(Filters(site=site)).sessions, rng)).outages


@pytest.mark.parametrize(
    ("site", "words"),
    [(Site(75, 2, patience_min=3000), "drivers who wait 240 minutes"), (Site(500, 2), "5 drivers for each one served")],
)
def test_a_fit_that_ends_at_a_limit_is_not_trusted(site, words, hub):
    demand = fit_demand(site.run(42).log())
    assert (demand.at_limit, hub.at_limit) == (True, False)
    assert any(words in text and "cannot be trusted" in text for text in demand.doubts)
    assert "not trusted" in why_unsuited(demand)
