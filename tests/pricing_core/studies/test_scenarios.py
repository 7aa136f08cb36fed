import math
from dataclasses import replace

import numpy as np
import pytest

from pricing_core import Band, Fees, Settings, advise
from pricing_core.booked import Published
from pricing_core.project import Scenario
from pricing_core.studies import TaskRunner, compare_scenarios

FACTS = Settings(energy_cost=0.3, fixed_cost=500.0, vat=20.0)


@pytest.fixture(scope="module")
def advice(retail):
    return advise(retail, FACTS, bookings=False)


@pytest.fixture(scope="module")
def compared(retail, advice):
    runner = TaskRunner()
    return lambda *scenarios: compare_scenarios(runner, retail, FACTS, scenarios, advice)


def test_today_and_the_advised_prices_have_the_figures_of_the_advice(compared, advice):
    found = compared(Scenario("Advised", "advised"), Scenario("Nothing"))
    advised, nothing = found.years
    assert advice.action == "set"
    assert found.today.accounts == advice.accounts["today"]
    assert advised.accounts == advice.accounts[advice.followed]
    assert advised.change == pytest.approx(advice.yearly_gain().mean)
    assert advised.change_range == advice.yearly_gain_range()
    assert (nothing.accounts, nothing.change, nothing.change_range) == (found.today.accounts, 0, None)


def test_a_cost_changes_the_profit_by_just_that_cost(compared):
    rent = Scenario("Rent").with_settings(fixed_cost=600.0)
    energy = Scenario("Energy", investment=1000.0).with_settings(energy_cost=0.27)
    found = compared(rent, energy, Scenario("Advised, with rent", "advised").with_settings(fixed_cost=600.0))
    saved = found.today.accounts.energy_cost / 10
    advised = compared(Scenario("Advised", "advised")).years[0]
    assert [year.change for year in found.years] == pytest.approx([-1200, saved, advised.change - 1200])
    assert found.payback_years(found.years[1]) == pytest.approx(1000 / saved)
    assert found.payback_years(replace(found.years[0], scenario=energy)) == math.inf
    hourly = (found.years[1].hours["profit"] - found.today.hours["profit"]).sum()
    assert hourly * found.advice.days_per_year == pytest.approx(saved, rel=0.03)


@pytest.mark.parametrize("fees", [None, Fees(per_session=1.0, overstay=5.0, overstay_after_min=45.0)])
def test_own_prices_and_fees_earn_what_the_option_own_does(compared, retail, fees):
    own = {"own_tariff": (Band(7, 19, 0.55), Band(19, 7, 0.45)), "own_fees": fees}
    [year] = compared(Scenario("Mine", "own").with_settings(**own)).years
    other_route = advise(retail, replace(FACTS, **own), bookings=False)
    assert year.change == pytest.approx(other_route.yearly_gain("own").mean)
    assert year.change_range == pytest.approx(other_route.yearly_gain_range("own"))
    assert (year.overstay is None) == (fees is None)


def test_relative_changes_follow_the_facts(retail):
    scenario = Scenario("Both", more_chargers=1, price_change_percent=10.0)
    for chargers, price in ((2, 0.5), (6, 0.6)):
        settings = scenario.applied_to(Settings(chargers=chargers, price=price), retail)
        assert (settings.chargers, settings.own_tariff) == (chargers + 1, (Band(0, 24, round(1.1 * price, 4)),))


def test_the_best_prices_are_tuned_for_the_scenario(compared, retail):
    [year] = compared(Scenario("Busy", "best", more_chargers=-1).with_settings(demand_scale=2.0)).years
    best = advise(retail, year.settings, bookings=False).at_best_prices
    assert year.key == best.option
    assert np.array_equal(year.option.prices, best.options[best.option].prices)


def test_a_scenario_that_no_longer_fits_the_facts_is_left_out_alone(compared):
    found = compared(Scenario("None left", more_chargers=-100), Scenario("Nothing"))
    assert [name for name, _ in found.declined] == ["None left"]
    assert [year.scenario.name for year in found.years] == ["Nothing"]


def test_where_charging_is_free_no_price_is_invented(retail):
    free = Settings(price=0.0, energy_cost=0.3)
    own = Scenario("Own", "own").with_settings(flat_price=0.5)
    scenarios = [Scenario("Charger", more_chargers=1), Scenario("Dearer", price_change_percent=10.0), own]
    found = compare_scenarios(TaskRunner(), retail, free, scenarios, advise(retail, free, bookings=False))
    [charger] = found.years
    assert charger.accounts.revenue == found.today.accounts.revenue == 0
    assert charger.change == pytest.approx(found.today.accounts.energy_cost - charger.accounts.energy_cost)


def test_the_published_instance_is_compared_with_its_best_flat_rate():
    settings = Settings(slot_minutes=180, days=20, effort="quick")
    scenarios = [Scenario("Nothing"), Scenario("Charger", more_chargers=1)]
    found = compare_scenarios(TaskRunner(), Published(), settings, scenarios)
    nothing, charger = found.years
    assert found.today.accounts.revenue == pytest.approx(365.25 * found.advice.options["flat"].revenue)
    assert nothing.change == 0
    assert charger.change_range[0] < charger.change < charger.change_range[1]
