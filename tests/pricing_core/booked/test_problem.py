from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from pricing_core import InputError, Published, Settings, simulate
from pricing_core.booked import build_problem
from pricing_core.booked.grid import excess_requests
from pricing_core.booked.lead import LEAD_SHAPES


def test_errors_match_simulated_arrivals(retail):
    problem = build_problem(replace(retail, day_cv=0.0, week=()), Settings(steps_per_slot=2))
    grid = problem.grid
    counts = [np.bincount(grid.step_at(problem.draw_day(number).time_h)) for number in range(1500)]
    assert np.mean([day.sum() for day in counts]) == pytest.approx(grid.requests, rel=0.01)
    assert np.mean([np.sum(day > 1) for day in counts]) == pytest.approx(grid.crowded_steps, rel=0.02)
    assert np.mean([np.maximum(day - 1, 0).sum() for day in counts]) == pytest.approx(grid.excess_requests, rel=0.02)


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("exponential", stats.truncexpon(4, scale=1 / stats.truncexpon.mean(4))),
        ("uniform", stats.uniform(0, 2)),
        ("bell", stats.triang(0.5, 0, 2)),
    ],
)
def test_lead_times_match_scipy(name, reference):
    shape, shares = LEAD_SHAPES[name], np.linspace(0, 1, 41)
    assert shape.quantile(shares) == pytest.approx(reference.ppf(shares), rel=1e-12)
    assert shape.share_within(reference.ppf(shares)) == pytest.approx(shares)
    assert (shape.longest, reference.mean()) == pytest.approx((reference.support()[1], 1))


def test_a_budget_equal_to_a_price_buys_at_it(retail):
    problem = build_problem(retail, Settings())
    day = problem.draw_day(0)
    rungs = np.arange(len(day)) % len(problem.rates)
    prices = problem.market.units[day.first_slot, day.slots - 1] * problem.rates[rungs]
    assert problem.best_rung(replace(day, budget=prices)).tolist() == rungs.tolist()
    assert problem.best_rung(replace(day, budget=np.nextafter(prices, 0))).tolist() == (rungs - 1).tolist()


def test_the_papers_grid_has_its_error():
    assert excess_requests(np.full(800, 1 / 8)) / 100 == pytest.approx(0.05998, abs=1e-5)


def test_timesteps_are_the_fewest_that_meet_the_target(hub):
    problem = build_problem(hub, Settings())
    assert problem.grid.relative_error <= 0.06 < problem.market.grid(problem.grid.steps_per_slot - 1).relative_error
    refined = build_problem(hub, Settings(steps_per_slot=1))
    assert refined.grid.step_rates.max() <= 1
    assert "used instead" in refined.warnings[0]


@pytest.mark.parametrize(("minutes", "requests"), [(720, 8.97), (180, 36.39), (60, 75.72), (20, 124.95)])
def test_published_requests(minutes, requests):
    assert build_problem(Published(), Settings(slot_minutes=minutes)).grid.requests == pytest.approx(
        requests, abs=0.005
    )


@pytest.mark.parametrize("lost", [3.0, 10.2, 40.0])
def test_sensitivity_means_what_it_says(retail, lost):
    market = build_problem(retail, Settings(price_sensitivity=lost)).market
    today, dearer = market.acceptance(np.array([0.49, 0.539]))[0]
    assert (today, 100 * (1 - dearer / today)) == pytest.approx((0.63, lost), abs=0.001)


def test_slot_length_matters_only_when_chargers_are_scarce(retail):
    def revenues(chargers):
        runs = (
            Settings(chargers=chargers, slot_minutes=minutes, policies=("flat",), days=60) for minutes in (10, 60, 240)
        )
        return [simulate(retail, settings).summary()["revenue"]["flat"] for settings in runs]

    ample, scarce = revenues(60), revenues(2)
    assert ample == pytest.approx([ample[0]] * 3, rel=0.015)
    assert scarce[0] > 1.03 * scarce[1] > 1.1 * scarce[2]


def test_the_assumption_alone_yields_no_gain(retail):
    summary = simulate(retail, Settings(chargers=60, days=20, policies=("current", "flat", "mcts"))).summary()
    assert summary["mean_rate"].tolist() == pytest.approx([0.49] * 3)


@pytest.mark.parametrize(
    "changes",
    [
        {"chargers": 0},
        {"slot_minutes": 7},
        {"days": 2.5},
        {"price": float("nan")},
        {"price_floor": 2, "price_cap": 1},
        {"energy_cost": (1, 2)},
    ],
)
def test_impossible_settings_are_refused(changes):
    with pytest.raises(InputError):
        Settings(**changes)
