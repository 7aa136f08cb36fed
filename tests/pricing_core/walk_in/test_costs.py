"""The sampled opportunity costs, against playing the whole station twice in plain Python."""

import numpy as np
import pytest

from pricing_core.station import Drivers, Station
from pricing_core.walk_in.costs import (
    INTERCEPT,
    SAMPLED_COST,
    SAMPLED_SLOPE,
    SLOPE,
    TrainingDrivers,
    running_worth,
    sample_costs,
)

COUNT = 150
HANDOVER_H = 0.05
HORIZON_IN_STAYS = 2.5


def random_station(chargers):
    random = np.random.default_rng(chargers)
    arrive_h = np.cumsum(random.exponential(0.4 / chargers, COUNT))
    drivers = Drivers(
        arrive_h=arrive_h,
        stay_h=random.uniform(0.2, 1.0, COUNT),
        patience_h=random.exponential(0.2, COUNT),
        budget_rank=random.random(COUNT),
        hour=(arrive_h % 24).astype(np.int16),
    )
    on_contract = random.random(COUNT) < 0.15
    training = TrainingDrivers(
        Station.of([chargers], chargers, HANDOVER_H),
        drivers,
        slope=np.where(on_contract, 0.0, random.uniform(10, 40, COUNT)),
        intercept=random.uniform(-3, 1, COUNT),
        rates=np.array([0.4, 0.6, 0.8]),
        demand_ratio=np.array([0.9, 0.6, 0.3]),
    )
    return training, random.integers(0, 3, (24, chargers + 1)).astype(np.int16)


def play_by_hand(training, table, forced=None, accepts=None):
    """A row for each driver. The `forced` one `accepts` or not, whatever the price."""
    free_at = [-np.inf] * training.station.chargers
    rows = []
    for i, (now, stay, patience, budget_rank, hour) in enumerate(zip(*training.drivers, strict=True)):
        free = sum(moment <= now for moment in free_at)
        rung = table[hour, free]
        soonest = min(free_at)
        done = (now if free else soonest + HANDOVER_H) + stay
        would_wait = soonest - now <= patience
        willing = accepts if i == forced else budget_rank < training.demand_ratio[rung]
        worth = 0.0
        if willing and would_wait:
            free_at[free_at.index(soonest)] = done
            worth = training.slope[i] * training.rates[rung] + training.intercept[i]
        rows.append((free, would_wait, done, worth))
    return np.rec.fromrecords(rows, names="free, would_wait, done, worth")


@pytest.mark.parametrize("chargers", [1, 2, 4])
def test_the_running_worth_is_that_of_the_drivers_served(chargers):
    training, table = random_station(chargers)
    expected = np.cumsum(play_by_hand(training, table).worth)
    assert running_worth(training, table) == pytest.approx([0, *expected])


@pytest.mark.parametrize("chargers", [1, 2, 4])
def test_a_cars_cost_is_what_later_drivers_bring_without_it_less_what_they_bring_with_it(chargers):
    training, table = random_station(chargers)
    drivers = training.drivers
    played = play_by_hand(training, table)
    expected = np.zeros((24, chargers + 1, 4))
    for i in np.flatnonzero(played.would_wait & (training.slope > 0)):
        horizon = played.done[i] + HORIZON_IN_STAYS * drivers.stay_h.mean()
        later = (np.arange(COUNT) > i) & (drivers.arrive_h < horizon)
        without_it = play_by_hand(training, table, forced=i, accepts=False).worth[later].sum()
        with_it = play_by_hand(training, table, forced=i, accepts=True).worth[later].sum()
        cell = expected[drivers.hour[i], played.free[i]]
        cell[[SLOPE, SAMPLED_SLOPE]] += training.slope[i]
        cell[INTERCEPT] += training.intercept[i]
        cell[SAMPLED_COST] += without_it - with_it
    assert expected[..., SAMPLED_COST].sum() > 0
    assert sample_costs(training, table, effort=1.0, round_number=0) == pytest.approx(expected, abs=1e-9)


def test_rounds_that_each_sample_a_share_of_the_drivers_add_up_to_all_of_them():
    training, table = random_station(2)
    whole = sample_costs(training, table, effort=1.0, round_number=0)
    # With so little effort, each round samples a single driver.
    rounds = [sample_costs(training, table, effort=1e-6, round_number=number) for number in range(COUNT)]
    sampled = [SAMPLED_SLOPE, SAMPLED_COST]
    assert np.count_nonzero(rounds[0][..., SAMPLED_SLOPE]) <= 1
    assert sum(rounds)[..., sampled] == pytest.approx(whole[..., sampled], abs=1e-9)
