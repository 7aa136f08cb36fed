"""A change of price at a real site that has no other to compare with.

Demand at Dundee's hub fell by a fifth in the second week of July 2018, with no change of price.
"""

import math

import numpy as np
import pandas as pd
import pytest

from benchmarks.review import PRICE, Change, as_one_site, outcomes, with_a_change
from pricing_core import Settings, advise, fit_demand, read_sessions
from pricing_core.advice import review_of
from pricing_core.site import Site

NEW_PRICE = 0.75
ENERGY_COST = 0.05
COSTS = Settings(energy_cost=(ENERGY_COST,), vat=0)


@pytest.fixture(scope="module")
def dundee(real_files):
    return read_sessions(real_files / "dundee_lochee_hub.csv")


def after_a_rise(log, day, dropped, seed=0):
    """The fit, and the true gain in percent."""
    elasticity = -math.log(1 - dropped) / math.log(NEW_PRICE / PRICE)
    change = Change(NEW_PRICE, NEW_PRICE, elasticity, ENERGY_COST)
    days = pd.to_datetime(["2018-01-01", day, "2019-01-01"])
    site = log.sessions["site"].iloc[0]
    changed, truth = with_a_change(log, site, days, change, np.random.default_rng(seed), alone=True)
    return fit_demand(changed), truth


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("day", ["2018-07-10", "2018-07-12", "2018-07-14"])
def test_a_rise_that_paid_is_not_called_lost_because_the_holidays_began(dundee, day, seed):
    demand, truth = after_a_rise(dundee, day, dropped=0.17, seed=seed)
    assert truth > 0 and review_of(Site(demand, COSTS)).verdict == "too early to tell"


@pytest.mark.parametrize("going_rate", [None, 0.6, 0.75])
def test_no_route_leads_from_that_step_to_a_cut(dundee, going_rate):
    demand, _ = after_a_rise(dundee, "2018-07-12", dropped=0.17)
    advice = advise(demand, Settings(energy_cost=(ENERGY_COST,), vat=0, going_rate=going_rate), bookings=False)
    assert not advice.sensitivity.measured and not advice.review.go_back
    assert advice.options[advice.followed].mean_price >= NEW_PRICE - 1e-9


@pytest.mark.parametrize("day", ["2018-07-05", "2018-07-12", "2018-07-25", "2018-08-05"])
def test_a_rise_that_halved_demand_is_still_undone(dundee, day):
    demand, _ = after_a_rise(dundee, day, dropped=0.5)
    advice = advise(demand, COSTS, bookings=False)
    assert (advice.review.verdict, advice.action, advice.followed) == ("lost", "set", "previous")


def test_no_more_weeks_are_promised_where_only_another_site_could_settle_it(dundee):
    demand, _ = after_a_rise(dundee, "2018-07-12", dropped=0.17)
    assert review_of(Site(demand, COSTS)).more_weeks is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["dundee_lochee_hub.csv", "perth_kinross.csv"])
def test_the_interval_covers_nine_in_ten(real_files, name):
    found = outcomes(as_one_site(read_sessions(real_files / name)), 60, seed=1, always_alone=True)
    assert found["Covered"].mean() >= 0.9 and found["False verdict"].mean() <= 0.05
