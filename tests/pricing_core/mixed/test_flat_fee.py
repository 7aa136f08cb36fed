from dataclasses import asdict, replace

import numpy as np
import pytest

from pricing_core import Closure, Fees, Settings
from pricing_core.mixed import flat_fee, hourly_change, share_table, terms_of
from pricing_core.mixed.budgets import asking_share, budgets_at
from pricing_core.mixed.weeks import DrawnWeeks
from pricing_core.walk_in import WalkInSite, own_site
from pricing_core.workers import Workers

COSTS = {"energy_cost": 0.25, "vat": 20.0, "payment_fee": 3.0, "session_cost": 0.2}


def site_of(demand, **settings):
    return WalkInSite(demand, Settings(**{"booking_share": 0.2, "booking_fee": 2.0} | settings))


def measured(demand, **settings):
    return flat_fee(site_of(demand, **settings))


def weeks_of(demand, **settings):
    site = site_of(demand, **settings)
    return DrawnWeeks(site, site.today, 4, np.random.default_rng(0)).offering(terms_of(site))


def test_the_defaults_are_a_fifth_a_third_and_a_round_tenth(hub):
    terms = terms_of(WalkInSite(hub, Settings()))
    assert (terms.share, terms.bookable, terms.fee, terms.hold_minutes) == (0.2, 2, 2.0, 10)
    assert terms.share_assumed and terms.fee_assumed
    today = measured(hub).before
    assert terms.usual_bill == pytest.approx(today.revenue / today.served, rel=0.02)
    assert terms_of(WalkInSite(hub, Settings(booking_share=1.0))).share == 0.2  # that is the paper's mode


@pytest.mark.parametrize(
    "settings",
    [
        {},
        COSTS,
        COSTS | {"no_show_share": 0.3},
        COSTS | {"no_show_share": 0.3, "no_shows_pay": True},
        {"objective": "utilization", "vat": 20.0},
    ],
)
def test_the_gain_is_zero_at_the_break_even_fee(hub, settings):
    found = measured(hub, **settings)
    assert found.break_even_range[0] < found.break_even_fee < found.break_even_range[1]
    assert measured(hub, **settings, booking_fee=found.break_even_fee).yearly_gain.mean == pytest.approx(0, abs=1e-6)


def test_with_room_for_all_the_given_share_book_and_the_fees_are_the_whole_gain(hub):
    found = measured(hub, chargers=40, bookable=40, **COSTS)
    assert found.bookings == pytest.approx(0.2 * found.before.served, rel=0.02)
    assert (found.after.refused, found.late_share, found.walk_in_left_share) == (0, 0, 0)
    assert found.break_even_fee == pytest.approx(0, abs=1e-9)
    kept_of_a_fee = 2.0 / 1.2 - 0.03 * 2.0
    assert found.yearly_gain.mean == pytest.approx(hub.days_per_year * found.bookings * kept_of_a_fee)


def test_drivers_on_contract_do_not_book(hub):
    found = measured(hub, chargers=40, bookable=40, contract_share=0.5)
    assert found.bookings == pytest.approx(0.2 * 0.5 * found.before.served, rel=0.03)


def test_no_shows_cost_only_the_time_that_they_hold(hub):
    """Where chargers are plentiful they take no session from the site, and pay the fee only if that is the rule."""
    roomy = {"chargers": 40, "bookable": 40, "no_show_share": 0.25}
    free, paying = measured(hub, **roomy), measured(hub, **roomy, no_shows_pay=True)
    assert free.after.no_shows == pytest.approx(0.25 * free.bookings, rel=0.05)
    assert free.after.served == pytest.approx(free.before.served)
    assert free.daily_gain.mean == pytest.approx(2.0 * (free.bookings - free.after.no_shows))
    assert paying.daily_gain.mean == pytest.approx(2.0 * paying.bookings)

    all_come, some_do_not = measured(hub), measured(hub, no_show_share=0.25, no_shows_pay=True)
    assert some_do_not.before == all_come.before
    assert some_do_not.break_even_range[0] > all_come.break_even_range[1]


def test_a_longer_hold_keeps_fewer_bookers_waiting_and_costs_more(hub):
    short, usual, long = (measured(hub, bookable=6, hold_minutes=minutes) for minutes in (0, 10, 20))
    assert short.late_share > usual.late_share > long.late_share
    assert short.break_even_fee < usual.break_even_fee < long.break_even_fee
    assert short.before.walk_in_left_share < short.walk_in_left_share < long.walk_in_left_share


def test_a_larger_share_keeps_the_bookers_of_a_smaller_one(hub):
    few, many = (weeks_of(hub, booking_share=share, chargers=40, bookable=40) for share in (0.1, 0.3))
    few, many = few.at_the_flat_fee().ledger.booked, many.at_the_flat_fee().ledger.booked
    assert many[few].all() and 2.5 < many.sum() / few.sum() < 3.5


def test_the_calendar_refuses_just_those_who_find_a_timeslot_full(hub):
    weeks = weeks_of(hub, booking_share=0.5, bookable=2, closures=(Closure(12, 14, 1), Closure(20, 21, 0)))
    drivers, taken, expected = weeks.walk_ins.drivers, {}, []
    assert np.all(np.diff(weeks.requests.booked_at_h) >= 0)
    for driver in weeks.requests.driver[weeks.would_pay_the_fee]:
        begin, end = drivers.arrive_h[driver], drivers.arrive_h[driver] + drivers.stay_h[driver]
        slots = range(int(4 * begin), int(4 * end) + 1)
        if all(taken.get(slot, 0) < {12: 1, 13: 1, 20: 0}.get(slot // 4 % 24, 2) for slot in slots):
            taken |= {slot: taken.get(slot, 0) + 1 for slot in slots}
            expected.append(driver)
    played = weeks.at_the_flat_fee()
    assert np.flatnonzero(played.ledger.booked).tolist() == sorted(expected)
    assert played.refused.sum() == weeks.would_pay_the_fee.sum() - len(expected) > 0


@pytest.mark.parametrize("share", [0.05, 0.2, 0.8, 1.0])
def test_the_given_share_accept_the_fee_and_no_other_fee_earns_more(hub, share):
    terms = terms_of(site_of(hub, booking_share=share))
    everyone = np.arange(0.5, 200_000) / 200_000
    budgets = budgets_at(everyone[everyone < asking_share(terms)], terms)
    assert np.sum(budgets >= 2.0) / len(everyone) == pytest.approx(share, abs=1e-4)
    fees = np.arange(100, 400) / 100
    assert fees[np.argmax([fee * np.sum(budgets >= fee) for fee in fees])] == pytest.approx(2.0, abs=0.011)


def test_if_nobody_books_nothing_changes(hub):
    found = measured(hub, booking_share=0.0)
    assert found.break_even_fee is None
    assert asdict(found.after) == pytest.approx(asdict(found.before), rel=1e-12)
    assert (found.yearly_gain.low, found.yearly_gain.high) == (0, 0)


def test_a_handful_of_bookings_gives_no_break_even_fee(hub):
    found = measured(hub, booking_share=0.0005)
    assert found.bookings > 0 and found.break_even_fee is None


def test_free_bookings_lose_the_break_even_fee_each(hub):
    free = measured(hub, booking_fee=0.0)
    assert free.break_even_fee == pytest.approx(measured(hub).break_even_fee)
    assert free.daily_gain.mean == pytest.approx(-free.break_even_fee * free.bookings)


def test_a_quiet_site_breaks_even_near_nothing(hub):
    assert abs(measured(hub, demand_scale=0.1).break_even_fee) < 0.05


def test_no_more_can_be_booked_than_there_are_chargers(village):
    found = measured(village, chargers=1, bookable=5)
    assert found.terms.bookable == 1 and "so 1 is used" in found.warnings[0]
    assert found.after == measured(village, chargers=1).after and found.bookings > 0


def test_without_a_price_only_a_share_of_the_bill_is_given(hub):
    found = measured(replace(hub, price_per_kwh=None), booking_fee=50.0)
    assert found.price_assumed and found.break_even_fee is None and found.yearly_gain is None
    assert found.break_even_share_of_bill == pytest.approx(measured(hub).break_even_share_of_bill, abs=0.01)
    assert "cannot be weighed" in found.warnings[0]


def test_the_table_holds_the_very_same_figures_on_any_number_of_threads(hub):
    table = share_table(site_of(hub), workers=Workers(2)).set_index(["share", "bookable"])
    assert list(table.index) == [(share, limit) for share in (0.1, 0.2, 0.3) for limit in (1, 2, 3)]
    found = measured(hub, booking_share=0.3, bookable=3)
    assert table.loc[(0.3, 3), "break_even_fee"] == found.break_even_fee
    assert table.loc[(0.3, 3), "yearly_gain"] == found.yearly_gain.mean


def test_the_hours_add_up_to_the_day_under_other_prices_and_fees(hub):
    site = own_site(site_of(hub, own_fees=Fees(per_session=1.0), mover_share=0.3, no_show_share=0.1, **COSTS))
    prices = site.flat(0.7)
    prices[:, 22:] = 0.4
    assert hourly_change(site, prices)["profit"].sum() == pytest.approx(flat_fee(site, prices).daily_gain.mean)
