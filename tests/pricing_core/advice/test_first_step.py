"""No price is set far above those in the log, and new prices come with a point at which to go back."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.cli.advice import advice_json
from dashboard.state.sample import sample as sample_project
from dashboard.words.assumptions import price_cautions
from dashboard.words.tables import option_table
from dashboard.words.verdict import verdict
from pricing_core import Settings, advise, fit_demand
from pricing_core.advice import choose
from pricing_core.price_effects import Sensitivity
from pricing_core.studies import TaskRunner, break_even
from tests.sites import Site


def advised(demand, **settings):
    return advise(demand, Settings(**settings), bookings=False)


def measured(demand, low, value, high):
    found = Sensitivity(True, value, low, high, "Measured.", demand.price_per_kwh)
    return replace(demand, prices=replace(demand.prices, sensitivity=found))


def highest_set(advice):
    return max(advice.tariff(advice.followed).max(), advice.tariff(advice.to_post).max())


@pytest.fixture(scope="module")
def roomy():
    """It charges 0.60, is never full, and its drivers hardly mind the price."""
    return measured(fit_demand(Site(60, 20).run(84).log()), 3, 4, 5)


@pytest.fixture(scope="module")
def crowded():
    return measured(fit_demand(Site(200, 4, patience_min=10).run(56).log()), 6, 8, 10)


def test_the_sample_is_told_to_take_a_first_step():
    project, _ = sample_project()
    advice = advise(project.demand, project.settings, bookings=False)
    words, found = verdict(advice), advice_json(advice)["advice"]
    assert highest_set(advice) == 0.76  # the last round price within 1.3 × 0.59
    assert words.headline == "Raise the price to 0.76 EUR per kWh, as a first step."
    assert (found["first_step"], found["beyond_evidence"]) == (True, False)
    text = " ".join([*words.sentences, *price_cautions(advice)])
    assert f"Look again after {found['look_again_weeks']} weeks" in text
    assert f"fewer than {found['go_back_sessions']:.0f} drivers a day charge" in text
    assert "beyond the evidence" not in text


@pytest.mark.parametrize("energy_cost", [0.0, 0.2, 0.45, 0.9, (0.1,) * 8 + (0.6,) * 12 + (0.1,) * 4])
@pytest.mark.parametrize("more", [{}, {"demand_scale": 2.0}, {"price_step": 0.05}, {"going_rate": 0.65}])
def test_no_band_and_no_live_price_is_over_the_limit(crowded, energy_cost, more):
    advice = advised(crowded, energy_cost=energy_cost, vat=0, margin_percent=0.5, **more)
    assert highest_set(advice) <= 0.78 + 1e-9
    assert advice.action == "set" or not advice.settings.energy_cost[0]


def test_the_going_rate_supports_a_higher_price_up_to_itself(roomy):
    advice = advised(roomy, energy_cost=0.4, going_rate=0.9)
    assert (highest_set(advice), advice.follow_up.first_step) == (0.9, True)
    assert "no further than the going rate of 0.90" in verdict(advice).charge


def test_a_going_rate_in_cents_supports_nothing(roomy):
    assert highest_set(advised(roomy, energy_cost=0.4, going_rate=90)) == 0.78


def test_typing_the_first_step_in_does_not_unlock_the_second(roomy):
    assert highest_set(advised(roomy, energy_cost=0.4, price=0.78)) == 0.78


def test_a_study_of_growth_sees_the_prices_that_a_first_step_holds_back(hub):
    settings = Settings(energy_cost=0.34, policies=("flat",), days=2)
    assert advise(hub, settings, bookings=False).option == "flat"
    found = break_even(TaskRunner(), hub, settings)
    assert found.growth <= 1
    assert found.advice[1].tariff(found.advice[1].option).max() > 1.3 * 0.59


def test_bookings_that_would_earn_most_if_everyone_booked_change_no_action():
    no_queue = measured(fit_demand(Site(200, 4).run(56).log()), 6, 8, 10)
    booking = {"flex_minutes": 120, "slot_minutes": 5, "days": 20, "effort": "quick", "policies": ("mcts",)}
    settings = Settings(energy_cost=0.1, vat=0, **booking)
    advice = advise(no_queue, settings)
    without = advise(no_queue, settings, bookings=False)
    assert choose(advice.at_best_prices.options, settings.margin_percent, today_allowed=True) == "booked"
    assert advice_json(advice)["advice"] == advice_json(without)["advice"]
    assert np.array_equal(advice.tariff(advice.to_post), without.tariff(without.to_post))
    assert option_table(advice).equals(option_table(without))


def test_the_point_to_go_back_is_where_the_new_prices_earn_what_todays_do(roomy):
    advice = advised(roomy, energy_cost=0.3, vat=20)
    # A kWh leaves 0.60 / 1.2 − 0.30 = 0.20 today, and 0.78 / 1.2 − 0.30 = 0.35 at the new price.
    assert highest_set(advice) == 0.78
    by_hand = advice.options["today"].served * 0.20 / 0.35
    assert advice.follow_up.go_back_sessions == pytest.approx(by_hand, rel=0.01)


def test_drivers_on_contract_stay_whatever_the_price():
    site = Site(80, 20, contract_share=0.3, contract_price=0.4)
    advice = advised(measured(fit_demand(site.run(84).log()), 3, 4, 5), energy_cost=0.3, vat=0)
    today = advice.options["today"].served
    by_hand = 0.3 * today + 0.7 * today * (0.60 - 0.30) / (0.78 - 0.30)
    assert advice.follow_up.go_back_sessions == pytest.approx(by_hand, rel=0.02)


def test_a_site_that_loses_on_every_session_is_never_told_to_go_back(roomy):
    advice = advised(roomy, energy_cost=0.7)
    assert (advice.action, advice.follow_up.go_back_sessions) == ("set", None)
    assert "no fall in sessions is a reason to go back" in " ".join(verdict(advice).sentences)


def test_a_quiet_site_waits_longer_before_it_looks_again(roomy):
    quiet, busy = (advised(roomy, energy_cost=0.1, demand_scale=scale).follow_up for scale in (0.03, 1.0))
    assert busy.look_again_weeks == 4 < quiet.look_again_weeks <= 13
    assert not busy.close_call


def test_bands_that_are_held_down_stay_apart(crowded):
    advice = advised(crowded, energy_cost=(0.05,) * 8 + (0.5,) * 12 + (0.05,) * 4, vat=0, margin_percent=0.1)
    prices = np.unique(advice.tariff(advice.to_post))
    assert (prices[1:] / prices[:-1] >= 1.05 - 1e-9).all()
