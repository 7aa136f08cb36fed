from dataclasses import replace

import numpy as np
import pytest

from pricing_core import InputError, Published, Settings, simulate, simulate_beside_walk_ins, sweep
from pricing_core.booked import replay
from pricing_core.mixed import BEST_FLAT, NO_BOOKINGS, flat_fee
from pricing_core.workers import Workers

SETTINGS = Settings(
    booking_share=0.3, booking_fee=2.0, days=28, effort="quick", energy_cost=0.2, vat=20.0, no_show_share=0.1
)


@pytest.fixture(scope="module")
def mixed(hub):
    return simulate_beside_walk_ins(hub, SETTINGS, threads=1)


def test_the_flat_fee_has_one_figure(mixed):
    alone = flat_fee(mixed.site)
    assert mixed.policies["flat"] == alone.after
    assert mixed.gain("flat", NO_BOOKINGS).mean == alone.daily_gain.mean
    for name in ("mcts", "oracle"):
        assert mixed.policies[name].margin - alone.before.margin == pytest.approx(mixed.gain(name, NO_BOOKINGS).mean)


def test_every_policy_meets_the_same_drivers_and_keeps_the_rules(mixed):
    unbooked = mixed.day_ledger(NO_BOOKINGS, 3)
    assert not unbooked["booked"].any()
    assert unbooked.query("shows_up")["outcome"].isin(["charged", "left", "priced out"]).all()
    assert unbooked.query("not shows_up")["charger"].isna().all()
    for name in mixed.names:
        day = mixed.day_ledger(name, 3)
        assert day[["arrive_h", "budget"]].equals(unbooked[["arrive_h", "budget"]])
        assert day["profit"].sum() == pytest.approx(mixed.values(name)[3])
        booked = day.query("booked")
        assert len(booked) and (booked["offered"] <= booked["budget"]).all()
        assert booked["fee"].equals(booked["offered"] * booked["shows_up"])

        ledger = mixed.played[name].ledger
        begin = ledger.drivers.arrive_h[ledger.booked]
        end = begin + ledger.drivers.stay_h[ledger.booked]
        assert ((begin <= begin[:, None]) & (begin[:, None] < end)).sum(axis=1).max() == mixed.terms.bookable


def test_mcts_sees_neither_budgets_nor_the_future(mixed):
    planning = mixed.planning
    day, quotes, sold = planning.days[2], planning.offers["mcts"][2], planning.sold("mcts", 2)
    half = len(day) // 2
    columns = {name: getattr(day, name)[:half] for name in ("time_h", "first_slot", "slots")}
    # The same drivers accept and decline, with other budgets, and nobody comes after them.
    other = replace(day, **columns, budget=np.where(sold, 1000.0, 0.0)[:half], shows_up=~day.shows_up[:half])
    assert len(set(quotes[:half])) > 3
    assert np.array_equal(replay(planning, "mcts", [other], Workers()).offers["mcts"][0], quotes[:half])


def test_the_policies_are_tuned_without_the_reported_days(hub, mixed):
    other = simulate_beside_walk_ins(hub, replace(SETTINGS, days=3), threads=2)
    assert not np.array_equal(other.planning.days[0].time_h, mixed.planning.days[0].time_h)
    assert other.best_flat_fee == mixed.best_flat_fee
    quotes = replay(other.planning, "mcts", mixed.planning.days[:1], Workers()).offers["mcts"][0]
    assert np.array_equal(quotes, mixed.planning.offers["mcts"][0])


def test_the_oracle_takes_nearly_all_of_each_budget(mixed):
    booked = mixed.log().query("policy == 'oracle' and booked")
    assert 0.9 < booked["offered"].sum() / booked["budget"].sum() <= 1
    assert mixed.gain("oracle", BEST_FLAT).above_zero


def test_a_booking_costs_most_when_the_site_is_busy(mixed):
    market = mixed.planning.problem.market
    requests = market.grid(1).slot_weight
    displaced = market.displaced_by_slot[: len(requests)]
    busy = requests > np.median(requests)
    assert displaced[busy].mean() > 2 * displaced[~busy].mean()
    paying = 1 - SETTINGS.no_show_share
    assert np.average(displaced, weights=requests) == pytest.approx(
        mixed.flat_fee.break_even_fee / 1.2 * paying, rel=0.35
    )


def test_with_room_for_all_no_policy_without_foresight_beats_the_given_fee(hub):
    roomy = simulate_beside_walk_ins(hub, replace(SETTINGS, chargers=30, bookable=30, policies=("mcts",)), threads=1)
    assert roomy.best_flat_fee == pytest.approx(2.0, abs=0.11)
    assert roomy.policies["mcts"].mean_fee == pytest.approx(roomy.policies["flat"].mean_fee, rel=0.02)


def test_a_policy_that_sells_nothing_has_the_figures_of_no_bookings(hub):
    too_cheap = replace(SETTINGS, booking_fee=0.01, hold_minutes=120, policies=("oracle",))
    result = simulate_beside_walk_ins(hub, too_cheap, threads=1)
    assert result.policies["oracle"].bookings == 0 < result.policies["flat"].bookings
    assert result.policies["oracle"].margin == pytest.approx(result.flat_fee.before.margin)
    assert result.gain("oracle", NO_BOOKINGS).mean == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "change", [{"booking_share": 0.0}, {"booking_fee": 0.0}, {"demand_scale": 0.0}, {"booking_share": 1e-9}]
)
def test_with_no_fee_to_set_only_the_flat_fee_is_run(village, change):
    result = simulate_beside_walk_ins(village, replace(SETTINGS, **change), threads=1)
    assert result.names == ("flat",) and "Only the flat fee" in result.warnings[-1]
    assert list(result.summary().index) == ["flat"]
    assert len(result.log()) == result.weeks.requests.rank.size


@pytest.mark.parametrize(
    "change", [{"booking_share": 1.0, "chargers": 1}, {"slot_minutes": 720, "days": 1, "objective": "utilization"}]
)
def test_the_ends_of_the_settings_give_figures(village, change):
    summary = simulate_beside_walk_ins(village, replace(SETTINGS, **change), threads=1).summary()
    assert list(summary.index) == ["flat", "mcts", "oracle"]
    assert (summary["revenue"] > 0).all() and summary["late_share"].between(0, 1).all()


def test_what_cannot_be_run_beside_walk_ins_is_refused(hub):
    with pytest.raises(InputError, match="has no walk-ins"):
        simulate_beside_walk_ins(Published(), SETTINGS)
    with pytest.raises(InputError, match="would not fit in memory"):
        simulate_beside_walk_ins(hub, replace(SETTINGS, days=100_000))
    with pytest.raises(InputError, match="simulate_beside_walk_ins"):
        simulate(hub, SETTINGS)
    with pytest.raises(InputError, match="cannot be varied"):
        sweep(hub, Settings(), {"hold_minutes": [0, 10]})
