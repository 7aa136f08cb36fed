"""The range around a rise toward the going rate is a prediction interval from real rises."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

from benchmarks.price_changes import leave_one_out, outcomes, scatter_of
from benchmarks.priced_sites import Site, log_of
from pricing_core import Settings, advise, fit_demand
from pricing_core import site as sites
from pricing_core.site import StressScenario
from pricing_core.site.real_rises import REAL_RISES, Scatter

PRICE = 0.3
GOING_RATE = 0.77


@pytest.fixture(scope="module")
def cheap():
    return fit_demand(log_of(Site([PRICE] * 84, drivers=10).sessions(np.random.default_rng(0), "A")))


def kept_at_the_ends(price):
    """By hand: normal budgets around the going rate, and errors of 0.13 ± 2.447 × 0.25 × √(8/7)."""
    budgets = NormalDist(GOING_RATE / 0.834, GOING_RATE / 0.834 / 2)
    predicted = (1 - budgets.cdf(price)) / (1 - budgets.cdf(PRICE))
    rise = price / PRICE
    return predicted * rise**-0.784, min(predicted * rise**0.524, 1)


def test_the_interval_is_that_of_a_new_observation():
    errors = np.array([0.3, -0.1, 0.25, 0.0, 0.4])
    expected = OLS(errors, np.ones(5)).fit().get_prediction([1]).conf_int(obs=True)[0]
    assert Scatter(5, errors.mean(), errors.std(ddof=1)).prediction_interval == pytest.approx(expected)


@pytest.mark.parametrize("price", [0.36, 0.5, 0.7])
def test_the_range_of_an_own_price_holds_the_scatter_of_real_rises(cheap, price):
    advice = advise(cheap, Settings(flat_price=price, going_rate=GOING_RATE), bookings=False)
    revenue = advice.options["today"].value * advice.days_per_year
    kept = (1 + np.array(advice.yearly_gain_range("own")) / revenue) * PRICE / price
    assert kept == pytest.approx(kept_at_the_ends(price), abs=0.015)


def test_a_rise_that_is_set_has_that_range_and_gains_at_its_low_end(cheap):
    cost = 0.2
    advice = advise(cheap, Settings(going_rate=GOING_RATE, energy_cost=cost), bookings=False)
    price = advice.options[advice.followed].mean_price
    profit = advice.options["today"].value * advice.days_per_year
    least_gain = advice.yearly_gain_range()[0]
    least_kept = (1 + least_gain / profit) * (PRICE - cost) / (price - cost)
    assert advice.action == "set" and least_gain > 0
    assert least_kept <= kept_at_the_ends(price)[0] + 0.015


def test_no_rise_is_set_that_a_real_case_could_turn_into_a_loss(cheap):
    advice = advise(cheap, Settings(going_rate=GOING_RATE), bookings=False)
    price = advice.options[advice.followed].mean_price
    assert advice.action == "set" and kept_at_the_ends(price)[0] * price / PRICE > 0.99


def test_the_sensitivity_that_is_shown_has_the_same_range(cheap):
    shown = sites.Site(cheap, Settings(going_rate=GOING_RATE)).shown_sensitivity
    assert shown.high == pytest.approx(100 * (1 - kept_at_the_ends(1.1 * PRICE)[0]), abs=0.1)


@pytest.mark.parametrize("sensitivity", [1.0, 4.0, 13.0, 16.0, 40.0])
def test_bookers_have_the_budgets_that_walk_ins_answer_to(cheap, sensitivity):
    response = sites.Site(cheap, Settings(going_rate=GOING_RATE)).response_in(StressScenario(sensitivity=sensitivity))
    budgets = response.budget_at((np.arange(20_000) + 0.5) / 20_000)
    rates = np.array([0.1, 0.3, 0.33, 0.5, 0.8, 1.2])
    assert (budgets[:, None] >= rates).mean(axis=0) == pytest.approx(response.acceptance(rates), abs=0.002)


@pytest.mark.parametrize("settings", [{}, {"going_rate": GOING_RATE, "price_sensitivity": 6}])
def test_the_real_rises_say_nothing_of_a_prediction_that_does_not_use_the_going_rate(cheap, settings):
    site = sites.Site(cheap, Settings(**settings))
    gentlest = site.response_in(StressScenario(sensitivity=site.sensitivity.low))
    assert gentlest.lost_at_a_tenth_more(PRICE) == site.sensitivity.low


@pytest.mark.slow
def test_the_scatter_is_that_of_the_real_rises_and_holds_each_one_left_out(real_files):
    found = outcomes(pd.read_csv(real_files.parent / "price-changes" / "changes.csv"), known=True)
    assert scatter_of(found) == pytest.approx(REAL_RISES, abs=0.006)
    assert leave_one_out(found)["held"].all()
