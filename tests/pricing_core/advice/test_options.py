import datetime
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats

from pricing_core import Band, Closure, FitOptions, InputError, Option, Settings, advise, fit_demand, read_sessions
from pricing_core.advice import OPTIONS, walk_in_day
from pricing_core.advice.options import choose
from pricing_core.advice.pairing import as_walk_ins
from pricing_core.walk_in import WalkInSite
from tests.sites import Site

WALK_INS = ("flat", "time-of-day", "live")
BOOKED = Settings(policies=("mcts",), days=20, effort="quick")


def quickly(demand, **levers):
    return advise(demand, Settings(**levers), bookings=False)


def in_the_true_site(site, prices, days=700):
    return site.run(days, seed=99, prices={"weekday": prices[0].tolist(), "weekend": prices[1].tolist()}).revenue


@pytest.mark.slow
@pytest.mark.parametrize("site", [Site(130, 4, patience_min=25), Site(100, 3, patience_min=8, fixed_patience=True)])
def test_the_advised_prices_earn_in_the_true_site_what_was_promised(site):
    advice = quickly(fit_demand(site.run(days=112).log("min")))
    earned = {key: in_the_true_site(site, advice.tariff(key)) for key in ("today", *WALK_INS)}
    for key in WALK_INS:
        assert earned[key] - earned["today"] == pytest.approx(advice.yearly_gain(key).mean / 365.25, rel=0.25)
    rivals = (in_the_true_site(site, advice.tariff("flat") + change) for change in (-0.08, -0.04, 0.04, 0.08))
    assert earned["flat"] >= 0.995 * max(rivals)
    assert earned["live"] > earned["time-of-day"] > 1.01 * earned["flat"]


def test_the_known_queue_gets_its_known_answer(known_sites):
    advice = advise(fit_demand(read_sessions(known_sites / "queue.csv")), BOOKED)
    revenue = advice.summary()["revenue"]
    assert (revenue["today"], revenue["flat"]) == pytest.approx((2006, 2172), rel=0.015)
    assert advice.tariff("flat").max() == pytest.approx(0.75, abs=0.02)
    assert revenue["live"] > 1.03 * revenue["flat"] > 1.1 * revenue["booked"]
    assert (advice.option, advice.options["booked"].waited_share) == ("time-of-day", 0)


@pytest.mark.parametrize(
    ("values", "today_allowed", "expected"),
    [
        ((100, 101, 101.5, 101.9, 90), True, "today"),
        ((100, 95, 95, 96, 90), False, "flat"),
        ((100, 108, 109, 110, 100), True, "flat"),
        ((100, 108, 110.5, 111.5, 100), True, "time-of-day"),
        ((100, 108, 109, 112, 113), True, "live"),
        ((100, 100, 100, 100, 103), True, "booked"),
    ],
)
def test_the_simplest_option_that_no_later_one_beats_is_advised(values, today_allowed, expected):
    figures = dict.fromkeys(
        ("revenue", "mean_price", "served", "waited_share", "wait_min", "lost", "priced_out", "utilization"), 1
    )
    options = {
        key: Option(**figures, prices=None, values=np.full(20, value))
        for key, value in zip(OPTIONS, values, strict=True)
    }
    assert choose(options, 2, today_allowed) == expected
    options["booked"] = replace(options["booked"], own_error=1.5)
    assert choose(options, 2, today_allowed) != "booked"


@pytest.mark.parametrize("rails", [{"price_floor": 0.55}, {"price_cap": 0.4}, {"price_step": 0.5}])
def test_todays_price_is_never_advised_where_price_limits_forbid_it(village, rails):
    advice = quickly(village, **rails)
    assert (quickly(village).option, advice.option) == ("today", "flat")
    assert advice.tariff("today").max() == 0.45
    assert advice.tariff("flat").max() == next(iter(rails.values()))


def test_levers_bind_every_option(hub):
    free, bound = (
        quickly(hub),
        quickly(hub, price_floor=0.62, price_cap=0.78, price_step=0.05, closures=[Closure(16, 19, 3)]),
    )
    for key in WALK_INS:
        assert set(np.unique(bound.tariff(key))) <= {0.65, 0.7, 0.75}
        assert len(np.unique(free.tariff(key))) <= (3 if key == "time-of-day" else 5)
    assert bound.options["today"].served < free.options["today"].served - 10
    assert (np.diff(free.tariff("live"), axis=2) <= 0).all()
    assert not np.array_equal(*free.tariff("time-of-day"))
    dear_evenings = quickly(hub, objective="profit", energy_cost=[0.1] * 17 + [0.6] * 7, going_rate=1.2)
    evenings = dear_evenings.tariff("time-of-day")
    assert evenings[0, 20, 0] > evenings[0, 3, 0] + 0.15
    busy = quickly(hub, objective="utilization", price_floor=0.3)
    assert (busy.tariff("flat").max(), busy.options["flat"].value > free.options["today"].utilization * 144) == (
        0.3,
        True,
    )


def test_the_best_flat_rate_with_plentiful_chargers_is_the_closed_form(village):
    budgets = stats.norm(*Site(price=0.45).budgets())
    best = optimize.minimize_scalar(lambda rate: -(rate - 0.2) * budgets.sf(rate), bounds=(0.3, 1), method="bounded")
    advice = quickly(village, chargers=20, objective="profit", energy_cost=0.2)
    assert advice.tariff("flat").max() == pytest.approx(best.x, abs=0.015)
    assert advice.summary()["over_today"]["flat"] == pytest.approx(100 * (-best.fun / (0.25 * 0.63) - 1), abs=0.7)
    assert advice.action == "trial"


def test_no_shows_and_lead_times_belong_to_bookings_alone(retail):
    usual, absent = (
        advise(retail, replace(BOOKED, **more)).summary() for more in ({}, {"no_show_share": 0.15, "lead_hours": 6.0})
    )
    assert usual.drop("booked").equals(absent.drop("booked"))
    assert absent["revenue"]["booked"] == pytest.approx(0.85 * usual["revenue"]["booked"], rel=0.05)


def test_walk_ins_and_bookings_meet_the_same_drivers(retail):
    levers = {"policies": ("current",), "chargers": 60, "objective": "profit", "energy_cost": 0.2}
    advice = advise(retail, replace(BOOKED, **levers))
    site = WalkInSite(retail, advice.settings)
    days, scores = (
        site.run(as_walk_ins(site, advice.bookings.problem, advice.bookings.days), advice.tariff("today")),
        advice.bookings.scores,
    )
    assert days[:, 4].tolist() == scores.values("current", "served").tolist()
    assert site.values(days) == pytest.approx(scores.values("current"), rel=0.05)
    assert (walk_in_day(advice, 3, "today")["outcome"] == "charged").sum() == days[3, 4]


@pytest.mark.slow
def test_the_advice_is_steady_across_seeds_and_its_intervals_cover(retail, village):
    for demand in (retail, village):
        found = [quickly(demand, seed=seed, margin_percent=3.0) for seed in range(30)]
        gains = [each.yearly_gain("live") for each in found]
        truth = np.mean([gain.mean for gain in gains])
        assert sum(gain.low <= truth <= gain.high for gain in gains) >= 27
        assert all(np.array_equal(each.tariff("live"), found[0].tariff("live")) for each in found)
    assert len({advise(retail, replace(BOOKED, days=30, seed=seed)).option for seed in range(8)}) == 1


def test_the_gain_turns_to_a_loss_in_the_true_site_where_the_advice_says():
    site = Site(110, 4, patience_min=10)
    advice = quickly(fit_demand(site.run(days=112).log()))
    curve, prices = advice.gain_by_sensitivity, advice.tariff(advice.option)
    for points, sign in ((-2, 1), (2, -1)):
        world = replace(site, sensitivity=curve.pays_until + points)
        assert np.sign(in_the_true_site(world, prices) - in_the_true_site(world, advice.tariff("today"))) == sign
    assert curve.low < 0 < advice.yearly_gain().mean / 365.25 < curve.high
    assert advice.action == "trial"


def test_a_measured_sensitivity_is_the_default_until_it_is_overruled(hub):
    measured, given = quickly(hub).sensitivity, quickly(hub, price_sensitivity=10.2).sensitivity
    assert (measured, measured.measured) == (hub.prices.sensitivity, True)
    assert (given.measured, given.value, quickly(hub, price_sensitivity=20).sensitivity.value) == (False, 10.2, 20)


def test_free_sessions_take_chargers_pay_nothing_and_ignore_the_price():
    site = Site(110, 4, patience_min=10, contract_share=0.6, contract_price=0)
    history = site.run(days=112)
    advice = advise(fit_demand(history.log()), BOOKED)
    assert advice.billed_per_day == pytest.approx(history.revenue, rel=0.005)
    assert advice.options["today"].revenue == pytest.approx(history.revenue, rel=0.03)
    served = site.run(700, 99, dict.fromkeys(("weekday", "weekend"), [[0.9] * 5] * 24))
    dear = quickly(advice.demand, flat_price=0.9).options["own"]
    assert (dear.served, dear.revenue) == pytest.approx((len(served.sessions) / 700, served.revenue), rel=0.05)
    assert advice.options["booked"].revenue < 1.1 * history.revenue


@pytest.mark.parametrize(("amounts", "price", "kept"), [("gross", 0.49, 1 / 1.2), ("net", 0.588, 1)])
def test_drivers_answer_to_the_gross_price_and_revenue_is_net(retail, amounts, price, kept):
    plain, taxed = quickly(retail), quickly(replace(retail, amounts=amounts), vat=20.0)
    assert taxed.tariff("today").max() == pytest.approx(price)
    assert taxed.options["today"].revenue == pytest.approx(kept * plain.options["today"].revenue, rel=0.005)
    assert taxed.billed_per_day == pytest.approx(kept * plain.billed_per_day)
    assert taxed.options["flat"].served == pytest.approx(plain.options["flat"].served, rel=0.03)


def test_a_live_price_is_one_call(hub, sample):
    advice, saturday = quickly(hub), datetime.datetime(2026, 7, 4, 11, 59)
    assert (
        advice.price(saturday, 0) == advice.options["live"].prices[1, 11, 0] > advice.price(saturday.replace(hour=3), 6)
    )
    with pytest.raises(InputError, match="From 0 to 6"):
        advice.price(saturday, 7)
    weekdays = fit_demand(Site().run(days=42).log(), FitOptions(day_type="weekdays"))
    assert quickly(weekdays).price(saturday, 0) == 0.6 < quickly(weekdays).price(saturday.replace(day=3), 0)


@pytest.mark.parametrize(
    ("bands", "cause"),
    [
        ("7-19=0.7 18-7=0.5", "overlap from 18:00 to 19:00\\."),
        ("7-19=0.7 19-23=0.5 1-7=0.5", "covers the hours from 23:00 to 01:00\\."),
        ("weekdays:0-24=0.7", "from 00:00 to 24:00 on weekends"),
    ],
)
def test_gaps_and_overlaps_between_bands_are_named(bands, cause):
    with pytest.raises(InputError, match=cause):
        Settings(own_tariff=map(Band.parse, bands.split()))


def test_an_own_tariff_is_measured_and_never_advised(village):
    advice = quickly(village, own_tariff=[Band(0, 24, 0.45, "weekdays"), Band(0, 24, 99.0, "weekends")])
    assert advice.options["own"].revenue == pytest.approx(advice.options["today"].revenue * 5 / (5 + 2 * 0.7), rel=0.04)
    assert advice.option == "today"
