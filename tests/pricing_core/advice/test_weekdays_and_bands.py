"""Sites whose days are not alike, or whose price already follows the clock."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.words.verdict import verdict
from pricing_core import Band, Filters, FitOptions, Project, Settings, advise, fit_demand, plan_trial, read_sessions
from pricing_core.studies import backtest
from pricing_core.workers import Workers
from tests.sites import Site

QUICK = Settings(policies=("mcts",), days=20, effort="quick")
PEAK = np.where((np.arange(24) >= 14) & (np.arange(24) < 20), 0.75, 0.5)


def posted(weekday, weekend, chargers=4):
    rows = [np.broadcast_to(np.reshape(day, (24, -1)), (24, chargers + 1)).tolist() for day in (weekday, weekend)]
    return dict(zip(("weekday", "weekend"), rows, strict=True))


def true_gain(site, advice, key):
    today, new = (site.run(700, 99, posted(*advice.tariff(each))).revenue for each in ("today", key))
    return 365.25 * (new - today)


@pytest.mark.slow
@pytest.mark.parametrize(
    "week", [(1, 1, 1, 1, 1, 0, 0), (1, 1, 1, 1, 1, 1, 0), (0.4, 0.4, 0.4, 0.4, 1.3, 1.3, 1.3), (0, 0, 0, 0, 0, 1, 1)]
)
def test_a_week_of_unlike_days_is_fitted_and_its_advice_comes_true(week):
    site = Site(140, 4, patience_min=10, by_weekday=week)
    history = site.run(168)
    demand = fit_demand(history.log())
    advice = advise(demand, QUICK)
    assert demand.willing_per_day == pytest.approx(history.willing, rel=0.08)
    assert demand.waited_share == pytest.approx(history.waited_share, abs=0.05)
    assert advice.yearly_gain("time-of-day").mean == pytest.approx(true_gain(site, advice, "time-of-day"), rel=0.25)
    assert advice.option != "booked"


def test_days_that_differ_by_chance_alone_get_no_levels():
    fitted = [fit_demand(Site(60, 4, day_cv=0.25).run(seed=seed).log()).day_levels for seed in range(8)]
    assert fitted == [()] * 8


@pytest.mark.slow
@pytest.mark.parametrize("tariff", [(PEAK, PEAK), (np.full(24, 0.7), np.full(24, 0.45))])
def test_a_tariff_that_follows_the_clock_is_today(tariff):
    site = Site(130, 4, patience_min=10)
    log = (history := site.run(112, prices=posted(*tariff))).log()
    advice = advise(fit_demand(log), bookings=False)
    assert advice.tariff("today")[..., 0] == pytest.approx(np.array(tariff))
    assert (advice.options["today"].revenue, advice.options["today"].priced_out) == pytest.approx(
        (history.revenue, 0), rel=0.03
    )
    assert advice.yearly_gain("time-of-day").mean == pytest.approx(true_gain(site, advice, "time-of-day"), rel=0.25)
    test = backtest(Project(demand=None, settings=replace(QUICK, days=40)).fitted_to(log), log, Workers())
    assert test.replayed.yearly_gain("flat").mean == pytest.approx(test.promised.yearly_gain("flat").mean, rel=0.25)


def test_the_doubt_at_such_a_site_holds_the_truth_when_drivers_are_more_sensitive():
    site = Site(100, 4, patience_min=10, sensitivity=16)
    advice = advise(fit_demand(site.run(112, prices=posted(np.full(24, 0.7), np.full(24, 0.45))).log()), bookings=False)
    spread = advice.gain_by_sensitivity.high - advice.gain_by_sensitivity.low
    assert advice.gain_by_sensitivity.low == pytest.approx(
        true_gain(site, advice, advice.option) / 365.25, abs=0.2 * spread
    )


def test_todays_own_bands_gain_nothing_and_must_all_be_within_the_price_limits():
    demand = fit_demand(Site(130, 4).run(prices=posted(PEAK, PEAK)).log())
    own = Settings(own_tariff=(Band(14, 20, 0.75), Band(20, 14, 0.5)), margin_percent=100)
    kept, capped = (advise(demand, replace(own, price_cap=cap), bookings=False) for cap in (None, 0.7))
    assert kept.yearly_gain("own").mean == pytest.approx(0, abs=1)
    assert verdict(kept).headline.startswith("Keep today's prices of 0.50 to 0.75 EUR per kWh")
    assert capped.option == "flat"


def test_no_advice_is_given_where_no_price_covers_the_energy(hub):
    advice = advise(hub, replace(QUICK, objective="profit", energy_cost=25))
    assert (advice.options["booked"].value, advice.option == "booked") == (0, False)
    assert (verdict(advice).headline.partition(": ")[2], verdict(advice).risk) == (
        "no price covers the energy cost.",
        "No price changes, so there is nothing to undo.",
    )
    assert "in cents" in " ".join(advice.warnings)


def test_days_that_were_not_fitted_keep_todays_price_within_the_price_limits(sample):
    demand = fit_demand(sample.select(Filters(site="Retail")), FitOptions(day_type="weekends"))
    assert set(advise(demand, Settings(price_floor=0.6), bookings=False).tariff("flat")[0].ravel()) == {0.6}
    prices = {(date.weekday() >= 5, price) for date, price in plan_trial(demand).schedule}
    assert prices == {(False, 0.49), (True, 0.42), (True, 0.56)}


def test_a_backtest_rests_on_the_sensitivity_behind_the_advice(known_sites):
    log = read_sessions(known_sites / "price-rise.csv").select(Filters(site="Ferry"))
    promised, advice = (
        backtest(Project(demand=None, settings=QUICK).fitted_to(log), log, Workers()).promised,
        advise(fit_demand(log), QUICK),
    )
    assert (promised.sensitivity, promised.option) == (advice.sensitivity, advice.option)
