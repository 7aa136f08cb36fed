import datetime

import numpy as np
import pandas as pd
import pytest

from benchmarks.priced_sites import Site, export, log_of, prices_of
from benchmarks.sensitivity import LOOPS, SCENES, loop, outcomes
from dashboard.report.ocpi import Issuer
from dashboard.report.trial import trial_export, trial_sentences
from pricing_core import InputError, Settings, fit_demand, plan_trial, read_sessions
from pricing_core.sessions import Upload
from pricing_core.site import Response, Terms


def test_every_weekday_meets_both_prices_equally_often(retail):
    plan = plan_trial(retail, Settings(), 6, datetime.date(2027, 3, 3))
    table = pd.DataFrame(plan.schedule, columns=["date", "price"]).astype({"date": "datetime64[s]"})
    assert list(table["date"]) == list(pd.date_range("2027-03-03", periods=42))
    met = pd.crosstab(table["price"], table["date"].dt.day_of_week)
    assert list(met.index) == [0.42, 0.56] and met.to_numpy().tolist() == [[3] * 7] * 2
    assert (table["price"].to_numpy().reshape(6, 7).std(axis=1) < 1e-9).all()  # each price holds for a week
    assert plan.schedule != plan_trial(retail, Settings(seed=1), 6, datetime.date(2027, 3, 3)).schedule


def test_the_default_is_the_shortest_trial_that_is_exact_enough(retail):
    plan = plan_trial(retail, Settings(demand_scale=0.5))
    shorter = plan_trial(retail, Settings(demand_scale=0.5), plan.weeks - 2)
    assert plan.measurable and plan.margin <= 3 < shorter.margin
    assert plan.schedule[0][0].weekday() == 0 and plan.schedule[0][0] > datetime.date.today()
    assert not plan_trial(retail, Settings(demand_scale=0.05)).measurable


@pytest.mark.parametrize(
    ("rails", "prices"),
    [
        ({"price_cap": 0.49}, (0.42, 0.49)),
        ({"price_step": 0.05}, (0.4, 0.55)),
        ({"price_floor": 0.6}, (0.6, 0.69)),
        ({"price": 5.5}, (4.7, 6.3)),
    ],
)
def test_prices_keep_within_the_price_limits(retail, rails, prices):
    plan = plan_trial(retail, Settings(**rails))
    assert (plan.cheap, plan.dear) == prices


def test_impossible_trials_are_refused(retail):
    with pytest.raises(InputError, match="price limits"):
        plan_trial(retail, Settings(price_floor=0.48, price_cap=0.5))
    with pytest.raises(InputError, match="4 to 104"):
        plan_trial(retail, weeks=0)


def test_with_plentiful_chargers_the_cost_follows_from_the_curve(retail):
    plan = plan_trial(retail, Settings(chargers=40), 10)
    kwh = 70 * retail.willing_per_day * retail.evidence.recorded.energy_kwh / retail.sessions_per_day
    prices = np.array([plan.cheap, plan.dear])
    loss = {s: kwh * (0.49 - np.mean(prices * Response(0.49, 0.49, s).demand_ratio(prices))) for s in (10.2, 16)}
    assert plan.expected_cost == pytest.approx(loss[10.2], abs=0.003 * 0.49 * kwh)
    assert plan.cost == pytest.approx(loss[16], abs=0.003 * 0.49 * kwh)


@pytest.mark.parametrize("name", ["4 chargers, 150 a day, patient", "2 chargers, 8 a day"])
def test_the_margin_obtained_is_the_margin_planned(name):
    plan, found = loop(LOOPS[name], seed=0)
    assert found.measured and found.low <= LOOPS[name].sensitivity <= found.high
    assert (found.high - found.low) / 2 == pytest.approx(plan.margin, rel=1 / 3)


@pytest.mark.parametrize(("rails", "after"), [({}, []), ({}, [0.49] * 3), ({"price_cap": 0.49}, [])])
def test_a_trial_is_found_within_a_longer_export(retail, rails, after):
    plan = plan_trial(retail, Settings(**rails), 12)
    site = Site([0.49] * 63 + [price for _, price in plan.schedule] + after, drivers=80)
    record = prices_of(log_of(site.sessions(np.random.default_rng(0))))
    assert record.daily == tuple(site.prices) and record.present == 0.49
    assert record.sensitivity.measured and record.sensitivity.low <= 10 <= record.sensitivity.high


@pytest.mark.slow
@pytest.mark.parametrize("scene", [name for name in SCENES if "35%" in name or "less energy" in name])
def test_drivers_who_move_a_day_or_take_less_do_not_fool_a_trial(scene):
    found = outcomes(SCENES[scene], range(8))
    assert len(found) == 8 and abs(found["error"].mean()) < 1.75 and found["covered"].sum() >= 7


def banded(prices):
    """A site that charges a third more from 15:00 to 20:00."""
    sessions = Site(prices, drivers=60, peak_surcharge=1 / 3).sessions(np.random.default_rng(0))
    return fit_demand(read_sessions(Upload("export.csv", export(sessions).encode())))


def test_a_trial_moves_every_band_returns_to_them_and_is_recognised():
    demand = banded([0.6] * 56)
    plan = plan_trial(demand, Settings(), 12, datetime.date(2027, 3, 1))
    terms = Terms.of(demand, Settings(price=plan.today), priced=True)
    elements = trial_export(plan, terms).ocpi(Issuer())[0]["elements"]

    def charged(date, time):
        for element in elements:
            limits = element.get("restrictions", {})
            dated = limits.get("start_date", "") <= date < limits.get("end_date", "9")
            if dated and limits.get("start_time", "") <= time < limits.get("end_time", "9"):
                return element["price_components"][0]["price"]
        return None

    for date, price in (*plan.schedule, (datetime.date(2027, 5, 24), plan.today)):
        rates = [charged(date.isoformat(), time) for time in ("03:00", "16:00", "22:00")]
        assert rates == pytest.approx(np.array([0.6, 0.8, 0.6]) * price / plan.today, abs=0.005)
    assert "all of today's prices down by 15%" in trial_sentences(plan, terms)[0]

    record = banded([0.51 if price == plan.cheap else 0.69 for _, price in plan.schedule]).prices
    assert record.sensitivity.measured and record.sensitivity.low < 10 < record.sensitivity.high
    assert record.by_clock == pytest.approx(plan.by_clock[-1], abs=0.005)
