from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from benchmarks.price_changes import outcomes
from benchmarks.priced_sites import Site, log_of
from dashboard.answers.prices import own_tariff
from dashboard.words.assumptions import price_cautions
from dashboard.words.verdict import verdict
from dashboard.words.wording import number, rough
from pricing_core import Band, Project, Settings, advise, fit_demand, simulate
from pricing_core.site.anchor import Anchor
from pricing_core.studies import TaskRunner, stress


def site_at(prices, drivers=12, **changes):
    """Its drivers ignore the price, so that only the assumption speaks."""
    sessions = Site([0.6] * len(prices), drivers=drivers, **changes).sessions(np.random.default_rng(0), "A")
    day = (sessions["start"] - sessions["start"].iloc[0].normalize()).dt.days.clip(upper=len(prices) - 1)
    return fit_demand(log_of(sessions.assign(cost=(np.take(prices, day) * sessions["energy_kwh"]).round(2))))


def advice_at(demand, **settings):
    return advise(demand, Settings(**settings), bookings=False)


@pytest.fixture(scope="module")
def cheap():
    return site_at([0.3] * 84)


@pytest.mark.slow
def test_real_rises_are_predicted(real_files):
    changes = pd.read_csv(real_files.parent / "price-changes" / "changes.csv")
    known, unknown = outcomes(changes, known=True), outcomes(changes, known=False)
    assert known["error"].abs().mean() <= 0.12 and known["held"].sum() >= 6 and unknown["held"].sum() >= 5


def test_walk_ins_and_bookers_have_normal_budgets_around_the_going_rate(cheap):
    budgets = NormalDist(0.77 / 0.834, 0.77 / 0.834 / 2)
    kept = (1 - budgets.cdf(0.7)) / (1 - budgets.cdf(0.3))
    settings = Settings(going_rate=0.77, flat_price=0.7, policies=("current",), days=400)
    advice, booked = advise(cheap, settings, bookings=False), simulate(cheap, settings).scores
    assert advice.options["own"].served / advice.options["today"].served == pytest.approx(kept, abs=0.01)
    own, current = (booked.values(name, "served").mean() for name in ("own-flat", "current"))
    assert own / current == pytest.approx(kept, abs=0.03)
    at_todays_price = 100 * (1 - (1 - budgets.cdf(0.33)) / (1 - budgets.cdf(0.3)))
    assert advice.sensitivity.value == pytest.approx(at_todays_price, abs=0.1)


def test_a_measurement_outranks_the_going_rate(hub):
    assert advice_at(hub, going_rate=1.5).yearly_gain() == advice_at(hub).yearly_gain()


@pytest.mark.parametrize("going_rate", [0.4, 0.55, 0.77, 1.2])
def test_a_site_far_below_is_told_to_raise_but_not_past_a_tenth_above(cheap, going_rate):
    advice = advice_at(cheap, going_rate=going_rate, energy_cost=0.2)
    assert advice.action == "set" and 0.33 < advice.options[advice.followed].mean_price <= 1.1 * going_rate + 1e-9


def test_a_site_at_its_going_rate_is_never_set_past_a_tenth_above(cheap):
    advice = advice_at(cheap, going_rate=0.3, energy_cost=0.27)
    assert advice.options["flat"].mean_price > 0.3 and advice.options[advice.followed].mean_price <= 0.33 + 1e-9


def test_only_a_large_rise_asks_for_the_going_rate(cheap):
    small, large = (advice_at(cheap, flat_price=price) for price in (0.39, 0.6))
    assert "own" not in small.needs_going_rate and small.yearly_gain_range("own")[1] < large.yearly_gain_range("own")[1]
    assert "own" in large.needs_going_rate and any("(the going rate)" in text for text in large.warnings)


@pytest.mark.parametrize("settings", [{"price_sensitivity": 1}, {"energy_cost": 0.5}, {"demand_scale": 60}])
def test_no_figure_rests_on_a_price_that_could_never_be_set(cheap, settings):
    advice = advice_at(cheap, **settings)
    assert max(option.mean_price for option in advice.options.values()) <= 1.75 * 0.3 * 1.005
    if "price_sensitivity" in settings:
        assert advice.at_stake <= 0.75 * advice.accounts["today"].revenue


@pytest.mark.parametrize("crowded", [{"demand_scale": 20}, {"demand_scale": 12, "chargers": 1}])
def test_bookings_are_held_near_the_reach_but_keep_their_peaks(retail, crowded):
    result = simulate(retail, Settings(days=6, policies=("bid-price",), energy_cost=0.3, **crowded))
    billed, units = (result.scores.values("bid-price", name).sum() for name in ("billed", "units"))
    assert billed / units == pytest.approx(1.75 * 0.49, rel=0.03) and result.problem.rates[-1] > 1.75 * 0.49


def test_the_anchor_passes_from_the_first_price_to_todays_without_a_jump():
    prices = np.arange(0.40, 1.0, 0.01)
    anchors = np.array([Anchor.at_own_price(price, 0.4).middle for price in prices])
    assert anchors[prices < 0.52] == pytest.approx(0.4) and anchors[prices > 0.8] == pytest.approx(prices[prices > 0.8])
    assert np.abs(np.diff(anchors)).max() < 0.03


def test_launch_weeks_long_ago_make_no_cliff():
    found = [advice_at(site_at([0.4] * 28 + [price] * 400, drivers=5)) for price in (0.8, 0.81)]
    assert [advice.options["flat"].mean_price for advice in found] == pytest.approx([0.8, 0.81], abs=0.03)
    assert {(each.sensitivity.value, each.sensitivity.low, each.sensitivity.high) for each in found} == {(10.2, 4, 16)}


@pytest.mark.parametrize("price", [None, 0.5])
def test_a_free_site_gains_no_drivers_by_charging(price):
    advice = advice_at(site_at([0.0] * 56), flat_price=0.15, price=price)
    assert max(option.served for option in advice.options.values()) <= advice.options["today"].served * 1.001
    assert any("56%" in text for text in price_cautions(advice))


def test_a_trial_leads_with_what_it_is_expected_to_add():
    """Against the mean, over the range, of the best gain with plentiful chargers."""
    advice = advice_at(site_at([0.6] * 84, drivers=25), energy_cost=0.15)
    prices, gains = np.linspace(0.35, 1.05, 141), []
    for lost in np.linspace(0.04, 0.16, 25):
        z = NormalDist().inv_cdf(0.37) + (prices / 0.06 - 10) * (NormalDist().inv_cdf(1 - 0.63 * (1 - lost)) + 0.332)
        gains.append(max((prices - 0.15) * [1 - NormalDist().cdf(each) for each in z]) / (0.45 * 0.63) - 1)
    expected = np.mean(gains) * advice.accounts["today"].profit
    assert advice.action == "trial" and advice.trial_worth == pytest.approx(expected, rel=0.3)
    assert f"is expected to add {float(f'{advice.trial_worth:.3g}'):,.0f} " in verdict(advice).gain
    assert advice.trial_worth < advice.at_stake / 2


def test_the_going_rate_is_among_the_wrong_assumptions(cheap):
    table, _ = stress(TaskRunner(), cheap, Settings(going_rate=0.6, policies=("flat",)))
    low, high = table.query("assumption == 'going_rate'")["over_today"]
    assert low < table["over_today"][0] < high


def test_no_rise_is_set_where_nobody_has_paid():
    assert advice_at(site_at([0.0] * 56), price=0.5, going_rate=0.4, energy_cost=0.45).action != "set"


def test_a_higher_going_rate_never_withdraws_a_safe_rise():
    demand = site_at([0.6] * 84, drivers=110)
    sets = [advice_at(demand, going_rate=rate, energy_cost=0.3).action == "set" for rate in (0.6, 0.65, 0.7, 0.8)]
    assert sets == sorted(sets) and sets[-1]


def test_a_going_rate_far_from_any_real_one_is_not_used(cheap):
    advice = advice_at(cheap, going_rate=2.9)
    assert advice.sensitivity.value == 10.2 and any("too far from your price" in text for text in advice.warnings)


def test_a_site_that_sells_below_its_cost_is_told_to_rise_as_far_as_the_evidence_reaches(cheap):
    advice = advice_at(cheap, energy_cost=0.6)
    assert advice.action == "set" and advice.options[advice.followed].mean_price == pytest.approx(1.3 * 0.3)


def test_the_reach_follows_a_price_that_left_the_first_one_far_behind():
    advice = advice_at(site_at([0.2] * 200 + [0.6] * 60, drivers=5), energy_cost=0.45)
    assert advice.options["flat"].mean_price > 0.7


@pytest.mark.parametrize("price", [0.33, 0.7])
def test_the_what_if_on_an_own_tariff_has_the_advices_range(cheap, price):
    settings = Settings(own_tariff=(Band(0, 24, price),))
    found = own_tariff(TaskRunner(), Project(demand=cheap, settings=settings))
    low, high = advise(cheap, settings, bookings=False).yearly_gain_range("own")
    assert low < 0 < high
    assert all(number(rough(end), 0, True) in found.sentence for end in (low, high))
    assert ("depends on what rivals nearby charge" in found.message) == (price == 0.7)
