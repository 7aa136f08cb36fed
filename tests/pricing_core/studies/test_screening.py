"""The quick ranking of a network must give each site the action and the figures that it would get alone."""

import datetime
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks.network import ordinary_sites
from dashboard.answers.network import network_answer
from pricing_core import Project, Settings, advise, fit_demand, read_sessions
from pricing_core.project import Flags, SiteInputs, at_site, open_place, with_entered
from pricing_core.sessions import Upload
from pricing_core.station import served_share
from pricing_core.studies import TaskRunner, growth_for_a_change, rank_sites


@cache
def network_log(count=4, priced=True):
    table = ordinary_sites(count, 84).drop(columns=["Amount (EUR)"] * (not priced))
    return read_sessions(Upload("network.csv", table.to_csv(index=False).encode()))


@cache
def ranked(cost=0.0, priced=True):
    return rank_sites(
        TaskRunner(), Project(demand=None, settings=Settings(energy_cost=(cost,))), network_log(priced=priced)
    )


def figures(advice):
    today = advice.options["today"]
    gains = advice.at_stake, advice.trial_worth, advice.yearly_gain().mean, advice.yearly_gain_range()
    return advice.option, *gains, today.served, today.lost, today.utilization, advice.accounts["today"]


def same_actions(log, settings, bookings):
    network = rank_sites(TaskRunner(), Project(demand=None, settings=settings), log)
    for site, quick in network.advice.items():
        full = advise(fit_demand(log.select(network.groups[site])), settings, bookings=bookings)
        assert (quick.action, quick.decision.reason) == (full.action, full.decision.reason), site
        assert np.array_equal(quick.tariff(quick.to_post), full.tariff(full.to_post)), site
        assert figures(quick) == figures(full), site
        assert quick.decision.trial == full.decision.trial, site
    return set(network.table["action"].dropna())


def test_no_action_changes_where_prices_are_near_to_safe():
    assert same_actions(network_log(3), Settings(energy_cost=(0.41,)), bookings=False) <= {"set", "trial", "keep"}


@pytest.mark.slow
def test_no_action_changes_against_the_full_advice_with_bookings():
    cases = [{}, {"energy_cost": (0.3,)}, {"energy_cost": (0.48,)}, {"price_floor": 0.58, "price_cap": 0.61}]
    found = [same_actions(network_log(), Settings(days=10, effort="quick", **case), bookings=True) for case in cases]
    assert set.union(*found) == {"set", "trial", "keep"}


def test_rows_have_the_figures_of_each_sites_own_advice():
    assert same_actions(network_log(), Settings(energy_cost=(0.3,)), bookings=False) >= {"trial"}


@pytest.mark.slow
def test_rows_at_perth_have_the_figures_of_each_sites_own_advice(real_files):
    log = read_sessions(real_files / "perth_kinross.csv")
    network = rank_sites(TaskRunner(), Project(demand=None), log, Flags({"price": 0.35, "energy_cost": (0.22,)}))
    for site, row in list(network.advice.items())[:7]:
        assert figures(row) == figures(advise(row.demand, network.sites.inputs(site).settings, bookings=False)), site


def test_opening_a_site_changes_no_row():
    log = network_log()
    project = Project(demand=None).fitted_to(log)
    for opened in (project, at_site(project, log, "Site 1")):
        pd.testing.assert_frame_equal(rank_sites(TaskRunner(), opened, log).table, ranked().table)


def test_a_cost_typed_at_one_site_refits_none_and_advises_only_that_one_again(monkeypatch):
    log, runner = network_log(), TaskRunner()
    project = Project(demand=None).fitted_to(log)
    before = rank_sites(runner, project, log)
    monkeypatch.setattr(SiteInputs, "fit", lambda _: pytest.fail("It was fitted again."))
    after = rank_sites(runner, with_entered(project, before.sites.places["Site 1"], {"energy_cost": (0.3,)}), log)
    assert [site for site in after.advice if after.advice[site] is not before.advice[site]] == ["Site 1"]
    assert before.sites.places["Site 3"] == open_place(project)


def test_a_site_is_fitted_again_when_its_dates_change():
    whole = ranked().advice["Site 1"].demand
    last_day = whole.first_day + datetime.timedelta(weeks=8)
    part = rank_sites(TaskRunner(), Project(demand=None), network_log(), Flags(filters={"last_day": str(last_day)}))
    assert part.advice["Site 1"].demand.last_day <= last_day < whole.last_day


def test_revenue_needs_a_price_and_profit_an_energy_cost_too():
    costed, priced, unpriced = ranked(0.3), ranked(), ranked(0, False)
    busiest = costed.table.set_index("site").loc["Site 3"]
    bills = network_log().sessions.query("site == 'Site 3'")["cost"]
    assert busiest["yearly_revenue"] == pytest.approx(bills.sum() * 365 / 84, rel=0.05)
    assert busiest["yearly_profit"] == pytest.approx(busiest["yearly_revenue"] * (0.6 - 0.3) / 0.6)
    assert {"Revenue (EUR/year)", "Profit (EUR/year)"} <= set(network_answer(costed).table)
    assert priced.table["yearly_revenue"].notna().all() and priced.table["yearly_profit"].isna().all()
    assert unpriced.table[["yearly_revenue", "yearly_profit"]].isna().all(axis=None)


def test_one_bar_runs_from_start_to_end_while_the_table_fills():
    shares, tables = [], []
    runner = TaskRunner(1, progress=lambda share, doing: shares.append(share), publish=tables.append)
    network = rank_sites(runner, Project(demand=None), network_log())
    assert shares == sorted(shares) and shares[0] < 0.2 and shares[-1] == 1
    assert [len(each.table) for each in tables] == [2, 4] and "Site 3" in tables[0].advice
    assert network.table["at_stake"].is_monotonic_decreasing
    pd.testing.assert_frame_equal(network.table, ranked().table)


def test_only_prices_to_set_count_as_a_gain_and_no_price_shows_no_money():
    trial, sets, asks = (network_answer(each) for each in (ranked(0.3), ranked(0.48), ranked(0, False)))
    assert trial.network.totals()["yearly_gain"].sum() > 0 == trial.network.totals()["set_gain"].sum()
    assert trial.message.startswith("Run a price trial at") and "+" not in trial.sentence
    assert not [name for name in trial.table if name.startswith("Gain")]
    gain = sum(advice.yearly_gain().mean for advice in sets.network.advice.values() if advice.action == "set")
    assert (
        sets.message.startswith("Set new prices at") and f"+{float(f'{gain:.3g}'):,.0f} EUR of profit" in sets.message
    )
    assert asks.message.startswith("Enter a price at all 4 sites") and "/year" not in "".join(asks.table)
    assert "money units" not in asks.sentence + str(asks.chart.to_dict()) and trial.chart.to_dict()


def test_the_estimated_growth_is_near_the_simulated_one():
    assert served_share(np.array([2.0]), 2, 0) == pytest.approx(1 - 2 / 5)  # Erlang B
    for row in ranked().table.query("advice == 'today'").head(2).itertuples():
        simulated = growth_for_a_change(ranked().advice[row.site].demand, Settings())
        assert 1 / 1.5 <= row.pays_at_growth / simulated <= 1.5


@pytest.mark.slow
def test_fits_in_other_processes_give_the_same_table(sample, monkeypatch):
    monkeypatch.setattr("pricing_core.studies.site_fits._SITES_A_PROCESS", 1)
    project = Project(demand=None, settings=Settings(policies=("flat",)))
    # Each run has a log of its own, since a log's fits are remembered.
    here, apart = (rank_sites(TaskRunner(2, may_spawn=spawn), project, replace(sample)) for spawn in (False, True))
    assert apart.table.equals(here.table)
