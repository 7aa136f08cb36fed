"""What a change of price earned, at sites whose truth is known."""

import datetime
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from benchmarks import review as on_real_logs
from benchmarks.priced_sites import FIRST_DAY, Site, export
from dashboard.answers.advice import last_change
from dashboard.report.tariff import Tariff
from dashboard.words.tables import prices_table
from dashboard.words.verdict import verdict
from pricing_core import Filters, FitOptions, Project, Settings, advise, fit_demand, read_sessions
from pricing_core import site as sites
from pricing_core.advice import reviewed
from pricing_core.advice.review import _more_weeks
from pricing_core.price_effects import Step
from pricing_core.project import project_from_bytes
from pricing_core.sessions import Upload
from pricing_core.statistics import Estimate

DAY = np.arange(140)
RISE, STEADY = np.where(DAY < 70, 0.6, 0.75), np.full(140, 0.6)
SINCE = FIRST_DAY.date() + datetime.timedelta(days=70)
COSTS = Settings(energy_cost=(0.1,), vat=0)


def made(prices=RISE, seed=0, name="Here", **traits):
    return Site(prices, **{"drivers": 70, "day_cv": 0.05} | traits).sessions(np.random.default_rng(seed), name)


def fitted(*tables, options=None):
    log = read_sessions(Upload("export.csv", export(pd.concat(tables)).encode()))
    return fit_demand(log.select(Filters(site="Here")), options)


def review(demand, settings=None):
    return reviewed(sites.Site(demand, settings or Settings()))


def true_percent(sensitivity, cost=0.0):
    """Of 0.75 over 0.60, at a constant elasticity and with chargers to spare."""
    return 100 * ((0.75 - cost) / (0.6 - cost) * (1 - sensitivity / 100) ** np.emath.logn(1.1, 1.25) - 1)


def covers(found, truth):
    return found.percent.low <= truth <= found.percent.high


@cache
def lost():
    return fitted(made(sensitivity=25), made(STEADY, 1, "There"))


def test_the_gain_is_in_the_objective_beside_what_the_model_expected():
    demand = fitted(made(sensitivity=9), made(STEADY, 1, "There"))
    in_revenue, in_profit = review(demand), review(demand, Settings(energy_cost=(0.36,)))
    assert (in_profit.change.since, in_profit.change.other_sites) == (SINCE, 1)
    assert (in_revenue.verdict, in_profit.verdict) == ("too early to tell", "paid")
    assert covers(in_revenue, true_percent(9)) and covers(in_profit, true_percent(9, 0.36))
    budgets = Site(RISE, sensitivity=10.2, curve="normal budgets").demand_ratio(np.array(0.75))
    assert in_profit.expected_percent == pytest.approx(100 * (budgets * 0.39 / 0.24 - 1), abs=2.5)
    since = in_profit.weeks[in_profit.weeks["after"]]
    assert 52.18 * (since["earned"] - since["at_old_prices"]).mean() == pytest.approx(in_profit.yearly.mean, rel=0.03)


def test_smaller_sessions_count_though_as_many_drivers_come():
    found = review(fitted(made(sensitivity=0, energy_sensitivity=12), made(STEADY, 1, "There")))
    assert covers(found, true_percent(12)) and not covers(found, true_percent(0))
    assert found.percent.mean == pytest.approx(true_percent(12), abs=4)


def test_a_few_large_sessions_at_a_quiet_site_are_not_put_down_to_the_price():
    here, there = made(drivers=4), made(STEADY, 1, "There")
    lucky = (here["start"] >= pd.Timestamp(SINCE)) & (np.arange(len(here)) % 10 == 0)
    larger = here.assign(**{name: here[name] * np.where(lucky, 2.5, 1) for name in ("energy_kwh", "cost")})
    before, after = (review(fitted(each, there)).energy_percent for each in (here, larger))
    in_full = larger["energy_kwh"].sum() - here["energy_kwh"].sum()
    in_full /= here["energy_kwh"][here["start"] >= pd.Timestamp(SINCE)].sum()
    assert 0 < (100 + after) / (100 + before) - 1 < 0.7 * in_full


def test_a_change_that_lost_is_undone_wherever_advice_is_given():
    saved = project_from_bytes(Project(demand=lost(), settings=COSTS).to_bytes())
    advice = advise(saved.source, saved.settings, bookings=False)
    words, gain = verdict(advice), advice.yearly_gain(advice.followed).mean
    assert advice.review.verdict == "lost" and covers(advice.review, true_percent(25, 0.1))
    assert (advice.action, words.headline) == ("set", "Go back to 0.60 EUR per kWh.")
    assert "change from 0.60 to 0.75 on 16 March 2026 lost" in words.charge
    assert (
        gain == pytest.approx(-advice.review.yearly.mean)
        and f"rise by about {float(f'{gain:.3g}'):,.0f} EUR" in words.gain
    )
    assert advice.accounts["previous"].profit - advice.accounts["today"].profit == pytest.approx(gain, rel=1e-3)
    assert prices_table(advice)["EUR/kWh"].tolist() == ["0.60"] and set(Tariff.advised(advice).prices.ravel()) == {0.6}
    assert last_change(advice).message.startswith("It lost") and last_change(advice).chart.to_dict()


@pytest.mark.slow
def test_the_report_the_tariff_and_the_list_of_sites_go_back_too(cli, tmp_path):
    (path := tmp_path / "export.csv").write_text(export(made(sensitivity=30, drivers=50)))
    costs = ("--energy-cost", 0.1, "--vat", 0)
    flags = (*costs, "--days", 10, "--effort", "quick")
    advice = cli("report", path, *flags, "--slides", "decision,last-change", "--out", tmp_path / "report.html")[
        "advice"
    ]
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (advice["action"], advice["followed"]) == ("set", "previous")
    assert "Go back to 0.60 EUR per kWh." in text and "It lost: the change from 0.60 to 0.75" in text
    tariff = cli("tariff", path, *flags, "--out", tmp_path / "tariff.json")
    assert (tariff["option"], tariff["tariff"]["elements"][0]["price_components"][0]["price"]) == ("previous", 0.6)
    (row,) = cli("sites", path, *flags)["sites"]
    assert (row["reason"], row["set_gain"]) == (
        "go back",
        pytest.approx(-cli("review", path, *costs)["review"]["yearly_gain"]),
    )


def test_a_change_that_paid_is_not_undone_on_an_assumed_sensitivity():
    demand = fitted(made(sensitivity=1), made(STEADY, 1, "There"))
    wrong = Settings(energy_cost=(0.05,), vat=0, price_sensitivity=40)
    unreviewed, advice = (advise(each, wrong, bookings=False) for each in (replace(demand, last_change=None), demand))
    assert unreviewed.action == "set" and unreviewed.tariff(unreviewed.option).max() < 0.65
    assert advice.review.verdict == "paid" and advice.action != "set"


def test_no_cut_is_set_while_the_cost_that_may_have_forced_the_rise_is_unknown():
    advice = advise(lost(), bookings=False)
    assert (advice.review.verdict, advice.action, advice.decision.reason) == ("lost", "keep", "cost unknown")
    assert "Enter the energy cost before going back" in last_change(advice).detail
    assert review(lost(), Settings(energy_cost=(0.52,))).verdict == "paid"


@pytest.mark.parametrize(
    ("setting", "why"), [({"price": 0.65}, "other settings"), ({"price_floor": 0.7}, "price limits")]
)
def test_going_back_yields_to_the_operators_word(setting, why):
    found = review(lost(), replace(COSTS, **setting))
    assert (found.verdict, found.go_back, found.why_stay) == ("lost", False, why)


def test_a_loss_from_long_ago_is_no_reason_to_go_back():
    found = review(fitted(made(np.where(np.arange(460) < 70, 0.6, 0.75), sensitivity=35, drivers=40)), COSTS)
    assert (found.verdict, found.go_back, found.why_stay) == ("lost", False, "long ago")


def test_bands_around_the_same_mean_are_a_change_and_can_be_gone_back_to():
    flat, bands = made(STEADY), made(np.full(140, 0.53), 1, peak_surcharge=0.4)
    cut = pd.Timestamp(SINCE)
    to_bands = review(fitted(flat[flat["start"] < cut], bands[bands["start"] >= cut]))
    assert (to_bands.change.since, to_bands.verdict) == (SINCE, "too early to tell")
    assert to_bands.new_prices[0, [9, 17]].tolist() == [0.53, 0.742]
    dear = made(np.full(140, 0.85), sensitivity=22)
    advice = advise(fitted(bands[bands["start"] < cut], dear[dear["start"] >= cut]), COSTS, bookings=False)
    assert verdict(advice).headline == "Go back to the old prices by time of day, from 0.53 to 0.742 EUR per kWh."


def test_drivers_on_contract_count_in_the_revenue():
    roaming = made(np.full(140, 0.45), 2, sensitivity=0)
    found = review(fitted(made(sensitivity=0), roaming))
    assert found.new_prices.max() == 0.75 and covers(found, 100 * 0.15 / 1.05) and not covers(found, 30)
    assert found.percent.mean - found.energy_percent * 1.143 == pytest.approx(14.3, abs=2)


@pytest.mark.parametrize("level", [np.where(DAY < 72, 1, 0.6), 2 ** (DAY / 140)], ids=["season", "growth"])
def test_what_all_sites_share_is_not_put_down_to_the_price(level):
    found = review(fitted(made(sensitivity=9.1, level=level), made(STEADY, 1, "There", level=level)))
    assert found.verdict == "too early to tell" and covers(found, 0)


def test_a_site_that_changed_too_is_no_yardstick_and_growth_alone_is_allowed_for():
    found = review(fitted(made(sensitivity=9.1, level=2 ** (DAY / 140)), made(RISE, 1, "There", sensitivity=30)))
    assert (found.change.other_sites, found.verdict) == (0, "too early to tell") and covers(found, 0)


def test_faults_are_left_out_and_new_chargers_give_no_verdict():
    whole, fewer = (made(sensitivity=9.1, chargers=count, drivers=110) for count in (4, 2))

    def with_fewer(first, last):
        days = [(table["start"] - FIRST_DAY).dt.days.between(first, last) for table in (whole, fewer)]
        return review(fitted(whole[~days[0]], fewer[days[1]]))

    faulty, extended = with_fewer(71, 98), with_fewer(0, 69)
    assert faulty.change.days_left_out >= 27 and faulty.verdict != "lost"
    assert (extended.verdict, extended.obstacle, extended.percent) == ("too early to tell", "chargers", None)


def test_a_trial_or_an_offer_is_no_lasting_change():
    trial = np.repeat([0.51, 0.69, 0.69, 0.51, 0.51, 0.69, 0.51, 0.69], 7)
    offer = np.where((DAY > 90) & (DAY < 100), 0.4, 0.6)
    for prices in (np.r_[STEADY[:42], trial], np.r_[STEADY[:42], trial, STEADY[:42]], offer):
        assert fitted(made(prices, drivers=30)).last_change is None
    found = review(fitted(made(np.r_[STEADY[:42], trial, RISE[-42:]], drivers=30)))
    assert found.weeks["after"].value_counts().tolist() == [6, 6] and set(found.old_prices.ravel()) == {0.6}


def test_a_young_change_says_how_much_longer_it_needs_and_typed_prices_serve():
    typed = FitOptions(price_history=(("2026-01-05", 0.6), (str(SINCE), 0.75)))
    found = review(fitted(made(RISE[:78]).assign(cost=np.nan), options=typed))
    assert (found.change.since, found.verdict, found.more_weeks, found.percent) == (SINCE, "too early to tell", 2, None)


def test_a_step_at_its_bound_needs_no_more_weeks():
    """A rise draws no more drivers, so the interval ends at its estimate."""
    step = Step(Estimate(0.03, -0.2, 0.03), np.ones(8), {2: 0.9, 4: 0.5})
    assert [_more_weeks(step, old, 1.0) for old in (1.1, 0.9)] == [None, 4]


def test_a_step_that_only_just_clears_break_even_is_settled_by_the_next_weeks():
    """The doubt about what a kWh earns keeps the verdict open."""
    step = Step(Estimate(0.0, -0.05, 0.05), np.ones(8), {2: 0.9, 4: 0.5})
    assert _more_weeks(step, 0.94, 1.0) == 2


def test_the_command_on_a_known_site_and_on_one_with_no_change(cli, known_sites):
    found = cli("review", known_sites / "price-rise.csv", "--site", "Ferry")["review"]
    assert (found["since"], found["verdict"]) == ("2026-03-02", "lost")
    assert found["gain_percent_low"] < true_percent(16) < found["gain_percent_high"] and found["yearly_gain"] < 0
    none = cli("review", "sample", "--site", "Village")
    assert none["review"].keys() == found.keys() and not any(none["review"].values())
    assert "no lasting change" in json.dumps(none)


@pytest.mark.slow
def test_the_interval_covers_the_truth_on_a_real_network(real_files):
    found = on_real_logs.outcomes(read_sessions(real_files / "perth_kinross.csv"), 40, seed=1)
    assert found["Covered"].mean() >= 0.85 and found["False verdict"].sum() <= 1 and found["With figures"].mean() > 0.8
