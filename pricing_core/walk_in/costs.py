"""What one more car costs a walk-in station in later drivers, by the hour and the chargers free.

The station is played under given prices. At some of the arrivals it is played on for a few stays more with that one
driver's choice reversed. The difference in what the later drivers bring is a sample of the opportunity cost Δ. Nothing
is assumed of the stays, the queue or the objective.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.compiled import inlined, kernel
from pricing_core.station import Drivers, Station, done_at, look

# Sums for each [row of the price table, chargers free], over drivers who would charge if they accepted the price.
SLOPE, INTERCEPT, SAMPLED_SLOPE, SAMPLED_COST = range(4)
_STEPS, _FEWEST_SAMPLES = 400_000, 10_000  # drivers to play in one round of sampling, unless that gives too few


class TrainingDrivers(NamedTuple):
    station: Station
    drivers: Drivers
    slope: np.ndarray  # a driver who pays the rate r is worth slope · r + intercept
    intercept: np.ndarray
    rates: np.ndarray
    demand_ratio: np.ndarray


@inlined
def _serve(training: TrainingDrivers, table: np.ndarray, free_at: np.ndarray, i: int) -> float:
    """Let driver `i` come, and return their worth."""
    drivers = training.drivers
    free, charger, wait_h = look(training.station, free_at, drivers.arrive_h[i], drivers.stay_h[i])
    rung = table[drivers.hour[i], free]
    if drivers.budget_rank[i] >= training.demand_ratio[rung] or wait_h > drivers.patience_h[i]:
        return 0.0
    free_at[charger] = done_at(training.station, drivers.arrive_h[i], wait_h, drivers.stay_h[i])
    return training.slope[i] * training.rates[rung] + training.intercept[i]


@kernel
def _earn(training: TrainingDrivers, table: np.ndarray, free_at: np.ndarray, running: np.ndarray) -> None:
    """`running[i]` becomes the worth of all drivers before `i`."""
    for i in range(len(training.slope)):
        running[i + 1] = running[i] + _serve(training, table, free_at, i)


@kernel
def _sample(
    training: TrainingDrivers,
    table: np.ndarray,
    running: np.ndarray,
    every: int,
    offset: int,
    horizon_h: float,
    states: np.ndarray,
    sums: np.ndarray,
) -> None:
    station, drivers, free_at, other = training.station, training.drivers, states[0], states[1]
    count = len(training.slope)
    for i in range(count):
        now_h, stay_h = drivers.arrive_h[i], drivers.stay_h[i]
        free, charger, wait_h = look(station, free_at, now_h, stay_h)
        if wait_h > drivers.patience_h[i]:
            continue
        done_h, cell = done_at(station, now_h, wait_h, stay_h), sums[drivers.hour[i], free]
        accepts = drivers.budget_rank[i] < training.demand_ratio[table[drivers.hour[i], free]]
        if training.slope[i] > 0:
            cell[SLOPE] += training.slope[i]
            cell[INTERCEPT] += training.intercept[i]
            if i % every == offset:
                for each in range(len(free_at)):
                    other[each] = free_at[each]
                if not accepts:
                    other[charger] = done_h
                later, difference = i + 1, 0.0
                while later < count and drivers.arrive_h[later] < done_h + horizon_h:
                    difference += _serve(training, table, other, later)
                    later += 1
                difference -= running[later] - running[i + 1]
                cell[SAMPLED_SLOPE] += training.slope[i]
                cell[SAMPLED_COST] += difference if accepts else -difference
        if accepts:
            free_at[charger] = done_h


def running_worth(training: TrainingDrivers, table: np.ndarray) -> np.ndarray:
    running = np.zeros(len(training.slope) + 1)
    _earn(training, table, np.full(training.station.chargers, -np.inf), running)
    return running


def sample_costs(training: TrainingDrivers, table: np.ndarray, effort: float, round_number: int) -> np.ndarray:
    """[row, chargers free, sums], from a share of the arrivals. Each `round_number` samples others."""
    drivers, chargers = training.drivers, training.station.chargers
    stay_h = float(drivers.stay_h[:5000].mean())
    horizon_h = 2.5 * stay_h
    probes = np.arange(0, len(drivers.arrive_h), 97)
    reach = np.mean(np.searchsorted(drivers.arrive_h, drivers.arrive_h[probes] + stay_h + horizon_h) - probes)
    samples = effort * max(_FEWEST_SAMPLES, _STEPS / max(reach, 1))
    every = max(1, round(len(drivers.arrive_h) / samples))
    sums, states = np.zeros((len(table), chargers + 1, 4)), np.full((2, chargers), -np.inf)
    _sample(training, table, running_worth(training, table), every, round_number % every, horizon_h, states, sums)
    return sums
