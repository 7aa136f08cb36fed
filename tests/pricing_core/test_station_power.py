"""The limit on power, against a hand calculation, a closed form, and a model that steps through time."""

import numpy as np
import pytest

from benchmarks.minute_station import Car, MinuteStation
from pricing_core.station import LEFT, Bookings, Charging, Drivers, PostedPrices, Station, play
from pricing_core.walk_in import load_of
from tests.pricing_core.test_station import poisson_drivers


def quarter_hour_kw(ledger, quarters):
    return load_of(ledger, quarters // 96 + 1).ravel()[:quarters]


def drivers_at(arrive_h, stay_h):
    count = len(arrive_h)
    return Drivers(np.array(arrive_h), np.array(stay_h), np.zeros(count), np.zeros(count), np.zeros(count, np.int16))


def busy_days(count, tapered=True, booking_share=0.0):
    rng = np.random.default_rng(1)
    drivers = poisson_drivers(count, 6.0, lambda rng, n: rng.uniform(0.2, 0.8, n), patience_h=0.2)
    charging = Charging(rng.uniform(40, 120, count), rng.uniform(1, 2, count) if tapered else np.ones(count))
    bookings = Bookings(rng.random(count) < booking_share, rng.random(count) < 0.2, np.zeros(count), hold_h=1 / 6)
    return drivers, charging, bookings


def test_two_cars_share_the_limit_in_proportion_to_what_they_want():
    # From 0:30 they want 150 kW and get two thirds of it, so the first car's last half hour takes 45 minutes.
    charging = Charging(np.array([100.0, 50.0]), np.ones(2))
    ledger = play(Station.of(2, 2, limit_kw=100), drivers_at([0.0, 0.5], [1.0, 1.0]), charging=charging)
    assert ledger.end_h == pytest.approx([1.25, 1.75])
    assert ledger.slowed_h == pytest.approx([0.25, 0.25])
    assert quarter_hour_kw(ledger, 8) == pytest.approx([100] * 5 + [50, 50, 0])


def test_a_car_is_slowed_only_until_it_has_tapered_to_the_limit():
    # It wants 150 kW at first and 50 at the end. Its first half is 62.5 kWh, which take 0.625 hours at the limit.
    charging = Charging(np.array([100.0]), np.array([1.5]))
    ledger = play(Station.of(1, 1, limit_kw=100), drivers_at([0.0], [1.0]), charging=charging)
    assert ledger.end_h == pytest.approx([1.125])


@pytest.mark.parametrize("booking_share", [0.0, 0.3])
def test_a_limit_that_never_binds_gives_the_ledger_and_the_load_of_no_limit(booking_share):
    drivers, charging, bookings = busy_days(2000, booking_share=booking_share)
    bookings = bookings if booking_share else None
    open_by_hour = [4] * 20 + [2] * 4
    live = PostedPrices.of(np.tile([1, 1, 0, 0, 0], (48, 1)), np.array([1.0, 0.6]))
    free, limited = (
        play(Station.of(open_by_hour, 4, 0.03, limit_kw), drivers, live, bookings, charging) for limit_kw in (None, 960)
    )
    assert np.array_equal(free.outcome, limited.outcome)
    assert np.array_equal(free.charger, limited.charger)
    assert limited.end_h == pytest.approx(free.end_h, abs=1e-9, nan_ok=True)
    assert quarter_hour_kw(limited, 1400) == pytest.approx(quarter_hour_kw(free, 1400), abs=1e-4)


def test_every_car_gets_its_energy_and_no_quarter_hour_passes_the_limit():
    drivers, charging, bookings = busy_days(3000, booking_share=0.3)
    ledger = play(Station.of([4] * 20 + [2] * 4, 4, 0.03, 200), drivers, bookings=bookings, charging=charging)
    load_kw = quarter_hour_kw(ledger, 2200)
    assert load_kw.max() == pytest.approx(200)
    assert load_kw.sum() / 4 == pytest.approx((charging.mean_kw * drivers.stay_h)[ledger.served].sum())


def test_equal_cars_that_never_wait_are_lost_and_delayed_as_processor_sharing_says():
    # With n cars present the site works at the speed of min(n, 2.5), whatever the shape of the stays.
    chargers, load, count = 5, 2.4, 200_000
    chance = np.cumprod([1, *(load / np.minimum(np.arange(1, chargers + 1), 2.5))])
    chance /= chance.sum()
    drivers = poisson_drivers(count, load, lambda rng, n: rng.uniform(0, 2, n))
    charging = Charging(np.full(count, 100.0), np.ones(count))
    ledger = play(Station.of(chargers, chargers, limit_kw=250), drivers, charging=charging)
    assert np.mean(ledger.outcome == LEFT) == pytest.approx(chance[-1], rel=0.02)
    stay_h = chance @ np.arange(chargers + 1) / (load * (1 - chance[-1]))  # Little's law
    assert np.nanmean(ledger.end_h - ledger.start_h) == pytest.approx(stay_h, rel=0.01)


def stepped(drivers, charging, bookings, step_min):
    minutes = (60 * drivers.arrive_h, 60 * drivers.stay_h, 60 * drivers.patience_h)
    columns = (*minutes, *charging, bookings.booked, bookings.booked & bookings.no_show)
    cars = [Car(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]
    days = int(drivers.arrive_h[-1] / 24) + 2
    load_kw = MinuteStation(4, 220, handover_min=2, hold_min=10, step_min=step_min).run(cars, 1440 * days)
    times_h = np.array([(car.start_min, car.end_min) for car in cars]).T / 60
    return *times_h, load_kw.reshape(96 * days, -1).mean(axis=1)


def test_a_model_that_steps_by_the_minute_serves_as_many_for_as_long():
    drivers, charging, bookings = busy_days(4000, booking_share=0.2)
    ledger = play(Station.of(4, 4, 2 / 60, 220), drivers, bookings=bookings, charging=charging)
    start_h, end_h, load_kw = stepped(drivers, charging, bookings, 1.0)
    assert ledger.slowed_h.sum() > 0.2 * drivers.stay_h[ledger.served].sum()
    assert ledger.served.sum() == pytest.approx(np.isfinite(end_h).sum(), rel=0.01)
    assert np.nanmean(ledger.end_h - ledger.start_h) == pytest.approx(np.nanmean(end_h - start_h), rel=0.015)
    assert quarter_hour_kw(ledger, len(load_kw)).mean() == pytest.approx(load_kw.mean(), rel=0.01)


def test_with_short_steps_that_model_agrees_driver_by_driver():
    drivers, charging, bookings = busy_days(80, booking_share=0.2)
    drivers = drivers._replace(arrive_h=drivers.arrive_h + 1)
    ledger = play(Station.of(4, 4, 2 / 60, 220), drivers, bookings=bookings, charging=charging)
    start_h, end_h, load_kw = stepped(drivers, charging, bookings, 0.02)
    assert ledger.start_h == pytest.approx(start_h, abs=0.005, nan_ok=True)
    assert ledger.end_h == pytest.approx(end_h, abs=0.005, nan_ok=True)
    assert quarter_hour_kw(ledger, len(load_kw)) == pytest.approx(load_kw, abs=2)


def test_a_limit_needs_each_driver_s_power():
    with pytest.raises(ValueError, match="needs a power"):
        play(Station.of(1, 1, limit_kw=50), drivers_at([0.0], [1.0]))
