import itertools
from dataclasses import replace

import numpy as np
import pytest

from pricing_core import InputError, Published, Settings, simulate
from pricing_core.policies import POLICIES
from pricing_core.policies.fixed import Training
from pricing_core.policies.oracle import hindsight
from pricing_core.problem import Day, build_problem
from pricing_core.simulation.engine import requests_of
from pricing_core.simulation.statistics import mean_of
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


def test_uct_is_near_the_paper():
    assert (
        simulate(Published(), Settings(slot_minutes=360, policies=("uct",))).summary()["revenue"]["uct"] > 0.96 * 44.01
    )


def test_mcts_approaches_exact_even_from_a_useless_guide():
    def error(iterations, depth):
        problem = published(720, chargers=2, mcts_iterations=iterations, mcts_depth=depth)
        search, exact = (POLICIES[name].make(problem, Workers()) for name in ("mcts", "exact"))
        search._model.guide.weights[:] = 0
        requests = [next(requests_of(problem, problem.draw_day(number))) for number in range(5)]
        costs = [
            [policy.for_day().opportunity_cost(request, problem.capacity) for request in requests]
            for policy in (search, exact)
        ]
        return np.mean(np.abs(np.divide(*costs) - 1))

    deep = error(200_000, 14)
    assert deep < 0.015
    assert deep < error(200_000, 1) / 3
    assert deep < error(200, 14) / 3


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
        assert worth[hindsight(problem, day) >= 0].sum() == pytest.approx(best)


def test_time_of_day_matches_brute_force_on_its_training_days():
    problem = published(480)
    training = Training(problem, Workers())
    best = max(training.worth(np.array(rungs)) for rungs in itertools.product(range(5, 16), repeat=3))
    assert training.worth(POLICIES["time-of-day"].make(problem, Workers()).rungs) == pytest.approx(best, rel=1e-3)


def test_tuning_ignores_the_reported_days(retail):
    settings = Settings(policies=("time-of-day",), days=1)
    one, many = (
        simulate(retail, each).policies["time-of-day"].rungs for each in (settings, replace(settings, days=30))
    )
    assert one.tolist() == many.tolist()
