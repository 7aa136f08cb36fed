"""The forecast, and the figures that rest on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.ordinary_sites import CASES, Ordinary, errors
from dashboard.words.assumptions import assumptions, price_cautions
from pricing_core import Settings, advise, fit_demand, load_project, read_sessions, simulate
from pricing_core.demand import forecast_table
from pricing_core.demand.trend import Counts, course_of
from tests.conftest import FIXTURES
from tests.sites import MONDAY, Site

GROWING = Ordinary(Site(25, 3, growth=0.4), 546)
SEASONAL = Ordinary(Site(40, 2, season=0.4, peak_day=20), 728, rise=0.03)


def fitted(case):
    return fit_demand(case.log(seed=0))


@pytest.fixture(scope="module")
def growing():
    return fitted(GROWING)


def test_noise_seldom_becomes_growth():
    rng, moved = np.random.default_rng(7), 0
    for rate in (5, 30, 150) * 30:
        seen = rng.poisson(rate * rng.gamma(50, 1 / 50, 112))
        moved += course_of(Counts(seen, np.ones(112), np.zeros((112, 1))), np.array([180.0])).growth.any()
    assert moved <= 4


def test_a_steady_site_keeps_its_level(known_sites, cli):
    fit = cli("fit", known_sites / "queue.csv")
    last = read_sessions(known_sites / "queue.csv").sessions["start"].max().to_period("M")
    assert [row["month"] for row in fit["forecast"]] == [str(last + months) for months in range(1, 13)]
    for row in fit["forecast"]:
        assert row["low"] < row["sessions_per_day"] == pytest.approx(fit["sessions_per_day"], rel=0.015)
        assert row["high"] > row["sessions_per_day"]
    advice = advise(fit_demand(read_sessions(known_sites / "queue.csv")), bookings=False)
    assert advice.accounts["today"].revenue == pytest.approx(365.25 * 2006, rel=0.03)


def test_growth_is_carried_on_and_the_bills_are_met_on_their_own_days(growing):
    advice = advise(growing, bookings=False)
    assert growing.willing_per_day == pytest.approx(GROWING.willing_today, rel=0.06)
    assert advice.options["today"].revenue == pytest.approx(GROWING.earns(np.array(0.6)), rel=0.1)
    assert advice.options["today"].revenue > 1.25 * advice.billed_per_day
    assert advice.simulated_as_billed == pytest.approx(advice.billed_per_day, rel=0.02)
    assert not list(price_cautions(advice))


def test_a_season_is_told_through_a_change_of_price():
    demand = fitted(SEASONAL)
    forecast = forecast_table(demand)
    starts = SEASONAL.ahead.run(365, 1, price_by_day=[0.63] * 365).sessions["Start"]
    truth = starts.groupby(starts.dt.to_period("M")).size().iloc[1:-1]  # its calendar is four days out
    assert (demand.days_in_service, forecast["month"][0]) == (728, "2028-02")
    assert forecast["sessions_per_day"].mean() == pytest.approx(len(starts) / 365, rel=0.05)
    assert np.corrcoef(forecast["sessions_per_day"][1:-1], truth[:10] / truth.index.days_in_month[:10])[0, 1] > 0.9


def test_the_operator_overrules_the_growth_for_walk_ins_and_bookings(growing):
    """With chargers to spare, sales follow the drivers, whose mean over the year has a closed form."""
    ahead = (pd.Timestamp("2027-08-01") - pd.Timestamp(growing.last_day)).days / 365.25
    doubling = 2**ahead / np.log(2)
    level, doubled = (
        Settings(chargers=30, yearly_growth=percent, days=240, policies="current") for percent in (0, 100)
    )
    for sales in (
        lambda settings: advise(growing, settings, bookings=False).options["today"].served,
        lambda settings: simulate(growing, settings).summary()["served"]["current"],
    ):
        assert (sales(level), sales(doubled)) == pytest.approx(growing.willing_per_day * np.array([1, doubling]), 0.03)
    assert "demand is assumed, as you entered, to grow by 100%." in " ".join(
        assumptions(advise(growing, doubled, bookings=False))
    )


def test_a_full_site_earns_less_from_a_season_than_from_its_mean(hub):
    wave = tuple(1 + 0.6 * np.cos(np.arange(12) * np.pi / 6))
    seasonal = replace(hub, year=replace(hub.year, season=wave))
    level, waved = (advise(each, bookings=False).options["today"] for each in (hub, seasonal))
    assert waved.served + waved.lost == pytest.approx(level.served + level.lost, rel=0.01)
    assert waved.served == pytest.approx(forecast_table(seasonal)["sessions_per_day"].mean(), rel=0.015)
    assert waved.served < 0.96 * level.served


def test_a_lull_at_christmas_is_not_the_new_level():
    history = Site(30, 4).run(361)
    rows = history.sessions
    quiet = (rows["Start"] >= MONDAY + pd.Timedelta(days=351)) & (rows.index % 3 > 0)
    assert fit_demand(history._replace(sessions=rows[~quiet]).log()).willing_per_day == pytest.approx(30, rel=0.05)


def test_an_earlier_project_has_a_level_year():
    demand = load_project(FIXTURES / "project_v2.json").demand
    assert (demand.year, demand.downtime_share, demand.at_limit) == (None, 0, False)
    assert forecast_table(demand)["sessions_per_day"].tolist() == pytest.approx([demand.sessions_per_day] * 12, 0.03)


@pytest.mark.slow
def test_the_advice_comes_true_where_every_assumption_is_broken():
    case = CASES["All together, two years"]
    found = errors(case, 1, case.earns(np.array(case.price_today)))
    assert (found["chargers right"], found["came true"]) == (True, True)
    assert (abs(found["billed days"]) < 3, abs(found["year ahead"]) < 8, abs(found["willing"]) < 10) == (True,) * 3
