from dataclasses import replace

import pytest

from pricing_core import InputError, Settings
from pricing_core.project import Scenario
from pricing_core.statistics import Estimate
from pricing_core.studies import (
    LimitYear,
    PowerLimits,
    TaskRunner,
    compare_power_limits,
    compare_scenarios,
    sweep_tasks,
)
from pricing_core.studies.power_limits import limits_to_try

FACTS = Settings(energy_cost=0.25, peak_charge=20.0, power_limit=70.0)


@pytest.fixture(scope="module")
def runner():
    return TaskRunner()


@pytest.fixture(scope="module")
def found(runner, village):
    return compare_power_limits(runner, village, FACTS)


def limited(kw, **fields):
    return Scenario(f"{kw} kW", **fields).with_settings(power_limit=kw)


def test_a_limit_has_the_figures_of_a_scenario_with_that_limit(found, village):
    years = (found.years[1], found.years[-1])
    compared = compare_scenarios(TaskRunner(), village, FACTS, [limited(year.limit_kw) for year in years], found.advice)
    for year, scenario in zip((found.today, *years), (compared.today, *compared.years), strict=True):
        assert (year.profit, year.gain.mean) == pytest.approx((scenario.accounts.profit, scenario.change))
        assert (year.peak_kw, year.peak_cost) == pytest.approx((scenario.option.peak_kw, scenario.accounts.peak_cost))
        assert (year.stay_min, year.lost) == pytest.approx((scenario.stay_min, scenario.option.lost))


def test_a_tighter_limit_lowers_the_peak_and_lengthens_the_stay(found):
    tightest, *_, unlimited = found.years
    assert tightest.peak_cost == pytest.approx(12 * 20 * tightest.limit_kw, rel=1e-3)
    assert all(year.peak_kw <= year.allowed_kw + 1e-6 for year in found.years)
    assert tightest.stay_min > found.today.stay_min > unlimited.stay_min
    assert tightest.lost > found.today.lost > unlimited.lost


def test_a_limit_that_is_tried_leaves_the_log_under_the_limit_of_the_facts(village):
    swept = [task.settings for _, task in sweep_tasks(village, FACTS, {"power_limit": [90.0, None]})]
    assert swept == [limited(kw).applied_to(FACTS, village) for kw in (90.0, None)]
    assert [(each.power_limit, each.logged_power_limit) for each in swept] == [(90, 70), (None, 70)]
    assert limited(90.0).applied_to(Settings(), village).logged_power_limit == 0
    assert Scenario("Larger", more_chargers=2).applied_to(FACTS, village).power_limit == 70


def test_a_scenario_can_change_the_peak_charge_and_pay_back_a_bigger_connection(runner, found, village):
    free_peaks = Scenario("No charge").with_settings(peak_charge=0.0)
    bigger = replace(free_peaks, name="Bigger", investment=9000.0).with_settings(power_limit=None)
    compared = compare_scenarios(runner, village, FACTS, [free_peaks, bigger])
    assert compared.years[0].change == pytest.approx(found.today.peak_cost)
    assert compared.payback_years(compared.years[1]) == pytest.approx(
        9000 / (found.years[-1].margin - found.today.profit)
    )


@pytest.mark.parametrize("peak_kw", [0.4, 7.0, 84.0, 148.0, 555.0, 3100.0])
def test_the_limits_are_few_and_reach_from_well_below_the_peak_to_none(peak_kw):
    *limits, none = limits_to_try(peak_kw, 123.0)
    assert none is None
    assert 123 in limits
    assert len(limits) <= 15
    assert limits[0] <= max(0.25 * peak_kw, 1)
    assert limits[-1] >= peak_kw


def year(limit_kw, gain, noise=10.0):
    figures = {"margin": 1e5, "peak_kw": 0.0, "peak_cost": 0.0, "stay_min": 30.0, "lost": 0.0}
    return LimitYear(limit_kw=limit_kw, profit=5e4 + gain, gain=Estimate(gain, gain - noise, gain + noise), **figures)


@pytest.mark.parametrize(
    ("lower", "lifted", "has_peak_charge", "best_kw"),
    [
        (year(50, 5000), year(None, 2000), True, [50]),
        (year(50, 5000), year(None, 2000), False, [None]),
        (year(50, 5000, noise=6000), year(None, -100), True, []),
        (year(50, 900), year(None, 900), True, []),
    ],
)
def test_no_limit_is_named_for_a_gain_that_is_small_or_within_chance(lower, lifted, has_peak_charge, best_kw):
    today = year(100, 0, noise=0)
    years = (lower, today, lifted)
    best = PowerLimits(advice=None, years=years, today=today, has_peak_charge=has_peak_charge, least_gain=1000).best
    assert ([best.limit_kw] if best else []) == best_kw


def test_profit_needs_the_energy_cost(village):
    with pytest.raises(InputError, match="energy cost"):
        compare_power_limits(TaskRunner(), village, Settings(peak_charge=20.0))
