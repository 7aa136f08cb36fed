"""A power limit at a fitted site, against the truth of a station that steps by the minute."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pricing_core import Settings, advise, fit_demand
from pricing_core.advice.booked_ledger import booked_ledger
from pricing_core.demand import under_limit
from pricing_core.errors import InputError
from pricing_core.mixed import terms_of
from pricing_core.mixed.weeks import DrawnWeeks
from pricing_core.site import Site, with_power_limit
from pricing_core.walk_in import FIGURES, WalkInSite, load_of, tune
from pricing_core.workers import Workers
from tests.limited_sites import SITE, limited_history

history = cache(limited_history)
STEADY = Settings(yearly_growth=0.0, days=10, policies=("flat",))


@cache
def fitted(limit_kw):
    return fit_demand(history(limit_kw).log())


def a_day(demand, settings):
    site = WalkInSite(demand, settings)
    days = site.run(site.draw(30, np.random.default_rng(0)), site.today)
    return dict(zip(FIGURES, days.mean(axis=0), strict=True))


def assert_like(day, truth, within):
    assert day["served"] == pytest.approx(truth.served, rel=within)
    assert 60 * day["used_h"] / day["served"] == pytest.approx(truth.stay_min, rel=within)
    assert day["billed"] == pytest.approx(truth.revenue, rel=within)


@pytest.mark.parametrize("limit_kw", [360, 270])
def test_a_limit_that_the_log_passes_is_new_and_slows_the_cars_in_full(limit_kw):
    settings = replace(STEADY, power_limit=limit_kw)
    assert_like(a_day(fitted(None), settings), history(limit_kw), within=0.02)
    site = Site(fitted(None), settings)
    assert "were not recorded under" in site.warnings[0]
    assert not site.as_recorded


def test_a_limit_is_new_if_crowded_cars_were_not_slowed_though_the_peak_would_fit_it():
    demand = fit_demand(limited_history(None, replace(SITE, chargers=4, patience_min=25)).log())
    settings = Settings(power_limit=0.7 * demand.power.peak_kw)
    assert demand.power.peak_kw < 1.1 * under_limit(demand, settings.power_limit, None).estimated_peak_kw
    assert not Site(demand, settings).as_recorded


@pytest.mark.parametrize("limit_kw", [360, 270])
def test_a_limit_that_is_in_the_log_does_not_slow_the_cars_twice(limit_kw):
    demand = fitted(limit_kw)
    assert demand.power.peak_kw > 1.05 * limit_kw  # the estimate passes the limit, though the true load never did
    for billed_peak in (None, limit_kw):
        settings = replace(STEADY, power_limit=limit_kw, billed_peak=billed_peak)
        assert_like(a_day(demand, settings), history(limit_kw), within=0.025)
        assert Site(demand, settings).as_recorded


@pytest.mark.parametrize("other_kw", [None, 270])
def test_another_limit_than_the_log_s_changes_the_site_as_it_truly_would(other_kw):
    settings = with_power_limit(replace(STEADY, power_limit=360), other_kw)
    assert_like(a_day(fitted(360), settings), history(other_kw), within=0.02)


def test_lifting_a_tight_limit_is_said_to_be_a_rough_figure():
    facts = replace(STEADY, power_limit=270)
    assert "rough" in Site(fitted(270), with_power_limit(facts, None)).warnings[0]
    assert not Site(fitted(270), with_power_limit(facts, 200)).warnings


def test_a_limit_far_above_the_load_changes_no_figure():
    settings = replace(STEADY, peak_charge=20.0)
    limited = a_day(fitted(None), replace(settings, power_limit=5000))
    assert limited == pytest.approx(a_day(fitted(None), settings))


def test_a_limit_above_the_peak_on_the_bills_does_not_raise_the_peak():
    facts = replace(STEADY, peak_charge=20.0, billed_peak=400.0)
    free = a_day(fitted(None), facts)["peak_kw"]
    limited = a_day(fitted(None), replace(facts, power_limit=430.0))["peak_kw"]
    assert limited == pytest.approx(free, rel=0.02)
    assert "not kWh" in Site(fitted(None), replace(facts, billed_peak=4000.0)).warnings[0]


def test_slowing_is_no_gain_by_the_minute_or_in_utilisation():
    settings = replace(STEADY, tariff="minute", objective="utilization")
    limited = replace(settings, power_limit=270)
    free, slowed = a_day(fitted(None), settings), a_day(fitted(None), limited)
    assert slowed["used_h"] > free["used_h"]
    assert slowed["billed"] < 0.9 * free["billed"]
    site = WalkInSite(fitted(None), limited)
    assert site.values(np.array(list(slowed.values()))) < 0.9 * free["used_h"]
    assert "not billed" in site.warnings[-1]


def test_under_a_tight_limit_the_tuned_flat_price_earns_what_the_best_on_a_grid_does():
    site = WalkInSite(fitted(None), replace(STEADY, power_limit=150, energy_cost=0.25))
    walk_ins = site.draw(12, np.random.default_rng(5))

    def profit(prices):
        return site.values(site.run(walk_ins, prices)).mean()

    best = max(profit(site.flat(rate)) for rate in np.arange(0.7, 1.2, 0.03))
    assert profit(tune(site, Workers(1), effort=0.3)["flat"]) > 0.99 * best


@pytest.mark.slow
def test_the_advice_and_the_days_on_which_everyone_books_keep_to_the_limit():
    settings = replace(STEADY, power_limit=270)
    advice = advise(fitted(270), settings)
    assert advice.options["today"].revenue == pytest.approx(history(270).revenue, rel=0.025)
    assert max(option.peak_kw for option in advice.options.values()) <= 270 + 1e-6
    assert any("timeslots are sold as if" in text for text in advice.warnings)
    assert advice.bookings.warnings == advice.warnings[-1:]
    _, ledger = booked_ledger(advice.bookings, "flat")
    assert load_of(ledger, 30).max() == pytest.approx(270)


def test_bookers_beside_walk_ins_share_the_limit():
    site = WalkInSite(fitted(None), replace(STEADY, power_limit=270, booking_share=0.2))
    weeks = DrawnWeeks(site, site.today, 12, np.random.default_rng(0)).offering(terms_of(site))
    ledger = weeks.at_the_flat_fee().ledger
    assert ledger.slowed_h[ledger.booked].mean() > 0.05
    assert site.load_kw(weeks.walk_ins, ledger).max() == pytest.approx(270)


def test_a_fit_that_holds_no_power_can_be_shown_under_a_limit_but_not_simulated():
    site = WalkInSite(replace(fitted(None), power=None), replace(STEADY, power_limit=270))
    assert not site.warnings
    with pytest.raises(InputError, match="holds nothing about the site's power"):
        site.run(site.draw(12, np.random.default_rng(0)), site.today)
