import math

import numpy as np
import pytest
from scipy import stats

from benchmarks.simpy_station import SimpyStation
from pricing_core.station import LEFT, OUTCOMES, Bookings, Drivers, PostedPrices, Station, play
from pricing_core.walk_in import FIGURES, WalkIns, ledger_table, tally
from tests.pricing_core.test_station import poisson_drivers

TIMES = ("held_from_h", "held_until_h", "start_h", "end_h", "gave_up_h")
NAN = np.nan


def lognormal(rng, count):
    return rng.lognormal(-0.7, 0.5, count)


def exponential(rng, count):
    return rng.exponential(size=count)


def live_prices(rng, chargers):
    table = rng.integers(3, size=(24, chargers + 1))
    return PostedPrices.of(table, np.array([1.3, 1.0, 0.6]), np.array([0.4, 0.5, 0.7]))


def some_book(rng, count, share, hold_h, no_show_share=0.15):
    return Bookings(rng.random(count) < share, rng.random(count) < no_show_share, np.full(count, 2.0), hold_h)


def without_bookings(station, drivers, prices=None):
    """Through the event loop all the same."""
    return play(station, drivers, prices, Bookings.none(len(drivers.arrive_h)))


def same(ours, theirs):
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_where_nobody_books_both_loops_give_the_same_ledger(seed):
    rng = np.random.default_rng(seed)
    chargers = int(rng.integers(1, 9))
    closed = rng.integers(chargers + 1, size=24) * (rng.random(24) < rng.choice([0, 0.2, 0.8]))
    station = Station.of(chargers - closed, chargers, rng.choice([0, 0.03, 0.2]))
    drivers = poisson_drivers(3000, chargers * rng.uniform(1, 4), lognormal, rng.choice([0, 0.3, 3]), budget_rank=1.5)
    prices = live_prices(rng, chargers)
    fast, events = play(station, drivers, prices), without_bookings(station, drivers, prices)
    assert fast.occupation is None and events.occupation is not None
    for column in ("outcome", "booked", "charger", "rate", "wait_h", *TIMES):
        same(getattr(events, column), getattr(fast, column))


@pytest.mark.parametrize(
    ("chargers", "share", "hold_h", "patience_h", "handover_h"),
    [
        (4, 0.0, 0.0, 0.0, 0.0),
        (4, 0.0, 0.0, 0.4, 0.03),
        (4, 0.2, 0.0, 0.4, 0.03),
        (4, 0.2, 1 / 6, 0.0, 0.0),
        (6, 0.3, 1 / 3, 0.4, 0.03),
        (1, 0.3, 1 / 6, 0.4, 0.03),
        (3, 1.0, 1 / 6, 0.4, 0.03),
    ],
)
def test_it_agrees_with_simpy_driver_for_driver(chargers, share, hold_h, patience_h, handover_h):
    rng = np.random.default_rng(1)
    drivers = poisson_drivers(3000, 2.7 * chargers, lognormal, patience_h, budget_rank=1.5)
    prices, bookings = live_prices(rng, chargers), some_book(rng, 3000, share, hold_h)
    ledger = play(Station.of(chargers, chargers, handover_h), drivers, prices, bookings)
    record = SimpyStation(drivers, chargers, handover_h, prices.demand_ratio[prices.table], bookings).run()
    assert [OUTCOMES[outcome] for outcome in ledger.outcome] == record.outcome
    assert len(set(record.outcome)) == 2 + (share > 0) + (share < 1)
    same(ledger.rate, prices.rates[prices.table[drivers.hour, record.free_seen]])
    for column in TIMES:
        same(getattr(ledger, column), getattr(record, column))


def test_with_no_patience_it_loses_what_erlang_b_says():
    load, chargers = 3.0, 4
    ledger = without_bookings(Station.of(chargers, chargers), poisson_drivers(400_000, load, exponential))
    blocked = stats.poisson.pmf(chargers, load) / stats.poisson.cdf(chargers, load)
    assert np.mean(ledger.outcome == LEFT) == pytest.approx(blocked, rel=0.015)


def test_with_endless_patience_it_delays_what_erlang_c_says():
    load, chargers = 2.5, 4
    ledger = without_bookings(Station.of(chargers, chargers), poisson_drivers(600_000, load, exponential, np.inf))
    all_busy = load**chargers / math.factorial(chargers) * chargers / (chargers - load)
    delayed = all_busy / (all_busy + sum(load**cars / math.factorial(cars) for cars in range(chargers)))
    assert ledger.served.all()
    assert np.mean(ledger.wait_h > 0) == pytest.approx(delayed, rel=0.02)
    assert np.mean(ledger.wait_h) == pytest.approx(delayed / (chargers - load), rel=0.04)


def test_with_some_patience_it_loses_what_erlang_a_says():
    load, chargers, patience = 6.0, 4, 0.8
    present = np.arange(1, 200)
    chance = np.cumprod([1, *(load / (np.minimum(present, chargers) + np.maximum(present - chargers, 0) / patience))])
    queue = chance @ np.maximum(np.arange(200) - chargers, 0) / chance.sum()
    ledger = without_bookings(Station.of(chargers, chargers), poisson_drivers(400_000, load, exponential, patience))
    assert np.mean(ledger.outcome == LEFT) == pytest.approx(queue / patience / load, rel=0.015)


def test_a_morning_at_one_charger_worked_by_hand():
    # A walk-in charges until 9:00. Another waits from 8:15, but a booking for 8:45 goes first, a quarter hour late. The
    # next booking, for 10:00, is a no-show, and keeps the charger from 9:45 to 10:15. The last walk-in waits for that.
    arrive_h = np.array([8.0, 8.25, 8.75, 9.9, 10.0])
    stay_h = np.array([1.0, 0.5, 0.5, 0.5, 0.5])
    drivers = Drivers(arrive_h, stay_h, np.full(5, 1.0), np.zeros(5), arrive_h.astype(np.int16))
    booked, no_show = np.array([0, 0, 1, 0, 1], bool), np.array([0, 0, 0, 0, 1], bool)
    prices = PostedPrices.of(np.zeros((24, 2)), np.ones(1), np.array([0.5]))
    ledger = play(Station.of(1, 1), drivers, prices, Bookings(booked, no_show, np.full(5, 3.0), 0.25, grace_h=0.25))
    kwh = 40 * stay_h
    walk_ins = WalkIns(drivers, kwh, 0.1 * kwh, np.zeros(5, np.int32), 1, kwh, np.ones(5), np.zeros(5))

    table = ledger_table(walk_ins, ledger)
    assert table["outcome"].tolist() == ["charged", "left", "charged", "charged", "no-show"]
    same(table["start_h"], [8, NAN, 9, 10.25, NAN])
    same(table["gave_up_h"], [NAN, 9.25, NAN, NAN, NAN])
    same(table[["held_from_h", "held_until_h"]].iloc[4], [9.75, 10.25])
    same(table["paid"], [21, 0, 14, 11, 3])
    day = dict(zip(FIGURES, tally(walk_ins, ledger, np.ones(24))[0], strict=True))
    assert day == pytest.approx(
        {"billed": 49, "posted_billed": 40, "booking_fees": 6, "energy_cost": 8, "units": 80, "used_h": 2}
        | {"served": 3, "waited": 2, "wait_h": 0.6, "lost": 1, "priced_out": 0, "bookings": 2, "no_shows": 1}
        | {"bookers_waited": 1, "bookers_wait_h": 0.25, "bookers_late": 1, "held_h": 0.5, "slowed_h": 0, "peak_kw": 0}
    )


def test_with_closures_no_charger_is_shared_and_every_booking_that_stands_is_kept():
    rng, open_by_hour = np.random.default_rng(2), np.array([4] * 2 + [0] * 2 + [4] * 13 + [1] * 2 + [4] * 5)
    drivers = poisson_drivers(5000, 8, lognormal, patience_h=0.5)
    bookings = some_book(rng, 5000, 0.3, 1 / 6)
    ledger = play(Station.of(open_by_hour, 4, 0.02), drivers, bookings=bookings)
    clock_h = drivers.arrive_h % 24
    shut = ((clock_h < 4) & (clock_h + drivers.stay_h > 2)) | (clock_h + drivers.stay_h > 26)
    assert (ledger.booked == bookings.booked & ~shut).all()
    assert (ledger.served[ledger.booked] == ~bookings.no_show[ledger.booked]).all()
    assert not ledger.bookings.fee[shut].any()
    from_h, until_h = np.fmin(ledger.held_from_h, ledger.start_h), np.fmax(ledger.held_until_h, ledger.end_h)
    for charger in range(4):
        own = ledger.charger == charger
        assert (np.sort(from_h[own])[1:] >= np.sort(until_h[own])[:-1] - 1e-9).all()


def test_a_longer_hold_keeps_fewer_bookers_waiting_and_loses_more_walk_ins():
    drivers, late, lost = poisson_drivers(30_000, 13, lognormal, patience_h=0.2), [], []
    for hold_min in (0, 10, 20):
        bookings = some_book(np.random.default_rng(3), 30_000, 0.2, hold_min / 60, no_show_share=0)
        ledger = play(Station.of(6, 6), drivers, bookings=bookings)
        late.append(np.mean(ledger.wait_h[ledger.booked] > 5 / 60))
        lost.append(np.mean(ledger.outcome[~ledger.booked] == LEFT))
    assert late[0] > 2 * late[1] > 4 * late[2]
    assert lost[0] < lost[1] < lost[2]


def test_bookings_that_do_not_fit_the_drivers_are_refused():
    drivers = poisson_drivers(10, 1, exponential)
    with pytest.raises(ValueError, match="each of the 10 drivers"):
        play(Station.of(1, 1), drivers, bookings=Bookings.none(9))
    with pytest.raises(ValueError, match="0 or more"):
        play(Station.of(1, 1), drivers, bookings=Bookings.none(10)._replace(hold_h=-1.0))
