"""Monthly peaks against brute force and closed forms, and the peak charge in the accounts and the advice."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from dashboard.answers.advice import accounts as accounts_answer
from dashboard.cli.advice import advice_json
from pricing_core import FitOptions, Settings, advise, fit_demand
from pricing_core.advice import advice_from, comparison_for
from pricing_core.booked import build_problem
from pricing_core.demand import month_of
from pricing_core.mixed import flat_fee
from pricing_core.site import Money
from pricing_core.usage import EVEN, quarter_hour_load
from pricing_core.walk_in import PEAK, WalkInSite, yearly_fault_cost
from pricing_core.walk_in.peaks import monthly_peak_by_day
from pricing_core.workers import Workers
from tests.sites import Site

MONTH_DAYS = 365.25 / 12
STEADY = np.ones(12)
SEASONAL = 1 + 0.3 * np.sin(np.arange(12) * np.pi / 6)
FACTS = Settings(energy_cost=0.2, fixed_cost=300.0, vat=20.0, days=10, policies=("mcts",))
CHARGED = replace(FACTS, peak_charge=20.0)


def figures_only(demand, settings):
    comparison = comparison_for(build_problem(demand, settings), Workers(1), None, effort=0.1)
    return advice_from(comparison, comparison.options(), with_range=False)


@pytest.fixture(scope="module")
def charged(retail):
    return advise(retail, CHARGED)


@pytest.fixture(scope="module")
def uncharged(retail):
    return advise(retail, FACTS)


def test_a_bill_by_hand():
    """One day in each month draws 60 kW from 10:00 to 10:30, and 120 kW more from 10:10 to 10:20.

    Either quarter hour holds 15 + 10 kWh, which is 100 kW. A month's 50 kWh cost 15 and its peak 2,000.
    """
    midnights_h = 24.0 * np.repeat(np.arange(12), 2)
    begin_h = midnights_h + np.tile([10, 10 + 1 / 6], 12)
    end_h = midnights_h + np.tile([10.5, 10 + 2 / 6], 12)
    load_kw = quarter_hour_load(begin_h, end_h, np.tile([30.0, 20.0], 12), EVEN, days=12 * 30)
    # Months of 29 of each label's 30 days miss the busy day once in 30 times.
    peak_kw = monthly_peak_by_day(load_kw.max(axis=1), STEADY, month_days=29).mean()
    assert load_kw.max() == pytest.approx(100)
    assert peak_kw == pytest.approx(100 * 29 / 30)

    money = Money(Settings(energy_cost=0.3, peak_charge=20.0, vat=20.0))
    year = money.accounts(36_000.0, 0.3 * load_kw.sum() / 4, 24, kw_months=12 * load_kw.max())
    assert (year.energy_cost, year.peak_cost, year.profit) == pytest.approx((180, 24_000, 30_000 - 24_180))


def test_the_peak_is_the_mean_over_every_month_that_the_days_can_make():
    daily = np.random.default_rng(0).gamma(4, 25, 12 * 7)
    labels = month_of(np.arange(len(daily)))

    def over_every_month(peaks):
        return np.mean([max(month) for month in combinations(peaks, 3)])

    values = monthly_peak_by_day(daily, SEASONAL, month_days=3)
    for label in range(12):
        peaks = daily[labels == label]
        jackknife = [7 * over_every_month(peaks) - 6 * over_every_month(np.delete(peaks, day)) for day in range(7)]
        assert values[labels == label] == pytest.approx(jackknife)
        assert values[labels == label].mean() == pytest.approx(over_every_month(peaks))


@pytest.mark.parametrize("weeks", [12, 25, 60, 200])
@pytest.mark.parametrize("month_days", [MONTH_DAYS, MONTH_DAYS * 5 / 7])
def test_the_peak_is_unbiased_however_few_the_weeks_and_its_error_is_known(weeks, month_days):
    """The highest of m Gumbel variables has the mean location + scale · (ln m + γ)."""
    rng = np.random.default_rng(weeks)
    location = 400 * SEASONAL[month_of(np.arange(7 * weeks))]
    runs = np.array([monthly_peak_by_day(rng.gumbel(location, 30), SEASONAL, month_days) for _ in range(200)])
    assert runs.mean() == pytest.approx(400 + 30 * (np.log(month_days) + np.euler_gamma), rel=0.01)
    assert np.sqrt(runs.var(axis=1).mean() / (7 * weeks)) == pytest.approx(runs.mean(axis=1).std(), rel=0.3)


def test_the_simulated_peak_is_that_of_whole_months_of_the_load(retail):
    site = WalkInSite(retail, CHARGED)
    walk_ins = site.draw(12 * 52, np.random.default_rng(0))
    ledger = site.ledger(walk_ins, site.today)
    daily = site.load_kw(walk_ins, ledger).reshape(walk_ins.days, -1).max(axis=1)
    months = daily[: 12 * 30 * 12].reshape(-1, 30, 12).max(axis=1)  # every twelfth day has the same label
    assert site.figures(walk_ins, ledger)[:, PEAK].mean() == pytest.approx(months.mean(), rel=0.015)


def test_each_gain_is_the_difference_of_two_accounts(charged):
    today = charged.accounts["today"]
    for key, option in charged.options.items():
        year = charged.accounts[key]
        assert year.peak_cost == pytest.approx(12 * 20 * option.peak_kw)
        assert year.profit == pytest.approx(year.revenue - year.energy_cost - year.peak_cost - year.fees - 3600)
        assert charged.yearly_gain(key).mean == pytest.approx(year.profit - today.profit, abs=1.0)
    assert charged.options["flat"].peak_kw != charged.options["today"].peak_kw


def test_the_charge_changes_only_its_own_line_and_no_tuned_price(charged, uncharged):
    before, after = uncharged.accounts["today"], charged.accounts["today"]
    assert before.peak_cost == 0
    assert after.profit == pytest.approx(before.profit - after.peak_cost, abs=0.01 * before.revenue)
    for key, option in charged.at_best_prices.options.items():
        assert np.array_equal(option.prices, uncharged.at_best_prices.options[key].prices)
    for key in ("today", "booked"):
        assert uncharged.options[key].peak_kw == pytest.approx(charged.options[key].peak_kw, rel=0.03)


def test_break_even_covers_the_peak_charge(charged):
    year, today = charged.accounts["today"], charged.options["today"]
    units = today.sold.units_at_posted_prices * charged.days_per_year
    assert year.profit + (year.break_even_price - today.mean_price) * units / 1.2 == pytest.approx(0, abs=0.01)
    a_session = (year.revenue - year.energy_cost - year.fees) / today.served
    assert year.break_even_sessions * a_session == pytest.approx(year.peak_cost + 3600)


def test_a_fit_of_weekdays_bears_twelve_whole_charges():
    log = Site(30, 2).run(days=56).log()
    advice = figures_only(fit_demand(log, FitOptions(day_type="weekdays")), CHARGED)
    today, year = advice.options["today"], advice.accounts["today"]
    assert year.peak_cost == pytest.approx(12 * 20 * today.peak_kw)
    assert today.value * advice.days_per_year == pytest.approx(year.profit + year.fixed_cost)


def test_without_an_energy_cost_the_objective_stays_revenue(retail):
    advice = figures_only(retail, Settings(peak_charge=20.0))
    assert advice.objective == "revenue"
    assert advice.options["today"].value == pytest.approx(advice.options["today"].revenue)
    assert "Peak charge" in accounts_answer(advice).table.iloc[:, 0].tolist()


def test_bookings_beside_walk_ins_pay_for_a_changed_peak_and_faults_do_not(retail):
    without, found = (flat_fee(WalkInSite(retail, settings)) for settings in (FACTS, CHARGED))
    assert found.change[PEAK] != 0
    assert found.yearly_gain.mean == pytest.approx(without.yearly_gain.mean - 12 * 20 * found.change[PEAK])
    faulty = replace(retail, evidence=replace(retail.evidence, lost_to_faults=1.0))
    assert yearly_fault_cost(faulty, CHARGED) == pytest.approx(yearly_fault_cost(faulty, FACTS))


def test_the_accounts_and_the_json_show_the_charge_or_say_that_there_is_none(charged, uncharged):
    assert "No peak charge has been entered" in accounts_answer(uncharged).detail
    assert "Peak charge" not in accounts_answer(uncharged).table.iloc[:, 0].tolist()
    assert f"{charged.options['today'].peak_kw:.0f} kW" in accounts_answer(charged).detail
    found = advice_json(charged)
    assert found["accounts"]["peak_cost"] == pytest.approx(12 * 20 * found["options"]["today"]["peak_kw"])
    assert all(option["peak_kw"] > 0 for option in advice_json(uncharged)["options"].values())
    assert advice_json(uncharged)["accounts"]["not_entered"] == ("peak_charge",)
