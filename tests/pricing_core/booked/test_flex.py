"""Drivers who will move, against a driver's rule and an oracle that are both written out plainly here."""

import itertools
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest

from pricing_core import Closure, InputError, Published, Settings, simulate
from pricing_core.booked import POLICIES, Day, build_problem, explain_request, run_problem
from pricing_core.booked.mdp import REFUSE
from pricing_core.booked.policies.base import Policy
from pricing_core.booked.policies.baselines.fixed import Schedule, TrainingDays, training_days
from pricing_core.booked.policies.oracle.hindsight import Candidates, solve_program
from pricing_core.booked.policies.oracle.intervals import best_stays
from pricing_core.booked.simulation.engine import play_day
from pricing_core.workers import Workers

DEAR_EVENINGS = tuple(0.45 if 16 <= hour < 20 else 0.1 for hour in range(24))
FLEX = Settings(chargers=2, slot_minutes=30, flex_minutes=60, days=3, closures=[Closure(12, 13, 1)])
OBJECTIVES = [
    {},
    {"objective": "profit", "energy_cost": DEAR_EVENINGS, "no_show_share": 0.2},
    {"objective": "utilization", "no_show_share": 0.2},
]


class Uncompiled(Policy):
    def __init__(self, policy):
        self.policy = policy

    def quote(self, request, free):
        return self.policy.quote(request, free)


def starts(problem, day, index):
    own, minutes = int(day.first_slot[index]), problem.grid.slot_minutes
    return [
        start
        for start in range(max(0, own - 50), min(problem.grid.day_slots, own + 50))
        if abs(start - own) * minutes <= problem.settings.flex_minutes
        and start * minutes / 60 >= day.time_h[index]
        and start + day.slots[index] <= problem.slots
    ]


def by_hand(problem, rungs, day):
    """Each driver's cheapest quote as (position, rung, start, sold)."""
    free = problem.capacity.copy()
    for index, (own, slots) in enumerate(zip(day.first_slot, day.slots, strict=True)):
        if fitting := [start for start in starts(problem, day, index) if free[start : start + slots].all()]:
            start = min(fitting, key=lambda start: (rungs[start], abs(start - own), -start))
            sold = problem.rates[rungs[start]] * problem.market.units[own, slots - 1] <= day.budget[index]
            free[start : start + slots] -= sold
            yield index, rungs[start], start, sold


def test_a_driver_takes_the_cheapest_start_and_the_nearest_on_a_tie(retail):
    problem, rng = build_problem(retail, FLEX), np.random.default_rng(0)
    for number in range(10):
        day, schedule = problem.draw_day(number), Schedule(rng.integers(10, 13, problem.grid.day_slots))
        expected = [quote[:3] for quote in by_hand(problem, schedule.rungs, day)]
        for policy in (schedule, Uncompiled(schedule)):
            offers, first = play_day(problem, policy, day, Workers())
            assert [(index, offers[index], first[index]) for index in np.flatnonzero(offers != REFUSE)] == expected


@pytest.mark.parametrize(("name", "flex_minutes"), [("bid-price", 60), ("mcts", 0)])
def test_a_compiled_day_repeats_the_plain_loop(retail, name, flex_minutes):
    problem = build_problem(retail, replace(FLEX, flex_minutes=flex_minutes, **OBJECTIVES[1])).kinds[0]
    policy, day = POLICIES[name].make(problem, Workers()), problem.draw_day(0)
    compiled, plain = (play_day(problem, each, day, Workers()) for each in (policy, Uncompiled(policy.for_day())))
    assert np.array_equal(compiled, plain)


@pytest.mark.parametrize("flex_minutes", [0, 60])
def test_training_values_schedules_as_drivers_would_meet_them(retail, flex_minutes, monkeypatch):
    monkeypatch.setattr("pricing_core.booked.policies.baselines.fixed.days_within", lambda *limits: 3)
    problem = build_problem(
        retail, replace(FLEX, chargers=5, demand_scale=3.0, flex_minutes=flex_minutes, **OBJECTIVES[1])
    )
    schedules = np.random.default_rng(0).integers(10, 14, (70, problem.grid.day_slots))
    worths = TrainingDays(problem, Workers()).worths(schedules)
    for lane in (0, 31, 63, 69):
        total = 0
        for day in training_days(problem, Workers()):
            for index, rung, start, _ in by_hand(problem, schedules[lane], day):
                slope, intercept = problem.worth(day.first_slot[index], day.slots[index], moved_to=start)
                total += problem.acceptance[0, rung] * (slope * problem.rates[rung] + intercept)
        assert worths[lane] == pytest.approx(total / 3)


def test_a_moved_booking_keeps_its_energy_and_pays_its_new_hours_cost(retail):
    settings = replace(FLEX, slot_minutes=60, chargers=1, closures=(), energy_cost=range(24), policies=("current",))
    problem, slot = build_problem(retail, settings), (17 - retail.day_start_hour) % 24
    # All want 17:00. On the second day the third driver asks at 16:30, too late for 16:00.
    days = [
        Day(0, slot - np.array(lead_h), np.full(3, slot), np.ones(3, int), np.full(3, 1e3), np.ones(3, bool))
        for lead_h in ([3, 2, 1.5], [3, 2, 0.5])
    ]
    result = run_problem(problem, Workers(), days)
    log, daily, kwh = result.log(), result.scores.daily, problem.market.products.energy_kwh[slot, 0]
    assert log["moved_min"].tolist() == [0, 60, -60, 0, 60, 0]
    assert (log["booked_slot"] - slot).fillna(99).tolist() == [0, 1, -1, 0, 1, 99]
    assert (log["first_slot"] == slot).all()
    assert daily["moved"].tolist() == [2, 1]
    assert daily["energy_kwh"].tolist() == pytest.approx([3 * kwh, 2 * kwh])
    assert (daily["revenue"] - daily["margin"]).tolist() == pytest.approx([(16 + 17 + 18) * kwh, (17 + 18) * kwh])


@pytest.mark.slow
@pytest.mark.parametrize("levers", [*OBJECTIVES, None])
def test_no_policy_overbooks_or_passes_the_oracle(retail, levers):
    everyone = "current,flat,time-of-day,bid-price,uct,mcts,oracle"
    settings = replace(FLEX, policies=everyone, uct_iterations=30, effort="quick", **levers or {})
    result = simulate(Published() if levers is None else retail, settings)
    sold = result.log().query("sold == 1")
    moved = sold.query("moved_min != 0")
    assert moved["policy"].nunique() == 7
    assert (moved["moved_min"].abs() <= 60).all()
    assert (moved["booked_slot"] / 2 >= moved["time_h"]).all()
    assert (sold["offered"] <= sold["budget"]).all()
    assert sold["charger"].between(0, 1).all()
    taken = sold.assign(slot=[range(row.booked_slot, row.booked_slot + row.slots) for row in sold.itertuples()])
    taken = taken.explode("slot")
    assert not taken.duplicated(["day", "policy", "charger", "slot"]).any()
    in_use = taken.groupby(["day", "policy", "slot"]).size()
    assert (in_use <= result.problem.capacity[in_use.index.get_level_values("slot").astype(int)]).all()
    for policy in result.policies:
        assert (result.scores.values(policy) <= result.scores.values("oracle") + 1e-6).all()


def test_moving_pays_at_a_busy_site_and_is_explained(retail):
    fixed, flexible = (
        simulate(retail, replace(FLEX, flex_minutes=minutes, policies=("mcts",), days=20)) for minutes in (0, 60)
    )
    assert flexible.scores.values("mcts").sum() > 1.05 * fixed.scores.values("mcts").sum()
    for row in flexible.day_log(0).itertuples():
        price = explain_request(flexible, "mcts", 0, row.request).price
        assert (price or np.nan) == pytest.approx(row.offered, nan_ok=True)


def best_by_brute_force(problem, day):
    """The most that any choice of starts adds to the objective's own column."""
    choices, objective = [], problem.settings.effective_objective
    for index, (own, slots) in enumerate(zip(day.first_slot, day.slots, strict=True)):
        prices = problem.rates * problem.market.units[own, slots - 1]
        within, options = prices[prices <= day.budget[index]], [(0, 0, 0.0)]
        for start in starts(problem, day, index) if len(within) and day.shows_up[index] else ():
            cost = problem.energy_cost_at(own, slots, start)
            worth = {"revenue": within[-1], "profit": within[-1] - cost, "utilization": slots / 2}[objective]
            options.append((start, start + slots, worth))
        choices.append(options)
    first, end, worth = np.array(list(itertools.product(*choices))).T
    fits = np.all([((first <= slot) & (slot < end)).sum(axis=0) <= 1 for slot in range(int(end.max()))], axis=0)
    return worth.sum(axis=0)[fits].max()


@pytest.mark.parametrize("levers", OBJECTIVES)
def test_the_oracle_matches_brute_force_or_bounds_it(retail, levers, monkeypatch):
    problem = build_problem(retail, replace(FLEX, chargers=1, flex_minutes=30, policies=("oracle",), **levers))
    rng, days, evening = np.random.default_rng(1), [], 2 * ((14 - retail.day_start_hour) % 24)
    for number in range(40):
        first, slots = evening + rng.integers(0, 9, 6), rng.integers(1, 5, 6)
        budget = rng.uniform(0.2, 0.9, 6) * problem.market.units[first, slots - 1]
        columns = {"first_slot": first, "slots": slots, "budget": budget, "shows_up": rng.random(6) < 0.9}
        days.append(Day.in_order(number, time_h=first / 2 - rng.exponential(2, 6), **columns))
    best = np.array([best_by_brute_force(problem, day) for day in days])
    solved = run_problem(problem, Workers(), days)
    assert solved.scores.values("oracle") == pytest.approx(best)
    assert not solved.warnings

    monkeypatch.setattr("pricing_core.booked.policies.oracle.hindsight.MOST_OPTIONS", 0)
    stopped = run_problem(problem, Workers(), days)
    bound = stopped.scores.values("oracle")
    assert (bound - stopped.oracle_gaps <= best + 1e-9).all()
    assert (best <= bound + 1e-9).all()
    assert "stopped early" in stopped.warnings[0]


def test_branching_that_is_cut_short_still_gives_a_bound(retail, monkeypatch):
    settings = Settings(flex_minutes=30, policies=("oracle",), days=6)
    solved = simulate(retail, settings, threads=1)
    monkeypatch.setattr("pricing_core.booked.policies.oracle.hindsight.MOST_NODES", -1)
    stopped = simulate(retail, settings, threads=2)
    assert sum(stopped.oracle_gaps) > sum(solved.oracle_gaps)
    found = solved.scores.values("oracle") - solved.oracle_gaps
    assert (found <= stopped.scores.values("oracle") + 1e-6).all()
    assert (stopped.scores.values("oracle") < 1.04 * found).all()


def test_the_flow_matches_the_program_when_nobody_moves():
    """Also after other code has run the solver on more threads."""
    highspy.Highs.resetGlobalScheduler(True)
    other = pulp.LpProblem("other")
    other += other.add_variable("x", 1, 2)
    other.solve(pulp.HiGHS(msg=False, threads=2))
    rng = np.random.default_rng(0)
    for _ in range(40):
        count, capacity = rng.integers(1, 120), rng.integers(0, rng.integers(1, 9), 30)
        first = rng.integers(0, 25, count)
        options = Candidates(np.arange(count), first, first + rng.integers(1, 7, count), rng.gamma(2, 5, count))
        chosen = best_stays(*options[1:], capacity)
        assert (options.covers(30)[:, chosen].sum(axis=1) <= capacity).all()
        assert options.worth[chosen].sum() == pytest.approx(solve_program(options, capacity)[1], rel=1e-9)


def test_flexibility_that_cannot_work_is_named(retail):
    assert "nobody moves" in build_problem(retail, Settings(flex_minutes=10)).warnings[0]
    with pytest.raises(InputError, match="starts a day"):
        simulate(retail, Settings(flex_minutes=240, slot_minutes=5, demand_scale=50.0))
