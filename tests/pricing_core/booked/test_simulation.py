import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as fuzzing
from hypothesis import strategies as st

from pricing_core import Closure, InputError, Published, Settings, simulate
from pricing_core.booked import Day, build_problem, explain_request, price_map, read_requests, run_problem
from pricing_core.errors import CancelledError
from pricing_core.workers import Workers

ALL = Settings(
    policies="current,flat,time-of-day,bid-price,uct,mcts,oracle",
    days=5,
    uct_iterations=100,
    chargers=2,
    slot_minutes=30,
)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_invariants(retail, seed):
    levers = [
        {},
        {"mcts_depth": 3},
        {"no_show_share": 0.3, "objective": "profit", "energy_cost": 0.3},
        {"tariff": "minute", "objective": "utilization"},
    ]
    result = simulate(Published() if seed == 1 else retail, replace(ALL, seed=seed, **levers[seed]))
    sold = result.log().query("sold == 1")
    assert sold["policy"].nunique() == 7
    assert (sold["offered"] <= sold["budget"]).all()
    assert sold["charger"].between(0, 1).all()
    taken = [
        (row.day, row.policy, row.charger, row.first_slot + more)
        for row in sold.itertuples()
        for more in range(row.slots)
    ]
    assert len(taken) == len(set(taken))
    for policy in result.policies:
        assert (result.scores.values(policy) <= result.scores.values("oracle") + 1e-6).all()
    assert result.summary()["revenue"]["mcts"] == pytest.approx(
        sold.query("policy == 'mcts' and shows_up == 1")["offered"].sum() / 5
    )


def test_quotes_see_neither_budgets_nor_the_future(retail):
    problem = build_problem(retail, ALL)
    day, cut = problem.draw_day(0), 30
    columns = {
        name: getattr(day, name)[: cut + 1].copy() for name in ("time_h", "first_slot", "slots", "budget", "shows_up")
    }
    columns["budget"][cut] = 1000
    result = run_problem(problem, Workers(), [day, Day(0, **columns)])
    for policy in result.policies:
        whole, changed = result.offers[policy]
        assert whole[: cut + 1].tolist() == changed.tolist()


def test_threads_change_nothing(retail):
    pd.testing.assert_frame_equal(simulate(retail, ALL, threads=1).log(), simulate(retail, ALL, threads=2).log())


def test_a_floor_equal_to_the_cap_fixes_every_sale(retail):
    assert simulate(retail, replace(ALL, price_floor=0.55, price_cap=0.55)).summary()[
        "mean_rate"
    ].tolist() == pytest.approx([0.55] * 7)
    assert build_problem(retail, Settings(price_floor=0.42, price_cap=0.69, price_step=0.1)).rates.tolist() == [
        0.5,
        0.6,
    ]


def test_a_closed_hour_has_no_bookings(retail):
    sold = simulate(retail, replace(ALL, closures=[Closure(17, 18)])).log().query("sold == 1")
    hours = {
        (retail.day_start_hour + (row.first_slot + more) // 2) % 24
        for row in sold.itertuples()
        for more in range(row.slots)
    }
    assert hours & {16, 17, 18} == {16, 18}


def test_nothing_sells_below_cost_under_the_profit_objective(retail):
    result = simulate(retail, replace(ALL, objective="profit", energy_cost=0.6, policies=("mcts", "oracle")))
    for policy, days in result.offers.items():
        assert (
            min(result.problem.rates[offers[result.sold(policy, index)]].min() for index, offers in enumerate(days))
            > 0.6
        )
    summary = result.summary()
    assert summary["margin"].tolist() == pytest.approx((summary["revenue"] - 0.6 * summary["energy_kwh"]).tolist())


def test_hourly_costs_follow_the_clock(retail):
    problem = build_problem(retail, Settings(slot_minutes=60, energy_cost=range(24)))
    slot = (17 - retail.day_start_hour) % 24
    assert problem.energy_cost[slot, 0] == pytest.approx(17 * problem.market.products.energy_kwh[slot, 0])


def test_one_more_charger_never_hurts_the_oracle(retail):
    two, three = (
        simulate(retail, Settings(chargers=count, days=15, policies=("oracle",))).scores.values("oracle")
        for count in (2, 3)
    )
    assert (three >= two - 1e-9).all()
    assert three.sum() > two.sum()


def test_no_shows_cost_their_share_unless_they_pay(retail):
    def revenue(**more):
        return simulate(retail, Settings(policies=("current",), **more)).summary()["revenue"]["current"]

    assert revenue(no_show_share=0.25, no_shows_pay=True) == revenue()
    assert revenue(no_show_share=0.25) == pytest.approx(0.75 * revenue(), rel=0.03)


def test_explanations_repeat_the_quotes(retail):
    result = simulate(retail, replace(ALL, policies=("mcts",), days=1))
    for row in result.log().itertuples():
        assert (explain_request(result, "mcts", 0, row.request).price or np.nan) == pytest.approx(
            row.offered, nan_ok=True
        )
    rates = price_map(result, "mcts", 30, 1).groupby("chargers_left")["rate"].mean()
    assert rates[1] > rates[2]


def test_cancelling_stops_within_a_day(hub):
    cancel, reports = threading.Event(), []

    def progress(share, doing):
        reports.append(doing)
        if reports.count("mcts") == 2:
            cancel.set()

    with pytest.raises(CancelledError):
        run_problem(build_problem(hub, Settings(policies=("mcts",))), Workers(1, cancel), progress=progress)
    assert reports.count("mcts") == 2


def test_a_run_too_large_is_refused_beforehand(hub):
    with pytest.raises(InputError, match="Simulate at most"):
        simulate(hub, Settings(days=100_000, demand_scale=20))


@fuzzing(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 70), st.integers(0, 9), st.binary(max_size=5) | st.text('",;\n-.09einf', max_size=6).map(str.encode)
)
def test_request_files_give_days_or_an_input_error(at, cut, junk):
    data, problem = (
        b"day,time_h,first_slot,slots,budget\n0,0.5,1,1,9.5\n0,0.1,0,2,30\n1,2,1,1,4\n",
        build_problem(Published(), Settings(slot_minutes=720)),
    )
    try:
        days = read_requests(data[:at] + junk + data[at + cut :], problem)
    except InputError:
        return
    assert all((day.first_slot + day.slots <= 2).all() and (np.diff(day.time_h) >= 0).all() for day in days)
