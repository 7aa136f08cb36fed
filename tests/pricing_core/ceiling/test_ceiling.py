import itertools
from dataclasses import replace

import hypothesis
import numpy as np
import pulp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from dashboard.words.yardsticks import ceiling_sentence
from pricing_core import Closure, InputError, Published, Settings, simulate
from pricing_core.booked import LEAD_SHAPES, build_problem, replay
from pricing_core.booked.policies.exact import Exact
from pricing_core.ceiling import ceiling_of, ceilings, expected_values, out_of_reach
from pricing_core.ceiling.bound import bounds
from pricing_core.ceiling.fares import fares_of
from pricing_core.ceiling.fluid import fluid_bound
from pricing_core.ceiling.levels import Levels, bound_at
from pricing_core.ceiling.plan import WindowPlan
from pricing_core.ceiling.shortfall import corrected_mean, luck_of
from pricing_core.workers import Workers

UNEVEN = {"day_cv": 0.3, "day_levels": (0.6, 0.8, 1.0, 1.2, 1.4, 1.3, 0.7)}


def values(problem, width, rounds=0, threads=1):
    days = [problem.draw_day(number) for number in range(7)]
    return [bound.value for bound in bounds(problem, days, Workers(threads), WindowPlan(width, rounds))]


def small_problem(seed):
    rng = np.random.default_rng(seed)
    settings = Settings(
        slot_minutes=int(rng.choice([240, 360, 480])),
        chargers=int(rng.integers(1, 4)),
        demand_scale=rng.uniform(0.2, 3),
        objective=str(rng.choice(["revenue", "profit", "utilization"])),
        energy_cost=tuple(rng.uniform(0, 0.8, 24)),
        no_show_share=rng.choice([0, 0.2]),
        closures=(Closure(8, 12, int(rng.integers(2))),) * int(rng.integers(2)),
    )
    return build_problem(Published(), settings)


@pytest.mark.parametrize("seed", range(40))
def test_it_is_never_below_the_optimum_and_one_window_equals_it(seed):
    problem = small_problem(seed)
    optimum = Exact(problem, Workers()).value
    found = values(problem, width=1 + seed % 3, rounds=6)
    assert found == sorted(found, reverse=True)
    assert optimum <= found[-1]
    assert optimum <= values(problem, problem.slots)[-1] <= optimum * 1.0005


@pytest.mark.parametrize(("minutes", "optimum", "most"), [(180, 45.422, 45.65), (120, 44.726, 45.06)])
def test_windows_of_four_match_an_independent_implementation(minutes, optimum, most):
    problem = build_problem(Published(), Settings(slot_minutes=minutes))
    found = values(problem, 4, 8)
    assert optimum < found[-1] < most
    assert found == values(problem, 4, 8, threads=2)


def asked_for(problem):
    """Each product's requests a day, from the driver that the site draws for every five minutes and every stay."""
    market = problem.market
    share = np.array(market.demand.kinds[market.kind or 0].willing_share)
    u_stay, u_start = np.meshgrid((np.arange(400) + 0.5) / 400, (np.cumsum(share) - share / 2) / share.sum())
    stays = market.demand.draw(u_start.ravel(), u_stay.ravel(), market.kind)
    drivers = market.requests(*stays, np.full((u_stay.size, 3), 0.5))
    cells, cell = np.unique(drivers["first_slot"] * 1000 + drivers["slots"], return_inverse=True)
    return cells // 1000, cells % 1000, np.bincount(cell, share.repeat(400) / 400) * market.requests_per_day


def optimum_in_continuous_time(problem, levels):
    """By the Hamilton–Jacobi–Bellman equation over all capacities, for a policy that is told the day's level."""
    first, slots, requests = asked_for(problem)
    slope, intercept = problem.worth(first, slots)
    worth = np.outer(slope, problem.rates) + intercept[:, None]
    states = np.array(list(itertools.product(*(range(left + 1) for left in problem.capacity))))
    taken = (np.arange(problem.slots) >= first[:, None]) & (np.arange(problem.slots) < (first + slots)[:, None])
    after = states[:, None] - taken
    fits = (after >= 0).all(axis=2)
    after = np.ravel_multi_index(np.moveaxis(after.clip(0), 2, 0), problem.capacity + 1)
    shape, lead_h, starts_h = LEAD_SHAPES[problem.settings.lead_shape], problem.settings.lead_hours, problem.grid.slot_h

    def growth(value, rate):
        cost = value[:, :, None] - value[:, after]
        gain = (problem.acceptance[0] * (worth - cost[..., None])).max(axis=3).clip(0)
        return levels[:, None] * ((gain * fits) @ rate)

    value, times = np.zeros((len(levels), len(states))), np.arange(24, -shape.longest * lead_h - 1, -0.25)
    for later, earlier in itertools.pairwise(times):
        near, far = (np.clip((first * starts_h - time) / lead_h, 0, shape.longest) for time in (later, earlier))
        rate = requests * (shape.share_within(far) - shape.share_within(near))
        value = value + growth(value + growth(value, rate) / 2, rate)
    return value[:, -1]


@pytest.mark.parametrize(
    ("changes", "uneven"),
    [
        ({"lead_shape": "exponential", "lead_hours": 6.0}, {}),
        ({"lead_shape": "uniform", "lead_hours": 5.0, "objective": "utilization", "no_show_share": 0.2}, {}),
        ({"lead_shape": "bell", "lead_hours": 8.0, "energy_cost": (0.3,), "session_cost": 1.0}, {}),
        ({"lead_hours": 4.0, "closures": (Closure(12, 14, 1),)}, UNEVEN),
    ],
)
def test_at_a_site_it_is_just_above_the_optimum_in_continuous_time(village, changes, uneven):
    problem = build_problem(replace(village, **uneven), Settings(slot_minutes=480, demand_scale=2.0, **changes))
    cv = uneven.get("day_cv")
    factors = np.linspace(0.05, 2.6, 18) if cv else np.ones(1)
    optimum = 0.0
    for kind, share in zip(problem.kinds, (5 / 7, 2 / 7), strict=True):
        means = kind.market.day_levels(kind.market.kind)
        levels = np.linspace(0, 3.5, 22) if cv else np.unique(means)
        told = optimum_in_continuous_time(kind, levels)
        weights = stats.gamma.pdf(factors, cv**-2, scale=cv**2) if cv else None
        by_factor = np.interp(np.outer(factors, means), levels, told).mean(axis=1)
        optimum += share * np.average(by_factor, weights=weights)
    assert optimum < values(problem, problem.slots)[-1] < 1.04 * optimum
    assert optimum < values(problem, 1, 5)[-1] < 1.05 * optimum


@pytest.mark.parametrize("name", LEAD_SHAPES)
def test_a_lead_shapes_envelope_covers_it(name):
    shape, low = LEAD_SHAPES[name], np.arange(0, 5, 0.13)
    true = np.diff(shape.share_within(np.minimum([low, low + 0.13], shape.longest)), axis=0)[0]
    assert np.all(shape.envelope(low, low + 0.13) >= true - 1e-12)


def test_the_fluid_bound_is_the_linear_programs(retail):
    problem = build_problem(replace(retail, week=(), day_cv=0.0), Settings(slot_minutes=120, demand_scale=2.0))
    program, used, earned = pulp.LpProblem("fluid", pulp.LpMaximize), [[] for _ in problem.capacity], []
    for first, slots, requests in zip(*asked_for(problem), strict=True):
        quoted = [program.add_variable(f"x{first}_{slots}_{rung}", 0) for rung in range(len(problem.rates))]
        program += pulp.lpSum(quoted) <= requests
        slope, _ = problem.worth(first, slots)
        earned.append(pulp.lpDot((problem.acceptance[0] * problem.rates * slope).tolist(), quoted))
        for slot in range(first, first + slots):
            used[slot].append(pulp.lpDot(problem.acceptance[0].tolist(), quoted))
    for sold, chargers in zip(used, problem.capacity.tolist(), strict=True):
        program += pulp.lpSum(sold) <= chargers
    program += pulp.lpSum(earned)
    program.solve(pulp.HiGHS(msg=False))
    fares = fares_of(problem, problem.market.drawn_share(), 20)
    found = fluid_bound(fares, problem.grid.slot_weight[fares.first] * fares.share, problem.capacity[None])
    assert 1 <= found[0] / pulp.value(program.objective) < 1.01


def test_the_mean_over_levels_is_the_integral():
    levels, nodes = Levels(np.array([0.7, 1.3]), 0.4), np.array([0.5, 1.0, 1.5, 2.0])
    at_nodes, points = np.array([4.0, 9.0, 8.5, 10.0]), np.linspace(0, 10, 20_001)
    density = np.mean([stats.gamma.pdf(points, 0.4**-2, scale=mean * 0.4**2) for mean in levels.means], axis=0)
    expected = integrate.trapezoid(density * bound_at(nodes, at_nodes[:, None], points), points)
    assert levels.mean_bound(nodes, at_nodes) == pytest.approx(expected, rel=1e-6)


def test_it_bounds_the_very_drivers_that_are_drawn(retail):
    """If `draw` changed and the ceiling did not, the levels would differ or some luck would not average 0."""
    settings = Settings(slot_minutes=90, no_show_share=0.1, days=10, policies=("current",))
    result = simulate(replace(retail, **UNEVEN), settings)
    days = [result.problem.draw_day(number) for number in range(1260)]
    for luck in luck_of(replay(result, "current", days, Workers()), "current").T:
        assert abs(luck.mean()) < 3.5 * stats.sem(luck)
    for index, kind in enumerate(result.problem.kinds):
        means, cv = Levels.of(kind)
        drawn = [day.level for day in days if day.kind == index]
        spread = stats.gamma(cv**-2, scale=means[:, None] * cv**2)
        assert stats.kstest(drawn, lambda level, spread=spread: spread.cdf(level).mean(axis=0)).pvalue > 0.001


def test_with_drivers_on_contract_it_holds_for_what_they_book(retail):
    settings = Settings(days=280, demand_scale=2.0, contract_share=0.6, contract_price=0.4, effort="quick")
    result = simulate(retail, replace(settings, slot_minutes=60, policies=("mcts",), energy_cost=(0.2,)))
    *_, bound = bounds(result.problem, result.days, Workers(), WindowPlan(2, 4))
    short = corrected_mean(bound.by_day - result.scores.values("mcts"), luck_of(result, "mcts"), 0.0)
    assert bound.given_days
    assert 0 < short.low < short.high < 0.04 * bound.value


def test_a_lucky_run_never_reads_over_the_ceiling():
    result = simulate(Published(), Settings(slot_minutes=720, policies=("exact",), days=100))
    ceiling, optimum = ceiling_of(result, Workers()), result.policies["exact"].value
    assert result.scores.values("exact").mean() > ceiling.value >= optimum
    assert ceiling.shortfall.low < ceiling.value - optimum < ceiling.shortfall.high
    assert 97 < ceiling.percent_at_least < 100


@hypothesis.settings(max_examples=6, derandomize=True, deadline=None, database=None)
@given(
    slot_minutes=st.sampled_from([30, 60, 120]),
    chargers=st.integers(1, 5),
    demand_scale=st.sampled_from([0.5, 1.0, 3.0]),
    energy_cost=st.sampled_from([0.0, 0.3]),
    contract_share=st.sampled_from([None, 0.4]),
    price=st.sampled_from([None, 0.65]),
)
def test_the_ceiling_is_a_bound_before_it_is_clamped(retail, **levers):
    result = simulate(retail, Settings(days=2, policies=("bid-price",), **levers))
    assert ceiling_of(result, Workers()).shortfall.high > 0


def test_a_bound_that_a_policy_beats_is_shown_as_no_ceiling(monkeypatch):
    monkeypatch.setattr("pricing_core.ceiling.bound._ROUNDING", 0.85)
    result = simulate(Published(), Settings(slot_minutes=720, policies=("exact",), days=10))
    ceiling = ceiling_of(result, Workers())
    assert (ceiling.holds, ceiling.percent_at_least) == (False, None)
    assert ceiling_sentence(result, ceiling).startswith("No ceiling is given")
    assert expected_values(result, ceiling)["exact"] == result.scores.values("exact").mean()


def test_there_is_none_when_drivers_move(village):
    result = simulate(village, Settings(flex_minutes=30, days=2, policies=("flat",)))
    assert ceiling_of(result, Workers()) is None
    with pytest.raises(InputError, match="drivers will move"):
        next(ceilings(result, Workers()))
    assert out_of_reach(build_problem(village, Settings(flex_minutes=10))) is None  # less than a slot


def test_where_nothing_pays_it_is_zero_and_no_share_is_claimed(village):
    result = simulate(village, Settings(energy_cost=(9.0,), days=2, policies=("mcts",)))
    ceiling = ceiling_of(result, Workers())
    assert (ceiling.value, ceiling.percent_at_least) == (0, None)
