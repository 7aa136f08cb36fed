import itertools
from dataclasses import replace

import numpy as np
import pytest

from pricing_core import InputError, Published, Settings, simulate
from pricing_core.booked import POLICIES, Day, build_problem
from pricing_core.booked.policies.base import Policy
from pricing_core.booked.policies.baselines.fixed import TrainingDays
from pricing_core.booked.policies.mcts.effort import Effort
from pricing_core.booked.policies.oracle.hindsight import hindsight
from pricing_core.booked.simulation.engine import play_day, requests_of
from pricing_core.statistics import mean_of
from pricing_core.workers import Workers


def published(minutes, **more):
    return build_problem(Published(), Settings(slot_minutes=minutes, **more))


@pytest.mark.parametrize(("minutes", "optimum"), [(720, 46.498), (480, 44.012), (360, 45.858), (180, 45.422)])
def test_exact_reaches_the_known_optima(minutes, optimum):
    assert POLICIES["exact"].make(published(minutes), Workers()).value == pytest.approx(optimum, abs=0.001)


def test_exact_declines_and_says_what_would_fit():
    with pytest.raises(InputError, match=r"slots with 3 chargers.* would fit"):
        POLICIES["exact"].make(published(60), Workers())


def test_simulated_means_match_the_references():
    scores = simulate(
        Published(), Settings(slot_minutes=360, days=1000, policies=("flat", "mcts", "exact", "oracle"))
    ).scores
    for policy, reference in {"flat": 44.03, "exact": 45.858, "oracle": 68.27}.items():
        mean = mean_of(scores.values(policy))
        assert abs(mean.mean - reference) < 1.5 * (mean.high - mean.mean)
    assert scores.values("mcts").mean() >= 0.995 * scores.values("exact").mean()


@pytest.mark.slow
def test_uct_is_near_the_paper_and_keeps_its_figure():
    revenue = simulate(Published(), Settings(slot_minutes=360, policies=("uct",))).summary()["revenue"]["uct"]
    assert revenue == pytest.approx(44.01, rel=0.04)
    assert round(revenue, 2) == 44.07  # as in docs/benchmarks.md


@pytest.mark.slow
def test_mcts_approaches_exact_even_from_useless_bid_prices():
    def error(iterations, depth):
        problem = published(720, chargers=2, mcts_iterations=iterations, mcts_depth=depth)
        search, exact = (POLICIES[name].make(problem, Workers()) for name in ("mcts", "exact"))
        search._model.bid_prices.weights[:] = search._value_function.weights[:] = 0
        requests = [next(requests_of(problem, problem.draw_day(number))) for number in range(5)]
        costs = [
            [policy.for_day().opportunity_cost(request, problem.capacity) for request in requests]
            for policy in (search, exact)
        ]
        return np.mean(np.abs(np.divide(*costs) - 1))

    deep = error(500_000, 14)
    assert deep < 0.015
    assert deep < error(200_000, 1) / 3
    assert deep < error(200, 14) / 3


def searches(problem, days):
    """Each request that MCTS quoted on some days, with the chargers left and the course of its search."""
    policy, seen = POLICIES["mcts"].make(problem, Workers()), []

    class Watched(Policy):
        def quote(self, request, free):
            seen.append((request, free.copy(), policy.settling(request, free)))
            return policy.for_day().quote(request, free)

    for number in range(days):
        play_day(problem, Watched(), problem.draw_day(number), Workers())
    return seen


def test_the_value_function_is_nearer_to_exact_than_the_guide():
    problem = published(180)
    exact = POLICIES["exact"].make(problem, Workers())
    errors = [
        np.array([search.bid_price_cost, search.cost[0]]) - exact.opportunity_cost(request, free)
        for request, free, search in searches(problem, 40)
    ]
    bid_prices, value_function = np.mean(np.square(errors), axis=0)
    assert value_function < 0.7 * bid_prices


def test_futures_bring_a_quote_nearer_to_exact():
    problem = published(180, effort="quick", mcts_iterations=3000, mcts_depth=2)
    exact, seen = POLICIES["exact"].make(problem, Workers()), searches(problem, 12)
    errors = [search.cost[[0, -1]] - exact.opportunity_cost(request, free) for request, free, search in seen]
    before, after = np.mean(np.square(errors), axis=0)
    assert after < 0.9 * before
    assert any(search.nodes for _, _, search in seen)


def test_futures_go_only_to_quotes_in_doubt(hub):
    def futures(**more):
        problem = build_problem(hub, Settings(**more)).kinds[0]
        return problem, np.array([len(search.cost) - 1 for _, _, search in searches(problem, 3)])

    assert not futures(chargers=40)[1].any()
    problem, busy = futures()
    assert 0.02 < np.mean(busy > 0) < 0.6
    assert 0.3 < busy.sum() / 3 / Effort.of(problem.settings).daily_futures(problem) < 2


@pytest.mark.parametrize("name", ["uct", "mcts"])
def test_the_currency_changes_no_quote(retail, name):
    euros, yen = (
        simulate(retail, Settings(price=price, days=2, policies=(name,), uct_iterations=2000)).offers[name]
        for price in (0.49, 78.4)
    )
    assert np.mean(np.concatenate(euros) == np.concatenate(yen)) > 0.98


def test_uct_finds_the_best_price_where_chargers_are_plentiful(retail):
    """No sale then costs another, so the best rung has the most P(accept) × price."""
    result = simulate(retail, Settings(chargers=30, days=2, policies=("uct",)))
    income = result.problem.acceptance[0] * result.problem.rates
    assert income[np.concatenate(result.offers["uct"])].mean() > 0.99 * income.max()


@pytest.mark.slow
def test_uct_is_a_fair_rival_at_a_site(retail):
    result = simulate(retail, Settings(days=15, policies=("flat", "uct")))
    assert result.scores.gain_percent("uct").mean > -4


def test_the_oracle_matches_brute_force():
    problem = published(240, chargers=2)
    for number in range(25):
        whole = problem.draw_day(number)
        day = Day(
            number, *(getattr(whole, name)[:10] for name in ("time_h", "first_slot", "slots", "budget", "shows_up"))
        )
        prices = np.outer(4 * day.slots, problem.rates)
        worth = np.where(prices <= day.budget[:, None], prices, 0).max(axis=1)
        covers = (day.first_slot[:, None] <= np.arange(6)) & (np.arange(6) < (day.first_slot + day.slots)[:, None])
        subsets = np.array(list(itertools.product((0, 1), repeat=len(day))))
        best = (subsets @ worth)[(subsets @ covers <= 2).all(axis=1)].max()
        assert worth[hindsight(problem, day).sales.offers >= 0].sum() == pytest.approx(best)


def test_time_of_day_matches_brute_force_on_its_training_days():
    problem = published(480)
    training = TrainingDays(problem, Workers())
    best = max(training.worth(np.array(rungs)) for rungs in itertools.product(range(5, 16), repeat=3))
    assert training.worth(POLICIES["time-of-day"].make(problem, Workers()).rungs) == pytest.approx(best, rel=1e-3)


def test_tuning_ignores_the_reported_days(retail):
    settings = Settings(policies=("time-of-day",), days=1)
    one, many = (
        simulate(retail, each).policies["time-of-day"].rungs for each in (settings, replace(settings, days=30))
    )
    assert one.tolist() == many.tolist()
