import itertools

import numpy as np
import pytest
from scipy import stats

from pricing_core.station import LEFT, Drivers, Station, play, waits_faced
from pricing_core.walk_in.shapes import MOST_BANDS, best_bands, best_prices


def poisson_drivers(count, rate, stay_h, patience_h=0.0, budget_rank=1.0):
    rng = np.random.default_rng(0)
    arrive_h = np.cumsum(rng.exponential(1 / rate, count))
    patience, hour = patience_h * rng.exponential(size=count), (arrive_h % 24).astype(np.int16)
    return Drivers(arrive_h, stay_h(rng, count), patience, budget_rank * rng.random(count), hour)


def test_with_no_queue_it_loses_what_erlang_b_says():
    load, chargers = 3.0, 4
    ledger = play(Station.of(chargers, chargers), poisson_drivers(400_000, load, lambda rng, n: rng.uniform(0, 2, n)))
    blocked = stats.poisson.pmf(chargers, load) / stats.poisson.cdf(chargers, load)
    assert np.mean(ledger.charger == LEFT) == pytest.approx(blocked, rel=0.015)


@pytest.mark.parametrize(("load", "chargers", "patience"), [(3.0, 4, 0.5), (6.0, 4, 0.8), (1.0, 1, 0.2)])
def test_with_a_queue_it_loses_and_delays_what_erlang_a_says(load, chargers, patience):
    present = np.arange(1, 200)
    leaving = np.minimum(present, chargers) + np.maximum(present - chargers, 0) / patience
    chance = np.cumprod([1, *(load / leaving)])
    chance /= chance.sum()
    queue = chance @ np.maximum(np.arange(200) - chargers, 0)
    drivers = poisson_drivers(600_000, load, lambda rng, n: rng.exponential(size=n), patience)
    ledger = play(Station.of(chargers, chargers), drivers)
    assert np.mean(ledger.charger == LEFT) == pytest.approx(queue / patience / load, rel=0.015)
    assert np.mean(waits_faced(Station.of(chargers, chargers), drivers) > 0) == pytest.approx(
        chance[chargers:].sum(), rel=0.015
    )


def test_no_more_cars_charge_than_a_closure_leaves_chargers():
    drivers = poisson_drivers(5000, 8, lambda rng, n: rng.lognormal(-0.7, 0.5, n), patience_h=0.5)
    open_by_hour = np.array([4] * 2 + [0] * 2 + [4] * 13 + [1] * 2 + [4] * 5)
    station = Station.of(open_by_hour, 4, 0.02)
    ledger = play(station, drivers)
    begin_h = ledger.start_h[ledger.charger >= 0]
    end_h, at_h = begin_h + drivers.stay_h[ledger.charger >= 0], np.arange(0.01, 600, 0.05)
    charging = ((begin_h <= at_h[:, None]) & (at_h[:, None] < end_h)).sum(axis=1)
    assert [charging[at_h.astype(int) % 24 == hour].max() for hour in range(24)] == pytest.approx(open_by_hour, abs=1)
    assert (charging <= open_by_hour[at_h.astype(int) % 24]).all()


def test_the_bands_are_the_best_by_brute_force():
    blocks = np.random.default_rng(0).random((8, 3))
    gains = np.roll(np.repeat(blocks, 3, axis=0), 1, axis=0)
    allowed = (
        rungs for rungs in itertools.product(range(3), repeat=8) if np.sum(rungs != np.roll(rungs, 1)) <= MOST_BANDS
    )
    found = best_bands(gains, 1e-9)
    assert np.sum(found != np.roll(found, 1)) <= MOST_BANDS
    assert gains[range(24), found].sum() == pytest.approx(3 * max(blocks[range(8), rungs].sum() for rungs in allowed))


def test_the_few_prices_are_nearly_the_best_by_brute_force():
    rng = np.random.default_rng(0)
    gains = -rng.random((60, 1)) * (np.arange(14) - 13 * rng.random((60, 1))) ** 2
    best = max(gains[:, chosen].max(axis=1).sum() for chosen in itertools.combinations(range(14), 5))
    assert gains[:, best_prices(gains, 0, 5)].max(axis=1).sum() >= best + 0.01 * gains.sum(axis=0).max()
