"""Costs, accounts and the one action, against logs and against sites whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pricing_core import Project, Settings, advise, fit_demand, load_project, simulate
from pricing_core.advice.suitability import why_unsuited
from pricing_core.price_effects import Sensitivity
from pricing_core.project import project_from_bytes
from pricing_core.site import Site as PricedSite
from pricing_core.site import changed
from tests.conftest import FIXTURES
from tests.sites import Site

COSTS = {"energy_cost": 0.25, "payment_fee": 3.5, "session_cost": 0.15, "fixed_cost": 2000.0}
ORDINARY = Site(90, 6, patience_min=10)


def flat(price, chargers=6):
    return dict.fromkeys(("weekday", "weekend"), [[price] * (chargers + 1)] * 24)


def later(history, days):
    shift = np.timedelta64(days, "D")
    rows = history.sessions
    return history._replace(sessions=rows.assign(Start=rows["Start"] + shift, End=rows["End"] + shift))


@pytest.fixture(scope="module")
def history():
    return ORDINARY.run(days=112)


@pytest.fixture(scope="module")
def ordinary(history):
    return fit_demand(history.log())


def test_the_accounts_agree_with_the_log(history, ordinary):
    rows, years = history.sessions, 112 / 365.25
    paid, kwh, sessions = rows["Amount (EUR)"].sum() / years, rows["Energy (kWh)"].sum() / years, len(rows) / years
    accounts = advise(ordinary, Settings(vat=20.0, **COSTS), bookings=False).accounts["today"]
    revenue, energy, fees = paid / 1.2, 0.25 * kwh, 0.035 * paid + 0.15 * sessions
    assert (accounts.revenue, accounts.energy_cost, accounts.fees) == pytest.approx((revenue, energy, fees), rel=0.03)
    assert (accounts.fixed_cost, accounts.profit) == pytest.approx((24_000, revenue - energy - fees - 24_000), rel=0.03)
    assert accounts.break_even_price == pytest.approx(
        (energy + 0.15 * sessions + 24_000) / kwh / (1 / 1.2 - 0.035), rel=0.01
    )
    assert accounts.break_even_sessions == pytest.approx(
        24_000 / 365.25 / ((revenue - energy - fees) / sessions), rel=0.03
    )


def test_bookings_pay_the_same_fees(retail):
    day = simulate(retail, Settings(days=3, policies="current", **COSTS)).summary().loc["current"]
    assert day["margin"] == pytest.approx(0.965 * day["revenue"] - 0.25 * day["energy_kwh"] - 0.15 * day["served"])


def test_settings_that_can_maximise_different_things_are_not_equal():
    assert len({Settings(), Settings(objective="revenue")}) == 2
    assert Settings(energy_cost=0.3) != Settings(energy_cost=0.3, objective="profit")


def test_a_known_cost_implies_profit_unless_an_objective_was_named_even_after_saving(retail):
    def reopened(settings):
        return project_from_bytes(Project(demand=retail, settings=settings).to_bytes()).settings

    assert changed(reopened(Settings()), energy_cost=0.3).effective_objective == "profit"
    assert changed(reopened(Settings(objective="revenue")), energy_cost=0.3).effective_objective == "revenue"
    assert changed(reopened(Settings(energy_cost=0.3)), energy_cost=0.0).effective_objective == "revenue"
    released = load_project(FIXTURES / "project_v2.json").settings
    assert changed(released, energy_cost=0.3).effective_objective == released.objective


def test_sensitive_drivers_and_dear_energy_get_a_small_rise_that_comes_true(ordinary):
    found = Sensitivity(True, 16.0, 14.0, 18.0, "Measured.", 0.6)
    demand, truth = (
        replace(ordinary, prices=replace(ordinary.prices, sensitivity=found)),
        replace(ORDINARY, sensitivity=16),
    )
    advice = advise(demand, Settings(energy_cost=0.36), bookings=False)
    price = advice.tariff(advice.option).max()
    before, after = (truth.run(500, 99, flat(rate)).revenue * (1 - 0.36 / rate) for rate in (0.6, price))
    assert (advice.action, price) == ("set", pytest.approx(0.66, abs=0.021))
    assert advice.yearly_gain().mean == pytest.approx(365.25 * (after - before), rel=0.25)


def test_what_is_at_stake_is_the_closed_form_at_the_insensitive_end(ordinary):
    rates, budgets = np.linspace(0.3, 1.75 * 0.6, 500), stats.norm(*replace(ORDINARY, sensitivity=4).budgets())
    gain = np.max((rates - 0.36) * budgets.sf(rates)) / (0.24 * 0.63) - 1
    advice = advise(ordinary, Settings(energy_cost=0.36, chargers=20), bookings=False)
    assert (advice.action, advice.at_stake) == (
        "trial",
        pytest.approx(gain * advice.accounts["today"].profit, rel=0.04),
    )


def test_a_second_trial_is_not_advised_where_it_would_tell_no_more(ordinary):
    found = Sensitivity(True, 10.0, 9.4, 10.6, "Measured.", 0.6)
    demand = replace(ordinary, prices=replace(ordinary.prices, sensitivity=found))
    assert advise(demand, Settings(margin_percent=0.6), bookings=False).action != "trial"


def test_the_first_price_stays_the_anchor_so_that_one_rise_does_not_justify_the_next(history):
    after = later(ORDINARY.run(91, 1, flat(0.75)), 112)
    whole = history._replace(sessions=pd.concat([history.sessions, after.sessions]))
    first = Project(demand=None, settings=Settings(energy_cost=0.36)).fitted_to(history.log())
    budgets = (stats.norm(*replace(ORDINARY, sensitivity=value).budgets()) for value in (10.2, 16))
    at_todays_price = [100 * (1 - each.sf(0.825) / each.sf(0.75)) for each in budgets]
    for demand in (fit_demand(whole.log()), first.continued_with(after.log()).demand):
        advice = advise(demand, first.settings, bookings=False)
        assert (advice.sensitivity.value, advice.sensitivity.high) == pytest.approx(at_todays_price, abs=0.2)
        assert advice.action != "set"
    assert advise(fit_demand(after.log()), first.settings, bookings=False).sensitivity.high == 16


def test_a_typed_price_is_the_first_price_of_the_next_export(history):
    def unpriced(each):
        return each._replace(sessions=each.sessions.drop(columns="Amount (EUR)")).log()

    first = Project(demand=None, settings=Settings(price=0.6)).fitted_to(unpriced(history))
    second = first.continued_with(unpriced(later(history, 112)))
    assert PricedSite(second.demand, Settings(price=0.75)).reach[1] == pytest.approx(1.75 * 0.6)


def test_a_measurement_carries_over_with_its_date_through_saving_and_refitting(history, ordinary):
    found = Sensitivity(True, 6.0, 4.0, 8.0, "Measured.", 0.6)
    project = Project(demand=replace(ordinary, prices=replace(ordinary.prices, sensitivity=found)))
    log = later(history, 112).log()
    carried = project_from_bytes(project.continued_with(log).to_bytes()).fitted_to(log).demand.prices.sensitivity
    assert (carried.value, carried.measured_on) == (6.0, ordinary.last_day.isoformat())
    assert f"{ordinary.last_day:%d %b %Y}" in carried.basis


def test_a_short_log_and_a_guess_at_lost_drivers_do_not_suit(ordinary, village):
    assert (why_unsuited(ordinary), why_unsuited(village)) == (None, None)
    assert "too short" in why_unsuited(fit_demand(ORDINARY.run(days=9).log()))
    assert "their number is only a guess" in why_unsuited(
        replace(village, evidence=replace(village.evidence, left_by_hour=(11 / 24,) * 24))
    )


def with_range(demand, low, value, high):
    found = Sensitivity(True, value, low, high, "Measured.", demand.price_per_kwh)
    return replace(demand, prices=replace(demand.prices, sensitivity=found))


def test_what_is_at_stake_may_lie_at_the_sensitive_end(ordinary):
    rates, budgets = np.linspace(0.2, 1, 500), stats.norm(*replace(ORDINARY, sensitivity=30).budgets())
    advice = advise(with_range(ordinary, 10, 11, 30), Settings(chargers=20), bookings=False)
    gain = np.max(rates * budgets.sf(rates)) / (0.6 * 0.63) - 1
    assert advice.at_stake == pytest.approx(gain * advice.accounts["today"].revenue, rel=0.1)


def test_a_tariff_that_cuts_some_hours_is_not_set_without_a_cost(hub):
    advice = advise(with_range(hub, 17.9, 18, 18.1), Settings(margin_percent=0.5), bookings=False)
    prices = advice.tariff(advice.option)
    assert (prices.min() < 0.59 < prices.max(), advice.gain_by_sensitivity.low > 0) == (True, True)
    assert (advice.action, advice.decision.reason) == ("keep", "cost unknown")


def test_a_safe_gain_that_is_not_worth_having_is_not_set(hub):
    """The flat rate is the best option here only because live prices beat today, and not it, by the margin."""
    demand = with_range(hub, 8.5, 8.6, 8.7)
    gains = advise(demand, bookings=False).summary()["over_today"]
    advice = advise(demand, Settings(margin_percent=gains["flat"] + 1), bookings=False)
    assert (advice.option, advice.gain_by_sensitivity.low > 0, advice.action) == ("flat", True, "keep")
