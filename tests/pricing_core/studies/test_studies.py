import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pricing_core import (
    Filters,
    InputError,
    Project,
    Published,
    Settings,
    advise,
    read_sessions,
    sample_path,
    simulate,
    sweep,
)
from pricing_core.booked import build_problem
from pricing_core.errors import CancelledError
from pricing_core.project import Flags
from pricing_core.sessions import Upload
from pricing_core.site import read_hourly_costs
from pricing_core.studies import (
    AdviceTask,
    Task,
    TaskRunner,
    backtest,
    bookings_grid,
    break_even,
    rank_sites,
    stress,
)
from pricing_core.workers import Workers
from tests.sites import Site

QUICK = Settings(policies=("flat", "mcts"), days=40, effort="quick")
TASKS = [Task(Published(), replace(QUICK, chargers=count)) for count in range(1, 9)]


def test_a_sweep_point_equals_a_simulation_of_its_own(retail):
    table = sweep(retail, QUICK, {"chargers": [1, 2]})
    assert (
        table.query("chargers == 2")["revenue"].tolist()
        == simulate(retail, replace(QUICK, chargers=2)).summary()["revenue"].tolist()
    )
    assert table.query("chargers == 2")["advice"].tolist() == [advise(retail, replace(QUICK, chargers=2)).option] * 2


def test_points_meet_the_same_drivers(retail):
    def leads(**more):
        problem = build_problem(retail, Settings(**more))
        day = problem.draw_day(3)
        return set(np.round(day.first_slot * problem.grid.slot_h - day.time_h, 8))

    assert leads() == leads(slot_minutes=60, price_sensitivity=20) < leads(demand_scale=1.5)


def test_finished_points_outlive_a_cancel():
    cancel = threading.Event()
    runner = TaskRunner(1, cancel=cancel, progress=lambda share, doing: runner.kept and cancel.set())
    with pytest.raises(CancelledError):
        runner.run(TASKS)
    assert 0 < len(runner.kept) < len(TASKS)
    first = runner.kept[TASKS[0]]
    assert TaskRunner(kept=runner.kept).run(TASKS)[0] is first


@pytest.mark.slow
def test_dask_gives_the_same_numbers_when_a_worker_is_ended(sample):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=50
    ) as cluster:
        ended = []

        def end_one_worker(share, doing):
            if share and not ended:
                ended.append(share)
                cluster.workers[0].process.process.kill()

        points = TaskRunner(scheduler=cluster.scheduler_address, progress=end_one_worker).run(TASKS)
        networks = [
            rank_sites(runner, Project(demand=None, settings=QUICK), sample)
            for runner in (TaskRunner(scheduler=cluster.scheduler_address), TaskRunner())
        ]
    assert ended
    pd.testing.assert_frame_equal(networks[0].table, networks[1].table)
    for remote, local in zip(points, TaskRunner().run(TASKS), strict=True):
        pd.testing.assert_frame_equal(remote.scores.daily, local.scores.daily)


@pytest.mark.slow
def test_break_even_brackets_the_advice(retail):
    tried, growth = break_even(TaskRunner(), retail, QUICK)
    below = max(factor for factor in tried if factor < growth)
    at, under = (advise(retail, replace(QUICK, demand_scale=factor)).option for factor in (growth, below))
    assert (at, under) == ("time-of-day", "flat")
    assert growth - below < 0.5


@pytest.mark.slow
def test_where_varying_prices_pay_already_demand_is_lowered_until_they_do_not(hub):
    tried, growth = break_even(TaskRunner(), hub, replace(QUICK, demand_scale=1.5))
    assert (growth < 1, tried[growth].option, tried[growth - 0.25].option in ("today", "flat")) == (
        True,
        "time-of-day",
        True,
    )


def test_wrong_assumptions_meet_prices_that_were_not_tuned_for_them(hub):
    table, advice = stress(TaskRunner(), hub, QUICK)
    gains = table.set_index(["assumption", "truth"])["over_today"]
    assert {"sensitivity", "patience", "demand", "willingness"} < set(table["assumption"])
    assert gains["none", 1.0] == advice.summary()["over_today"][advice.option]
    assert (
        gains["sensitivity", advice.sensitivity.low]
        > gains["none", 1.0]
        > gains["sensitivity", advice.sensitivity.high]
    )
    retuned = advise(hub, replace(QUICK, demand_scale=0.75), bookings=False).summary()["over_today"][advice.option]
    assert gains["demand", 0.75] < retuned - 0.5


@pytest.mark.slow
def test_bookings_gain_from_short_slots_and_drivers_who_move(retail):
    grid = bookings_grid(TaskRunner(), retail, replace(QUICK, chargers=2, days=20)).set_index(
        ["slot_minutes", "flex_minutes"]
    )
    assert grid["over_walk_ins"][5, 60] > grid["over_walk_ins"][5, 0] + 5
    assert grid["over_walk_ins"][5, 20] > grid["over_walk_ins"][30, 20] + 3
    assert (grid["advice"][5, 60], grid["moved_percent"][30, 20]) == ("booked", 0)
    assert grid["advice"][30, 0] != "booked"


@pytest.mark.slow
@pytest.mark.parametrize("site", [None, Site(120, 4, patience_min=15, contract_share=0.3, contract_price=0)])
def test_a_backtest_bills_today_as_the_log_did(sample, site):
    log = site.run().log() if site else sample.select(Filters(site="Motorway"))
    test = backtest(Project(demand=None, settings=QUICK).fitted_to(log), log, Workers())
    later = log.sessions[log.sessions["start"].dt.date >= test.dates[0]]
    today = test.replayed.options["today"]
    assert test.demand.last_day < test.dates[0]
    assert today.revenue == pytest.approx(later["cost"].sum() / len(test.dates), rel=0.005)
    assert today.served == pytest.approx(len(later) / len(test.dates), rel=0.005)
    assert test.replayed.option == test.promised.option != "today"
    assert set(test.replayed.accounts) == set(test.replayed.options)  # also where the advice was only a first step
    assert test.replayed.yearly_gain().mean == pytest.approx(test.promised.yearly_gain().mean, rel=0.25)


def test_a_backtest_books_the_recorded_drivers(sample):
    log = sample.select(Filters(site="Retail"))
    test = backtest(
        Project(demand=None, settings=replace(QUICK, policies=("current",), chargers=50)).fitted_to(log), log, Workers()
    )
    opening = log.sessions["start"] - pd.Timedelta(hours=test.demand.day_start_hour)
    for index, (date, day) in enumerate(zip(test.dates, test.result.days, strict=True)):
        assert sorted(day.slots[day.recorded]) == sorted(
            np.ceil(log.sessions["duration_min"][opening.dt.date == date] / 15)
        )
        assert test.result.sold("current", index)[day.recorded].all()


@pytest.mark.slow
def test_each_site_keeps_its_own_price_and_currency_and_an_unusable_one_stops_nothing():
    table = pd.read_csv(sample_path())
    retail = table["Site"].str.contains("Retail")
    table.loc[retail, "Currency"], table.loc[retail, "Cost"] = "NOK", 10 * table["Cost"][retail]
    kiosk = b"0,Kiosk,K,DC,2026-04-01 10:00,2026-04-01 11:00,5,2,EUR\n"
    log = read_sessions(Upload("all", table.to_csv(index=False).encode() + kiosk))
    typed = replace(QUICK, price=0.7, price_cap=0.9, margin_percent=0.5)
    network = rank_sites(TaskRunner(), Project(demand=None, settings=typed).fitted_to(log), log)
    assert [site.split()[0] for site in network.table["site"]] == ["Motorway", "Village", "Retail", "Kiosk"]
    found = [(each.settings.price, each.settings.price_cap, each.currency) for each in network.advice.values()]
    assert found == [(0.7, 0.9, "EUR"), (4.9, None, "NOK"), (0.45, 0.9, "EUR")]
    assert network.totals()["yearly_gain"].to_dict() == dict(
        zip(("EUR", "NOK"), network.table["yearly_gain"][[0, 2]], strict=True)
    )
    assert "Too few" in network.table["note"].iloc[-1]
    flagged = rank_sites(TaskRunner(), Project(demand=None, settings=QUICK), log, Flags({"price_cap": 0.9}))
    assert [each.settings.price_cap for each in flagged.advice.values()] == [0.9, None, 0.9]
    assert flagged.table["note"].str.contains("another currency: price cap").tolist() == [False, False, True, False]


def test_the_advice_alone_needs_no_bookings_and_is_that_of_advise(retail):
    settings = replace(QUICK, chargers=2, days=10)
    alone = AdviceTask(retail, settings).run()
    in_full = advise(retail, settings)
    assert alone.summary().equals(in_full.summary().drop("booked"))
    assert (alone.action, alone.followed, alone.at_stake) == (in_full.action, in_full.followed, in_full.at_stake)


def test_hourly_costs_from_a_csv():
    text = "Stunde;Preis\n" + "".join(f"{hour:02}:00;0,{hour:02}\n" for hour in reversed(range(24)))
    assert read_hourly_costs(text.encode("utf-16")) == tuple(hour / 100 for hour in range(24))
    with pytest.raises(InputError, match="24 rows"):
        read_hourly_costs(b"0,0.2\n1,0.3")
